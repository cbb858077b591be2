"""A file's bytes to a sheet, with the roles that the user or its headings give outright."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice

from app.errors import InvalidInputError, TooLargeError
from app.ingest.files.columns.column import UNUSED, Column
from app.ingest.files.formats import text, workbook
from app.ingest.files.header import WITHIN, Line, Start, is_units, start_of
from app.ingest.files.layouts import AGES, Layout, matches, plain
from app.ingest.files.options import Options, ReadAs, ambiguous
from app.ingest.files.sheet import Sheet
from app.ingest.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from app.prognostics.values import Note

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_NUMERIC = (*AGES, "count", "meter", "added", "value")
_SETTLED_BY_CONTENTS = ("failed", "component")


def open_sheet(body: bytes, layout: Layout, options: Options, read_as: ReadAs) -> Sheet:
    if body.startswith(_OLD_EXCEL):
        raise InvalidInputError("This is an xls or a locked workbook. Save it as xlsx or CSV.")
    find = _in_workbook if body.startswith(b"PK\x03\x04") else _in_text
    lines, start = find(body, layout, options, read_as)
    if not (start.fields or start.width):
        raise InvalidInputError(
            f"No table was found. One of the first {WITHIN} rows must name the columns, with "
            f"numbers or dates under it. The fields are {', '.join(layout.names)}."
        )
    remaining = islice(lines, start.place, None)
    first = next(remaining)
    if start.headed:
        read_as.header_row = start.place + 1
    else:
        remaining, first = islice(chain([first], remaining), None), [""] * start.width
    header = [str(cell) for cell in first]
    if options.names:
        header = [*options.names, *[""] * len(header)][: max(len(header), len(options.names))]
    rows, broken = _rows(remaining, first, len(header), read_as)
    units = None
    if start.headed and len(rows) > 1 and is_units(rows[0], rows[1]):
        units, broken = rows.pop(0), {row - 1: why for row, why in broken.items() if row}
        read_as.notes.append(Note("units_row", "The row under the header was taken for units."))
    if not rows:
        raise InvalidInputError("The file has a header, but no rows under it.")
    sheet = Sheet(_columns(header, rows), broken, options, read_as)
    for column in sheet.columns if units else ():
        if units and (unit := str(units[column.place]).strip("()[]-")):
            read_as.units[column.heading] = unit
    return sheet


def give_plain_roles(sheet: Sheet, layout: Layout) -> None:
    """Those that the user names, then those whose headings are a field's usual names."""
    options, rest = sheet.options, layout.rest.rstrip("s")
    said = [*options.columns.items(), *((UNUSED, name) for name in options.ignored)]
    for role, name in (*said, *options.kept):
        column = _named(sheet.columns, name)
        if role not in (*layout.roles, UNUSED, rest) or column is None:
            raise InvalidInputError(
                f"columns names {role}:{name}. The fields are {', '.join(layout.roles)}, and the "
                f"file's headings are {', '.join(x.heading for x in sheet.columns[:50])}."
            )
        column.role, column.said = role, True
    headings = [x.heading if x.headed and not x.said else "" for x in sheet.columns]
    for field, places in matches(layout, headings, {}).items():
        found = [sheet.columns[place] for place in places if sheet.columns[place].role is None]
        if field in _NUMERIC:
            found = [column for column in found if column.kind != "date"]
        if len(found) > 1 and (field in _SETTLED_BY_CONTENTS or field == "time"):
            continue
        sheet.give(field, found)


def _named(columns: Sequence[Column], name: str) -> Column | None:
    """By its heading, or else by its place, counted from 1."""
    found = [column for column in columns if column.heading == name.strip()]
    found = found or [x for x in columns if plain(name) and plain(x.heading) == plain(name)]
    found = found or [column for column in columns if str(column.place + 1) == name.strip()]
    return found[0] if found else None


