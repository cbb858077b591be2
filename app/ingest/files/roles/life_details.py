"""The columns that tell how each part failed, and under what conditions it ran."""

from app.ingest.files.columns.column import Column
from app.ingest.files.layouts import plain
from app.ingest.files.roles import words
from app.ingest.files.sheet import Sheet

_MODE_HEADINGS = frozenset(
    {"mode", "failuremode", "failmode", "modeoffailure", "failurecause", "causeoffailure"}
)
_NO_VALUE = frozenset({"-", "?", "n/a", "na", "#n/a", "nan", "null", "unknown"})


def give_mode(sheet: Sheet) -> None:
    """Only once the outcomes are settled, since a column of modes may be all that tells them."""
    found = [column for column in sheet.free() if plain(column.heading) in _MODE_HEADINGS]
    sheet.give("mode", found[:1])


def modes_of(sheet: Sheet) -> list[str | None]:
    """A column of outcomes that is headed as the mode gives both."""
    column = sheet.get("mode")
    if column is None and (outcome := sheet.get("failed")) and not words.is_flag(outcome):
        column = outcome if plain(outcome.heading) in _MODE_HEADINGS else None
    return list(column.texts) if column else [None] * sheet.size


def numeric_covariates(sheet: Sheet) -> list[Column]:
    return [column for column in sheet.every("covariate") if column.kind == "number"]


def covariates_of(sheet: Sheet) -> list[dict[str, object]]:
    """For each row. The decimal mark must be settled. A word among numbers stays a word."""
    rows: list[dict[str, object]] = [{} for _ in range(sheet.size)]
    for column in sheet.every("covariate"):
        sheet.saved(column)
        values = sheet.numbers(column) if column.kind == "number" else column.texts
        for row, value, text in zip(rows, values, column.texts, strict=True):
            if text and text.casefold() not in _NO_VALUE and value is not None:
                row[_name_of(sheet, column)] = value if type(value) is float else text
    return rows


def _name_of(sheet: Sheet, column: Column) -> str:
    """As the user named it, so that "celsius" is found under the heading "Celsius (°C)"."""
    said = (name.strip() for role, name in sheet.options.kept if role == "covariate")
    return next((name for name in said if plain(name) == plain(column.heading)), column.heading)
