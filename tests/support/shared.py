"""Captures from the real services, which are not ours to distribute.

QAOP_CAPTURES names their folder. By default it is ``shared/data`` beside the checkout.
"""

import os
from pathlib import Path

import pytest

_DEFAULT = Path(__file__).parents[3] / "shared" / "data"


def capture(relative):
    """The path of a capture; skips the test when it is absent.

    A folder that is named but does not exist is a mistake, which skipping would hide.
    """
    named = os.environ.get("QAOP_CAPTURES")
    if named and not Path(named).is_dir():
        pytest.fail(f"QAOP_CAPTURES names {named}, which is not a folder.")
    path = Path(named or _DEFAULT) / relative
    if not path.exists():
        pytest.skip(f"{relative} is absent. Set QAOP_CAPTURES to the folder of device captures.")
    return path
