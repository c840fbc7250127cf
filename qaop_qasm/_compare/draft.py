"""A result while it is being worked out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from qaop_qasm._run.data.counts import UnavailableError


@dataclass
class ResultDraft:
    """The fields of a ``Result`` that are known so far, and the notes on the rest."""

    figures: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, **figures: Any) -> None:
        self.figures.update(figures)

    def note(self, text: str | None) -> None:
        if text and text not in self.notes:
            self.notes.append(text)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Leave the block with a note if the counts cannot give what it asks for."""
        try:
            yield
        except UnavailableError as reason:
            self.note(str(reason))
