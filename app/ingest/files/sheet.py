"""Finding the table in a file: its format, its header and its columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from app.errors import InvalidInputError, TooLargeError
from app.ingest.files import text, workbook
from app.ingest.files.layouts import Layout, columns_of, matches
from app.ingest.files.options import Options, ReadAs, ambiguous
from app.ingest.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS

_HEADER_WITHIN = 60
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
        if "\n" not in content.strip() and "\r" not in content.strip():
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
        is_comment = len(line) == 1 and width > 1 and str(line[0]).startswith("#")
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
    if not rows:
        raise InvalidInputError("The file has a header, but no rows under it.")
    return Sheet(header, columns_of(layout, header, options.columns), rows, broken, read_as)
