"""A run folder whose circuits wait for counts, with the files to take to the machine."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import sha256, write_atomically, write_document
from qaop_qasm._base.progress import notes, working
from qaop_qasm._exchange.bit_order import KNOWN_ANSWER, KNOWN_ANSWER_SHOTS, known_answer_circuit
from qaop_qasm._exchange.matching import gates_digest, marking_comment
from qaop_qasm._qasm.circuits import operations_of
from qaop_qasm._qasm.flat import check_expressible_in_version_2, flat_text, is_flat
from qaop_qasm._qasm.program import QasmVersion
from qaop_qasm._qasm.render import render_file
from qaop_qasm._run.design.circuits import Circuit
from qaop_qasm._run.execution.session import Session
from qaop_qasm._run.execution.simulation import simulate_pending
from qaop_qasm._run.folder.imports import EXPORT, ExportedCircuit, Imports
from qaop_qasm._run.folder.records import RunDocument
from qaop_qasm._run.folder.status import RunStatus
from qaop_qasm._run.folder.store import (
    TargetStore,
    check_free,
    creating,
    find_head,
    locked,
    target_stores,
)
from qaop_qasm._run.planning.prepare import PreparedRun, prepare_run, write_run
from qaop_qasm._run.planning.request import Request, check_same_run
from qaop_qasm._targets.compilation.compiled import header_of
from qaop_qasm._targets.compilation.measurements import split_measurements
from qaop_qasm._targets.machine import Machine

_MARK_DIGITS = 12


def export_run(request: Request, folder: Path, qasm: object = 3) -> RunStatus:
    """Write the folder and run its twins. If it holds this export already, only finish those."""
    (machine,) = request.targets
    assert isinstance(machine, Machine), "only a machine's circuits are exported"
    if qasm not in (2, 3):
        raise QaopError(f"--qasm must be 2 or 3, not {qasm!r}.")
    if request.options.feedback:
        raise QaopError(
            "--feedback builds each round from the counts of the one before, and an export has "
            "only one round. Leave it out; --chain fused makes all the iterations in one circuit."
        )
    if request.options.shots == "budget":
        raise QaopError(
            "--shots budget spends up to a cap on the cost, and qaop cannot enforce a cap on jobs "
            "that it does not send. Give --precision or a number of --shots."
        )
    check_free(folder, EXPORT)
    ledger = Imports(like=machine.like.name if machine.like else None, qasm=2 if qasm == 2 else 3)
    if find_head(folder) is None:
        run = prepare_run(request, predict=machine.has_noise_model)
        # Ours only guide qaop's compiler, and Cirq cannot read one.
        keep_barriers = request.programs.problem is None
        files = dict(_exported(machine, _circuits(run), ledger.qasm, keep_barriers))
        with locked(folder):
            if find_head(folder) is None:
                _write(run, folder, ledger, files)
                _warn_if_planned_without_noise(request, machine)
    _check_same_export(request, folder, ledger)
    session = Session(folder, [machine])
    simulate_pending(session)
    return session.status()


def _check_same_export(request: Request, folder: Path, asked: Imports) -> None:
    if head := find_head(folder):
        check_same_run(request, head, folder)
    stored = target_stores(folder)[0].imports()
    if (stored.like, stored.qasm) != (asked.like, asked.qasm):
        raise QaopError(
            f"{folder} holds an export with another --target or --qasm. Choose another folder "
            "with -o."
        )


def _warn_if_planned_without_noise(request: Request, machine: Machine) -> None:
    if not machine.has_noise_model and request.options.planned_by:
        notes.warning(
            "These shots would be enough without noise, and a real machine needs more. Add "
            "--target for a noise model, or give a number of --shots."
        )


def _circuits(run: PreparedRun) -> list[Circuit]:
    entry = run.targets[run.record.targets[0]]
    return [circuit for group in entry.groups for circuit in group.circuits]


def _exported(
    machine: Machine, circuits: list[Circuit], version: QasmVersion, keep_barriers: bool
) -> Iterator[tuple[str, tuple[ExportedCircuit, str]]]:
    """By name, each file's record and text. The known-answer circuit comes first."""
    circuits = [*_known_answer(machine, circuits), *circuits]
    digits = len(str(len(circuits)))
    with working("Writing the circuits", len(circuits)) as advance:
        for number, circuit in enumerate(circuits, 1):
            native, mark = machine.read(circuit.text), sha256(circuit.text)[:_MARK_DIGITS]
            text = marking_comment(circuit.id, mark) + circuit.text
            if version == 2:
                check_expressible_in_version_2(native, "The program")
            if version == 2 or (machine.like is None and is_flat(native)):
                text = flat_text(
                    (s for s in operations_of(native) if keep_barriers or s.name != "barrier"),
                    version,
                    qubit_count=native.num_qubits,
                    bit_count=native.num_clbits,
                    header=header_of(text).rstrip(),
                )
            record = ExportedCircuit(
                name=circuit.id,
                file=f"{number:0{digits}}-{circuit.id}.qasm",
                shots=circuit.shots,
                width=native.num_clbits,
                measured=split_measurements(native)[1],
                mark=mark,
                gates=gates_digest(text),
            )
            yield circuit.id, (record, text)
            advance()


def _known_answer(machine: Machine, others: list[Circuit]) -> Iterator[Circuit]:
    readouts = [split_measurements(machine.read(each.text))[1] for each in others]
    if (circuit := known_answer_circuit(machine.device, readouts)) is None:
        return
    text = f"// Reads 1 in c[0] alone, which shows the order of the bits.\n{machine.spell(circuit)}"
    shots = KNOWN_ANSWER_SHOTS
    try:
        machine.validate([text], shots)
    except QaopError:  # A service may sell no fewer shots than the others have.
        shots = min(each.shots for each in others)
    yield Circuit(id=KNOWN_ANSWER, text=text, shots=shots, parts=())


def _write(
    run: PreparedRun, folder: Path, ledger: Imports, files: dict[str, tuple[ExportedCircuit, str]]
) -> None:
    name, latest = run.record.targets[0], RunDocument().format
    entry, exported = run.targets[name], tuple(record for record, _ in files.values())
    circuits = tuple(
        circuit.model_copy(update={"width": files[circuit.id][0].width})
        for circuit in entry.record.circuits
    )
    entry = replace(entry.but(circuits=circuits, format=latest), jobs=())
    head = run.record.model_copy(update={"format": latest})
    listed = [record.model_dump(include={"name", "file", "shots"}) for record in exported]
    readme = render_file(
        "export.md.j2", circuits=exported, ledger=ledger, device=entry.record.device
    )
    with creating(folder, head):
        for record, text in files.values():
            write_atomically(folder / EXPORT / record.file, text)
        write_atomically(folder / EXPORT / "circuits.json", _json({"circuits": listed}))
        write_atomically(folder / EXPORT / "README.md", readme)
        stored = ledger.model_copy(update={"exported": exported})
        write_document(TargetStore(folder, name).imports_file, stored)
        write_run(replace(run, record=head, targets=run.targets | {name: entry}), folder)


def _json(value: object) -> str:
    return json.dumps(value, indent=2) + "\n"
