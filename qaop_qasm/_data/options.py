"""How to read a data file. Loaded on every ``qaop --help``, so it imports nothing heavy."""

from dataclasses import dataclass
from typing import Literal

from qaop_qasm._base.options import OptionGroup, option


@dataclass(frozen=True, kw_only=True)
class DataOptions(OptionGroup):
    """Which part of the data to use. Whatever is left as None is worked out from the file."""

    columns: list[str] | None = option(
        None, "Features to use: names, numbers or ranges, such as mass,3,5-8."
    )
    drop: list[str] | None = option(None, "Columns to leave out, given as for --columns.")
    label: str | None = option(None, "The column that holds each sample's class or target.")
    sheet: str | None = option(
        None,
        "Which table to read: a workbook's sheet, a named array, or an archive's FILE or "
        "FILE/ARRAY.",
    )
    transpose: bool = option(False, "Each column of the file is a sample, and each row a feature.")
    missing: Literal["refuse", "drop", "mean"] = option(
        "refuse", "Refuse missing values, drop their rows, or fill in the column's mean."
    )
    header: int | None = option(None, "The row that names the columns; 0 if none does.", low=0)
    delimiter: str | None = option(None, "What separates fields: a character, tab or space.")
    decimal: Literal["auto", "point", "comma"] = option("auto", "The decimal mark.")
    encoding: str | None = option(None, "The text encoding, such as cp1251.")

    def __post_init__(self) -> None:
        super().__post_init__()
        # From Python, one name may come bare, and a number as an int.
        for name in ("columns", "drop"):
            given = getattr(self, name)
            if given is not None:
                entries = [given] if isinstance(given, str | int) else given
                object.__setattr__(self, name, [str(entry) for entry in entries])
        for name in ("label", "sheet"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, str(getattr(self, name)))
