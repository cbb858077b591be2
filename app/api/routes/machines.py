from typing import Annotated

from fastapi import APIRouter, Path

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import IdempotencyKey, LocationFilter, Paging, PathId, ThePlant
from app.api.requests.uploads import Rows, takes_rows
from app.api.schemas.assets import CorrectionIn
from app.api.schemas.machines import (
    LocationOut,
    MachineIn,
    MachineOut,
    MachinePatch,
    MachineReceiptOut,
)
from app.fleet.assets import machines
from app.fleet.plant import Plant
from app.fleet.readings import ingestion, recording
from app.ingest import rows
from app.ingest.files.layouts import READINGS
from app.store.database import Page
from app.store.queries.machines import Machine
from app.store.queries.set_aside import SetAsideFilter

router = APIRouter(tags=["Machines"], route_class=JsonRoute)

MachineId = Annotated[PathId, Path(examples=["P-7"])]


@router.post("/machines", status_code=201)
def create_machine(plant: ThePlant, body: MachineIn) -> MachineOut:
    """Add a machine, whose assets share its location, its meter and its duty. It holds up to 100."""
    fields = body.model_dump(exclude={"assets"}, exclude_none=True)
    created = machines.create(plant, Machine(**fields, created_at=plant.clock()), body.assets)
    ingestion.replay(plant, SetAsideFilter("unknown_asset", asset=created.machine.id))
    return MachineOut.of(machines.read(plant, created.machine.id))


@router.get("/machines")
def list_machines(
    plant: ThePlant, pager: Paging, location: LocationFilter = None
) -> list[MachineOut]:
    """List the machines, in order of id."""
    return [MachineOut.of(each) for each in pager(machines.page(plant, location, pager.window))]


@router.get("/locations")
def list_locations(plant: ThePlant, pager: Paging) -> list[LocationOut]:
    """List the locations that have a machine."""
    found = Page.cut(machines.locations(plant), pager.window)
    return [LocationOut(name=name) for name in pager(found)]


@router.get("/machines/{id}")
def read_machine(plant: ThePlant, id: MachineId) -> MachineOut:
    """Read a machine, with its assets."""
    return MachineOut.of(machines.read(plant, id))


@router.patch("/machines/{id}")
def change_machine(plant: ThePlant, id: MachineId, body: MachinePatch) -> MachineOut:
    """Change the fields that are sent. A new duty goes to each of its assets."""
    changes = body.model_dump(exclude_unset=True)
    if "covariates" in changes:
        changes["covariates"] = changes["covariates"] or {}
    return MachineOut.of(machines.change(plant, id, changes))


@router.delete("/machines/{id}", status_code=204)
def delete_machine(plant: ThePlant, id: MachineId) -> None:
    """Delete a machine. Its assets stay, with their readings."""
    machines.delete(plant, id)


@router.post(
    "/machines/{id}/readings",
    openapi_extra=takes_rows(
        CorrectionIn, {"meter": 18260}, "time,meter,load\n2026-03-01T08:00:00Z,18260,0.8\n"
    ),
)
def record_machine_readings(
    id: MachineId, sent: Rows, idempotency_key: IdempotencyKey = None
) -> MachineReceiptOut:
    """Record a meter, a running flag or signals once, for each of its assets. All rows, or none."""
    table = sent.upload.table(READINGS)
    batch = rows.all_or_none(rows.readings(table, sent.plant.clock(), id))

    def record(plant: Plant, _: int = 0) -> recording.Receipt:
        return machines.record(plant, id, batch, idempotency_key)

    if sent.is_import(table):
        return MachineReceiptOut.of(*sent.store(table, "readings", None, record))
    return MachineReceiptOut.of(record(sent.plant), sent.report(table))
