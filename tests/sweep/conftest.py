import numpy as np
import pytest

from qaop_qasm._base.options import CircuitOptions, ProblemOptions
from qaop_qasm._data.load import load_dataset
from qaop_qasm._run.options import RunOptions, SpendOptions, WaitOptions
from qaop_qasm._sweep.pricing import estimate_sweep
from qaop_qasm._sweep.request import make_sweep_request
from qaop_qasm._sweep.sweep import run_sweep
from qaop_qasm._sweep.workers import Workers
from qaop_qasm.protocol import TargetOptions


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "sweep"


@pytest.fixture
def sweep(folder, monkeypatch):
    """Sweeps λ2 on two features through the library, with one circuit of 100 shots a point."""
    monkeypatch.setattr("qaop_qasm._run.execution.follow._FIRST_PAUSE", 0.001)
    monkeypatch.setattr("qaop_qasm._sweep.sweep.sweep_chart", lambda _: None)
    dataset = load_dataset(np.random.default_rng(0).normal(size=(12, 2)) * [2, 1])

    def sweep(
        *targets,
        over=(0.5, 1),
        rounds=None,
        confirm=True,
        waiting=None,
        shots=100,
        repeats=1,
        dry_run=False,
        executor=None,
        **caps,
    ):
        request = make_sweep_request(
            [dataset],
            {"lambda2": over, "iterations": [rounds or 1]},
            targets,
            repeats=repeats,
            problem=ProblemOptions(),
            circuit=CircuitOptions(),
            target_options=TargetOptions(),
            options=RunOptions(shots=shots, counts_only=True, feedback=bool(rounds)),
        )
        shared = {"spending": SpendOptions(**caps), "workers": Workers(executor=executor)}
        if dry_run:
            return estimate_sweep(request, folder, **shared)
        waiting = WaitOptions(**waiting or {})
        return run_sweep(request, folder, confirm=confirm, waiting=waiting, **shared)

    return sweep
