"""A sheet with a row for each life, or for each group of like lives, to rows of lifetimes."""

from collections.abc import Iterator, Sequence
from math import isclose

from app.errors import InvalidInputError
from app.ingest.cells import CLOCK_TOLERANCE
from app.ingest.files.columns.column import UNUSED, Column
from app.ingest.files.columns.numbers import is_open_end
from app.ingest.files.options import ambiguous
from app.ingest.files.roles import life_details, life_roles, unused, words
from app.ingest.files.sheet import Sheet
from app.ingest.repairs import Meaning
from app.ingest.usage.registration import DAY, start_of_day

Row = dict[str, object]
Placed = list[tuple[int, object]]
"""Rows as clean JSON has them, or their errors, each with its place in the file from 1."""

_USAGES = (
    *("age", "entry_age", "last_ok_age", "interval_start", "interval_end", "failed_age"),
    *("working_age", "meter_installed", "meter_removed", "meter_now"),
)
_COUNTS = ("count", "failed_count", "working_count", "left_count")


def life_rows(sheet: Sheet, unit: str, now: float) -> Placed:
    _drop_roles_that_add_nothing(sheet)
    if sheet.get("failed", "censored"):
        life_details.give_mode(sheet)
    unused.question_the_rest(sheet)
    numeric = {role: x for role in (*_USAGES, *_COUNTS) if (x := sheet.get(role))}
    sheet.settle_decimal_mark([*numeric.values(), *life_details.numeric_covariates(sheet)])
    values = {
        role: sheet.usages(column, unit) if role in _USAGES else sheet.numbers(column)
        for role, column in numeric.items()
    }
    if name := _names(sheet):
        values["component"] = list(name.texts)
    rows: list[Row] = [
        {role: cell for role, cells in values.items() if (cell := cells[row]) is not None}
        for row in range(sheet.size)
    ]
    dated = not sheet.get("age", *life_roles.PAIRED)
    for row, meaning in zip(rows, _outcomes(sheet, dated=dated), strict=True):
        row["meaning"] = meaning
    if dated:
        _add_dates(sheet, rows, unit, now)
    if "left_count" in values:
        _count_those_taken_out(rows)
    life_details.give_mode(sheet)
    details = zip(life_details.modes_of(sheet), life_details.covariates_of(sheet), strict=True)
    for row, (mode, covariates) in zip(rows, details, strict=True):
        row |= {name: x for name, x in (("mode", mode), ("covariates", covariates)) if x}
    found: Placed = []
    for place, row in enumerate(rows):
        try:
            if place in sheet.broken:
                raise InvalidInputError(sheet.broken[place])
            found += [(place + 1, each) for each in _lifetimes(sheet, row)]
        except InvalidInputError as error:
            found.append((place + 1, error))
    return found


def _drop_roles_that_add_nothing(sheet: Sheet) -> None:
    age, start = sheet.get("age"), sheet.get("meter_installed")
    if age and start and not sheet.get("meter_removed"):
        age.role = "meter_removed"
    if not sheet.get("age", "installed", *life_roles.PAIRED):
        raise ambiguous("No column tells the ages", "?columns=age:heading")
    if sheet.get("age", *life_roles.PAIRED):
        idle = ["installed", "removed", "last_ok_on"]
        idle += (
            ["failed_on"]
            if sheet.get("failed", "censored") or sheet.options.failed is not None
            else []
        )
        for column in filter(None, map(sheet.get, idle)):
            column.role = UNUSED


def _names(sheet: Sheet) -> Column | None:
    name = sheet.get("component")
    count = sheet.get("count")
    if name and not name.said and count and max(count.filled, default=0) > 1:
        name.role = None
        sheet.note("names_repeat", f"{name.heading!r} names groups, and not single parts.")
        return None
    if name is None or name.said or len(name.distinct) == len(list(filter(None, name.texts))):
        return name
    if name.hints("serial") or name.heading.lower() == "component":
        return name  # a part that stands twice with other values is an error of its row
    name.role = None
    sheet.note("names_repeat", f"{name.heading!r} repeats, so it does not name single parts.")
    return None


def _outcomes(sheet: Sheet, *, dated: bool) -> Sequence[Meaning | None]:
    columns = [column for column in map(sheet.get, ("failed", "censored")) if column]
    optional = dated or bool(sheet.get("interval_end", "meter_now"))
    read = [words.meanings(sheet, column, blanks_allowed=optional) for column in columns]
    if len(read) == 2 and [x == "failed" for x in read[0]] != [x == "failed" for x in read[1]]:
        raise ambiguous(
            f"{columns[0].heading!r} and {columns[1].heading!r} disagree on which parts failed",
            f"?columns=failed:{columns[0].named} or ?columns=censored:{columns[1].named}",
        )
    if read:
        return read[0]
    if (mode := sheet.get("mode")) and sheet.options.failed is None and not (dated or optional):
        sheet.note(
            "failed_by_mode", f"A part is taken to have failed if it has a {mode.heading!r}."
        )
        said = (text and words.usual_meaning(text.casefold()) for text in mode.texts)
        return [
            "failed" if x and y in (None, "failed") else "not_failed"
            for x, y in zip(mode.texts, said, strict=True)
        ]
    if broke := None if dated else sheet.get("failed_on"):
        return ["not_failed" if day is None else "failed" for day in sheet.days(broke)[0]]
    if not sheet.get("failed_count", "failed_age", "interval_end", "failed_on"):
        unused.question_a_default_outcome(sheet)
        if sheet.options.failed is None and not (dated and sheet.get("removed")):
            raise ambiguous("No column says which parts failed", "?failed=true if they all did,")
    return [None] * sheet.size


