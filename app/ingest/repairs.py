"""A log of work orders to the lives of the parts that they changed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import Literal, TypeAlias

from app.errors import InvalidInputError
from app.ingest.usage.registration import DAY, start_of_day
from app.prognostics.life.checks.trend import Trend, Watched, fit_trend
from app.prognostics.values import Note

Meaning: TypeAlias = Literal["failed", "not_failed", "inspection", "end", "good", "bad"]
"""Of a word. `end` says that a part was still working, and in a log that it was not changed."""
MISSED_ENTRIES = 20
"""A log is taken not to cover a span in which, at its own pace, it would have had this many."""
_SIGNIFICANT = 0.05
_REPAIR_DAYS = 3
_RENEWS = ("failed", "not_failed")


@dataclass(frozen=True, slots=True)
class RepairEvent:
    """`time` is epoch seconds, and `meter` the machine's usage. One of them is known.

    It is `apart` if it comes from the file of failures.
    """

    machine: str
    part: str
    time: float | None
    meter: float | None
    meaning: Meaning
    row: int
    apart: bool = False
    mode: str | None = None
    covariates: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Log:
    """`failures` come from a second file. Usage is by the meter, or else by `per_day`.

    `from_new`: each machine was new at meter 0, and the log covers it from then.
    """

    events: Sequence[RepairEvent]
    failures: Sequence[RepairEvent]
    per_day: float | None
    from_new: bool


@dataclass(frozen=True, slots=True)
class LoggedLife:
    """`position` is the machine, with the part if the log names one. Times are epoch seconds."""

    position: str
    name: str
    age: float
    failed: bool
    running: bool
    row: int
    entry_age: float = 0.0
    ended_at: float | None = None
    meter: float | None = None
    details: Mapping[str, object] = field(default_factory=dict)
    """Its mode and covariates, as a row of lifetimes has them."""


@dataclass(slots=True)
class LoggedLives:
    """`changes` has each position's renewals, in order."""

    lives: list[LoggedLife] = field(default_factory=list)
    changes: dict[str, list[RepairEvent]] = field(default_factory=dict)
    per_day: float | None = None
    trend: Trend | None = None
    notes: list[Note] = field(default_factory=list)


def lives_of(log: Log, now: float, until: float | None = None) -> LoggedLives:
    """A life runs from one change to the next. What came before a position's first is unknown."""
    result = LoggedLives(per_day=log.per_day)
    since = None
    if log.per_day is not None and log.events:
        until = until or _end_of_log(log, now, result.notes)
        since = _start_of_failures(log, result.notes)
    positions: defaultdict[tuple[str, str], list[RepairEvent]] = defaultdict(list)
    last_meters: defaultdict[str, float] = defaultdict(float)
    for event in (*log.events, *log.failures):
        positions[event.machine, event.part].append(event)
        last_meters[event.machine] = max(last_meters[event.machine], event.meter or 0.0)
    watched = []
    for (machine, part), events in positions.items():
        events = _in_order(events)
        result.changes[f"{machine} {part}".strip()] = _changes(log, events)
        closed = next((x for x in events[::-1][:1] if x.meaning == "end"), None)
        end = last_meters[machine]
        if log.per_day is not None:
            end = (closed.time or 0.0) if closed else max(until or now, events[-1].time or 0.0)
        result.lives += _lives(log, events, end, since)
        watched.append(_watched(log, events, end, since))
    if not result.lives:
        raise InvalidInputError("No row of the log changes a part, so it tells of no life.")
    result.trend = fit_trend(watched)
    result.notes += _notes(log, result)
    return result


def _at(log: Log, event: RepairEvent) -> float:
    return (event.meter if log.per_day is None else event.time) or 0.0


def _scale(log: Log) -> float:
    return 1.0 if log.per_day is None else log.per_day / DAY


def _in_order(events: list[RepairEvent]) -> list[RepairEvent]:
    dated = all(event.time is not None for event in events)
    events.sort(
        key=lambda x: ((x.time or 0.0) if dated else 0.0, x.meter or 0.0, x.meaning == "end")
    )
    for earlier, later in pairwise(events):
        if (later.meter or 0.0) < (earlier.meter or 0.0):
            raise InvalidInputError(
                f"Row {later.row}: the meter of {later.machine} falls from {earlier.meter:g} to "
                f"{later.meter:g}. Correct it, or go by the dates with ?columns=ignore: and the "
                "meter's heading. Nothing was stored.",
                code="invalid_rows",
            )
    return events


