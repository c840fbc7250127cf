"""The Braket stand-in's devices: their properties, what they reject, and what they compute.

Topologies and error rates are invented. Nothing here uses the product's reader or simulators.
"""

import math
import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

PROGRAM = "braket.ir.openqasm.program"
PROGRAM_SET = "braket.ir.openqasm.program_set"

_X, _Y, _Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
_CALL = re.compile(r"(\w+)(?:\(([^)]*)\))? (.+)")


def _turn(axis, angle):
    return math.cos(angle / 2) * np.eye(len(axis)) - 1j * math.sin(angle / 2) * axis


def _equator(phase):
    return math.cos(phase) * _X + math.sin(phase) * _Y


_MATRICES = {
    "rx": lambda angle: _turn(_X, angle),
    "ry": lambda angle: _turn(_Y, angle),
    "rz": lambda angle: _turn(_Z, angle),
    "prx": lambda angle, phase: _turn(_equator(phase), angle),
    "gpi": _equator,
    "gpi2": lambda phase: _turn(_equator(phase), math.pi / 2),
    "cz": lambda: np.diag([1, 1, 1, -1]),
    "xx": lambda angle: _turn(np.kron(_X, _X), angle),
    "zz": lambda angle: _turn(np.kron(_Z, _Z), angle),
}


class Rejected(Exception):
    """Braket would answer with a ValidationException."""


def header(name, version="1"):
    return {"braketSchemaHeader": {"name": name, "version": version}}


