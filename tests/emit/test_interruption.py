"""An emit that is cut short leaves the old folder or the new one, and a mixture is refused."""

import json
import os
import shutil
from contextlib import suppress
from itertools import count

import pytest

import qaop_qasm
from qaop_qasm import QaopError
from tests.support.cli import qaop


def contents(folder):
    return {path.name: path.is_dir() or path.read_bytes() for path in folder.iterdir()}


def emitted(**options):
    return qaop_qasm.emit("example:iris", **{"standardize": True, "lambda2": 1, **options})


@pytest.fixture(scope="module")
def old():
    return emitted(module=["iteration", "qft"])


@pytest.fixture(scope="module")
def new():
    return emitted(lambda2=0.1, module=["iteration", "adder"])


def saved(emission, folder):
    emission.save(folder)
    (folder / "notes.txt").write_text("mine")
    return folder


def watch_renames(patch, before_each):
    """Call ``before_each`` with the number of each rename, from 0."""
    numbers, rename = count(), os.replace
    patch.setattr(os, "replace", lambda *paths: (before_each(next(numbers)), rename(*paths)))


@pytest.mark.parametrize("cause", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_fault_at_any_step_leaves_one_whole_folder(tmp_path, monkeypatch, old, new, cause):
    wholes = [contents(saved(old, tmp_path / "old")), contents(saved(new, tmp_path / "new"))]
    outcomes = set()
    for step in count():
        folder, failed = shutil.copytree(tmp_path / "old", tmp_path / str(step)), []

        def fail(number, step=step, failed=failed):
            if number == step:
                failed.append(number)
                raise cause

        with monkeypatch.context() as patch, suppress(KeyboardInterrupt, QaopError):
            watch_renames(patch, fail)
            new.save(folder)
        if not failed:
            break
        outcomes.add(wholes.index(contents(folder)))
    assert outcomes == {0, 1}


def test_after_a_kill_a_folder_is_whole_or_refused_and_the_next_emit_mends_it(
    tmp_path, monkeypatch, old, new
):
    folder, copies = saved(old, tmp_path / "live"), tmp_path / "killed"
    with monkeypatch.context() as patch:
        watch_renames(patch, lambda number: shutil.copytree(folder, copies / str(number)))
        new.save(folder)
    third = emitted(k=1)
    expected, refused = contents(saved(third, tmp_path / "third")), 0
    for copy in copies.iterdir():
        try:
            assert qaop_qasm.load(copy)["iteration"].text == old["iteration"].text
            assert qaop_qasm.verify(copy)
        except QaopError as error:
            assert "was cut short" in str(error)
            assert not (copy / "manifest.json").exists()  # So earlier releases refuse it too.
            refused += 1
        third.save(copy)
        assert contents(copy) == expected
    assert refused


@pytest.mark.parametrize("options", [{"lambda2": 0.1}, {"k": 3}, {"standardize": False}])
def test_a_circuit_beside_another_problem_is_refused_by_every_reader(tmp_path, old, options):
    folder, other = saved(old, tmp_path / "old"), saved(emitted(**options), tmp_path / "other")
    for name in ("problem.json", "problem.npz"):
        shutil.copy(other / name, folder)
    for words in (
        ["run", folder, "--target", "aer", "-o", tmp_path / "run"],
        ["estimate", folder, "--target", "aer"],
        ["resources", folder],
        ["verify", folder],
    ):
        done = qaop(*words)
        assert done.returncode == (1 if words[0] == "verify" else 2)
        assert "is not the problem that" in done.stdout + done.stderr
    with pytest.raises(QaopError, match="is not the problem that"):
        qaop_qasm.load(folder)


def test_a_renamed_problem_is_still_the_same_problem(tmp_path, old):
    path = saved(old, tmp_path) / "problem.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"name": "flowers"}))
    assert qaop_qasm.load(tmp_path)["iteration"].text == old["iteration"].text


def test_an_opened_folder_takes_no_text_from_a_later_emit(tmp_path):
    emitted(target="aer").save(tmp_path)
    opened = qaop_qasm.load(tmp_path)
    emitted(target="aer", lambda2=0.1).save(tmp_path)
    with pytest.raises(QaopError, match="was written again"):
        opened["iteration"]
