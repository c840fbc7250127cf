import pytest

from qaop_qasm._run.analysis.criteria import Criterion, chances
from qaop_qasm._run.analysis.interval import Interval, Z


@pytest.mark.parametrize("is_upper_bound", [False, True])
@pytest.mark.parametrize(
    ("clearance", "fails", "is_open"),
    [(0.101, False, False), (0.099, False, True), (-0.099, False, True), (-0.101, True, False)],
)
def test_only_the_whole_interval_decides(clearance, fails, is_open, is_upper_bound):
    estimate = Interval.around(0.5 + (-clearance if is_upper_bound else clearance), 0.1)
    criterion = Criterion("fidelity", estimate, 0.5, is_upper_bound, must_be_shown=True)
    assert (criterion.fails, criterion.is_open) == (fails, is_open)
    assert not criterion._replace(must_be_shown=False).is_open


def test_a_criterion_whose_interval_ends_on_its_threshold_is_shown_half_the_time():
    edge = Criterion("step", Interval.around(0.6, 0.1), 0.5, must_be_shown=True)
    assert chances([edge], {}) == pytest.approx((0.5, 0.5), abs=1e-3)
    assert chances([edge, edge._replace(name="fidelity")], {}).demonstrated == pytest.approx(0.25)
    middle = edge._replace(estimate=Interval.around(0.5, 0.1))
    assert chances([middle], {"step": 0.1 / Z}) == pytest.approx((0.025, 0.05))
