from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Path, Query

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import Paging, PathId, PopulationId, ThePlant
from app.api.requests.uploads import Rows, takes_rows
from app.api.schemas.populations import (
    HistoryOutlineOut,
    HistorySampleIn,
    HistorySampleOut,
    ImportedOut,
    LifetimeIn,
    LifetimeOut,
    LifetimePatch,
    LifetimesImportedOut,
)
from app.fleet.assets import populations
from app.fleet.importing import repair_logs
from app.fleet.plant import Plant
from app.fleet.records import histories, lifetimes
from app.ingest import rows
from app.ingest.files.layouts import HISTORIES, LIFETIMES

router = APIRouter(prefix="/populations/{id}", tags=["Records"], route_class=JsonRoute)

RecordId = Annotated[
    PathId, Path(examples=["1"], description="Its id, or its component's name if not a number.")
]
ComponentName = Annotated[PathId, Path(examples=["b-101"])]
_CLEARABLE = ("component", "last_ok_age", "mode")


@router.post(
    "/lifetimes",
    openapi_extra=takes_rows(
        LifetimeIn,
        [{"age": 1180, "failed": True}, {"age": 900, "failed": False, "count": 3}],
        "age,failed,count\n1180,true,1\n900,false,3\n",
    ),
)
def add_lifetimes(
    id: PopulationId,
    sent: Rows,
    again: Annotated[bool, Query(description="Count rows that are like earlier ones.")] = False,
    register: Annotated[bool, Query(description="Make a log's running parts assets.")] = False,
) -> LifetimesImportedOut:
    """Add failures and suspensions, all or none. A named row replaces the record of that name.

    A file may also be a repair log, with its failures in a second file named `failures`.
    """
    plant = sent.plant
    table = sent.upload.table(LIFETIMES, populations.read(plant, id).unit, plant.clock())
    found = rows.lifetimes(table)

    def add(plant: Plant, import_id: int) -> lifetimes.Imported:
        if table.log is not None:
            return repair_logs.add(plant, id, table.log, import_id, register=register)
        return lifetimes.add(plant, id, found, again=again, import_id=import_id)

    imported, report = sent.store(table, "lifetimes", id, add)
    return LifetimesImportedOut.of(imported, report | {"trend": table.log and table.log.trend})


@router.get("/lifetimes")
def list_lifetimes(plant: ThePlant, id: PopulationId, pager: Paging) -> list[LifetimeOut]:
    """List imported lifetimes and those that replacements ended, oldest record first."""
    return [LifetimeOut.of(part) for part in pager(lifetimes.page(plant, id, pager.window))]


@router.delete("/lifetimes", status_code=204)
def delete_imported_lifetimes(plant: ThePlant, id: PopulationId) -> None:
    """Delete every imported lifetime, to start again from a corrected file."""
    lifetimes.delete_imported(plant, id)


@router.get("/lifetimes/{record}")
def read_lifetime(plant: ThePlant, id: PopulationId, record: RecordId) -> LifetimeOut:
    """Read one lifetime."""
    return LifetimeOut.of(lifetimes.read(plant, id, record))


@router.patch("/lifetimes/{record}")
def correct_lifetime(
    plant: ThePlant, id: PopulationId, record: RecordId, body: LifetimePatch
) -> LifetimeOut:
    """Correct an imported lifetime. Null clears `component`, `last_ok_age` or `mode`."""
    sent = body.model_dump(exclude_unset=True)
    changes = {name: x for name, x in sent.items() if x is not None or name in _CLEARABLE}
    return LifetimeOut.of(lifetimes.correct(plant, id, record, lambda old: replace(old, **changes)))


@router.delete("/lifetimes/{record}", status_code=204)
def delete_lifetime(plant: ThePlant, id: PopulationId, record: RecordId) -> None:
    """Delete an imported lifetime. A history of that name stays, as a suspension."""
    lifetimes.delete(plant, id, record)


@router.post(
    "/histories",
    openapi_extra=takes_rows(
        HistorySampleIn,
        [{"component": "b-101", "age": 250, "signals": {"vibration": 0.0031}}],
        "component,age,vibration\nb-101,250,0.0031\n",
    ),
)
def add_histories(id: PopulationId, sent: Rows) -> ImportedOut:
    """Add past components' signals, all or none. A value sent anew corrects the stored one.

    A history's outcome is the lifetime with the same `component`. Without one, it is a
    suspension at its last sample.
    """
    table = sent.upload.table(HISTORIES, populations.read(sent.plant, id).unit)
    found = rows.history_samples(table)
    outcomes = rows.lifetimes(replace(table, rows=list(table.outcomes), places=None))

    def add(plant: Plant, import_id: int) -> lifetimes.Imported:
        return histories.add(plant, id, found, outcomes, import_id)

    return ImportedOut.of(*sent.store(table, "histories", id, add))


@router.get("/histories")
def list_histories(plant: ThePlant, id: PopulationId, pager: Paging) -> list[HistoryOutlineOut]:
    """List the imported histories, a row for each component."""
    page = histories.page(plant, id, pager.window)
    return [HistoryOutlineOut.model_validate(outline) for outline in pager(page)]


@router.get("/histories/{component}")
def read_history_samples(
    plant: ThePlant, id: PopulationId, component: ComponentName, pager: Paging
) -> list[HistorySampleOut]:
    """Read one component's samples, in order of age."""
    page = histories.read(plant, id, component, pager.window)
    return [HistorySampleOut.model_validate(sample) for sample in pager(page)]


@router.delete("/histories/{component}", status_code=204)
def delete_history(
    plant: ThePlant,
    id: PopulationId,
    component: ComponentName,
    age: Annotated[float | None, Query(ge=0, description="Only the sample at this age.")] = None,
) -> None:
    """Delete a component's history, or one sample of it."""
    histories.delete(plant, id, component, age)
