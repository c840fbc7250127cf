"""The devices of the IBM stand-in. They use the SDK and Aer, and nothing from the product."""

import json
import math
from functools import cache, cached_property
from importlib.resources import files

import numpy as np
from ibm_quantum_schemas.common import CompressedTensorModel
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS
from qiskit_ibm_runtime.utils.backend_converter import convert_to_target
from qiskit_ibm_runtime.utils.backend_decoder import (
    configuration_from_server_data,
    properties_from_server_data,
)
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

_MAX_EXECUTIONS = 10_000_000


class StandInDevice:
    """A test may alter ``configuration`` and ``properties`` before the first job.

    Attributes:
        shot_seconds: What each shot is billed, whatever its circuit.
    """

    def __init__(self, city):
        self.city = city
        self.shot_seconds = 0.00026

    @cached_property
    def configuration(self):
        configuration = self._document("conf") | {"backend_name": f"ibm_{self.city}"}
        # A live device lists its fractional gates; a fake has only their calibrations.
        for name in ("rx", "rzz"):
            places = [gate["qubits"] for gate in self.properties["gates"] if gate["gate"] == name]
            if places:
                configuration["basis_gates"].append(name)
                configuration["supported_instructions"].append(name)
                gate = {"name": name, "parameters": ["theta"], "qasm_def": None}
                configuration["gates"].append(gate | {"coupling_map": places})
        return configuration

    @cached_property
    def properties(self):
        return self._document("props")

    def summary(self):
        configuration = self.configuration
        return {
            "name": configuration["backend_name"],
            "qubits": configuration["n_qubits"],
            "processor_type": configuration["processor_type"],
        }

    def break_qubit(self, label):
        date = self.properties["last_update_date"]
        reading = {"date": date, "name": "operational", "unit": "", "value": 0}
        self.properties["qubits"][label].append(reading)

    def objection(self, program):
        """Why the service would fail this job, if it would."""
        if executions(program) > _MAX_EXECUTIONS:
            return "The job exceeds the limit on executions"
        for item in program.items:
            if reason := is_isa_circuit(item.circuit, self._target):
                return reason
            if "measure" not in item.circuit.count_ops():
                return "A circuit has no measurement"
        return None

    @cached_property
    def _target(self):
        return _sdk_target(json.dumps(self.configuration), json.dumps(self.properties))

    def _document(self, kind):
        folder = files("qiskit_ibm_runtime") / "fake_provider" / "backends" / self.city
        return json.loads((folder / f"{kind}_{self.city}.json").read_bytes())


@cache
def _sdk_target(configuration, properties):
    """Shared by the tests that leave a device as it is: a Heron's takes a third of a second."""
    return convert_to_target(
        configuration_from_server_data(json.loads(configuration), "", None),
        properties_from_server_data(json.loads(properties), None),
    )


def decoded_program(params):
    converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS[params["schema_version"]]
    return converter.decoder(converter.model.model_validate(params))[0]


def executions(program):
    return program.shots * sum(math.prod(item.shape) for item in program.items)


def result_of(program, request, seed):
    """The executor's reply, from a noiseless simulation of the circuits that were received."""
    generator = np.random.default_rng(seed)
    data = []
    for item in program.items:
        arrays = _item_result(item, program.shots, generator)
        tensors = {name: CompressedTensorModel.from_numpy(array) for name, array in arrays.items()}
        results = {name: tensor.model_dump(mode="json") for name, tensor in tensors.items()}
        data.append({"results": results, "metadata": {}})
    sent = request["params"]["quantum_program"]
    echoed = {name: sent[name] for name in ("passthrough_data", "semantic_role")}
    return {"schema_version": "v2.0", "data": data, "metadata": {"chunk_timing": []}} | echoed


def _item_result(item, shots, generator):
    circuit = _compact(item.circuit)
    if not hasattr(item, "samplex"):
        return _shots([circuit], (), shots, generator)
    item.samplex.finalize()
    drawn = dict(item.samplex.sample(item.samplex_arguments, item.shape[0], rng=generator))
    twirled = [circuit.assign_parameters(row.tolist()) for row in drawn.pop("parameter_values")]
    return drawn | _shots(twirled, item.shape, shots, generator)


def _compact(circuit):
    steps = [step for step in circuit.data if step.name not in ("delay", "barrier")]
    used = list(dict.fromkeys(qubit for step in steps for qubit in step.qubits))
    compact = QuantumCircuit(used, circuit.clbits, *circuit.cregs)
    for step in steps:
        compact.append(step)
    return compact


def _shots(circuits, shape, shots, generator):
    seed = int(generator.integers(2**62))
    result = AerSimulator().run(circuits, shots=shots, memory=True, seed_simulator=seed).result()
    rows = np.array([[int(s, 16) for s in one.data.memory] for one in result.results])
    return {
        register.name: np.stack(
            [rows >> circuits[0].find_bit(bit).index & 1 for bit in register], axis=-1
        )
        .reshape(*shape, shots, len(register))
        .astype(bool)
        for register in circuits[0].cregs
    }
