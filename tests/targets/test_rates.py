"""The error rates by which the compiler chooses qubits."""

import pytest

from qaop_qasm._targets.compilation.rates import Rates
from qaop_qasm.protocol import Device, Qubit


@pytest.mark.parametrize(("t2", "dephasing"), [(10, 1 / 10 - 1 / 80), (80, 0), (500, 0)])
def test_a_t2_above_twice_t1_does_not_make_a_qubit_look_better(t2, dephasing):
    rates = Rates(Device(qubits=(Qubit(label=0, t1=40, t2=t2),))).qubits[0]
    assert (rates.decay, rates.dephasing) == pytest.approx((1 / 40, dephasing))
