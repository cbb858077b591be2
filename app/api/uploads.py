"""Routes that take rows: the body or its file, the options that settle it, and dry runs."""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import Depends, Request
from pydantic import BaseModel, Field, JsonValue, ValidationError

from app.api.bodies import body_of_rows
from app.api.problems import as_request_error
from app.api.schemas.common import Text
from app.fleet import imports
from app.fleet.imports import Outcome, Source
from app.fleet.plant import Plant
from app.ingest.files.options import Options
from app.ingest.table import Table, Upload
from app.store.imports import ImportKind

PREVIEW_ROWS = 5
_UNNAMED = Source()


class FileQuery(BaseModel):
    dry_run: bool = Field(False, description="Say how it would be read, and store nothing.")
    name: Text | None = Field(None, description="What to list it as at /imports.")
    replace: int | None = Field(
        None, ge=1, le=10**17, description="An import to take the place of."
    )
    encoding: Text | None = Field(None, description="Such as windows-1250.")
    separator: Text | None = Field(None, description="comma, semicolon, tab, pipe or space.")
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    timezone: Text | None = Field(None, description="Of times that name none: Europe/Berlin.")
    sheet: Text | None = None
    columns: Text = Field("", description="Which heading holds a field: age:Laufzeit,failed:Grund.")
    quality: Literal["opc_da", "opc_ua"] | None = None
    failed: bool | None = Field(None, description="For lifetimes with no column that says.")
    usage_per_day: float | None = Field(None, gt=0, le=1e100, description="For ages from dates.")


@dataclass(frozen=True, slots=True)
class Sent:
    """In a dry run, `plant` stores nothing."""

    plant: Plant
    upload: Upload
    dry_run: bool
    source: Source

    def store(
        self,
        table: Table,
        kind: ImportKind,
        population: str | None,
        action: Callable[[Plant, int], Outcome],
    ) -> tuple[Outcome, dict[str, object]]:
        """Run it as an import. Return what came of it, and the fields of `HowRead`."""
        outcome, import_id = imports.run(self.plant, kind, population, self.source, action)
        return outcome, self.report(table) | {"import_id": None if self.dry_run else import_id}

    def is_import(self, table: Table) -> bool:
        """Readings are an import if they come as a file or are named, and else a gateway's post."""
        return table.read_as.format != "json" or self.source != _UNNAMED

    def report(self, table: Table) -> dict[str, object]:
        """The fields of `HowRead`."""
        shown = table.tag_values or table.rows
        preview = shown[:PREVIEW_ROWS] if self.dry_run or table.read_as.format != "json" else []
        return {
            "dry_run": self.dry_run,
            "read_as": table.read_as,
            "preview": [str(row) if isinstance(row, Exception) else row for row in preview],
        }


async def _sent(request: Request) -> AsyncIterator[Sent]:
    plant, options, dry_run, source = request.app.state.plant, Options(), False, _UNNAMED
    # Checked by hand, so that a gateway's plain post does not pay for eleven absent parameters.
    if request.scope["query_string"]:
        try:
            query = FileQuery.model_validate(dict(request.query_params))
        except ValidationError as error:
            raise as_request_error(error) from None
        pairs = [pair.partition(":") for pair in query.columns.split(",") if pair]
        columns = {field.strip(): heading for field, _, heading in pairs}
        told = query.model_dump(exclude={"dry_run", "name", "replace", "columns"})
        options, dry_run = Options(**told, columns=columns), query.dry_run
        source = Source(query.name, query.replace)
    async with body_of_rows(request) as body:
        yield Sent(plant.rehearsal() if dry_run else plant, Upload(body, options), dry_run, source)


Rows = Annotated[Sent, Depends(_sent, scope="function")]


def takes_rows(row: type[BaseModel], example: JsonValue, csv: str) -> dict[str, Any]:
    """The OpenAPI of a route that takes one object, an array, or a file."""
    schema = row.model_json_schema()
    either = {"anyOf": [schema, {"type": "array", "items": schema}]}
    file = {"type": "object", "properties": {"file": {"type": "string", "format": "binary"}}}
    content = {
        "application/json": {"schema": either, "example": example},
        "text/csv": {"schema": {"type": "string"}, "example": csv},
        "multipart/form-data": {"schema": file},
    }
    parameters = [
        {"name": name, "in": "query", "required": False, "schema": each}
        for name, each in FileQuery.model_json_schema()["properties"].items()
    ]
    return {"requestBody": {"required": True, "content": content}, "parameters": parameters}
