"""A measured distribution against the ideal one, for any program."""

from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np

from qaop_qasm._base.arrays import Floats
from qaop_qasm._compare.comparison import Bar, Distribution, Mitigated, References, Verdict
from qaop_qasm._compare.draft import ResultDraft
from qaop_qasm._compare.state import MOST_MITIGATED_QUBITS
from qaop_qasm._compare.verdict import against_uniform_noise
from qaop_qasm._run.analysis.distances import (
    against_uniform,
    corrected_hellinger,
    estimate_distances,
)
from qaop_qasm._run.analysis.interval import Interval, proportion
from qaop_qasm._run.analysis.readout import measured_readout
from qaop_qasm._run.data.counts import ExperimentCounts, UnavailableError
from qaop_qasm._run.data.tally import MIN_ACCEPTED, tally
from qaop_qasm._run.design.reference import AcceptanceRule, program_bits
from qaop_qasm._run.folder.results import StoredRun, TargetResult

_MOST_BARS = 1024


def add_distances(
    draft: ResultDraft,
    ideal: Floats,
    counts: Floats,
    width: int,
    *,
    do_nothing: float | None = None,
    ideal_shots: int | None = None,
) -> tuple[Interval, float]:
    """Add the figures for ``width`` bits; returns the Hellinger fidelity and uniform noise's."""
    distances = estimate_distances(ideal, counts, ideal_shots)
    uniform = min(1.0, float(np.sqrt(ideal).sum() ** 2 * 0.5**width))
    normalized = against_uniform(distances.hellinger, uniform)
    if normalized is None:
        draft.note(
            "The ideal distribution is all but uniform, so counts cannot tell it from noise."
        )
    draft.add(
        hellinger_fidelity=distances.hellinger,
        hellinger_references=References(
            uniform_noise=uniform, do_nothing=do_nothing, shot_limit=distances.best_hellinger
        ),
        normalized_fidelity=normalized,
        total_variation=distances.total_variation,
    )
    return distances.hellinger, uniform


def listed_outcomes(
    ideal: Floats, counts: Floats, labels: Callable[[int], Mapping[str, object]]
) -> Distribution:
    """The largest outcomes, in their given order. ``labels`` names the one at each position."""
    shots = counts.sum()
    largest = np.argsort(-np.maximum(ideal, counts / shots), kind="stable")[:_MOST_BARS]
    bars = tuple(
        Bar.model_validate(
            {"ideal": ideal[i], "measured": proportion(counts[i], shots), **labels(int(i))}
        )
        for i in np.sort(largest)
    )
    return Distribution(bars=bars, left_out=len(ideal) - len(bars))


def assess_distribution(result: TargetResult, reference: StoredRun) -> ResultDraft:
    """A module other than the iteration, or a user's own program, with no shot rejected."""
    draft, ideal, ideal_shots = ResultDraft(), reference.ideal, reference.ideal_shots
    try:
        counts = _without_checks(result.counts)
        if not ideal:
            raise UnavailableError("No simulator has given this program's ideal distribution.")
        if result.counts.passing_shots < MIN_ACCEPTED:
            raise UnavailableError(
                f"A distribution takes at least {MIN_ACCEPTED} shots, and there are "
                f"{result.counts.passing_shots}. Run again with more --shots."
            )
    except UnavailableError as reason:
        draft.note(str(reason))
        text = f"No verdict. {reason}"
        draft.add(verdict=Verdict(outcome="unmeasured", baseline="uniform noise", text=text))
        return draft

    if ideal_shots:
        draft.note(f"The ideal distribution is an estimate, from {ideal_shots:,} simulated shots.")
    outcomes = sorted(ideal.keys() | counts.keys())
    expected, seen = (np.array([d.get(key, 0.0) for key in outcomes]) for d in (ideal, counts))
    # Both distances are the same whichever of the impossible outcomes a shot falls on.
    possible = expected > 0
    hellinger, uniform = add_distances(
        draft,
        np.append(expected[possible], 0),
        np.append(seen[possible], seen[~possible].sum()),
        len(program_bits(result.bits)),
        ideal_shots=ideal_shots,
    )
    draft.add(
        verdict=against_uniform_noise(hellinger, uniform),
        distribution=listed_outcomes(expected, seen, lambda i: {"outcome": outcomes[i]}),
    )
    with draft.attempt():
        draft.add(mitigated=_mitigated(result, ideal, ideal_shots))
    return draft


def _without_checks(measured: ExperimentCounts) -> Counter[str]:
    """Keyed like the ideal distribution. The checks' bits come after the program's own."""
    counts: Counter[str] = Counter()
    for key, shots in measured.plain_counts().items():
        counts[key[len(measured.checked) :]] += shots
    return +counts


def _mitigated(
    result: TargetResult, ideal: Mapping[str, float], ideal_shots: int | None
) -> Mitigated | None:
    bits = program_bits(result.bits)
    readout, rule = measured_readout(result.counts, bits), AcceptanceRule(bits, {})
    if readout is None:
        return None
    if len(bits) > MOST_MITIGATED_QUBITS:
        raise UnavailableError(f"Readout is not mitigated on over {MOST_MITIGATED_QUBITS} bits.")
    expected, seen = tally(ideal, rule).accepted, tally(result.counts.plain_counts(), rule)
    return Mitigated(hellinger_fidelity=corrected_hellinger(expected, seen, readout, ideal_shots))
