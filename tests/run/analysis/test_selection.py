import pytest

from qaop_qasm._run.analysis.interval import Interval
from qaop_qasm._run.analysis.selection import SelectionFigures, kept_count, select


def test_a_third_are_kept_and_at_least_one():
    assert [kept_count(count) for count in (1, 2, 3, 4, 6, 7, 18)] == [1, 1, 1, 2, 2, 3, 6]


@pytest.mark.parametrize(("margin", "kept"), [(0.01, [1]), (0.5, [0])])
def test_shots_overrule_the_calibration_once_there_are_enough(margin, kept):
    candidates = [
        SelectionFigures(Interval.around(measured, margin), predicted)
        for measured, predicted in [(0.85, 0.95), (0.92, 0.90), (0.80, 0.80)]
    ]
    assert select(candidates) == kept


def test_with_nothing_known_the_compilers_order_stands():
    assert select([SelectionFigures(None)] * 4) == [0, 1]


def test_a_placement_that_fails_a_check_is_kept_only_if_all_do():
    def candidates(*passing):
        fidelities = (Interval.around(value, 0.01) for value in (0.7, 0.8, 0.95, 0.9))
        return [SelectionFigures(each, fails=i not in passing) for i, each in enumerate(fidelities)]

    assert select(candidates(0, 1, 2, 3)) == [2, 3]
    assert select(candidates(0)) == [0]
    assert select(candidates()) == [2, 3]
