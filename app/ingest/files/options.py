"""What a user can say of a file, and what they are told of how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from app.errors import InvalidInputError
from app.prognostics.values import Note


@dataclass(frozen=True, slots=True)
class Options:
    """Each settles something that a file may leave open. `columns` maps a field to its heading."""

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


@dataclass(slots=True)
class ReadAs:
    """`columns` maps each heading to what it was taken for. `header_row` counts from 1."""

    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def ambiguous(cause: str, cure: str) -> InvalidInputError:
    return InvalidInputError(f"{cause}. Add {cure} to the URL.", code="ambiguous_file")
