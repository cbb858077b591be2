"""Finding where a table begins: under a header that names known fields, or by its shape alone."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from app.ingest.files.columns.column import kind_of
from app.ingest.files.columns.numbers import is_missing
from app.ingest.files.layouts import Layout, matches
from app.ingest.files.options import Options
from app.ingest.limits import MOST_COLUMNS

WITHIN = 60
_UNIT = re.compile(r"\D{1,12}[23]?[)\]]?")

Line = list[object]


class Start(NamedTuple):
    """The best start has the most `fields` named, then the most columns.

    `place` is that of the header, or of the first row if the table is not `headed`.
    """

    fields: int
    width: int
    place: int
    headed: bool = True


def start_of(grid: Sequence[Line], layout: Layout, options: Options) -> Start:
    lines = [line[: MOST_COLUMNS + 1] for line in grid[:WITHIN]]
    shaped, best = _by_shape(lines), Start(0, 0, 0)
    if options.names:
        return shaped
    by_heading = {role: name for role, name in options.columns.items() if not name.isdigit()}
    for place, line in enumerate(lines):
        found = matches(layout, line, by_heading)
        if len(found) > best.fields and any(field in found for field in layout.needed):
            # A line such as "Date:,14.10.2026" above the table names a field too.
            is_title = shaped.headed and place < shaped.place and _holds_values(line)
            best = best if is_title else Start(len(found), 0, place)
    return best if best.fields else shaped


def is_units(row: Line, following: Line) -> bool:
    """Whether a row has only short words, in brackets or above numbers."""
    return all(
        isinstance(cell, str)
        and _UNIT.fullmatch(cell)
        and not is_missing(cell)
        and (cell[0] in "([" or str(below).lstrip("+-")[:1].isdigit())
        for cell, below in zip(row, following, strict=False)
        if cell not in ("", "-")
    )


def _by_shape(lines: Sequence[Line]) -> Start:
    """The rows are the lines with numbers or dates that have the commonest width."""
    widths = [_width(line) if _holds_values(line) else 0 for line in lines]
    # A preamble's lines may be as many as the rows, but they are not as wide.
    cells = (len(x) for x, width in zip(lines, widths, strict=True) for _ in range(width))
    usual = Counter(cells).most_common(1)
    if not usual:
        return Start(0, 0, 0)
    width = max(x for x, line in zip(widths, lines, strict=True) if len(line) == usual[0][0])
    enough = width // 2 + 1 if width > 3 else width
    first = next(place for place, found in enumerate(widths) if found >= enough)
    above = [place for place in range(first) if _width(lines[place]) >= enough]
    if len(above) > 1 and is_units(lines[above[-1]], lines[first]) and above[-2] == above[-1] - 1:
        above.pop()
    if not above:
        return Start(0, width, first, headed=False)
    return Start(0, _width(lines[above[-1]]), above[-1])


def _width(line: Line) -> int:
    return next((len(line) - back for back, cell in enumerate(line[::-1]) if cell != ""), 0)


def _holds_values(line: Line) -> bool:
    return any(cell != "" and kind_of(cell) != "word" for cell in line)
