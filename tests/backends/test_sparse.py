from collections import Counter

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector
from scipy.stats import chisquare

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._sparse import branching, sampler
from tests.support.arithmetic import iris, verified
from tests.support.loaders import state_in_qdk
from tests.support.runs import IRIS, OUTCOME, PROGRAM, json_of, refused, succeeded


def text_of(body, width, bits=None):
    head = 'OPENQASM 3.0;\ninclude "stdgates.inc";'
    return f"{head}\nqubit[{width}] q;\nbit[{bits or width}] c;\n{body}\n"


def repeated(link, count):
    return "".join(link.format(i=i, j=i + 1) for i in range(count))


def assert_drawn_from(counts, table):
    assert counts.keys() <= table.keys()
    shots = sum(counts.values())
    common = [key for key, chance in table.items() if chance * shots >= 10]
    found, expected = [counts.get(key, 0) for key in common], [table[key] * shots for key in common]
    if shots - sum(expected) > 1e-3:
        found, expected = [*found, shots - sum(found)], [*expected, shots - sum(expected)]
    assert chisquare(found, expected).pvalue > 1e-3


@pytest.fixture
def sparse():
    return open_target("sparse")


def test_bit_zero_is_rightmost(sparse):
    assert sparse.sample([PROGRAM], 10, 0) == [{OUTCOME: 10}]


@pytest.mark.parametrize("gate", ["crx", "cry", "crz", "cp"])
def test_angles_past_a_full_turn_keep_their_meaning(sparse, gate):
    calls = [f"{gate}({angle}) q[0], q[1]; ry(1) q[0];" for angle in (-0.4, 4, 7.1, -9, 14)]
    body = f"ry(0.7) q; {''.join(calls)} inv @ {calls[1]} rx(0.3) q;"
    expected = Statevector(qasm3.loads(text_of(body, 2))).probabilities_dict()
    assert sparse.probabilities([text_of(f"{body} c = measure q;", 2)]) == [pytest.approx(expected)]


def test_a_seed_gives_the_same_counts_and_a_repeated_program_new_ones(sparse):
    text = text_of("h q; c = measure q;", 4)
    first, second = sparse.sample([text, text], 1000, 5)
    assert [first, second] == open_target("sparse").sample([text, text], 1000, 5)
    assert second != first != sparse.sample([text, text], 1000, 6)[0]


def test_the_paper_form_has_the_probabilities_that_qdk_finds(sparse):
    program, _ = verified("iteration")
    source, expected = program.source, Counter()
    read_from = {step.bit: step.qubits[0] for step in source.body if step.bit is not None}
    for index, amplitude in state_in_qdk(program.text, len(source.qubits)).items():
        bits = [index >> read_from[bit] & 1 for bit in reversed(range(source.bit_count))]
        expected["".join(map(str, bits))] += abs(amplitude) ** 2
    [table] = sparse.probabilities([program.text])
    assert len(table) > 8
    assert sum(abs(table.get(key, 0) - expected[key]) for key in {*table, *expected}) < 1e-9


def test_a_thousand_qubits_run(sparse):
    body = "ry(pi/3) q[0];" + repeated("cx q[{i}], q[{j}];", 999) + "c = measure q;"
    expected = {"0" * 1000: 0.75, "1" * 1000: 0.25}
    assert sparse.probabilities([text_of(body, 1000)]) == [pytest.approx(expected)]


def test_branches_sampled_early_follow_the_exact_distribution(monkeypatch):
    link = "ry(0.9) q[0]; cry(1.7) q[0], q[1]; c[{i}] = measure q[1]; reset q[1];"
    chain = repeated(link, 9)
    texts = [text_of(f"{chain} {turn} c[9] = measure q[0];", 2, 10) for turn in ("", "h q[0];")]
    tables = open_target("sparse").probabilities(texts)
    monkeypatch.setattr(sampler, "_MOST_EXACT_AMPLITUDES", 16)
    monkeypatch.setattr(branching, "_AMPLITUDES_AT_ONCE", 16)
    sparse = open_target("sparse")
    assert sparse.probabilities(texts) is None
    drawn = sparse.sample(texts, 20_000, 1)
    assert drawn == sparse.sample(texts, 20_000, 1)
    for counts, table in zip(drawn, tables, strict=True):
        assert sum(counts.values()) == 20_000
        assert_drawn_from(counts, table)


@pytest.mark.parametrize(("reset", "share"), [("reset q[0];", 0.25), ("", 0.5)])
def test_a_chain_with_more_branches_than_any_state_could_hold(sparse, reset, share):
    body = repeated("ry(pi/3) q[0]; c[{i}] = measure q[0];" + reset, 200)
    [counts] = sparse.sample([text_of(body, 1, 200)], 50, 0)
    ones = sum(key.count("1") * shots for key, shots in counts.items())
    assert ones / (200 * 50) == pytest.approx(share, abs=0.03)


def test_discarded_qubits_dephase_what_they_touched(sparse):
    body = "h q[0];" + repeated("cry(0.4) q[0], q[{j}];", 40) + "h q[0]; c[0] = measure q[0];"
    [table] = sparse.probabilities([text_of(body, 41, 1)])
    assert table["0"] == pytest.approx((1 + np.cos(0.2) ** 40) / 2)


def test_the_paper_forms_dynamic_chain_is_accepted_as_often_as_predicted(sparse):
    problem = iris(iterations=2)
    program, check = verified("iteration", problem, chain="dynamic")
    [counts] = sparse.sample([program.text], 40_000, 0)

    def value(key, role):
        return sum(int(key[-1 - bit]) << place for place, bit in enumerate(program.bits[role]))

    accepted = np.zeros((4, 2))
    for key, shots in counts.items():
        if (value(key, "flags"), value(key, "eigenvalue")) == (3, 0):
            accepted[value(key, "feature"), value(key, "component")] += shots
    assert accepted.sum() / 40_000 == pytest.approx(check.acceptance, abs=0.007)
    shares = accepted.sum(axis=0) / accepted.sum()
    assert shares == pytest.approx(problem.beta**2, abs=0.04)
    assert shares != pytest.approx(problem.betas[0] ** 2, abs=0.1)


@pytest.mark.parametrize(
    "body",
    ["h q;", 2 * repeated("h q[0]; cx q[0], q[{j}]; t q[0];", 17)],
    ids=["at the end", "through one qubit"],
)
def test_a_dense_state_is_refused(sparse, body, monkeypatch):
    monkeypatch.setattr("qaop_qasm._qasm.simulator.MAX_SPARSE_AMPLITUDES", 2**10)
    with pytest.raises(QaopError, match="--target aer"):
        sparse.sample([text_of(f"{body} c = measure q;", 18)], 10, 0)


def test_the_paper_form_runs_and_beats_doing_nothing(tmp_path):
    succeeded("run", *IRIS, "--form", "paper", "--target", "sparse", "--seed", 1, "-o", tmp_path)
    [result] = json_of("compare", tmp_path)["results"]
    assert result["kind"] == "ideal simulator"
    assert result["state_fidelity"]["low"] > 0.95 > result["do_nothing_fidelity"]


@pytest.mark.parametrize("target", ["aer", "braket:local"])
def test_a_dense_simulator_refuses_a_wide_program_and_names_sparse(target, tmp_path):
    line = refused("run", *IRIS, "--form", "paper", "--target", target, "-o", tmp_path / "run")
    assert "--target sparse" in line
    assert not (tmp_path / "run").exists()