@dataclass
class StandInDevice:
    vendor: str
    name: str
    region: str
    labels: list
    native: tuple
    supported: tuple
    shots: tuple
    price: float
    edges: list | None = None
    dead_edges: tuple = ()
    total_shots: int | None = None
    most_gates: float = math.inf
    status: str = "ONLINE"

    @property
    def simulator(self):
        return self.vendor == "Amazon"

    @property
    def arn(self):
        kind = "quantum-simulator" if self.simulator else "qpu"
        name = self.name.lower() if self.simulator else self.name
        return f"arn:aws:braket:{self.region}::device/{kind}/{self.vendor.lower()}/{name}"

    def capabilities(self, url):
        family = "simulators.gate_model_simulator"
        if not self.simulator:
            family = "{0}.{0}".format(self.vendor.lower())
        version = "2" if self.vendor == "Rigetti" else "1"
        document = header(f"braket.device_schema.{family}_device_capabilities", version) | {
            "service": {
                "executionWindows": [],
                "shotsRange": self.shots,
                "deviceCost": {"price": self.price, "unit": "minute" if self.simulator else "shot"},
                "updatedAt": "2026-01-15T08:00:00+00:00",
            },
            "action": self._actions(),
            "deviceParameters": {},
            "paradigm": {"qubitCount": len(self.labels)},
        }
        if self.simulator:
            return document
        pairs = list(combinations(self.labels, 2)) if self.edges is None else self.edges
        graph = {
            str(q): [str(sum(pair) - q) for pair in pairs if q in pair]
            for q in (() if self.vendor == "AQT" else self.labels)
        }
        document["paradigm"] |= {
            "connectivity": {"fullyConnected": self.edges is None, "connectivityGraph": graph},
            "nativeGateSet": [g.upper() if self.vendor == "IonQ" else g for g in self.native],
        }
        document["standardized"] = self._calibration()
        if self.vendor == "IonQ":
            document["provider"] = {"fidelity": {"1Q": {"mean": 0.9998}}, "timing": {}}
        if self.vendor == "Rigetti":
            document["pulse"] = {
                "supportedQhpTemplateWaveforms": {},
                "ports": {},
                "supportedFunctions": {},
                "nativeGateCalibrationsRef": f"{url}/pulses?X-Amz-Signature=stand-in-signature",
            }
        return document

    def accept(self, source):
        """The gates and the measured qubits, in order of bit, of a program that it would take."""
        code = re.sub(r"//.*", "", source)
        box = re.search(r"#pragma braket verbatim\s+box\s*\{([^}]*)\}", code)
        inside = _statements(box[1]) if box else []
        outside = _statements(code.replace(box[0], "") if box else code)
        if not outside or not re.fullmatch(r"OPENQASM 3(\.0)?", outside.pop(0)):
            raise Rejected("The program does not start with a version")
        if box and (self.simulator or not inside):
            raise Rejected("The verbatim box is empty, or the device takes none")
        sizes, bits, gates = {}, {}, [self._gate(line, None) for line in inside]
        for line in outside:
            if found := re.fullmatch(r"(qubit|bit)\[(\d+)\] \w+", line):
                if found[1] in sizes:
                    raise Rejected(f"Only one {found[1]} register is allowed")
                sizes[found[1]] = int(found[2])
            elif found := re.fullmatch(r"\w+\[(\d+)\] = measure (.+)", line):
                if int(found[1]) >= sizes.get("bit", 0):
                    raise Rejected(f"No such bit: {line}")
                bits[int(found[1])] = self._qubit(found[2], None if box else sizes.get("qubit", 0))
            elif box or bits:
                raise Rejected(f"A gate is outside the box or after a measurement: {line}")
            else:
                gates.append(self._gate(line, sizes.get("qubit", 0)))
        used = sorted({qubit for _, qubits in gates for qubit in qubits})
        measured = [bits[bit] for bit in sorted(bits)] or used
        if len(gates) > self.most_gates or sizes.get("qubit", 0) > len(self.labels):
            raise Rejected("The program is too large")
        if len(set(measured)) < len(measured):
            raise Rejected("A qubit is measured twice")
        if self.simulator and not used == sorted(measured) == list(range(len(used))):
            raise Rejected("Qubits must be contiguous, and all measured")
        return gates, measured

    def _gate(self, line, register):
        found = _CALL.fullmatch(line)
        if not found or found[1] not in (self.native if register is None else self.supported):
            raise Rejected(f"Unsupported statement: {line}")
        qubits = [self._qubit(word.strip(), register) for word in found[3].split(",")]
        if found[1] == "barrier":
            return np.eye(2 ** len(qubits)), qubits
        try:
            angles = [float(word) for word in found[2].split(",")] if found[2] else []
            matrix = _MATRICES[found[1]](*angles)
        except (ValueError, TypeError) as error:
            raise Rejected(f"Bad angles: {line}") from error
        if len(matrix) != 2 ** len(set(qubits)):
            raise Rejected(f"Wrong number of qubits: {line}")
        if register is None:
            if len(qubits) == 2 and self.edges and tuple(sorted(qubits)) not in self.edges:
                raise Rejected(f"The qubits are not connected: {line}")
            if found[1] == "rx" and abs(angles[0]) not in (math.pi / 2, math.pi):
                raise Rejected(f"Unsupported angle: {line}")
            if found[1] in ("xx", "zz") and not 0 <= angles[0] <= math.pi / 2:
                raise Rejected(f"Angle out of range: {line}")
        return matrix, qubits

    def _qubit(self, word, register):
        found = re.fullmatch(r"\$(\d+)" if register is None else r"\w+\[(\d+)\]", word)
        if not found or int(found[1]) not in (self.labels if register is None else range(register)):
            raise Rejected(f"No such qubit: {word}")
        return int(found[1])

    def _actions(self):
        pragmas = {"SV1": [], "DM1": ["braket_noise_bit_flip"]}.get(self.name, ["verbatim"])
        program = {
            "supportedOperations": self.supported,
            "supportedPragmas": pragmas,
            "supportedResultTypes": [],
            "requiresAllQubitsMeasurement": self.simulator,
            "requiresContiguousQubitIndices": self.simulator,
        }
        actions = {PROGRAM: program}
        if self.total_shots:
            actions[PROGRAM_SET] = {
                "maximumExecutables": 100,
                "maximumTotalShots": self.total_shots,
            }
        return {name: {"version": ["1"], "actionType": name} | a for name, a in actions.items()}

    def _calibration(self):
        schema = "braket.device_schema.standardized_gate_model_qpu_device_properties"
        if self.edges is None:
            overall = {"readoutFidelity": 0.996, "twoQubitGateFidelity": 0.99}
            if self.vendor == "AQT":
                overall["singleQubitFidelity"] = 0.9996
            return header(schema, "3") | {
                name: [{"fidelity": value, "unit": "fraction"}] for name, value in overall.items()
            }
        lifetime = {"value": 3e-5, "unit": "S"}
        qubits = {
            str(q): {
                "T1": lifetime,
                "T2": lifetime,
                "oneQubitFidelity": [
                    _figure("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", 0.9995 - q % 3 * 2e-4),
                    _figure("READOUT", 0.99 - q % 4 * 3e-3),
                ],
            }
            for q in self.labels
        }
        edges = {}
        for a, b in self.edges:
            fidelity = 0.5 if (a, b) in self.dead_edges else 0.997 - (a + b) % 5 * 1e-3
            figure = _figure("INTERLEAVED_RANDOMIZED_BENCHMARKING", fidelity) | {"gateName": "CZ"}
            edges[f"{a}-{b}"] = {"twoQubitGateFidelity": [figure]}
        return header(schema) | {"oneQubitProperties": qubits, "twoQubitProperties": edges}


