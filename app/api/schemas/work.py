"""The work list, what people do about it, and shutdowns."""

from typing import Literal, Self

from pydantic import ConfigDict, Field

from app.api.schemas.common import (
    Answer,
    Body,
    Finite,
    Moment,
    Name,
    NoteOut,
    Text,
    TimeIn,
    example,
)
from app.fleet.overview.work_items import WorkListEntry
from app.fleet.planning.shutdown_plans import Occasion
from app.store.queries.actions import ActionKind, Finding

_TIME = "2026-03-02T08:00:00Z"
_STOP: dict[str, object] = {"id": "Spring stop", "start": "2026-04-06T00:00:00Z"}


class WorkItem(Answer):
    model_config = example(
        {
            "date": "2026-03-12T08:00:00Z",
            "overdue": False,
            "action": "order",
            "asset": "pump-7",
            "population": "bearing",
            "due_in": 160,
            "unit": "hours",
            "as_of": _TIME,
            "status": "nominal",
            "basis": "life",
            "labels": {"line": "2"},
            "current": True,
            "note": None,
            "state": "open",
            "reference": "pump-7/1/order",
        }
    )
    date: Moment | None = Field(description="As advised.")
    overdue: bool
    action: Literal["order", "replace", "check", "inspect"]
    asset: str
    population: str = Field(description="The kind of part.")
    due_in: Finite = Field(description="Usage from the age known at `as_of`.")
    unit: str
    as_of: Moment
    status: str
    basis: str | None
    labels: dict[str, str]
    current: bool = Field(description="False while the forecast waits to be worked out again.")
    note: str | None = Field(description="Why there is no date, or why it may be wrong.")
    machine: str | None = None
    location: str | None = None
    reason: str | None = Field(None, description="On the row that is the asset's `advice`.")
    spare: Literal["on_hand", "on_order"] | None = None
    spare_date: Moment | None = None
    state: Literal["open", "acknowledged", "snoozed", "scheduled"]
    planned_for: Moment | None = Field(None, description="The scheduled date, or a snooze's end.")
    shutdown: str | None = None
    by: str | None = None
    remark: str | None = None
    reference: str = Field(description="The same for as long as it is the same job.")


class WorkOrderRow(Answer):
    """A line for a maintenance system. With its last two cells filled in, it is a repair log."""

    work_order: str
    asset: str
    description: str
    priority: int
    planned_start: str | None
    completed: None = None
    outcome: None = None

    @classmethod
    def of(cls, task: WorkListEntry, day: str | None) -> Self:
        place = ", ".join(filter(None, (task.machine, task.location)))
        title = f"{task.action.capitalize()} {task.population}" + (f" on {place}" if place else "")
        return cls(
            work_order=task.reference,
            asset=task.asset,
            description=f"{title}. {task.reason or ''}".strip(),
            priority={"alarm": 1, "warning": 2}.get(task.status, 3),
            planned_start=day,
        )


class ActionIn(Body):
    model_config = example({"kind": "acknowledge", "note": "Fitter informed"})
    kind: ActionKind
    note: Text | None = Field(None, description="Why.")
    until: TimeIn | None = Field(
        None, description="Ends a snooze, or the quiet after an inspection."
    )
    date: TimeIn | None = Field(None, description="To schedule: this, or a `shutdown`.")
    shutdown: Name | None = None
    finding: Finding | None = Field(None, description="Of an inspection. `worn` makes it due now.")


class ActionOut(Answer):
    model_config = example(
        {
            "id": 1,
            "kind": "acknowledge",
            "time": _TIME,
            "by": "Day shift",
            "note": "Fitter informed",
        }
        | {"status": "alarm", "holds": True}
    )
    id: int
    kind: ActionKind
    time: Moment
    by: str | None = Field(description="The name of the key.")
    note: str | None
    until: Moment | None = None
    date: Moment | None = None
    shutdown: str | None = None
    finding: Finding | None = None
    status: str = Field(description="The asset's, at that time.")
    holds: bool = Field(
        description="False once it has ended or been superseded, or its part changed."
    )
    ended_at: Moment | None = None
    ended_because: str | None = None


class ShutdownPatch(Body):
    model_config = example({"start": "2026-04-13"})
    start: TimeIn | None = None
    location: Name | None = Field(None, description="Only the machines there stop.")
    machine: Name | None = Field(None, description="Only this machine stops.")


class ShutdownIn(ShutdownPatch):
    model_config = example(_STOP)
    id: Name
    start: TimeIn


class ShutdownOut(Answer):
    model_config = ConfigDict(populate_by_name=True) | example(
        _STOP | {"location": None, "machine": None}
    )
    id: str
    start: Moment
    location: str | None
    machine: str | None = Field(validation_alias="machine_id")


class StopOptionOut(Answer):
    occasion: Occasion
    shutdown: str | None
    date: Moment
    risk: Finite = Field(description="The chance of failing before this date.")
    cost: Finite = Field(description="The expected cost over that of the part's own best time.")


class PlannedJobOut(Answer):
    asset: str
    population: str
    machine: str | None
    location: str | None
    status: str
    action: Literal["replace", "inspect"]
    choice: StopOptionOut
    options: list[StopOptionOut]
    scheduled: bool = Field(description="A person made this choice.")
    spare_late: bool = Field(description="No spare will be there by then.")
    early: bool = Field(description="It is done before it is due, since the machine stands anyway.")


class PlannedStopOut(Answer):
    shutdown: str
    start: Moment
    jobs: list[PlannedJobOut]
    stop_cost: float = Field(description="Of the machines that are opened, each counted once.")


class ShutdownPlanOut(Answer):
    model_config = example(
        {"as_of": _TIME, "until": "2027-03-02T08:00:00Z", "will_not_last": [], "can_wait": []}
        | {
            "stops": [
                {"shutdown": "Spring stop", "start": _STOP["start"], "jobs": [], "stop_cost": 0}
            ]
        }
        | {"notes": []}
    )
    as_of: Moment
    until: Moment
    will_not_last: list[PlannedJobOut] = Field(description="Those that need a stop of their own.")
    stops: list[PlannedStopOut]
    can_wait: list[PlannedJobOut]
    notes: list[NoteOut]
