"""Standard output and standard error that are full, closed, or cannot spell Greek."""

import io
import json
import os
import subprocess
import sys

import pytest

from qaop_qasm._cli import app

FULL, CLOSED = OSError(28, "No space left on device"), BrokenPipeError(32, "Broken pipe")


class FailingStream(io.StringIO):
    def __init__(self, error):
        super().__init__()
        self.error = error

    def write(self, text):
        super().write(text)
        raise self.error


def status_of(*words):
    with pytest.raises(SystemExit) as stop:
        app.main([str(word) for word in words])
    return stop.value.code


@pytest.mark.parametrize(
    "words", [["--version"], ["run", "--help"], ["fit", "example:iris", "--json"]], ids=" ".join
)
@pytest.mark.parametrize(("error", "status"), [(FULL, 2), (CLOSED, 141)])
def test_a_full_disk_is_one_line_and_a_closed_pipe_none(monkeypatch, words, error, status):
    monkeypatch.setattr(sys, "stdout", FailingStream(error))
    monkeypatch.setattr(sys, "stderr", said := io.StringIO())
    assert status_of(*words) == status
    assert ("Error: Cannot write to standard output: No space" in said.getvalue()) == (status == 2)


@pytest.mark.parametrize("stream", [FailingStream(FULL), FailingStream(CLOSED), None])
def test_the_work_is_done_though_no_note_can_be_shown(monkeypatch, tmp_path, stream):
    monkeypatch.setattr(sys, "stdout", printed := io.StringIO())
    monkeypatch.setattr(sys, "stderr", stream)
    assert status_of("fit", "example:iris", "--json", "-o", tmp_path / "projected.csv") == 0
    assert json.loads(printed.getvalue())["samples"] == 150
    assert (tmp_path / "projected.csv").exists()


def test_what_the_encoding_lacks_is_escaped(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed := io.BytesIO(), "cp1252"))
    assert status_of("fit", "example:iris") == 0
    assert "\\u03c3²" in printed.getvalue().decode("cp1252")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_buffered_output_does_not_fail_again_as_python_exits():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run(
            [sys.executable, "-m", "qaop_qasm", "--version"],
            env=os.environ | {"PYTHONUNBUFFERED": ""},
            stdout=full,
            stderr=subprocess.PIPE,
            check=False,
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
