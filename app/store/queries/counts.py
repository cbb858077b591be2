"""Counts of what the database holds."""

from typing import get_args

from sqlalchemy import func, select

from app.store.database import Transaction
from app.store.queries.jobs import JobState
from app.store.queries.summaries import RANKS
from app.store.tables import assets, jobs, summaries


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