def _changes(log: Log, events: Sequence[RepairEvent]) -> list[RepairEvent]:
    """Rows for one job count once: those at one moment, and a failure with its own repair."""
    jobs: dict[float, RepairEvent] = {}
    logged = set()
    for event in (event for event in events if event.meaning in _RENEWS):
        if event.meaning == "failed" or _at(log, event) not in jobs:
            jobs[_at(log, event)] = event
        if not event.apart:
            logged.add(_at(log, event))
    for at in sorted(jobs.keys() - logged) if log.per_day is not None else ():
        first, last = start_of_day(at), at + _REPAIR_DAYS * DAY
        near = [x for x in logged if first <= x <= last and jobs[x].meaning != "failed"]
        if near:
            repair = min(near, key=lambda x: abs(x - at))
            failure = jobs.pop(at)
            mode = failure.mode or jobs[repair].mode
            jobs[repair] = replace(jobs[repair], meaning=failure.meaning, mode=mode)
    return [jobs[at] for at in sorted(jobs)]


def _lives(
    log: Log, events: Sequence[RepairEvent], end: float, since: float | None
) -> Iterator[LoggedLife]:
    first, scale = events[0], _scale(log)
    position = f"{first.machine} {first.part}".strip()
    starts = _changes(log, events)
    if log.from_new and not (starts and starts[0].meter == 0):
        starts.insert(0, replace(first, time=None, meter=0.0))
    for start, ending in zip(starts, [*starts[1:], None], strict=False):
        began, ended = _at(log, start), end if ending is None else _at(log, ending)
        if since is not None and ended < since:
            continue
        failed = ending is not None and ending.meaning == "failed"
        # The row that put a part in describes it best.
        covariates = {**(ending.covariates if ending else {}), **start.covariates}
        details = (("mode", ending and failed and ending.mode), ("covariates", covariates))
        yield LoggedLife(
            position=position,
            name=f"{position[:160]} from {f'{began:.10g}' if log.per_day is None else _day(began)}",
            age=(ended - began) * scale,
            failed=failed,
            running=ending is None,
            row=(ending or start).row,
            entry_age=max((since or began) - began, 0.0) * scale,
            ended_at=ending.time if ending else None,
            meter=end if log.per_day is None else None,
            details={name: x for name, x in details if x},
        )


def _watched(log: Log, events: Sequence[RepairEvent], end: float, since: float | None) -> Watched:
    """Usage counts from new if that is known, and otherwise from the position's first row."""
    origin, scale = 0.0 if log.from_new else _at(log, events[0]), _scale(log)
    counted = _changes(log, events) if log.failures else events
    failures = [(_at(log, x) - origin) * scale for x in counted if x.meaning == "failed"]
    start = max((since or origin) - origin, 0.0) * scale
    return Watched(start, (end - origin) * scale, [x for x in failures if x >= start and x > 0])


def _end_of_log(log: Log, now: float, notes: list[Note]) -> float:
    times = sorted(event.time or 0.0 for event in log.events)
    today, span = start_of_day(now), times[-1] - times[0]
    if span and (today - times[-1]) * len(times) / span > MISSED_ENTRIES:
        message = (
            f"The log stops on {_day(times[-1])}, so each last part is counted until then. If it is "
            "complete to a later day, say so with ?until=YYYY-MM-DD."
        )
        notes.append(Note("log_stops", message))
        return times[-1]
    message = (
        f"The log's last row is dated {_day(times[-1])}, and each last part is taken to have run "
        "until today. If the log is complete only to an earlier day, add ?until=YYYY-MM-DD."
    )
    notes.append(Note("runs_until_today", message))
    return today


def _start_of_failures(log: Log, notes: list[Note]) -> float | None:
    times = sorted(event.time or 0.0 for event in log.failures)
    first = min(event.time or 0.0 for event in log.events)
    if len(times) < 2 or (times[0] - first) * len(times) <= MISSED_ENTRIES * (times[-1] - times[0]):
        return None
    message = (
        f"The failures begin on {_day(times[0])}, long after the log does. Parts are counted as "
        "watched from that day, since earlier changes may have been failures too."
    )
    notes.append(Note("failures_begin_later", message))
    return start_of_day(times[0])


def _notes(log: Log, result: LoggedLives) -> Iterator[Note]:
    if log.per_day is None:
        told = "as new at 0" if log.from_new else "only from its first change"
        other = "false" if log.from_new else "true"
        message = f"Each machine is counted {told}. ?from_new={other} changes that."
        yield Note("first_lives", message)
    trend = result.trend
    if trend is not None and trend.shape > 1 and trend.p_value < _SIGNIFICANT:
        yield Note(
            "failures_come_sooner",
            f"Failures come ever sooner (power-law shape {trend.shape:.3g}, p = {trend.p_value:.2g}), "
            "so a repair does not make the machine as good as new, and these lives are not alike. "
            "A life model fitted to them will be too hopeful for the older machines.",
        )


def _day(time: float) -> str:
    moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=time)
    return moment.strftime("%Y-%m-%d" if time % DAY == 0 else "%Y-%m-%d %H:%M:%S").removesuffix(
        ":00"
    )
