import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._run.analysis.beta import component_counts, measured_beta

BITS = {"feature": (0,), "component": (1, 2), "eigenvalue": (3,), "flags": (4,)}


def test_only_accepted_shots_in_real_components_count():
    counts = {"10000": 5, "10001": 6, "10010": 20, "10100": 3, "10110": 9, "11010": 7, "00010": 8}
    assert component_counts(counts, BITS, 3).tolist() == [11, 20, 3]


def test_a_component_that_was_never_seen_can_still_start_an_iteration():
    beta = measured_beta({"10000": 99}, BITS, 2)
    assert beta**2 == pytest.approx([0.995, 0.005])


@pytest.mark.parametrize("counts", [{}, {"00000": 100}, {"00000": 100, "10000": 3}])
def test_too_few_accepted_shots_are_refused(counts):
    with pytest.raises(QaopError, match="more --shots"):
        measured_beta(counts, BITS, 2)
