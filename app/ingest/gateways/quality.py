"""Whether a sender vouches for a value. Every format, files included, reads its marks here."""

import re
from typing import Literal, TypeAlias

System: TypeAlias = Literal["opc_ua", "opc_da", "wincc", "flag"]
"""What a number means. To a `flag`, 0 is false and 1 true, and other numbers are OPC DA's."""

OPC_DA_GOOD = range(192, 220)
OPC_UA_GOOD = range(2**30)
_HEX = re.compile(r"0x([0-9a-f]{1,8})\b")
_DECIMAL = re.compile(r"[0-9]{1,11}(\.0*)?")
_GOOD = ("good", "true", "ok", "valid", "gut")
_NOT_GOOD = (
    *("bad", "false", "uncertain", "questionable", "invalid", "suspect", "stale", "error"),
    *("unreliable", "doubtful", "schlecht", "comm", "no data", "i/o", "not ok", "not good"),
)


def is_quality_word(word: str) -> bool:
    """In lower case. True and false alone could answer any question."""
    return word.startswith((*_GOOD, *_NOT_GOOD)) and word not in ("true", "false")


def is_good(mark: object, system: System | None) -> bool:
    """A mark is a flag, a word, a number in any spelling, or OPC UA's object of code and symbol.

    With no `system`, a number is OPC UA's status code, unless it is from 1 to 255: OPC UA
    reserves those, and they are OPC DA's.
    """
    if isinstance(mark, dict):
        mark = mark.get("Code", mark.get("Symbol"))
    if mark is None or isinstance(mark, bool):
        return mark is not False
    text = str(mark)[:500].strip().lower()
    # The wording varies between servers and versions; the hex code does not.
    if code := _HEX.search(text):
        return _is_good_code(int(code[1], 16), system)
    if _DECIMAL.fullmatch(text):
        return _is_good_code(int(text.partition(".")[0]), system)
    return text == "" or text.startswith(_GOOD)


def _is_good_code(code: int, system: System | None) -> bool:
    if system == "wincc":
        return code == 1
    if system == "opc_ua" or (system is None and not 0 < code < 256):
        return code in OPC_UA_GOOD
    # OPC DA leaves the high byte to the maker.
    return (code < 2**16 and code % 256 in OPC_DA_GOOD) or (code == 1 and system != "opc_da")
