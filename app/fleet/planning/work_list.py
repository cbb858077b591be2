"""What to order and what to replace, by date, from the fleet's stored summaries."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.fleet.overview import fleet_list
from app.fleet.plant import Plant
from app.ingest.usage.registration import DAY
from app.store.database import Page, Window
from app.store.queries.summaries import Listed, SummaryFilter

Action: TypeAlias = Literal["order", "replace", "check"]

_NO_MODEL = "No model speaks for this asset. Fit or give its population a life model."
_NO_FORECAST = "The forecast failed. Ask for the asset's /rul to see why."
_NO_RATE = "To date this, set usage_per_day on the asset, or send readings over an hour or more."
_FAR_OFF = "Too far off to be given a date."


@dataclass(frozen=True, slots=True)
class WorkListEntry:
    """`due_in` is usage from the age known at `as_of`. Times are epoch seconds."""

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


def work_list(
    plant: Plant, population: str | None, days: float, window: Window
) -> Page[WorkListEntry]:
    """Overdue first, then by date, then what has no date."""
    listed = fleet_list.fleet(plant, SummaryFilter(population), Window()).items
    now = plant.clock()
    tasks = [
        task
        for each in listed
        for task in _tasks(each, now)
        if task.overdue or task.date is None or task.date <= now + days * DAY
    ]
    return Page.cut(sorted(tasks, key=_urgency), window)


def _urgency(task: WorkListEntry) -> tuple[bool, float, str, float, str, str]:
    date, due_in = (math.inf if x is None else x for x in (task.date, task.due_in))
    return not task.overdue, date, task.population, due_in, task.asset, task.action


def _tasks(listed: Listed, now: float) -> Iterator[WorkListEntry]:
    row, codes = listed.summary, listed.summary.notes.split()

    def task(
        action: Action, due_in: float | None, date: float | None, note: str | None
    ) -> WorkListEntry:
        overdue = due_in == 0 or (date is not None and date <= now)
        what = (row.asset, row.population, due_in, row.unit, row.as_of, row.status, row.basis)
        return WorkListEntry(date, overdue, action, *what, listed.labels, listed.current, note)

    if row.status == "unknown":
        note = _NO_MODEL if "no_model" in codes else _NO_FORECAST
        yield task("check", None, None, note if codes else "The forecast is being worked out.")
    undated = _FAR_OFF if "date_out_of_range" in codes else _NO_RATE
    if row.order_in is not None and math.isfinite(row.order_in):
        yield task(
            "order", row.order_in, row.order_date, undated if row.order_date is None else None
        )
    if row.replace_in is not None:
        date = row.replace_date
        yield task("replace", row.replace_in, date, undated if date is None else None)
