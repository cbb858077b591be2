"""One asset's readings, in order of time, to the age of the component at each.

A reading that tells usage is an anchor. Any other takes its age from the anchors around it, so
its age is provisional until the next anchor comes.

What is made for every reading is a Struct, which is made, copied and stored several times faster
than a dataclass.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from msgspec import Struct
from msgspec.structs import replace

from app.ingest.meter import HOUR, Counting, Meter, step

DAY = 86_400.0
SNAPSHOT_EVERY = 64
RATE_MEMORY_DAYS = 30.0
SHORTEST_RATE_DAYS = 1 / 24
STANDING = "standing"
"""The quirk of a sample that was taken while the running flag was off."""


class Registration(Struct, frozen=True):
    time: float
    age: float
    meter: float | None
    counting: Counting


@dataclass(frozen=True, slots=True)
class Ending:
    """A replacement. `timed`: the user stated its time. `age`: the user stated the part's age."""

    time: float
    timed: bool
    age: float | None


class Odometer(Struct, omit_defaults=True):
    """All that must be remembered at an anchor to go on from it.

    `told`: an age, meter or increment has come, so the running flag no longer gives the usage.
    `ran`: the usage that the flag vouches for since the meter last moved.
    It is stored without the fields that have their defaults, so a default must never change.
    """

    age: float
    life: int = 0
    time: float | None = None
    serial: int = 0
    timed: bool = False
    anchor_age: float = 0.0
    anchors: int = 0
    meter: Meter | None = None
    meter_age: float = 0.0
    recent_usage: float = 0.0
    recent_days: float = 0.0
    quirk: str | None = None
    quirk_time: float = 0.0
    running: bool | None = None
    told: bool = False
    ran: float = 0.0

    @property
    def usage_per_day(self) -> float | None:
        """The observed rate, weighted towards the last month."""
        if self.recent_days < SHORTEST_RATE_DAYS or self.recent_usage <= 0:
            return None
        return self.recent_usage / self.recent_days


class Entry(Struct):
    """A stored reading. Its life, usage, quirk and snapshot are derived, and can be rebuilt.

    `time` is the time of arrival unless the reading is `timed`. `life` counts the asset's
    components from 0, and `usage` is that component's age.
    """

    serial: int
    time: float
    timed: bool
    age: float | None
    meter: float | None
    added: float | None
    signals: Mapping[str, float] | None
    life: int
    usage: float = 0.0
    quirk: str | None = None
    snapshot: Odometer | None = None
    running: bool | None = None

    @property
    def tells_usage(self) -> bool:
        return self.age is not None or self.meter is not None or self.added is not None

    @property
    def is_anchor(self) -> bool:
        return self.running is not None or self.tells_usage

    @property
    def order(self) -> tuple[int, float, int]:
        return self.life, self.time, self.serial


class Derivation(Struct):
    """The odometer at the last anchor, the running component's age, and each ended one's."""

    odometer: Odometer
    final_ages: dict[int, float]
    age: float = 0.0


def life_at(endings: Sequence[Ending], time: float) -> int:
    """Which component was installed at `time`. A reading at a replacement is the old one's."""
    life = len(endings)
    while life and time <= endings[life - 1].time:
        life -= 1
    return life


def derive(
    registration: Registration,
    endings: Sequence[Ending],
    start: Odometer,
    entries: Sequence[Entry],
    now: float,
) -> Derivation:
    """Set `usage`, `quirk` and `snapshot` on the entries after `start`, given in their order."""
    result = Derivation(replace(start), {})
    odometer = result.odometer
    if registration.counting.source == "clock":
        return _by_the_clock(registration, endings, result, entries, now)
    waiting: list[Entry] = []
    flags = {entry.time: entry.running for entry in entries if entry.running is not None}
    for entry in entries:
        standing = entry.signals and flags.get(entry.time, odometer.running) is False
        entry.quirk, entry.snapshot = STANDING if standing else None, None
        # While only the flag tells the usage, any reading shows that the machine ran till then.
        if not entry.is_anchor and (odometer.told or odometer.running is None):
            waiting.append(entry)
            continue
        gained = _gain(registration, odometer, entry)
        _observe_rate(odometer, entry, gained)
        while odometer.life < entry.life:
            ending = endings[odometer.life]
            share = _share_before(odometer, ending, entry) * gained
            gained -= _end_life(odometer, ending, share, gained, waiting, result.final_ages)
        usage = odometer.age + gained if entry.age is None else entry.age
        if waiting:
            _settle(registration, odometer, waiting, entry.time, usage)
            waiting.clear()
        _anchor(odometer, entry, usage)

    ahead = replace(odometer) if len(endings) > odometer.life else odometer
    for ending in endings[ahead.life :]:
        _end_life(ahead, ending, 0.0, 0.0, waiting, result.final_ages)
    result.age = max(ahead.age, 0.0 if ahead.life else registration.age)
    for entry in waiting:
        entry.usage = max(ahead.age, 0.0)
    return result


def clock_age(registration: Registration, installed_at: float | None, time: float) -> float:
    """The age at `time` of a component that never stops."""
    since, age = (
        (registration.time, registration.age) if installed_at is None else (installed_at, 0)
    )
    return max(age + (time - since) / HOUR * (registration.counting.per_hour or 0.0), 0.0)


def _by_the_clock(
    registration: Registration,
    endings: Sequence[Ending],
    result: Derivation,
    entries: Sequence[Entry],
    now: float,
) -> Derivation:
    installed = [None, *(ending.time for ending in endings)]
    for entry in entries:
        entry.usage = clock_age(registration, installed[entry.life], entry.time)
        entry.quirk = entry.snapshot = None
    for life, ending in enumerate(endings):
        age = clock_age(registration, installed[life], ending.time)
        result.final_ages[life] = age if ending.age is None else ending.age
    result.age = clock_age(registration, installed[-1], now)
    return result


