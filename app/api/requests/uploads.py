"""Routes that take rows: the body or its file, the options that settle it, and dry runs."""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request
from pydantic import BaseModel, JsonValue, ValidationError
from starlette.concurrency import run_in_threadpool

from app.api.requests.bodies import FAILURES, body_of_rows
from app.api.responses.problems import as_request_error
from app.api.schemas.files import FileQuery
from app.fleet.importing import imports, mappings
from app.fleet.importing.imports import ImportOrigin, Outcome
from app.fleet.plant import Plant
from app.ingest.files.options import Options
from app.ingest.table import Table, Upload
from app.store.queries.imports import ImportKind

PREVIEW_ROWS = 5
_UNNAMED = ImportOrigin()


@dataclass(frozen=True, slots=True)
class Sent:
    """In a dry run, `plant` stores nothing."""

    plant: Plant
    upload: Upload
    dry_run: bool
    source: ImportOrigin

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
    # Checked by hand, so that a gateway's plain post does not pay for twenty absent parameters.
    if request.scope["query_string"]:
        query = _query(dict(request.query_params))
        if query.mapping is not None:
            saved = await run_in_threadpool(mappings.read, plant, query.mapping)
            query = _query({**saved.options, **request.query_params})
        options, dry_run, source = (
            query.options(),
            query.dry_run,
            ImportOrigin(query.name, query.replace),
        )
    async with body_of_rows(request) as body:
        upload = Upload(body, options, request.scope.get(FAILURES))
        yield Sent(plant.dry_run() if dry_run else plant, upload, dry_run, source)


def _query(given: dict[str, str]) -> FileQuery:
    try:
        return FileQuery.model_validate(given)
    except ValidationError as error:
        raise as_request_error(error) from None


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
