from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._compare.build import compare_runs
from qaop_qasm._report.figures import save_figures
from qaop_qasm._report.iterations import _spread
from tests.support.pages import Markup, charts_of, compared, drawn, segments
from tests.support.problems import problem_with
from tests.support.runs import IRIS, fail_writes, files_in, succeeded

GARNET = "braket-fake_garnet-simulated"


def test_every_saved_figure_of_a_result_says_that_it_is_simulated(iris_run, tmp_path):
    succeeded("compare", iris_run, "--figures", tmp_path)
    files = files_in(tmp_path)
    names = ["step", "state-fidelity", "hellinger-fidelity", "error-budget", "acceptance", "beta"]
    names += ["objective", f"distribution-{GARNET}", f"projection-{GARNET}"]
    assert set(files) == {
        f"{name}.svg" for name in [*names, "circuit", "gates-braket-fake_garnet-simulated"]
    }
    for name in names:
        assert "(simulated)" in "".join(ElementTree.fromstring(files[f"{name}.svg"]).itertext())


def test_figures_are_saved_as_pdf_whole_or_not_at_all(tmp_path, monkeypatch):
    comparison = compared(tmp_path / "run", problem_with([1, 0.3]), "aer", shots=1)
    succeeded("compare", tmp_path / "run", "--figures", tmp_path / "out", "--figure-format", "pdf")
    before = files_in(tmp_path / "out")
    assert before["beta.pdf"].startswith(b"%PDF")
    fail_writes(monkeypatch, lambda *_: True)
    with pytest.raises(QaopError, match="No space"):
        save_figures(comparison, tmp_path / "out", "pdf")
    assert files_in(tmp_path / "out") == before
    with pytest.raises(QaopError, match="svg or pdf"):
        save_figures(comparison, tmp_path / "out", "png")


def test_a_figure_is_the_same_whatever_the_users_settings(iris):
    chart = charts_of(iris)["beta"]
    plain = chart.content("svg")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert chart.content("svg") == plain
        assert matplotlib.rcParams["text.usetex"]


def test_a_fidelity_is_drawn_with_its_interval_and_all_four_lines(iris):
    result = iris.results[0]
    close, whole = drawn(charts_of(iris)["state-fidelity"])
    spans = {(x0, x1) for x0, y0, x1, _ in segments(close) if y0 < 0.5}
    estimates = (result.state_fidelity, result.mitigated.state_fidelity)
    lines = [*result.state_references.model_dump().values(), max(result.classical_beta) ** 2]
    assert spans == {(e.low, e.high) for e in estimates} | {(line, line) for line in lines}
    low, high = close.get_xlim()
    assert low < result.do_nothing_fidelity < 1 < high
    assert whole.get_xlim()[0] == 0


def test_the_step_is_drawn_from_start_to_ideal_with_its_control(iris):
    result = iris.results[0]
    (axes,) = drawn(charts_of(iris)["step"])
    spans = {(x0, x1) for x0, y0, x1, _ in segments(axes) if y0 < 0.5}
    measured = {(step.low, step.high) for step in (result.step, result.control_step)}
    assert spans == measured | {(0, 0), (0.5, 0.5), (1, 1)}


def test_the_budgets_bars_add_up_to_the_infidelity(iris):
    (axes,) = drawn(charts_of(iris)["error-budget"])
    for place, result in enumerate(iris.results):
        bars = [bars[0] for bars in axes.containers if round(bars[0].get_center()[1]) == place]
        assert sum(bar.get_width() for bar in bars) == pytest.approx(
            1 - result.state_fidelity.value
        )


def test_an_outcome_is_named_for_its_entry_of_a(iris):
    (axes,) = drawn(charts_of(iris)[f"distribution-{GARNET}"])
    names = [label.get_text() for label in axes.get_yticklabels()]
    shown = dict(zip(names, (bar.get_width() for bar in axes.containers[0]), strict=True))
    rows = zip(iris.problem.features, iris.problem.projection, strict=True)
    expected = {f"{name}, {j + 1}": row[j] ** 2 for name, row in rows for j in range(2)}
    assert shown == pytest.approx(expected)


