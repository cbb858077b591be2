"""What users have said of an asset: its age when registered, its settings, its replacements."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec import Struct

from app.ingest.usage.meter import HOUR, Counting

DAY = 86_400.0


@dataclass(frozen=True, slots=True)
class Ending:
    """A replacement. `timed`: the user stated its time. `age`: the user stated the part's age."""

    time: float
    timed: bool
    age: float | None


@dataclass(frozen=True, slots=True)
class Period:
    """Settings that held up to `until`. At that very time, up to the reading numbered `serial`."""

    counting: Counting
    usage_per_day: float | None
    until: float = math.inf
    serial: int = 0


class Registration(Struct, frozen=True):
    """`counting` and `usage_per_day` are the present settings, and `earlier` those before them.

    `installed` is when the part with this `age` was put in, if the user said. `replaced` counts
    the replacements that are dated before `time`. `life` is the component that `age` is of:
    the first, or the one that the last of those replacements put in. `entry_age` is the age from
    which that component was watched, if the user said.
    """

    time: float
    age: float
    meter: float | None
    counting: Counting
    usage_per_day: float | None = None
    installed: float | None = None
    earlier: tuple[Period, ...] = ()
    replaced: int = 0
    life: int = 0
    entry_age: float | None = None

    @property
    def periods(self) -> tuple[Period, ...]:
        """The first reaches back before the registration."""
        return (*self.earlier, Period(self.counting, self.usage_per_day))

    def watched_from(self, backfilled: float | None) -> float:
        """The first component's entry age. `backfilled` is its age at its earliest reading."""
        return min(x for x in (self.age, self.entry_age, backfilled) if x is not None)

    @property
    def has_clock(self) -> bool:
        """Whether the clock tells the usage, or ever did."""
        if not self.earlier:
            return self.counting.source == "clock"
        return any(period.counting.source == "clock" for period in self.periods)

    def counting_at(self, time: float, serial: int) -> Counting:
        for period in self.earlier:
            if (time, serial) <= (period.until, period.serial):
                return period.counting
        return self.counting

    def by_clock(self, start: float, end: float) -> float:
        """The usage that the clock booked from `start` to `end`; negative if that is backwards."""
        return sum(
            seconds / HOUR * (period.counting.per_hour or 0.0)
            for period, seconds in self._shares(start, end)
            if period.counting.source == "clock"
        )

    def by_dates(self, start: float, end: float) -> float:
        """The usage that the stated rates give where no reading tells it, or 0 with no rate.

        Dates less than a day apart tell nothing: a script may replay a whole life in that time.
        """
        if abs(end - start) < DAY:
            return 0.0
        usage, today = 0.0, start_of_day(self.time)
        if self.installed is not None and self.age and self.installed < today:
            usage = self.age * (min(end, today) - min(start, today)) / (today - self.installed)
            start, end = max(start, self.time), max(end, self.time)
        for period, seconds in self._shares(start, end):
            if period.counting.source == "clock":
                usage += seconds / HOUR * (period.counting.per_hour or 0.0)
            else:
                usage += seconds / DAY * (period.usage_per_day or 0.0)
        return usage

    def _shares(self, start: float, end: float) -> Iterator[tuple[Period, float]]:
        since = -math.inf
        for period in self.periods:
            first, last = (min(max(time, since), period.until) for time in (start, end))
            yield period, last - first
            since = period.until


def start_of_day(time: float) -> float:
    """In UTC. An age that is worked out from an installation date counts whole days."""
    return time - time % DAY


def life_at(endings: Sequence[Ending], time: float) -> int:
    """Which component was installed at `time`. A reading at a replacement is the old one's."""
    life = len(endings)
    while life and time <= endings[life - 1].time:
        life -= 1
    return life