def _in_workbook(
    body: bytes, layout: Layout, options: Options, read_as: ReadAs
) -> tuple[Iterable[Line], Start]:
    read_as.format, grids = "xlsx", workbook.sheets_of(body, options.sheet)
    found = {name: start_of(grid, layout, options) for name, grid in grids.items()}
    ranks = {name: (start.fields, start.width > 0) for name, start in found.items()}
    best = [name for name in found if ranks[name] == max(ranks.values())]
    if len(best) > 1 and any(ranks[best[0]]):
        raise ambiguous(f"The sheets {', '.join(best)} all hold such rows", f"?sheet={best[0]}")
    read_as.sheet = best[0]
    return grids[best[0]], found[best[0]]


def _in_text(
    body: bytes, layout: Layout, options: Options, read_as: ReadAs
) -> tuple[Iterable[Line], Start]:
    content, separators = text.separators_of(text.decode(body, options, read_as), options)
    if "\n" not in content and "\r" not in content:
        raise InvalidInputError(
            "The body is one line, and CSV needs a header and a row. `curl -d @file` strips "
            "the line ends: use `curl --data-binary @file` or `curl -F file=@file`."
        )
    beginning = content[:500_000]
    grids = {each: _attempt(beginning, each) for each in separators}
    found = {each: start_of(grid, layout, options) for each, grid in grids.items()}
    # With decimal commas and no header, only the other separator is in every row alike.
    read_as.separator = chosen = max(
        found,
        key=lambda x: (found[x].fields, found[x].width > 1 and (1 + (x != ",")), found[x].width),
    )
    lone = all(len(line) < 2 for line in grids[chosen])
    if lone and not found[chosen].fields and len(separators) > 1:
        spaced = start_of(_attempt(beginning, " "), layout, options)
        if spaced.fields > 1 or (
            spaced.width > 1 and not (found[chosen].width and found[chosen].headed)
        ):
            read_as.separator, found[chosen := " "] = " ", spaced
    return text.lines_of(content, chosen), found[chosen]


def _attempt(start: str, separator: str) -> list[Line]:
    lines = []
    try:
        for line in islice(text.lines_of(start, separator), WITHIN):
            lines.append(line)
    except InvalidInputError:
        pass  # with the right separator, it is raised again when the whole file is read
    return lines


def _rows(
    lines: Iterable[Line], header: Line, width: int, read_as: ReadAs
) -> tuple[list[Line], dict[int, str]]:
    if width > MOST_COLUMNS:
        raise TooLargeError(f"The file has over {MOST_COLUMNS:,} columns. Split it.")
    rows: list[Line] = []
    broken, most = {}, min(MOST_ROWS, MOST_CELLS // width)
    for line in lines:
        is_comment = len(line) == 1 and width > 1 and str(line[0]).startswith(("#", "```", "---"))
        if line == header or is_comment or all(cell == "" for cell in line):
            continue
        if len(rows) == most:
            raise TooLargeError(f"The file has over {most:,} rows of this width. Send it in parts.")
        if read_as.format == "csv" and any(cell != "" for cell in line[width:]):
            broken[len(rows)] = (
                f"it has more cells than the header's {width}; quote any cell that holds the "
                "separator, a decimal comma included"
            )
        rows.append(line if len(line) == width else [*line, *[""] * width][:width])
    if len(rows) > 1 and _is_total(rows[-1]):
        read_as.notes.append(Note("total_row", "The last row is a total, and was left out."))
        broken.pop(len(rows) - 1, None)
        rows.pop()
    return rows, broken


def _is_total(row: Line) -> bool:
    first = next((cell for cell in row if cell != ""), "")
    return plain(first) in ("total", "totals", "grandtotal", "sum", "summe")


def _columns(header: Sequence[str], rows: Sequence[Line]) -> list[Column]:
    """A heading that comes again gets a number, so that each column can be named."""
    seen: Counter[str] = Counter()
    columns = []
    for place, given in enumerate(header):
        heading = given or f"column {place + 1}"
        seen[heading] += 1
        if seen[heading] > 1:
            heading = f"{heading} ({seen[heading]})"
        columns.append(Column(heading, place, [row[place] for row in rows], headed=bool(given)))
    return columns
