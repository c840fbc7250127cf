"""The qsvt form's control: a polynomial of the same degree that moves the weights the other way.

Unlike the program's, it is fitted at the eigenvalues themselves. It also keeps the program's small
values below the gap, so that whatever those add to the measured weights is common to both.
"""

import re
from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from qaop_qasm._base.arrays import Floats
from qaop_qasm._circuits.forms.control import ControlPlan, as_control, with_bodies
from qaop_qasm._circuits.forms.noiseless import control_move
from qaop_qasm._circuits.forms.qsvt.phases import phases_of
from qaop_qasm._circuits.forms.qsvt.plan import PolynomialPlan
from qaop_qasm._circuits.forms.qsvt.polynomial import PEAK, values
from qaop_qasm._circuits.forms.qsvt.specification import sample_points
from qaop_qasm._problem.problem import Problem
from qaop_qasm._qasm.program import PortableProgram
from qaop_qasm._qasm.render import angle

# The fit's weights: on the top k eigenvalues, on the others, and on staying near the program's
# polynomial everywhere, which keeps the peak low and so the acceptance high.
_ON_TOP, _ON_THE_REST, _EVERYWHERE = 100.0, 1.0, 0.2
_OUTER_PHASE = re.compile(r"^rz\([^)]*\)(?= flag\[0\];)", re.MULTILINE)


def control_polynomial(
    problem: Problem, spectrum: Floats, plan: PolynomialPlan
) -> ControlPlan | None:
    """It aims at the reciprocals of the program's amplitudes or, failing that, at equal ones."""
    own = values(plan.coefficients, problem.sigma_squared)
    for shape in (1 / np.abs(own).clip(1e-6), np.ones(problem.k)):
        aim = shape * np.linalg.norm(own) / np.linalg.norm(shape)
        coefficients = _fitted(plan, spectrum, aim - own)
        if move := control_move(problem, own, values(coefficients, problem.sigma_squared)):
            return ControlPlan(move=tuple(move), coefficients=coefficients)
    return None


def with_control_phases(program: PortableProgram, plan: ControlPlan) -> PortableProgram | None:
    """The text as it stands, with the control's phases.

    None if the program's phases were edited, since half of any step would then be the control's.
    """
    own = cast("list[float]", program.parameters["coefficients"])
    unchanged, definitions = _angles(own), program.source.definitions
    outer = _OUTER_PHASE.search(program.text)
    found = [step.angles for step in program.source.body if step.name == "rz"]
    names = [f"projector_phase_{number}" for number in range(1, len(own))]
    for name in names:
        body = definitions[name].body if name in definitions else []
        found += [step.angles for step in body if step.name == "rz"]
    if not outer or len(found) != len(unchanged) or not np.allclose(np.ravel(found), unchanged):
        return None
    first, *inner = _angles(plan.coefficients)
    bodies = {
        name: [
            step._replace(angles=(turn,)) if step.name == "rz" else step
            for step in definitions[name].body
        ]
        for name, turn in zip(names, inner, strict=True)
    }
    statements = _OUTER_PHASE.sub(f"rz({angle(first)})", with_bodies(program, bodies))
    return as_control(program, statements, kind="polynomial")


def _angles(coefficients: Sequence[float]) -> list[float]:
    """Of the opening rz, and then of the rz in each gate ``projector_phase_N``."""
    return [-2 * float(phase) for phase in phases_of(coefficients)[: len(coefficients)]]


def _fitted(plan: PolynomialPlan, spectrum: Floats, change: Floats) -> tuple[float, ...]:
    """The program's polynomial, changed so at the top eigenvalues and little elsewhere."""
    powers, k = len(plan.coefficients) - 1, len(change)
    everywhere = sample_points(0.0, 1.0, powers)
    weights = np.concatenate(
        [
            np.full(k, _ON_TOP),
            np.full(len(spectrum) - k, _ON_THE_REST),
            np.full(len(everywhere), _EVERYWHERE / np.sqrt(len(everywhere))),
        ]
    )
    rows = chebvander(2 * np.concatenate([spectrum, everywhere]) - 1, powers)
    wanted = np.pad(change, (0, len(rows) - k))
    weighted = rows * weights[:, None]
    correction = np.linalg.solve(weighted.T @ weighted, weighted.T @ (wanted * weights))
    coefficients = plan.coefficients + correction
    peak = np.abs(values(coefficients.tolist(), everywhere)).max()
    return tuple((coefficients * min(1.0, PEAK / peak)).tolist())
