"""A job in the form of the SDK's Sampler: its request, and its result as counts."""

import json
import re
from collections.abc import Sequence
from itertools import product
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.qpy import QPY_VERSION
from qiskit_ibm_runtime import Executor, Sampler
from qiskit_ibm_runtime.decoders.executor.decoder import ExecutorResultDecoder
from qiskit_ibm_runtime.decoders.executor_sampler.decoder import ClientSideSamplerResultDecoder
from qiskit_ibm_runtime.executor_sampler.prepare import prepare
from qiskit_ibm_runtime.json import SERVICE_MAX_SUPPORTED_QPY_VERSION
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

from qaop_qasm._base.errors import QaopError
from qaop_qasm.protocol import (
    Counts,
    NotSubmittedError,
    ResultLostError,
    TargetOptions,
    TemporaryError,
)

from .account import Account
from .rules import twirling_split
from .transport import Transport

_REGISTER = "c"
# Refusals that come before a job is made. A time-out proves nothing, nor does a conflict,
# unless it is the one over the instance's limit.
_REFUSALS = (400, 401, 402, 403, 404, 405, 413, 415, 422, 429)
_OVER_LIMIT = re.compile(r"usage|limit|quota", re.IGNORECASE)
_RESETS = "resets qubits"


class JobRequest:
    """Circuits on a device, each for the same shots."""

    def __init__(
        self,
        account: Account,
        backend: Any,
        circuits: Sequence[QuantumCircuit],
        shots: int,
        choices: TargetOptions,
    ) -> None:
        self._account, self._backend, self._shots = account, backend, shots
        width = backend.configuration().n_qubits
        self._circuits = [_on_whole_device(circuit, width) for circuit in circuits]
        self._options: dict[str, Any] = {}
        if choices.dynamical_decoupling:
            self._options["dynamical_decoupling"] = {
                "enable": True,
                "sequence_type": "XpXm",
                "skip_reset_qubits": True,  # Pulses can only harm a qubit that is still in |0⟩.
            }
        if choices.twirling:
            self._circuits = list(map(_without_trailing_gates, self._circuits))
            randomizations, each = twirling_split(shots)
            self._options["twirling"] = {
                "enable_gates": True,
                "enable_measure": True,
                # Only the Paulis that commute with an rzz can twirl it.
                "group": "local_pauli" if choices.fractional_gates else "pauli",
                "num_randomizations": randomizations,
                "shots_per_randomization": each,
            }

    def check_options(self) -> None:
        """Apply the decoupling and twirling, as the SDK will, to learn early whether it can."""
        if not self._options:
            return
        for option, circuit in product(self._options, self._circuits):
            if obstacle := _obstacle(circuit, twirled=option == "twirling"):
                raise QaopError(
                    f"IBM's client cannot apply {_flag(option)} to a program that {obstacle}. "
                    f"Leave out {_flag(option)}"
                    + (", or use --chain static." if obstacle == _RESETS else ".")
                )
        with self._account.asking(self._backend._api_client):
            # Fetched first, so that a failed request is not blamed on the program.
            _ = self._backend.target
            try:
                self._prepared(self._options)
            except Exception as error:
                flags = " and ".join(map(_flag, self._options))
                reason = self._account.quoted(getattr(error, "message", error))
                raise QaopError(
                    f"IBM's client cannot apply {flags} to this program. Leave out {flags}. "
                    f"The client's own words: {reason}"
                ) from None

    def send(self, tag: str, most_seconds: int | None) -> str:
        """The new job's id. ``NotSubmittedError`` means that there is certainly no job.

        The request goes through the backend's own client, which belongs to one instance. The
        SDK's service would look the backend up again by name, and use its default instance.
        """
        client = self._backend._api_client
        with self._account.asking(client) as transport:
            try:
                program, options = self._prepared(
                    self._options | {"environment": {"job_tags": [tag]}}
                )
                reply = client.program_run(
                    program_id=Executor._PROGRAM_ID,
                    backend_name=self._backend.name,
                    params=_encoded(program, options),
                    image=options.environment.image,
                    log_level=options.environment.log_level,
                    session_id=None,
                    job_tags=[tag],
                    max_execution_time=most_seconds,
                    calibration_id=self._backend.calibration_id,
                )
                if not reply["id"]:
                    raise QaopError("IBM Quantum's reply named no job.")
                return str(reply["id"])
            except Exception as error:
                raise self._failure(error, transport) from None

    def _prepared(self, choices: dict[str, Any]) -> tuple[Any, Any]:
        """What ``Sampler.run`` would hand to the executor, and the executor's options."""
        options = Sampler(self._backend, choices).options
        program, options = prepare(self._circuits, options, self._shots, backend=self._backend)
        program._semantic_role = "sampler_v2"
        if "dynamical_decoupling" in choices:
            for item, circuit in zip(program.items, self._circuits, strict=True):
                item.circuit = _without_unused(item.circuit, circuit)
        return program, options

    def _failure(self, error: Exception, transport: Transport) -> QaopError:
        answer, reason = transport.answer, str(self._account.explain(error))
        if not transport.creating or (answer is not None and _is_refusal(answer)):
            return NotSubmittedError(reason)
        # The usual advice, to try again, must not be given here.
        return QaopError(f"{reason.partition('. ')[0].rstrip('.')} while the job was being sent.")


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _obstacle(circuit: QuantumCircuit, *, twirled: bool) -> str | None:
    """What in the circuit is known to rule out twirling, or else dynamical decoupling."""
    if circuit.has_control_flow_op():
        return "branches or loops on a measurement"
    if twirled and "reset" in circuit.count_ops():
        return _RESETS
    bits = [step.clbits[0] for step in circuit.data if step.name == "measure"]
    if twirled and len(set(bits)) < len(bits):
        return "measures into the same bit twice"
    return None


