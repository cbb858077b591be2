"""Which events a new summary gives, against what was announced of the asset before."""

from collections.abc import Iterator
from datetime import UTC, datetime

from app.store.queries.events import EventType, Facts, NewEvent
from app.store.queries.summaries import Announced, Stored, Summary

_DUE: dict[EventType, str] = {
    "order_due": "It is time to order a spare for {}.",
    "replacement_due": "It is time to replace the component in {}.",
}
_INSPECT = "It is time to inspect the component in {}, and to replace it if it is worn."


def event_of(
    kind: EventType, message: str, new: Summary, life: int, now: float, facts: Facts | None = None
) -> NewEvent:
    data: Facts = {"life": life + 1, "age": new.age, "unit": new.unit, "rul": new.rul}
    data |= {"status": new.status, "action": new.action, "reason": new.reason}
    return NewEvent(kind, now, new.asset, new.population, message, data | (facts or {}))


def compare(old: Stored, new: Summary, life: int, now: float) -> tuple[list[NewEvent], Announced]:
    """The events, and what has been announced once they are."""
    told, events = old.announced, []
    same_component = told.life == life

    def add(kind: EventType, message: str, facts: Facts) -> None:
        events.append(event_of(kind, message, new, life, now, facts))

    status, previous = told.status, old.summary.status
    changed = status is not None and status != new.status
    # A first forecast is news only if it is bad, and so is that of a new component.
    first_bad = new.status in ("warning", "alarm") and (status is None or not same_component)
    if changed or first_bad:
        status = new.status
        was = "" if previous == status else f" It was {previous}."
        message = f"The status of {new.asset} is now {status}.{was}"
        add("status_changed", message, {"previous": previous})

    due = list(told.due) if same_component else []
    for kind, usage, date in _deadlines(new):
        if kind not in due and (usage == 0 or (date is not None and date <= now)):
            due.append(kind)
            message = _INSPECT if new.doubted and kind == "replacement_due" else _DUE[kind]
            add(kind, message.format(new.asset), {"date": None if date is None else iso(date)})

    if new.stale_signal and not (same_component and old.summary.stale_signal):
        add("signal_stale", f"The signal of {new.asset} is stale. Check the sensor.", {})
    return events, Announced(life, status, tuple(due), now)


def dates_ahead(summary: Summary, now: float) -> list[float]:
    return [date for _, _, date in _deadlines(summary) if date is not None and date > now]


def iso(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat().replace("+00:00", "Z")


def _deadlines(summary: Summary) -> Iterator[tuple[EventType, float | None, float | None]]:
    yield "order_due", summary.order_in, summary.order_date
    yield "replacement_due", summary.replace_in, summary.replace_date
