"""Where the tests look for the captures of real devices."""

import pytest

from tests.support.shared import capture


def test_a_variable_names_the_folder_of_captures(tmp_path, monkeypatch):
    (tmp_path / "device.json").touch()
    monkeypatch.setenv("QAOP_CAPTURES", str(tmp_path))
    try:
        assert capture("device.json") == tmp_path / "device.json"
    except pytest.skip.Exception:
        pytest.fail("The capture was not found.")
    with pytest.raises(pytest.skip.Exception):
        capture("absent.json")
    monkeypatch.setenv("QAOP_CAPTURES", str(tmp_path / "mistyped"))
    with pytest.raises(pytest.fail.Exception, match="not a folder"):
        capture("device.json")
