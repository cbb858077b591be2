"""Numbers with either decimal mark, and with or without thousands marks."""

import re
from collections.abc import Iterable
from datetime import time, timedelta
from typing import NamedTuple

from app.ingest.files.options import Options, ReadAs, ambiguous

MISSING = frozenset(
    {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "\\n", "*"}
)
NOT_DETECTED = frozenset({"nd", "n.d.", "bdl", "<lod", "<loq", "<dl", "not detected"})
LIMIT_RULE = (
    "A value below a detection limit, such as <1, is stored as half the limit. One above a limit, "
    "such as >500, is stored as the limit."
)

# Full-width forms, the minus sign and thousands marks. NFKC would also turn 10² into 102.
_TO_ASCII = str.maketrans(
    {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000’'", " ")
    | {"−": "-"}
)
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"
_FORMS = {
    "point": re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[, ]\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII
    ),
    "comma": re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[. ]\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII
    ),
}
_TO_PYTHON = {"point": str.maketrans("", "", ", "), "comma": str.maketrans(",", ".", ". ")}
_QUANTITY = re.compile(
    r"(?P<beyond>[<>≤≥]=? ?)?(?P<number>[+-]?[\d.,][\d., ]{0,30}?(?:[eE][+-]?\d{1,3})?)"
    r"(?P<unit> ?[%‰°℃℉][CFK]?| [^\W\d][\w/²³·^.]{0,11}|[a-zµμ][\w/²³]{0,7}(?<!\d)|[A-Z][A-Za-z]{1,4})?"
)
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_MULTIPLIERS = ("k", "K", "M", "Mil", "Bil", "e", "E")
_MULTIPLE = re.compile(
    r"(?:in |[x×*] ?)?(?:(?P<million>1[ ,.]?000[ ,.]?000|10\^6|1e6|millions?|mio\.?|mega)"
    r"|1[ ,.]?000|10\^3|1e3|'000|thousands?|tsd\.?|kilo(?=cyc)|k(?= ?(?:cyc|h)))s?(?: of)? ?(?P<unit>\D*)",
    re.IGNORECASE,
)
# What loggers write for "no value": rows of nines, and the ends of a 16-bit or a float's range.
_NO_VALUE = frozenset({-999.0, -999.25, -999.9, -9999.0, -9999.9, -99999.0, -999999.0, -32768.0})
_BEYOND_MEASURE = 1e30


class Quantity(NamedTuple):
    """`beyond`: it was given as below or above a limit."""

    value: float
    unit: str
    beyond: bool = False


def is_missing(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def no_value_codes(values: Iterable[object]) -> list[float]:
    """Those among a column's values, unless its other values come near them."""
    distinct = {value for value in values if type(value) is float}
    codes = {x for x in distinct if x in _NO_VALUE or abs(x) >= _BEYOND_MEASURE}
    others = distinct - codes
    return [x for x in sorted(codes) if not any(0.5 < other / x < 2 for other in others)]


def multiple_in(unit: str) -> tuple[int, str]:
    """A unit such as "1000 h" as its factor, and the unit that remains."""
    found = _MULTIPLE.fullmatch(unit)
    return (10**6 if found["million"] else 1_000, found["unit"]) if found else (1, unit)


def is_open_end(value: object) -> bool:
    return value is None or str(value).lower().lstrip("+-") in ("inf", "infinity", "∞", ".")


def quantity(cell: object, mark: str) -> Quantity | None:
    """A number with a unit after it or a limit's sign before it, or hours and minutes."""
    if isinstance(cell, timedelta):
        return Quantity(cell.total_seconds() / 3_600, "h")
    if not isinstance(cell, str | time):
        return None
    text = _tidy(str(cell))
    if clock := _DURATION.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return Quantity(hours + minutes / 60 + seconds / 3_600, "h")
    found = _QUANTITY.fullmatch(text)
    value = found and to_number(found["number"].strip(), mark)
    if found is None or type(value) is not float or (found["unit"] or "").strip() in _MULTIPLIERS:
        return None
    below = (found["beyond"] or " ")[0] in "<≤"
    return Quantity(
        value / 2 if below else value, (found["unit"] or "").strip(), bool(found["beyond"])
    )


def roughly(cell: object) -> float | None:
    """Its number by whichever decimal mark fits."""
    if type(cell) is str and cell.isascii() and cell.isdigit() and len(cell) < 100:
        return float(cell)
    for mark in _FORMS:
        if type(value := to_number(cell, mark)) is float:
            return value
        if found := quantity(cell, mark):
            return found.value
    return None


def decimal_mark(cells: Iterable[object], options: Options, read_as: ReadAs) -> str:
    """The mark that the file's own numbers show. 1,234 alone shows neither."""
    if options.decimal:
        return options.decimal
    shown: dict[str, str] = {}
    unclear = None
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or ("." in cell and "point" not in shown)):
            text = _tidy(cell)
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            fits = fits or [mark for mark in _FORMS if quantity(text, mark)]
            if len(fits) == 1:
                shown.setdefault(fits[0], cell)
            # Where commas part the cells, or a workbook holds text, a lone point is a decimal one.
            elif fits and ("," in cell or read_as.separator not in (",", None)):
                unclear = unclear or cell
    cure = "?decimal=point or ?decimal=comma"
    if len(shown) > 1:
        raise ambiguous(f"The file has both {shown['point']} and {shown['comma']}", cure)
    if unclear and not shown:
        raise ambiguous(f"{unclear} may be a decimal or a number in the thousands", cure)
    return next(iter(shown), "point")


def to_number(cell: object, mark: str) -> object:
    """A float, None for an empty cell, or else what it says, marked so that it is not misread."""
    if not isinstance(cell, str):
        return float(cell) if type(cell) is int and abs(cell) < 1e300 else cell
    if cell.lower() in MISSING:
        return None
    text = _tidy(cell)
    if _FORMS[mark].fullmatch(text):
        return float(text.translate(_TO_PYTHON[mark]))
    return (
        f"{cell} (with decimal={mark})" if any(x.fullmatch(text) for x in _FORMS.values()) else cell
    )


def _tidy(cell: str) -> str:
    return cell if cell.isascii() and "'" not in cell else cell.translate(_TO_ASCII)
