"""Tells the user of an option that cannot act. Each stage says which those are, and why."""

from collections.abc import Iterable
from dataclasses import fields

from qaop_qasm._base.options import OptionGroup, flag_of
from qaop_qasm._base.progress import notes


def given(options: OptionGroup) -> dict[str, str]:
    """The flag of each option that is not at its default, by the option's name."""
    return {
        entry.name: flag_of(entry)
        for entry in fields(options)
        if getattr(options, entry.name) != entry.default
    }


def warn_of_unused(options: OptionGroup, names: Iterable[str], circumstance: str) -> None:
    """Name those of the options that were given, as in "--gap has no effect on adder."."""
    unused = set(names)
    if flags := [flag for name, flag in given(options).items() if name in unused]:
        verb = "has" if len(flags) == 1 else "have"
        notes.warning("%s %s no effect %s.", joined(flags, "and"), verb, circumstance)


def joined(words: Iterable[str], conjunction: str) -> str:
    *first, last = words
    return f"{', '.join(first)} {conjunction} {last}" if first else last
