"""Whether a row of a sheet is a life, a work order, or a snapshot of a running part."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from app.ingest.files.columns import dates
from app.ingest.files.columns.column import Column, groups_of, rises, steps
from app.ingest.files.layouts import unit_in
from app.ingest.files.options import Shape, ambiguous
from app.ingest.files.roles import words
from app.ingest.files.roles.life_roles import PAIRED
from app.ingest.files.sheet import Sheet
from app.ingest.usage.meter import usage_per_hour
from app.ingest.usage.registration import DAY

_BRIEF = 0.05
"""Of the time between a machine's rows. What is shorter is a repair, and no life."""
_LONGEST_REPAIR = 3 * DAY
ONE_JOB = 14 * DAY
"""How far apart the dates of one work order usually are at most."""
_EITHER = "?shape=log if each row is a work order, or ?shape=lives if it is one part's life,"


def shape_of(sheet: Sheet) -> Shape:
    if sheet.options.shape is not None:
        return sheet.options.shape
    if sheet.get("time", "meter", "machine"):
        return "snapshots" if _is_snapshots(sheet, *_whose_and_when(sheet)) else "log"
    if sheet.get(*PAIRED, "count", "failed_count", "last_ok_age", "entry_age") and sheet.get(
        "age", "installed", *PAIRED
    ):
        return "lives"
    machine, when = _whose_and_when(sheet)
    repeats = machine is not None and len(machine.distinct) < sheet.size
    if sheet.get("installed") and not sheet.get("age"):
        _question_dated_lives(sheet, machine if repeats else None)
        return "lives"
    if repeats and _is_snapshots(sheet, machine, when):
        return "snapshots"
    if age := sheet.get("age"):
        return _with_usage(sheet, age, machine if repeats else None, when)
    if when is not None and machine is not None:
        _question_two_dates(sheet, when, repeats=repeats)
        return "log"
    if when is not None:
        raise ambiguous(
            f"{when.heading!r} holds dates, but no column tells an age, an installation or a machine",
            "?columns=age:heading, ?columns=installed:heading or ?columns=machine:heading; or "
            "?shape=log if these are the repairs of one machine,",
        )
    numeric = sheet.free("number")
    first = numeric[0].named if numeric else "heading"
    headed = (
        "No column is headed as an age" if sheet.read_as.header_row else "The file has no header"
    )
    raise ambiguous(
        f"{headed}. Name each column by its heading or its place",
        f"?columns=age:{first}, and failed: likewise,",
    )


def machines(sheet: Sheet) -> list[Column]:
    """The columns that may say whose row it is, likeliest first."""
    if said := sheet.get("machine"):
        return [said]
    found = [*sheet.free(), *sheet.every("component")]
    found = [x for x in found if x.kind == "word" or x.is_whole]
    named = [x for x in found if x.hints("machine") and not x.hints("usage", "status", "unit")]
    named += [x for x in found if x.role and x not in named and not x.hints("part", "work_order")]
    named = named or [column for column in found if column.hints("serial")]
    return sorted(named, key=lambda column: len(column.distinct) == sheet.size)


def date_columns(sheet: Sheet) -> list[Column]:
    """Those that may say when a row's work was done, likeliest first."""
    given = map(sheet.get, ("time", "failed_on", "installed", "removed"))
    serials = [
        x for x in sheet.free("number", "date") if not x.hints("usage") and dates.are_days(x.filled)
    ]
    found = [*filter(None, given), *sheet.free("date"), *serials]
    return sorted(found, key=lambda column: column.hints("paperwork") and not column.said)


def in_order(sheet: Sheet, machine: Column | None, when: Column | None) -> list[list[int]]:
    """Each machine's rows, by date if there is one."""
    groups = groups_of(machine.texts if machine else [None] * sheet.size)
    times = _times(sheet, when)
    return [sorted(rows, key=lambda row: times[row] or 0.0) for rows in groups]


def is_repair_time(sheet: Sheet, age: Column, machine: Column | None, when: Column | None) -> bool:
    """Whether its numbers, as hours unless it says, are a small part of the time between rows."""
    gaps = steps(_times(sheet, when), in_order(sheet, machine, when)) if machine else []
    hours = median(age.filled or [0.0]) / (usage_per_hour(unit_in(age.heading)) or 1)
    return bool(gaps) and hours <= 72 and hours * 3_600 < _BRIEF * median(gaps)


def _whose_and_when(sheet: Sheet) -> tuple[Column | None, Column | None]:
    return next(iter(machines(sheet)), None), next(iter(date_columns(sheet)), None)


