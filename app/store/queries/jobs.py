"""The queue of long work. Any replica's worker may claim a job."""

import uuid
from dataclasses import dataclass
from typing import Literal, TypeAlias

import orjson
from sqlalchemy import ColumnElement, delete, exists, func, insert, select, update

from app.store.database import AnyRow, Page, Transaction, Window, dump, paged
from app.store.tables import jobs

JobState: TypeAlias = Literal["queued", "running", "done", "failed"]
LEASE_SECONDS = 20.0
CLAIM_LOCK = 0x4A4F_4253  # any number that every replica agrees on
_column = jobs.c
_UNENDED = _column.state.in_(["queued", "running"])


@dataclass(frozen=True, slots=True)
class Failure:
    """`error` is the name of a class in `app.errors`."""

    error: str
    code: str
    message: str


@dataclass(frozen=True, slots=True)
class Job:
    """`request` and `result` are JSON text. An `automatic` job is one that nobody waits for."""

    id: str
    kind: str
    population: str | None
    automatic: bool
    request: str
    state: JobState
    progress: float
    step: str
    attempts: int
    result: str | None
    failure: Failure | None
    created_at: float
    updated_at: float


def add(
    transaction: Transaction,
    kind: str,
    population: str | None,
    request: str,
    now: float,
    *,
    automatic: bool = False,
) -> Job:
    statement = insert(jobs).values(
        id=uuid.uuid4().hex,
        kind=kind,
        population_id=population,
        automatic=automatic,
        request=request,
        state="queued",
        progress=0.0,
        step="waiting for a worker",
        attempts=0,
        created_at=now,
        updated_at=now,
    )
    return _job(transaction.execute(statement.returning(jobs)).one())


def find(transaction: Transaction, job_id: str) -> Job | None:
    row = transaction.execute(select(jobs).where(_column.id == job_id)).first()
    return None if row is None else _job(row)


def page(transaction: Transaction, population: str | None, window: Window) -> Page[Job]:
    query = select(jobs).order_by(_column.created_at.desc(), _column.id)
    if population is not None:
        query = query.where(_column.population_id == population)
    rows, total = paged(transaction, query, window)
    return Page([_job(row) for row in rows], total)


def count_queued(transaction: Transaction) -> int:
    """Of the jobs that users asked for."""
    query = select(func.count()).where(_column.state == "queued", ~_column.automatic)
    return transaction.execute(query).scalar_one()


def any_claimable(transaction: Transaction, now: float, *, automatic_too: bool) -> bool:
    query = select(_column.id).where(_claimable(now, automatic_too)).limit(1)
    return transaction.scalar(query) is not None


def claim(transaction: Transaction, now: float, *, automatic_too: bool) -> Job | None:
    """Take the oldest job that waits or whose worker has gone quiet. Users' jobs come first."""
    if transaction.dialect.name != "sqlite":
        # Workers claim in turn, since one cannot see what another has claimed but not committed.
        transaction.execute(select(func.pg_advisory_xact_lock(CLAIM_LOCK)))
    query = (
        select(_column.id)
        .where(_claimable(now, automatic_too))
        .order_by(_column.automatic, _column.created_at)
        .limit(1)
        .with_for_update(skip_locked=True, of=jobs)
    )
    job_id = transaction.scalar(query)
    if job_id is None:
        return None
    statement = (
        update(jobs)
        .where(_column.id == job_id)
        .values(state="running", step="starting", attempts=_column.attempts + 1, updated_at=now)
    )
    return _job(transaction.execute(statement.returning(jobs)).one())


def report(transaction: Transaction, job: Job, progress: float, step: str, now: float) -> bool:
    """Renew the claim. False: the job was deleted, or another worker has it."""
    statement = update(jobs).where(_held(job)).values(progress=progress, step=step, updated_at=now)
    return transaction.execute(statement).rowcount > 0


def finish(transaction: Transaction, job: Job, outcome: str | Failure, now: float) -> bool:
    values: dict[str, object]
    if isinstance(outcome, Failure):
        values = {"state": "failed", "step": "failed", "failure": dump(outcome)}
    else:
        values = {"state": "done", "step": "done", "progress": 1.0, "result": outcome}
    statement = update(jobs).where(_held(job)).values(updated_at=now, **values)
    return transaction.execute(statement).rowcount > 0


def remove(transaction: Transaction, job_id: str) -> None:
    transaction.execute(delete(jobs).where(_column.id == job_id))


def refit_waits(transaction: Transaction, population: str, kind: str) -> bool:
    query = select(_column.id).where(_refits(population, kind), _column.state == "queued")
    return transaction.scalar(query.limit(1)) is not None


def any_unended(transaction: Transaction, population: str) -> bool:
    query = select(_column.id).where(_column.population_id == population, _UNENDED)
    return transaction.scalar(query.limit(1)) is not None


def cancel_refits(transaction: Transaction, population: str, kind: str) -> None:
    transaction.execute(delete(jobs).where(_refits(population, kind), _UNENDED))


def remove_ended(transaction: Transaction, before: float) -> None:
    ended = _column.state.in_(["done", "failed"])
    transaction.execute(delete(jobs).where(ended, _column.updated_at < before))


def _refits(population: str, kind: str) -> ColumnElement[bool]:
    return (_column.population_id == population) & (_column.kind == kind) & _column.automatic


def _held(job: Job) -> ColumnElement[bool]:
    return (
        (_column.id == job.id) & (_column.attempts == job.attempts) & (_column.state == "running")
    )


def _claimable(now: float, automatic_too: bool) -> ColumnElement[bool]:
    expired = now - LEASE_SECONDS
    other = jobs.alias("other")
    # A population's fits of one kind run in turn, so that an older one cannot land last.
    busy = exists().where(
        other.c.population_id == _column.population_id,
        other.c.kind == _column.kind,
        other.c.state == "running",
        other.c.updated_at >= expired,
    )
    abandoned = (_column.state == "running") & (_column.updated_at < expired)
    free = ((_column.state == "queued") | abandoned) & ~busy
    return free if automatic_too else free & ~_column.automatic


def _job(row: AnyRow) -> Job:
    failure = row.failure and Failure(**orjson.loads(row.failure))
    return Job(
        id=row.id,
        kind=row.kind,
        population=row.population_id,
        automatic=row.automatic,
        request=row.request,
        state=row.state,
        progress=row.progress,
        step=row.step,
        attempts=row.attempts,
        result=row.result,
        failure=failure,
        created_at=row.created_at,
        updated_at=row.updated_at,
    )
