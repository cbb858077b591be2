"""A sheet of readings to rows of assets, or, if it names tags in their place, to tag values."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import islice

from app.errors import InvalidInputError, TooLargeError
from app.ingest.files.columns import dates
from app.ingest.files.columns.column import UNUSED, Column, groups_of, rises
from app.ingest.files.options import ambiguous
from app.ingest.files.roles import life_roles, qualities, signals, words
from app.ingest.files.sheet import Sheet
from app.ingest.gateways.values import TagValue, as_text, bad_quality, tag_value
from app.ingest.limits import MOST_TAG_VALUES

_USAGES = ("age", "meter", "added")
Times = dict[Column | None, Sequence[object]]
"""The times of each column of values that has its own, and under None those of the rest."""


def give_roles(sheet: Sheet, *, any_asset: bool) -> bool:
    """Return whether it is a historian's export, which goes through the tag map."""
    _find_times(sheet)
    if (
        any_asset
        and not sheet.get("asset", "tag")
        and not any(
            set(x.heading) & set("/\\")
            for x in sheet.free()
            if x.kind == "number" or words.is_flag(x)
        )
    ):
        found = [
            x for x in sheet.free("word", "machine") if not x.hints("status", "series", "unit")
        ]
        sheet.give("asset", [x for x in found if x.hints("serial", "number")][:1] or found[:1])
    tag, value = sheet.get("tag"), sheet.get("value")
    if (tag is None) != (value is None):
        _settle_half_a_tall_export(sheet, tag, value, any_asset=any_asset)
    qualities.give_roles(sheet)
    dated = sheet.get("time", "date") is not None
    return any_asset and dated and (sheet.get("asset") is None or sheet.get("tag") is not None)


def reading_rows(sheet: Sheet) -> list[tuple[int, object]]:
    """A row of the file gives several if its values differ in time or in quality."""
    if tag := sheet.get("tag"):
        tag.role = "point"
    asset, moment = sheet.get("asset"), sheet.get("time", "date", *_USAGES)
    owners = asset.texts if asset else [None] * sheet.size
    _question_usage(sheet, owners)
    when = [sheet.get(role) for role in ("date", "time")]
    moments = list(zip(*(x.cells for x in when if x), strict=True)) or (
        moment.cells if moment else owners
    )
    if len(sheet.every("time")) < 2:
        signals.find_points(sheet, owners, moments if moment else [None] * sheet.size)
    columns, usages = signals.value_columns(sheet), {x: y for x in _USAGES if (y := sheet.get(x))}
    sheet.settle_decimal_mark([*usages.values(), *columns])
    times, bad = _times(sheet, columns, owners), signals.bad_cells(sheet)
    fields: dict[str, Sequence[object]] = {"asset": owners, "time": times[None]}
    fields |= {
        role: sheet.usages(x, "") if role == "age" else sheet.numbers(x)
        for role, x in usages.items()
    }
    if running := sheet.get("running"):
        fields["running"] = [words.flag(cell) for cell in sheet.saved(running)]
    values, found = signals.signals_of(sheet, columns), []
    marked = {column: {row for row, _ in rows} for column, rows in bad.items()}
    apart = [column for column in columns if column in times or column in marked]
    for row in range(sheet.size):
        whole = {name: x for name, cells in fields.items() if (x := cells[row]) is not None}
        whole |= {"bad_quality": True} if row in marked.get(None, ()) else {}
        own: list[object] = []
        for column in apart:
            names = signals.name_in(values[row], column)
            is_bad = row in marked.get(column, ())
            if names and (is_bad or column in times):
                extra = {k: x for k, x in whole.items() if k in ("asset", "time", "bad_quality")}
                extra |= {"time": times[column][row] or "(empty)"} if column in times else {}
                extra |= {"bad_quality": True} if is_bad else {}
                own.append(extra | {"signals": {name: values[row].pop(name) for name in names}})
        if not own or values[row] or whole.keys() & {*_USAGES, "running"}:
            own.insert(0, whole | ({"signals": values[row]} if columns else {}))
        if row in sheet.broken:
            own = [InvalidInputError(sheet.broken[row])]
        found += [(row + 1, each) for each in own]
    return found


def tag_values(sheet: Sheet) -> list[TagValue]:
    """A tall export has a row for each value. A wide one has a column for each tag."""
    found = list(islice(_tag_values(sheet), MOST_TAG_VALUES + 1))
    if len(found) > MOST_TAG_VALUES:
        raise TooLargeError(f"The export holds over {MOST_TAG_VALUES:,} values. Send it in parts.")
    return found


