"""qaop targets."""

from tests.support.runs import OUTCOME, json_of, read_run, refused, succeeded


def test_the_list_needs_no_service(braket, ibm):
    kinds = {row["name"]: row["kind"] for row in json_of("targets")["targets"]}
    assert kinds["aer"] == kinds["braket:sv1"] == "ideal simulator"
    assert kinds["ibm:fake_kingston"] == kinds["braket:fake_ibex"] == "noisy simulator"
    assert kinds["ibm:ibm_kingston"] == kinds["braket:garnet"] == "hardware"
    assert all(name in succeeded("targets").stdout for name in ("sparse", "braket:local"))
    assert braket.requests == ibm.requests == []


def test_live_adds_status_and_queue_and_outlasts_one_clouds_refusal(braket, ibm):
    rows = {row["name"]: row for row in json_of("targets", "--live")["targets"]}
    for name in (braket.target, ibm.target):
        assert (rows[name]["status"], rows[name]["queue"]) == ("online", 0)
    ibm.faults.add("bad_credentials")
    done = succeeded("targets", "--live")
    lines = {line.split()[0]: line for line in done.stdout.splitlines()}
    assert "online" in lines[braket.target]
    assert "ibm:ibm_kingston" in lines
    assert not [
        name for name, line in lines.items() if name.startswith("ibm:") and "online" in line
    ]
    assert "refused" in done.stderr


def test_a_snapshot_is_a_target_offline(cloud, program, tmp_path, folder):
    succeeded("targets", "snapshot", cloud.target, "-o", tmp_path / "device.json")
    cloud.requests.clear()
    succeeded("run", program, "--target", tmp_path / "device.json", "-o", folder)
    result = read_run(folder).results[0]
    assert result.kind == "noisy simulator"
    assert 3000 < result.circuits[0].counts[OUTCOME] < 4000
    assert cloud.requests == []


def test_a_snapshot_replaces_only_a_snapshot(program, tmp_path):
    for _ in range(2):
        succeeded("targets", "snapshot", "braket:fake_ibex", "-o", tmp_path / "ibex.json")
    assert "is not a device snapshot" in refused(
        "targets", "snapshot", "braket:fake_ibex", "-o", program
    )
    assert "no calibration" in refused("targets", "snapshot", "aer", "-o", tmp_path / "aer.json")
