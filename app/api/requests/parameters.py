"""Parameters that many routes take."""

import re
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, Header, Path, Query, Request, Response
from pydantic import AfterValidator

from app.api.middleware.access import KEY_NAME
from app.api.responses.lists import Pager
from app.api.schemas.common import Name
from app.errors import InvalidInputError, NotFoundError
from app.fleet.plant import Plant
from app.ingest import cells
from app.store.database import Window

PAGE = 1_000
LARGEST_PAGE = 10_000
_YEAR_2000, _YEAR_2200 = 946_684_800, 7_258_118_400


def _decoded(segment: str) -> str:
    text = unquote(segment)
    if not cells.is_printable(text):
        raise NotFoundError("No id has a control character in it. Check the URL.")
    return text


PathId = Annotated[str, AfterValidator(_decoded)]
PopulationId = Annotated[PathId, Path(examples=["bearing"])]
AssetId = Annotated[PathId, Path(examples=["pump-7"])]
Ordinal = Annotated[int, Path(ge=1, le=2**31 - 1, examples=[1])]
PopulationFilter = Annotated[Name | None, Query(description="Only this population's.")]
MachineFilter = Annotated[Name | None, Query(description="Only this machine's.")]
LocationFilter = Annotated[Name | None, Query(description="Only those of the machines there.")]
Confidence = Annotated[float, Query(ge=0.01, le=0.9999, description="The level of the bounds.")]
Limit = Annotated[int, Query(ge=1, le=LARGEST_PAGE)]
Offset = Annotated[int, Query(ge=0, le=10**12)]
IdempotencyKey = Annotated[
    Name | None, Header(description="Any text that is the same for a retry, and only for a retry.")
]


async def _plant(request: Request) -> Plant:
    plant: Plant = request.app.state.plant
    return plant


async def _pager(
    request: Request, response: Response, limit: Limit = PAGE, offset: Offset = 0
) -> Pager:
    return Pager(request, response, Window(limit, offset))


async def _author(request: Request) -> str | None:
    """The name of the key, if the service has keys."""
    return request.scope.get(KEY_NAME)


def planned_time(field: str, given: float | str | None) -> float | None:
    """A time that may lie ahead, as epoch seconds. A plain date is noon UTC, on that day everywhere."""
    if given is None:
        return None
    if isinstance(given, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", given):
        given += "T12:00:00Z"
    time = cells.epoch_seconds(field, given)
    if not _YEAR_2000 <= time <= _YEAR_2200:
        raise InvalidInputError(f"{field} is not between the years 2000 and 2200. Check it.")
    return time


Author = Annotated[str | None, Depends(_author)]
ThePlant = Annotated[Plant, Depends(_plant)]
Paging = Annotated[Pager, Depends(_pager)]


Duty = Annotated[
    str | None,
    Query(max_length=2_000, description="The conditions to come, such as load:0.8,celsius:60."),
]
