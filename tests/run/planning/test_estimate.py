"""qaop estimate."""

import pytest

from tests.support.runs import IRIS, json_of, refused, succeeded

CHECKED = "--checked-readout"


def test_the_estimate_is_what_the_run_then_sends_and_pays(braket, folder):
    asked = ("example:wine", "--columns", "1-5", "--standardize", "--target", braket.target)
    estimate = json_of("estimate", *asked, "--shots", 10)
    assert braket.jobs == []
    asked += ("--shots", 10, "--seed", estimate["seed"], "--yes", "--wait", "-o", folder)
    billed = json_of("run", *asked)["targets"][0]["billed"]
    (row,), (job,) = estimate["targets"], braket.jobs
    assert (row["circuits"], row["shots"]) == (len(job.programs), 10 * len(job.programs))
    assert row["two_qubit_gates"] == job.programs[0].count("cz ")
    assert estimate["total"]["dollars"] == pytest.approx(0.3 + 0.00145 * row["shots"])
    assert billed["dollars"] == pytest.approx(estimate["total"]["dollars"])


def test_the_prediction_is_what_the_model_then_shows(folder):
    asked = (*IRIS, "--target", "braket:fake_garnet", "--shots", 10**5, "--seed", 1)
    estimate = json_of("estimate", *asked)
    succeeded("run", *asked, "-o", folder)
    row, result = estimate["targets"][0], json_of("compare", folder)["results"][0]
    assert row["predicted_fidelity"] == pytest.approx(result["state_fidelity"]["value"], abs=0.004)
    assert row["predicted_acceptance"] == pytest.approx(result["acceptance"]["value"], abs=0.004)
    assert (estimate["total"], estimate["warnings"], row["billable"]) == (None, [], False)


def test_a_prediction_is_a_range_and_checked_readout_is_suggested_where_it_gains():
    asked = ("estimate", *IRIS, "--target", "braket:fake_garnet")
    (plain,), (checked,) = (json_of(*asked, *more)["targets"] for more in ((), [CHECKED]))
    loss = 1 - plain["predicted_fidelity"]
    assert 1 - plain["pessimistic_fidelity"] == pytest.approx(2 * loss, rel=0.1)
    assert plain["checked_fidelity"] == pytest.approx(checked["predicted_fidelity"])
    assert checked["predicted_fidelity"] > plain["predicted_fidelity"] + 0.01
    assert checked["checked_fidelity"] is None


def test_too_few_shots_are_warned_of_with_the_remedy():
    faint = ("example:iris", "--standardize", "--lambda2", 0.01, "--shots", 100)
    done = succeeded("estimate", *faint, "--target", "braket:fake_garnet")
    (warning,) = [line for line in done.stderr.splitlines() if line.startswith("Warning")]
    assert "On braket:fake_garnet the chance of demonstrating the iteration is" in warning
    assert "More shots would help: --shots auto takes" in warning
    assert "free ($2.77 on the device)" in done.stdout
    assert "To pay: nothing" in done.stdout


def test_a_hopeless_run_is_advised_only_what_could_help():
    done = succeeded("estimate", *IRIS, "--target", "braket:fake_garnet", "--form", "table")
    assert "More shots cannot help" in done.stderr
    assert (
        "(--form hardware, fewer features, a larger --epsilon) or a better device may."
        in done.stderr
    )
    assert "would settle" not in done.stdout


@pytest.mark.parametrize("target", ["aer", "braket:fake_garnet"])
def test_a_program_that_fails_without_noise_is_not_blamed_on_the_device(target):
    done = succeeded("estimate", "example:iris", "--standardize", "--shift", 1, "--target", target)
    assert "The program fails even without noise" in done.stderr
    assert "better device" not in done.stderr
    assert "would settle" not in done.stdout


def test_the_rounds_on_a_model_have_a_total_for_the_device():
    rounds = ("--feedback", "--iterations", 2, "--shots", 100, "--counts-only")
    done = succeeded("estimate", *IRIS, *rounds, "--target", "braket:fake_garnet")
    assert done.stdout.count("free ($0.45 on the device)") == 2
    assert "To pay: nothing. With devices in place of models: $0.89." in done.stdout


def test_an_emitted_text_that_is_not_used_says_why(tmp_path):
    target = ("--target", "braket:fake_garnet")
    succeeded("emit", *IRIS, *target, "-o", tmp_path)
    asked = ("estimate", tmp_path, *target, "--counts-only")
    assert "holds only on its own qubits" in succeeded(*asked, "--qubits", "13-20").stderr
    assert "has no readout checks" in succeeded(*asked, CHECKED).stderr


def test_an_edited_program_is_not_promised_the_plans_fidelity(tmp_path):
    succeeded("emit", *IRIS, "-o", tmp_path)
    path = tmp_path / "iteration.qasm"
    path.write_text(path.read_text().replace("\nfeature_bits", "\nx feature[0];\nfeature_bits", 1))
    estimate = json_of("estimate", tmp_path, "--target", "aer")
    assert estimate["targets"][0]["predicted_fidelity"] < 0.5
    assert "More shots cannot help: the predicted fidelity" in estimate["warnings"][0]


def test_no_fidelity_is_predicted_when_nothing_is_accepted(tmp_path):
    succeeded("emit", *IRIS, "-o", tmp_path)
    path = tmp_path / "iteration.qasm"
    path.write_text(path.read_text().replace("\nrotate_flag sigma[0], flag[0];", ""))
    estimate = json_of("estimate", tmp_path, "--target", "aer")
    (row,) = estimate["targets"]
    assert (row["predicted_fidelity"], row["predicted_acceptance"]) == (None, 0)
    assert "no shot would be accepted" in estimate["warnings"][0]


@pytest.mark.parametrize("file", ["iteration.qasm", "iteration.portable.qasm"])
def test_an_edit_that_cannot_be_read_is_refused_by_its_file(tmp_path, file):
    target = ("--target", "braket:fake_garnet")
    succeeded("emit", *IRIS, *target, "-o", tmp_path)
    with (tmp_path / file).open("a") as text:
        text.write("h q[0\n")
    assert f"{file} cannot be read." in refused("estimate", tmp_path, *target)


def test_a_wide_program_is_not_simulated_again_for_advice(monkeypatch):
    monkeypatch.setattr("qaop_qasm._run.planning.estimate._WIDEST_TRIED", 4)
    (row,) = json_of("estimate", *IRIS, "--target", "braket:fake_garnet")["targets"]
    assert (row["qubits"], row["checked_fidelity"]) == (5, None)
