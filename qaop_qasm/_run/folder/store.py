"""Where things lie in a run folder, and who may write there."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from filelock import FileLock, Timeout

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import (
    read_document,
    remove_drafts,
    sha256,
    write_atomically,
    write_document,
)
from qaop_qasm._base.progress import working
from qaop_qasm._run.data.counts import CircuitCounts, summed, validated
from qaop_qasm._run.folder.imports import ImportedFile, Imports
from qaop_qasm._run.folder.ledger import Caps, Job, Jobs
from qaop_qasm._run.folder.records import (
    ExperimentRecord,
    FeedbackRecord,
    Results,
    RunRecord,
    StoredCircuit,
    TargetRecord,
)
from qaop_qasm.protocol import Counts

RUN = "run.json"
FEEDBACK = "feedback.json"
SWEEP = "sweep.json"
POINTS = Path("points")
CAPS = "caps.json"
_PORTABLE = "portable"
_UNFINISHED = ".qaop-unfinished"
_SWEEP_FILES = "sweep.*"
_LOCK = ".qaop-lock"
_ENTRIES = (
    RUN,
    FEEDBACK,
    CAPS,
    "portable.qasm",
    "problem.json",
    "problem.npz",
    "targets",
    "rounds",
)
_LOCK_SECONDS = 900


@dataclass(frozen=True)
class TargetStore:
    """One target's part of the run in ``run_folder``."""

    run_folder: Path
    folder_name: str

    @property
    def path(self) -> Path:
        return self.run_folder / "targets" / self.folder_name

    @property
    def record_file(self) -> Path:
        return self.path / "target.json"

    def compiled_file(self, experiment: ExperimentRecord) -> Path:
        if len(self.record.experiments) == 1:
            return self.path / "compiled.qasm"
        copy = f"-{experiment.replicate + 1}" if experiment.replicate else ""
        return self.path / "compiled" / f"{folder_name(experiment.program, ())}{copy}.qasm"

    @property
    def calibration_file(self) -> Path:
        return self.path / "calibration.json"

    def late_calibration_file(self, job: Job) -> Path:
        return self.path / "calibrations" / f"{job.number}.json"

    def circuit_file(self, circuit_id: str) -> Path:
        return self.path / "circuits" / f"{circuit_id}.qasm"

    def raw_file(self, job: Job) -> Path:
        return self.path / "raw" / f"{job.number}.json"

    def originals_folder(self, file: ImportedFile) -> Path:
        return self.path / "raw" / str(file.number)

    def results_file(self, source: Job | ImportedFile) -> Path:
        return self.path / "results" / f"{source.number}.json"

    @property
    def imports_file(self) -> Path:
        return self.path / "imports.json"

    def imports(self) -> Imports:
        """An imported target has these in place of jobs. For any other they are empty."""
        is_imported = self.record.kind == "imported"
        return read_document(self.imports_file, Imports) if is_imported else Imports()

    @cached_property
    def record(self) -> TargetRecord:
        return read_document(self.record_file, TargetRecord)

    def jobs(self) -> tuple[Job, ...]:
        return read_document(self.path / "jobs.json", Jobs).jobs

    def job(self, number: int) -> Job:
        return next(job for job in self.jobs() if job.number == number)

    def write_jobs(self, jobs: Iterable[Job]) -> None:
        write_document(self.path / "jobs.json", Jobs.of(jobs))

    def save(self, *changed: Job) -> None:
        """Replace the jobs that bear these numbers, and add the others, in one write."""
        self.write_jobs({job.number: job for job in (*self.jobs(), *changed)}.values())

    def update(self, job: Job, **changes: object) -> Job:
        """Write only the changes, as another job's fate may have marked this one meanwhile."""
        stored = self.job(job.number)
        if (changed := stored.but(**changes)) != stored:
            self.save(changed)
        return changed

    def circuits(self, job: Job) -> list[StoredCircuit]:
        return [self.record.circuits[position] for position in job.circuits]

    def programs(self, job: Job) -> list[str]:
        """A job's texts, exactly as they were when the run was made."""
        texts = []
        for circuit in self.circuits(job):
            texts.append(read_text(path := self.circuit_file(circuit.id)))
            if sha256(texts[-1]) != circuit.sha256:
                raise QaopError(f"{path} was changed after the run was made. Restore it.")
        return texts

    def results(self, job: Job) -> Results:
        path = self.results_file(job)
        if job.state == "done" or path.exists():
            return read_document(path, Results)
        return Results(counts={})

    def checked_counts(self, counts: Mapping[str, Mapping[str, int]]) -> dict[str, Counts]:
        """Counts by circuit id, from whatever source, if they can be those of these circuits."""
        record, checked = self.record, {}
        circuits = {circuit.id: circuit for circuit in record.circuits}
        for identifier, own in counts.items():
            try:
                if (circuit := circuits.get(identifier)) is None:
                    raise QaopError("there is no such circuit")
                width = circuit.width or record.least_width(circuit)
                checked[identifier] = validated(own, width, exact=bool(circuit.width))
            except QaopError as error:
                raise QaopError(
                    f"The counts of {record.name} in {self.run_folder} do not fit its program: "
                    f"for {identifier!r}, {error}."
                ) from None
        return checked

    def fetched(self) -> list[CircuitCounts]:
        """What all the jobs and imports have given, added up circuit by circuit."""
        results = [self.results(job) for job in self.jobs()]
        results += [read_document(self.results_file(f), Results) for f in self.imports().files]
        try:
            counts = self.checked_counts(summed(each.counts for each in results))
        except QaopError as error:
            raise QaopError(f"{error} Restore the folder from a copy.") from None
        exact: dict[str, list[dict[str, float]]] = {}
        for each in results:
            exact |= {key: [table] for key, table in each.probabilities.items()} | each.marginals
        return [
            CircuitCounts(each.parts, each.shots, counts.get(each.id), exact.get(each.id))
            for each in self.record.circuits
        ]


