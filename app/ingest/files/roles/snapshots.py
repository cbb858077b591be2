"""Rows that follow each part from day to day, with a flag in the row of its failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from app.errors import InvalidInputError
from app.ingest.files.columns.column import Column, rises, steps
from app.ingest.files.options import ambiguous
from app.ingest.files.roles import life_details, life_shapes, words
from app.ingest.files.sheet import Sheet
from app.ingest.usage.registration import DAY


@dataclass(frozen=True, slots=True)
class Followed:
    """For each row, the part that it is of and that part's age; and each part's lifetime."""

    names: list[str | None]
    ages: list[object]
    lifetimes: list[tuple[int, dict[str, object]]]


def give_roles(sheet: Sheet) -> None:
    found = sheet.get("component") or next(iter(life_shapes.machines(sheet)), None)
    if found is None:
        raise ambiguous("No column says which part each row is of", "?columns=component:heading")
    found.role = "component"
    if age := sheet.get("meter"):
        age.role = "age"
    if when := next(iter(life_shapes.date_columns(sheet)), None):
        when.role = "time"
    if not sheet.get("age", "time"):
        raise ambiguous("No column tells the ages", "?columns=age:heading or ?columns=time:heading")
    if when and not sheet.get("age") and sheet.options.usage_per_day is None:
        groups = life_shapes.in_order(sheet, found, when)
        for column in sheet.free("number"):
            if rises(column.rough, groups) and _keeps_time(sheet, column, when, groups):
                raise sheet.ask(column, "rises with the clock, as a part's age does", "age")


def follow(sheet: Sheet, unit: str) -> Followed:
    """A part whose rows go on after a failure was changed, and its next life is named apart."""
    whose, age, when = sheet.get("component"), sheet.get("age"), sheet.get("time")
    assert whose is not None
    usage = sheet.usages(age, unit) if age else _by_dates(sheet, when, unit)
    flag = sheet.get("failed")
    failed = words.meanings(sheet, flag, blanks_allowed=True) if flag else [None] * sheet.size
    result = Followed(list(whose.texts), list(usage), [])
    for rows in life_shapes.in_order(sheet, whose, when):
        known = [(x, row) for row in rows if type(x := usage[row]) is float]
        name = whose.texts[rows[0]]
        if known and name is not None:
            _follow_one(name, known if when else sorted(known), failed, result, dated=age is None)
    return result


def lifetime_rows(sheet: Sheet, unit: str) -> list[tuple[int, object]]:
    give_roles(sheet)
    if sheet.get("failed") is None:
        raise ambiguous("No column says in which row a part failed", "?columns=failed:heading")
    sheet.settle_decimal_mark([*sheet.every("age"), *life_details.numeric_covariates(sheet)])
    followed = follow(sheet, unit)
    life_details.give_mode(sheet)
    modes, covariates = life_details.modes_of(sheet), life_details.covariates_of(sheet)
    rows: list[tuple[int, object]] = []
    for place, life in followed.lifetimes:
        details = (
            ("mode", life["failed"] and modes[place - 1]),
            ("covariates", covariates[place - 1]),
        )
        rows.append((place, life | {name: x for name, x in details if x}))
    for row, (name, age) in enumerate(zip(followed.names, followed.ages, strict=True)):
        if row in sheet.broken or name is None or type(age) is not float:
            fault = sheet.broken.get(row, "it needs a part's name, and an age or a date")
            rows.append((row + 1, InvalidInputError(fault)))
    if sheet.free("number"):
        sheet.note("signals_not_kept", "To keep the signals too, send this file as histories.")
    return rows


def _by_dates(sheet: Sheet, when: Column | None, unit: str) -> list[object]:
    per_second = sheet.per_day(unit) / DAY
    sheet.note("new_at_first_row", "Each part is taken to be new at its first row.")
    days = sheet.days(when)[0]
    first = min((day for day in days if type(day) is float), default=0.0)
    return [(day - first) * per_second if type(day) is float else day for day in days]


def _follow_one(
    name: str,
    known: Sequence[tuple[float, int]],
    failed: Sequence[str | None],
    result: Followed,
    *,
    dated: bool,
) -> None:
    gaps = steps([usage for usage, _ in known], [range(len(known))])
    origin, life = known[0][0] if dated else 0.0, 1
    # A part that was first seen later than one usual gap was not watched from new.
    entry = 0.0 if dated or not gaps or known[0][0] <= median(gaps) else known[0][0]
    for place, (usage, row) in enumerate(known):
        result.names[row] = own = name if life == 1 else f"{name} life {life}"
        result.ages[row] = age = round(usage - origin, 9)
        following = known[place + 1] if place + 1 < len(known) else None
        # A flag may stay set until the part is changed.
        ends = failed[row] == "failed" and not (following and failed[following[1]] == "failed")
        if failed[row] == "failed" and (not place or failed[known[place - 1][1]] != "failed"):
            lifetime = {"component": own, "age": age, "failed": True, "entry_age": entry}
            result.lifetimes.append((row + 1, lifetime))
        elif following is None and failed[row] != "failed":
            lifetime = {"component": own, "age": age, "failed": False, "entry_age": entry}
            result.lifetimes.append((row + 1, lifetime))
        if ends and following:
            origin, life, entry = 0.0 if following[0] < usage else usage, life + 1, 0.0


def _keeps_time(sheet: Sheet, column: Column, when: Column, groups: list[list[int]]) -> bool:
    if column.hints("usage"):
        return True
    days = [x / DAY if type(x) is float else None for x in sheet.rough_days(when)]
    gained, passed = sum(steps(column.rough, groups)), sum(steps(days, groups))
    return any(0.9 * hours <= gained <= 1.05 * hours for hours in (24 * passed, passed))
