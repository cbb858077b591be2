"""A reading as it is stored, and the state that carries an age from one reading to the next.

Both are made for every reading, so they are Structs, which are made, copied and stored several
times faster than dataclasses.
"""

from collections.abc import Mapping
from typing import Literal, TypeAlias

from msgspec import Struct

from app.ingest.usage.meter import Meter

SHORTEST_RATE_DAYS = 1 / 24
STANDING = "standing"
"""The quirk of a sample that was taken while the running flag was off."""

ReadingVerdict: TypeAlias = Literal["accepted", "rejected"]


class Duty(Struct, frozen=True, array_like=True):
    """The share of the time up to `until` for which the running flag was on."""

    share: float
    until: float


class RolledUp(Struct, frozen=True, omit_defaults=True):
    """The `count` readings from `since` on that one stands for, and their signals' extremes.

    `summed`: its increment includes those of others. `duty` stands for flags that are gone.
    """

    count: int
    since: float
    lowest: Mapping[str, float] = {}
    highest: Mapping[str, float] = {}
    summed: bool = False
    duty: Duty | None = None


class Odometer(Struct, omit_defaults=True):
    """All that must be remembered at an anchor to go on from it.

    `serial` is the anchor's, or 0 where the registration is the anchor or there is none.
    `told`: an age, meter or increment has come, so the running flag no longer gives the usage.
    `told_at`: the time of the last one that was believed, if it was dated.
    `ran`: the usage that the flag vouches for since the meter last moved.
    `entered`: the first component's age at its first anchor, if that is backfill.
    `untied`: no backfilled meter value has fitted the registered one yet.
    `odd_age`: an age that awaits confirmation.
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
    told_at: float | None = None
    entered: float | None = None
    untied: bool = False
    odd_age: float | None = None
    duty: Duty | None = None

    @property
    def usage_per_day(self) -> float | None:
        """The observed rate, weighted towards the last month."""
        if self.recent_days < SHORTEST_RATE_DAYS or self.recent_usage <= 0:
            return None
        return self.recent_usage / self.recent_days

    def seconds_running(self, until: float) -> float:
        """By the flag, since the anchor."""
        since, seconds = self.time, 0.0
        if since is None:
            return 0.0
        if self.duty is not None and (end := min(self.duty.until, until)) > since:
            since, seconds = end, self.duty.share * (end - since)
        return seconds + (max(until - since, 0.0) if self.running else 0.0)

    def follow_flag(self, entry: "Entry") -> None:
        if entry.running is not None:
            self.running = entry.running
        if entry.rolled_up is not None and entry.rolled_up.duty is not None:
            self.duty = entry.rolled_up.duty
        elif self.duty is not None and entry.time >= self.duty.until:
            self.duty = None


class Entry(Struct):
    """A stored reading. Its life, usage, quirk and snapshot are derived, and can be rebuilt.

    `time` is the time of arrival unless the reading is `timed`. `life` counts the asset's
    components from 0, and `usage` is that component's age. `verdict` is what a person said of a
    doubted reading: one that is accepted is believed, whatever the clock says.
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
    verdict: ReadingVerdict | None = None
    rolled_up: RolledUp | None = None

    @property
    def tells_usage(self) -> bool:
        return self.age is not None or self.meter is not None or self.added is not None

    @property
    def is_anchor(self) -> bool:
        return self.running is not None or self.tells_usage

    @property
    def order(self) -> tuple[int, float, int]:
        return self.life, self.time, self.serial
