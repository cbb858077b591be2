"""One asset's readings, in order of time, to the age of the component at each.

A reading that tells usage is an anchor, and so is the registration. Any other reading takes its
age from the anchors around it, so its age is provisional until the next anchor comes. A life that
no anchor tells of is reckoned from its dates.
"""

import math
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from app.ingest.usage.gains import gain
from app.ingest.usage.meter import HOUR, Counting, Meter, counts_between
from app.ingest.usage.odometer import STANDING, Entry, Odometer
from app.ingest.usage.registration import DAY, Ending, Registration

SNAPSHOT_EVERY = 64
RATE_MEMORY_DAYS = 30.0


class EndedLife(Struct, frozen=True):
    """`counted` is the age that its readings had reached, whatever age the user stated."""

    age: float
    entry_age: float
    counted: float


class Derivation(Struct):
    """The odometer at the last anchor, the running component's age, and each ended life."""

    odometer: Odometer
    ended: dict[int, EndedLife]
    age: float


def running_age(
    registration: Registration,
    odometer: Odometer,
    life: int,
    installed_at: float | None,
    now: float,
) -> float:
    """The age at `now` of the running component, `life`, of an asset that the clock ages."""
    age, since = odometer.age, odometer.time or registration.time
    if odometer.life < life and installed_at is not None:
        age, since = 0.0, installed_at
    return max(age + registration.by_clock(since, now), 0.0)


