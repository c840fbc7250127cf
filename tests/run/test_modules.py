"""Several modules as one purchase: one estimate, one question, one cap, and few jobs."""

import signal

import pytest

import qaop_qasm
from qaop_qasm._compare.build import compare_runs
from qaop_qasm._run.planning.amounts import dollars_text
from tests.support.pages import charts_of
from tests.support.processes import Started
from tests.support.runs import succeeded

SMALL = {"standardize": True, "small": True, "seed": 1}
TWO = ["projector_phase", "controlled_ry"]


def estimate(module, target="braket:fake_garnet", **options):
    return qaop_qasm.estimate("example:iris", target, module=module, **SMALL | options)


def test_the_estimate_has_each_modules_share():
    (row,) = estimate(TWO).targets
    assert [each.module for each in row.modules] == ["controlled_ry", "projector_phase"]
    assert sum(each.shots for each in row.modules) == row.shots
    (alone,) = estimate("controlled_ry").targets
    assert row.modules[0].cost.dollars == alone.cost.dollars < row.cost.dollars
    assert all(0.8 < each.predicted_fidelity < 0.99 for each in row.modules)


@pytest.mark.parametrize(("shots", "is_lost"), [(1, True), (100, False)])
def test_whether_a_module_is_lost_in_noise_depends_on_its_shots(shots, is_lost):
    found = estimate("projector_phase", "ibm:fake_kingston", shots=shots)
    assert found.targets[0].modules[0].lost_in_noise == is_lost


def test_without_a_simulation_a_module_is_judged_by_its_gates():
    """Of 4 shots, 2 standard errors of signal are left only if almost no gate fails."""
    found = estimate(["projector_phase", "adder"], shots=4, counts_only=True)
    adder, phase = found.targets[0].modules
    assert (adder.predicted_fidelity, adder.lost_in_noise, phase.lost_in_noise) == (
        None,
        True,
        False,
    )
    (warning,) = [each for each in found.warnings if "from noise" in each]
    assert "adder" in warning
    assert warning.endswith(f"It would cost {dollars_text(adder.cost.dollars)}.")


def test_one_cap_covers_all_the_modules(braket, folder):
    options = SMALL | {"module": TWO, "shots": 20}
    price = estimate(TWO, braket.target, shots=20).total.dollars
    with pytest.raises(qaop_qasm.QaopError, match="max-cost"):
        qaop_qasm.run(
            "example:iris", braket.target, folder, confirm=True, max_cost=price - 0.01, **options
        )
    asked = []

    def confirm(found):
        asked.append(found.total.dollars)
        return True

    qaop_qasm.run(
        "example:iris", braket.target, folder, confirm=confirm, max_cost=price + 0.01, **options
    )
    assert (asked, len(braket.jobs)) == ([price], 1)


def test_a_killed_run_of_modules_resumes_and_pays_once(cloud, folder):
    command = ("run", "example:iris", "--standardize", "--small", "--shots", 200, "--seed", 1)
    command += ("--module", TWO[0], "--module", TWO[1], "--target", cloud.target, "-y")
    command += ("-o", folder)

    def kill():
        cloud.before_create = lambda: None
        process.kill()
        process.wait()

    cloud.before_create = kill
    with Started(*command) as process:
        process.stderr.read()
    assert process.returncode == -signal.SIGKILL
    succeeded(*command, "--wait")
    assert len(cloud.jobs) == 1

    comparison = compare_runs([folder])
    kinds = ["hardware", "noisy simulator", "ideal simulator"]
    assert [result.kind for result in comparison.results] == 2 * kinds
    assert all(result.state_fidelity.value > 0.75 for result in comparison.results)
    assert f"the noise model of {cloud.target}" in succeeded("compare", folder).stdout
    assert all(chart.content("svg") for chart in charts_of(comparison).values())
    assert len(charts_of(comparison)) == 2
