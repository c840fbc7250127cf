"""One progress bar for many runs, and one warning of each kind."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from qaop_qasm._base.progress import Advance, display, notes, working


@contextmanager
def counting(description: str, total: int) -> Iterator[Advance]:
    """As ``working``, but the work inside shows no bars of its own."""
    with working(description, total) as advance:
        token = display.set(None)
        try:
            yield advance
        finally:
            display.reset(token)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Many points give the same warning, which would bury the others."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = record.getMessage() in seen
        seen.add(record.getMessage())
        return not known

    with _filtering_warnings(is_new):
        yield


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect the warnings of a worker, for the process that waits for it to give."""
    held: list[str] = []

    def hold(record: logging.LogRecord) -> bool:
        held.append(record.getMessage())
        return False

    with _filtering_warnings(hold):
        yield held


@contextmanager
def _filtering_warnings(passes: Callable[[logging.LogRecord], bool]) -> Iterator[None]:
    owner = threading.get_ident()

    def check(record: logging.LogRecord) -> bool:
        return record.levelno < logging.WARNING or threading.get_ident() != owner or passes(record)

    notes.addFilter(check)
    try:
        yield
    finally:
        notes.removeFilter(check)
