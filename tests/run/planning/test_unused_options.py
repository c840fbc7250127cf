"""Every command and function warns, once, of an option that cannot act."""

import numpy as np
import pytest

import qaop_qasm
from qaop_qasm._run.options import SpendOptions
from qaop_qasm._run.planning.unused_options import review_targets
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import TargetOptions
from tests.support.cli import qaop

IRIS = "example:iris --standardize"
QUICK = "--target aer --counts-only --shots 50"


def unused(messages):
    return [line.removeprefix("Warning: ") for line in messages if " no effect" in line]


@pytest.mark.parametrize(
    ("command", "warnings"),
    [
        (f"fit {IRIS} --lambda1 0 --neighbors 9", ["--neighbors has no effect with --lambda1 0"]),
        (f"fit {IRIS} --label target --graph supervised --neighbors 9", ["--neighbors has"]),
        (f"fit {IRIS} --neighbors 9 --decimal comma", ["--decimal has no effect on example:iris"]),
        (
            f"emit {IRIS} --newton-steps 2 --angle-bits 5 --gap 0.1,0.2",
            ["--newton-steps and --angle-bits have no effect on the hardware form", "--gap has"],
        ),
        (
            f"emit {IRIS} --target aer --approximate --twirling --no-verbatim",
            ["--approximate has", "--twirling has no effect on the emitted", "--no-verbatim has"],
        ),
        (f"estimate {IRIS} {QUICK} --module adder", ["--counts-only has no effect on adder"]),
        (f"run {IRIS} {QUICK} --feedback", ["--feedback has"]),
        (
            f"run {IRIS} {QUICK} --max-cost 3 --resubmit --timeout 9 --twirling",
            ["--twirling has no effect on aer", "--max-cost has", "--resubmit has", "--timeout"],
        ),
        (f"run {IRIS} {QUICK} --wait --yes --rho 0.5 --seed 3", []),
        (f"sweep {IRIS} {QUICK} --over iterations=1,2 --chain fused --copies 2", ["--copies has"]),
        (f"resources {IRIS} --width 4", ["--width has no effect on the hardware form"]),
    ],
    ids=range(11),
)
def test_a_command(command, warnings, tmp_path):
    output = (
        [] if command.startswith(("fit", "estimate", "resources")) else ["-o", tmp_path / "out"]
    )
    done = qaop(*command.split(), *output)
    assert done.returncode == 0, done.stderr
    found = unused(done.stderr.splitlines())
    assert len(found) == len(warnings), found
    assert all(map(str.startswith, found, warnings)), found


def test_the_functions_warn_but_not_again_for_a_stored_program(tmp_path, caplog):
    emission = qaop_qasm.emit("example:iris", standardize=True, series_terms=3)
    qaop_qasm.run(emission, "aer", tmp_path / "run", counts_only=True, max_qpu_seconds=5)
    assert unused(caplog.messages) == [
        "--series-terms has no effect on the hardware form, only with --form paper.",
        "--max-qpu-seconds has no effect on local simulators, which are free.",
    ]


@pytest.mark.parametrize(
    ("names", "flags"),
    [
        (["ibm:ibm_kingston"], ["--no-verbatim", "--max-cost"]),
        (["ibm:fake_kingston"], ["--no-verbatim and --twirling", "--max-cost and --max-qpu"]),
        (["braket:garnet", "aer"], ["--twirling", "--max-qpu-seconds"]),
        (["braket:sv1"], ["--no-verbatim and --twirling", "--max-qpu-seconds"]),
        (["ibm:ibm_kingston", "braket:garnet", "braket:local"], []),
    ],
)
def test_only_what_every_target_ignores_is_warned_of(names, flags, caplog):
    options = TargetOptions(verbatim=False, twirling=True)
    targets = [open_target(name, options) for name in names]
    review_targets(targets, options, SpendOptions(max_cost=1, max_qpu_seconds=1), None)
    assert len(found := unused(caplog.messages)) == len(flags)
    assert all(map(str.startswith, found, flags)), found


def test_feedback_starts_each_round_from_its_own_beta_whatever_the_chain(tmp_path, caplog):
    problem = {"standardize": True, "lambda2": 0.03, "iterations": 3}
    measuring = {"feedback": True, "counts_only": True, "shots": 200_000, "seed": 1}
    run = qaop_qasm.run("example:iris", "aer", tmp_path, chain="fused", **problem, **measuring)
    assert [line[:37] for line in unused(caplog.messages)] == [
        "--chain has no effect with --feedback"
    ]
    result = run.compare()["aer"]
    assert result.iteration == 3
    measured = [weight.value for weight in result.beta]
    assert np.allclose(measured, qaop_qasm.fit("example:iris", **problem).beta, atol=0.01)