def read_text(path: Path) -> str:
    """A stored text, even if a copy through git or Windows has changed its line ends."""
    try:
        return path.read_bytes().decode(errors="replace").replace("\r\n", "\n")
    except OSError as error:
        raise QaopError(f"Cannot read {path}: {error.strerror or error}.") from error


def folder_name(target: str, taken: Collection[str]) -> str:
    """A name for a target's folder that every file system takes, and that is not yet in use."""
    name = stem = re.sub(r"[^a-z0-9_]+", "-", target.lower())[-60:].strip("-_") or "target"
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}-{number}"
    return name


def find_head(folder: Path) -> RunRecord | FeedbackRecord | None:
    """The top record of the run in a folder, if there is one."""
    if os.path.lexists(folder / RUN):
        return read_document(folder / RUN, RunRecord)
    if os.path.lexists(folder / FEEDBACK):
        return read_document(folder / FEEDBACK, FeedbackRecord)
    return None


def read_head(folder: Path) -> RunRecord | FeedbackRecord:
    if (head := find_head(folder)) is None:
        if os.path.lexists(folder / SWEEP):
            raise QaopError(
                f"{folder} is a sweep. Name one of the runs under its {POINTS}/, "
                f"as {POINTS}/POINT/TARGET."
            )
        raise QaopError(f"{folder} is not a run folder: it has no {RUN}. Make one with qaop run.")
    return head


def portable_file(folder: Path, record: RunRecord, program: str) -> Path:
    return folder / (f"{_PORTABLE}/{program}.qasm" if record.programs else f"{_PORTABLE}.qasm")


def read_caps(folder: Path) -> Caps:
    return read_document(folder / CAPS, Caps) if (folder / CAPS).exists() else Caps()


def round_folder(folder: Path, chain: str, number: int) -> Path:
    return folder / "rounds" / chain / str(number)


def chain_folders(folder: Path, chain: str) -> list[Path]:
    """The rounds of one target's chain that exist so far."""
    found: list[Path] = []
    while os.path.lexists((path := round_folder(folder, chain, len(found) + 1)) / RUN):
        found.append(path)
    return found


def run_folders(folder: Path) -> list[Path]:
    """The folder itself, or for feedback every round so far, chain by chain."""
    head = read_head(folder)
    if isinstance(head, RunRecord):
        return [folder]
    return [path for chain in head.chains.values() for path in chain_folders(folder, chain)]


def target_stores(folder: Path) -> list[TargetStore]:
    """Every target of every run under a folder, the reference included."""
    stores = []
    for path in run_folders(folder):
        record = read_document(path / RUN, RunRecord)
        names = dict.fromkeys((*record.targets, record.reference))
        stores += [TargetStore(path, name) for name in names if name]
    return stores


def check_free(folder: Path, *also: str) -> None:
    """Refuse a folder in which a new run would overwrite anything that is not its own."""
    if os.path.lexists(folder) and not os.path.isdir(folder):  # noqa: PTH112 (never raises)
        raise QaopError(f"{folder} is not a folder. Choose another with -o.")
    clashes = [name for name in (*_ENTRIES, *also) if os.path.lexists(folder / name)]
    # In this order, because another process removes the marker only after it writes the head.
    if clashes and not (folder / _UNFINISHED).exists() and find_head(folder) is None:
        raise QaopError(
            f"{folder} holds {clashes[0]}, which a run would overwrite. "
            "Choose another folder with -o."
        )


@contextmanager
def creating(folder: Path, head: RunRecord | FeedbackRecord) -> Iterator[None]:
    """Write the head after the files of the block, so that a run exists whole or not at all."""
    check_free(folder, *([_PORTABLE] if isinstance(head, RunRecord) and head.programs else []))
    write_atomically(folder / _UNFINISHED, "")
    yield
    write_document(folder / (RUN if isinstance(head, RunRecord) else FEEDBACK), head)
    (folder / _UNFINISHED).unlink(missing_ok=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Exclude other processes while jobs are created or changed. A kill releases the lock.

    It may also leave a half-written draft of a file, which the next holder clears away.
    """
    resolved = folder.resolve()
    if len(resolved.parents) > 2 and os.path.lexists(resolved.parents[2] / FEEDBACK):
        folder = resolved.parents[2]  # A round shares the lock of its chain.
    lock = FileLock(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with working(f"Waiting for another qaop process on {folder}"):
            lock.acquire(timeout=_LOCK_SECONDS)
    except Timeout as error:
        raise QaopError(f"Another qaop process still holds {folder}. Let it end.") from error
    except OSError as error:
        raise QaopError(
            f"Cannot write in {folder}: {error.strerror or error}. "
            "Check the path and the free space."
        ) from error
    try:
        remove_drafts(folder, (*_ENTRIES, _PORTABLE, _UNFINISHED, _SWEEP_FILES))
        yield
    finally:
        lock.release()
