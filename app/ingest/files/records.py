"""A sheet's cells to the rows that clean JSON would give."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time
from itertools import chain

from app.errors import InvalidInputError
from app.ingest.files import dates, numbers, words
from app.ingest.files.layouts import AGES, Layout, unit_in
from app.ingest.files.options import Options, ambiguous
from app.ingest.files.sheet import Sheet
from app.ingest.meter import usage_per_hour
from app.prognostics.values import Note

Columns = dict[str, Sequence[object]]

_TEXT = ("component", "asset", "id", "population", "usage_source", "tag", "target", "signal")
_DATES = ("installed", "removed", "failed_on")
_FLAGS = ("running", "ignore_quality")
_NOT_NUMBERS = (*_TEXT, *_DATES, *_FLAGS, "failed", "censored", "time", "date", "quality")


def fields_of(
    sheet: Sheet, layout: Layout, options: Options, *, export: bool
) -> tuple[Columns, Columns]:
    """The values of each field, and of each other column that is kept. None is an empty cell.

    In a historian's `export`, a column of true and false may be a running flag's tag.
    """
    raw: Columns = {field: sheet.column(index) for field, index in sheet.columns.items()}
    others: Columns = {sheet.header[index]: sheet.column(index) for index in sheet.others()}
    read_as = sheet.read_as
    numeric = [cells for field, cells in raw.items() if field not in _NOT_NUMBERS]
    numeric += others.values() if layout.rest == "signals" else []
    mark = read_as.decimal = numbers.decimal_mark(chain(*numeric), options, read_as)

    fields: Columns = {}
    for field, cells in raw.items():
        if field in _TEXT:
            fields[field] = [_text(cell) for cell in cells]
        elif field in _FLAGS:
            fields[field] = [words.flag(cell) for cell in cells]
        elif field not in _NOT_NUMBERS:
            fields[field] = [numbers.to_number(cell, mark) for cell in cells]
    fields |= _outcomes(sheet, raw) | _times(sheet, raw, options)
    if "quality" in raw:
        heading = sheet.header[sheet.columns["quality"]]
        fields["quality"] = words.good_qualities(raw["quality"], heading, options)

    rest: Columns = {}
    if layout.rest == "labels":
        rest = {name: [_text(cell) for cell in cells] for name, cells in others.items()}
    elif layout.rest == "signals" and "value" not in fields:
        read = {name: [numbers.to_number(x, mark) for x in cells] for name, cells in others.items()}
        if export:
            read = {name: [_flag_as_number(x) for x in values] for name, values in read.items()}
        rest = {name: values for name, values in read.items() if any(map(_is_numeric, values))}
    read_as.columns = {
        name: layout.rest.rstrip("s") if name in rest else "ignored" for name in others
    }
    read_as.columns |= {sheet.header[index]: field for field, index in sheet.columns.items()}
    return fields, rest


def rows_of(sheet: Sheet, fields: Columns, rest: Columns, rest_name: str) -> list[object]:
    rows: list[object] = []
    for index in range(len(sheet.rows)):
        row = {field: x for field, values in fields.items() if (x := values[index]) is not None}
        if rest:
            row[rest_name] = {
                k: x for k, values in rest.items() if (x := values[index]) is not None
            }
        rows.append(InvalidInputError(sheet.broken[index]) if index in sheet.broken else row)
    return rows


def check_unit(sheet: Sheet, unit: str) -> None:
    """Days must not be taken for hours. Units that cannot be compared get a note."""
    for heading in (sheet.header[sheet.columns[x]] for x in AGES if x in sheet.columns):
        named = unit_in(heading)
        stated, own = usage_per_hour(named), usage_per_hour(unit)
        if stated and own:
            if stated != own:
                raise InvalidInputError(
                    f"The column {heading!r} is not in {unit}, which the population counts. "
                    "Convert it, or use a population in that unit."
                )
        elif named and named.lower().rstrip("s") != unit.lower().rstrip("s"):
            message = f"{heading!r} was not converted, and counts in {unit or 'the unit of the population'}."
            sheet.read_as.notes.append(Note("unit_assumed", message))


def with_ages(sheet: Sheet, fields: Columns, unit: str, options: Options, now: float) -> Columns:
    """Ages from dates, if there is no column of ages. A part with no end date is still running."""
    dated = {field: fields[field] for field in _DATES if field in fields}
    fields = {field: values for field, values in fields.items() if field not in dated}
    if "id" in fields and "installed" in dated:
        fields["installed"] = [_stamp(day) for day in dated["installed"]]
    if "age" in fields or "installed" not in dated:
        return fields
    per_hour = usage_per_hour(unit)
    per_day = options.usage_per_day or (per_hour and 24 * per_hour)
    empty: list[object] = [None] * len(sheet.rows)
    rates = [x if type(x) is float else per_day for x in fields.get("usage_per_day", empty)]
    if not all(rates):
        raise ambiguous(f"Dates do not tell the usage in {unit}", "?usage_per_day=")
    pace = "each row's usage_per_day" if "usage_per_day" in fields else f"{per_day:g} {unit} a day"
    message = f"Ages come from the dates, at {pace}. ?usage_per_day= sets it where no row does."
    sheet.read_as.notes.append(Note("ages_from_dates", message))
    broke, removed = dated.get("failed_on", empty), dated.get("removed", empty)
    ends = [first or second for first, second in zip(broke, removed, strict=True)]
    today = datetime.combine(datetime.fromtimestamp(now, UTC).date(), time())
    spans = zip(dated["installed"], ends, rates, strict=True)
    fields["age"] = [_age(start, end or today, rate or 0.0) for start, end, rate in spans]
    if dated.keys() - {"installed"}:
        # With no word on it, a failure date is a failure, and a removal is whatever the user says.
        unsaid = options.failed if "failed_on" not in dated else False
        said = zip(fields.get("failed", empty), broke, ends, strict=True)
        fields["failed"] = [
            word if word is not None else True if on else unsaid if end else False
            for word, on, end in said
        ]
        if None in fields["failed"] and not sheet.columns.keys() & {"failed", "censored"}:
            raise ambiguous(
                "No column says whether the removed parts had failed",
                "?failed=true or ?failed=false",
            )
    return fields


def _stamp(day: object) -> str | None:
    if not isinstance(day, datetime):
        return None
    return (day if day.tzinfo else day.replace(tzinfo=UTC)).isoformat()


def _age(start: object, end: object, per_day: float) -> object:
    if not isinstance(start, datetime) or not isinstance(end, datetime):
        return f"from {start} to {end}, which are not both dates"
    if start.tzinfo is None or end.tzinfo is None:
        start, end = start.replace(tzinfo=None), end.replace(tzinfo=None)
    return (end - start).total_seconds() / 86_400 * per_day


def _outcomes(sheet: Sheet, raw: Mapping[str, Sequence[object]]) -> Columns:
    read = [
        words.outcomes(raw[x], sheet.header[sheet.columns[x]], censored=x == "censored")
        for x in ("failed", "censored")
        if x in raw
    ]
    if len(read) == 2 and read[0] != read[1]:
        raise InvalidInputError(
            "The failed and censored columns disagree. Keep only the right one."
        )
    return {"failed": read[0]} if read else {}


def _times(sheet: Sheet, raw: Mapping[str, Sequence[object]], options: Options) -> Columns:
    found: Columns = {}
    # Install and removal dates are written alike, so either can show the other's order.
    present, count = [field for field in _DATES if field in raw], len(sheet.rows)
    together = dates.read_dates(
        [x for field in present for x in raw[field]], options, sheet.read_as
    )
    for place, field in enumerate(present):
        found[field] = together[place * count : (place + 1) * count]
    written = raw.get("time", raw.get("date"))
    if "time" in raw and "date" in raw:
        written = [_joined(day, clock) for day, clock in zip(raw["date"], raw["time"], strict=True)]
    if written is not None:
        series = raw.get("tag", raw.get("asset", [None] * count))
        found["time"] = dates.to_epoch(
            dates.read_dates(written, options, sheet.read_as), series, options
        )
    return found


def _joined(day: object, clock: object) -> object:
    if isinstance(clock, datetime) or len(str(clock)) > len("08:30:00.000000 PM"):
        return clock
    if clock == "" and day != "":
        return f"{day} (with no time of day)"
    return f"{day.strftime('%Y-%m-%d') if isinstance(day, date) else day} {clock}".strip()


def _text(cell: object) -> str | None:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = re.sub(r"[\t\r\n]+", " ", str(cell))
    # Our own exports guard a formula with an apostrophe.
    return (text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text) or None


def _flag_as_number(value: object) -> object:
    flag = value if type(value) is float or value is None else words.flag(value)
    return float(flag) if isinstance(flag, bool) else value


def _is_numeric(value: object) -> bool:
    """Whether it is a number or meant as one, and no remark, flag or date."""
    if isinstance(value, str):
        return value.lstrip("+-−(<>")[:1].isdigit() and not dates.is_date(value)
    return isinstance(value, float)
