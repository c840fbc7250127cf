"""Programs whose state splits into more branches than can be held at once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qaop_qasm._base.progress import Advance, advancing, working
from qaop_qasm._qasm.conditioning import Conditioned
from qaop_qasm._qasm.simulator import SparseState

from .._simulation.groups import Table
from .program import SplitProgram, draw, summed_by
from .stages import Stage

_AMPLITUDES_AT_ONCE = 2**17


@dataclass(frozen=True)
class _Branches:
    """Some branches, just before a stage.

    Attributes:
        sampled: A mask of the wires whose values name a branch.
        shots: For each branch, how many shots of each program took it.
    """

    stage: int
    state: SparseState
    sampled: int
    shots: Mapping[int, Counter[int]]


def traced_tables(family: Sequence[SplitProgram]) -> list[Table]:
    """Exact probabilities, with each unmeasured wire traced out once it is finished with."""
    gates = sum(program.source.flat_size(program.deferred.body) for program in family)
    with working("Simulating the gates", gates) as advance:
        return [_traced_table(program, advance) for program in family]


def _traced_table(program: SplitProgram, advance: Advance) -> Table:
    wires = range(program.deferred.width)
    measured = [wire for wire in wires if program.measured >> wire & 1]
    unmeasured = set(wires).difference(measured)
    left = Conditioned(program.source, program.deferred, {}, unmeasured, advance)
    by_value = summed_by(int, _weights(left.state, left.places_of(measured)))
    return program.table(
        (sum((value >> place & 1) << wire for place, wire in enumerate(measured)), weight)
        for value, weight in by_value.items()
    )


def branch_counts(
    family: Sequence[SplitProgram], stages: Sequence[Stage], shots: int, random: np.random.Generator
) -> list[Counter[str]]:
    """Sample the finished wires early, and follow only the branches that some shot took."""
    source, width = family[0].source, family[0].deferred.width
    counts: list[Counter[str]] = [Counter() for _ in family]
    everyone = Counter(dict.fromkeys(range(len(family)), shots))
    pending = [_Branches(0, SparseState(width), 0, {0: everyone})]
    # A gate counts once for each shot that has passed it.
    work = everyone.total() * source.flat_size(list(family[0].body))
    with working("Simulating the branches", work) as advance:
        while pending:
            branches = pending.pop()
            held = sum(shares.total() for shares in branches.shots.values())
            for number, stage in enumerate(stages[branches.stage :], branches.stage):
                if stage.finished != branches.sampled:
                    pending += _sampled(branches, number, stage, random)
                    break
                branches.state.run(advancing(source.flattened(stage.calls), advance, held))
            else:
                for position, program in enumerate(family):
                    counts[position] += _finish(branches, position, program, random)
    return counts


def final_weights(state: SparseState, program: SplitProgram) -> list[tuple[int, float]]:
    """Each basis state's probability after the program's ending. The state is left as it is."""
    ended = state.part(range(len(state.amplitudes)))
    ended.run(program.source.flattened(program.ending))
    return _weights(ended)


def _sampled(
    branches: _Branches, number: int, stage: Stage, random: np.random.Generator
) -> Iterator[_Branches]:
    """The branches that the shots take next, in sets small enough to run the stage."""
    weights = _weights(branches.state)
    totals = summed_by(stage.finished.__and__, weights)
    following = _by_branch(totals, branches.sampled)
    shots: dict[int, Counter[int]] = defaultdict(Counter)
    for branch, shares in branches.shots.items():
        for position, share in shares.items():
            for taken, count in draw(random, share, following[branch]).items():
                shots[taken][position] = count
    members = defaultdict(list)
    for member, (index, _) in enumerate(weights):
        members[index & stage.finished].append(member)
    groups, room = [], 0
    for branch in sorted(shots):
        if room <= 0:
            groups.append(list[int]())
            room = _AMPLITUDES_AT_ONCE >> len(stage.split)
        groups[-1].append(branch)
        room -= len(members[branch])
    for group in groups:
        state = branches.state.part([member for branch in group for member in members[branch]])
        # Left alone, the amplitudes of a long chain's branch would sink into rounding error.
        state.amplitudes /= np.sqrt([totals[branch] for branch in group for _ in members[branch]])
        yield _Branches(number, state, stage.finished, {branch: shots[branch] for branch in group})


def _finish(
    branches: _Branches, position: int, program: SplitProgram, random: np.random.Generator
) -> Counter[str]:
    weights = final_weights(branches.state, program)
    seen = branches.sampled | program.measured
    following = _by_branch(summed_by(seen.__and__, weights), branches.sampled)
    counts: Counter[str] = Counter()
    for branch, shares in branches.shots.items():
        for index, count in draw(random, shares[position], following[branch]).items():
            counts[program.outcome(index)] += count
    return counts


def _weights(state: SparseState, places: Sequence[int] | None = None) -> list[tuple[int, float]]:
    values = state.values(range(len(state.planes)) if places is None else places)
    return list(zip(values, np.square(np.abs(state.amplitudes)).tolist(), strict=True))


def _by_branch(weights: Mapping[int, float], sampled: int) -> dict[int, dict[int, float]]:
    grouped: dict[int, dict[int, float]] = defaultdict(dict)
    for index, weight in weights.items():
        grouped[index & sampled][index] = weight
    return grouped
