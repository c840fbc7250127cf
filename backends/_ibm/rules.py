"""What IBM accepts, and how long it takes. The SDK's Sampler checks none of this."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._qasm.schedule import critical_path
from qaop_qasm.protocol import Batch, Kind

from .._flat import all_steps
from .._simulation.schedule import delay_seconds
from .calibration import FRACTIONAL_GATES, Calibration

MAX_EXECUTIONS = 10_000_000
MAX_JOB_SECONDS = 3 * 3600
JOB_OVERHEAD_SECONDS = 2.0
# IBM's rule of thumb leaves this out. ibm_phoenix has a repetition delay of 1 microsecond, yet
# makes at most 109,700 shots a second.
_SHOT_OVERHEAD_SECONDS = 10e-6
_MAX_GATES = {"two-qubit": 5_000_000, "rz": 30_000_000, "sx": 20_000_000}
_MAX_CONTROL_INSTRUCTIONS = 26_800_000
# What each operation adds to its qubits' load in the control system; the largest known otherwise.
_CONTROL_INSTRUCTIONS = {"rz": 1, "sx": 2, "x": 2, "cz": 5, "measure": 10, "barrier": 0}
_UNLISTED_OPERATION_INSTRUCTIONS = 17
_RECOMPILE = "Compile the program for this target again"
_SHORTEN = "Use narrower registers or a larger --epsilon"
# IBM states no limit on a request's size. This much text compresses to a few megabytes.
_MAX_JOB_CHARACTERS = 2**25
_RANDOMIZATIONS = 32
_BANNED_IN_BRANCHES = {
    "if_else": ("second if", "Join the two conditions with &&"),
    "while_loop": ("while", "Use --target aer"),
    "measure": ("measure", "Measure after the branch"),
    "reset": ("reset", "Reset after the branch, or flip a qubit that was read as 1 with x"),
}


class ProgramSize(NamedTuple):
    """What a program asks of a job: time for each shot, and room whatever the shots."""

    shot_seconds: float
    control_load: int
    characters: int


def size_of(text: str, circuit: QuantumCircuit, calibration: Calibration) -> ProgramSize:
    return ProgramSize(_shot_seconds(circuit, calibration), _control_load(circuit), len(text))


def check_circuit(target: str, circuit: QuantumCircuit, calibration: Calibration) -> None:
    """Raise ``QaopError`` unless every instruction is native and on working qubits."""
    totals: Counter[str] = Counter()
    for step, qubits in all_steps(circuit):
        name = step.name
        totals["two-qubit" if len(qubits) == 2 and step.is_standard_gate() else name] += 1
        if name == "rzz" and not 0 < step.params[0] <= math.pi / 2:
            raise QaopError(
                f"{target} takes rzz angles in (0, pi/2], not {step.params[0]:g}. {_RECOMPILE}."
            )
        if (name, qubits) not in calibration.gate and name != "barrier":
            _check_uncalibrated(target, name, qubits, calibration)
    if not totals["measure"]:
        raise QaopError(f"The program measures nothing, so {target} has no result. Add a measure.")
    for kind, most in _MAX_GATES.items():
        if totals[kind] > most:
            raise QaopError(
                f"The program has {totals[kind]:,} {kind} gates, and {target} takes {most:,}. "
                f"{_SHORTEN}."
            )
    if _control_load(circuit) > _MAX_CONTROL_INSTRUCTIONS:
        raise QaopError(f"The program is too long for {target}'s control system. {_SHORTEN}.")


def check_branches(target: str, circuit: QuantumCircuit, kind: Kind) -> None:
    """IBM takes only gates inside an ``if``. A model can run more, so there it is a warning."""
    inside = {
        inner.name
        for step, _ in all_steps(circuit)
        if step.name == "if_else"
        for block in step.operation.blocks
        for inner in block.data
    }
    for name, (what, remedy) in _BANNED_IN_BRANCHES.items():
        if name not in inside:
            continue
        if kind == "hardware":
            raise QaopError(f"{target} takes no {what} inside an if. {remedy}.")
        notes.warning(
            "%s runs this program, but IBM's devices take no %s inside an if.", target, what
        )


def _check_uncalibrated(
    target: str, name: str, qubits: tuple[int, ...], calibration: Calibration
) -> None:
    if name in FRACTIONAL_GATES and name not in calibration.basis:
        raise QaopError(f"{name} is a fractional gate, not in use on {target}. {_RECOMPILE}.")
    if name not in {"measure", "delay", *calibration.basis, *calibration.control_flow}:
        raise QaopError(f"{target} has no {name} instruction. Choose a target that has it.")
    for label in qubits:
        if label not in calibration.qubit:
            raise QaopError(f"Qubit {label} is faulty or absent on {target}. {_RECOMPILE}.")
    if name in calibration.basis:
        place = ", ".join(f"${label}" for label in qubits)
        raise QaopError(f"{target} has no working {name} on {place}. {_RECOMPILE}.")


def _shot_seconds(circuit: QuantumCircuit, calibration: Calibration) -> float:
    """The circuit's critical path, taking every branch once, plus the time between shots."""
    timed = []
    for step, qubits in all_steps(circuit):
        if step.name == "delay":
            seconds = delay_seconds(step.operation, calibration.dt)
        else:
            seconds = calibration.seconds(step.name, qubits)
        timed.append((qubits, seconds))
    return critical_path(timed) + seconds_between_shots(calibration)


