"""From portable text, or a user's own circuit, to a target's text."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import working
from qaop_qasm._base.version import library_versions
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._circuits.forms.control import planned_control
from qaop_qasm._qasm.program import PortableProgram, Roles
from qaop_qasm._qasm.render import render
from qaop_qasm._targets.compilation.compiled import CompiledProgram, header_of
from qaop_qasm._targets.compilation.measurements import (
    FinalMeasurements,
    is_dynamic,
    split_measurements,
)
from qaop_qasm._targets.compilation.module_routing import route_module
from qaop_qasm._targets.compilation.native import to_native
from qaop_qasm._targets.compilation.pairing import Angles, Pair, filled, paired
from qaop_qasm._targets.compilation.routing import Routed, RoutingTask, route
from qaop_qasm._targets.compilation.toffolis.logic import prepared_qubits
from qaop_qasm.protocol import Target

_ACCEPTED = {"eigenvalue": 0, "flags": 1}


class _Routing(NamedTuple):
    """``readout`` is the device's qubit that each final bit reads."""

    pair: Pair
    routed: Routed
    readout: Mapping[int, int]


class _Attempt(NamedTuple):
    program: PortableProgram
    control: PortableProgram | None
    routing: _Routing


def compile_program(
    program: PortableProgram,
    target: Target,
    *,
    checked: bool = False,
    input_layout: Roles | None = None,
) -> CompiledProgram:
    """Target text that does what the program does, for every state of its inputs.

    Args:
        input_layout: The device's qubits on which each role must start. Swaps may use any that are
            left over. A target that does not let the compiler choose qubits ignores it.
    """
    return compile_best([program], target, checked=checked, input_layout=input_layout)[1]


def compile_best(
    variants: Sequence[PortableProgram],
    target: Target,
    *,
    checked: bool = False,
    input_layout: Roles | None = None,
) -> tuple[PortableProgram, CompiledProgram]:
    """Of several texts of one program, the one with the least loss on the target, compiled."""
    first = variants[0]
    _check_width(first.name, len(first.source.qubits), target)
    if target.device.portable:
        control = iteration.control(first)
        compiled = replace(as_compiled(first, target), input_layout=first.layout)
        return first, replace(compiled, control=control.text if control else None)
    attempts = [_attempt(program, target, checked, input_layout) for program in variants]
    program, control, routing = min(attempts, key=_cost)
    headers = header_of(program.text), header_of(control.text if control else "")
    compiled = _finished(program.name, routing, program.layout, program.bits, headers, target)
    return program, replace(
        compiled, prediction=program.prediction, control_move=_control_move(program)
    )


def compile_circuit(
    name: str, circuit: QuantumCircuit, target: Target, *, checked: bool = False
) -> CompiledProgram:
    """A user's own circuit, whose qubits and bits all have the role ``result``."""
    _check_width(name, circuit.num_qubits, target)
    layout = {"result": tuple(range(circuit.num_qubits))}
    bits = {"result": tuple(range(circuit.num_clbits))}
    routing = _routing(name, Pair(circuit), {}, target, checked)
    compiled = _finished(name, routing, layout, bits, ("", ""), target)
    compiled.warn_of_dropped_barriers()
    return compiled


def as_compiled(program: PortableProgram, target: Target) -> CompiledProgram:
    """Text that is already in the target's dialect, taken exactly as it is."""
    return CompiledProgram(
        name=program.name,
        target=target,
        text=program.text,
        layout=program.layout,
        bits=program.bits,
        prediction=program.prediction,
        control_move=_control_move(program),
        circuit=None if target.device.portable else target.read(program.text),
    )


def _control_move(program: PortableProgram) -> tuple[float, ...] | None:
    return plan.move if (plan := planned_control(program)) else None


def _check_width(name: str, width: int, target: Target) -> None:
    if width > len(target.device.qubits):
        raise QaopError(
            f"{name} needs {width} qubits, and {target.name} has {len(target.device.qubits)}. "
            "Use --target sparse, which simulates wide programs locally, or a narrower --form."
        )


def _attempt(
    program: PortableProgram, target: Target, checked: bool, input_layout: Roles | None
) -> _Attempt:
    control = iteration.control(program)
    pair = paired(program.source, control.source if control else None)
    roles = _ACCEPTED if program.name == "iteration" else {}
    required = {bit: value for role, value in roles.items() for bit in program.bits.get(role, ())}
    starts = _starts(program, input_layout) if input_layout and target.device.physical else None
    inputs = _inputs(program, pair.circuit, target)
    routing = _routing(program.name, pair, required, target, checked, inputs=inputs, starts=starts)
    return _Attempt(program, control, routing)


