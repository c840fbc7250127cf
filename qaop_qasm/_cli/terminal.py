"""Tables on standard output; notes and progress on standard error."""

import logging
import math
import os
import shlex
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from qaop_qasm._base.progress import Advance, display, each_warning_once, notes
from qaop_qasm._base.text import one_line, table_lines

_QUIET_SECONDS = 1.5
_REFRESH_SECONDS = 0.2


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(*table_lines(header, rows), sep="\n")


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
    watcher = threading.Thread(target=work.watch, daemon=True)
    watcher.start()
    try:
        yield work.advance
    finally:
        work.ended.set()
        watcher.join()


class _Work:
    """Counts work from the start, but loads Rich only for work that lasts long enough to show."""

    def __init__(self, description: str, total: int | None) -> None:
        self.description, self.total = description, total
        self.started, self.done = time.monotonic(), 0
        self.ended = threading.Event()

    def advance(self, amount: int = 1, /) -> None:
        self.done += amount

    def watch(self) -> None:
        if self.ended.wait(_QUIET_SECONDS):
            return
        if sys.stderr.isatty():
            self._show_bar()
            return
        print(f"{self.description} ... {self._time_left()}".rstrip(), file=sys.stderr)
        # A log gets a line each time that the wait has doubled.
        while not self.ended.wait(time.monotonic() - self.started):
            if left := self._time_left():
                print(f"{self.description} ... {left}", file=sys.stderr)

    def _show_bar(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        with Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.fields[left]}"),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        ) as bar:
            task = bar.add_task(self.description, total=self.total, completed=self.done, left="")
            bar.tasks[0].start_time = self.started
            while not self.ended.wait(_REFRESH_SECONDS):
                bar.update(task, completed=self.done, left=self._time_left())

    def _time_left(self) -> str:
        if not self.total or not 0 < self.done < self.total:
            return ""
        seconds = (time.monotonic() - self.started) * (self.total - self.done) / self.done
        unit, length = ("s", 1) if seconds < 100 else ("min", 60) if seconds < 6000 else ("h", 3600)
        return f"{100 * self.done // self.total}%, about {math.ceil(seconds / length)} {unit} left"
