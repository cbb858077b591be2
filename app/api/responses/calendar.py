"""The work list as an iCalendar feed, with an all-day event for each job."""

import uuid
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from typing import Any

from fastapi import Response

from app.fleet.overview.work_items import WorkListEntry

CALENDAR: dict[int | str, dict[str, Any]] = {
    200: {
        "content": {"text/calendar": {"schema": {"type": "string"}, "example": "BEGIN:VCALENDAR"}}
    }
}


def day_of(task: WorkListEntry, now: float) -> date | None:
    """The day that people chose, or else the advised one. What is due is for today."""
    time = now if task.is_for_now else task.date
    if task.planned_for is not None:
        time = task.planned_for if task.state == "scheduled" else max(task.planned_for, time or now)
    return None if time is None else datetime.fromtimestamp(max(time, now), UTC).date()


def calendar_response(tasks: Iterable[WorkListEntry], now: float) -> Response:
    from icalendar import Calendar, Event

    calendar = Calendar(version="2.0", prodid="-//Wearline//Work list//EN")
    calendar.add("x-wr-calname", "Wearline work")
    for task in tasks:
        if (day := day_of(task, now)) is None:
            continue
        event = Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, f"urn:wearline:{task.reference}")))
        event.add("dtstamp", datetime.fromtimestamp(now, UTC))
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        event.add("summary", f"{task.action.capitalize()} {task.population}: {task.asset}")
        event.add("description", " ".join(filter(None, (task.reason, task.note, task.remark))))
        event.add("location", ", ".join(filter(None, (task.location, task.machine))))
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return Response(calendar.to_ical(), media_type="text/calendar")
