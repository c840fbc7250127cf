"""Notes and progress. The library only reports them; the command line chooses how they look."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

_Item = TypeVar("_Item")


class Advance(Protocol):
    def __call__(self, amount: int = 1, /) -> None:
        """Report that this much more of the work is done."""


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
    """Mark work that may be slow. Report its ``total`` amount, piece by piece, to the function."""
    show = display.get()
    if show is None:
        yield unreported
    else:
        with show(description, total) as advance:
            yield advance


def unreported(amount: int = 1, /) -> None:
    """The ``Advance`` of work that nobody watches."""


def advancing(items: Iterable[_Item], advance: Advance, amount: int = 1) -> Iterator[_Item]:
    """The items, each reported as that amount of work once it has been dealt with."""
    for item in items:
        yield item
        advance(amount)


def tracked(description: str, items: Collection[_Item]) -> Iterator[_Item]:
    """The items, as work of their own if there are several."""
    if len(items) < 2:
        yield from items
        return
    with working(description, len(items)) as advance:
        yield from advancing(items, advance)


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
