"""A beam search for the order of a circuit's blocks, and for the swaps between them.

Unlike SABRE (Li, Ding and Xie, arXiv 1809.02573), it counts what each choice really adds. A swap
takes three CZ gates alone, two if one qubit is at 0, and one when it follows a CZ on the same pair.
That is how a Toffoli gate's target gets between its controls for one gate. Two qubits at 0 change
names for nothing, and a gate may bridge a qubit instead of moving it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple, Self

import numpy as np

from qaop_qasm._base.arrays import Floats, Integers
from qaop_qasm._targets.compilation.swaps.blocks import Blocks
from qaop_qasm._targets.compilation.swaps.patches import Patch

# The blocks that a partial routing looks ahead to, and the gates it expects for each coupler too
# many between the qubits of the first, of the second, and so on.
_LOOKAHEAD = 20
_EXPECTED_GATES: Floats = 1.3 * 0.87 ** np.arange(_LOOKAHEAD)
_MOST_READY = 4
_NEVER = 2**30
_NONE = -1


class Move(NamedTuple):
    """One step of a routing. A barrier counts as a block.

    Attributes:
        kind: ``swap`` and ``rename`` exchange two wires' sites. ``block`` runs a block, and
            ``block and swap`` exchanges its wires too. ``bridge`` runs one across a third wire.
        wires: The two that are exchanged, or the one that is bridged.
        block: Its number among the circuit's blocks.
    """

    kind: Literal["swap", "rename", "block", "block and swap", "bridge"]
    wires: tuple[int, ...] = ()
    block: int = _NONE


class SwapPlan(NamedTuple):
    """A routing on one patch, with its two-qubit gates and each wire's first and last site."""

    cost: int
    patch: Patch
    first_sites: dict[int, int]
    last_sites: dict[int, int]
    moves: list[Move]


def coupled_wires(blocks: Blocks) -> list[int]:
    return sorted({wire for piece in blocks.pieces if piece.weyl for wire in piece.wires})


def plan_swaps(
    blocks: Blocks,
    patches: Sequence[Patch],
    *,
    beam: int,
    passes: int,
    known: Sequence[SwapPlan] = (),
) -> list[SwapPlan]:
    """The best plan found on each patch, which must have a site for each coupled wire.

    The passes run forwards and backwards in turn, each from the sites where the last one ended.

    Args:
        beam: How many partial routings are kept on each patch.
        known: Plans on these patches for a circuit much like this one, to start from.
    """
    wires, draw = coupled_wires(blocks), np.random.default_rng(0)
    searches = [_Search(blocks, wires, patches, backwards) for backwards in (False, True)[:passes]]
    patch = np.array([[p is plan.patch for p in patches].index(True) for plan in known], dtype=int)
    sites = np.array([[plan.first_sites[wire] for wire in wires] for plan in known], dtype=int)
    best: dict[int, SwapPlan] = {}
    for number in range(passes):
        fresh = np.arange(len(patches)).repeat(4 * beam)
        shuffled = draw.permuted(np.tile(np.arange(len(wires)), (len(fresh), 1)), axis=1)
        patch, sites, plans = searches[number % 2].run(
            np.concatenate([patch, fresh]),
            np.concatenate([sites.reshape(-1, len(wires)), shuffled]),
            beam,
        )
        for place, plan in enumerate(plans):
            if place not in best or plan.cost < best[place].cost:
                best[place] = plan
    return list(best.values())


@dataclass
class _Beam:
    """Partial routings, one in each row, which have all run the same number of blocks.

    Attributes:
        done: How many blocks each wire has been through.
        upcoming: The first blocks that have not run, in the circuit's order.
        cost: The two-qubit gates that routing has added.
    """

    patch: Integers
    sites: Integers
    done: Integers
    upcoming: Integers
    cost: Integers


