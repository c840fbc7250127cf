import numpy as np
import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._circuits.modules.arithmetic.constants import is_below
from qaop_qasm._circuits.modules.arithmetic.fixed_point.inverse_root import (
    plan_inverse_root,
    root_error,
)
from qaop_qasm._circuits.modules.pca.angle import Cutoff, choose_angle
from qaop_qasm._circuits.modules.pca.plan import plan_filter
from qaop_qasm._circuits.modules.pca.quantum_pca import angle_gate
from qaop_qasm._data.load import load_dataset
from qaop_qasm._problem.build import build_problem
from qaop_qasm._qasm.operation import Operation
from qaop_qasm._qasm.simulator import SparseState
from tests.support.arithmetic import difference, iris, verified
from tests.support.problems import problem_with


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_accepted_state_is_the_projector_that_an_svd_of_the_data_gives(k):
    problem = iris(k=k, lambda1=0)
    program, check = verified("quantum_pca", problem)
    state = SparseState(len(program.source.qubits))
    state.run(step for step in program.source.flattened() if step.bit is None)
    # The feature and sample qubits come first, and every other qubit but the flag must be 0.
    found = dict(zip(state.values(program.source.qubits), state.amplitudes, strict=True))
    accepted = np.array([found.get(i + 2 ** program.layout["flags"][0], 0) for i in range(16)])
    axes = np.linalg.svd(problem.samples, full_matrices=False)[2][:k]
    acceptance = np.linalg.norm(accepted) ** 2
    fidelity = abs(accepted @ (axes.T @ axes).ravel()) ** 2 / k / acceptance
    assert fidelity >= 0.999 > 0.9 > check.do_nothing_fidelity
    assert f"with fidelity {fidelity:.6f}" in program.text
    assert f"with probability {acceptance:.6g}" in program.text


@pytest.mark.parametrize(
    ("name", "k", "standardize"), [("wine", 4, True), ("diabetes", 2, True), ("iris", 4, False)]
)
def test_real_spectra_reach_the_projector(name, k, standardize):
    options = ProblemOptions(k=k, standardize=standardize)
    problem = build_problem(load_dataset(f"example:{name}"), options)
    program, check = verified("quantum_pca", problem)
    assert check.ideal_fidelity >= 0.999 > 0.9 > check.do_nothing_fidelity
    assert check.inputs_checked == 2 ** len(program.layout["eigenvalue"])


@pytest.mark.parametrize(
    ("spectrum", "n", "k"),
    [([1], 2, 1), ([1, 1], 2, 2), ([1, 1, 0.3], 5, 2), ([1, 0.52, 0.49], 3, 2), ([1, 0.1], 7, 2)],
)
def test_low_rank_equal_and_close_eigenvalues(spectrum, n, k):
    _, check = verified("quantum_pca", problem_with(spectrum, n, k))
    assert check.ideal_fidelity >= 0.999


def test_a_register_that_is_too_narrow_is_built_and_says_so(caplog):
    program, check = verified("quantum_pca", problem_with([1, 0.52, 0.49]), eigenvalue_bits=2)
    assert len(program.layout["eigenvalue"]) == 2
    assert check.ideal_fidelity < 0.9
    assert f"with fidelity {check.ideal_fidelity:.6f}" in program.text
    assert "change --eigenvalue-bits" in caplog.text


@pytest.mark.parametrize(
    ("spectrum", "n", "cause"),
    [
        ([1, 0.5, 0.5], 3, "Eigenvalues 2 and 3 are equal"),
        ([1, 1e-6, 1e-7], 3, "eigenvalue 2 is 1e-06 of the largest"),
        ([1, 0.5], 129, "65,536 amplitudes"),
    ],
)
def test_what_cannot_work_is_refused_with_the_cause(spectrum, n, cause):
    with pytest.raises(QaopError, match=cause):
        verified("quantum_pca", problem_with(spectrum, n))


def test_an_amplitude_that_rounds_to_zero_is_refused():
    with pytest.raises(QaopError, match="Raise --fraction-bits or --rho"):
        verified("quantum_pca", fraction_bits=2, rho=0.01)


