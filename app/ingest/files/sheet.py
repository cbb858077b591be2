"""Finding the table in a file: its format, its header and its columns."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from app.errors import InvalidInputError, TooLargeError
from app.ingest.files import text, workbook
from app.ingest.files.layouts import AGES, Layout, columns_of, matches, plain
from app.ingest.files.numbers import is_missing
from app.ingest.files.options import Options, ReadAs, ambiguous
from app.ingest.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from app.prognostics.values import Note

_HEADER_WITHIN = 60
_UNIT = re.compile(r"\D{1,12}[23]?[)\]]?")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, slots=True)
class Sheet:
    """Every row is as wide as the header, except those in `broken`, which says what is wrong."""

    header: list[str]
    columns: dict[str, int]
    rows: list[list[object]]
    broken: dict[int, str]
    read_as: ReadAs

    def column(self, index: int) -> list[object]:
        return [row[index] for row in self.rows]

    def others(self) -> list[int]:
        """The columns that are no field."""
        return [i for i, name in enumerate(self.header) if name and i not in self.columns.values()]


def read_sheet(body: bytes, layout: Layout, options: Options) -> Sheet:
    if body.startswith(_OLD_EXCEL):
        raise InvalidInputError("This is an xls or a locked workbook. Save it as xlsx or CSV.")
    lines: Iterable[list[object]]
    if body.startswith(b"PK\x03\x04"):
        read_as, grids = ReadAs("xlsx"), workbook.sheets_of(body, options.sheet)
        found = {name: _header(grid, layout, options) for name, grid in grids.items()}
        best = [name for name in found if found[name][0] == max(found.values())[0]]
        if len(best) > 1 and found[best[0]][0]:
            raise ambiguous(f"The sheets {', '.join(best)} all hold such rows", f"?sheet={best[0]}")
        read_as.sheet = chosen = best[0]
        lines = grids[chosen]
    else:
        read_as = ReadAs("csv")
        content, separators = text.separators_of(text.decode(body, options, read_as), options)
        start = content[:500_000]
        found = {x: _header(_attempt(start, x), layout, options) for x in separators}
        read_as.separator = chosen = max(found, key=lambda separator: found[separator][0])
        lines = text.lines_of(content, chosen)
        if "\n" not in content and "\r" not in content:
            raise InvalidInputError(
                "The body is one line, and CSV needs a header and a row. `curl -d @file` strips "
                "the line ends: use `curl --data-binary @file` or `curl -F file=@file`."
            )
    score, place = found[chosen]
    if not score:
        raise InvalidInputError(
            f"No header was found. One of the first {_HEADER_WITHIN} rows must name the columns, "
            f"from: {', '.join(layout.names)}. For other names, add ?columns={layout.needed[0]}:heading."
        )
    read_as.header_row = place + 1
    return _sheet(islice(lines, place, None), layout, options, read_as)


def _attempt(start: str, separator: str) -> list[list[object]]:
    lines = []
    try:
        for line in islice(text.lines_of(start, separator), _HEADER_WITHIN):
            lines.append(line)
    except InvalidInputError:
        pass  # with the right separator, it is raised again when the whole file is read
    return lines


def _header(grid: Sequence[list[object]], layout: Layout, options: Options) -> tuple[int, int]:
    """How many fields the likeliest header names, and where it is."""
    best = (0, 0)
    for place, line in enumerate(grid[:_HEADER_WITHIN]):
        found = matches(layout, line[: MOST_COLUMNS + 1], options.columns)
        if len(found) > best[0] and any(field in found for field in layout.needed):
            best = (len(found), place)
    return best


def _sheet(
    lines: Iterable[list[object]], layout: Layout, options: Options, read_as: ReadAs
) -> Sheet:
    remaining = iter(lines)
    first = next(remaining)
    header, width = [str(cell) for cell in first], len(first)
    if width > MOST_COLUMNS:
        raise TooLargeError(f"The file has over {MOST_COLUMNS:,} columns. Split it.")
    named = [name for name in header if name]
    if len(set(named)) < len(named):
        twice = next(name for name in named if named.count(name) > 1)
        raise InvalidInputError(f"Two columns are headed {twice!r}. Give each a name of its own.")
    rows: list[list[object]] = []
    broken, most = {}, min(MOST_ROWS, MOST_CELLS // width)
    for line in remaining:
        is_comment = len(line) == 1 and width > 1 and str(line[0]).startswith(("#", "```"))
        if line == first or is_comment or all(cell == "" for cell in line):
            continue
        if len(rows) == most:
            raise TooLargeError(f"The file has over {most:,} rows of this width. Send it in parts.")
        if read_as.format == "csv" and any(cell != "" for cell in line[width:]):
            broken[len(rows)] = (
                f"it has more cells than the header's {width}; quote any cell that holds the "
                "separator, a decimal comma included"
            )
        rows.append(line if len(line) == width else [*line, *[""] * width][:width])
    columns = columns_of(layout, header, options.columns)
    if len(rows) > 1 and _is_total(rows[-1]):
        read_as.notes.append(Note("total_row", "The last row is a total, and was left out."))
        broken.pop(len(rows) - 1, None)
        rows.pop()
    if len(rows) > 1 and _is_units(rows[0], rows[1]):
        units = rows.pop(0)
        broken = {place - 1: why for place, why in broken.items() if place}
        read_as.notes.append(Note("units_row", "The row under the header was taken for units."))
        for index in (columns[field] for field in AGES if field in columns):
            if unit := str(units[index]).strip("()[]-"):
                header[index] += f" ({unit})"
    if not rows:
        raise InvalidInputError("The file has a header, but no rows under it.")
    sheet = Sheet(header, columns, rows, broken, read_as)
    if "count" in columns and "count" not in options.columns:
        _refuse_row_numbers(sheet, columns["count"])
    return sheet


def _refuse_row_numbers(sheet: Sheet, index: int) -> None:
    heading = sheet.header[index]
    may_be_numbering = plain(heading) in ("n", "number") and len(sheet.rows) > 2
    if may_be_numbering and all(str(x) == str(i) for i, x in enumerate(sheet.column(index), 1)):
        raise ambiguous(
            f"{heading!r} runs 1, 2, 3 and may number the rows or count parts",
            f"?columns=component:{heading} or ?columns=count:{heading}",
        )


def _is_total(row: list[object]) -> bool:
    first = next((cell for cell in row if cell != ""), "")
    return plain(first) in ("total", "totals", "grandtotal", "sum", "summe")


def _is_units(row: list[object], following: list[object]) -> bool:
    """Whether a row has only short words, in brackets or above numbers."""
    return all(
        isinstance(cell, str)
        and _UNIT.fullmatch(cell)
        and not is_missing(cell)
        and (cell[0] in "([" or str(below).lstrip("+-")[:1].isdigit())
        for cell, below in zip(row, following, strict=True)
        if cell not in ("", "-")
    )
