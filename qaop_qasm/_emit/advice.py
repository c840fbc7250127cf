"""Points out an iteration that is needlessly long, or whose step is too small to see."""

from contextlib import suppress
from dataclasses import replace

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import BEST, CircuitOptions
from qaop_qasm._base.progress import notes, quietly
from qaop_qasm._base.unused_options import joined
from qaop_qasm._circuits.forms import iteration
from qaop_qasm._circuits.forms.registry import form_named
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._qasm.resources import count_resources

_MANY_GATES = 1000
_WORTHWHILE_SAVING = 4
# A rotation takes about one gate for each value of the registers. With narrower registers, or
# more gates than this, the length has another cause.
_MOST_GATES_A_VALUE = 4
_WIDE_REGISTERS = 8
# Samples × features × the larger of the two: about a second for the graph and the spectrum.
_MOST_TRIAL_WORK = 2e9
_UNMOVED_FIDELITY = 0.9995


def note_cost_of_raw_data(
    problem: Problem, options: CircuitOptions, program: PortableProgram
) -> None:
    """Unequal units spread the eigenvalues, and each further bit doubles the rotation."""
    bits, shape = len(program.layout.get("eigenvalue", ())), problem.samples.shape
    is_raw = not problem.options.standardize and problem.start is None
    is_multiplexed = form_named(options.form).fuses  # Only a multiplexed rotation can be fused.
    if not (is_raw and is_multiplexed) or bits < _WIDE_REGISTERS or options.eigenvalue_bits:
        return
    gates = count_resources(program.source).two_qubit_gates
    register_values = problem.options.iterations * 2**bits
    if not _MANY_GATES <= gates <= _MOST_GATES_A_VALUE * register_values:
        return
    cause = f"The iteration needs {gates:,} two-qubit gates, with {bits} qubits for eigenvalues."
    if problem.samples.size * max(shape) > _MOST_TRIAL_WORK:
        notes.warning("%s If the features' units differ, --standardize may need fewer.", cause)
    elif (fewer := _standardised_gates(problem, options)) and fewer * _WORTHWHILE_SAVING <= gates:
        notes.warning(
            "%s With --standardize, which changes the projection, it needs %s gates.",
            *(cause, f"{fewer:,}"),
        )


def note_tiny_step(problem: Problem, options: CircuitOptions) -> None:
    fidelity = form_named(options.form).answer(problem).do_nothing_fidelity
    if fidelity < _UNMOVED_FIDELITY:
        return
    needs = [
        *(["a -k of 2 or more"] if problem.k == 1 else []),
        *([] if problem.options.lambda2 else ["a --lambda2 above 0"]),
    ]
    if needs:
        notes.warning("The iteration leaves the state as it is. Give %s.", joined(needs, "and"))
        return
    can_keep_more = problem.k < len(problem.spectrum)
    remedies = [
        "a larger -k" if can_keep_more else "more features with a larger -k",
        *([] if problem.options.standardize else ["--standardize"]),
        *(["--iterations best"] if _goes_further_at_best(problem) else []),
    ]
    notes.warning(
        "The iteration hardly moves the state, so the change would take very many shots to "
        "measure. Try %s.",
        joined(remedies, "or"),
    )


def _standardised_gates(problem: Problem, options: CircuitOptions) -> int | None:
    dataset = Dataset(
        name=problem.name, features=problem.features, values=problem.samples, labels=problem.labels
    )
    with quietly(), suppress(QaopError):
        standardised = build_problem(dataset, replace(problem.options, standardize=True))
        return count_resources(iteration.program(standardised, options).source).two_qubit_gates
    return None


def _goes_further_at_best(problem: Problem) -> bool:
    with suppress(QaopError):  # At this λ2 no number of iterations is best.
        best = replace(problem, options=replace(problem.options, iterations=BEST))
        return best.do_nothing_fidelity < problem.do_nothing_fidelity
    return False
