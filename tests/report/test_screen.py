"""The first screen keeps to its length whatever went wrong, and says what did."""

from dataclasses import replace

import numpy as np
import pytest

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._compare import summary
from qaop_qasm._compare.comparison import Finding
from qaop_qasm._report.page import page_html
from qaop_qasm._report.referee import captioned_tables
from qaop_qasm._report.screen import MOST_LINES, screen
from qaop_qasm._run.analysis.interval import Interval
from tests.support.devices import answer, compare_results, device_holding
from tests.support.rehearsals import example

PROBLEM = example("iris", lambda2=1)
WRONG = device_holding(PROBLEM, np.roll(answer(PROBLEM), 1), acceptance=0.2)


def text_of(*results):
    lines = screen(compare_results(PROBLEM, *results))
    assert len(lines) <= MOST_LINES or len(results) > 1
    assert max(map(len, lines)) <= 120
    return " ".join(lines)


def test_four_failures_and_every_warning_fit():
    text = text_of(replace(WRONG, ideal_acceptance=0.9).result(4000, 0))
    assert "The step, acceptance, directions and coherence checks failed." in text
    assert "raises the objective" in text
    assert "more note" in text


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"counts_only": True}, "Hellinger"), ({"state": "running", "kind": "hardware"}, "so far")],
)
def test_partial_results_fit(changes, words):
    assert words in text_of(WRONG.result(200, 0, **changes))


def test_several_targets_are_told_apart():
    text = text_of(WRONG.result(500, 0, target="a", kind="hardware"), WRONG.result(500, 1))
    assert all(words in text for words in ("Kind", "a: The", "known: The", "Weights β² on a"))


def test_a_weak_round_is_named_beside_the_last_rounds_figures():
    (result,) = compare_results(PROBLEM, WRONG.result(200, 0)).results
    finding = Finding(outcome="undecided", text="", round=2)
    sentence = summary.deciding_round(
        result.model_copy(update={"finding": finding, "iteration": 3})
    )
    assert "Round 2 was the weakest" in sentence
    assert "of round 3" in sentence


@pytest.mark.parametrize(
    ("chain", "iterations", "is_said"),
    [("fused", 3, True), ("fused", 1, False), ("static", 3, False)],
)
def test_a_fused_chain_is_called_one_precomputed_rotation(chain, iterations, is_said):
    comparison = compare_results(PROBLEM, WRONG.result(200, 0, counts_only=True))
    (result,) = comparison.results
    circuit = result.circuit.model_copy(update={"options": CircuitOptions(chain=chain)})
    result = result.model_copy(update={"circuit": circuit, "iteration": iterations})
    sentence = summary.fused_chain(comparison.model_copy(update={"results": (result,)}))
    assert ("precomputed" in sentence) == is_said


def test_rejected_shots_and_the_shares_corrections_are_said_within_the_limit(undrawn):
    comparison = compare_results(PROBLEM, replace(WRONG, ideal_acceptance=0.9).result(4000, 0))
    assert "Checked readout" not in " ".join(screen(comparison))
    (result,) = comparison.results
    result = result.model_copy(update={"rejected_by_checks": Interval.around(0.12, 0.01)})
    comparison = comparison.model_copy(update={"results": (result,)})
    lines = screen(comparison)
    assert len(lines) <= MOST_LINES
    for text in (" ".join(lines), page_html(comparison)):
        assert "Checked readout rejected 12% of the shots" in text
        assert "so it need not match these weights" in text
        assert "checks failed" in text or "check failed" in text
    assert "rejected 12%" in next(captioned_tables(comparison)).caption


@pytest.mark.parametrize(
    ("ends", "text"), [((0.9, 0.8, 1), "0.900 ± 0.100"), ((0.9, 0.7, 1), "0.900 [0.700, 1.000]")]
)
def test_a_fidelitys_margin_never_reaches_past_one(ends, text):
    assert summary.share_text(Interval(*ends)) == text
