from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import (
    PAGE,
    AssetId,
    Author,
    Limit,
    LocationFilter,
    MachineFilter,
    Offset,
    Ordinal,
    Paging,
    PathId,
    PopulationFilter,
    ThePlant,
    planned_time,
)
from app.api.responses.calendar import CALENDAR, calendar_response, day_of
from app.api.responses.lists import CSV_TOO, WantsCsv, csv_response, page_headers
from app.api.schemas.work import (
    ActionIn,
    ActionOut,
    ShutdownIn,
    ShutdownOut,
    ShutdownPatch,
    ShutdownPlanOut,
    WorkItem,
    WorkOrderRow,
)
from app.fleet.planning import actions, shutdown_plans, shutdowns
from app.fleet.planning.spares import MOST_DAYS
from app.fleet.planning.work_list import work_list
from app.store.database import Window, fields_of
from app.store.queries.actions import PlannerAction
from app.store.queries.shutdowns import Shutdown
from app.store.queries.summaries import SummaryFilter

router = APIRouter(tags=["Work"], route_class=JsonRoute)

MOST_EXPORTED = 5_000
_HEADINGS = ",".join(WorkOrderRow.model_fields)
_ORDERS: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}, "example": _HEADINGS}}}
}
Days = Annotated[float, Query(ge=0, le=MOST_DAYS, description="How far ahead.")]
ShutdownId = Annotated[PathId, Path(examples=["Spring stop"])]


@router.get("/work-list", response_model=list[WorkItem], responses=CSV_TOO)
def read_work_list(
    plant: ThePlant,
    request: Request,
    response: Response,
    as_csv: WantsCsv,
    population: PopulationFilter = None,
    machine: MachineFilter = None,
    location: LocationFilter = None,
    days: Days = 30,
    limit: Limit | None = None,
    offset: Offset = 0,
) -> list[WorkItem] | Response:
    """What to inspect, order and replace: what is due first, then by date, then what has no date.

    Without a `limit`, CSV holds every row.
    """
    window = Window(limit or (None if as_csv else PAGE), offset)
    page = work_list(
        plant, SummaryFilter(population, machine=machine, location=location), days, window
    )
    rows = [WorkItem.model_validate(task) for task in page.items]
    answer = csv_response(WorkItem, rows, "work-list") if as_csv else response
    answer.headers.update(page_headers(request, page, window))
    return answer if as_csv else rows


@router.get("/work-orders.csv", response_class=Response, responses=_ORDERS)
def export_work_orders(
    plant: ThePlant,
    population: PopulationFilter = None,
    machine: MachineFilter = None,
    location: LocationFilter = None,
    days: Days = 30,
) -> Response:
    """The inspections and replacements among the first 5,000 jobs, for a maintenance system."""
    wanted = SummaryFilter(population, machine=machine, location=location)
    tasks, now = work_list(plant, wanted, days, Window(MOST_EXPORTED)).items, plant.clock()
    rows = [
        WorkOrderRow.of(task, day.isoformat() if (day := day_of(task, now)) else None)
        for task in tasks
        if task.action in ("inspect", "replace")
    ]
    return csv_response(WorkOrderRow, rows, "work-orders")


@router.get("/work-list.ics", response_class=Response, responses=CALENDAR)
def read_work_calendar(
    plant: ThePlant,
    population: PopulationFilter = None,
    machine: MachineFilter = None,
    location: LocationFilter = None,
    days: Days = 90,
) -> Response:
    """The first 5,000 jobs as a calendar feed. A key that can only read may be given as `?key=`."""
    wanted = SummaryFilter(population, machine=machine, location=location)
    return calendar_response(
        work_list(plant, wanted, days, Window(MOST_EXPORTED)).items, plant.clock()
    )


@router.post("/assets/{id}/actions", status_code=201)
def record_action(plant: ThePlant, id: AssetId, body: ActionIn, by: Author) -> ActionOut:
    """Acknowledge, snooze or schedule an asset's work, or record what an inspection found.

    A snooze lasts a year at most, and ends by itself when things get clearly worse.
    """
    until, date = planned_time("until", body.until), planned_time("date", body.date)
    action = PlannerAction(
        body.kind,
        plant.clock(),
        by,
        body.note,
        until,
        date,
        shutdown=body.shutdown,
        finding=body.finding,
    )
    return ActionOut.model_validate(fields_of(actions.record(plant, id, action)) | {"holds": True})


@router.get("/assets/{id}/actions")
def list_actions(plant: ThePlant, id: AssetId, pager: Paging) -> list[ActionOut]:
    """Who did what about the asset, when and why, newest first."""
    found = pager(actions.page(plant, id, pager.window))
    return [ActionOut.model_validate(fields_of(x) | {"holds": holds}) for x, holds in found]


@router.delete("/assets/{id}/actions/{number}", status_code=204)
def undo_action(plant: ThePlant, id: AssetId, number: Ordinal) -> None:
    """Take an action back."""
    actions.undo(plant, id, number)


@router.post("/shutdowns", status_code=201)
def create_shutdown(plant: ThePlant, body: ShutdownIn) -> ShutdownOut:
    """Add a planned stop of the plant, a location or a machine. Up to 2,000 are kept."""
    new = Shutdown(body.id, planned_time("start", body.start) or 0.0, body.location, body.machine)
    return ShutdownOut.model_validate(shutdowns.create(plant, new))


@router.get("/shutdowns")
def list_shutdowns(plant: ThePlant, pager: Paging) -> list[ShutdownOut]:
    """List the planned stops, in order of time."""
    return [ShutdownOut.model_validate(x) for x in pager(shutdowns.page(plant, pager.window))]


@router.patch("/shutdowns/{id}")
def change_shutdown(plant: ThePlant, id: ShutdownId, body: ShutdownPatch) -> ShutdownOut:
    """Move a stop, with the work that is scheduled into it, or change what it stops."""
    changes: dict[str, Any] = body.model_dump(include={"location"}, exclude_unset=True)
    if "machine" in body.model_fields_set:
        changes["machine_id"] = body.machine
    if body.start is not None:
        changes["start"] = planned_time("start", body.start)
    return ShutdownOut.model_validate(shutdowns.change(plant, id, changes))


@router.delete("/shutdowns/{id}", status_code=204)
def delete_shutdown(plant: ThePlant, id: ShutdownId) -> None:
    """Call a stop off. The work that was scheduled into it is open again."""
    shutdowns.delete(plant, id)


@router.get("/shutdown-plan")
def read_shutdown_plan(
    plant: ThePlant,
    population: PopulationFilter = None,
    machine: MachineFilter = None,
    location: LocationFilter = None,
    days: Days = 365,
) -> ShutdownPlanOut:
    """What to change in each stop, what can wait, and what will not last, with risks and costs.

    It covers 2,000 assets, and each machine's first 24 stops.
    """
    wanted = SummaryFilter(population, machine=machine, location=location)
    return ShutdownPlanOut.model_validate(shutdown_plans.plan(plant, wanted, days))
