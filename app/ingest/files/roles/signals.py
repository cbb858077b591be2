"""A sheet's signal columns, wide or tall, so that each series is a signal of its own."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

from app.ingest.files.columns import dates
from app.ingest.files.columns.column import Column, groups_of
from app.ingest.files.formats.workbook import Unsaved
from app.ingest.files.roles import qualities, words
from app.ingest.files.sheet import Sheet
from app.ingest.usage.registration import DAY

_MOST_POINTS = 200
_MANY_CLASHES = 0.2
_BY_TURNS = 0.4


def value_columns(sheet: Sheet, *, flags_too: bool = False) -> list[Column]:
    """Those that the user names, and any other with a number in it, or a cell meant as one."""
    nameless = sheet.read_as.header_row is None
    return [
        column
        for column in sheet.columns
        if column.role in ("signal", "value")
        or (
            column.role is None
            and (column.headed or nameless)
            and column.kind not in ("date", "clock")
            and (any(map(_is_numeric, column.cells)) or (flags_too and _holds_a_flag(column)))
        )
    ]


def find_points(sheet: Sheet, owners: Sequence[Hashable], moments: Sequence[Hashable]) -> None:
    """Find the columns that say which sensor, or which point of a machine, a row is of."""
    for column in (
        sheet.free(None, "series") if not any(x.said for x in sheet.every("point")) else ()
    ):
        if _names_a_few(column) and _varies(column, owners):
            column.role = "point"
    tall = [x for x in value_columns(sheet) if x.hints("value")]
    if tall and not sheet.get("point", "tag"):
        sheet.give("point", [x for x in sheet.free("word", "series") if _names_a_few(x)])
    _question_rounds(sheet, owners)
    _question_turns(sheet, owners)
    while clashes := _clashes(sheet, owners, moments):
        parting = [x for x in sheet.free() if _names_a_few(x) and _parts(x, clashes)]
        worded = [column for column in parting if column.kind == "word"]
        many = sum(map(len, clashes)) >= _MANY_CLASHES * sheet.size
        if many and worded and (tall or len(worded) == 1):
            worded[0].role = "point"
        elif many and parting:
            why = "tells apart rows that would otherwise overwrite each other"
            raise sheet.ask(parting[0], why, "point", "signal")
        else:
            sheet.note(
                "values_overwritten",
                f"Rows {clashes[0][0] + 1} and {clashes[0][-1] + 1} give other values for the same "
                f"moment, and the later one stands. That happens in {len(clashes):,} place(s).",
            )
            return


def _question_rounds(sheet: Sheet, owners: Sequence[Hashable]) -> None:
    """On a round, a machine's points are read minutes apart, and each of them once."""
    found = [x for x in sheet.free("word") if _names_a_few(x) and not x.hints("category", "status")]
    when = sheet.get("date", "time")
    if not found or when is None or sheet.get("point", "tag"):
        return
    times = sheet.rough_days(when)
    days = (time // DAY if type(time) is float else None for time in times)
    rounds = [rows for rows in groups_of(zip(owners, days, strict=True)) if len(rows) > 1]
    apart = any(len({times[row] for row in rows}) > 1 for rows in rounds) or sheet.get("date")
    for column in found if apart and 2 * sum(map(len, rounds)) >= sheet.size else ():
        if all(len({column.texts[row] for row in rows} - {None}) == len(rows) for rows in rounds):
            raise sheet.ask(column, "may say at which point of the machine a row was read", "point")


def _question_turns(sheet: Sheet, owners: Sequence[Hashable]) -> None:
    """Sensors that report by turns: a few names, which change from nearly each row to the next."""
    if sheet.get("point", "tag"):
        return
    found = [x for x in sheet.free() if not x.hints("category", "status") and _names_a_few(x)]
    if not found:
        return
    when, age = sheet.get("date", "time"), sheet.get("age")
    told = age.rough if age and not when else sheet.rough_days(when)
    moments = [x if type(x) is float else 0.0 for x in told]
    groups = [sorted(rows, key=moments.__getitem__) for rows in groups_of(owners)]
    for column in found:
        names = [[column.texts[row] for row in rows] for rows in groups]
        changes = [x != y for own in names for x, y in pairwise(own)]
        repeated = sum(len(own) - len(set(own)) for own in names)
        by_turns = repeated >= 2 and sum(changes) > _BY_TURNS * len(changes)
        if by_turns and column.kind == "word":
            raise sheet.ask(column, "may say which sensor a row is of", "point")
        # A column of small numbers is more often a signal, so it must go round without a miss.
        if by_turns and all(own[len(set(own)) :] == own[: -len(set(own))] for own in names):
            raise sheet.ask(column, "may say which sensor a row is of", "point", "signal")


def signals_of(sheet: Sheet, columns: Sequence[Column]) -> list[dict[str, object]]:
    """Each row's signals, named by their columns, their points, or both."""
    points = _points(sheet)
    rows: list[dict[str, object]] = [{} for _ in range(sheet.size)]
    for column in columns:
        alone = points is not None and (column.hints("value") or column.role == "value")
        column.role = column.role or "signal"
        for row, value in enumerate(sheet.numbers(column, limits=True)):
            if value is not None:
                point = points and points[row]
                name = (
                    (point if alone else f"{point} {column.heading}") if point else column.heading
                )
                rows[row][name] = value
    return rows


def bad_cells(sheet: Sheet) -> dict[Column | None, list[tuple[int, object]]]:
    """For each column, or None for whole rows, the rows that are marked bad and their marks."""
    found: dict[Column | None, list[tuple[int, object]]] = {}
    for column in sheet.every("quality"):
        marked = [
            (row, column.cells[row])
            for row, good in enumerate(qualities.verdicts(sheet, column))
            if not good
        ]
        found.setdefault(qualities.subject_of(sheet, column), []).extend(marked)
    return found


def name_in(signals: dict[str, object], column: Column) -> list[str]:
    return [
        name for name in signals if name == column.heading or name.endswith(f" {column.heading}")
    ]


def _points(sheet: Sheet) -> list[str] | None:
    columns = [column.texts for column in sheet.every("point")]
    return [" ".join(filter(None, texts)) for texts in zip(*columns, strict=True)] or None


def _keys(sheet: Sheet, owners: Sequence[Hashable], moments: Sequence[Hashable]) -> list[Hashable]:
    return list(zip(owners, moments, _points(sheet) or owners, strict=True))


def _clashes(
    sheet: Sheet, owners: Sequence[Hashable], moments: Sequence[Hashable]
) -> list[list[int]]:
    """The sets of rows that give one signal several values at one moment."""
    keys = _keys(sheet, owners, moments)
    if len(set(keys)) == len(keys):
        return []
    columns = [column.cells for column in value_columns(sheet)]
    return [
        rows
        for rows in groups_of(keys)
        if len(rows) > 1
        and moments[rows[0]] not in (None, "")
        and any(len({cells[row] for row in rows} - {""}) > 1 for cells in columns)
    ]


def _names_a_few(column: Column) -> bool:
    if column.kind != "word" and not column.is_whole:
        return False
    # "Sensor 2" and "Position" with numbers under them are signals; "Channel" is not.
    counted = column.kind == "word" or (max(column.filled) <= 64 and None not in column.rough)
    return counted and 0 < len(column.distinct) <= _MOST_POINTS and not words.is_flag(column)


def _varies(column: Column, owners: Sequence[Hashable]) -> bool:
    if column.kind != "word" and column.heading.lower().split()[-1] not in (
        "point",
        "channel",
        "id",
        "no",
    ):
        return False
    return len(set(zip(owners, column.texts, strict=True))) > len(set(owners))


def _parts(column: Column, clashes: Sequence[Sequence[int]]) -> bool:
    """Whether it tells the rows of every clash apart, with the same few names each time."""
    texts = column.texts
    varied = all(len({texts[row] for row in rows}) > 1 for rows in clashes)
    return varied and len(column.distinct) <= 2 * max(map(len, clashes))


def _holds_a_flag(column: Column) -> bool:
    return any(isinstance(words.flag(cell), bool) for cell in column.sample)


def _is_numeric(cell: object) -> bool:
    """Whether it is a number or meant as one, and no remark, flag or date."""
    if isinstance(cell, str):
        return cell.lstrip("+-−(<>≤≥ .,")[:1].isdigit() and not dates.is_date(cell)
    return type(cell) in (int, float, Unsaved)
