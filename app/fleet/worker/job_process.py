"""Working out jobs in processes of their own, at the lowest priority.

Such a process only reads and computes. The worker claims the job and stores its result, so no
lock is ever held by a process that waits for a core. It ends when it has been idle for a while,
which gives a fit's memory back.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import IO

from app.errors import UnavailableError
from app.fleet import jobs
from app.fleet.jobs import Commit, JobHandler
from app.fleet.planning import replays, simulations
from app.fleet.plant import Plant
from app.fleet.worker import children, fit_jobs
from app.prognostics.degradation.backtest.cross_validation import MOST_FOLDS
from app.prognostics.values import Progress
from app.settings import Settings
from app.store.queries.jobs import Failure, Job

TASKS = fit_jobs.TASKS | replays.TASKS | simulations.TASKS
LINGER_SECONDS = 60.0
_MODULE = "app.fleet.worker.job_process"


class JobProcesses:
    """A worker's processes for jobs. They are started as they are needed."""

    def __init__(self) -> None:
        self._idle: list[tuple[subprocess.Popen[bytes], float]] = []
        self._lock = threading.Lock()
        self.tasks: Mapping[str, JobHandler] = {
            kind: replace(task, run=self._run) for kind, task in TASKS.items()
        }

    def retire(self, idle_seconds: float = LINGER_SECONDS) -> bool:
        with self._lock:
            limit = time.monotonic() - idle_seconds
            old = [process for process, since in self._idle if since <= limit]
            self._idle = [each for each in self._idle if each[1] > limit]
        for process in old:
            children.end(process)
        return False

    def _take(self, settings: Settings) -> subprocess.Popen[bytes]:
        with self._lock:
            while self._idle:
                if (process := self._idle.pop()[0]).poll() is None:
                    return process
                children.end(process)
        return children.launch(settings, [_MODULE], stdout=subprocess.PIPE)

    def _run(self, plant: Plant, job: Job, progress: Progress) -> Commit:
        process = self._take(plant.settings)
        assert process.stdin and process.stdout  # noqa: PT018
        try:
            _send(process.stdin, job)
            while isinstance(said := pickle.load(process.stdout), tuple):
                progress(*said)
        except (EOFError, OSError, pickle.UnpicklingError):
            children.end(process)
            raise UnavailableError(
                f"The process of job {job.id} ended with {process.returncode}. The job will be "
                "taken up again."
            ) from None
        except BaseException:
            children.end(process)
            raise
        with self._lock:
            self._idle.append((process, time.monotonic()))
        if isinstance(said, Failure):
            raise jobs.error_of(said)
        commit: Commit = said
        return commit


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listen(waiting: "queue.Queue[Job]") -> None:
    """End at once with the input, and take along the processes that a fit has started."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            waiting.put(pickle.load(sys.stdin.buffer))
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGTERM)
    os._exit(0)


def main() -> None:
    from joblib import cpu_count, parallel_config

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.setpgid(0, 0)
        os.nice(19)
    # Whatever a library prints must not land among the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # This process ends at once, and leaves its semaphores to joblib's tracker, which would warn.
    quiet = (os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker")
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, quiet))
    plant = children.own_plant()
    waiting: queue.Queue[Job] = queue.Queue()
    threading.Thread(target=_listen, args=(waiting,), daemon=True).start()
    with parallel_config(
        n_jobs=min(plant.settings.fit_cores or cpu_count(), MOST_FOLDS), max_nbytes=None
    ):
        while True:
            job = waiting.get()
            try:
                _send(answers, TASKS[job.kind].run(plant, job, lambda *x: _send(answers, x)))
            except Exception as error:
                _send(answers, jobs.failure_of(job, error))


if __name__ == "__main__":
    main()
