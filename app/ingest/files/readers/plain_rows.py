"""Sheets whose columns are simply fields: asset lists, tag rules and past predictions."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from app.errors import InvalidInputError
from app.ingest.files.columns.column import UNUSED, Column
from app.ingest.files.layouts import AGES, Layout, unit_in
from app.ingest.files.options import ambiguous
from app.ingest.files.roles import life_details, life_roles, unused, words
from app.ingest.files.sheet import Sheet
from app.ingest.usage.registration import DAY, start_of_day

_TEXT = ("component", "asset", "id", "population", "usage_source", "tag", "target", "signal")
_NOT_NUMBERS = (*_TEXT, "ignore_quality", "installed", "label", UNUSED, None)


def plain_rows(sheet: Sheet, layout: Layout, unit: str, now: float) -> list[object]:
    if layout.rest == "labels":
        _give_asset_roles(sheet, now)
    else:
        unused.refuse_misspelt(sheet, list(layout.names))
    if not sheet.get(*layout.needed):
        raise ambiguous(
            f"No column is headed as the {layout.needed[0]}. The fields are {', '.join(layout.names)}",
            f"?columns={layout.needed[0]}:heading",
        )
    numeric = [x for x in sheet.columns if x.role not in (*_NOT_NUMBERS, "covariate")]
    sheet.settle_decimal_mark([*numeric, *life_details.numeric_covariates(sheet)])
    fields = {x.role: _values(sheet, x, unit) for x in sheet.columns if x.role in layout.names}
    labels, covariates = sheet.every("label"), life_details.covariates_of(sheet)
    rows: list[object] = []
    for place in range(sheet.size):
        row = {str(role): x for role, cells in fields.items() if (x := cells[place]) is not None}
        if labels:
            row["labels"] = {x.heading: x.texts[place] for x in labels if x.texts[place]}
        if covariates[place]:
            row["covariates"] = covariates[place]
        try:
            if place in sheet.broken:
                raise InvalidInputError(sheet.broken[place])
            rows.append(_with_age(sheet, row, unit, now) if "installed" in fields else row)
        except InvalidInputError as error:
            if error.code == "ambiguous_file":
                raise
            rows.append(error)
    return rows


def _values(sheet: Sheet, column: Column, unit: str) -> Sequence[object]:
    if column.role in _TEXT:
        sheet.saved(column)
        return column.texts
    if column.role == "ignore_quality":
        return [words.flag(cell) for cell in sheet.saved(column)]
    if column.role == "installed":
        return sheet.days(column)[0]
    return sheet.usages(column, unit) if column.role in AGES else sheet.numbers(column)


def _give_asset_roles(sheet: Sheet, now: float) -> None:
    if sheet.get("id") is None:
        found = [x for x in sheet.free(None, "machine") if not x.hints("usage", "status", "date")]
        sheet.give("id", [x for x in found if len(x.distinct) == sheet.size][:1])
    start = sheet.get("installed")
    if (
        start
        and start.kind == "number"
        and not start.said
        and not life_roles.holds_days(sheet, start, "days", now)
    ):
        raise sheet.ask(start, "holds numbers that are no dates", "age", "label")
    if sheet.get("age") is None:
        timed = start is not None and (sheet.get("usage_per_day") or sheet.options.usage_per_day)
        for column in [] if timed else life_roles.usage_columns(sheet):
            why = "may be the usage of each part, or the machine's meter"
            raise sheet.ask(column, why, "age", "meter", "label")
        for column in [] if start or sheet.get("meter") else sheet.free("number"):
            if _may_be_usage(column):
                raise sheet.ask(column, "may be the usage of each part", "age", "label")
        for column in [] if start else sheet.free("date"):
            raise sheet.ask(column, "may say when each part was put in", "installed", "label")
        if start is None and (meter := sheet.get("meter")):
            message = (
                f"{meter.heading!r} is taken for the machine's meter, and every part for new. If it "
                f"is the part's age, send it with ?columns=age:{meter.named}."
            )
            sheet.note("parts_start_new", message)
    for column in sheet.free():
        column.role = "label" if column.headed else None


def _may_be_usage(column: Column) -> bool:
    """Ages run to hundreds and differ from part to part, as ratings and sizes seldom do."""
    named = column.hints("category", "serial", "number", "machine", "part", "no_life")
    varied = len(column.distinct) > max(len(column.filled) / 2, 1)
    return (
        column.headed
        and varied
        and not named
        and not unit_in(column.heading)
        and max(column.filled) >= 100
    )


def _with_age(sheet: Sheet, row: dict[str, object], unit: str, now: float) -> dict[str, object]:
    start = row.pop("installed", None)
    if type(start) is float:
        row["installed"] = (datetime.fromtimestamp(0, UTC) + timedelta(seconds=start)).isoformat()
    if sheet.get("age") is not None:
        return row
    if type(start) is not float:
        raise InvalidInputError(
            f"its installation date is {start or 'not known'}; give it, or its age"
        )
    rate = row.get("usage_per_day")
    per_day = rate if type(rate) is float else sheet.per_day(unit)
    return row | {"age": max(start_of_day(now) - start, 0.0) / DAY * per_day}
