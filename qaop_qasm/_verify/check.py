"""One program's text against its model."""

import math
from collections import Counter
from collections.abc import Sequence

from qaop_qasm._base.files import Record
from qaop_qasm._circuits.model import Model
from qaop_qasm._qasm.program import PortableProgram, Prediction
from qaop_qasm._qasm.reader import Source
from qaop_qasm._targets.compilation.toffolis.logic import prepared_qubits
from qaop_qasm._verify.accepted import Accepted, simulate
from qaop_qasm._verify.action import (
    Origin,
    action_difference,
    chosen_starts,
    translation_difference,
)
from qaop_qasm._verify.integers import chosen_inputs, input_count, integer_difference
from qaop_qasm._verify.local_bases import MOST_DENSE_QUBITS

_FIGURE_TOLERANCE = 1e-6


class Check(Record):
    """What the simulation of a text showed. A figure is None where it does not apply.

    Attributes:
        failure: The first difference from the model, in words; None if there is none.
        fidelity: Of the accepted state with the model's state.
        ideal_fidelity: Of the accepted state with the ideal one, where the model has one.
        inputs_checked: On how many of ``inputs_possible`` the gate was run.
    """

    failure: str | None = None
    fidelity: float | None = None
    ideal_fidelity: float | None = None
    do_nothing_fidelity: float | None = None
    acceptance: float | None = None
    inputs_checked: int | None = None
    inputs_possible: int | None = None

    @property
    def passed(self) -> bool:
        return self.failure is None


def check_program(
    program: PortableProgram,
    model: Model,
    compiled: Source | None = None,
    origin: Origin | None = None,
) -> Check:
    """Simulate the text on its sample input and, for arithmetic, its gate on many inputs.

    Args:
        compiled: A target's flat program to simulate instead, numbered like ``program.layout``.
        origin: What that was made from, without which only its sample input is checked.

    Raises:
        QaopError: The text cannot be read, or is too large to simulate.
    """
    source = compiled or program.source
    if failure := _measurement_difference(program, source, routed=compiled is not None):
        return Check(failure=failure)
    checked = possible = None
    if compiled:
        if origin and (roles := _roles_to_vary(model, origin.portable, compiled)):
            width = sum(len(origin.portable.layout[role]) for role in roles)
            if starts := chosen_starts(compiled, origin, width):
                checked, possible = len(starts), 2**width
                failure = translation_difference(compiled, program.layout, origin, roles, starts)
    elif model.action:
        checked = possible = len(model.action.outputs)
        failure = action_difference(program, model.action, model.roles)
    elif model.integers:
        inputs = chosen_inputs(model.integers)
        checked, possible = len(inputs), input_count(model.integers)
        failure = integer_difference(source, model.integers, inputs)
    found = simulate(program, source, model)
    fidelity = found.fidelity(model.state, mixed=bool(model.discarded))
    ideal_fidelity = None if model.ideal is None else found.fidelity(model.ideal)
    return Check(
        failure=failure
        or _state_difference(found, fidelity, model)
        or _prediction_difference(program.prediction, ideal_fidelity, found.acceptance, model),
        fidelity=fidelity,
        ideal_fidelity=ideal_fidelity,
        do_nothing_fidelity=model.do_nothing_fidelity,
        acceptance=found.acceptance if model.accept else None,
        inputs_checked=checked,
        inputs_possible=possible,
    )


def _roles_to_vary(model: Model, portable: PortableProgram, text: Source) -> Sequence[str]:
    """Those that hold the sample input, if the text can be run on their other values."""
    if model.action:
        return model.action.inputs
    if model.accept or model.discarded:
        return ()
    prepared = prepared_qubits(portable.source)
    used = {qubit for step in text.body for qubit in step.qubits}
    if len(used) + len(prepared) > MOST_DENSE_QUBITS and not model.is_on_integers:
        return ()
    return [role for role, qubits in portable.layout.items() if qubits and prepared >= {*qubits}]


def _state_difference(found: Accepted, fidelity: float, model: Model) -> str | None:
    if not found.acceptance:
        return "no shot is accepted"
    if found.scratch_weight > model.tolerance:
        return f"scratch qubits are not back at 0, with probability {found.scratch_weight:.3g}"
    if 1 - fidelity > model.tolerance:
        return f"the infidelity with the model is {1 - fidelity:.3g}, over {model.tolerance:.3g}"
    if model.acceptance is not None and not _agree(found.acceptance, model.acceptance, model):
        return f"the acceptance is {found.acceptance:.7g}, not {model.acceptance:.7g}"
    return None


def _prediction_difference(
    stated: Prediction | None, fidelity: float | None, acceptance: float, model: Model
) -> str | None:
    if stated and fidelity is not None and not _agree(fidelity, stated.fidelity, model):
        return f"the fidelity is {fidelity:.7g}, not the predicted {stated.fidelity:.7g}"
    if stated and not _agree(acceptance, stated.acceptance, model):
        return f"the acceptance is {acceptance:.7g}, not the predicted {stated.acceptance:.7g}"
    return None


def _agree(found: float, expected: float, model: Model) -> bool:
    return math.isclose(found, expected, rel_tol=max(_FIGURE_TOLERANCE, model.tolerance))


def _measurement_difference(
    program: PortableProgram, source: Source, *, routed: bool
) -> str | None:
    """The first qubit that is not measured into the bit that the manifest names, in words.

    Args:
        routed: A compiler may have moved qubits, so only the last reading is where the layout says.
    """
    present = set(source.qubits)
    for role, qubits in program.layout.items():
        if missing := set(qubits) - present:
            return f"qubit {min(missing)}, of {role}, is not in the program"
    measurements = [step for step in source.body if step.bit is not None]
    writes = Counter(step.bit for step in measurements)
    expected = {bit for bits in program.bits.values() for bit in bits}
    for bit in sorted(expected.union(range(source.bit_count))):
        if bit not in expected:
            return f"bit {bit} is declared, but belongs to no role"
        if writes[bit] != 1:
            return f"bit {bit} is measured {writes[bit]} times, not 1"
    qubit_of = {step.bit: step.qubits[0] for step in measurements}
    for role, bits in program.bits.items():
        read, qubits = tuple(qubit_of[bit] for bit in bits), program.layout[role]
        read_repeatedly = len(bits) > len(qubits)
        if read != qubits and not (read_repeatedly and (routed or set(read) == set(qubits))):
            return f"{role} is read from qubits {list(read)}, not {list(qubits)}"
    return None