def _gain(registration: Registration, odometer: Odometer, entry: Entry) -> float:
    """The usage that an anchor adds."""
    ran = 0.0
    if odometer.running and odometer.time is not None:
        ran = max(entry.time - odometer.time, 0.0) / HOUR * (registration.counting.per_hour or 0.0)
        odometer.ran += ran
    if entry.age is not None:
        return max(entry.age - (odometer.age if entry.life == odometer.life else 0.0), 0.0)
    if entry.added is not None:
        return entry.added
    if entry.meter is None:
        return 0.0 if odometer.told else ran
    time = entry.time if entry.timed else None
    if odometer.meter is None:
        known = registration.meter
        if known is not None and odometer.life == 0:
            odometer.meter_age = registration.age
            if entry.time < registration.time and entry.meter < known:
                # Backfill: the part was younger then than when it was registered.
                odometer.age = odometer.meter_age = registration.age - (known - entry.meter)
                known = entry.meter
        elif known is None:
            odometer.meter_age = odometer.age
        first = known is None or known == entry.meter
        odometer.meter = Meter(entry.meter, time) if first else Meter(known or 0.0)
    moved = step(registration.counting, odometer.meter, entry.meter, time, odometer.ran)
    if moved.meter.value != odometer.meter.value:
        odometer.ran = 0.0
        odometer.quirk = None if odometer.quirk == "meter_frozen" else odometer.quirk
    odometer.meter = moved.meter
    rests = moved.quirk == "meter_frozen" and odometer.running is not None and not moved.gained
    if moved.quirk and not rests:
        odometer.quirk, odometer.quirk_time = moved.quirk, entry.time
        entry.quirk = entry.quirk or moved.quirk
    # Usage that was told in another way since the meter's last reading is not booked twice.
    return max(odometer.meter_age + moved.gained - odometer.age, 0.0)


def _observe_rate(odometer: Odometer, entry: Entry, gained: float) -> None:
    if odometer.time is None or odometer.timed != entry.timed:
        return
    days = (entry.time - odometer.time) / DAY
    if entry.age is not None:
        if entry.life != odometer.life:
            return
        gained = max(entry.age - odometer.anchor_age, 0.0)
    # Untimed readings that come in a burst are a replay, and say nothing of the rate.
    if days < (0.0 if entry.timed else 1 / DAY):
        return
    kept = math.exp(-days / RATE_MEMORY_DAYS)
    odometer.recent_usage = odometer.recent_usage * kept + gained
    odometer.recent_days = odometer.recent_days * kept + days


def _share_before(odometer: Odometer, ending: Ending, entry: Entry) -> float:
    """The share of the usage between two anchors that came before a replacement."""
    if entry.age is not None or odometer.time is None:
        return 0.0
    if not (ending.timed and odometer.timed and entry.timed):
        return 0.0
    return _fraction(odometer.time, ending.time, entry.time)


def _end_life(
    odometer: Odometer,
    ending: Ending,
    share: float,
    gained: float,
    waiting: list[Entry],
    final_ages: dict[int, float],
) -> float:
    """Move the odometer on to the next component. Return how much of `gained` the old one took."""
    final = max(odometer.age + share, 0.0) if ending.age is None else ending.age
    final_ages[odometer.life] = final
    own = [entry for entry in waiting if entry.life == odometer.life]
    _settle(None, odometer, own, ending.time, max(final, odometer.age))
    del waiting[: len(own)]
    taken = min(max(final - odometer.age, 0.0), gained)
    odometer.meter_age -= odometer.age
    odometer.age = odometer.anchor_age = 0.0
    odometer.life += 1
    odometer.time, odometer.quirk = ending.time, None
    return taken


def _settle(
    registration: Registration | None,
    odometer: Odometer,
    waiting: Sequence[Entry],
    time: float,
    usage: float,
) -> None:
    """Give waiting entries an age between the last anchor's and `usage`, at `time`."""
    for entry in waiting:
        since, first = odometer.time, odometer.anchor_age
        if not entry.timed:
            age = odometer.age
        elif since is None and (registration is None or entry.time < registration.time):
            age = usage
        else:
            if since is None and registration is not None:
                since, first = registration.time, registration.age
            age = first + _fraction(since or 0.0, entry.time, time) * (usage - first)
        entry.usage = max(age, 0.0)


def _anchor(odometer: Odometer, entry: Entry, usage: float) -> None:
    if entry.age is not None and entry.timed and odometer.timed and usage < odometer.anchor_age:
        odometer.quirk, odometer.quirk_time = "age_fell", entry.time
        entry.quirk = entry.quirk or odometer.quirk
    entry.usage = usage if usage > 0 else 0.0
    if usage > odometer.age:
        odometer.age = usage
    odometer.anchor_age = usage
    if entry.meter is not None:
        odometer.meter_age = odometer.age
    odometer.time, odometer.serial, odometer.timed = entry.time, entry.serial, entry.timed
    odometer.told = odometer.told or entry.tells_usage
    odometer.running = odometer.running if entry.running is None else entry.running
    odometer.anchors += 1
    if odometer.anchors % SNAPSHOT_EVERY == 0:
        entry.snapshot = replace(odometer)


def _fraction(start: float, time: float, end: float) -> float:
    return min(max((time - start) / (end - start), 0.0), 1.0) if end > start else 1.0
