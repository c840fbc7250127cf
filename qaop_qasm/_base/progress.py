"""Notes and progress. The library only reports them; the command line chooses how they look."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

notes = logging.getLogger("qaop_qasm")
display: ContextVar[Display | None] = ContextVar("display", default=None)
_is_quiet = ContextVar("is_quiet", default=False)
_warnings_given: ContextVar[set[str] | None] = ContextVar("warnings_given", default=None)


def _is_to_be_given(record: logging.LogRecord) -> bool:
    if _is_quiet.get():
        return False
    given, message = _warnings_given.get(), record.getMessage()
    if given is None or record.levelno < logging.WARNING:
        return True
    is_new = message not in given
    given.add(message)
    return is_new


notes.addFilter(_is_to_be_given)


@contextmanager
def working(description: str, total: int | None = None) -> Iterator[Advance]:
    """Mark work that may be slow. Call the yielded function after each of ``total`` steps."""
    show = display.get()
    if show is None:
        yield lambda: None
    else:
        with show(description, total) as advance:
            yield advance


@contextmanager
def quietly() -> Iterator[None]:
    """Hold back the notes of a trial that the user did not ask for."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Drop repeats, which arise when one program is built again for each target."""
    token = _warnings_given.set(set())
    try:
        yield
    finally:
        _warnings_given.reset(token)
