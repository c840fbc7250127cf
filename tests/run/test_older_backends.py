"""Backends that were written for the first release, and know nothing of what came after."""

import pytest

import qaop_qasm
from qaop_qasm import QaopError
from qaop_qasm.protocol import Cost
from tests.support.runs import InMemoryRemote

ASKED = {"standardize": True, "shots": 400, "seed": 1}


class SellsHundreds(InMemoryRemote):
    def batches(self, programs, shots):
        if shots % 100:
            raise QaopError("Shots come in hundreds.")
        return super().batches(programs, shots)


class HasOnePrice(InMemoryRemote):
    def price(self, programs, shots):
        return {400: Cost(dollars=1)}[shots]


class HasItsOwnAttributes(InMemoryRemote):
    def __init__(self):
        super().__init__()
        self.destination, self.ignores = "a bucket", ["comments"]


class LimitsCircuits(InMemoryRemote):
    def __init__(self, most):
        super().__init__()
        self.most = most

    def validate(self, programs, shots):
        if len(programs) > self.most:
            raise QaopError(f"A job takes {self.most} circuits, not {len(programs)}.")


def result_on(target, folder):
    run = qaop_qasm.run("example:iris", target, folder, confirm=True, wait=True, **ASKED)
    return run.compare().results[0]


@pytest.mark.parametrize("kind", [SellsHundreds, HasOnePrice, HasItsOwnAttributes])
def test_it_runs_what_was_asked(kind, folder):
    target = kind()
    assert result_on(target, folder).control_step
    assert [job.shots for job in target.jobs] == [400]


def test_a_cap_is_told_only_of_shots_that_are_sold(folder):
    with pytest.raises(QaopError, match="The cap buys --shots 200,"):
        qaop_qasm.run("example:iris", SellsHundreds(), folder, max_cost=55, **ASKED)


def test_with_room_for_all_but_the_control_it_runs_without_and_says_so(folder, caplog):
    result = result_on(LimitsCircuits(14), folder)
    assert (result.state, result.control_step) == ("done", None)
    assert "cancels errors in the step. A job takes 14" in caplog.text
    assert "no control circuit" in " ".join(result.notes)


def test_with_less_room_it_is_refused(folder):
    with pytest.raises(QaopError, match="takes 13 circuits, not 15"):
        result_on(LimitsCircuits(13), folder)
