"""Questions about columns that have no role, and look as if they would change a default."""

import difflib
import math
from collections.abc import Sequence
from statistics import correlation, fmean, median, mode

from app.errors import InvalidInputError
from app.ingest.files.columns.column import Column
from app.ingest.files.columns.headings import Hint, words_of
from app.ingest.files.layouts import LIFETIMES, plain, unit_in
from app.ingest.files.roles import words
from app.ingest.files.sheet import Sheet
from app.ingest.usage.meter import usage_per_hour

_OTHER_THINGS: tuple[Hint, ...] = ("category", "machine", "part")
_SMALL_GROUP = 10
_MOST_WORDS = 2_000


def question_the_rest(sheet: Sheet) -> None:
    """Stop at a column that looks as if it would change a value that was taken by default."""
    refuse_misspelt(sheet, list(LIFETIMES.names))
    age = sheet.get("age")
    for column in sheet.free("number") if age and not sheet.get("last_ok_age", "entry_age") else ():
        if age and _may_bound(column, age):
            roles = ("last_ok_age", "entry_age", "meter_installed", "age", "count")
            raise sheet.ask(column, f"looks like a second age beside {age.heading!r}", *roles)
    for column in sheet.free("number") if not sheet.get("count", "failed_count") else ():
        if _may_count(sheet, column):
            raise sheet.ask(column, "may say how many parts each row stands for", "count")
    for column in sheet.free("number") if sheet.get("failed_count") else ():
        if column.is_whole and not sheet.get("working_count"):
            why = "may count the parts that had not failed, or all the parts of its row"
            raise sheet.ask(column, why, "working_count", "count")
    if age and sheet.get("failed_count"):
        sheet.note(
            "failed_at_age",
            f"The failures are taken to have happened at {age.heading!r}. If they were only found "
            f"then, at an inspection, say between which ages with interval_start and interval_end.",
        )
    for column in sheet.free(None, "unit"):
        units = {usage_per_hour(word) or word for word in column.distinct}
        if len(units) > 1 and any(type(each) is float for each in units):
            raise InvalidInputError(
                f"{column.heading!r} names several units. Convert the ages to one.",
                code="mixed_units",
            )
        if age and len(units) == 1 and usage_per_hour(column.distinct[0]):
            sheet.read_as.units[age.heading] = column.distinct[0]


def question_a_default_outcome(sheet: Sheet) -> None:
    """Call it before any part's outcome is taken from an option, or from its dates alone."""
    for column in sheet.free():
        if _may_be_outcome(column) or _gainsays(column, sheet.options.failed):
            raise sheet.ask(column, "may say which parts failed", "failed", "censored")


def _may_be_outcome(column: Column) -> bool:
    """A few words or small codes that repeat, in any language, unless headed as something else."""
    kinds = len(column.distinct)
    if len(set(column.texts)) < 2 or column.kind not in ("word", "number"):
        return False
    if column.hints("status", "failure", "survival") and kinds <= 20:
        return True
    if column.hints(*_OTHER_THINGS):
        return False
    coded = column.kind == "word" or (column.is_whole and max(column.filled) < _SMALL_GROUP)
    named = column.hints("serial", "work_order", "usage", "no_life", "paperwork")
    few = kinds < len(column.cells) and kinds <= _SMALL_GROUP
    return words.is_flag(column) or (coded and few and not named)


def _gainsays(column: Column, all_failed: bool | None) -> bool:
    """Whether a remark, such as "still running", says otherwise than the option does of all."""
    if all_failed is None or column.kind != "word" or column.hints("machine", "part", "serial"):
        return False
    against = ("not_failed", "end") if all_failed else ("failed",)
    spelt_out = (word for word in column.distinct[:_MOST_WORDS] if len(word) > 2)
    return any(words.usual_meaning(word) in against for word in spelt_out)


