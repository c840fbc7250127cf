import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._emit.tailoring import tailored_iteration
from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm._targets.compilation.pairing import same_entanglers
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import TargetOptions
from tests.support.problems import problem_with
from tests.support.states import classical_answer, without_measurements

PROBLEM = problem_with([1, 0.3, 0.1, 0.05])


@pytest.fixture(
    scope="module", params=["ibm:fake_sherbrooke", "braket:fake_garnet", "braket:fake_forte"]
)
def compiled(request):
    target = open_target(request.param)
    return tailored_iteration(PROBLEM, CircuitOptions(), target, checked=True)[1]


def noiseless(compiled, text):
    """The chance of each outcome, with an axis for each bit."""
    circuit = compiled.target.read(text)
    compact, index = without_measurements(circuit)
    wires = {
        circuit.find_bit(step.clbits[0]).index: index[circuit.find_bit(step.qubits[0]).index]
        for step in circuit.get_instructions("measure")
    }
    chances = Statevector(compact).probabilities([wires[bit] for bit in range(len(wires))])
    return chances.reshape([2] * len(wires)).T


def agreeing(compiled, chances):
    values = np.indices(chances.shape)
    return chances * np.all([values[a] == values[b] for a, b in compiled.checked.items()], axis=0)


def test_every_bit_has_one_role_and_the_checks_have_their_own(compiled):
    assert len(compiled.checked) >= 2
    assert compiled.bits["checks"] == tuple(compiled.checked)
    assert set(compiled.checked).isdisjoint(compiled.checked.values())
    bits = sorted(bit for role in compiled.bits.values() for bit in role)
    assert bits == list(range(compiled.circuit.num_clbits))
    assert list(map(len, compiled.layout.values())) == list(map(len, compiled.bits.values()))


def test_the_copies_follow_the_change_of_basis(compiled):
    (low, high), (component,) = compiled.bits["feature"], compiled.bits["component"]
    text = compiled.measured_in({low: "X", high: "Y", component: "Y"})
    compiled.target.validate([text], 100)
    passed = agreeing(compiled, noiseless(compiled, text))
    assert passed.sum() == pytest.approx(1)
    accepted = np.einsum(
        passed, range(passed.ndim), [component, high, low, *compiled.bits["flags"]]
    )
    from_x, from_y = np.array([[1, 1], [1, -1]]), np.array([[1, -1j], [1, 1j]])
    amplitudes = np.kron(np.kron(from_y, from_y), from_x) @ classical_answer(PROBLEM).T.ravel()
    expected = abs(amplitudes) ** 2 / 8 * compiled.prediction.acceptance
    assert accepted[..., 1].ravel() == pytest.approx(expected, abs=1e-9)


def test_a_calibration_prepares_the_original_bits_and_copies_them(compiled):
    width, original = compiled.circuit.num_clbits, next(iter(compiled.checked.values()))
    chances = noiseless(compiled, compiled.calibration({original, *compiled.checked}))
    expected = [int(original in (bit, compiled.checked.get(bit))) for bit in range(width)]
    assert chances[tuple(expected)] == pytest.approx(1)


def test_the_control_is_checked_alike(compiled):
    read = compiled.target.read
    assert same_entanglers(read(compiled.text), read(compiled.control))
    assert agreeing(compiled, noiseless(compiled, compiled.control)).sum() == pytest.approx(1)


def test_checks_cut_the_assignment_errors_of_a_users_circuit():
    circuit, target = QuantumCircuit(2, 2), open_target("braket:fake_garnet")
    circuit.x(0)
    circuit.measure([0, 1], [0, 1])
    plain, checked = (compile_circuit("one", circuit, target, checked=c) for c in (False, True))
    assert (checked.bits, checked.checked) == ({"result": (0, 1), "checks": (2, 3)}, {2: 0, 3: 1})
    before, after = target.probabilities([plain.text, checked.text])
    passed = sum(chance for key, chance in after.items() if key[:2] == key[2:])
    assert 1 - after["0101"] / passed < (1 - before["01"]) / 4


@pytest.mark.parametrize("name", ["aer", "braket:local", "braket:fake_garnet"])
def test_there_are_none_where_the_qubits_are_perfect_or_not_ours_to_choose(name):
    target = open_target(name, TargetOptions(verbatim=False))
    compiled = tailored_iteration(PROBLEM, CircuitOptions(), target, checked=True)[1]
    assert not compiled.checked
    assert "checks" not in compiled.bits
