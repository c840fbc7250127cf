"""Our text and our noise, judged by Braket's ``LocalEmulator``.

It is built from each profile, and from the device's real document where that is at hand.
"""

import json
import re
from functools import cache

import numpy as np
import pytest
from braket.circuits import Circuit
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from qiskit import QuantumCircuit

from qaop_qasm._targets.compilation.compiler import compile_circuit
from qaop_qasm._targets.registry import open_target
from qaop_qasm.backends._braket.capabilities import profile_of
from qaop_qasm.backends._braket.model import DeviceModel
from qaop_qasm.protocol import TargetOptions
from tests.support.braket_documents import document_of
from tests.support.braket_programs import (
    CAPTURES,
    asymmetric,
    braket_state,
    distance,
    program_giving,
)
from tests.support.shared import capture


@cache
def emulator_of(device):
    return LocalEmulator.from_json(json.dumps(document_of(device)))


@pytest.mark.parametrize("source", ["profile", "capture"])
@pytest.mark.parametrize("device", CAPTURES)
def test_the_emulator_takes_every_circuit_of_a_run_and_refuses_a_wrong_one(device, source):
    if source == "capture":
        path = capture(CAPTURES[device])
        target, emulator = open_target(path), LocalEmulator.from_json(path.read_text())
    else:
        target, emulator = open_target(f"braket:fake_{device}"), emulator_of(device)
    circuit, state = asymmetric(4, seed=len(device))
    compiled = compile_circuit("asymmetric", circuit, target)
    for text in (compiled.text, compiled.measured_in({0: "X", 1: "Y"}), compiled.calibration([1])):
        emulator.validate(Circuit.from_ir(text))
    assert distance(braket_state(compiled.text, compiled.layout["result"]), state) < 1e-9
    wrong = re.sub(r"box\{\n.*(\$\d+);", r"box{\nh \1;", program_giving("1", target))
    with pytest.raises(Exception, match="not a native gate"):
        emulator.validate(Circuit.from_ir(wrong))


def test_the_emulator_knows_a_profiles_topology():
    apart = "OPENQASM 3.0;\n#pragma braket verbatim\nbox{\ncz $1, $20;\n}\n"
    with pytest.raises(Exception, match="not connected"):
        emulator_of("garnet").validate(Circuit.from_ir(apart))


def test_a_model_without_times_has_the_emulators_noise():
    """IonQ's is the like case: it has no rz for the emulator to disturb, and symmetric readout."""
    model = DeviceModel.of(profile_of(document_of("forte")), TargetOptions())
    circuit, state = asymmetric(3, seed=2)
    compiled = compile_circuit("asymmetric", circuit, model)
    noisy = emulator_of("forte").transform(Circuit.from_ir(compiled.text))
    steps = [step for step in noisy.instructions if step.operator.name != "Measure"]
    exact = Circuit(steps).probability(compiled.layout["result"][::-1])
    theirs = LocalSimulator("braket_dm").run(exact, shots=0).result().values[0]
    ours = [p for _, p in sorted(model.probabilities([compiled.text])[0].items())]
    assert ours == pytest.approx(theirs, abs=1e-9)
    assert np.abs(ours - state.probabilities()).max() > 1e-3


@pytest.mark.parametrize("device", ["garnet", "cepheus"])
def test_the_emulator_takes_our_barriers(device):
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.barrier()
    circuit.cx(0, 1)
    circuit.measure_all()
    text = compile_circuit("mirror", circuit, open_target(f"braket:fake_{device}")).text
    assert "barrier" in text
    emulator_of(device).validate(Circuit.from_ir(text))