def test_the_data_is_drawn_under_both_matrices_by_class(iris):
    (axes,) = drawn(charts_of(iris)[f"projection-{GARNET}"])
    _, classical, *classes = (line.get_xydata() for line in axes.lines)
    samples = iris.problem.samples
    assert classical == pytest.approx(samples @ iris.problem.projection)
    assert [len(points) for points in classes] == [50, 50, 50]
    assert np.vstack(classes) == pytest.approx(samples @ iris.results[0].recovery.matrix)


def test_a_large_data_set_is_sampled_and_says_so(iris):
    samples = np.random.default_rng(0).normal(size=(100_000, 4))
    large = iris.model_copy(update={"problem": replace(iris.problem, samples=samples, labels=None)})
    chart = charts_of(large)[f"projection-{GARNET}"]
    assert "400 of the 100,000 samples" in Markup(chart.content("svg").decode()).text
    assert len(drawn(chart)[0].lines[-1].get_xydata()) == 400


def test_no_target_is_left_out_of_many(iris):
    results = [iris.results[0].model_copy(update={"name": f"t{i}"}) for i in range(8)]
    charts = charts_of(iris.model_copy(update={"results": results}))
    text = " ".join(
        Markup(charts[name].content("svg").decode()).text for name in ("beta", "beta-2")
    )
    for i in range(8):
        assert f"t{i} (noisy simulator)" in text
        assert f"projection-t{i}-simulated" in charts


@pytest.mark.parametrize(("data", "k", "panels"), [("iris", 1, 1), ("diabetes", 3, 2)])
def test_any_k_has_its_components_drawn(tmp_path, data, k, panels):
    options = ("--standardize", "--lambda2", 1, "-k", k, "--columns", "1-4", "--shots", 200)
    succeeded("run", f"example:{data}", *options, "--target", "aer", "-o", tmp_path)
    charts = charts_of(compare_runs([tmp_path]))
    axes = drawn(charts["projection-aer-simulated"])
    assert (len(axes), axes[-1].get_ylabel()) == (panels, f"Component {k}, measured")
    assert [text.get_text() for text in drawn(charts["beta"])[0].texts][-1] == f"β{k}"


def test_a_module_with_many_outcomes_shows_the_largest(tmp_path):
    succeeded("run", *IRIS, "--module", "qft", "--width", 9, "--target", "aer", "-o", tmp_path)
    comparison = compare_runs([tmp_path])
    charts = charts_of(comparison)
    drawings = {"circuit", "gates-aer-simulated"}
    assert set(charts) == {"hellinger-fidelity", "distribution-aer-simulated", *drawings}
    chart = charts["distribution-aer-simulated"]
    shown = drawn(chart)[0].lines[0].get_ydata()
    assert len(shown) == 256
    assert max(shown) == max(bar.measured.value for bar in comparison.results[0].distribution.bars)
    assert "256 of 512" in chart.title


def test_the_diagram_keeps_the_modules_in_their_order(iris):
    (axes,) = drawn(charts_of(iris)["circuit"])
    texts = sorted(axes.texts, key=lambda text: text.get_position()[0])
    assert [text.get_text().replace("\n", " ") for text in texts] == [
        *("prepare", "estimate sigma", "rotate flag", "estimate sigma†", "top eigenvectors"),
        *"MMMMM",
    ]


@pytest.mark.parametrize("betas", [(0.71, 0.70), (0.58, 0.57, 0.58), (0.01, 0.02, 0.99)])
def test_the_labels_of_close_betas_keep_their_order_and_do_not_overlap(betas):
    heights = np.array(_spread(betas))
    assert np.diff(heights[np.argsort(betas)]).min() > 0.07