def _without_trailing_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """The client cannot twirl one-qubit gates that end a qubit's wire. They alter no reading."""
    needed, kept = set(), []
    for step in reversed(circuit.data):
        if step.is_standard_gate() and len(step.qubits) == 1 and step.qubits[0] not in needed:
            continue
        if step.name not in ("barrier", "delay"):
            needed.update(step.qubits)
        kept.append(step)
    trimmed = circuit.copy_empty_like()
    for step in reversed(kept):
        trimmed.append(step)
    return trimmed


def _encoded(program: Any, options: Any) -> dict[str, Any]:
    """The SDK's converter writes Qiskit's newest QPY, even one that the service cannot read."""
    params = QUANTUM_PROGRAM_PARAMS_CONVERTERS[Executor._SCHEMA_VERSION].encoder(program, options)
    params.quantum_program.circuits = params.quantum_program.circuits.from_python(
        [item.circuit for item in program.items],
        qpy_version=min(QPY_VERSION, SERVICE_MAX_SUPPORTED_QPY_VERSION),
    )
    return dict(params.model_dump(mode="json"))


def _without_unused(padded: QuantumCircuit, original: QuantumCircuit) -> QuantumCircuit:
    """Scheduling pads every qubit of the device, even those that the program never touches."""
    used = {qubit for step in original.data for qubit in step.qubits}
    trimmed = padded.copy_empty_like()
    for step in padded.data:
        if not used.isdisjoint(step.qubits):
            trimmed.append(step)
    return trimmed


def _is_refusal(answer: Any) -> bool:
    is_over_limit = answer.status_code == 409 and _OVER_LIMIT.search(answer.text) is not None
    return is_over_limit or answer.status_code in _REFUSALS


def _on_whole_device(circuit: QuantumCircuit, width: int) -> QuantumCircuit:
    """The form that Qiskit's transpiler gives, which the scheduling passes require."""
    registers = QuantumRegister(width, "q"), ClassicalRegister(circuit.num_clbits, _REGISTER)
    return QuantumCircuit(*registers).compose(circuit, range(circuit.num_qubits))


def whole_result(job: str, text: str) -> str:
    if not text:  # HTTP 204
        raise ResultLostError(f"IBM has no result for job {job}, which has ended.")
    try:
        json.loads(text)
    except ValueError:
        raise TemporaryError(f"The result of job {job} arrived incomplete. Fetch again.") from None
    return text


def counts_in(result: str, bit_counts: Sequence[int]) -> list[Counts]:
    """Counts with any twirling undone, checked against the circuits and shots that were sent."""
    try:
        decoded = ClientSideSamplerResultDecoder.decode(ExecutorResultDecoder.decode(result))
        arrays = [item.data[_REGISTER] for item in decoded]
        twirling = decoded.metadata["options"]["twirling"]
        repeats = twirling["num_randomizations"] if twirling["enable_gates"] else 1
        shots = decoded.metadata["shots"] * repeats
    except Exception as error:
        # The decoders' errors share no base class.
        raise ResultLostError(
            f"IBM's result cannot be decoded ({type(error).__name__}). Fetch again, and if that "
            "fails upgrade qaop-qasm."
        ) from error
    if [(array.num_bits, array.num_shots) for array in arrays] != [(n, shots) for n in bit_counts]:
        raise ResultLostError(
            "IBM's result lacks some of the circuits, bits or shots that were sent. Fetch again."
        )
    return [dict(sorted(array.get_counts().items())) for array in arrays]
