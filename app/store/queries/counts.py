"""Counts of what the database holds."""

from typing import get_args

from sqlalchemy import case, func, select

from app.store.database import Transaction
from app.store.queries.jobs import JobState
from app.store.queries.summaries import RANKS
from app.store.tables import (
    assets,
    components,
    deliveries,
    history_samples,
    jobs,
    readings,
    summaries,
)


def assets_by_status(transaction: Transaction) -> dict[str, int]:
    """Every status, also those that no asset has."""
    query = select(summaries.c.rank, func.count()).group_by(summaries.c.rank)
    found = {row[0]: row[1] for row in transaction.execute(query)}
    return {status: found.get(rank, 0) for status, rank in RANKS.items()}


def jobs_by_state(transaction: Transaction) -> dict[str, int]:
    """Every state, also those that no job is in."""
    query = select(jobs.c.state, func.count()).group_by(jobs.c.state)
    found = {row[0]: row[1] for row in transaction.execute(query)}
    return {state: found.get(state, 0) for state in get_args(JobState)}


def summaries_due(transaction: Transaction, now: float) -> int:
    query = select(func.count()).select_from(assets).where(assets.c.summary_due <= now)
    return transaction.scalar(query) or 0


def deliveries_due(transaction: Transaction, now: float) -> int:
    return transaction.scalar(select(func.count()).where(deliveries.c.next_attempt_at <= now)) or 0


def has_samples(transaction: Transaction, population: str, count: int) -> bool:
    """Whether the population's assets have sent this many samples between them."""
    own = (assets.c.population_id == population, readings.c.signals.is_not(None))
    query = select(readings.c.serial).join_from(readings, assets).where(*own)
    return transaction.scalar(query.offset(count - 1).limit(1)) is not None


def records_size(transaction: Transaction, population: str) -> tuple[float, float, float]:
    """The usage that assets have gained under watch, that of ended lives, and imported samples."""
    asset, part = assets.c, components.c
    gained = case((asset.life == 0, asset.age - asset.registered_age), else_=asset.age)
    queries = (
        select(func.sum(gained)).where(asset.population_id == population),
        select(func.sum(part.age * part["count"])).where(part.population_id == population),
        select(func.count()).where(history_samples.c.population_id == population),
    )
    running, ended, samples = (max(float(transaction.scalar(x) or 0), 0.0) for x in queries)
    return running, ended, samples