def _may_count(sheet: Sheet, column: Column) -> bool:
    values = column.filled
    if not column.is_whole or max(values) < 2 or column.numbers_rows or not column.headed:
        return False
    other = column.hints("usage", "serial", "machine", "part", "work_order", "date", "no_life")
    if other and plain(column.heading) != "units":
        return False
    counts = [1.0 if value is None else value for value in column.rough]
    if sheet.get("component"):
        return not column.hints("category") and min(counts) == 1 and _outnumbers(sheet, counts)
    if column.hints("number") and len(values) == sheet.size:
        return min(values) <= _SMALL_GROUP or len(set(values)) < len(values)
    if column.hints("category", "status") or unit_in(column.heading):
        return False
    name = words_of(column.heading)
    is_plural = name.endswith("s") and not name.endswith(("ss", "us", "is"))
    return is_plural or _looks_grouped(sheet, counts)


def _looks_grouped(sheet: Sheet, counts: Sequence[float]) -> bool:
    """Groups are listed once each by age, or hold a few failures and survivors by the dozen."""
    outcome, age = sheet.get("failed", "censored"), sheet.get("age", "interval_end")
    once = False
    if age is not None:
        told = list(zip(age.cells, (outcome or age).cells, strict=True))
        once = len(set(told)) == len(told)
        at_rounds = age.is_whole and math.gcd(*map(int, age.filled)) >= 10
        in_order = sorted(age.filled) in (age.filled, age.filled[::-1])
        if once and in_order and (min(counts) <= _SMALL_GROUP or at_rounds):
            return True
    mostly_one = min(counts) == mode(sorted(counts)) == 1 and len(set(counts)) > 2
    return (once and mostly_one) or ((once or min(counts) == 1) and _outnumbers(sheet, counts))


def _outnumbers(sheet: Sheet, counts: Sequence[float]) -> bool:
    if (outcome := sheet.get("failed", "censored")) is None:
        return False
    by_word: dict[str | None, list[float]] = {}
    for word, count in zip(outcome.texts, counts, strict=True):
        by_word.setdefault(word, []).append(count)
    means = sorted(map(fmean, by_word.values()))
    return means[-1] >= 4 * means[0]


def _may_bound(column: Column, age: Column) -> bool:
    """Whether it could be an earlier or a later age of the same parts."""
    both = zip(column.rough, age.rough, strict=True)
    pairs = [(x, y) for x, y in both if x is not None and y is not None]
    if not pairs or column.hints("no_life", "count") or all(x == y for x, y in pairs):
        return False
    if all(x >= y for x, y in pairs):
        return column.hints("end", "upper") or plain(column.heading) == f"{plain(age.heading)}2"
    # Inspections come at the same ages for all, so one row's start is another's end.
    others = set(column.filled) - {0.0}
    shared = len(others) > 1 and others <= set(age.filled)
    other_unit = unit_in(column.heading) and unit_in(age.heading) and not _same_unit(column, age)
    hinted = column.hints("usage", "start", "fitting", "lower")
    trails = not column.hints(*_OTHER_THINGS, "serial") and _trails(pairs)
    return all(x <= y for x, y in pairs) and (shared or (not other_unit and (hinted or trails)))


def _trails(pairs: Sequence[tuple[float, float]]) -> bool:
    """As the age at an earlier inspection does: it is not far below the age, and rises with it."""
    try:
        alike = correlation([x for x, _ in pairs], [y for _, y in pairs]) > 0.7
        return alike and median(x / y for x, y in pairs if y) >= 0.25
    except (ValueError, OverflowError):
        return False


def _same_unit(*columns: Column) -> bool:
    units = [unit_in(column.heading).lower() for column in columns]
    return len({usage_per_hour(unit) or unit for unit in units}) == 1


def refuse_misspelt(sheet: Sheet, roles: Sequence[str]) -> None:
    fields = {plain(role): role for role in roles if sheet.get(role) is None}
    for column in sheet.free():
        near = difflib.get_close_matches(plain(column.heading), fields, n=1, cutoff=0.85)
        if near and near[0] != plain(column.heading):
            raise sheet.ask(column, f"looks like {fields[near[0]]!r}, misspelt", fields[near[0]])
