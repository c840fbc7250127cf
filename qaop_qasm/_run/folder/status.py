"""Where each target of a run stands, from the folder alone."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from pydantic import computed_field

from qaop_qasm._base.files import Record, read_document
from qaop_qasm._data.table import listed
from qaop_qasm._run.folder.ledger import Job, Stage, total_cost
from qaop_qasm._run.folder.records import FeedbackRecord, RunRecord
from qaop_qasm._run.folder.store import RUN, TargetStore, chain_folders, read_head, run_folders
from qaop_qasm.protocol import Cost, Kind

# A target is in the state of whichever of its jobs comes first here.
_PRECEDENCE: tuple[Stage, ...] = (
    "unknown",
    "failed",
    "unsent",
    "cancelled",
    "running",
    "queued",
    "ready",
    "done",
)

_MOST_NAMED = 40

TargetState = Stage | Literal["waiting"]
"""``waiting`` is for counts that are still to be imported."""

Troubles = Mapping[Path, str]


class TargetInRound(Record):
    """A target, and its round if there is feedback."""

    target: str
    round: int | None
    kind: Kind

    @property
    def label(self) -> str:
        return self.target + (f" in round {self.round}" if self.round else "")


class TargetStatus(TargetInRound):
    """One target of a run, or of a round of feedback.

    Attributes:
        error: What kept this command from asking the service or from going on.
        in_flight: Whether the service holds a job whose results are still to come.
        missing: The exported circuits of which no counts have been imported.
    """

    remote: bool
    twin_of: str | None
    state: TargetState
    detail: str
    error: str | None
    in_flight: bool
    shots: int
    shots_fetched: int
    jobs: tuple[str, ...]
    billed: Cost | None
    missing: tuple[str, ...] = ()


class RunStatus(Record):
    """A run as the last command left it. ``rounds_left`` counts those not yet started."""

    folder: Path
    targets: tuple[TargetStatus, ...]
    rounds_left: int = 0

    @property
    def asked(self) -> tuple[TargetStatus, ...]:
        """The targets that are not twins. They alone decide whether a run succeeded."""
        return tuple(target for target in self.targets if target.twin_of is None)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def finished(self) -> bool:
        return not self.rounds_left and all(target.state == "done" for target in self.asked)

    @property
    def stuck(self) -> bool:
        """Whether something will not finish unless the user acts."""
        return any(
            target.error or target.state in ("unknown", "failed", "unsent", "cancelled")
            for target in self.asked
        )


def leading_job(jobs: Sequence[Job]) -> Job:
    """The job whose state and detail speak for its target."""
    current = [job for job in jobs if job.in_flight or not job.replaced]
    return min(current, key=lambda job: _PRECEDENCE.index(job.state))


def state_and_detail(store: TargetStore) -> tuple[TargetState, str]:
    """The target's state, and the words that go with it."""
    if store.record.kind != "imported":
        leading = leading_job(store.jobs())
        return leading.state, leading.detail
    missing = _missing(store)
    return (
        ("waiting", f"No counts yet of {listed(missing, _MOST_NAMED)}.")
        if missing
        else ("done", "")
    )


def _missing(store: TargetStore) -> tuple[str, ...]:
    ledger, needed = store.imports(), {circuit.id for circuit in store.record.circuits}
    needed -= {each.circuit for file in ledger.files for each in file.counted}
    return tuple(circuit.name for circuit in ledger.exported if circuit.name in needed)


def read_status(folder: Path, troubles: Troubles) -> RunStatus:
    """The stored status, with this command's troubles, which are keyed by target folder."""
    targets = []
    for path in run_folders(folder):
        record = read_document(path / RUN, RunRecord)
        number = record.round.number if record.round else None
        targets += [_status(TargetStore(path, name), number, troubles) for name in record.targets]
    head, left = read_head(folder), 0
    if isinstance(head, FeedbackRecord):
        left = sum(head.rounds - len(chain_folders(folder, c)) for c in head.chains.values())
    return RunStatus(folder=folder, targets=tuple(targets), rounds_left=left)


def _status(store: TargetStore, number: int | None, troubles: Troubles) -> TargetStatus:
    record, jobs = store.record, store.jobs()
    state, detail = state_and_detail(store)
    shots = sum(job.shots * len(job.circuits) for job in jobs if job.replaces is None)
    counts = [counts for job in jobs for counts in store.results(job).counts.values()]
    if record.kind == "imported":
        shots = sum(circuit.shots for circuit in record.circuits)
        counts = [circuit.counts or {} for circuit in store.fetched()]
    return TargetStatus(
        target=record.name,
        round=number,
        kind=record.kind,
        remote=record.remote,
        twin_of=record.twin_of,
        state=state,
        detail=detail,
        error=troubles.get(store.path),
        in_flight=any(job.in_flight for job in jobs),
        shots=shots,
        shots_fetched=sum(sum(each.values()) for each in counts),
        jobs=tuple(job.id for job in jobs if job.id),
        billed=total_cost(job.billed for job in jobs),
        missing=_missing(store),
    )
