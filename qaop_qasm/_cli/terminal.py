"""Tables on standard output; notes and progress on standard error."""

import logging
import os
import shlex
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from qaop_qasm._base.progress import Advance, display, each_warning_once, notes
from qaop_qasm._base.text import one_line

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 1.5


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Plain aligned columns, with columns of whole numbers set to the right."""
    rows = list(rows)
    numeric = [all(isinstance(row[i], int) for row in rows) for i in range(len(header))]
    cells = [header] + [[f"{c:,}" if isinstance(c, int) else one_line(c) for c in r] for r in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        columns = zip(line, widths, numeric, strict=True)
        print("  ".join(c.rjust(w) if right else c.ljust(w) for c, w, right in columns).rstrip())


def command_line(*words: object) -> str:
    """A command to paste, which starts qaop the way that the user did."""
    return shlex.join([os.environ.get("_QAOP_LAUNCHER", "qaop"), *map(str, words)])


@contextmanager
def reporting() -> Iterator[None]:
    """Show the library's notes and progress while a command runs."""
    handler, level, token = _NoteHandler(), notes.level, display.set(_progress)
    notes.addHandler(handler)
    notes.setLevel(logging.INFO)
    try:
        with each_warning_once():
            yield
    finally:
        notes.removeHandler(handler)
        notes.setLevel(level)
        display.reset(token)


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        lead = "Warning: " if record.levelno >= logging.WARNING else ""
        print(lead + one_line(record.getMessage()), file=sys.stderr)


@contextmanager
def _progress(description: str, total: int | None) -> Iterator[Advance]:
    work = _Work(one_line(description), total)
    timer = threading.Timer(_QUIET_SECONDS, work.show)
    timer.start()
    try:
        yield work.advance
    finally:
        timer.cancel()
        timer.join()
        if work.bar:
            work.bar.stop()


class _Work:
    """Counts steps from the start, but loads Rich only for work that lasts long enough to show."""

    def __init__(self, description: str, total: int | None) -> None:
        self.description, self.total = description, total
        self.started, self.done = time.monotonic(), 0
        self.bar: Progress | None = None

    def advance(self) -> None:
        self.done += 1
        if self.bar:
            self.bar.update(self.bar.task_ids[0], completed=self.done)

    def show(self) -> None:
        if not sys.stderr.isatty():
            print(f"{self.description} ...", file=sys.stderr)
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(self.description, total=self.total, completed=self.done)
        bar.tasks[0].start_time = self.started
        bar.start()
        self.bar = bar