class Timeline:
    """Sets `usage`, `quirk` and `snapshot` on the entries that come after `start`."""

    __slots__ = ("_clock", "_due", "_ended", "_endings", "_given", "_odometer", "_read", "_waiting")

    def __init__(
        self, registration: Registration, endings: Sequence[Ending], start: Odometer
    ) -> None:
        self._given, self._endings, self._odometer = registration, endings, replace(start)
        self._ended: dict[int, EndedLife] = {}
        self._waiting: list[Entry] = []
        self._clock = registration.has_clock
        # Whether a reading has told of the odometer's life, and whether the registration is ahead.
        self._read = start.serial != 0
        here = (start.life, start.time or 0.0)
        self._due = here < (registration.replaced, registration.time)

    @property
    def odometer(self) -> Odometer:
        """At the last anchor that it has followed."""
        return self._odometer

    def follow(self, entries: Sequence[Entry]) -> None:
        """Take the next entries, in their order."""
        given, odometer, counting = self._given, self._odometer, self._given.counting
        flags = {entry.time: entry.running for entry in entries if entry.running is not None}
        for entry in entries:
            if given.earlier:
                counting = given.counting_at(entry.time, entry.serial)
            entry.quirk = entry.snapshot = None
            clocked = counting.source == "clock"
            if entry.signals and not clocked and flags.get(entry.time, odometer.running) is False:
                entry.quirk = STANDING
            # While only the flag tells the usage, any reading shows that the machine ran till then.
            if not (clocked or entry.is_anchor) and (odometer.told or odometer.running is None):
                self._waiting.append(entry)
                continue
            if self._due and (entry.life, entry.time) >= (given.replaced, given.time):
                self._register()
            if clocked:
                self._by_the_clock(entry)
            else:
                self._by_reading(counting, entry)
            self._read = True
            odometer.anchors += 1
            if odometer.anchors % SNAPSHOT_EVERY == 0:
                entry.snapshot = replace(odometer)

    def finish(self, now: float) -> Derivation:
        """End the lives that no later reading tells of. Their ages are provisional."""
        given = self._given
        if self._due and (
            given.replaced or self._clock or len(self._endings) > self._odometer.life
        ):
            self._register()
        last = self._odometer
        if len(self._endings) > last.life:
            self._odometer = replace(last)
            self._cross(len(self._endings))
        ahead = self._odometer
        age = max(ahead.age, 0.0 if ahead.life else given.age)
        since = ahead.time or given.time
        if self._clock:
            age = max(ahead.age + given.by_clock(since, now), 0.0)
        for entry in self._waiting:
            entry.usage = max(ahead.age + (self._clock and given.by_clock(since, entry.time)), 0.0)
        return Derivation(last, self._ended, age)

    def _by_reading(self, counting: Counting, entry: Entry) -> None:
        given, odometer = self._given, self._odometer
        same_life, first = entry.life == odometer.life, odometer.time is None
        if same_life or not self._spans_replacement(entry):
            self._cross(entry.life)
            if self._clock and given.by_clock(odometer.time or given.time, entry.time):
                self._run_clock(entry.time)
            elif first:
                odometer.age = self._first_age(entry)
            elif entry.age is not None and not self._read and entry.life != given.life:
                odometer.age = odometer.anchor_age = 0.0  # an estimate gives way to a stated age
        gained = gain(given, counting, odometer, entry)
        if odometer.serial and (same_life or entry.life != odometer.life):
            _observe_rate(odometer, entry, gained)
        while odometer.life < entry.life:
            gained -= self._end_life(self._share_before(entry) * gained, gained)
        believed = entry.age if odometer.odd_age is None else None
        usage = odometer.age + gained if believed is None else believed
        if first and entry.life == 0 and usage < given.age and not odometer.untied:
            odometer.entered = max(usage, 0.0)
        self._anchor(entry, usage)
        if entry.tells_usage and odometer.odd_age is None:
            odometer.told, odometer.told_at = True, entry.time if entry.timed else None

    def _by_the_clock(self, entry: Entry) -> None:
        """Reported usage is ignored, but the meter is kept track of in case the source changes."""
        odometer, first = self._odometer, self._odometer.time is None
        self._cross(entry.life)
        self._run_clock(entry.time)
        if first and entry.life == 0 and odometer.age < self._given.age:
            odometer.entered = max(odometer.age, 0.0)
        if entry.meter is not None:
            odometer.meter = Meter(entry.meter, entry.time if entry.timed else None)
        self._anchor(entry, odometer.age)

    def _register(self) -> None:
        """Pass the registration, which tells the age and the meter at its time."""
        given, odometer, self._due = self._given, self._odometer, False
        counting = given.counting_at(given.time, 0)
        if counting.source == "clock":
            return
        own, meter = given.life == given.replaced, None if odometer.untied else odometer.meter
        entry = Entry(
            serial=0,
            time=given.time,
            timed=True,
            age=None,
            meter=given.meter,
            added=None,
            signals=None,
            life=given.replaced,
        )
        if meter is not None and given.meter is not None:
            seconds = None if meter.since is None else given.time - meter.since
            if counts_between(counting, meter.value, given.meter, seconds) is not None:
                self._by_reading(counting, entry)
        if odometer.serial:
            behind = own and (odometer.life < given.replaced or odometer.age < given.age)
            if not behind and (meter is not None or given.meter is None):
                return  # the readings have gone past what was registered
        unread = odometer.time is None
        self._cross(given.replaced)
        age = max(odometer.age, given.age) if own else odometer.age
        if unread and not own:
            age = given.by_dates(odometer.time or given.time, given.time)
        if given.meter is not None:
            odometer.meter, odometer.untied = Meter(given.meter, given.time), False
        self._anchor(entry, age, settle=not unread or given.replaced > 0)
        if own and not given.replaced:
            odometer.meter_age = given.age
        odometer.told_at, self._read = given.time, False

    def _first_age(self, entry: Entry) -> float:
        """The age that the first anchor of all stands for, if it is dated before registration."""
        given, odometer = self._given, self._odometer
        if entry.age is not None:
            return 0.0 if given.replaced else odometer.age
        if entry.life != given.life:
            by_dates = entry.life and entry.added is None
            return given.by_dates(odometer.time or 0.0, entry.time) if by_dates else 0.0
        if given.installed is None and not given.life:
            return given.age
        return max(given.age - given.by_dates(entry.time, given.time), 0.0)

    def _spans_replacement(self, entry: Entry) -> bool:
        """Whether the usage that this anchor adds began before the replacements ahead of it."""
        odometer = self._odometer
        if odometer.time is None or entry.age is not None:
            return False
        if self._clock and self._given.by_clock(odometer.time, entry.time):
            return False
        if entry.meter is not None:
            return odometer.meter is not None and not odometer.untied
        return entry.added is not None or not (odometer.told or odometer.running is None)

    def _share_before(self, entry: Entry) -> float:
        """The share of the usage between two anchors that came before the next replacement."""
        since, ending = self._odometer.time or 0.0, self._endings[self._odometer.life]
        # Times of arrival are as good as dates, except in a burst, which is a replay.
        dated = (self._odometer.timed and entry.timed) or entry.time - since >= HOUR
        if not (ending.timed and dated):
            return 0.0
        return _fraction(since, ending.time, entry.time)

    def _cross(self, life: int) -> None:
        """End the lives before `life`, where no usage is there to be shared among them."""
        given, odometer = self._given, self._odometer
        while odometer.life < life:
            time, share = self._endings[odometer.life].time, 0.0
            since = odometer.time or given.time
            if self._clock and given.by_clock(since, time):
                self._run_clock(time)
            elif odometer.time is None and given.life:
                odometer.age = 0.0
            elif not self._read:
                share = given.by_dates(since, time)
            taken = self._end_life(share, math.inf)
            odometer.meter_age -= taken

    def _run_clock(self, time: float) -> None:
        given, odometer = self._given, self._odometer
        since = odometer.time or given.time
        if not (ran := given.by_clock(since, time)):
            return
        own = [entry for entry in self._waiting if entry.life == odometer.life]
        for entry in own:
            entry.usage = max(odometer.age + given.by_clock(since, entry.time), 0.0)
        del self._waiting[: len(own)]
        age = odometer.age + ran
        if odometer.time is None and given.replaced:
            age = 0.0 if given.life else max(age, 0.0)
        odometer.age = odometer.anchor_age = age
        odometer.time, odometer.told_at = time, None

    def _end_life(self, share: float, gained: float) -> float:
        """Move on to the next component. Return how much of `gained` the old one took."""
        given, odometer = self._given, self._odometer
        ending = self._endings[odometer.life]
        final = max(odometer.age + share, 0.0) if ending.age is None else ending.age
        entry_age = 0.0
        # A life that was over before it reached the registered age is known in hindsight, whole.
        if odometer.life == given.life == 0 and not (given.replaced and final <= given.age):
            entry_age = min(given.watched_from(odometer.entered), final)
        counted = odometer.age if self._read or self._clock or not given.replaced else 0.0
        self._ended[odometer.life] = EndedLife(final, entry_age, max(counted, 0.0))
        own = [entry for entry in self._waiting if entry.life == odometer.life]
        self._settle(own, ending.time, max(final, odometer.age) if self._read else final)
        del self._waiting[: len(own)]
        taken = min(max(final - odometer.age, 0.0), gained)
        odometer.meter_age -= odometer.age
        odometer.age = odometer.anchor_age = 0.0
        odometer.life += 1
        odometer.time, odometer.quirk, odometer.odd_age = ending.time, None, None
        self._read = False
        return taken

    def _settle(self, waiting: Sequence[Entry], time: float, usage: float) -> None:
        """Give waiting entries an age between the last anchor's and `usage`, at `time`."""
        given, odometer = self._given, self._odometer
        unread = odometer.life == odometer.serial == 0
        since, first = odometer.time or 0.0, odometer.anchor_age
        if unread:
            since, first = given.time, given.age
        for entry in waiting:
            if not entry.timed:
                age = odometer.age
            elif unread and entry.time < given.time:
                age = usage - given.by_dates(entry.time, min(time, given.time))
            else:
                age = first + _fraction(since, entry.time, time) * (usage - first)
            entry.usage = max(age, 0.0)

    def _anchor(self, entry: Entry, usage: float, *, settle: bool = True) -> None:
        odometer = self._odometer
        if self._waiting and settle:
            reached = [each for each in self._waiting if each.order < entry.order]
            self._settle(reached, entry.time, usage)
            del self._waiting[: len(reached)]
        entry.usage = usage if usage > 0 else 0.0
        if usage > odometer.age:
            odometer.age = usage
        odometer.anchor_age = usage
        if entry.meter is not None:
            odometer.meter_age = odometer.age
        odometer.time, odometer.serial, odometer.timed = entry.time, entry.serial, entry.timed
        odometer.follow_flag(entry)


def _observe_rate(odometer: Odometer, entry: Entry, gained: float) -> None:
    if odometer.time is None or odometer.timed != entry.timed:
        return
    days = (entry.time - odometer.time) / DAY
    if entry.age is not None and odometer.odd_age is None:
        gained = max(entry.age - odometer.anchor_age, 0.0)
    # Untimed readings that come in a burst are a replay, and say nothing of the rate.
    if days < (0.0 if entry.timed else 1 / DAY):
        return
    kept = math.exp(-days / RATE_MEMORY_DAYS)
    odometer.recent_usage = odometer.recent_usage * kept + gained
    odometer.recent_days = odometer.recent_days * kept + days


def _fraction(start: float, time: float, end: float) -> float:
    return min(max((time - start) / (end - start), 0.0), 1.0) if end > start else 1.0