def seconds_between_shots(calibration: Calibration) -> float:
    return calibration.repetition_delay + _SHOT_OVERHEAD_SECONDS


def _control_load(circuit: QuantumCircuit) -> int:
    """The control-system instructions that the circuit puts on its busiest qubit."""
    load: Counter[int] = Counter()
    for step, qubits in all_steps(circuit):
        for label in qubits:
            load[label] += _CONTROL_INSTRUCTIONS.get(step.name, _UNLISTED_OPERATION_INSTRUCTIONS)
    return max(load.values(), default=0)


def split_into_jobs(
    sizes: Sequence[ProgramSize], shots: int, *, twirled: bool = False
) -> list[Batch]:
    """The fewest jobs for these programs, kept in order. Twirling may round the shots up."""
    batches = []
    for group in _groups(sizes):
        # Dividing the shots, not the programs, lets drift between jobs touch all programs alike.
        seconds = sum(sizes[position].shot_seconds for position in group)
        in_time = (MAX_JOB_SECONDS - JOB_OVERHEAD_SECONDS) / seconds if seconds else math.inf
        most = int(min(MAX_EXECUTIONS // len(group), in_time))
        jobs = math.ceil(shots / max(1, most - most % _RANDOMIZATIONS if twirled else most))
        for share in ((shots + job) // jobs for job in range(jobs)):
            rounded = math.prod(twirling_split(share)) if twirled else share
            batches.append(Batch(programs=group, shots=rounded))
    return batches


def twirling_split(shots: int) -> tuple[int, int]:
    """How many random variants to run, and the shots of each: an exact split if there is one."""
    most = min(shots, _RANDOMIZATIONS)
    variants = next((n for n in range(most, most // 2, -1) if shots % n == 0), most)
    return variants, math.ceil(shots / variants)


def _groups(sizes: Sequence[ProgramSize]) -> list[tuple[int, ...]]:
    groups: list[list[int]] = []
    load = characters = 0
    for position, size in enumerate(sizes):
        load, characters = load + size.control_load, characters + size.characters
        if not groups or load > _MAX_CONTROL_INSTRUCTIONS or characters > _MAX_JOB_CHARACTERS:
            groups.append([])
            load, characters = size.control_load, size.characters
        groups[-1].append(position)
    return [tuple(group) for group in groups]
