"""The worker's threads, each of which takes one kind of background work in turn."""

import logging
import sys
import threading
import time
from collections.abc import Callable

from app.errors import UnavailableError
from app.fleet import jobs
from app.fleet.alerts import events, notifications, outbox
from app.fleet.forecasts.track_records import DriftWatch
from app.fleet.importing import imports
from app.fleet.models import climbing
from app.fleet.overview.sweeps import Sweeps
from app.fleet.plant import Plant
from app.fleet.readings import roll_up
from app.fleet.review import upgrade_checks
from app.fleet.worker.job_process import TASKS, JobProcesses
from app.garbage import collect_seldom
from app.store.queries import jobs as stored_jobs

IDLE_SECONDS = 1.0
LOOKING_SECONDS = 15.0
_RESTS = 20
ROLL_UP_SECONDS = 6 * 3_600.0
KEEP_JOBS_SECONDS = 30 * 86_400.0

logger = logging.getLogger(__name__)


class Worker:
    def __init__(self, plant: Plant, *, apart: bool = False) -> None:
        """`apart`: it has its process to itself, and starts others for the jobs."""
        self._plant = plant
        self._stopping = threading.Event()
        self._processes = JobProcesses()
        sweeps = Sweeps(plant)
        tasks = self._processes.tasks if apart else TASKS
        if apart:
            # An alarm's thread gives way at each query, and would wait 5 ms each time to go on.
            sys.setswitchinterval(0.0005)
            collect_seldom()
        self._alarms: list[threading.Event] = []
        self._threads = [
            # One lane is kept for users' jobs, so that they never queue behind refits alone.
            self._lane(lambda: jobs.run_next(plant, tasks), IDLE_SECONDS, woken=True),
            self._lane(
                lambda: jobs.run_next(plant, tasks, automatic_too=False), IDLE_SECONDS, woken=True
            ),
            self._lane(self._processes.retire, LOOKING_SECONDS),
            self._lane(sweeps.after_readings, IDLE_SECONDS),
            self._lane(sweeps.after_changes, IDLE_SECONDS),
            self._lane(lambda: outbox.send_next(plant), IDLE_SECONDS, woken=True),
            self._lane(lambda: upgrade_checks.check_next(plant), 60.0),
            self._lane(lambda: climbing.queue_due(plant), LOOKING_SECONDS),
            self._lane(DriftWatch(plant).check, LOOKING_SECONDS),
            self._lane(lambda: notifications.queue_digests(plant), LOOKING_SECONDS),
            self._lane(self._tidy, 3_600.0),
            self._lane(self._roll_up, ROLL_UP_SECONDS),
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
        self._processes.retire(idle_seconds=0.0)

    def _lane(
        self, work: Callable[[], bool], pause: float, *, woken: bool = False
    ) -> threading.Thread:
        """A thread that calls `work` for as long as it says that there is more, then pauses."""
        alarm = threading.Event() if woken else self._stopping
        if woken:
            self._alarms.append(alarm)

        def loop() -> None:
            while not self._stopping.is_set():
                began = time.monotonic()
                if not _attempt(work):
                    # What looks over the whole plant takes longer as that grows, and is done less often.
                    rest = (time.monotonic() - began) * _RESTS if pause >= LOOKING_SECONDS else 0.0
                    alarm.wait(max(pause, min(rest, ROLL_UP_SECONDS)))
                    if woken:
                        alarm.clear()

        return threading.Thread(target=loop, daemon=True)

    def _roll_up(self) -> bool:
        for rolled in roll_up.as_set(self._plant):
            logger.info("rolled up %d readings of asset %r", rolled.removed, rolled.asset)
        return False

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
