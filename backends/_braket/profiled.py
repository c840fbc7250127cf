"""What a live device and its offline model share: the same text, checks and prices."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._qasm.operation import Operation
from qaop_qasm.protocol import Batch, Cost, Coupler, Device, Qubit, Target, TargetOptions

from .._options import IBM_ONLY
from . import dialect, tasks
from .dialect import flat_program
from .profile import DEAD, Errors, Profile
from .pulses import ENTANGLERS, usable_gates

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_VERBATIM = re.compile(r"^#pragma braket verbatim\s+box\s*\{", re.MULTILINE)
_RX_ANGLES = (math.pi / 2, -math.pi / 2, math.pi, -math.pi)
_LARGEST_ANGLES = {"xx": math.pi / 2, "zz": math.pi / 2, "prx": math.pi}
# The limit of AQT's own service. Whether Braket enforces it is not known, so it is only a warning.
_AQT_OPERATIONS = 2_000


class ProfiledTarget(Target):
    """A target that takes its gates, topology, limits and prices from a profile."""

    options: TargetOptions
    profile: Profile

    @cached_property
    def ignores(self) -> frozenset[str]:  # type: ignore[override]
        return IBM_ONLY | {"no_verbatim"} if self.kind == "ideal simulator" else IBM_ONLY

    @property
    def verbatim(self) -> bool:
        return self.options.verbatim and not self.profile.simulator

    @cached_property
    def errors(self) -> Errors:
        """Typical rates alone where the service, not this package, chooses the qubits."""
        errors = self.profile.errors
        return errors if self.verbatim else errors.model_copy(update={"qubits": {}, "edges": {}})

    @cached_property
    def gates(self) -> tuple[str, ...]:
        """The gates that are written: one-qubit gates first, and the entangler last."""
        native, service = self.profile.native_gates, self.profile.service_gates
        offered = native if self.verbatim else service
        if not (gates := usable_gates(offered, native)):
            raise QaopError(
                f"qaop cannot compile to the gates of {self.name} ({', '.join(offered) or 'none'})."
                + (" Use --no-verbatim." if self.verbatim else " Choose another target.")
            )
        return gates

    @cached_property
    def labels(self) -> Sequence[int]:
        return self.profile.qubits if self.verbatim else range(len(self.profile.qubits))

    @cached_property
    def device(self) -> Device:
        entanglers = (ENTANGLERS[self.gates[-1]],)
        if self.profile.simulator:
            return Device(qubits=tuple(Qubit(label=q) for q in self.labels), entanglers=entanglers)
        described = map(self._described, self.labels)
        qubits = {q.label: q for q in described if max(q.gate_error, q.readout_error) < DEAD}
        seconds = self.profile.durations.entangler if self.profile.durations else None
        couplers = (
            Coupler(qubits=(a, b), error=self.errors.of_edge(a, b), seconds=seconds)
            for a, b in sorted(self._edges)
            if a in qubits and b in qubits and self.errors.of_edge(a, b) < DEAD
        )
        return Device(
            qubits=tuple(qubits.values()),
            couplers=tuple(couplers),
            entanglers=entanglers,
            physical=self.verbatim,
            calibrated=self.profile.date,
        )

    def spell(self, circuit: QuantumCircuit) -> str:
        gates = (*self.gates, "barrier") if self._takes_barriers else self.gates
        if "barrier" in circuit.count_ops() and not self._takes_barriers:
            self._warn_of_lost_barriers()
        return dialect.native_text(circuit, gates, verbatim=self.verbatim)

    def read(self, text: str) -> QuantumCircuit:
        return dialect.read(text)

    def validate(self, programs: Sequence[str], shots: int) -> None:
        """Shots above a task's limit pass, because they are split over several tasks."""
        if shots < (least := self.profile.limits.least_shots):
            raise QaopError(
                f"{self.name} takes at least {least:,} shots a circuit, not {shots:,}. "
                "Raise --shots."
            )
        self.check_programs(programs)
        if self.verbatim:
            self._check_working(programs)
        if self.profile.device.lower().startswith("aqt "):
            self._warn_of_aqts_limit(programs)

    def check_programs(self, programs: Sequence[str]) -> None:
        for text in programs:
            self._check_size(text)
            if fault := self._fault(text):
                raise QaopError(
                    f"{self.name} would reject a program that {fault}. "
                    "Compile it again for this target."
                )

    def price(self, programs: Sequence[str], shots: int) -> Cost:
        return tasks.price(programs, self._tasks(programs, shots), self.profile)

    def snapshot(self) -> dict[str, Any] | None:
        if self.profile.simulator:
            return None
        # A snapshot that came without times is saved again as it came.
        untimed = "durations" not in self.profile.model_fields_set
        return {"braket": self.profile.model_dump(mode="json", exclude_unset=untimed)}

    def _tasks(self, programs: Sequence[str], shots: int) -> list[Batch]:
        limits = self.profile.limits
        if self.options.single_tasks:
            # The limit on the total is a program set's, and does not bind a program alone.
            limits = limits.model_copy(update={"programs": 1, "total_shots": limits.most_shots})
        return tasks.pack(programs, shots, limits)

    @property
    def _takes_barriers(self) -> bool:
        """Rigetti lists them, but its compiler is reported to fail on many unless verbatim."""
        profile = self.profile
        return "barrier" in (profile.native_gates if self.verbatim else profile.service_gates)

    def _warn_of_lost_barriers(self) -> None:
        """A verbatim program loses no gate without them, so there they are not missed."""
        if not (self.verbatim or self.profile.simulator):
            notes.warning(
                "%s does not support barriers, so its compiler may cancel gates across one. Leave "
                "out --no-verbatim to have every gate run.",
                self.name,
            )

    def _warn_of_aqts_limit(self, programs: Sequence[str]) -> None:
        # The final measurement counts as one operation.
        if any(len(flat_program(text).gates) + 1 > _AQT_OPERATIONS for text in programs):
            notes.warning(
                "A program is too long for AQT's own service, which takes at most %s operations, "
                "so %s may refuse or fail it. Use a larger --epsilon, a smaller -k or another "
                "target.",
                f"{_AQT_OPERATIONS:,}",
                self.name,
            )

    @cached_property
    def _edges(self) -> frozenset[tuple[int, int]]:
        edges = self.profile.edges if self.verbatim else None
        return frozenset(combinations(sorted(self.labels), 2) if edges is None else edges)

    def _described(self, label: int) -> Qubit:
        errors, durations = self.errors.of_qubit(label), self.profile.durations
        return Qubit(
            label=label,
            gate_error=errors.gate,
            readout_error=sum(errors.readout) / 2,
            misreads=errors.readout,
            t1=errors.t1,
            t2=errors.t2,
            gate_seconds=durations.pulse if durations else None,
            readout_seconds=durations.readout if durations else None,
            reset_seconds=durations.reset if durations else None,
        )

    def _check_working(self, programs: Sequence[str]) -> None:
        """Braket would run these, and charge for the noise. The text may be from another day."""
        working = {(qubit.label,) for qubit in self.device.qubits}
        pairs = {coupler.qubits for coupler in self.device.couplers or ()}
        for program in map(flat_program, programs):
            used = {tuple(sorted(step.qubits)) for step in program.gates if step.name != "barrier"}
            used.update((qubit,) for qubit in program.measured.values())
            if dead := used - working - pairs:
                part = min(dead, key=lambda qubits: (len(qubits), qubits))
                raise QaopError(
                    f"The program uses {'the edge' if part[1:] else 'qubit'} "
                    f"{'-'.join(map(str, part))}, which has failed its calibration on {self.name}. "
                    "Compile it again for this target."
                )

    def _check_size(self, text: str) -> None:
        limits = self.profile.limits
        for amount, most, unit in (
            (len(flat_program(text).qubits), len(self.labels), "qubits"),
            (len(flat_program(text).gates), limits.gates, "gates"),
            (tasks.size(text, limits), tasks.MAX_ACTION_BYTES, "bytes"),
        ):
            if most and amount > most:
                raise QaopError(
                    f"A program has {amount:,} {unit}, and {self.name} takes {most:,}. "
                    "Use a larger --epsilon, a smaller -k or another target."
                )

    def _fault(self, text: str) -> str | None:
        program = flat_program(text)
        if not program.measured:
            return "measures nothing"
        if not self.verbatim == program.physical == bool(_VERBATIM.search(text)):
            return f"is {'not ' if self.verbatim else ''}a verbatim box on physical qubits"
        if missing := set(program.qubits).difference(self.labels):
            return f"uses qubit {min(missing)}, which it does not have"
        return next(filter(None, map(self._gate_fault, dict.fromkeys(program.gates))), None)

    def _gate_fault(self, step: Operation) -> str | None:
        from qaop_qasm._qasm.circuits import standard_gate

        if step.name == "barrier":
            return None if self._takes_barriers else "has a barrier"
        if step.name not in (self.profile.native_gates if self.verbatim else self.gates):
            return f"uses the gate {step.name}"
        known = dialect.in_qiskit_terms(step)
        standard_gate(
            known.name, len(known.qubits), known.angles, False
        )  # Checks the call's shape.
        if len(step.qubits) == 2 and tuple(sorted(step.qubits)) not in self._edges:
            return "joins qubits {} and {}, which share no edge".format(*step.qubits)
        if self.verbatim and not self._angle_allowed(step):
            return f"uses {step.name} at the angle {step.angles[0]!r}"
        return None

    def _angle_allowed(self, step: Operation) -> bool:
        if step.name == "rx":
            return step.angles[0] in _RX_ANGLES
        # IQM takes any prx. The ion traps' ranges are their makers'; Braket may not enforce them.
        bounded = self.gates[-1] != "cz" and step.name in _LARGEST_ANGLES
        return not bounded or 0 <= step.angles[0] <= _LARGEST_ANGLES[step.name]