def _times(sheet: Sheet, when: Column | None) -> list[float | None]:
    return [x if type(x) is float else None for x in sheet.rough_days(when)]


def _with_usage(sheet: Sheet, age: Column, machine: Column | None, when: Column | None) -> Shape:
    if sheet.get("installed") and not age.hints("duration"):
        return "lives"
    ordered = any(column.hints("work_order") for column in sheet.columns)
    brief = when is not None and is_repair_time(sheet, age, machine, when)
    if brief and age.hints("duration") and not age.said:
        return "log"
    shift_long = age.hints("duration") or median(age.filled or [0.0]) <= 24
    if when and not age.said and (brief or (ordered and shift_long)):
        raise ambiguous(f"{age.heading!r} may be how long each repair took, and no life", _EITHER)
    if machine is None:
        if when and age.hints("meter") and not age.said:
            raise ambiguous(f"{age.heading!r} may be a machine's meter, and no life", _EITHER)
        return "lives"
    groups, outcome = in_order(sheet, machine, when), sheet.get("failed")
    if not rises(age.rough, groups):
        return "lives"
    logged = {"repair", "repaired", "end", "inspection"} & set(outcome.distinct if outcome else ())
    if age.hints("meter") or logged:
        return "log"
    # Lives are often listed shortest first, which says nothing.
    listed = when is None and age.filled == sorted(age.filled)
    if not listed and len(steps(age.rough, groups)) >= (2 if when else 3):
        why = f"rises from row to row of each {machine.heading!r}, as a machine's meter does"
        raise ambiguous(f"{age.heading!r} {why}", _EITHER)
    return "lives"


def _question_two_dates(sheet: Sheet, first: Column, *, repeats: bool) -> None:
    """With a row for each machine and no work orders, two dates are likelier a start and an end."""
    others = [column for column in date_columns(sheet) if column is not first]
    if others and not repeats and not any(x.hints("work_order") for x in sheet.columns):
        start, end = sorted((first, others[0]), key=lambda column: column.place)
        raise ambiguous(
            f"A life may run from {start.heading!r} to {end.heading!r}",
            f"?columns=installed:{start.named},failed_on:{end.named}, or removed: for failed_on:; "
            "or ?shape=log if each row is a work order,",
        )


def _question_dated_lives(sheet: Sheet, machine: Column | None) -> None:
    start, end = sheet.get("installed"), sheet.get("failed_on", "removed")
    assert start is not None
    if end is None:
        if machine and not sheet.free("date"):
            why = f"{machine.heading!r} has several fittings, and no column says when they came out"
            raise ambiguous(why, _EITHER)
        return
    began, ended = _times(sheet, start), _times(sheet, end)
    spans = [y - x for x, y in zip(began, ended, strict=True) if x and y]
    gaps = steps(began, in_order(sheet, machine, start)) if machine else []
    ordered = any(column.hints("work_order") for column in sheet.columns)
    brief = spans and median(spans) <= _LONGEST_REPAIR and not start.hints("fitting")
    if brief and (ordered or (gaps and median(spans) < _BRIEF * median(gaps))):
        why = f"From {start.heading!r} to {end.heading!r} may be a repair, and no life"
        raise ambiguous(why, _EITHER)


def _is_snapshots(sheet: Sheet, machine: Column | None, when: Column | None) -> bool:
    """Rows that come at a steady, short beat, with a flag that is seldom set."""
    flag, age = sheet.get("failed"), sheet.get("age", "meter")
    if flag is None or not words.is_flag(flag) or not (when or age):
        return False
    groups = in_order(sheet, machine, when)
    gaps = steps(_times(sheet, when) if when else age.rough if age else [], groups)
    if len(gaps) < 3 or min(gaps) < 0:
        return False
    beat, count = Counter(gaps).most_common(1)[0]
    set_ = [words.flag(cell) is True for cell in flag.cells]
    only_last = not any(set_[row] for rows in groups for row in rows[:-1])
    if count >= 0.7 * len(gaps) and (only_last if not when or beat > 7 * DAY else True):
        return True
    if only_last and _is_long(groups) and sheet.free("number"):
        raise ambiguous(
            f"{flag.heading!r} is set only in a part's last row, so the rows before may be "
            "readings of it and not planned changes",
            "?shape=snapshots if they are readings, or ?shape=log if they are changes,",
        )
    return False


def _is_long(groups: Sequence[Sequence[int]]) -> bool:
    return median(map(len, groups)) >= 3
