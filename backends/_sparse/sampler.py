"""Counts and probabilities from one simulation for all shots.

Measurements are deferred, so a dynamic program is one unitary, rejected branches included. Where
those grow too many, counts stay exact but probabilities are out of reach.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from qaop_qasm._base.progress import advancing, tracked, working
from qaop_qasm._qasm.simulator import SparseState, TooLargeError
from qaop_qasm.protocol import Counts

from .._simulation.groups import Table, every_joint_table, every_marginal, joint_counts
from .branching import branch_counts, final_weights, traced_tables
from .program import SplitProgram, draw, families, programs_in
from .stages import Stage, cut_into_stages

# Past this, dropping branches is worth the loss of exact probabilities.
_MOST_EXACT_AMPLITUDES = 2**15
_MOST_UNTRACED_WIRES = 10


class Sampler:
    """Keeps the latest programs' probabilities, so asking for counts as well costs nothing."""

    def __init__(self) -> None:
        self._tables: dict[str, list[Table | None]] = {}

    def sample(self, programs: Sequence[str], shots: int, seed: int) -> list[Counts]:
        random = np.random.default_rng(seed % 2**64)
        counts: list[list[Counter[str]]] = []
        unsolved: dict[SplitProgram, int] = {}
        for position, tables in enumerate(self._tabulate(programs)):
            counts.append([draw(random, shots, table) for table in tables if table])
            if not all(tables):
                groups = zip(programs_in(programs[position]), tables, strict=True)
                unsolved.update((group, position) for group, table in groups if not table)
        for family in tracked("Sampling", families(unsolved)):
            drawn = branch_counts(family, cut_into_stages(family), shots, random)
            for group, own in zip(family, drawn, strict=True):
                counts[unsolved[group]].append(own)
        return [dict(sorted(joint_counts(groups, random).items())) for groups in counts]

    def probabilities(self, programs: Sequence[str]) -> list[Table] | None:
        return every_joint_table(self._complete_tables(programs))

    def marginals(
        self, programs: Sequence[str], bits: Sequence[Sequence[Sequence[int]]]
    ) -> list[list[Table]] | None:
        return every_marginal(self._complete_tables(programs), bits)

    def _complete_tables(self, programs: Sequence[str]) -> list[list[Table]] | None:
        found = self._tabulate(programs)
        return [list(filter(None, tables)) for tables in found] if all(map(all, found)) else None

    def _tabulate(self, programs: Sequence[str]) -> list[list[Table | None]]:
        """For each program, the table of each of its independent groups of qubits."""
        known = {text: self._tables[text] for text in programs if text in self._tables}
        texts = [text for text in dict.fromkeys(programs) if text not in known]
        new = {text: programs_in(text) for text in tracked("Reading the circuits", texts)}
        table_of: dict[SplitProgram, Table | None] = {}
        for family in tracked("Simulating", families(chain.from_iterable(new.values()))):
            table_of.update(zip(family, _tables(family) or [None] * len(family), strict=True))
        self._tables = known | {text: [table_of[group] for group in new[text]] for text in new}
        return [self._tables[text] for text in programs]


def _tables(family: Sequence[SplitProgram]) -> Sequence[Table | None] | None:
    """Each program's exact probabilities; None if there are too many branches."""
    first, stages = family[0], cut_into_stages(family)
    discarded = [w for stage in stages for w in stage.split if not first.measured >> w & 1]
    if len(discarded) > _MOST_UNTRACED_WIRES:
        # Wires that stay entangled to the end may still make a sparse state.
        with suppress(TooLargeError):
            return traced_tables(family)
    try:
        return _from_whole_state(family, stages)
    except TooLargeError:
        return None


def _from_whole_state(
    family: Sequence[SplitProgram], stages: Sequence[Stage]
) -> list[Table] | None:
    """One run of the shared body; None once dropping branches would spare a large state."""
    source, width = family[0].source, family[0].deferred.width
    state = SparseState(width)
    with working("Simulating the gates", source.flat_size(list(family[0].body))) as advance:
        for stage in stages:
            if len(state.amplitudes) > _MOST_EXACT_AMPLITUDES:
                finished = [wire for wire in range(width) if stage.finished >> wire & 1]
                if len(set(state.values(finished))) > 1:
                    return None
            state.run(advancing(source.flattened(stage.calls), advance))
        return [program.table(final_weights(state, program)) for program in family]
