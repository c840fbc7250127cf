"""Weka's ARFF files, whose header says which columns are numbers."""

import re
from collections.abc import Iterator

import arff

from qaop_qasm._base.errors import QaopError
from qaop_qasm._base.progress import notes
from qaop_qasm._data.raw_table import cell_text, declared_table, raw_table
from qaop_qasm._data.table import Table, check_size, quoted

_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_VALUE = re.compile(rf"{_QUOTED}|\S+")
_RELATION = re.compile(r"\s*@relation\s", re.IGNORECASE)
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\{{.*\}}|\b\w+)", re.IGNORECASE)
# Why a column of each type is no feature; None for one that is.
_RELATIONAL = "a relational attribute, a type that is not read"
_EXCLUSION = {
    **dict.fromkeys(["numeric", "real", "integer"]),
    "string": "text",
    "date": "dates",
    "relational": _RELATIONAL,
}
# A per cent sign that ends a value is a unit, and starts no comment.
_COMMENT = re.compile(rf"({_QUOTED})|(?<=[\s}}])%(?!\s*,).*")
_WEIGHT = re.compile(r"(?<=[\s,}])\{\s*[\d.eE+-]+\s*\}$")
_KEEL_MISSING = re.compile(rf"({_QUOTED})|<null>")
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
    if _RELATIONAL in source.exclusions and source.exclusions.count(None) < 2:
        raise QaopError(f"{name} has its data in {_RELATIONAL}. Save it with one value a column.")
    if source.has_weights:
        notes.warning(f"{name} gives some rows weights, which are ignored: each row counts once.")
    titles = [title for title, _ in parsed["attributes"]]
    return declared_table(raw, list(zip(titles, source.exclusions, strict=True)))


class _NormalizedLines:
    """The lines as liac-arff needs them.

    It knows no dates, tabs, relations, weights or comments after a value, and it truncates an
    "integer".

    Attributes:
        row: The line last given, from 1; 0 once there are no more.
        exclusions: For each attribute so far, why it is no feature.
    """

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines
        self.row = 0
        self.exclusions: list[str | None] = []
        self.has_weights = False

    def __iter__(self) -> Iterator[str]:
        open_relations = 0
        for line in self._lines:
            self.row += 1
            line = (_COMMENT.sub(r"\1", line) if "%" in line else line).strip()
            if _RELATION.match(line):
                yield "@relation unused"
            elif declared := _ATTRIBUTE.match(line):
                title, kind = declared.groups()
                if not open_relations:
                    self.exclusions.append(_EXCLUSION.get(kind.lower(), "categories"))
                    yield f"@attribute {title} {'string' if kind.lower() in _EXCLUSION else kind}"
                if kind.lower() == "relational":
                    open_relations += 1
            elif open_relations and line.lower().startswith("@end"):
                open_relations -= 1
            else:
                yield line if line.startswith(("@", "%")) else self._values(line)
        self.row = 0

    def _values(self, line: str) -> str:
        if line.endswith("}") and (weight := _WEIGHT.search(line)):
            line, self.has_weights = line[: weight.start()].rstrip().removesuffix(","), True
        if "<null>" in line:
            line = _KEEL_MISSING.sub(lambda found: found[1] or "?", line)
        if line.startswith("{"):
            return line.rstrip(", ")
        commas = re.sub(_QUOTED, "", line).count(",")
        # MOA ends each row with a comma. With no value to spare, it is before a missing one.
        if line.endswith(",") and commas == len(self.exclusions):
            line, commas = line[:-1], commas - 1
        return line if commas else ",".join(_VALUE.findall(line))
