"""A form is one object: registered, it goes through every stage."""

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._circuits.forms.answer import Answer
from qaop_qasm._circuits.forms.form import Form
from qaop_qasm._circuits.forms.registry import FORMS
from qaop_qasm._circuits.model import Model, state_of
from qaop_qasm._circuits.modules.preparation import encoding
from qaop_qasm._qasm.program import PortableProgram, Prediction
from tests.support.runs import refused

DATA = np.random.default_rng(0).normal(size=(30, 4)) * [4, 3, 1, 1]


class SquareAnswer(Answer):
    """U diag(β) Uᵀ, which is n×n."""

    shows_beta = False

    @property
    def matrix(self):
        return self.problem.projection @ self.problem.basis.T

    @property
    def start(self):
        return np.eye(self.problem.n) / self.problem.n**0.5

    def projections(self, measured):
        return measured @ self.problem.basis


class LoadingForm(Form):
    """A toy that merely loads its answer."""

    options = frozenset()

    def answer(self, problem):
        return SquareAnswer(problem)

    def plan(self, problem, options):
        return self.answer(problem).matrix

    def program(self, problem, options, plan, tailoring):
        load = encoding.gate("load", plan, "the answer")
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', load.text, "qubit[5] q;", "bit[5] c;"]
        lines += [load.on([f"q[{i}]" for i in range(4)]), "x q[4];", "c = measure q;", ""]
        roles = {"feature": (0, 1), "component": (2, 3), "flags": (4,)}
        return PortableProgram(
            name="iteration",
            text="\n".join(lines),
            layout=roles,
            bits=roles,
            parameters={"form": options.form},
            prediction=Prediction(fidelity=1, acceptance=1),
        )

    def model(self, problem, parameters):
        state = state_of(self.answer(problem).matrix)
        return Model(roles=("feature", "component"), state=state, accept={"flags": 1})


def test_a_registered_form_is_emitted_verified_run_and_compared(monkeypatch, tmp_path):
    monkeypatch.setitem(FORMS, "toy", f"{__name__}:LoadingForm")
    classical = qaop_qasm.fit(DATA, lambda2=1)
    baseline = classical.beta.sum() ** 2 / 4
    qaop_qasm.emit(DATA, lambda2=1, form="toy").save(tmp_path / "emitted")
    (checked,) = qaop_qasm.verify(tmp_path / "emitted").to_dict()["files"]
    assert checked["status"] == "passed"
    assert (checked["fidelity"], checked["do_nothing_fidelity"]) == pytest.approx((1, baseline))

    run = qaop_qasm.run(tmp_path / "emitted", "aer", tmp_path / "run", seed=1)
    (result,) = run.compare().results
    assert result.verdict.outcome == "better"
    assert result.do_nothing_fidelity == pytest.approx(baseline)
    assert result.state_fidelity.value > 0.95
    assert np.allclose(result.recovery.matrix, classical.projection, atol=0.03)
    assert [beta.value for beta in result.beta] == pytest.approx(classical.beta, abs=0.03)


@pytest.mark.parametrize("command", [("emit",), ("emit", "--module", "qft"), ("run",), ("sweep",)])
def test_an_unknown_form_is_an_error(command, tmp_path):
    words = ("example:iris", "--form", "tabel", "--target", "aer", "-o", tmp_path / "out")
    assert "--form must be one of hardware, table, paper" in refused(*command, *words)
    assert not (tmp_path / "out").exists()
