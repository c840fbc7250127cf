"""What an export writes, and how its results are labelled."""

import json
import re

import pytest
from qiskit import qasm3

import qaop_qasm
from tests.support.machines import exported, results_in_pytket, saved
from tests.support.runs import IRIS, fail_writes, files_in, json_of, refused, succeeded

SAME = ("--machine", "lab", "--qasm", 2, "--shots", 1000)
BRANCHING = """OPENQASM 3.0;
include "stdgates.inc";
qubit[2] q;
bit[2] c;
h q[0];
c[0] = measure q[0];
if (c[0]) { x q[1]; }
c[1] = measure q[1];
"""


def test_the_folder_lists_its_circuits_and_waits(folder):
    listed = json.loads((folder / "export" / "circuits.json").read_text())["circuits"]
    assert listed[:2] == [
        {"name": "bit-order", "file": "01-bit-order.qasm", "shots": 200},
        {"name": "counts", "file": "02-counts.qasm", "shots": 1000},
    ]
    assert "qaop import" in (folder / "export" / "README.md").read_text()
    assert json.loads((folder / "run.json").read_text())["format"] == 3
    machine = json_of("cancel", folder)["targets"][0]
    assert (machine["state"], machine["shots_fetched"]) == ("waiting", 0)
    assert machine["missing"] == [circuit["name"] for circuit in listed[1:]]
    assert json_of("compare", folder)["results"][0]["finding"]["outcome"] == "unmeasured"


def test_repeating_it_keeps_the_counts_and_another_export_is_refused(folder, counts):
    qaop_qasm.Run(folder).import_counts(counts)
    before = files_in(folder)
    assert json_of("export", *IRIS, *SAME, "-o", folder)["finished"]
    for flags in (("--qasm", 3), ("--target", "aer"), ("--shots", 9), ("--machine", "other")):
        assert "another folder" in refused("export", *IRIS, *SAME, *flags, "-o", folder)
    assert "another folder" in refused("run", *IRIS, "--target", "aer", "-o", folder)
    assert files_in(folder) == before


def test_an_interrupted_export_is_made_again(program, tmp_path, monkeypatch):
    command = ("export", program, "--machine", "lab", "-o", tmp_path / "run")
    with monkeypatch.context() as patch:
        fail_writes(patch, lambda path, _: path.endswith("target.json"))
        refused(*command)
    assert "not a run folder" in refused("status", tmp_path / "run")
    assert json_of(*command)["targets"][0]["state"] == "waiting"


def test_a_users_own_export_folder_is_left_alone(program, tmp_path):
    saved(tmp_path / "run" / "export" / "README.md", "mine")
    assert "holds export" in refused("export", program, "--machine", "a", "-o", tmp_path / "run")


def test_what_cannot_be_exported_is_refused_with_the_reason(tmp_path):
    out = ("--machine", "lab", "-o", tmp_path / "run")
    source = saved(tmp_path / "branching.qasm", BRANCHING)
    assert "branches on measured bits" in refused("export", source, "--qasm", 2, *out)
    assert "only one round" in refused("export", *IRIS, "--iterations", 2, "--feedback", *out)
    assert "cannot enforce a cap" in refused("export", *IRIS, "--shots", "budget", *out)
    assert "--machine needs a name" in refused("export", source, *out, "--machine", " ")
    assert not (tmp_path / "run").exists()
    succeeded("export", source, *out)
    assert qasm3.loads(exported(tmp_path / "run")[1][1]).has_control_flow_op()


def test_automatic_shots_use_the_targets_noise_or_warn(tmp_path):
    def auto(name, *flags):
        words = ("--machine", name, "--shots", "auto", "--seed", 1, *flags, "-o", tmp_path / name)
        warned = "without noise" in succeeded("export", *IRIS, *words).stderr
        return warned, sum(shots for _, _, shots in exported(tmp_path / name))

    noiseless, noisy = auto("bare"), auto("modelled", "--target", "ibm:fake_manila")
    assert (noiseless[0], noisy[0]) == (True, False)
    assert noiseless[1] < noisy[1]


def test_results_are_imported_never_hardware_and_the_name_stays_text(tmp_path):
    name = "=<b>$x$\\y\nx q[0]; // ../é"
    options = {"standardize": True, "lambda2": 1, "shots": 500, "qasm": 2, "seed": 1}
    run = qaop_qasm.export("example:iris", name, tmp_path / "run", **options)
    assert all(text.isascii() and "\nx q[0]" not in text for _, text, _ in exported(run.folder))
    run.import_counts(results_in_pytket(run.folder))
    outputs = ("--html", tmp_path / "page.html", "--csv", tmp_path / "table.csv")
    shown = succeeded("compare", run.folder, *outputs).stdout
    page, table = (path.read_text(encoding="utf-8") for path in outputs[1::2])
    result = json_of("compare", run.folder)["results"][0]
    assert (result["kind"], result["simulated"]) == ("imported", None)
    assert result["finding"]["text"].startswith("Demonstrated in imported counts")
    assert "<b>$x" not in page
    assert "&lt;b&gt;$x" in page
    prose = re.sub(r"<(style|pre)>.*?</\1>", "", page, flags=re.DOTALL)
    for text in (shown, prose, table):
        assert "imported" in text
        assert "Every result here is simulated" not in text
        assert not re.search(r"(?<!form = )hardware(?! form)", text)


@pytest.mark.parametrize("target", [None, "ibm:fake_manila"])
def test_version_3_loads_in_qiskit(program, target, tmp_path):
    qaop_qasm.export(program, "lab", tmp_path / "run", target=target, shots=10)
    for _, text, _ in exported(tmp_path / "run"):
        assert qasm3.loads(text).num_clbits == 3
        assert ("$" in text) == bool(target)


def test_the_readme_accounts_for_the_shots_that_the_status_leaves_out(pristine):
    assert "includes 200 shots of `bit-order`" in (pristine / "export" / "README.md").read_text()
