"""A worker's rounds through the outdated summaries."""

from dataclasses import dataclass

from app.fleet.overview import fleet_list
from app.fleet.plant import Plant
from app.store.queries import counters, summaries
from app.store.queries.assets import AFTER_A_CHANGE, AFTER_A_READING
from app.store.queries.summaries import QueuePlace

BACKLOG_BATCH = 1_000
NOTING_SECONDS = 10.0
"""How often, at most, it notes that all that was outdated before some moment is renewed."""


@dataclass(slots=True)
class _Round:
    """It goes on from where it was, so every asset has its turn however fast readings come."""

    start: QueuePlace
    until: float | None
    size: int
    reached: QueuePlace | None = None
    began: float = 0.0
    complete_from: float = 0.0

    def step(self, plant: Plant) -> bool:
        now, size = plant.clock(), self.size
        if self.reached is None:
            self.began = now
        until = now if self.until is None else self.until
        with summaries.claimed(plant.database, self.reached or self.start, until, size) as due:
            if due:
                fleet_list.renew_all(plant, [name for _, name in due])
        self.reached = due[-1] if len(due) == size else None
        if self.reached is None:
            self.complete_from = self.began
        return self.reached is not None


class Sweeps:
    """Assets with new readings have a round of their own, so no refit's backlog delays an alarm."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._noted = plant, 0.0
        self._read = _Round((AFTER_A_READING, ""), AFTER_A_READING, fleet_list.BATCH)
        self._rest = _Round((AFTER_A_CHANGE, ""), None, BACKLOG_BATCH)

    def after_readings(self) -> bool:
        """One batch. False at the end of a round."""
        return self._read.step(self._plant)

    def after_changes(self) -> bool:
        more = self._rest.step(self._plant)
        swept = min(self._read.complete_from, self._rest.complete_from)
        if swept >= self._noted + NOTING_SECONDS:
            self._noted = swept
            with self._plant.database.write() as transaction:
                counters.raise_to(transaction, "summaries_swept_at", int(swept))
        return more
