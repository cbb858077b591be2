"""The background work: jobs, keeping the fleet list current, and sending webhooks.

`python -m app.fleet.worker` is what the server starts. A byte on its standard input wakes it,
and it ends when that input does, so it never outlives the server.
"""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable

from app import logs
from app.errors import UnavailableError
from app.fleet import (
    events,
    fitting,
    imports,
    jobs,
    outbox,
    overview,
    recounts,
    replays,
    simulations,
)
from app.fleet.plant import Plant
from app.settings import Settings
from app.store import jobs as stored_jobs
from app.store.database import Database

IDLE_SECONDS = 1.0
KEEP_JOBS_SECONDS = 30 * 86_400.0
TASKS = fitting.TASKS | replays.TASKS | simulations.TASKS

logger = logging.getLogger(__name__)


class Worker:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._stopping = threading.Event()
        self._refreshed_to = ""
        self._alarms: list[threading.Event] = []
        self._threads = [
            # One lane is kept for users' jobs, so that they never queue behind refits alone.
            self._lane(lambda: jobs.run_next(plant, TASKS), IDLE_SECONDS, woken=True),
            self._lane(
                lambda: jobs.run_next(plant, TASKS, automatic_too=False), IDLE_SECONDS, woken=True
            ),
            self._lane(self._refresh, IDLE_SECONDS),
            self._lane(lambda: outbox.send_next(plant), IDLE_SECONDS, woken=True),
            self._lane(lambda: recounts.check_next(plant), 60.0),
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
        self._refreshed_to = overview.refresh(self._plant, self._refreshed_to)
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


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to answer
    if hasattr(os, "nice"):
        os.nice(10)
    settings = Settings()
    logs.configure(settings)
    plant = Plant(settings, Database(settings.database_url))
    worker = Worker(plant)
    worker.start()
    while os.read(sys.stdin.fileno(), 4096):
        worker.wake()
    worker.stop(seconds=4.0)
    plant.close()


if __name__ == "__main__":
    main()
