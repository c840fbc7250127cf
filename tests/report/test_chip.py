import numpy as np
import pytest
from scipy.spatial.distance import pdist

from qaop_qasm._compare.replicate_tables import qubit_list
from qaop_qasm._report.chip import positions
from qaop_qasm._run.options import RunOptions
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import Coupler, Device, Qubit

RING = Device(
    qubits=[Qubit(label=label) for label in range(8)],
    couplers=[Coupler(qubits=(label, (label + 1) % 8)) for label in range(8)],
)


@pytest.mark.parametrize("name", ["ibm:fake_kingston", "braket:fake_garnet", None])
def test_coupled_qubits_are_drawn_as_neighbours_and_no_two_overlap(name):
    device = open_target(name).device if name else RING
    points = positions(device, {1, 2})
    lengths = [
        np.linalg.norm(points[a] - points[b]) for a, b in (c.qubits for c in device.couplers)
    ]
    assert max(lengths) < 1.3
    assert pdist(list(points.values())).min() > 0.7


def test_a_placements_qubits_are_written_as_the_option_takes_them():
    qubits = (3, 8, 9, 20, 21, 22, 40)
    assert qubit_list(qubits) == "3,8,9,20-22,40"
    assert RunOptions(qubits=qubit_list(qubits)).labels == qubits
