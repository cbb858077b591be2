"""An asset's rows of the work list, from its summary."""

import math
from collections.abc import Iterator
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from app.store.queries.actions import PlannerAction
from app.store.queries.summaries import RANKS, Listed, Summary
from app.store.queries.tasks import ALWAYS, LAST, OVERDUE, TaskRow

Action: TypeAlias = Literal["order", "replace", "check", "inspect"]

_NO_MODEL = "No model speaks for this asset. Fit or give its population a life model."
_NO_FORECAST = "The forecast failed. Ask for the asset's /rul to see why."
_NO_RATE = "To date this, set usage_per_day on the asset, or send readings over an hour or more."
_FAR_OFF = "Too far off to be given a date."
_UNREAD = "At its usual usage this has fallen due since its last reading. Read its meter."


class WorkListEntry(Struct, frozen=True):
    """`due_in` is usage from the age known at `as_of`. Times are epoch seconds.

    `date` is the advised one. People may have put the work off to `planned_for`.
    """

    date: float | None
    overdue: bool
    action: Action
    asset: str
    population: str
    due_in: float | None
    unit: str
    as_of: float
    status: str
    basis: str | None
    labels: dict[str, str]
    current: bool
    note: str | None
    machine: str | None
    location: str | None
    reason: str | None
    spare: str | None
    spare_date: float | None
    state: Literal["open", "acknowledged", "snoozed", "scheduled"]
    planned_for: float | None
    shutdown: str | None
    by: str | None
    remark: str | None
    reference: str

    @property
    def is_for_now(self) -> bool:
        """It is overdue, or an inspection for the next round."""
        return self.overdue or (self.action == "inspect" and self.due_in is None)


def rows_of(listed: Listed, now: float) -> Iterator[TaskRow]:
    """What is due now, the gravest first; then by date; then what has no date.

    Time alone changes a row only at one of its own dates, when its summary is renewed.
    """
    for task in entries_of(listed, now):
        date = shown_from = LAST if task.date is None else task.date
        if task.is_for_now:
            date = now
        if task.state == "scheduled":
            date = task.planned_for or date
            shown_from = min(shown_from, date)
        date = max(date, task.planned_for or date)
        # Work that was put off stays in sight once it is due.
        shown_from = OVERDUE if task.overdue else ALWAYS if task.date is None else shown_from
        due_in = LAST if task.due_in is None else task.due_in
        rank, margin = 0, 0.0
        if date <= now:
            date, rank = 0.0, 2 * RANKS[task.status] + (task.action == "order")
            margin = -(listed.summary.health_index or 0.0)
        names = (task.asset, task.action, task.population)
        yield TaskRow(*names, date, rank, margin, due_in=due_in, shown_from=shown_from)


def entry_of(listed: Listed, action: str, now: float) -> WorkListEntry:
    """A stored row with no entry is from before the summary was first worked out."""
    found = next((x for x in entries_of(listed, now) if x.action == action), None)
    if found is None:
        row = listed.summary
        waiting = Summary(row.asset, row.population, row.unit, row.age, row.as_of)
        return next(entries_of(replace(listed, summary=waiting), now))
    return found


def entries_of(listed: Listed, now: float) -> Iterator[WorkListEntry]:
    row, codes = listed.summary, listed.summary.notes.split()
    undated = _FAR_OFF if "date_out_of_range" in codes else _NO_RATE

    def task(
        action: Action, due_in: float | None, date: float | None, note: str | None = None
    ) -> WorkListEntry:
        overdue = due_in == 0 or (date is not None and date <= now)
        if due_in is not None:
            note = undated if date is None else _UNREAD if overdue and due_in else None
        state, held = _state(listed, action)
        return WorkListEntry(
            *(date, overdue, action, row.asset, row.population, due_in, row.unit, row.as_of),
            *(row.status, row.basis, listed.labels, listed.current, note),
            machine=listed.machine,
            location=listed.location,
            reason=row.reason if action == row.action else None,
            spare=row.spare,
            spare_date=row.spare_date,
            state=state,
            planned_for=(held.date or held.until) if held else None,
            shutdown=held.shutdown if held else None,
            by=held.by if held else None,
            remark=held.note if held else None,
            reference=f"{row.asset}/{listed.life + 1}/{action}",
        )

    if row.status == "unknown":
        note = _NO_MODEL if "no_model" in codes else _NO_FORECAST
        yield task("check", None, None, note if codes else "The forecast is being worked out.")
    if row.order_in is not None and math.isfinite(row.order_in):
        yield task("order", row.order_in, row.order_date)
    scheduled = any(each.kind == "schedule" for each in listed.actions)
    if row.action == "inspect" and row.advice_in is None:
        yield task("inspect", None, None)
    elif row.replace_in is not None or scheduled:
        yield task("inspect" if row.doubted else "replace", row.replace_in, row.replace_date)


def _state(
    listed: Listed, action: Action
) -> tuple[Literal["open", "acknowledged", "snoozed", "scheduled"], PlannerAction | None]:
    """Scheduling the work does not put off its order."""
    for each in listed.actions:  # newest first
        if each.until is not None:
            return "snoozed", each
        if each.kind == "schedule" and action != "order":
            return "scheduled", each
    seen = next((x for x in listed.actions if x.kind == "acknowledge"), None)
    return ("acknowledged" if seen else "open"), seen
