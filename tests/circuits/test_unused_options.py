"""A module's option is warned of exactly when it leaves the text as it was."""

import re
from dataclasses import fields, replace

import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._circuits.registry import MODULES, PAPER_STATES, module_named
from qaop_qasm._circuits.unused_options import SETTINGS, warn_of_unused_circuit_options
from tests.support.problems import problem_with

PROBLEM = problem_with([1, 0.5, 0.1], lambda2=0.1)
UNUSUAL = {
    "form": "table",
    "chain": "dynamic",
    "epsilon": 0.05,
    "eigenvalue_bits": 6,
    "projection_bits": 4,
    "scale": 0.4,
    "shift": 0.1,
    "rho": 0.3,
    "approximate": True,
    "fraction_bits": 4,
    "newton_steps": 5,
    "series_terms": 2,
    "angle_bits": 3,
    "width": 6,
    "copies": 3,
    "gap": "0.1,0.3",
}


def text_of(module, problem=PROBLEM, **options):
    return module_named(module).program(problem, CircuitOptions(**options)).text


def warned(caplog, modules, problem=PROBLEM, **options):
    caplog.clear()
    warn_of_unused_circuit_options(problem.options, CircuitOptions(**options), modules)
    named = " ".join(message.partition(" no effect")[0] for message in caplog.messages)
    return {flag.replace("-", "_") for flag in re.findall(r"--([\w-]+)", named)}


def test_every_module_and_option_is_covered():
    assert {*SETTINGS, *PAPER_STATES, "iteration"} == set(MODULES)
    assert set(UNUSUAL) == {entry.name for entry in fields(CircuitOptions)} - {"small"}


@pytest.mark.parametrize("module", SETTINGS)
def test_a_module(module, caplog):
    plain = text_of(module)
    unused = {name: v for name, v in UNUSUAL.items() if warned(caplog, [module], **{name: v})}
    assert text_of(module, **unused) == plain
    if module in ("u_beta_sigma", "y_value"):
        return  # They share the plan of uncompute, which shows all of it.
    for name in UNUSUAL.keys() - unused.keys():
        assert text_of(module, **{name: UNUSUAL[name]}) != plain, name


@pytest.mark.parametrize(
    "module", [name for name, settings in SETTINGS.items() if tuple in map(type, settings)]
)
def test_of_two_widths_the_one_that_loses_is_named(module, caplog):
    for rivals in (setting for setting in SETTINGS[module] if isinstance(setting, tuple)):
        options = {name: UNUSUAL[name] for name in rivals}
        unused = warned(caplog, [module], **options)
        assert unused
        assert f"on {module} beside --" in caplog.text
        kept = {name: value for name, value in options.items() if name not in unused}
        assert text_of(module, **kept) == text_of(module, **options)


@pytest.mark.parametrize(
    ("form", "acting"),
    [
        ("hardware", "epsilon eigenvalue_bits projection_bits scale shift rho approximate"),
        ("qsvt", "epsilon gap"),
    ],
)
def test_a_form(form, acting, caplog):
    unused = warned(caplog, ["iteration"], **UNUSUAL | {"form": form})
    assert unused == UNUSUAL.keys() - {"form", *acting.split()}
    given = {name: UNUSUAL[name] for name in unused - {"chain", "approximate"}}
    assert text_of("iteration", form=form, **given) == text_of("iteration", form=form)


@pytest.mark.parametrize(
    ("iterations", "options", "name", "is_unused"),
    [
        (1, {"chain": "dynamic"}, "chain", True),
        (1, {"chain": "fused"}, "chain", True),
        (1, {"chain": "fused", "form": "table"}, "chain", False),
        (2, {"chain": "dynamic"}, "chain", False),
        (2, {"chain": "fused", "projection_bits": 3}, "projection_bits", True),
    ],
)
def test_the_chain(iterations, options, name, is_unused, caplog):
    problem = replace(PROBLEM, options=replace(PROBLEM.options, iterations=iterations))
    assert warned(caplog, ["iteration"], problem, **options) == ({name} if is_unused else set())
    without = {key: value for key, value in options.items() if key != name}
    first, second = (
        re.sub(r"//.*", "", text_of("iteration", problem, **each)).split()
        for each in (options, without)
    )
    assert (first == second) == is_unused


def test_an_option_that_any_module_takes_is_not_warned_of(caplog):
    assert warned(caplog, MODULES, width=3, copies=2, newton_steps=2, gap="0.1,0.3") == {"gap"}
    longer = problem_with([1, 0.5], lambda2=0.3, iterations=2)
    assert warned(caplog, ["adder", "u_beta_sigma"], longer, width=3) == {"iterations"}