@pytest.mark.parametrize("width", [1, 2, 3])
def test_the_comparator_with_every_threshold(width):
    for threshold in range(1, 2**width):

        def compared(value, below, threshold=threshold):
            return {"below": below ^ (value < threshold)}

        gate = is_below(width, threshold)
        assert difference(gate, compared, value=range(2**width), below=range(2)) is None


@pytest.mark.parametrize("width", [11, 12])
@pytest.mark.parametrize("steps", [1, 2, 3])
def test_the_inverse_root_converges_as_newtons_method_should(width, steps):
    plan, values = plan_inverse_root(width, 1, 30, steps), np.arange(1, 2**width)
    error = np.abs(plan(values) * np.sqrt(values) / plan.unit - 1).max()
    assert root_error(steps) / 10 < error < 2 * root_error(steps)


@pytest.mark.parametrize(
    ("cut", "settings"),
    [
        (Cutoff(1, 1, 1), {}),
        (Cutoff(4, 15, 15), {"fraction_bits": 2}),
        (Cutoff(5, 2, 3), {"rho": 1.0, "series_terms": 3, "newton_steps": 3}),
        (Cutoff(12, 1, 1), {}),
        (Cutoff(3, 1, 2), {"fraction_bits": 41, "series_terms": 1, "newton_steps": 1}),
    ],
)
def test_the_angles_gate_is_its_integer_model_on_every_reading(cut, settings):
    plan = choose_angle(cut, 0.02, CircuitOptions(**settings))
    gate, readings = angle_gate(plan), range(2**cut.bits)
    assert difference(gate, lambda sigma: {"theta": plan(sigma)}, sigma=readings) is None


def test_the_angle_is_calculated_by_reversible_gates_and_gives_the_inverse_root():
    program, _ = verified("quantum_pca", epsilon=1e-4, rho=0.6)
    source, cut = program.source, program.parameters["plan"]["angle"]["cut"]
    bits, width = cut["bits"], source.definitions["keep_top"].width
    calls = list(source.flattened([Operation("keep_top", tuple(range(width)))]))
    turns = [step for step in calls if step.name not in ("x", "cx", "ccx")]
    assert {step.name for step in turns} == {"cry"}
    assert len(turns) <= program.parameters["fraction_bits"] + 1

    state = SparseState(width, dict.fromkeys(range(2**bits), 1))
    state.run(calls)
    found = dict(zip(state.values(range(width)), state.amplitudes, strict=True))
    assert max(found) < 2 ** (bits + 1)
    assert 1 < cut["threshold"] < cut["floor"] < 2**bits - 1
    for reading in range(2**bits):
        wanted = (reading >= cut["threshold"]) * 0.6 * (max(reading / cut["floor"], 1)) ** -0.5
        assert found.get(reading + 2**bits, 0) == pytest.approx(wanted, rel=0.02)


def test_the_options_set_the_widths_and_leave_the_grid_alone():
    given = {"fraction_bits": 7, "newton_steps": 2, "series_terms": 2, "rho": 0.5}
    program, _ = verified("quantum_pca", **given)
    assert {name: program.parameters[name] for name in given} == given
    plan, _ = plan_filter(iris().spectrum, 2, CircuitOptions())
    assert program.parameters["plan"]["grid"] == plan.grid.model_dump()


def test_the_widths_follow_epsilon():
    widths = []
    for epsilon in (1e-2, 1e-4, 1e-6):
        plan, expected = plan_filter(iris().spectrum, 2, CircuitOptions(epsilon=epsilon))
        assert 1 - expected.fidelity <= epsilon
        widths.append((plan.grid.bits, plan.angle.arcsin.fraction_bits))
    assert (np.diff(widths, axis=0) > 0).all()


def test_an_eigenvalue_near_zero_gets_a_reading_of_its_own():
    plan, expected = plan_filter(np.array([1, 0.0018, 0.0001]), 2, CircuitOptions())
    assert plan.grid.readings(np.array([0.0018])) != [0]
    assert expected.fidelity >= 0.999
