"""Types and base classes that all schemas share."""

import math
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, computed_field

from app.errors import InvalidInputError
from app.ingest import cells
from app.store.database import fields_of

if TYPE_CHECKING:
    from _typeshed import DataclassInstance


def _checked_name(text: str) -> str:
    try:
        return cells.name("it", text)
    except InvalidInputError as error:
        raise ValueError(error.message) from None


def printable(text: str) -> str:
    if not cells.is_printable(text):
        raise ValueError("send text with no control characters")
    return text


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _utc(value: object) -> object:
    return datetime.fromtimestamp(value, UTC) if isinstance(value, float | int) else value


Name = Annotated[
    str, Field(min_length=1, max_length=cells.LONGEST_NAME), AfterValidator(_checked_name)
]
Text = Annotated[str, Field(max_length=1_000), AfterValidator(printable)]
Number = Annotated[float, Field(strict=True, ge=-cells.LARGEST_NUMBER, le=cells.LARGEST_NUMBER)]
Amount = Annotated[float, Field(strict=True, ge=0, le=cells.LARGEST_NUMBER)]
Positive = Annotated[float, Field(strict=True, gt=0, le=cells.LARGEST_NUMBER)]
Probability = Annotated[float, Field(strict=True, gt=0, lt=1)]
Flag = Annotated[bool, Field(strict=True)]
TimeIn = Annotated[Number | str, Field(description="RFC 3339, or an epoch number.")]

Finite = Annotated[float | None, AfterValidator(_finite)]
"""A number in an answer: null where it is unbounded or unknown."""
Moment = Annotated[datetime, BeforeValidator(_utc)]


def example(value: Mapping[str, Any]) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [dict(value)]})


class Body(BaseModel):
    """A request. A misspelt field is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Answer(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class ErrorOut(Answer):
    code: str
    message: str


class NoteOut(Answer):
    code: str
    message: str

    @computed_field(description="Where this service's manual says what to do.")  # type: ignore[prop-decorator]
    @property
    def help(self) -> str:
        return f"/manual/reference/notes#{self.code}"


class BoundsOut(Answer):
    lower: Finite
    upper: Finite


class EstimateOut(Answer):
    value: Finite
    lower: Finite
    upper: Finite


class FieldError(Answer):
    field: str
    message: str


class Problem(Answer):
    """An RFC 9457 problem document. `detail` names the cause and the cure."""

    model_config = example(
        {
            "type": "urn:wearline:problem:unknown_asset",
            "title": "Not Found",
            "status": 404,
            "code": "unknown_asset",
            "detail": "There is no asset 'pump-9'. GET /assets lists them.",
        }
    )
    type: str
    title: str
    status: int
    code: str
    detail: str
    errors: list[FieldError] | None = None
    read_as: dict[str, Any] | None = None


class Health(Answer):
    model_config = example({"status": "ok"})
    status: str


class ReadAsOut(Answer):
    format: str
    encoding: str | None
    separator: str | None
    sheet: str | None
    header_row: int | None
    decimal: str | None
    date_order: str | None
    columns: dict[str, str] = Field(description="What each heading was taken for.")
    notes: list[NoteOut]
    summary: str = Field(description="How the file was read, in a few sentences.")
    shape: str | None = Field(description="What a row was taken to be.")
    unused: list[str] = Field(description="The headings of the columns that were not used.")
    words: dict[str, str | None] = Field(description="What each outcome or quality was taken for.")
    units: dict[str, str] = Field(description="Those that stood in a column's cells.")
    parts: list[str] = Field(description="Those that a repair log names.")
    places: dict[str, int] = Field(description="Of each column, counted from 1.")
    examples: dict[str, list[str]] = Field(description="A few cells of each column.")
    roles: dict[str, str] = Field(description="What a column of such a file can be.")


class HowRead(Answer):
    """An answer to rows, which says how they were read."""

    dry_run: bool = False
    import_id: int | None = Field(None, description="At /imports, where it can be undone.")
    read_as: ReadAsOut | None = None
    preview: list[object] = Field(default_factory=list, description="A file's first rows, as read.")

    @classmethod
    def of(cls, outcome: "DataclassInstance", report: Mapping[str, object]) -> Self:
        return cls.model_validate({**fields_of(outcome), **report})
