"""IBM takes only gates inside an if."""

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._targets.registry import open_target
from qaop_qasm.protocol import NotSubmittedError
from tests.support.ibm_programs import text_for
from tests.support.own_programs import THREE, TWO, loaded

READ_TWO = THREE + "qubit[3] q; bit[2] m; bit r; x q[0]; m = measure q[0:1];"


@pytest.mark.parametrize(
    "text",
    [
        TWO + "qreg q[3]; creg m[2]; creg r[1]; x q[0]; measure q[0] -> m[0];"
        "measure q[1] -> m[1]; if (m == 1) x q[2]; if (m == 2) x q[2]; measure q[2] -> r[0];",
        READ_TWO + "if (m != 2) x q[2]; if (m[1] || !m[0]) x q[2]; r = measure q[2];",
    ],
    ids=["2", "3"],
)
def test_a_test_of_a_register_is_sent_as_one_condition(service, device, text, tmp_path):
    programs = [text_for(device, loaded(text, tmp_path))]
    device.validate(programs, 200)
    job = device.submit(programs, 200, "tag")
    [sent] = service.jobs[0].programs
    branches = [step.operation for step in sent.data if step.is_control_flow()]
    assert len(branches) == 2
    assert not any(block.has_control_flow_op() for branch in branches for block in branch.blocks)
    assert [register.name for register in sent.cregs] == ["c"]
    assert device.status(job).state == "done"
    assert device.decode(device.download(job), programs)[0]["101"] > 150


@pytest.mark.parametrize(
    ("body", "what"),
    [
        ("if (m[1]) x q[2];", "second if"),
        ("r = measure q[2];", "measure"),
        ("reset q[0];", "reset"),
    ],
)
def test_a_banned_branch_is_refused_by_a_device_and_warned_of_by_a_model(
    service, device, body, what, tmp_path, caplog
):
    model = open_target("ibm:fake_manila")
    text = READ_TWO + f"if (m[0]) {{ x q[2]; }} else {{ {body} }} m[0] = measure q[0];"
    programs = [text_for(model, loaded(text, tmp_path))]
    with pytest.raises(QaopError, match=f"takes no {what} inside an if"):
        device.validate(programs, 10)
    with pytest.raises(NotSubmittedError):
        device.submit(programs, 10, "tag")
    assert service.jobs == []
    assert sum(model.sample(programs, 10, 0)[0].values()) == 10
    assert f"IBM's devices take no {what} inside an if" in caplog.text
