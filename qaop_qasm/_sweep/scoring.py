"""A point's row, from its folder alone."""

from collections.abc import Iterator, Sequence
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._compare.build import compare_loaded
from qaop_qasm._compare.comparison import ComparisonRecord, Instance, Result
from qaop_qasm._problem.stopping import is_lowered
from qaop_qasm._run.folder.ledger import total_cost
from qaop_qasm._run.folder.reading import read_runs
from qaop_qasm._run.folder.results import StoredRun
from qaop_qasm._run.folder.status import RunStatus, read_status
from qaop_qasm._run.folder.store import find_head
from qaop_qasm._sweep.point import Point
from qaop_qasm._sweep.records import Row
from qaop_qasm.protocol import Cost

_COPIED = (
    *("state_fidelity", "do_nothing_fidelity", "hellinger_fidelity"),
    *("acceptance", "ideal_acceptance", "shots", "accepted_shots", "step", "schmidt_number"),
    "control_shots",
)


def score(point: Point, trouble: str = "") -> Row:
    """The row, with whatever kept the point from going further."""
    return score_in_full(point, trouble)[0]


def score_in_full(
    point: Point, trouble: str = ""
) -> tuple[Row, ComparisonRecord | None, Sequence[StoredRun]]:
    """The same, with the comparison behind it and the rounds behind that, if there are any."""
    fields: dict[str, Any] = {"state": "refused"}
    notes, comparison = [trouble], None
    runs: Sequence[StoredRun] = ()
    try:
        if (head := find_head(point.folder)) and head.command.targets == (point.target,):
            status = read_status(point.folder, {})
            fields |= _progress(status) | {"folder": point.place.as_posix()}
            notes += [target.detail for target in status.asked if target.state != "done"]
            runs = read_runs(point.folder)
            comparison = compare_loaded({point.folder: runs})
            figures, remarks = _figures(point, comparison, runs)
            fields |= figures
            notes += remarks
    except QaopError as error:
        fields["state"] = "refused"
        notes.append(str(error))
    note = " ".join(dict.fromkeys(filter(None, notes)))
    return Row(**_identity(point), note=note, **fields), comparison, runs


def trouble_of(status: RunStatus) -> str:
    return " ".join(target.error for target in status.asked if target.error)


def _identity(point: Point) -> dict[str, Any]:
    where = {"target": point.target, "kind": point.kind, "simulated": point.kind != "hardware"}
    return point.coordinates._asdict() | where


def _progress(status: RunStatus) -> dict[str, Any]:
    billed = total_cost(target.billed for target in status.asked) or Cost()
    open_states = (target.state for target in status.asked if target.state != "done")
    return {
        "state": next(open_states, "unsent" if status.rounds_left else "done"),
        "billed_dollars": billed.dollars,
        "billed_qpu_seconds": billed.qpu_seconds,
    }


def _figures(
    point: Point, comparison: ComparisonRecord, runs: Sequence[StoredRun]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    (result, *twins), instance = comparison.results, comparison.instance
    if instance is None:
        raise QaopError(f"{point.folder} holds a run of {comparison.program}, not the iteration.")
    iterations = instance.options.iterations
    fields = _classical(instance, iterations) | _dates(runs[-1])
    if runs[0].feedback:
        earlier = tuple(_earlier_rounds(point, result, instance, runs))
        fields |= {"round": iterations, "rounds": iterations, "earlier_rounds": earlier}
    if result.iteration != iterations:
        # An earlier round's fidelity would pass for that of all the iterations.
        return fields, ("The last round of feedback has no counts yet.",)
    if model := next((twin for twin in twins if twin.kind == "noisy simulator"), None):
        fields |= {"model_step": model.step, "model_state_fidelity": model.state_fidelity}
    if result.beta:
        fields |= {"beta": result.beta, "objective": result.steps[-1].objective}
    return {
        "finding": result.finding.outcome if result.finding else "unmeasured",
        "verdict": result.verdict.outcome,
        "mitigated_state_fidelity": result.mitigated.state_fidelity if result.mitigated else None,
        **result.circuit.resources.model_dump(exclude={"toffolis"}),
        **{name: getattr(result, name) for name in _COPIED},
        **fields,
    }, result.notes


def _earlier_rounds(
    point: Point, result: Result, instance: Instance, runs: Sequence[StoredRun]
) -> Iterator[Row]:
    rounds = instance.options.iterations
    for measured in result.steps:
        if (number := measured.iteration) == rounds:
            continue
        own = runs[number - 1].results[0]
        identity: dict[str, Any] = _identity(point) | {"iterations": number, "state": own.state}
        yield Row(
            **identity,
            **_classical(instance, number),
            **_dates(runs[number - 1]),
            **own.resources.model_dump(exclude={"toffolis"}),
            round=number,
            rounds=rounds,
            folder=point.place.as_posix(),
            shots=own.counts.shots,
            finding=measured.finding.outcome if measured.finding else "unmeasured",
            step=measured.step,
            state_fidelity=measured.state_fidelity,
            do_nothing_fidelity=measured.do_nothing_fidelity,
            beta=measured.beta,
            objective=measured.objective,
        )


def _classical(instance: Instance, iterations: int) -> dict[str, Any]:
    return {
        "classical_beta": instance.betas[iterations],
        "classical_objective": instance.objective[iterations],
        "start_objective": instance.objective[0],
        "lowers_objective": is_lowered(instance.objective[: iterations + 1]),
    }


def _dates(run: StoredRun) -> dict[str, Any]:
    return {"date": run.created[:10], "calibrated": run.results[0].device.calibrated}
