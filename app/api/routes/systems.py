from typing import Annotated

from fastapi import APIRouter, Path, Query

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import AssetId, Confidence, Paging, PathId, ThePlant
from app.api.schemas.systems import (
    SystemForecastOut,
    SystemIn,
    SystemOut,
    SystemPatch,
    SystemWhatIfQuery,
    WhatIfOut,
    WhatIfQuery,
)
from app.fleet.planning import systems, what_if
from app.fleet.planning.systems import ClockChoice, SystemQuery

router = APIRouter(tags=["Systems and what-if"], route_class=JsonRoute)

SystemId = Annotated[PathId, Path(examples=["line-1"])]


@router.post("/systems", status_code=201)
def create_system(plant: ThePlant, body: SystemIn) -> SystemOut:
    """Create a system of series, parallel and k-of-n blocks of assets."""
    return SystemOut.of(systems.create(plant, body.id, body.block()))


@router.get("/systems")
def list_systems(plant: ThePlant, pager: Paging) -> list[SystemOut]:
    """List the systems, in order of id."""
    return [SystemOut.of(system) for system in pager(systems.page(plant, pager.window))]


@router.get("/systems/{id}")
def read_system(plant: ThePlant, id: SystemId) -> SystemOut:
    """Read a system's structure."""
    return SystemOut.of(systems.read(plant, id))


@router.patch("/systems/{id}")
def change_system(plant: ThePlant, id: SystemId, body: SystemPatch) -> SystemOut:
    """Give a system another structure."""
    return SystemOut.of(systems.change(plant, id, body.block()))


@router.delete("/systems/{id}", status_code=204)
def delete_system(plant: ThePlant, id: SystemId) -> None:
    """Delete a system. Its assets stay."""
    systems.delete(plant, id)


@router.get("/systems/{id}/rul")
def read_system_forecast(
    plant: ThePlant,
    id: SystemId,
    reliability: Annotated[float, Query(ge=1e-6, le=1 - 1e-6)] = 0.9,
    confidence: Confidence = 0.9,
    horizon: Annotated[float | None, Query(ge=0, le=1e100)] = None,
    clock: Annotated[ClockChoice, Query(description="auto: days, if members differ.")] = "auto",
    down: Annotated[list[str] | None, Query(description="A member that has failed.")] = None,
) -> SystemForecastOut:
    """The system's life left, when it falls to a reliability, and which asset matters most."""
    question = SystemQuery(reliability, confidence, horizon, clock, down or ())
    return SystemForecastOut.model_validate(systems.forecast(plant, id, question))


@router.get("/systems/{id}/what-if")
def compare_for_system(
    plant: ThePlant, id: SystemId, query: Annotated[SystemWhatIfQuery, Query()]
) -> WhatIfOut:
    """Replace every member now, at a stop, each at its advised time, or run on."""
    return WhatIfOut.of(what_if.for_system(plant, id, query.terms(), query.stop, query.clock))


@router.get("/assets/{id}/what-if")
def compare_for_asset(
    plant: ThePlant, id: AssetId, query: Annotated[WhatIfQuery, Query()]
) -> WhatIfOut:
    """Replace now, at a stop, at the advised time, or run on: cost, risk and downtime of each."""
    return WhatIfOut.of(what_if.for_asset(plant, id, query.terms(), query.stop))
