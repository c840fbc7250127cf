"""How the run of any point is asked for."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256
from qaop_qasm._base.options import BEST, Chain
from qaop_qasm._data.dataset import Dataset
from qaop_qasm._problem.build import build_problem
from qaop_qasm._problem.problem import Problem
from qaop_qasm._run.options import RunOptions
from qaop_qasm._run.planning.programs import Modules
from qaop_qasm._run.planning.request import Request, make_request
from qaop_qasm._sweep.grid import Coordinates
from qaop_qasm._sweep.point import Point
from qaop_qasm._sweep.records import Sweep


@dataclass(frozen=True)
class Instances:
    """The problems of a sweep. Iterations and λ2 change neither the graph nor G."""

    datasets: Mapping[str, Dataset]
    sweep: Sweep
    _built: dict[tuple[str, int, int], Problem] = field(default_factory=dict)

    def problem(self, at: Coordinates) -> Problem:
        options = replace(
            self.sweep.common.problem_options, k=at.k, iterations=at.iterations, lambda2=at.lambda2
        )
        if (key := (at.data, at.features, at.k)) not in self._built:
            whole = self.datasets[at.data]
            values = np.ascontiguousarray(whole.values[:, : at.features])
            part = replace(whole, features=whole.features[: at.features], values=values)
            self._built[key] = build_problem(part, replace(options, iterations=1))
        return replace(self._built[key], options=options)

    def settled(self, at: Coordinates) -> Coordinates:
        """With a number for ``--iterations best``. A point that has none is refused later."""
        with suppress(QaopError):
            if at.iterations is BEST:
                return at._replace(iterations=self.problem(at).options.iterations)
        return at


def request_for(sweep: Sweep, point: Point, problem: Problem, target: object) -> Request:
    common, at = sweep.common, point.coordinates
    # With one seed for all, the points' errors would be correlated and a curve too smooth.
    seed = int(sha256(f"{sweep.seed} {point.name}")[:7], 16)
    options = RunOptions.among(dict(common) | common.more_options | {"seed": seed})
    circuit = replace(common.circuit_options, form=at.form, chain=cast(Chain, at.chain))
    return make_request(Modules(problem, circuit), [target], options, common.device_options)
