"""Several programs on disjoint qubits of one circuit."""

import pytest

from qaop_qasm.protocol import LocalTarget


class Tabulated(LocalTarget):
    """A backend that knows nothing of marginals."""

    device = spell = read = sample = None

    def __init__(self, table):
        self.table = table

    def probabilities(self, programs):
        return self.table and [self.table] * len(programs)


def test_any_backends_marginals_follow_from_its_probabilities():
    target = Tabulated({"001": 0.5, "011": 0.3, "100": 0.2})
    first, second = target.marginals(["", ""], [[(0, 2), (2, 0)], [(1,)]])
    assert first == [pytest.approx({"01": 0.8, "10": 0.2}), pytest.approx({"10": 0.8, "01": 0.2})]
    assert second == [pytest.approx({"0": 0.7, "1": 0.3})]
    assert Tabulated(None).marginals([""], [[(0,)]]) is None
