"""Every public function, and the transformer, has an example that prints what it shows."""

import doctest
import inspect

import pytest

import qaop_qasm

FUNCTIONS = [name for name in qaop_qasm.__all__ if inspect.isfunction(getattr(qaop_qasm, name))]


@pytest.mark.parametrize("name", [*FUNCTIONS, "AOptimalProjection"])
def test_the_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    docstring = inspect.getdoc(getattr(qaop_qasm, name))
    test = doctest.DocTestParser().get_doctest(docstring, {}, name, None, None)
    assert any(f"qaop.{name}(" in step.source for step in test.examples), "It has no example."
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert outcome.failed == 0, "".join(report)
