"""One JSON value or CSV cell to one checked value."""

import math
import re
from datetime import UTC, datetime
from functools import lru_cache

from app.errors import InvalidInputError

LARGEST_NUMBER = 1e100
LONGEST_NAME = 200
EARLIEST_TIME = datetime(1980, 1, 1, tzinfo=UTC).timestamp()
CLOCK_TOLERANCE = 86_400.0

_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?", re.ASCII)
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")
_FLAGS = {"true": True, "false": False, "1": True, "0": False}


def shown(value: object) -> str:
    """A value as it is quoted in a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def number(field: str, value: object) -> float:
    if type(value) is float:
        result = value
    elif (type(value) is int and abs(value) < 1e300) or (
        isinstance(value, str) and _NUMBER.fullmatch(value.strip())
    ):
        result = float(value)
    else:
        raise InvalidInputError(f"{field} is {shown(value)}; send a number such as 12.5")
    if not -LARGEST_NUMBER <= result <= LARGEST_NUMBER:
        raise InvalidInputError(f"{field} is {shown(value)}; send a number no larger than 1e100")
    return result + 0.0  # -0.0 and 0.0 are the same reading


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def amount(field: str, value: object) -> float:
    result = number(field, value)
    if result < 0:
        raise InvalidInputError(f"{field} is {result:g}; it cannot be negative")
    return result


def count(field: str, value: object) -> int:
    result = number(field, value)
    if not 1 <= result <= 1e9 or result != math.floor(result):
        raise InvalidInputError(f"{field} is {result:g}; send a whole number from 1 to 1e9")
    return int(result)


def flag(field: str, value: object) -> bool:
    result = _FLAGS.get(str(value).strip().lower())
    if result is None:
        raise InvalidInputError(f"{field} is {shown(value)}; send true or false")
    return result


def is_printable(text: str) -> bool:
    return _UNPRINTABLE.search(text) is None


@lru_cache(maxsize=4_096)
def _is_name(text: str) -> bool:
    return text not in ("", ".", "..") and text == text.strip() and is_printable(text)


def name(field: str, value: object) -> str:
    text = str(value) if type(value) is int else value
    if not (isinstance(text, str) and len(text) <= LONGEST_NAME and _is_name(text)):
        raise InvalidInputError(
            f"{field} is {shown(value)}; send text of 1 to {LONGEST_NAME} characters, with no "
            "control characters and no space at either end"
        )
    return text


def made_printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def moment(field: str, value: object, now: float) -> float:
    return possible_time(epoch_seconds(field, value), now)


def epoch_seconds(field: str, value: object) -> float:
    """From RFC 3339, or an epoch number in s, ms, µs or ns.

    The units cannot be confused: read in the wrong one, a possible time is an impossible one.
    """
    if isinstance(value, str) and not _NUMBER.fullmatch(value.strip()):
        return _written_time(field, value)
    seconds = number(field, value)
    if seconds > 1e11:
        seconds /= 1e9 if seconds > 1e17 else 1e6 if seconds > 1e14 else 1e3
    return seconds


def is_possible(seconds: float, now: float) -> bool:
    return EARLIEST_TIME <= seconds <= now + CLOCK_TOLERANCE


def possible_time(seconds: float, now: float) -> float:
    """The time to the microsecond, unless it shows a wrong clock."""
    if not is_possible(seconds, now):
        raise InvalidInputError(
            f"the time, {seconds:.0f} s from 1970, is before 1980 or more than a day ahead; check "
            "the sender's clock and the unit of its timestamps, or leave the time out",
            code="impossible_time",
        )
    return round(seconds * 1e6) / 1e6


def _written_time(field: str, value: str) -> float:
    example = "send RFC 3339 such as 2026-03-01T08:30:00Z, or an epoch number"
    try:
        parsed = datetime.fromisoformat(value.strip().upper())
    except ValueError:
        raise InvalidInputError(f"{field} is {shown(value)}; {example}") from None
    if parsed.tzinfo is None:
        raise InvalidInputError(f"{field} is {shown(value)}, with no time zone; {example}")
    return parsed.timestamp()