def _inputs(program: PortableProgram, circuit: QuantumCircuit, target: Target) -> set[int] | None:
    """The qubits that may start in any state; None if the gates are to be taken as they are.

    An ideal simulator gains nothing from fewer gates, and an iteration without Toffoli gates was
    synthesised for its device.
    """
    if target.kind == "ideal simulator":
        return None
    if program.name == "iteration" and "ccx" not in circuit.count_ops():
        return None
    return prepared_qubits(program.source)


def _starts(program: PortableProgram, input_layout: Roles) -> list[int]:
    """A label for each of the program's qubits, and then those that are left over."""
    label_of = {
        qubit: label
        for role, qubits in program.layout.items()
        for qubit, label in zip(qubits, input_layout.get(role, ()), strict=False)
    }
    offered = dict.fromkeys(label for labels in input_layout.values() for label in labels)
    spare = [label for label in offered if label not in label_of.values()]
    if len(offered) < (width := len(program.source.qubits)):
        raise QaopError(f"{program.name} needs {width} qubits, and was given {len(offered)}.")
    return [label_of[q] if q in label_of else spare.pop(0) for q in range(width)] + spare


def _cost(attempt: _Attempt) -> tuple[float, int]:
    """What the device loses and what the text loses by itself; then the number of gates."""
    routed, prediction = attempt.routing.routed, attempt.program.prediction
    noiseless = -math.log(max(prediction.fidelity, 1e-12)) if prediction else 0.0
    return routed.loss + noiseless, routed.circuit.num_nonlocal_gates()


def _routing(
    name: str,
    pair: Pair,
    required: Mapping[int, int],
    target: Target,
    checked: bool,
    *,
    inputs: Collection[int] | None = None,
    starts: Sequence[int] | None = None,
) -> _Routing:
    """``required`` is what some classical bits must read for a shot to be accepted."""
    body, readout = split_measurements(pair.circuit)
    if is_dynamic(body) and not target.device.dynamic:
        remedy = "Use --target aer, or an IBM device or model that can."
        if name == "iteration":
            remedy = "Use --chain static or --chain fused, which measure only at the end."
        raise QaopError(f"{target.name} cannot measure or reset in mid-circuit. {remedy}")
    task = RoutingTask(
        device=target.device,
        measured=list(readout.values()),
        required={qubit: required[bit] for bit, qubit in readout.items() if bit in required},
        values=pair.program,
        # A branch may test the whole bit register, which checks would widen.
        checked=checked and not body.has_control_flow_op(),
        starts=starts,
    )
    try:
        with working(f"Compiling {name} for {target.name}"):
            routed = route(body, task) if inputs is None else route_module(body, inputs, task)
    except QiskitError as error:
        raise QaopError(f"{name} cannot be compiled for {target.name}: {error.message}") from error
    return _Routing(pair, routed, {bit: routed.positions[q] for bit, q in readout.items()})


def _finished(
    name: str,
    routing: _Routing,
    layout: Roles,
    bits: Roles,
    headers: tuple[str, str],
    target: Target,
) -> CompiledProgram:
    pair, routed, readout = routing
    starts = {role: tuple(routed.starts[q] for q in qubits) for role, qubits in layout.items()}
    layout = {role: tuple(routed.positions[q] for q in qubits) for role, qubits in layout.items()}
    final = FinalMeasurements.of(readout, routed.copies, pair.circuit.num_clbits)
    if final.checked:
        bits = _with_checks(bits, list(final.checked))
        layout = _with_checks(layout, [final.readout[bit] for bit in final.checked])

    def written(angles: Angles, header: str) -> tuple[QuantumCircuit, QuantumCircuit, str]:
        body = to_native(filled(routed.circuit, angles), target.device)
        whole = final.after(body, target.device)
        text = render(
            "target",
            header=header,
            name=name,
            target=target,
            layout=layout,
            checked=final.checked,
            versions=library_versions("qiskit"),
            body=target.spell(whole),
        )
        return body, whole, text

    body, whole, text = written(pair.program, headers[0])
    control_body, control_text = None, None
    if pair.control is not None:
        control_body, _, control_text = written(pair.control, headers[1])
    return CompiledProgram(
        name=name,
        target=target,
        text=text,
        layout=layout,
        input_layout=starts,
        bits=bits,
        prediction=None,
        circuit=whole,
        control=control_text,
        checked=final.checked,
        before_checks=body if final.checked else None,
        control_before_checks=control_body if final.checked else None,
    )


def _with_checks(roles: Roles, checks: Sequence[int]) -> Roles:
    """An eigenvalue qubit that serves as a check leaves its own role."""
    kept = {role: tuple(i for i in members if i not in checks) for role, members in roles.items()}
    return kept | {"checks": tuple(checks)}
