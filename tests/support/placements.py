"""Placements side by side, and chips whose true errors are not the reported ones."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from qaop_qasm._base.options import CircuitOptions
from qaop_qasm._compare.finding import Evidence
from qaop_qasm._compare.placements import with_headlines
from qaop_qasm._compare.state import IterationState
from qaop_qasm._run.data.counts import CircuitCounts, by_experiment
from qaop_qasm._run.design.circuits import Part
from qaop_qasm._run.folder.records import PlacementRecord
from qaop_qasm._run.folder.results import StoredRun
from qaop_qasm.backends._ibm.calibration import Calibration
from qaop_qasm.backends._ibm.target import ModelTarget

MEDIAN, SIGMA = 1.3, 0.5
BAD_SHARE, BAD_FACTOR = 0.02, 10


def stale_chip(reported, seed):
    """Each error is the reported one times a log-normal factor, and a few qubits are far worse."""
    rng = np.random.default_rng([seed, 5])
    labels = [qubit.label for qubit in reported.calibration.qubits]
    bad = {label for label in labels if rng.random() < BAD_SHARE}
    return worsened(reported, bad, lambda: MEDIAN * rng.lognormal(0, SIGMA))


def worsened(reported, bad, drift=lambda: 1, by=BAD_FACTOR):
    """An IBM model with every error multiplied by its own ``drift()``, and more on bad qubits."""

    def factor(*qubits):
        return drift() * (by if bad.intersection(qubits) else 1)

    def qubit(own):
        decay, dephasing, readout = (factor(own.label) for _ in range(3))
        times = {"t1": own.t1 / decay, "t2": own.t2 / dephasing}
        errors = {key: min(getattr(own, key) * readout, 0.5) for key in ("false_one", "false_zero")}
        return own.model_copy(update=times | errors)

    factors = {}

    def gate(own):
        # A gate that is listed in both directions is one gate.
        scale = factors.setdefault((own.name, frozenset(own.qubits)), factor(*own.qubits))
        return own.model_copy(update={"error": min(own.error * scale, 0.5)})

    calibration = reported.calibration
    fields = {name: getattr(calibration, name) for name in Calibration.model_fields}
    fields |= {
        "qubits": [*map(qubit, calibration.qubits)],
        "gates": [*map(gate, calibration.gates)],
    }
    return ModelTarget(reported.name, Calibration(**fields))


def side_by_side(results, seed):
    """Independent results as placements that share their shots, matched at random."""
    rng, circuits = np.random.default_rng([seed, 2]), []
    for own in zip(*(result.circuits for result in results), strict=True):
        columns = [rng.permutation(np.repeat([*c.counts], [*c.counts.values()])) for c in own]
        ends = np.cumsum([len(column[0]) for column in columns]).tolist()
        parts = [
            Part(experiment="", setting=c.setting, replicate=i, bits=range(end - len(keys[0]), end))
            for i, (c, keys, end) in enumerate(zip(own, columns, ends, strict=True))
        ]
        keys, shots = np.unique(
            [*map("".join, zip(*columns[::-1], strict=True))], return_counts=True
        )
        joint = dict(zip(keys.tolist(), shots.tolist(), strict=True))
        circuits.append(CircuitCounts(parts, own[0].shots, joint))
    found = by_experiment(circuits)
    return [
        replace(
            result,
            circuits=tuple(found["", i]),
            replicate=i,
            placement=result.placement or PlacementRecord(qubits=(i,)),
        )
        for i, result in enumerate(results)
    ]


def stored_run(problem, results, seed):
    return StoredRun(
        folder=Path(f"run-{seed}"),
        created="",
        program="iteration",
        portable_text="",
        problem=problem,
        options=CircuitOptions(),
        ideal=None,
        seed=seed,
        versions={},
        results=tuple(results),
    )


def headline_of(problem, placements, seed):
    """The evidence of the headline. Its state's ``result`` has the ``placements``."""
    run = with_headlines(stored_run(problem, placements, seed))
    return Evidence(IterationState(run.results[0], run.answer), run.answer)
