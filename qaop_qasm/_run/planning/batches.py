"""Circuits with shots of their own, as the jobs of equal shots that ``protocol`` knows."""

import uuid
from collections.abc import Iterator, Sequence

from qaop_qasm._run.folder.ledger import Job, job_token
from qaop_qasm.protocol import Batch, RemoteTarget, Target


def validate(target: Target, programs: Sequence[str], shots: Sequence[int]) -> None:
    for group in _groups(shots):
        target.validate([programs[i] for i in group.programs], group.shots)


def first_jobs(target: Target, programs: Sequence[str], shots: Sequence[int]) -> tuple[Job, ...]:
    return tuple(
        Job(
            number=number,
            token=job_token(uuid.uuid4().hex),
            circuits=batch.programs,
            shots=batch.shots,
            estimated=target.price([programs[i] for i in batch.programs], batch.shots),
        )
        for number, batch in enumerate(_batches(target, programs, shots), 1)
    )


def _batches(target: Target, programs: Sequence[str], shots: Sequence[int]) -> Iterator[Batch]:
    for group in _groups(shots):
        if isinstance(target, RemoteTarget):
            for part in target.batches([programs[i] for i in group.programs], group.shots):
                positions = tuple(group.programs[i] for i in part.programs)
                yield Batch(programs=positions, shots=part.shots)
        else:
            yield group


def _groups(shots: Sequence[int]) -> list[Batch]:
    return [
        Batch(programs=tuple(i for i, own in enumerate(shots) if own == count), shots=count)
        for count in dict.fromkeys(shots)
    ]
