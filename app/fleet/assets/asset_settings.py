"""How an asset's usage is counted, and from when a change to that holds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

from msgspec import structs

from app.errors import InvalidInputError
from app.ingest.usage.meter import Counting, usage_per_hour
from app.ingest.usage.registration import Period, Registration
from app.store.queries.assets import Asset

Since = tuple[float, int]
"""A time, and the last reading that came before the change if the two are at one instant."""
START: Since = (-math.inf, 0)


@dataclass(frozen=True, slots=True)
class UsageSettings:
    usage_per_day: float | None = None
    usage_source: Literal["readings", "clock"] = "readings"
    meter_scale: float = 1.0
    meter_modulus: float | None = None

    def counting(self, unit: str) -> Counting:
        per_hour = usage_per_hour(unit)
        if self.usage_source == "clock" and per_hour is None:
            if self.usage_per_day is None:
                raise InvalidInputError(
                    f"The clock cannot tell usage in {unit} by itself. Give usage_per_day too."
                )
            per_hour = self.usage_per_day / 24
        return Counting(self.usage_source, self.meter_scale, self.meter_modulus, per_hour)


def settings_of(period: Period) -> UsageSettings:
    counting = period.counting
    return UsageSettings(period.usage_per_day, counting.source, counting.scale, counting.modulus)


def from_now(asset: Asset, changes: Mapping[str, Any], now: float) -> Since:
    """When an undated change takes effect: after all that is stored, whatever its clocks said."""
    book, given = asset.ledger, asset.registration
    if changes.keys() <= {"meter_scale", "meter_modulus"} and not book.serial:
        return START  # the meter has yet to be read
    began = book.installed_at or given.time
    read = book.odometer.serial and book.odometer.life == asset.life
    if changes.keys() == {"usage_per_day"} and read and given.counting.source == "readings":
        # The rate books no usage in a life that is read, so daily changes need not pile up.
        last = given.earlier[-1] if given.earlier else None
        if last and last.until >= began and last.counting == given.counting:
            return last.until, last.serial
    return max(now, book.last_time or 0.0, began, book.ticked_at), book.serial


def changed(
    given: Registration, changes: Mapping[str, Any], since: Since, unit: str
) -> Registration:
    """The named settings take these values from `since` on. The others stay as they were then."""
    periods, began = [], START
    for period in given.periods:
        ended = (period.until, period.serial)
        if began < since:
            until, serial = min(ended, since)
            periods.append(replace(period, until=until, serial=serial))
        if since < ended:
            new = replace(settings_of(period), **changes)
            periods.append(Period(new.counting(unit), new.usage_per_day, *ended))
        began = ended
    return _with_periods(given, periods)


def in_unit(given: Registration, unit: str, since: Since) -> Registration:
    """What a meter can count in an hour depends on the unit. What the clock has booked stays."""
    periods = [
        x if x.counting.source == "clock" else replace(x, counting=settings_of(x).counting(unit))
        for x in given.periods
    ]
    return changed(_with_periods(given, periods), {}, since, unit)


def _with_periods(given: Registration, periods: list[Period]) -> Registration:
    earlier = tuple(
        old
        for old, new in pairwise(periods)
        if (old.counting, old.usage_per_day) != (new.counting, new.usage_per_day)
    )
    last = periods[-1]
    return structs.replace(
        given, counting=last.counting, usage_per_day=last.usage_per_day, earlier=earlier
    )