@dataclass
class _Choices:
    """Ways to run one more block, one in each row.

    Attributes:
        parent, column: The row of the beam, and the block's place among its upcoming ones.
        renamed: The block's wire at 0, and the other wire at 0 whose site it takes.
        swaps: The pairs of wires that are swapped before the block, in order.
    """

    parent: Integers
    column: Integers
    block: Integers
    sites: Integers
    cost: Integers
    renamed: Integers
    swaps: Integers
    bridged: Integers
    swapped_after: Integers

    def rows(self, chosen: Integers) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def with_copies(self, chosen: Integers) -> tuple[Self, Integers]:
        """These rows and then the chosen ones again, and where those copies are."""
        own = np.arange(len(self.parent))
        return self.rows(np.concatenate([own, chosen])), len(own) + np.arange(len(chosen))

    def exchange(self, rows: Integers, first: Integers, second: Integers) -> None:
        sites = self.sites
        sites[rows, first], sites[rows, second] = sites[rows, second], sites[rows, first]

    def wire_at(self, rows: Integers, site: Integers) -> Integers:
        return np.asarray((self.sites[rows] == site[:, None]).argmax(axis=1))


class _Search:
    """One direction through a circuit. Wires are numbered by their place among the coupled ones."""

    def __init__(
        self, blocks: Blocks, wires: Sequence[int], patches: Sequence[Patch], backwards: bool
    ) -> None:
        self.wires, self.patches, self.backwards = wires, patches, backwards
        self._read(blocks)
        self.distance = np.array([patch.distances for patch in patches])
        self.excess = np.maximum(self.distance - 1, 0).astype(float).ravel()
        # hops[way, patch, site, goal] is a neighbour nearer the goal. A lattice has two such ways.
        nearer = (self.distance == 1)[:, :, None, :] & (
            self.distance[:, None, :, :] < self.distance[:, :, :, None]
        )
        self.hops = np.array([nearer.argmax(3), len(wires) - 1 - nearer[..., ::-1].argmax(3)])
        # Random weights, whose sums tell partial routings apart.
        draw = np.random.default_rng(0)
        self.keys = draw.integers(2**48, size=len(wires) + 1)
        self.block_keys = draw.integers(2**48, size=len(self.first))

    def _read(self, blocks: Blocks) -> None:
        """Each block's wires and costs, and how many blocks each wire must have run before it."""
        place = {wire: place for place, wire in enumerate(self.wires)}
        done, required = [0] * len(place), [0] * len(place)
        zeros, table = [], []
        barrier = (0, 0, _NEVER, _NEVER, 0, 0, 0, 0)
        for piece in blocks.pieces[:: -1 if self.backwards else 1]:
            if weyl := piece.weyl:
                first, second = (place[wire] for wire in piece.wires)
                costs = (form.cost(blocks.any_angle) for form in (weyl, weyl.with_swap()))
                needs = required[first], required[second]
                table.append((first, second, *needs, *costs, weyl.is_diagonal, weyl.is_cz))
                done[first], done[second] = done[first] + 1, done[second] + 1
            elif not piece.wires:
                table.append(barrier)
                done = [count + 1 for count in done]
                required = done.copy()
            elif (wire := place.get(piece.wires[0])) is not None:
                required[wire] = done[wire]
                if piece.matrix is None:
                    zeros.append((wire, done[wire]))
        self.length = len(table)
        columns = np.array(table + [barrier] * (_LOOKAHEAD + 1), dtype=np.int64).T.copy()
        self.first, self.second, self.first_needs, self.second_needs = columns[:4]
        self.alone, self.with_swap, self.is_diagonal, self.is_cz = columns[4:]
        self.at_zero = np.zeros((len(place), max(done) + 1), dtype=bool)
        for wire, count in zeros:
            self.at_zero[wire, count] = True

    def run(
        self, patch: Integers, sites: Integers, width: int
    ) -> tuple[Integers, Integers, list[SwapPlan]]:
        """From these starts, the last beam's patches and sites, and each patch's best plan."""
        upcoming = np.tile(np.arange(_LOOKAHEAD), (len(patch), 1))
        beam = _Beam(patch, sites, np.zeros_like(sites), upcoming, np.zeros_like(patch))
        history: list[_Choices | None] = []
        for step in range(self.length):
            if self.first_needs[step] == _NEVER:
                beam.done += 1
                beam.upcoming += 1
                history.append(None)
                continue
            at_zero = self.at_zero[np.arange(len(self.wires)), beam.done]
            choices = self._renamed(self._ready(beam), at_zero)
            choices = self._run(self._brought_together(choices, beam.patch, at_zero))
            beam, kept = self._best(beam, choices, step, width)
            history.append(choices.rows(kept))
        # Within a patch the rows are in order of cost, as no block is left to look ahead to.
        winners = np.unique(beam.patch, return_index=True)[1]
        return beam.patch, beam.sites, [self._plan(beam, row, history, sites) for row in winners]

    def _ready(self, beam: _Beam) -> _Choices:
        rows, upcoming = np.arange(len(beam.patch))[:, None], beam.upcoming
        ready = (beam.done[rows, self.first[upcoming]] >= self.first_needs[upcoming]) & (
            beam.done[rows, self.second[upcoming]] >= self.second_needs[upcoming]
        )
        parent, column = np.nonzero(ready & (ready.cumsum(axis=1) <= _MOST_READY))
        return _Choices(
            parent,
            column,
            upcoming[parent, column],
            beam.sites[parent],
            beam.cost[parent],
            renamed=np.full((len(parent), 2), _NONE),
            swaps=np.empty((len(parent), 0, 2), dtype=np.int64),
            bridged=np.full(len(parent), _NONE),
            swapped_after=np.zeros_like(parent),
        )

    def _renamed(self, choices: _Choices, at_zero: Integers) -> _Choices:
        """A block's wire that is at 0 may take the site of any other such wire."""
        first, second = self.first[choices.block], self.second[choices.block]
        wire = np.where(at_zero[choices.parent, first], first, second)
        offered = at_zero[choices.parent] & at_zero[choices.parent, wire][:, None]
        offered[np.arange(len(wire)), wire] = False
        rows, other = np.nonzero(offered)
        if len(rows):
            choices, copies = choices.with_copies(rows)
            choices.exchange(copies, wire[rows], other)
            choices.renamed[copies, 0], choices.renamed[copies, 1] = wire[rows], other
        return choices

    def _brought_together(
        self, choices: _Choices, patches: Integers, at_zero: Integers
    ) -> _Choices:
        """Each place on a shortest path where the block's wires could meet, and each bridge."""
        rows, patch = np.arange(len(choices.parent)), patches[choices.parent]
        here = choices.sites[rows, self.first[choices.block]]
        there = choices.sites[rows, self.second[choices.block]]
        distance = self.distance[patch, here, there]
        ways = 1 + (self.hops[0, patch, here, there] != self.hops[1, patch, here, there])
        # Two couplers apart, a third "place" stands for the bridge.
        places = distance + (distance == 2) * self.is_diagonal[choices.block]
        counts = places * ways
        source = rows.repeat(counts)
        number = np.arange(len(source)) - (counts.cumsum() - counts)[source]
        way, place = np.divmod(number, places[source])
        choices, patch, distance = choices.rows(source), patch[source], distance[source]
        first, second = self.first[choices.block], self.second[choices.block]
        choices.swaps = np.full((len(source), distance.max() - 1, 2), _NONE)
        for hop in range(distance.max() - 1):
            rows = np.flatnonzero(distance > hop + 1)
            mover = np.where(hop < place[rows], first[rows], second[rows])
            goal = choices.sites[rows, first[rows] + second[rows] - mover]
            site = self.hops[way[rows], patch[rows], choices.sites[rows, mover], goal]
            other, parent = choices.wire_at(rows, site), choices.parent[rows]
            is_bridge = place[rows] == distance[rows]
            cheaper = at_zero[parent, other] | (at_zero[parent, mover] & ~is_bridge)
            choices.cost[rows] += 3 - cheaper
            # Only a CZ can bridge a wire that is not at 0.
            choices.cost[rows[is_bridge & ~cheaper & (self.is_cz[choices.block[rows]] == 0)]] = (
                _NEVER
            )
            choices.bridged[rows[is_bridge]] = other[is_bridge]
            rows, mover, other = rows[~is_bridge], mover[~is_bridge], other[~is_bridge]
            choices.exchange(rows, mover, other)
            choices.swaps[rows, hop, 0], choices.swaps[rows, hop, 1] = mover, other
        return choices

    def _run(self, choices: _Choices) -> _Choices:
        """The block alone, and with a swap of its wires."""
        choices, copies = choices.with_copies(np.flatnonzero(choices.bridged == _NONE))
        block = choices.block
        choices.exchange(copies, self.first[block[copies]], self.second[block[copies]])
        choices.swapped_after[copies] = 1
        choices.cost[copies] += (self.with_swap - self.alone)[block[copies]]
        return choices

    def _best(
        self, beam: _Beam, choices: _Choices, step: int, width: int
    ) -> tuple[_Beam, Integers]:
        """The most promising distinct choices on each patch, and the rows that they were in."""
        size, patch = len(self.wires), beam.patch[choices.parent]
        left = (
            self.block_keys[beam.upcoming].sum(axis=1)[choices.parent]
            - self.block_keys[choices.block]
        )
        key = choices.sites @ self.keys[:size] + patch * self.keys[-1] + left
        by_cost = np.argsort(choices.cost, kind="stable")
        rows = by_cost[np.sort(np.unique(key[by_cost], return_index=True)[1])]
        rows = rows[choices.cost[rows] < _NEVER]
        patch, sites, parent = patch[rows], choices.sites[rows], choices.parent[rows]
        joined = np.pad(beam.upcoming, [(0, 0), (0, 1)], constant_values=step + _LOOKAHEAD)
        columns = np.arange(_LOOKAHEAD) + (np.arange(_LOOKAHEAD) >= choices.column[rows, None])
        upcoming = joined.take(parent[:, None] * (_LOOKAHEAD + 1) + columns)
        offsets = size * np.arange(len(rows))[:, None]
        here, there = (
            sites.take(offsets + ends.take(upcoming)) for ends in (self.first, self.second)
        )
        excess = self.excess.take((patch[:, None] * size + here) * size + there)
        # Rounded, so that ties do not depend on the order in which a machine adds.
        promise = np.round(choices.cost[rows] + excess @ _EXPECTED_GATES, 6)
        order = np.lexsort((promise, patch))
        rank = np.arange(len(order)) - np.searchsorted(patch[order], patch[order])
        best = order[rank < width]
        done, block = beam.done[parent[best]], choices.block[rows[best]]
        for wire in (self.first[block], self.second[block]):
            done[np.arange(len(best)), wire] += 1
        kept = _Beam(patch[best], sites[best], done, upcoming[best], choices.cost[rows[best]])
        return kept, rows[best]

    def _plan(
        self, beam: _Beam, last: int, history: Sequence[_Choices | None], starts: Integers
    ) -> SwapPlan:
        """Followed back from a row of the last beam."""
        moves, row = [], last
        for step, choices in reversed(list(enumerate(history))):
            number = step if choices is None else int(choices.block[row])
            block = self.length - 1 - number if self.backwards else number
            if choices is None:
                moves.append(Move("block", block=block))
                continue
            if (bridged := choices.bridged[row]) != _NONE:
                moves.append(Move("bridge", (self.wires[bridged],), block))
            elif choices.swapped_after[row]:
                moves.append(Move("block and swap", block=block))
            else:
                moves.append(Move("block", block=block))
            for first, second in choices.swaps[row][::-1]:
                if first != _NONE:
                    moves.append(Move("swap", (self.wires[first], self.wires[second])))
            if choices.renamed[row, 0] != _NONE:
                moves.append(Move("rename", tuple(self.wires[w] for w in choices.renamed[row])))
            row = choices.parent[row]
        ends = [
            dict(zip(self.wires, s.tolist(), strict=True)) for s in (starts[row], beam.sites[last])
        ]
        if not self.backwards:
            ends, moves = ends[::-1], moves[::-1]
        return SwapPlan(
            int(beam.cost[last] + self.alone.sum()),
            self.patches[beam.patch[last]],
            ends[1],
            ends[0],
            moves,
        )
