"""One instance on one target, which is an ordinary run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qaop_qasm._base.errors import QaopError
from qaop_qasm._compare.build import compare_runs
from qaop_qasm._run.folder.ledger import total_cost
from qaop_qasm._run.folder.status import RunStatus, read_status
from qaop_qasm._run.folder.store import POINTS, find_head, folder_name
from qaop_qasm._sweep.grid import Coordinates
from qaop_qasm._sweep.records import Row
from qaop_qasm.protocol import Cost, Kind


@dataclass(frozen=True)
class Point:
    sweep_folder: Path
    coordinates: Coordinates
    target: str
    kind: Kind

    @property
    def place(self) -> Path:
        """The run folder, from the sweep's."""
        return POINTS / self.coordinates.folder_name / folder_name(self.target, ())

    @property
    def folder(self) -> Path:
        return self.sweep_folder / self.place


def score(point: Point, trouble: str = "") -> Row:
    """The point's row from its folder alone, with whatever kept it from going further."""
    fields: dict[str, Any] = {"state": "refused"}
    notes = [trouble]
    try:
        if (head := find_head(point.folder)) and head.command.targets == (point.target,):
            status = read_status(point.folder, {})
            fields |= _progress(status) | {"folder": point.place.as_posix()}
            notes += [target.detail for target in status.asked if target.state != "done"]
            figures, remarks = _figures(point)
            fields |= figures
            notes += remarks
    except QaopError as error:
        fields["state"] = "refused"
        notes.append(str(error))
    return Row(
        **point.coordinates._asdict(),
        target=point.target,
        kind=point.kind,
        simulated=point.kind != "hardware",
        note=" ".join(dict.fromkeys(filter(None, notes))),
        **fields,
    )


def trouble_of(status: RunStatus) -> str:
    return " ".join(target.error for target in status.asked if target.error)


def _progress(status: RunStatus) -> dict[str, Any]:
    billed = total_cost(target.billed for target in status.asked) or Cost()
    open_states = (target.state for target in status.asked if target.state != "done")
    return {
        "state": next(open_states, "unsent" if status.rounds_left else "done"),
        "billed_dollars": billed.dollars,
        "billed_qpu_seconds": billed.qpu_seconds,
    }


def _figures(point: Point) -> tuple[dict[str, Any], tuple[str, ...]]:
    result = compare_runs([point.folder]).results[0]
    if result.iteration != point.coordinates.iterations:
        # An earlier round's fidelity would pass for that of all the iterations.
        return {}, ("The last round of feedback has no counts yet.",)
    copied = (
        *("state_fidelity", "do_nothing_fidelity", "hellinger_fidelity"),
        *("acceptance", "ideal_acceptance", "shots", "accepted_shots", "step", "schmidt_number"),
    )
    return {
        "finding": result.finding.outcome if result.finding else "unmeasured",
        "verdict": result.verdict.outcome,
        "mitigated_state_fidelity": result.mitigated.state_fidelity if result.mitigated else None,
        **result.circuit.resources.model_dump(exclude={"toffolis"}),
        **{name: getattr(result, name) for name in copied},
    }, result.notes
