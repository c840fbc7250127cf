"""The error that users see."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from typing import Any


class QaopError(ValueError):
    """A mistake that the user can mend. Its one-line message names the cause and the remedy."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence offering the closest known name, led by a space; empty if none is close."""
    close = get_close_matches(name, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def optional_library(module: str, occasion: str, extra: str = "formats") -> Any:
    """The module, or an error that opens with the occasion and says how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise QaopError(
            f"{occasion}, which needs {module}. Run pip install {module}, or install qaop-qasm "
            f"with its extra [{extra}]."
        ) from error