def run(gates, measured, shots, generator):
    """Noiseless shots: a row for each, and a column for each measured qubit."""
    qubits = sorted({*measured, *(qubit for _, wires in gates for qubit in wires)})
    state = np.zeros([2] * len(qubits), dtype=complex)
    state.flat[0] = 1
    for matrix, wires in gates:
        axes, front = [qubits.index(qubit) for qubit in wires], range(len(wires))
        moved = np.moveaxis(state, axes, front)
        state = np.moveaxis(
            (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape), front, axes
        )
    drawn = generator.choice(state.size, shots, p=np.abs(state.ravel()) ** 2)
    values = np.unravel_index(drawn, state.shape)
    return np.column_stack([values[qubits.index(qubit)] for qubit in measured]).tolist()


def stand_in_devices():
    """By short name. Each call makes new ones, so that a test can alter them."""
    rotations = ("rx", "ry", "rz")
    anything = (*rotations, "cz", "xx", "zz")
    iqm = {
        "native": ("cz", "prx", "barrier"),
        "supported": (*anything, "prx", "barrier"),
        "shots": (1, 20_000),
    }
    ionq = {
        "native": ("gpi", "gpi2", "zz"),
        "supported": (*rotations, "xx", "zz"),
        "shots": (100, 5_000),
        "most_gates": 2_000,
    }
    amazon = {"native": (), "supported": anything, "shots": (0, 50_000), "price": 0.075}
    garnet, cepheus = list(range(1, 21)), [q for q in range(24) if q != 8]
    return {
        "garnet": StandInDevice(
            *("IQM", "Garnet", "eu-north-1", garnet),
            **iqm,
            price=0.00145,
            edges=_grid(garnet, 5),
            total_shots=200_000,
        ),
        "cepheus": StandInDevice(
            *("Rigetti", "Cepheus-1-108Q", "us-west-1", cepheus),
            native=("rx", "rz", "cz", "barrier"),
            supported=(*rotations, "cz", "barrier"),
            shots=(10, 50_000),
            price=0.000425,
            edges=_grid(cepheus, 6),
            dead_edges=((0, 1), (15, 16)),
            total_shots=200_000,
        ),
        "forte": StandInDevice(
            "IonQ", "Forte-Enterprise-1", "us-east-1", list(range(36)), **ionq, price=0.08
        ),
        "aria": StandInDevice(
            "IonQ", "Aria-1", "us-east-1", list(range(25)), **ionq, price=0.03, status="RETIRED"
        ),
        "ibex": StandInDevice(
            *("AQT", "Ibex-Q1", "eu-north-1", list(range(12))),
            native=("prx", "xx", "rz"),
            supported=(*anything, "prx"),
            shots=(1, 2_000),
            price=0.0235,
            total_shots=10_000,
        ),
        "sv1": StandInDevice("Amazon", "SV1", "", list(range(34)), **amazon),
        "dm1": StandInDevice("Amazon", "DM1", "", list(range(17)), **amazon),
    }


def _grid(labels, width):
    across = [(q, q + 1) for q in labels if (q - labels[0] + 1) % width]
    return [(a, b) for a, b in across + [(q, q + width) for q in labels] if b in labels]


def _figure(kind, fidelity):
    return {"fidelityType": {"name": kind}, "fidelity": fidelity}


def _statements(code):
    return [line.strip() for line in code.split(";") if line.strip()]
