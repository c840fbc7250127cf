import os

import pytest

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.files import Document, read_document, remove_drafts, write_atomically
from qaop_qasm._base.text import csv_text


def test_a_failed_write_keeps_the_old_file_and_leaves_no_draft(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "kept.txt"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(QaopError, match="No space left"):
        write_atomically(path, "new")
    assert [(found.name, found.read_text()) for found in tmp_path.iterdir()] == [
        ("kept.txt", "old")
    ]


def test_a_write_outlasts_another_process_that_clears_its_draft_away(tmp_path, monkeypatch):
    clearings = [lambda: remove_drafts(tmp_path, ["kept.txt"])]
    monkeypatch.setattr(os, "fsync", lambda _: clearings and clearings.pop()())
    write_atomically(tmp_path / "kept.txt", "new")
    assert {found.name: found.read_text() for found in tmp_path.iterdir()} == {"kept.txt": "new"}


@pytest.mark.parametrize(
    ("content", "message"),
    [('{"format": 1', "not valid JSON"), ("[]", "no format number"), ('{"format": 9}', "Upgrade")],
)
def test_a_damaged_or_later_document_is_refused(tmp_path, content, message):
    (tmp_path / "stored.json").write_text(content)
    with pytest.raises(QaopError, match=message):
        read_document(tmp_path / "stored.json", Document)


def test_csv_text_is_never_a_formula_and_numbers_stay_numbers():
    assert csv_text(["=SUM(A1)", "b"], [[-1.5, "-x"]]) == "'=SUM(A1),b\n-1.5,'-x\n"
