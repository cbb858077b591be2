"""Long work: asking for it, following it, and doing one piece of it."""

import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from app import errors
from app.errors import NotFoundError, UnavailableError, WearlineError
from app.fleet.plant import Plant
from app.prognostics.values import Progress
from app.store.database import Page, Transaction, Window
from app.store.queries import jobs, populations
from app.store.queries.jobs import Failure, Job

Commit: TypeAlias = Callable[[Transaction, float], str]
"""Stores what a task worked out at a time, and returns the job's result as JSON.

It may be sent to another process, so it must be one that pickles.
"""

MOST_ATTEMPTS = 3
MOST_QUEUED = 200
REPORT_SECONDS = 0.5

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class JobHandler:
    """A kind of job: the work, and what else to store if it fails."""

    run: Callable[[Plant, Job, Progress], Commit]
    failed: Callable[[Transaction, Job, Failure], None] = lambda *_: None


class _WithdrawnError(Exception):
    """The job was deleted, or given to another worker."""


def submit(plant: Plant, kind: str, population: str | None, request: str) -> Job:
    with plant.database.write() as transaction:
        if population is not None:
            populations.get(transaction, population, lock=True)
        if jobs.count_queued(transaction) >= MOST_QUEUED:
            raise UnavailableError(
                f"{MOST_QUEUED} jobs are waiting already. Try again when some have ended, or "
                "cancel some: GET /jobs lists them, and DELETE /jobs/{id} cancels one.",
                code="queue_full",
            )
        job = jobs.add(transaction, kind, population, request, plant.clock())
    plant.wake_worker()
    return job


def read(plant: Plant, job_id: str) -> Job:
    with plant.database.read() as transaction:
        return _find(transaction, job_id)


def page(plant: Plant, population: str | None, window: Window) -> Page[Job]:
    with plant.database.read() as transaction:
        return jobs.page(transaction, population, window)


def delete(plant: Plant, job_id: str) -> None:
    """Forget a job. One that has not ended is cancelled, and stores nothing."""
    with plant.database.write() as transaction:
        jobs.remove(transaction, _find(transaction, job_id).id)


def only_result(result: str) -> Commit:
    """For a job that changes nothing."""
    return partial(_result, result)


def _result(result: str, _transaction: Transaction, _now: float) -> str:
    return result


def error_of(failure: Failure) -> WearlineError:
    kind: type[WearlineError] = getattr(errors, failure.error, WearlineError)
    return kind(failure.message, code=failure.code)


def run_next(plant: Plant, tasks: Mapping[str, JobHandler], *, automatic_too: bool = True) -> bool:
    """Do one job, if any waits."""
    with plant.database.read() as transaction:
        if not jobs.any_claimable(transaction, plant.clock(), automatic_too=automatic_too):
            return False
    with plant.database.write() as transaction:
        job = jobs.claim(transaction, plant.clock(), automatic_too=automatic_too)
    if job is None:
        return False
    try:
        _run(plant, tasks[job.kind], job)
    except _WithdrawnError:
        logger.info("job %s was withdrawn", job.id)
    except UnavailableError:
        raise  # the claim runs out, and the job is taken up again
    except Exception as error:
        failure = failure_of(job, error)
        with suppress(_WithdrawnError, NotFoundError), plant.database.write() as transaction:
            tasks[job.kind].failed(transaction, job, failure)
            _finish(plant, transaction, job, failure)
    return True


def _run(plant: Plant, task: JobHandler, job: Job) -> None:
    if job.attempts > MOST_ATTEMPTS:
        raise errors.CannotFitError(
            f"The worker stopped {MOST_ATTEMPTS} times during this job, most likely for lack of "
            "memory. Give the service more, or ask for less at once.",
            code="worker_died",
        )
    with _Heartbeat(plant, job) as heartbeat:
        commit = task.run(plant, job, heartbeat.progress)
        with plant.database.write() as transaction:
            _finish(plant, transaction, job, commit(transaction, plant.clock()))


def _finish(plant: Plant, transaction: Transaction, job: Job, outcome: str | Failure) -> None:
    if not jobs.finish(transaction, job, outcome, plant.clock()):
        raise _WithdrawnError


def failure_of(job: Job, error: Exception) -> Failure:
    if isinstance(error, WearlineError):
        return Failure(type(error).__name__, error.code, error.message)
    logger.error("job %s failed", job.id, exc_info=error)
    return Failure(
        "CannotFitError",
        "computation_failed",
        f"The computation broke down ({type(error).__name__}), and nothing was changed. Check the "
        "data for extreme values; the service's log has the details.",
    )


def _find(transaction: Transaction, job_id: str) -> Job:
    job = jobs.find(transaction, job_id)
    if job is None:
        raise NotFoundError(
            f"There is no job {job_id!r}. GET /jobs lists them; ended ones are kept for a month.",
            code="unknown_job",
        )
    return job


class _Heartbeat:
    """Stores a job's progress from a thread of its own, which also keeps the claim alive."""

    def __init__(self, plant: Plant, job: Job) -> None:
        self._plant, self._job = plant, job
        self._latest = (0.0, "reading the records")
        self._held = True
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._beat, daemon=True)

    def __enter__(self) -> "_Heartbeat":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()

    def progress(self, share: float, step: str) -> None:
        if not self._held:
            raise _WithdrawnError
        self._latest = (float(share), step)

    def _beat(self) -> None:
        while self._held and not self._ended.wait(REPORT_SECONDS):
            with suppress(UnavailableError), self._plant.database.write() as transaction:
                self._held = jobs.report(transaction, self._job, *self._latest, self._plant.clock())
