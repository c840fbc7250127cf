"""What is public stays as it is: a change to these lists may only add to them."""

import inspect
from dataclasses import fields

import pytest

import qaop_qasm
from qaop_qasm._api import keywords
from qaop_qasm._base.options import CircuitOptions, DeviceOptions, ProblemOptions
from qaop_qasm._data.options import DataOptions
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions

FUNCTIONS = {
    "compare": "runs module pool",
    "emit": "data module target flat qasm options",
    "estimate": "source target module options",
    "export": "source machine folder module target qasm options",
    "fit": "data normalize options",
    "load": "folder",
    "resources": "source module options",
    "run": "source target folder module confirm options",
    "snapshot": "target path",
    "sweep": "data target folder over workers confirm repeats dry_run scheduler executor options",
    "targets": "live",
    "verify": "programs",
}
CLASSES = {
    "AOptimalProjection": "fit from_run inverse_transform n_iter_ transform",
    "Comparison": "results pooled save_csv save_figures save_html save_latex "
    "save_projections summary to_dict",
    "Emission": "save",
    "Program": "bits layout name portable_text prediction resources target text "
    "to_braket to_qiskit",
    "Projection": "best_iteration beta do_nothing_fidelity features left_out objective projected "
    "projection sigma_squared to_dict",
    "QaopError": "",
    "Run": "cancel compare fetch folder import_counts status",
    "Verification": "passed to_dict",
}


def test_nothing_else_is_exported():
    assert set(qaop_qasm.__all__) == {*FUNCTIONS, *CLASSES, "__version__"}
    with pytest.raises(AttributeError):
        qaop_qasm.problem_of  # noqa: B018


@pytest.mark.parametrize("name", FUNCTIONS)
def test_functions_keep_their_arguments(name):
    function = getattr(qaop_qasm, name)
    assert list(inspect.signature(function).parameters) == FUNCTIONS[name].split()
    assert function.__module__.startswith("qaop_qasm._api")
    assert function.__doc__


@pytest.mark.parametrize("name", CLASSES)
def test_classes_keep_their_members(name):
    members = {member for member in vars(getattr(qaop_qasm, name)) if not member.startswith("_")}
    assert members == set(CLASSES[name].split())


def test_the_keywords_are_the_command_lines_options():
    groups = [DataOptions, ProblemOptions, CircuitOptions, DeviceOptions]
    groups += [RunOptions, SpendOptions, WaitOptions]
    options = {entry.name for group in groups for entry in fields(group)}
    assert set(keywords.RunKeywords.__annotations__) == options | {"labels"}
