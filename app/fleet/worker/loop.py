"""The worker's threads, each of which takes one kind of background work in turn."""

import logging
import threading
from collections.abc import Callable

from app.errors import UnavailableError
from app.fleet import jobs
from app.fleet.alerts import events, notifications, outbox
from app.fleet.forecasts.track_records import DriftWatch
from app.fleet.importing import imports
from app.fleet.models import climbing
from app.fleet.overview import fleet_list
from app.fleet.planning import replays, simulations
from app.fleet.plant import Plant
from app.fleet.review import upgrade_checks
from app.fleet.worker import fit_jobs
from app.store.queries import counters
from app.store.queries import jobs as stored_jobs

IDLE_SECONDS = 1.0
LOOKING_SECONDS = 15.0
NOTING_SECONDS = 10.0
"""How often, at most, it notes that all that was outdated before some moment is renewed."""
KEEP_JOBS_SECONDS = 30 * 86_400.0
TASKS = fit_jobs.TASKS | replays.TASKS | simulations.TASKS

logger = logging.getLogger(__name__)


class Worker:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._stopping = threading.Event()
        self._refreshed_to = ""
        self._sweep_began = self._noted = 0.0
        self._alarms: list[threading.Event] = []
        self._threads = [
            # One lane is kept for users' jobs, so that they never queue behind refits alone.
            self._lane(lambda: jobs.run_next(plant, TASKS), IDLE_SECONDS, woken=True),
            self._lane(
                lambda: jobs.run_next(plant, TASKS, automatic_too=False), IDLE_SECONDS, woken=True
            ),
            self._lane(self._refresh, IDLE_SECONDS),
            self._lane(lambda: outbox.send_next(plant), IDLE_SECONDS, woken=True),
            self._lane(lambda: upgrade_checks.check_next(plant), 60.0),
            self._lane(lambda: climbing.queue_due(plant), LOOKING_SECONDS),
            self._lane(DriftWatch(plant).check, LOOKING_SECONDS),
            self._lane(lambda: notifications.queue_digests(plant), LOOKING_SECONDS),
            self._lane(self._tidy, 3_600.0),
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def wake(self) -> None:
        for alarm in self._alarms:
            alarm.set()

    def stop(self, seconds: float = 30.0) -> None:
        self._stopping.set()
        self.wake()
        for thread in self._threads:
            thread.join(seconds / len(self._threads))

    def _lane(
        self, work: Callable[[], bool], pause: float, *, woken: bool = False
    ) -> threading.Thread:
        """A thread that calls `work` for as long as it says that there is more, then pauses."""
        alarm = threading.Event() if woken else self._stopping
        if woken:
            self._alarms.append(alarm)

        def loop() -> None:
            while not self._stopping.is_set():
                if not _attempt(work):
                    alarm.wait(pause)
                    if woken:
                        alarm.clear()

        return threading.Thread(target=loop, daemon=True)

    def _refresh(self) -> bool:
        if not self._refreshed_to:
            self._sweep_began = self._plant.clock()
        self._refreshed_to = fleet_list.refresh(self._plant, self._refreshed_to)
        if not self._refreshed_to and self._sweep_began >= self._noted + NOTING_SECONDS:
            self._noted = self._sweep_began
            with self._plant.database.write() as transaction:
                counters.raise_to(transaction, "summaries_swept_at", int(self._sweep_began))
        return bool(self._refreshed_to)

    def _tidy(self) -> bool:
        with self._plant.database.write() as transaction:
            stored_jobs.remove_ended(transaction, self._plant.clock() - KEEP_JOBS_SECONDS)
        events.purge(self._plant)
        imports.purge(self._plant)
        return False


def _attempt(work: Callable[[], bool]) -> bool:
    try:
        return work()
    except UnavailableError as error:
        logger.warning("%s", error)
    except Exception:
        logger.exception("background work failed")
    return False
