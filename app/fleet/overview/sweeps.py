"""A worker's rounds through the two queues of outdated summaries."""

import math

from app.fleet.overview import fleet_list
from app.fleet.plant import Plant
from app.store.queries import counters, summaries
from app.store.queries.summaries import QueuePlace
from app.store.tables import FIRST_IN_QUEUE

BULK_ON_SQLITE, BULK_ON_POSTGRESQL = 2_500, 400
"""A batch changes most pages of each index, which SQLite writes out at each commit. PostgreSQL
takes a lock for each claimed asset, and by default has room for about 10,000 among all workers."""
NOTING_SECONDS = 10.0
"""How often, at most, it notes that all that was outdated before some moment is renewed."""

_READINGS: QueuePlace = (2 * FIRST_IN_QUEUE, "")
_BULK: QueuePlace = (0.0, "")


class Sweeps:
    """Each queue has a thread of its own, so the backlog from a new model delays no alarm."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._reached = plant, _BULK
        self._read_round = self._bulk_round = math.inf
        self._read_done = self._bulk_done = self._noted = 0.0

    def after_readings(self) -> bool:
        """One batch from the head of the queue. False if that emptied it."""
        now = self._plant.clock()
        self._read_round = min(self._read_round, now)
        due = self._renew(_READINGS, -1.0, fleet_list.BATCH)
        more = len(due) == fleet_list.BATCH
        if not more or due[-1][0] - FIRST_IN_QUEUE >= self._read_round:
            self._read_done, self._read_round = self._read_round if more else now, math.inf
        return more

    def after_changes(self) -> bool:
        """One batch from where the last one ended. False at the end of a round."""
        now = self._plant.clock()
        self._bulk_round = min(self._bulk_round, now)
        size = BULK_ON_SQLITE if self._plant.database.is_sqlite else BULK_ON_POSTGRESQL
        due = self._renew(self._reached, now, size)
        if more := len(due) == size:
            self._reached = due[-1]
        else:
            self._reached, self._bulk_done, self._bulk_round = _BULK, self._bulk_round, math.inf
        if (swept := min(self._read_done, self._bulk_done)) >= self._noted + NOTING_SECONDS:
            self._noted = swept
            with self._plant.database.write() as transaction:
                counters.raise_to(transaction, "summaries_swept_at", int(swept))
        return more

    def _renew(self, after: QueuePlace, until: float, size: int) -> list[QueuePlace]:
        with summaries.claimed(self._plant.database, after, until, size) as due:
            if due:
                fleet_list.renew_all(self._plant, [name for _, name in due])
        return due
