"""Circuits with shots of their own, as the jobs of equal shots that ``protocol`` knows."""

import uuid
from collections.abc import Iterator, Sequence

from qaop_qasm._run.design.circuits import Circuit
from qaop_qasm._run.folder.ledger import Job, job_token, total_cost
from qaop_qasm.protocol import Batch, Cost, RemoteTarget, Target


def validate(target: Target, circuits: Sequence[Circuit]) -> None:
    for group in _groups(circuits):
        target.validate(_texts(circuits, group), group.shots)


def first_jobs(target: Target, circuits: Sequence[Circuit]) -> tuple[Job, ...]:
    return tuple(
        Job(
            number=number,
            token=job_token(uuid.uuid4().hex),
            circuits=batch.programs,
            shots=batch.shots,
            estimated=target.price(_texts(circuits, batch), batch.shots),
        )
        for number, batch in enumerate(_batches(target, circuits), 1)
    )


def cost_of(target: Target, circuits: Sequence[Circuit]) -> Cost | None:
    return total_cost(job.estimated for job in first_jobs(target, circuits))


def _batches(target: Target, circuits: Sequence[Circuit]) -> Iterator[Batch]:
    for group in _groups(circuits):
        if isinstance(target, RemoteTarget):
            for part in target.batches(_texts(circuits, group), group.shots):
                positions = tuple(group.programs[i] for i in part.programs)
                yield Batch(programs=positions, shots=part.shots)
        else:
            yield group


def _groups(circuits: Sequence[Circuit]) -> list[Batch]:
    shots = [circuit.shots for circuit in circuits]
    return [
        Batch(programs=tuple(i for i, own in enumerate(shots) if own == count), shots=count)
        for count in dict.fromkeys(shots)
    ]


def _texts(circuits: Sequence[Circuit], batch: Batch) -> list[str]:
    return [circuits[position].text for position in batch.programs]
