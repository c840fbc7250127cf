from itertools import product

import numpy as np
import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.modules.arithmetic.constants import clamp
from qaop_qasm._circuits.modules.rotation import u_beta_sigma
from qaop_qasm._circuits.modules.rotation.amplitude import ExactAmplitude, plan_amplitude
from qaop_qasm._circuits.modules.rotation.plan import plan_first_round
from qaop_qasm._verify.integers import chosen_inputs, integer_difference
from tests.support.arithmetic import difference, iris, results, source_of, verified


@pytest.mark.parametrize(
    ("sigma_bits", "beta_bits", "width"), [(1, 1, 2), (1, 3, 5), (3, 2, 4), (5, 1, 8), (8, 8, 16)]
)
def test_matches_its_model(sigma_bits, beta_bits, width):
    _, check = verified(
        "u_beta_sigma", eigenvalue_bits=sigma_bits, projection_bits=beta_bits, width=width
    )
    assert check.inputs_possible == 2 ** (sigma_bits + beta_bits)


def test_writes_the_papers_function_of_the_decoded_eigenvalues():
    settings = {"eigenvalue_bits": 4, "projection_bits": 3, "width": 16, "newton_steps": 4}
    program, _ = verified("u_beta_sigma", **settings)
    plan = plan_first_round(iris(), CircuitOptions(**settings))[1]
    pairs = list(product(range(16), range(8)))
    found = results(program, [{"sigma": c, "beta": b} for c, b in pairs])
    unit = plan.data.step * plan.projections[0].step
    least = plan.arithmetic.amplitudes[0].floor * unit
    decoded = np.array([max(c * b * unit, least) for c, b in pairs])
    assert least == pytest.approx(iris().sigma_squared[1] / 2, rel=0.05)
    expected = program.parameters["rho"] * (1 + 1 / decoded)
    assert np.array(found["amplitude"]) / 2**16 == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("floor", [1, 2, 7, 8, 9, 31, 32, 49])
def test_any_floor_keeps_the_amplitude_in_its_register(floor):
    target = ExactAmplitude(3, 3, weight=11.3, floor=floor)
    plan = plan_amplitude(target, 0.9 / target.largest_y, fraction_bits=7, steps=3)
    gate = u_beta_sigma.gate(plan)
    model = u_beta_sigma.integers(plan, gate.registers["scratch"])
    assert not integer_difference(source_of(gate), model, chosen_inputs(model))
    assert plan.of_product(np.arange(50)).max() / 2**7 == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize(("width", "floor"), [(1, 1), (4, 1), (4, 8), (4, 11), (4, 15), (16, 9999)])
def test_the_clamp_is_a_maximum(width, floor):
    assert not difference(
        clamp(width, floor),
        lambda value: {"clamped": max(value, floor), "below": int(value < floor)},
        value=range(2**width),
    )


def test_on_its_own_it_ignores_the_chain_and_an_epsilon_out_of_reach():
    program, _ = verified("u_beta_sigma", chain="fused", epsilon=1e-20, width=6)
    assert program.parameters["fraction_bits"] == 6
