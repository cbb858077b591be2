"""A machine's cumulative counter to the usage that it really stands for."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal

HOUR = 3_600.0
FROZEN_AFTER = 3 * HOUR
CLOCK_ERROR = 1.02
_REGISTERS = (2.0**16, 2.0**32)
_PER_HOUR = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 3_600.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0),
    **dict.fromkeys(("d", "day", "days"), 1 / 24),
    **dict.fromkeys(("wk", "wks", "week", "weeks"), 1 / (7 * 24)),
    **dict.fromkeys(("month", "months"), 12 / (365.25 * 24)),
    **dict.fromkeys(("yr", "yrs", "year", "years"), 1 / (365.25 * 24)),
}
_MULTIPLE = re.compile(r"\d|\b(tenth|hundred|thousand|million|per\b)")

QUIRKS = {
    "meter_wrapped": "The meter ran past the end of its range and began again. No usage was lost.",
    "meter_fell": "The meter fell. That reading books no usage unless the next one confirms it.",
    "meter_jumped": "The meter rose by more than the time that passed. That reading books no usage "
    "unless the next one confirms it.",
    "meter_glitch": "The meter gave a wrong value and then recovered. That value was ignored.",
    "meter_reset": "The meter was reset or set to another value. Usage is counted on from there; "
    "any in the gap itself is unknown, and not booked.",
    "meter_too_fast": "The meter keeps rising faster than the clock, so only the time that passed "
    "is booked. If it counts a smaller unit, set meter_scale on the asset, with since.",
    "meter_frozen": "The meter has not moved for hours. If the machine was running, the counter is "
    "frozen and usage is being missed, unless a running flag is sent too.",
    "age_fell": "A reading gave a lower age than an earlier one, and the higher age stands. If the "
    "part was changed, record the replacement; if a reading is wrong, delete it.",
    "age_jumped": "A reading gave an age far above what the time that passed allows. It is not "
    "believed unless the next one confirms it.",
    "age_glitch": "A reading gave a wrong age, and the next one did not. That age was ignored.",
    "age_too_fast": "The age rose far faster than the clock. Two readings agree on it, so it "
    "stands. Check that the sender counts in the population's unit.",
    "added_too_much": "An increment was far more than the time that had passed, so only that time "
    "is booked. Check its unit.",
}
DOUBTS = frozenset(
    ("meter_jumped", "meter_fell", "meter_too_fast", "age_jumped", "age_fell", "added_too_much")
)
"""The quirks that may be a slip, and that no later reading has explained yet."""


def usage_per_hour(unit: str) -> float | None:
    """How much of this unit passes in an hour, if it is a plain unit of time: not "1000 h"."""
    prefix, _, word = unit.lower().rpartition(" ")
    return None if _MULTIPLE.search(prefix) else _PER_HOUR.get(word)


@dataclass(frozen=True, slots=True)
class Counting:
    """How an asset's usage is told. A count of the meter is `scale` of usage.

    `per_hour` is the usage of an hour's running, where the unit is one of time.
    """

    source: Literal["readings", "clock"] = "readings"
    scale: float = 1.0
    modulus: float | None = None
    per_hour: float | None = None


@dataclass(frozen=True, slots=True)
class Meter:
    """The last value that was believed, and an odd one that awaits confirmation.

    Each has the time at which it was first read, or None if that reading was not dated.
    `credited` is usage that was booked from the running flag while the value stood still.
    """

    value: float
    since: float | None = None
    suspect: float | None = None
    suspect_since: float | None = None
    credited: float = 0.0
    resets: int = 0


@dataclass(frozen=True, slots=True)
class Step:
    """The usage gained since the last believed value, and any quirk."""

    meter: Meter
    gained: float
    quirk: str | None = None


def step(counting: Counting, meter: Meter, value: float, time: float | None, ran: float) -> Step:
    """Believe an odd value only once a later one carries on from it.

    `ran` is the usage that the running flag vouches for since the meter last moved.
    """
    recovered = None if meter.suspect is None else "meter_glitch"
    if value == meter.value:
        return _unmoved(counting, replace(meter, suspect=None), time, ran, recovered)
    allowed = _allowed(counting, meter.since, time)
    counts, wrapped = _rise(counting, meter.value, value, allowed)
    if counts is not None:
        gained = max(counts * counting.scale - meter.credited, 0.0)
        believed = Meter(value, time, resets=meter.resets + wrapped)
        return Step(believed, gained, "meter_wrapped" if wrapped else recovered)
    if meter.suspect is not None and value > meter.suspect:
        believed = Meter(value, time, resets=meter.resets + 1)
        if value - meter.suspect <= _allowed(counting, meter.suspect_since, time):
            return Step(believed, (value - meter.suspect) * counting.scale, "meter_reset")
        if meter.suspect > meter.value:
            ran_for = passed(counting, meter.since, time) or 0.0
            return Step(believed, max(ran_for - meter.credited, 0.0), "meter_too_fast")
    if value != meter.suspect:
        meter = replace(meter, suspect=value, suspect_since=time)
    return Step(meter, 0.0, "meter_fell" if value < meter.value else "meter_jumped")


def counts_between(
    counting: Counting, old: float, new: float, seconds: float | None
) -> float | None:
    """The counts from `old` to `new`, if a meter can make them in that time. None is any time."""
    return 0.0 if old == new else _rise(counting, old, new, _allowed(counting, 0.0, seconds))[0]


def _unmoved(
    counting: Counting, meter: Meter, time: float | None, ran: float, quirk: str | None
) -> Step:
    ran_for = passed(counting, meter.since, time)
    if ran_for is None or time is None or meter.since is None:
        return Step(meter, 0.0, quirk)
    if time - meter.since < FROZEN_AFTER or ran_for < 3 * counting.scale:
        return Step(meter, 0.0, quirk)
    # A meter that counts whole units may rightly stand still for one of them.
    owed = ran if ran >= 2 * counting.scale else meter.credited
    return Step(replace(meter, credited=owed), max(owed - meter.credited, 0.0), "meter_frozen")


def _rise(counting: Counting, old: float, new: float, allowed: float) -> tuple[float | None, bool]:
    """The counts from `old` to `new` if they are believable, and whether the meter wrapped."""
    if new > old:
        return (new - old if new - old <= allowed else None), False
    # With no clock to check it by, a 0 may be a false one. The next value will tell.
    if new == 0 and math.isinf(allowed):
        return None, False
    for modulus in (counting.modulus,) if counting.modulus else _REGISTERS:
        counts = new - old + modulus
        if 0 < counts <= min(allowed, modulus / (2 if counting.modulus else 16)):
            return counts, True
    return None, False


def passed(counting: Counting, since: float | None, time: float | None) -> float | None:
    """The most usage that fits between two times, if both are known and the unit is of time."""
    if counting.per_hour is None or since is None or time is None:
        return None
    return max(time - since, 0.0) / HOUR * counting.per_hour


def _allowed(counting: Counting, since: float | None, time: float | None) -> float:
    """The most counts that fit in the time, and one for a meter that shows only whole ones."""
    ran_for = passed(counting, since, time)
    return math.inf if ran_for is None else ran_for * CLOCK_ERROR / counting.scale + 1
