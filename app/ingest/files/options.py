"""What a user can say of a file, and what they are told of how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeAlias

from app.errors import InvalidInputError
from app.ingest.repairs import Meaning
from app.prognostics.values import Note

Shape: TypeAlias = Literal["lives", "log", "snapshots"]
BLANK, ANY_OTHER = "(blank)", "*"


@dataclass(frozen=True, slots=True)
class Options:
    """Each settles something that a file may leave open.

    `columns` maps a field to its heading. `kept` pairs a role that many columns can have, such as
    `signal`, with a heading. `names` are headings for a file with none. `words` are in lower case.
    """

    encoding: str | None = None
    separator: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    timezone: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    quality: Literal["opc_da", "opc_ua"] | None = None
    failed: bool | None = None
    usage_per_day: float | None = None
    ignored: tuple[str, ...] = ()
    kept: tuple[tuple[str, str], ...] = ()
    names: tuple[str, ...] = ()
    words: Mapping[str, Meaning] = field(default_factory=dict)
    shape: Shape | None = None
    part: str | None = None
    from_new: bool | None = None
    until: date | None = None


@dataclass(slots=True)
class ReadAs:
    """`columns` maps each heading to what it was taken for. `header_row` counts from 1.

    `roles` are those that a column of such a file can have, each with its meaning. `words` gives
    the meaning that each outcome or quality was taken to have, or None if it is not known.
    """

    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    summary: str = ""
    shape: str | None = None
    unused: list[str] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    examples: dict[str, list[str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    words: dict[str, Meaning | None] = field(default_factory=dict)
    parts: list[str] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)


class FileError(InvalidInputError):
    """A file that is refused, with how far it was understood, so that a page can ask about it."""

    def __init__(self, message: str, *, code: str, read_as: ReadAs) -> None:
        super().__init__(message, code=code)
        self.read_as = read_as


def ambiguous(cause: str, cure: str) -> InvalidInputError:
    return InvalidInputError(f"{cause}. Add {cure} to the URL.", code="ambiguous_file")
