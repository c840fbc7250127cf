"""Counts and exact probabilities of native programs, with or without a device's noise.

A provider supplies a ``Noise`` and a way to read its text. Only the qubits in use are simulated.
"""

from collections.abc import Callable, Sequence

import numpy as np
from qiskit import QuantumCircuit

from qaop_qasm._base.progress import Advance, tracked, working
from qaop_qasm.protocol import Counts

from .exact import ExactSolver, SolvedGroup
from .groups import Table, all_or_none, joint_counts, joint_table
from .noise import Noise
from .outcomes import ExactOutcomes
from .trajectories import affordable_work, sample_trajectories

_REMEMBERED_OUTCOMES = 2**22
_REMEMBERED_PROGRAMS = 2**11


class Simulator:
    """The work behind ``LocalTarget.sample``, ``probabilities`` and ``marginals``.

    It keeps the distributions of recent programs, so asking for all three costs no more than one.

    Args:
        read: Turns native text into standard gates on qubits indexed by label.
        noise: None for an ideal simulation.
    """

    def __init__(self, read: Callable[[str], QuantumCircuit], noise: Noise | None = None) -> None:
        self._read = read
        self._noise = noise
        self._solver = ExactSolver(noise)
        self._solved: dict[str, list[SolvedGroup]] = {}

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        """Counts for each program, independent of those at another position or from another seed.

        The text is no part of the seed, since its last digits vary with the processor.
        """
        solved = list(zip(programs, self._groups(programs), strict=True))
        unsolved = [
            (self._read(text), group.qubits)
            for text, groups in solved
            for group in groups
            if group.exact is None
        ]
        work = affordable_work(unsolved, shots, noisy=self._noise is not None)
        counts = []
        with working("Sampling", work + len(programs)) as advance:
            for position, (text, groups) in enumerate(solved):
                random = np.random.default_rng([seed % 2**64, position])
                each = [self._counts(text, group, shots, random, advance) for group in groups]
                counts.append(joint_counts(each, random))
                advance()
        return counts

    def probabilities(self, programs: Sequence[str]) -> list[Table] | None:
        """Each program's outcome probabilities, readout error included; None if out of reach."""
        solved = self._groups(programs)
        return all_or_none(_listed([group.exact for group in groups]) for groups in solved)

    def marginals(
        self, programs: Sequence[str], bits: Sequence[Sequence[Sequence[int]]]
    ) -> list[list[Table]] | None:
        """The same for each part of each program's bits, from the groups that write them."""
        return all_or_none(
            all_or_none(_marginal(groups, part) for part in parts)
            for groups, parts in zip(self._groups(programs), bits, strict=True)
        )

    def _counts(
        self,
        text: str,
        group: SolvedGroup,
        shots: int,
        random: np.random.Generator,
        advance: Advance,
    ) -> Counts:
        if group.exact:
            return group.exact.sample(shots, random)
        return sample_trajectories(self._read(text), shots, random, self._noise, advance, group)

    def _groups(self, programs: Sequence[str]) -> list[list[SolvedGroup]]:
        if new := [text for text in dict.fromkeys(programs) if text not in self._solved]:
            if self._is_full():
                self._solved = {t: self._solved[t] for t in programs if t in self._solved}
            circuits = map(self._read, tracked("Scheduling the circuits", new))
            self._solved.update(zip(new, self._solver.solve(circuits), strict=True))
        return [self._solved[text] for text in programs]

    def _is_full(self) -> bool:
        known = (group.exact for groups in self._solved.values() for group in groups)
        outcomes = sum(len(exact.outcomes) for exact in known if exact)
        return outcomes > _REMEMBERED_OUTCOMES or len(self._solved) > _REMEMBERED_PROGRAMS


def _marginal(groups: Sequence[SolvedGroup], bits: Sequence[int]) -> Table | None:
    writers = [g.exact for g in groups if g.bits is None or not g.bits.isdisjoint(bits)]
    if not writers:
        return {"0" * len(bits): 1.0}
    return _listed([exact and exact.marginal(bits) for exact in writers])


def _listed(groups: Sequence[ExactOutcomes | None]) -> Table | None:
    """The table of independent groups; None if one is unknown or the outcomes are too many."""
    tables = all_or_none(exact.table() if exact else None for exact in groups)
    return None if tables is None else joint_table(tables)
