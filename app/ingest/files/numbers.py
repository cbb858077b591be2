"""Numbers with either decimal mark, and with or without thousands marks."""

import re
from collections.abc import Iterable

from app.ingest.files.options import Options, ReadAs, ambiguous

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "\\n"})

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


def is_missing(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def decimal_mark(cells: Iterable[object], options: Options, read_as: ReadAs) -> str:
    """The mark that the file's own numbers show. 1,234 alone shows neither."""
    if options.decimal:
        return options.decimal
    shown: dict[str, str] = {}
    unclear = None
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or ("." in cell and "point" not in shown)):
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(_tidy(cell))]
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
