"""Dates and times as people and historians write them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from app.errors import InvalidInputError
from app.ingest.files.columns.numbers import is_missing
from app.ingest.files.options import Options, ReadAs, ambiguous

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WRITTEN = re.compile(
    r"(?:[a-z]{3,9},? )??(?P<first>\d{1,4}|[a-z]{3,9})(?P<mark>[-./ ]) ?(?P<second>\d{1,2}|[a-z]{3,9})"
    r"[-./, ]+(?P<third>\d{4}|\d{1,2})"
    r"(?:[t, ]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?)?"
    r" ?(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII,
)
_NUMBER = re.compile(r"\d{1,20}([.,]\d+)?", re.ASCII)
_COMPACT = re.compile(r"(19|20)\d{6}", re.ASCII)
_EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - a spreadsheet's days have no zone
_EXCEL_DAYS = (10_000, 100_000)
LAST_EXCEL_DAY = 2_958_465
SMALLEST_EPOCH = 3e8
_NO_DATES = re.compile(r"[0./: -]+|(0?1[./-]0?0|0?0[./-]0?1)[./-]1900|9999-?12-?31.*")
_UNIX_EPOCH = date(1970, 1, 1)


def read_dates(cells: Sequence[object], options: Options, read_as: ReadAs) -> list[object]:
    """A datetime, an epoch number or None for each cell; or the cell, if it is none of those."""
    found = [
        _WRITTEN.fullmatch(" ".join(x.lower().split())) if isinstance(x, str) else None
        for x in cells
    ]
    order = _order([x for x in found if x and x["third"] != "9999"], options)
    read_as.date_order = order or read_as.date_order
    return [_date(cell, match, order) for cell, match in zip(cells, found, strict=True)]


def is_date(cell: str) -> bool:
    match = _WRITTEN.fullmatch(" ".join(cell[:60].lower().split()))
    if match is None:
        return False
    names = [part for part in (match["first"], match["second"]) if part.isalpha()]
    # "1 234 56" is a number, and "Fan 1 2" a name.
    return all(x[:3] in _MONTHS for x in names) if names else match["mark"] != " "


def is_no_date(day: object) -> bool:
    """Whether it stands in for "none" or "not yet": a 0, or either end of a system's calendar."""
    if isinstance(day, datetime):
        return not 1901 < day.year < 2099 or day.date() == _UNIX_EPOCH
    return day in (None, 0, 1, LAST_EXCEL_DAY) or _NO_DATES.fullmatch(str(day)) is not None


def is_stamp(number: float, now: float) -> bool:
    """Whether a number spells a date, as 20240318 or as epoch seconds or milliseconds do."""
    spelt = number == 99_991_231 or _COMPACT.fullmatch(f"{number:.0f}")
    return bool(spelt) or any(SMALLEST_EPOCH < number / x <= now for x in (1, 1e3))


def are_days(numbers: Sequence[float]) -> bool:
    """Whether they could all be a spreadsheet's day numbers."""
    return all(_EXCEL_DAYS[0] < number < _EXCEL_DAYS[1] for number in numbers)


def years_before(day_number: float, now: float) -> float:
    """How long ago a spreadsheet's day of this number was."""
    return ((_UNIX_EPOCH - _EXCEL_EPOCH.date()).days + now / 86_400 - day_number) / 365.25


def to_epoch(times: Sequence[object], series: Sequence[object], options: Options) -> list[object]:
    """Local times in the stated zone. `series` says which rows follow one another."""
    result = list(times)
    repeated: defaultdict[object, list[tuple[int, datetime]]] = defaultdict(list)
    zone = None
    for index, time in enumerate(times):
        if not isinstance(time, datetime):
            continue
        if time.tzinfo is None:
            zone = zone or _zone(options, time)
            early, late = (time.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
            if early < late:
                repeated[series[index], time.date()].append((index, time))
            result[index] = early if early == late else f"{time} (at a change of the clocks)"
        else:
            result[index] = time.timestamp()
    # The hour that comes twice in autumn is told apart by where the times step back.
    known = [time for time in result if isinstance(time, float)]
    for rows in repeated.values():
        ordered = rows if not known or known[0] <= known[-1] else rows[::-1]
        steps = [
            i + 1 for i, (one, next_one) in enumerate(pairwise(ordered)) if next_one[1] <= one[1]
        ]
        for place, (index, time) in enumerate(ordered if len(steps) == 1 else []):
            result[index] = time.replace(tzinfo=zone, fold=int(place >= steps[0])).timestamp()
    return result


def _zone(options: Options, example: datetime) -> tzinfo:
    if options.timezone is None:
        cure = "?timezone=Europe/Berlin, ?timezone=UTC or the like"
        raise ambiguous(f"Times such as {example} name no time zone", cure)
    try:
        return ZoneInfo(options.timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InvalidInputError(
            f"There is no time zone {options.timezone!r}. Use a name such as Europe/Berlin or UTC."
        ) from None


def _order(matches: Sequence[re.Match[str]], options: Options) -> str | None:
    numeric = [
        x for x in matches if x["first"].isdigit() and x["second"].isdigit() and len(x["first"]) < 3
    ]
    if options.date_order or not numeric:
        return options.date_order
    shown = {"dmy" for x in numeric if int(x["first"]) > 12 or x["mark"] == "."}
    shown |= {"mdy" for x in numeric if int(x["second"]) > 12}
    unclear = next((x for x in numeric if int(x["first"]) != int(x["second"])), None)
    if len(shown) != 1 and unclear:
        cause = f"{unclear[0]} may have its day or its month first"
        raise ambiguous(cause, "?date_order=dmy or ?date_order=mdy")
    return next(iter(shown), "dmy")


def _date(cell: object, match: re.Match[str] | None, order: str | None) -> object:
    if is_missing(cell):
        return None
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.fromordinal(cell.toordinal())
    try:
        if match:
            return datetime.max if match["third"] == "9999" else _written(match, order)  # noqa: DTZ901
        if not _NUMBER.fullmatch(str(cell)) or _COMPACT.fullmatch(str(cell)):
            return datetime.fromisoformat(str(cell))
    except (ValueError, OverflowError):
        return cell
    number = float(str(cell).replace(",", "."))
    if _EXCEL_DAYS[0] < number < _EXCEL_DAYS[1]:
        return _EXCEL_EPOCH + timedelta(milliseconds=round(number * 86_400_000))
    return number


def _written(match: re.Match[str], order: str | None) -> datetime:
    first, second, third = match["first"], match["second"], match["third"]
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif first.isalpha() or (order == "mdy" and second.isdigit()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    hour = int(match["hour"] or 0)
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    zone = match["zone"]
    offset = (
        None
        if not zone
        else UTC
        if zone.isalpha()
        else datetime.fromisoformat(f"2000-01-01T00:00{zone}").tzinfo
    )
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    whole = datetime(
        century + int(year), number, int(day), hour, int(match["minute"] or 0), tzinfo=offset
    )
    return whole + timedelta(seconds=float((match["seconds"] or "0").replace(",", ".")))
