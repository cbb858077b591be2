"""Queueing an automatic refit when a population's records change."""

from collections.abc import Sequence

from app.store.database import Transaction
from app.store.queries import jobs, models, populations
from app.store.queries.models import Role

_ROLES: tuple[Role, ...] = ("life", "degradation")


def fit_kind(role: Role) -> str:
    """The kind of job that fits this role of model."""
    return f"{role}_fit"


def queue(
    transaction: Transaction, population: str, now: float, roles: Sequence[Role] = _ROLES
) -> None:
    """Queue a refit of each fitted model, after a life has ended. The population must be locked."""
    if not populations.get(transaction, population).auto_refit:
        return
    for role in roles:
        serving, kind = models.find(transaction, population, role), fit_kind(role)
        # One that has not started will see this life too.
        if serving and serving.request and not jobs.refit_waits(transaction, population, kind):
            jobs.add(transaction, kind, population, serving.request, now, automatic=True)


def queue_if_held(transaction: Transaction, population: str, now: float) -> None:
    """After a correction, which may have taken away the cause of a refit that waits."""
    if models.held(transaction, population):
        queue(transaction, population, now)