def _tag_values(sheet: Sheet) -> Iterator[TagValue]:
    tag, asset, value = sheet.get("tag"), sheet.get("asset"), sheet.get("value")
    for column in filter(None, map(sheet.get, (*_USAGES, "running"))):
        column.role = UNUSED if tag else "signal"
    columns = [value] if tag and value else signals.value_columns(sheet, flags_too=True)
    owners: Sequence[object] = tag.texts if tag else [None] * sheet.size
    if asset:
        owners = list(zip(asset.texts, owners, strict=True))
    when = [x.cells for x in (sheet.get("date"), sheet.get("time")) if x]
    if len(sheet.every("time")) < 2:
        signals.find_points(sheet, owners, list(zip(*when, strict=True)))
    columns = [column for column in columns if column.role != "point"]
    sheet.settle_decimal_mark(columns)
    times, bad = _times(sheet, columns, owners), signals.bad_cells(sheet)
    marks = {column: dict(rows) for column, rows in bad.items()}
    points = [column.texts for column in sheet.every("point")]
    read = {column: sheet.numbers(column, limits=True) for column in columns}
    for column in columns if tag is None else ():
        column.role = "tag"
    for row in range(sheet.size):
        point = [text for texts in points if (text := texts[row])]
        for column, cells in read.items():
            name = (tag.texts[row] or "") if tag else column.heading
            # WinCC marks its own starts and stops with rows named $RT_...$.
            if cells[row] is None or name.startswith("$RT_"):
                continue
            flag = cells[row] if type(cells[row]) is float or tag else words.flag(cells[row])
            time = times.get(column, times[None])[row]
            found = tag_value(
                " ".join([*point, name]).strip(), flag, "(empty)" if time is None else time, row + 1
            )
            if asset and (whose := asset.texts[row]):
                found.asset, found.field = as_text(whose), found.tag
            mark = next((marks[x][row] for x in (column, None) if row in marks.get(x, ())), None)
            if row in sheet.broken or not name:
                found.fault = ("unreadable", sheet.broken.get(row, "the row names no tag"))
            elif mark is not None:
                found.fault = bad_quality(mark)
            yield found


def _find_times(sheet: Sheet) -> None:
    dated = [x for x in sheet.columns if x.kind == "date" and x.role in (None, "time", "date")]
    following = [sheet.columns[x.place + 1 :][:1] for x in dated]
    if len(dated) > 1 and all(x and x[0].kind in ("number", "empty") for x in following):
        timed = all(
            x.hints("date", "usage") or not x.headed or x.heading[:3] == values.heading[:3]
            for x, [values] in zip(dated, following, strict=True)
        )
        if timed and not any(x.hints("fitting", "removal", "no_life") for x in dated):
            for column in dated:
                column.role = "time"
            return
    time = sheet.get("time")
    if not sheet.get("date") and (time is None or time.kind == "clock"):
        found = sheet.free("date")
        best = [x for x in found if x.hints("taken")] or [
            x for x in found if not x.hints("fitting", "removal", "no_life")
        ]
        if not best and len(found) == 1 and len(found[0].distinct) > sheet.size / 2:
            best = found  # whatever its heading, a date of the part would repeat
        sheet.give("date" if time or sheet.free("clock") else "time", best)
    if sheet.get("date") and not sheet.get("time"):
        sheet.give("time", sheet.free("clock")[:1])
    if not sheet.get("time", "date"):
        for column in sheet.free("number", "date", "usage"):
            if all(value > dates.SMALLEST_EPOCH for value in column.filled):
                raise sheet.ask(column, "may hold the times of the readings", "time", "signal")


def _times(sheet: Sheet, columns: Sequence[Column], series: Sequence[object]) -> Times:
    own, day = sheet.every("time"), sheet.get("date")
    if len(own) > 1:
        read = [dates.to_epoch(each, series, sheet.options) for each in sheet.dates(own)]
        nearest = {x: max(sum(y.place < x.place for y in own) - 1, 0) for x in columns}
        return {None: read[0], **{x: read[place] for x, place in nearest.items() if place}}
    written = own[0] if own else day
    if written is None:
        return {None: [None] * sheet.size}
    if own and day:
        joined = [
            _joined(*pair) for pair in zip(sheet.saved(day), sheet.saved(written), strict=True)
        ]
        written = Column(written.heading, written.place, joined)
    return {None: dates.to_epoch(sheet.dates([written])[0], series, sheet.options)}


def _joined(day: object, clock: object) -> object:
    if isinstance(clock, datetime) or len(str(clock)) > len("08:30:00.000000 PM"):
        return clock
    if clock == "" and day != "":
        return f"{day} (with no time of day)"
    return f"{day.strftime('%Y-%m-%d') if isinstance(day, date) else day} {clock}".strip()


def _settle_half_a_tall_export(
    sheet: Sheet, tag: Column | None, value: Column | None, *, any_asset: bool
) -> None:
    """Where the asset is known, a tag is a point of it, and values alone are one signal."""
    present, absent = (tag, "value") if tag else (value, "tag")
    assert present is not None
    numeric, named = signals.value_columns(sheet), sheet.free("word")
    if sheet.get("asset") or not any_asset:
        present.role = None if tag and not numeric else "point" if tag else "value"
        return
    likely = numeric if tag else [x for x in named if x.hints("series")] or named
    if tag and len(likely) == 1 and likely[0].hints("value"):
        likely[0].role = "value"
    elif not tag and len(likely) == 1 and likely[0].hints("series"):
        likely[0].role = "tag"
    elif tag or (others := [x for x in sheet.free() if x.headed]):
        example = likely or ([] if tag else others)
        raise ambiguous(
            f"{present.heading!r} looks like a column of a historian's export, but there is no "
            f"{absent} column; rename it, or say which that is",
            f"?columns={absent}:{example[0].named if example else 'heading'}",
        )
    else:
        present.role = None


def _question_usage(sheet: Sheet, owners: Sequence[object]) -> None:
    if sheet.get(*_USAGES, "running"):
        return
    groups = groups_of(owners)
    for column in life_roles.usage_columns(sheet):
        moves = rises(column.rough, groups) or rises(column.rough, [x[::-1] for x in groups])
        if moves or len(groups) == sheet.size:
            why = "looks like usage, and no other column tells any"
            raise sheet.ask(column, why, "meter", "age", "signal")
