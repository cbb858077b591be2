"""Which columns of a sheet of lifetimes tell the usage, the outcome and the count."""

from itertools import pairwise

from app.ingest.files.columns import dates
from app.ingest.files.columns.column import Column
from app.ingest.files.columns.headings import Hint
from app.ingest.files.layouts import plain, unit_in
from app.ingest.files.options import ambiguous
from app.ingest.files.roles import words
from app.ingest.files.sheet import Sheet
from app.ingest.usage.meter import usage_per_hour

DATES = ("installed", "removed", "failed_on")
PAIRED = ("interval_end", "meter_installed", "failed_age")
"""Each stands for a pair of columns that tell the ages between them."""


def give_roles(sheet: Sheet, unit: str, now: float) -> None:
    """Fill the roles that the plain headings left open, by hints and contents together."""
    for column in filter(None, map(sheet.get, DATES)):
        if column.kind == "number" and not column.said and not holds_days(sheet, column, unit, now):
            column.role = None
    _dates(sheet, now)
    _outcome(sheet)
    if sheet.get("age") is None:
        _pair(sheet)
    for role, hint in (("last_ok_age", "last_ok"), ("entry_age", "entry")):
        sheet.give(role, sheet.free("number", hint))  # type: ignore[arg-type]
    if not sheet.get("age", "installed", *PAIRED):
        found = usage_columns(sheet)
        own = [
            x for x in found if usage_per_hour(unit_in(x.heading)) == (usage_per_hour(unit) or 0)
        ]
        if len(own) != 1 and len(found) == 2:
            first, last = (column.named for column in found)
            raise ambiguous(
                f"Both {found[0].heading!r} and {found[1].heading!r} could be the age, or they are a "
                "meter at fitting and at removal",
                f"?columns=age:{first} or ?columns=age:{last} or "
                f"?columns=meter_installed:{first},meter_removed:{last}",
            )
        sheet.give("age", own if len(own) == 1 else found)
    _counts(sheet)


def usage_columns(sheet: Sheet) -> list[Column]:
    found = sheet.free("number", "usage")
    return [x for x in found if x.hints("meter") or not x.hints("no_life", "count")]


def holds_days(sheet: Sheet, column: Column, unit: str, now: float) -> bool:
    """Whether numbers under a heading such as "Installed" are dates, and not a meter."""
    values = [value for value in column.filled if value]
    if all(dates.is_stamp(value, now) for value in values) or column.hints("date"):
        return True
    ages = [dates.years_before(value, now) for value in values if value != dates.LAST_EXCEL_DAY]
    if said := [
        x for x in map(sheet.get, (*DATES, "meter_installed", "meter_removed")) if x and x.said
    ]:
        return said[0].role in DATES
    # A meter is seldom headed as an event is, and in days the two readings give the same lives.
    as_event = plain(column.heading).endswith(("ed", "edon", "edat")) and usage_per_hour(unit)
    if all(-1 < age < 25 for age in ages) and (as_event or usage_per_hour(unit) == 1 / 24):
        return True
    if all(-1 < age < 60 for age in ages):
        as_meter = "meter_installed" if column.role == "installed" else "meter_removed"
        why = "may hold a spreadsheet's day numbers, or a meter"
        raise sheet.ask(column, why, str(column.role), as_meter)
    return False


def _dates(sheet: Sheet, now: float) -> None:
    found = sheet.free("date") + [
        column
        for column in sheet.free("number", "date")
        if all(
            dates.is_stamp(x, now) or -1 < dates.years_before(x, now) < 60
            for x in column.filled
            if x
        )
    ]
    if sheet.get("age") and not sheet.get(*DATES):
        return  # the ages are given, so dates matter only if this is a log
    hinted: list[tuple[str, Hint]] = [("last_ok_on", "last_ok"), ("failed_on", "failure")]
    for role, hint in (*hinted, ("removed", "removal"), ("installed", "fitting")):
        own = [x for x in found if x.role is None and x.hints(hint) and not x.hints("no_life")]
        if role == "last_ok_on":  # a mere inspection date does not say that it failed unseen
            own = [column for column in own if "insp" not in column.heading.lower()]
        if len(own) == 1:
            sheet.give(role, own)


def _outcome(sheet: Sheet) -> None:
    plain_ones = [x for x in map(sheet.get, ("failed", "censored")) if x]
    if any(column.said for column in plain_ones):
        for column in plain_ones:
            column.role = column.role if column.said else None
        return
    for column in plain_ones:
        if column.kind == "date" or (_holds_amounts(column) and not sheet.options.words):
            column.role = None
        if column.kind == "date":
            sheet.give("failed_on", [column])
    shares = {column: words.known_share(column) for column in sheet.free("word")}
    telling = [x for x, share in shares.items() if share >= (0.5 if x.hints("status") else 0.9)]
    telling.sort(key=lambda x: (-shares[x], not x.hints("status"), -len(x.distinct)))
    given = sheet.get("failed", "censored")
    if given and given.kind == "word" and not words.is_flag(given) and telling:
        if words.known_share(given) < 0.5:
            given.role, given = None, None  # a work order's status, say, beside its type
        elif _says_more(telling[0], given):
            why = f"tells of failures, and {given.heading!r} of none"
            raise sheet.ask(telling[0], why, "failed")
    if given is not None:
        return
    flags = [column for column in sheet.free(None, "failure", "survival") if words.is_flag(column)]
    if len(flags) == 1 and flags[0].hints("failure") != flags[0].hints("survival"):
        flags[0].role = "failed" if flags[0].hints("failure") else "censored"
    elif telling and not (sheet.get("failed_on") and _agrees_with_dates(sheet, telling[0])):
        rivals = [
            x for x in telling[1:] if shares[x] == shares[telling[0]] and _differ(x, telling[0])
        ]
        sheet.give("failed", [telling[0], *rivals])


