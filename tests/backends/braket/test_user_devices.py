"""An ``AwsDevice`` that the user passes in place of a name. Its task goes where its own would."""

import boto3
import pytest
from braket.aws import AwsDevice, AwsSession

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target
from tests.support.braket_programs import program_giving
from tests.support.braket_service import OTHER_ACCOUNT, BraketService

REGION = "eu-north-1"


def other_account(service, region=REGION):
    key = service.other_account["AWS_ACCESS_KEY_ID"]
    return boto3.Session(key, service.env["AWS_SECRET_ACCESS_KEY"], region_name=region)


def submitted(device):
    """The destination that a run would record, once a task has been sent there and followed."""
    target = open_target(device)
    programs, destination = [program_giving("10", target)], target.job_destination()
    with target.at(destination):
        job = target.submit(programs, 5, "token")
        assert target.find("token", "2020-01-01T00:00:00+00:00") == job
        assert target.decode(target.download(job), programs) == [{"10": 5}]
    return destination


@pytest.mark.parametrize("given", ["session", "session in another region", "client"])
def test_the_devices_own_account_pays_and_not_the_default_one(service, given):
    if given == "client":
        session = AwsSession(braket_client=other_account(service).client("braket"))
    else:
        session = AwsSession(other_account(service, REGION if given == "session" else "us-west-2"))
    destination = submitted(AwsDevice(service.devices["garnet"].arn, session))
    assert destination == f"{OTHER_ACCOUNT}/{REGION}"
    assert [task.is_in(REGION, OTHER_ACCOUNT) for task in service.jobs] == [True]
    assert list(service.buckets) == [f"amazon-braket-{REGION}-{OTHER_ACCOUNT}"]


def test_the_devices_own_endpoint_and_bucket_are_used(service):
    with BraketService() as private:
        private.buckets = service.buckets = {"amazon-braket-mine": {}}
        session = boto3.Session(region_name=REGION)
        client = session.client("braket", endpoint_url=private.url)
        own = AwsSession(session, client, default_bucket="amazon-braket-mine")
        submitted(AwsDevice(service.devices["garnet"].arn, own))
        assert (len(private.jobs), len(service.jobs)) == (1, 0)
        assert private.jobs[0].request["outputS3Bucket"] == "amazon-braket-mine"


@pytest.mark.parametrize("region", ["eu-west-2", "ap-south-1"])
def test_a_simulator_runs_in_the_region_of_its_session(service, region):
    session = AwsSession(other_account(service, region))
    assert submitted(AwsDevice(service.devices["sv1"].arn, session)) == f"{OTHER_ACCOUNT}/{region}"
    assert [task.region for task in service.jobs] == [region]


def test_a_server_error_does_not_make_the_devices_client_send_again(service):
    target = open_target(AwsDevice(service.devices["garnet"].arn))
    service.faults, service.remembers_tokens = {"500_after_create"}, False
    with pytest.raises(QaopError, match="the task may exist"):
        target.submit([program_giving("10", target)], 5, "token")
    assert len(service.jobs) == 1
