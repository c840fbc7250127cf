"""The part of coverage.py on the finding: faults, the step's interval, and checked readout."""

import numpy as np

from qaop_qasm._compare.checks import acceptance_check, coherence_check, step_check
from qaop_qasm._run.analysis.criteria import MOST_DEGREES
from qaop_qasm._run.analysis.directions import direction_error, recover_projection
from qaop_qasm._run.analysis.fidelity import estimate_fidelity
from tests.support.devices import covers
from tests.support.faults import Faults
from tests.support.rehearsals import Rehearsal, example

SHOTS = 4000
MOST_FALSE = 0.025
ENDLESS = 10**13


def is_right_rate(share):
    return 0.9 <= share <= 0.99


def is_demonstrated(run):
    """As ``run.finding`` has it. That resamples A, which matters only past the angle's limit."""
    state = run.state
    if not run.step or step_check(run.step, SHOTS).check.outcome != "passed":
        return False
    if coherence_check(state).check.outcome != "passed":
        return False
    counts = state.answer, state.result.counts.settings, state.complete
    angle = direction_error(state.answer, *recover_projection(*counts, resample=False))
    if angle.value <= MOST_DEGREES:
        return acceptance_check(state).check.outcome != "failed"
    return run.finding.outcome == "demonstrated"


def faults(repeats):
    """How often each fault is demonstrated, and how often the step's interval holds its truth."""
    print(f"\n{'':42} {'shots':>6} {'step':>6} {'alone':>6} {'covered':>8} {'demonstrated':>13}")
    cases = [("iris", 2, 200), ("iris", 2, SHOTS), ("iris", 3, SHOTS), ("wine", 2, SHOTS)]
    for name, k, shots in cases:
        made = Faults(example(name, k=k))
        for fault, make in {"no fault": made.none, **made.named()}.items():
            device = make()
            truth = device.evidence(ENDLESS, 0, expected=True).step
            runs = [device.evidence(shots, seed) for seed in range(repeats)]
            covered = np.mean([covers(run.step.net, truth.net.value) for run in runs])
            shown = np.mean([is_demonstrated(run) for run in runs])
            label = f"{name}, k = {k}, {fault}"
            steps = f"{truth.net.value:z6.2f} {truth.own.value:z6.2f}"
            print(f"{label:42} {shots:6,} {steps} {covered:8.1%} {shown:13.1%}", flush=True)
            # A component that always reads 0 has a step of exactly 0, which no interval can miss.
            yield is_right_rate(covered) or truth.net.value == 0
            yield fault == "no fault" or shown <= MOST_FALSE


def models(repeats):
    """The step and the fidelity on devices' models, at the default λ2."""
    print(f"\n{'':42} {'step':>6} {'covered':>8} {'raw':>7} {'covered':>8} {'mitigated':>10}")
    for name in ("iris", "wine"):
        for target in ("ibm:fake_kingston", "braket:fake_garnet"):
            for checked in (False, True):
                rehearsal = Rehearsal(example(name), target, checked=checked)
                truths, shares = _coverage(rehearsal, repeats)
                label = f"{name}, {target}{', checked' if checked else ''}"
                figures = f"{truths[0]:6.2f} {shares[0]:8.1%} {truths[1]:7.4f} {shares[1]:8.1%}"
                print(f"{label:42} {figures} {shares[2]:10.1%}", flush=True)
                yield from map(is_right_rate, shares)


def _coverage(rehearsal, repeats):
    """A figure's truth is its mean over the seeds' settings, with practically unlimited shots."""
    limits, measured = [], []
    for seed in range(repeats):
        limits.append([each.value for each in _figures(rehearsal.evidence(ENDLESS, seed))])
        measured.append(_figures(rehearsal.evidence(SHOTS, seed)))
    truths = np.mean(limits, axis=0)
    return truths, np.mean([list(map(covers, row, truths)) for row in measured], axis=0)


def _figures(evidence):
    state = evidence.state
    mitigated = estimate_fidelity(state.scores, state.complete, state.readout())
    return evidence.step.net, state.fidelity.estimate, mitigated.estimate
