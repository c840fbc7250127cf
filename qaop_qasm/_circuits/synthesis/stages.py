"""An isometry on a line, built from its last stage to its first."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import polar

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.synthesis.cosine_sine import decompose
from qaop_qasm._circuits.synthesis.cost import GateCost
from qaop_qasm._circuits.synthesis.disentangling import best_line, next_disentangler
from qaop_qasm._circuits.synthesis.improvement import improved
from qaop_qasm._circuits.synthesis.line_multiplexor import reflection_on_line
from qaop_qasm._circuits.synthesis.search import Search
from qaop_qasm._circuits.synthesis.standard_gates import operations_of
from qaop_qasm._circuits.synthesis.weighted_isometry import Line, WeightedIsometry
from qaop_qasm._qasm.operation import Operation, relabelled

# The work of a fit grows with the cube of its angles; this many take a minute or two.
_LARGEST_FIT = 4200


class StagedCircuit(NamedTuple):
    """Operations on places along the line, which holds qubit ``line[p]`` at place p."""

    operations: list[Operation]
    line: Line
    fitted: bool
    input_place: int = 0


def build(whole: WeightedIsometry, cost: GateCost, *, any_angle: bool) -> StagedCircuit:
    """A circuit that takes |j⟩ to column j.

    Only one fit of the whole can have j in the middle of the line; otherwise it starts the line.
    """
    line = best_line(whole.columns * whole.weights, approximate=cost.approximate)
    rest, fitted = replace(whole.along(line), input_place=0), False
    if whole.input_place and not next_disentangler(rest):
        search = Search(whole, cost, any_angle, reorders=True)
        if found := improved(search, search.exact(shorter_than=whole.conditions), math.inf):
            operations = operations_of(found.fit.ansatz)
            return StagedCircuit(operations, found.line, True, whole.input_place)
    cost = replace(cost, inputs=range(len(cost.inputs)))
    later: list[Operation] = []
    while disentangler := next_disentangler(rest):
        places = range(rest.width - disentangler.isometry.width, rest.width)
        stage_cost = replace(cost, link_errors=cost.link_errors[places.start : places.stop - 1])
        stage, compressed = _stage(
            Search(disentangler.isometry, stage_cost, any_angle, reorders=False)
        )
        later = relabelled(stage.operations, places) + later
        fitted |= stage.fitted
        # After an approximate stage, the columns are no longer quite orthonormal.
        remainder = disentangler.remainder(compressed).reshape(-1, whole.count)
        rest = replace(rest, columns=polar(remainder * rest.weights)[0])
    reflection = []
    if len(rest.columns) == rest.count and np.linalg.det(rest.columns) < 0:
        reflection = reflection_on_line(rest.width)
        rest = replace(rest, columns=rest.columns * np.where(np.arange(rest.count)[::-1], 1, -1))
    first, _ = _stage(Search(rest, cost, any_angle, reorders=rest.width == whole.width))
    line = (*(line[place] for place in first.line), *line[rest.width :])
    return StagedCircuit(reflection + first.operations + later, line, fitted or first.fitted)


def _stage(search: Search) -> tuple[StagedCircuit, Floats]:
    """The cheaper of a fit and the decomposition, and what its inverse makes of the columns."""
    isometry = search.isometry
    plain = decompose(isometry.columns)
    gates = sum(len(step.qubits) == 2 for step in plain)
    unweighted = replace(isometry, weights=np.ones(isometry.count))
    if gates and isometry.conditions <= _LARGEST_FIT:
        first = replace(search, isometry=unweighted).exact(shorter_than=gates)
        search = search if search.cost.approximate else replace(search, isometry=unweighted)
        if found := improved(search, first, search.cost.of_operations(plain)):
            circuit = StagedCircuit(operations_of(found.fit.ansatz), found.line, fitted=True)
            return circuit, unweighted.along(found.line).pulled_back(found.fit.ansatz)
    return StagedCircuit(plain, tuple(range(isometry.width)), fitted=False), np.eye(
        *isometry.columns.shape
    )
