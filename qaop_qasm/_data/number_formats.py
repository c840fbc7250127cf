"""How people and spreadsheets write a number in one cell."""

import math
import re
from typing import NamedTuple

_ABSENT = ["", "na", "n/a", "n.a.", "nan", "null", "?", "<na>", "nat", "\\n", "missing"]
_SPREADSHEET_ERRORS = ["#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#nv"]
# Lower case. The second set can also be the name of a class, so it does not count for labels.
MISSING_LABEL = frozenset(_ABSENT + _SPREADSHEET_ERRORS)
MISSING = MISSING_LABEL | {"none", "-", "--", "–", "—", ".", "..", "-nan", "<null>"}

# Written this way, a number is a thousand times larger under one decimal mark than the other.
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

_UNIT_SYMBOLS = (
    "% ‰ ° °C °F K m km cm mm µm μm um nm in ft g kg mg µg lb lbs oz t s ms µs ns min h L l ml mL "
    "Hz kHz MHz GHz V mV A mA W kW kWh J kJ eV N Pa kPa hPa bar dB ppm mol kcal px "
    "mi yd sec hr hrs day days week weeks month months yr yrs year years deg rad mph rpm bpm mmHg "
    "psi keV MeV GeV mM µM μM nM kB MB GB USD EUR GBP CHF JPY"
)
_UNITS = frozenset(_UNIT_SYMBOLS.split())
CURRENCIES = frozenset("$€£¥₹")

_PLAIN = str.maketrans("−–－＋．，\u00a0\u202f\u2009’'", "---+.,     ")
_PARTS = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])?(?:(?P<currency>[$€£¥₹]) ?(?P<late_sign>-)?)?"
    r"(?P<digits>[.,]?\d(?:[\d., ]*\d)?\.?)(?:[eEdD](?P<exponent>[-+]?\d+))?(?P<minus>-)?"
    r"(?P<unit> ?[^\d\s\"().,:;|+-][^\s\"(),;|]{0,11})?(?(open)\))"
)
_INFINITY = re.compile(r"[-+]?(inf|infinity|∞)", re.IGNORECASE)
_LONGEST = 400


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?: \d{{3}})+)"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"(?:\d*|{thousands}|{lakhs})(?:[{mark}]\d*)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


class Number(NamedTuple):
    """A cell's value under each decimal mark, NaN under one that cannot have written it."""

    point: float
    comma: float
    unit: str = ""


def read_number(cell: str) -> Number | None:
    """The number in a cell, or None if it holds anything else."""
    if len(cell) > _LONGEST:
        return None
    plain = cell if cell.isascii() and "'" not in cell else cell.translate(_PLAIN).strip()
    parts = _PARTS.fullmatch(plain)
    if parts is None:
        return Number(math.inf, math.inf) if _INFINITY.fullmatch(plain) else None
    unit = (parts["unit"] or "").strip()
    # 12B is a code and "7 Elm" an address.
    if unit and not is_unit(unit):
        return None
    negative = parts["open"] or "-" in (parts["sign"], parts["late_sign"], parts["minus"])
    point, comma = (_value(parts["digits"], parts["exponent"], mark) for mark in ".,")
    if math.isnan(point) and math.isnan(comma):
        return None
    sign = -1 if negative else 1
    return Number(sign * point, sign * comma, (parts["currency"] or "") + unit)


def is_unit(text: str) -> bool:
    """Whether the text is a known unit or currency, a power of one, or a ratio such as mg/L."""
    numerator = text.partition("/")[0].rstrip("²³^23")
    return numerator in _UNITS or numerator in CURRENCIES


def _value(digits: str, exponent: str | None, mark: str) -> float:
    if not _GRAMMARS[mark].fullmatch(digits):
        return math.nan
    whole, _, fraction = digits.partition(mark)
    bare = whole.replace(",", "").replace(".", "").replace(" ", "")
    if exponent and bare != whole:
        return math.nan
    return float(f"{bare}.{fraction}e{exponent or 0}")