def _holds_amounts(column: Column) -> bool:
    """Such as counts or ages, under a heading that usually has yes and no."""
    return column.kind == "number" and not column.hints("status") and max(column.filled) > 1


def _failures(column: Column) -> list[bool]:
    known = {word: words.usual_meaning(word) == "failed" for word in column.distinct}
    return [known.get((text or "").casefold(), False) for text in column.texts]


def _differ(one: Column, other: Column) -> bool:
    return _failures(one) != _failures(other)


def _says_more(other: Column, given: Column) -> bool:
    return other.hints("status") and any(_failures(other)) and not any(_failures(given))


def _agrees_with_dates(sheet: Sheet, column: Column) -> bool:
    """A column of causes beside the failure dates adds nothing, whatever its other words are."""
    dated = sheet.get("failed_on")
    known = {word: words.usual_meaning(word) for word in column.distinct}
    pairs = zip(column.texts, dated.texts if dated else [], strict=False)
    said = ((known.get((text or "").casefold()), day) for text, day in pairs)
    return all(meaning is None or (meaning == "failed") == bool(day) for meaning, day in said)


def _pair(sheet: Sheet) -> None:
    if sheet.get(
        *PAIRED, "interval_start", "meter_removed", "working_age", "entry_age", "last_ok_age"
    ):
        if (end := _one(sheet, "end", "upper")) and not sheet.get(*PAIRED, "meter_removed"):
            end.role = "interval_end" if sheet.get("interval_start") else "age"
        elif sheet.get("meter_installed", "meter_removed"):
            _meters(
                sheet, _one(sheet, "fitting", "start"), _one(sheet, "removal", "failure", "end")
            )
        return
    first, last = _one(sheet, "fitting"), _one(sheet, "removal") or _one(sheet, "failure", "end")
    if first and first is not last and (last or _one(sheet, "current")):
        if not (sheet.get("installed") and sheet.options.usage_per_day):
            _meters(sheet, first, last)
    elif sheet.get("installed"):
        return
    elif (first := _one(sheet, "lower")) and (last := _one(sheet, "upper")) and first is not last:
        first.role, last.role = "interval_start", "interval_end"
    elif (first := _one(sheet, "start")) and (last := _one(sheet, "end")) and first is not last:
        _start_and_end(sheet, first, last)
    elif not usage_columns(sheet) or all(
        x.hints("failure", "survival") for x in usage_columns(sheet)
    ):
        first, last = _one(sheet, "failure"), _one(sheet, "survival")
        if first and last and first is not last and not sheet.get("failed", "censored"):
            first.role, last.role = "failed_age", "working_age"


def _one(sheet: Sheet, *hints: Hint) -> Column | None:
    found = [x for x in sheet.free("number", *hints) if not x.hints("no_life")]
    found = [column for column in found if column.hints("usage")] or found
    return found[0] if len(found) == 1 else None


def _meters(sheet: Sheet, first: Column | None, last: Column | None) -> None:
    for role, column in (("meter_installed", first), ("meter_removed", last)):
        sheet.give(role, [column] if column else [])
    sheet.give("meter_now", sheet.free("number", "current"))


def _start_and_end(sheet: Sheet, first: Column, last: Column) -> None:
    is_open = None in first.rough or None in last.rough
    grouped = sheet.get("count") or sheet.free("number", "count", "failure")
    if first.hints("meter") or last.hints("meter"):
        _meters(sheet, first, last)
    elif not sheet.get("failed", "censored") and (grouped or is_open):
        first.role, last.role = "interval_start", "interval_end"
    else:
        one, other = first.named, last.named
        raise ambiguous(
            f"{first.heading!r} and {last.heading!r} may be the inspections between which a part "
            "failed, a meter at fitting and at removal, or the ages between which it was watched",
            f"?columns=interval_start:{one},interval_end:{other} or ?columns=meter_installed:{one},"
            f"meter_removed:{other} or ?columns=entry_age:{one},age:{other}",
        )


def _counts(sheet: Sheet) -> None:
    count = sheet.give("count", [x for x in sheet.free("number", "count") if x.is_whole])
    if count and not count.said and plain(count.heading) in ("n", "number") and count.numbers_rows:
        raise ambiguous(
            f"{count.heading!r} runs 1, 2, 3 and may number the rows or count parts",
            f"?columns=component:{count.named} or ?columns=count:{count.named}",
        )
    if sheet.get("failed", "censored", "failed_on") or not sheet.get("age", "interval_end"):
        return
    whole = [column for column in sheet.free("number") if column.is_whole]
    if sheet.give("failed_count", [column for column in whole if column.hints("failure")]):
        found = [x for x in whole if x.role is None and x.hints("survival", "removal")]
        failures = sheet.get("failed_count")
        if failures and found and _counts_down(found[0], failures):
            why = "falls by the failures, so it may be the parts left and not those taken out"
            raise sheet.ask(found[0], why, "left_count", "working_count")
        sheet.give("working_count", found)
        if count and not count.said:
            why = "may count all the parts of its row, failed or not"
            raise sheet.ask(count, why, "count")


def _counts_down(left: Column, failures: Column) -> bool:
    values = left.filled
    drops = [earlier - later for earlier, later in pairwise(values)]
    if len(values) != len(failures.filled) or not drops:
        return False
    return any(
        all(map(float.__ge__, drops, each)) for each in (failures.filled, failures.filled[1:])
    )
