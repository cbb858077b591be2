"""One column of a file: what its heading hints at, what its cells hold, and what it is used as."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Literal, TypeAlias

from app.ingest.files.columns import dates, numbers
from app.ingest.files.columns.headings import Hint, hints_of

Kind: TypeAlias = Literal["empty", "date", "clock", "number", "word"]

UNUSED = "ignored"
_SAMPLED = 300
_CLOCK = re.compile(r"([01]?\d|2[0-3]):\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)
_BREAKS = re.compile(r"[\t\r\n]+|[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad]")


@dataclass(eq=False)
class Column:
    """`said`: the user gave its role. One that is not `headed` is named by its place."""

    heading: str
    place: int
    cells: Sequence[object]
    headed: bool = True
    role: str | None = None
    said: bool = False

    def hints(self, *any_of: Hint) -> bool:
        return self.headed and not hints_of(self.heading).isdisjoint(any_of)

    @property
    def named(self) -> str:
        """As an option names it: by its heading, unless that would be cut short in a URL."""
        return (
            str(self.place + 1)
            if not self.headed or set(self.heading) & set(",&#+%?")
            else self.heading
        )

    @cached_property
    def sample(self) -> list[object]:
        """Cells that are not empty, from all through the file."""
        spread = self.cells[:: max(len(self.cells) // _SAMPLED, 1)]
        found = [cell for cell in spread if not numbers.is_missing(cell)]
        return found or [cell for cell in self.cells if not numbers.is_missing(cell)][:_SAMPLED]

    @cached_property
    def kind(self) -> Kind:
        """What most of its cells hold. A few words among numbers or dates do not count."""
        kinds = Counter(map(kind_of, self.sample))
        measured = max(("date", "number", "clock"), key=lambda kind: kinds[kind])  # type: ignore[index]
        if kinds["date"] and measured == "number" and not any(self.rough):
            return "date"  # zeros stand for "no date"
        if kinds[measured] and 2 * kinds[measured] >= kinds["word"]:  # type: ignore[index]
            return measured  # type: ignore[return-value]
        return "word" if kinds else "empty"

    @cached_property
    def texts(self) -> list[str | None]:
        known = {cell: text_of(cell) for cell in self.cells if type(cell) is str}
        return [known[cell] if type(cell) is str else text_of(cell) for cell in self.cells]

    @cached_property
    def rough(self) -> list[float | None]:
        """Its numbers, near enough to tell its role by, before the decimal mark is settled."""
        return [numbers.roughly(cell) for cell in self.cells]

    @cached_property
    def filled(self) -> list[float]:
        return [value for value in self.rough if value is not None]

    @property
    def is_whole(self) -> bool:
        return self.kind == "number" and all(x >= 0 and x.is_integer() for x in self.filled)

    @property
    def numbers_rows(self) -> bool:
        return len(self.cells) > 2 and self.rough == [*map(float, range(1, len(self.cells) + 1))]

    @cached_property
    def distinct(self) -> list[str]:
        """In lower case, and in order of appearance."""
        kept = (text.casefold() for text in dict.fromkeys(self.texts) if text)
        return [text for text in dict.fromkeys(kept) if not numbers.is_missing(text)]


def kind_of(cell: object) -> Kind:
    if isinstance(cell, str):
        if dates.is_date(cell):
            return "date"
        if _CLOCK.fullmatch(cell):
            return "clock"
        return "word" if numbers.roughly(cell) is None else "number"
    if isinstance(cell, date | time):
        return "date" if isinstance(cell, date) else "clock"
    return "number" if type(cell) in (int, float, timedelta) else "word"


def text_of(cell: object) -> str | None:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = _INVISIBLE.sub("", _BREAKS.sub(" ", str(cell))).strip()
    # Our own exports guard a formula with an apostrophe.
    return (text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text) or None


def name_key(name: str) -> str:
    """People type one name in several ways."""
    return "".join(name.casefold().split())


def groups_of(keys: Iterable[Hashable]) -> list[list[int]]:
    """The rows of each key, in order."""
    rows: defaultdict[Hashable, list[int]] = defaultdict(list)
    for row, key in enumerate(keys):
        rows[key].append(row)
    return list(rows.values())


def steps(values: Sequence[float | None], groups: Iterable[Sequence[int]]) -> list[float]:
    """From each value to the next one of its group."""
    found = []
    for rows in groups:
        own = [value for row in rows if (value := values[row]) is not None]
        found += [later - earlier for earlier, later in pairwise(own)]
    return found


def rises(values: Sequence[float | None], groups: Iterable[Sequence[int]]) -> bool:
    """As a meter does: within each group it never falls, and somewhere it moves."""
    found = steps(values, groups)
    return bool(found) and min(found) >= 0 < max(found)