def _add_dates(sheet: Sheet, rows: Sequence[Row], unit: str, now: float) -> None:
    """Ages from dates. A part with no end date is still running, and so cannot have failed."""
    roles = ("installed", "failed_on", "removed", "last_ok_on")
    columns = [sheet.get(role) for role in roles]
    per_second, today = sheet.per_day(unit) / DAY, start_of_day(now)
    running = []
    for place, (start, broke, removed, fine) in enumerate(zip(*sheet.days(*columns), strict=True)):
        row, end = rows[place], broke or removed
        # A part that has not ended is known to have worked only until it was last seen.
        known_until = fine if type(fine) is float else today
        if row["meaning"] is None and (broke or columns[1] or not end):
            says_all = sheet.options.failed and not (columns[1] or columns[2])
            row["meaning"] = "failed" if broke or says_all else "not_failed"
        if not end:
            running.append(place)
        if type(start) is not float:
            row["fault"] = (
                f"its installation date is {start or 'not known'}; give it, or leave the row out"
            )
        elif not end and row["meaning"] == "failed":
            row["fault"] = (
                "it failed, but has no date for that; give the date, or leave the row out"
            )
        elif end and type(end) is not float:
            row["fault"] = f"its end date is {end}, which is no date"
        elif type(end) is float and end > now + CLOCK_TOLERANCE:
            row["fault"] = "its end date is in the future; leave it empty if the part is still in"
        else:
            row["age"] = ((end if type(end) is float else known_until) - start) * per_second
            if type(fine) is float:
                row["last_ok_age"] = (fine - start) * per_second
    _question_dates(sheet, rows, running)


def _question_dates(sheet: Sheet, rows: Sequence[Row], running: Sequence[int]) -> None:
    start = sheet.rough_days(sheet.get("installed"))
    for column in sheet.free("date") if running else ():
        days = sheet.rough_days(column)
        pairs = ((start[row], days[row]) for row in running)
        if any(type(x) is float and type(y) is float and y > x for x, y in pairs):
            why = "has dates for parts that would otherwise be taken to run until today"
            raise sheet.ask(column, why, "failed_on", "removed")
    for column in life_roles.usage_columns(sheet) if sheet.options.usage_per_day is None else ():
        ended = ((value, rows[row].get("age")) for row, value in enumerate(column.rough) if value)
        agree = [isclose(x, y, rel_tol=0.05) for x, y in ended if type(y) is float]
        if 2 * sum(agree) < len(agree):
            raise sheet.ask(column, "may tell the usage better than the dates do", "age")
    unsaid = any(row["meaning"] is None and "fault" not in row for row in rows)
    if unsaid and sheet.options.failed is None and not sheet.get("failed", "censored"):
        raise ambiguous(
            "No column says whether the removed parts had failed", "?failed=true or ?failed=false"
        )


def _count_those_taken_out(rows: Sequence[Row]) -> None:
    """From a column of the parts that are left after each row's failures."""
    before = None
    for row in rows:
        left, failures = row.pop("left_count", 0.0), row.get("failed_count", 0.0)
        if type(left) is not float or type(failures) is not float:
            row["fault"] = "its counts are not both numbers"
            return
        if before is not None:
            before["working_count"] = before.pop("left") - left - failures  # type: ignore[operator]
        row["left"], before = left, row
    if before is not None:
        before["working_count"] = before.pop("left")


def _lifetimes(sheet: Sheet, row: Row) -> Iterator[Row]:
    if fault := row.pop("fault", None):
        raise InvalidInputError(str(fault))
    meaning = row.pop("meaning")
    failed = sheet.options.failed if meaning is None else meaning == "failed"
    if sheet.get("failed_age"):
        ages = ((row.pop("failed_age", None), True), (row.pop("working_age", None), False))
        yield from (row | {"age": age, "failed": did} for age, did in ages if age is not None)
        return
    if sheet.get("meter_installed"):
        failed = _from_meters(row, failed if meaning or "meter_removed" in row else False)
    if sheet.get("interval_end"):
        failed = _from_interval(row, None if meaning is None else failed)
    groups = [(failed, row.pop("count", None))]
    if sheet.get("failed_count"):
        failures, total = row.pop("failed_count", 0.0), groups[0][1]
        rest = total - failures if type(total) is float and type(failures) is float else 0.0
        # Those that fail in an interval with no end were still working at its start.
        ended = bool(failed) or not sheet.get("interval_end")
        groups = [(ended, failures), (False, row.pop("working_count", rest))]
    for did, count in groups:
        if count != 0:
            kept = {
                name: x for name, x in row.items() if did or name not in ("last_ok_age", "mode")
            }
            yield kept | {k: x for k, x in (("failed", did), ("count", count)) if x is not None}


def _from_meters(row: Row, failed: bool | None) -> bool | None:
    first, present = row.pop("meter_installed", None), row.pop("meter_now", None)
    last = row.pop("meter_removed", None if failed else present)
    if "age" in row:
        return failed
    if type(first) is not float or type(last) is not float:
        raise InvalidInputError(
            f"its meter readings are {first} and {last}; give both, and for a part that is still "
            "in, the meter as it is now"
        )
    if last < first:
        raise InvalidInputError(f"its meter fell from {first:g} to {last:g}; correct one of them")
    row["age"] = last - first
    return failed


def _from_interval(row: Row, failed: bool | None) -> bool:
    """No start is a failure before the end, and no end is a survivor at the start."""
    first, last = row.pop("interval_start", None), row.pop("interval_end", None)
    if is_open_end(last):
        if failed:
            raise InvalidInputError("it failed, but its interval has no end")
        row["age"] = first
        return False
    row["age"], row["last_ok_age"] = last, 0.0 if is_open_end(first) else first
    if first == last:
        del row["last_ok_age"]
    return failed is None or failed
