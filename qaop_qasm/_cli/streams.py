"""Standard output and standard error, made unable to stop a command half way."""

import io
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast


class GuardedStream:
    """A text stream that keeps its first failure in ``error``, and drops what follows it."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()  # Python gives None for a closed descriptor.
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        if not self.error:
            with self._keeping_failure():
                try:
                    self._stream.write(text)
                except UnicodeEncodeError:
                    self._stream.write("".join(map(self._encodable, text)))
        return len(text)

    def flush(self) -> None:
        with self._keeping_failure():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _encodable(self, character: str) -> str:
        """The character, or else its escape in JSON, which keeps ``--json`` valid."""
        if character.encode(self._stream.encoding, "ignore"):
            return character
        return json.dumps(character)[1:-1]

    @contextmanager
    def _keeping_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            # Python flushes the stream as it exits, which would fail again and change the status.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard both streams, and yield standard output."""
    output, errors = GuardedStream(sys.stdout), GuardedStream(sys.stderr)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, errors)):
        yield output
