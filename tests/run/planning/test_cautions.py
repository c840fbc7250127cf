"""What the account and the device's timetable mean for a run is told before the question."""

from datetime import UTC, datetime, timedelta

import pytest

from qaop_qasm._base.errors import QaopError
from tests.support.cli import qaop
from tests.support.ibm_devices import StandInDevice
from tests.support.ibm_service import error
from tests.support.runs import IRIS, json_of, raising
from tests.support.user import User


@pytest.fixture
def warnings(start):
    """Those that come with the question, to which the answer is no."""

    def warnings(*targets, **options):
        asked = []
        with pytest.raises(QaopError, match="not confirmed"):
            start(*targets, confirm=asked.append, **options)
        return " ".join(asked[0].warnings)

    return warnings


def spending_limit(device, dollars, *, days=(-1, 1)):
    start, end = ((datetime.now(UTC) + timedelta(days=n)).timestamp() for n in days)
    amounts = {"spendingLimit": f"{dollars + 3:.2f}", "totalSpend": "2.00", "queuedSpend": "1.00"}
    return {"deviceArn": device.arn, "timePeriod": {"startAt": start, "endAt": end}} | amounts


def test_ibms_remaining_time_is_set_against_all_that_the_instance_pays_for(ibm, warnings):
    ibm.devices["ibm_lima"], ibm.limit = StandInDevice("lima"), 5
    assert warnings(ibm.target) == ""
    assert warnings(ibm.target, "ibm:ibm_lima").count("has 5 s of QPU time left") == 1
    assert "has 5 s of QPU time left" in warnings(ibm.target, rounds=2)


def test_a_spending_limit_counts_if_it_is_readable_in_force_and_too_low(braket, warnings):
    garnet, ibex = braket.devices["garnet"], braket.devices["ibex"]
    assert warnings(braket.target) == ""
    braket.spending_limits = [
        spending_limit(garnet, 0.45),
        spending_limit(garnet, 0, days=(-9, -2)),
        spending_limit(ibex, 0),
    ]
    assert warnings(braket.target) == ""
    braket.spending_limits.append(spending_limit(garnet, 0.44))
    assert "has $0.44 left" in warnings(braket.target)


def test_a_sweep_is_warned_once_on_its_sum(braket, folder):
    braket.spending_limits = [spending_limit(braket.devices["garnet"], 0.5)]
    command = ("sweep", *IRIS, "--over", "k=1,2", "--target", braket.target, "--counts-only")
    assert qaop(*command, "--shots", 100, "-o", folder).stderr.count("has $0.50 left") == 1
    assert braket.requests.count(("POST", "/spending-limits")) == 1


def test_an_estimate_gives_the_warning_too(cloud, program):
    if cloud.target.startswith("ibm"):
        cloud.limit, words = 1, "has 1 s of QPU time left"
    else:
        cloud.spending_limits, words = [spending_limit(cloud.devices["garnet"], 1)], "$1.00 left"
    command = ("estimate", program, "--target", cloud.target)
    assert words in qaop(*command).stderr
    assert words in " ".join(json_of(*command)["warnings"])


def test_maintenance_is_told_before_and_after_sending(ibm, program, folder):
    user, ibm.device_status, ibm.hold = User(ibm, program, folder), "maintenance", True
    assert "is in maintenance" in user.run().stderr
    assert "queued: the device is in maintenance" in user.ask("status").stdout
    ibm.overrides["GET", "status"] = error(503, 0, "Down")
    assert user.state() == "queued"


def test_the_next_window_is_told_before_and_after_sending(braket, program, folder):
    day = datetime.now(UTC) + timedelta(days=3)
    braket.windows, braket.hold = [(f"{day:%A}", "15:00:00", "16:00:00")], True
    user, opening = User(braket, program, folder), f"{day:%A %Y-%m-%d} at 15:00 UTC"
    assert opening in user.run().stderr
    assert opening in user.ask("status").stdout


def test_a_paid_instance_that_nobody_named_is_pointed_out(ibm, warnings, monkeypatch):
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", "paid")
    assert warnings(ibm.target) == ""
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    assert warnings(ibm.target) == ""
    del ibm.instances["lab"]
    assert "instance paid (premium plan), which is not free" in warnings(ibm.target)


def test_a_backend_that_cannot_give_its_cautions_still_runs(start, remote):
    remote.cautions = raising(RuntimeError())
    assert start(remote, wait=True).finished
