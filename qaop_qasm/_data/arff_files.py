"""Weka's ARFF files, whose header says which columns are numbers."""

import re
from collections.abc import Iterator

import arff

from qaop_qasm._base.errors import QaopError
from qaop_qasm._data.raw_table import cell_text, raw_table
from qaop_qasm._data.table import Column, Table, check_size, quoted

_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_VALUE = re.compile(rf"{_QUOTED}|\S+")
_RELATION = re.compile(r"\s*@relation\s", re.IGNORECASE)
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\{{.*\}}|\b\w+)", re.IGNORECASE)
# Why a column of each type is no feature; None for one that is.
_EXCLUSION = {"numeric": None, "real": None, "integer": None, "string": "text", "date": "dates"}
_FAULTS = {
    arff.BadDataFormat: "does not have one value for each attribute",
    arff.BadNominalValue: "has a value that its attribute does not declare",
    arff.BadAttributeName: "repeats an attribute's name",
    arff.BadAttributeType: "has a type other than numeric, string, date or a list of values",
}


def is_arff(lines: list[str]) -> bool:
    first = next((line for line in lines if line.strip() and line.lstrip()[0] != "%"), "")
    return bool(_RELATION.match(first))


def read_arff(name: str, lines: list[str]) -> Table:
    """The dense or sparse rows under their attributes' names."""
    source = _NormalizedLines(lines)
    try:
        parsed = arff.load(source, return_type=arff.DENSE_GEN)
        check_size(name, len(lines) - source.row, len(source.exclusions))
        records = ((source.row, [cell_text(value) for value in row]) for row in parsed["data"])
        raw = raw_table(name, "ARFF", records)
    except QaopError:
        raise
    except Exception as error:  # The parser lets through whatever a malformed line causes.
        fault = _FAULTS.get(type(error), "is not ARFF") if source.row else None
        if fault is None:
            raise QaopError(f"{name} has no @data line. Save or copy it again.") from error
        raise QaopError(
            f"{name}, row {source.row}: {quoted(lines[source.row - 1])} {fault}. Correct it."
        ) from error
    if not len(raw.rows):
        raise QaopError(f"{name} has no rows after @data. Check the file.")
    columns = [
        Column(name=title, position=index + 1, cells=raw.cells[:, index], exclusion=exclusion)
        for index, ((title, _), exclusion) in enumerate(
            zip(parsed["attributes"], source.exclusions, strict=True)
        )
    ]
    return Table(name=name, form=raw.form, columns=columns, rows=raw.rows)


class _NormalizedLines:
    """The lines as liac-arff needs them. It knows no dates or tabs, and truncates an "integer".

    Attributes:
        row: The line last given, from 1; 0 once there are no more.
        exclusions: For each attribute so far, why it is no feature.
    """

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines
        self.row = 0
        self.exclusions: list[str | None] = []

    def __iter__(self) -> Iterator[str]:
        for line in map(str.strip, self._lines):
            self.row += 1
            if _RELATION.match(line):
                yield "@relation unused"
            elif declared := _ATTRIBUTE.match(line):
                title, kind = declared.groups()
                self.exclusions.append(_EXCLUSION.get(kind.lower(), "categories"))
                yield f"@attribute {title} {'string' if kind.lower() in _EXCLUSION else kind}"
            elif line.startswith(("@", "%", "{")) or "," in re.sub(_QUOTED, "", line):
                yield line
            else:
                yield ",".join(_VALUE.findall(line))
        self.row = 0
