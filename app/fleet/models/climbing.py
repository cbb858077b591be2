"""Refitting, unasked, the models that rest on general knowledge, as the plant's records grow.

A life that ends queues a refit at once. This covers the long wait before the first one.
"""

import orjson

from app.fleet.models.rungs import GENERAL
from app.fleet.models.serving_models import serving_models_of
from app.fleet.plant import Plant
from app.fleet.refits import fit_kind
from app.prognostics.degradation import DegradationFitRequest
from app.prognostics.degradation.baseline import LEARNING_SAMPLES
from app.store.database import Transaction, Window, dump
from app.store.queries import counts, jobs, models, populations
from app.store.queries.models import Role
from app.store.queries.populations import Population

GROWTH = 1.5
SETTLING_SECONDS = 60.0
_FIRST_REQUEST = dump(DegradationFitRequest("auto"))


def queue_due(plant: Plant) -> bool:
    """Queue the refits that are due. It returns False, as there is no more to do at once."""
    with plant.database.read() as transaction:
        every = populations.page(transaction, Window()).items
        due = [x.id for x in every if _due(transaction, x, plant.clock())]
    for name in due:
        with plant.database.write() as transaction:
            population = populations.get(transaction, name, lock=True)
            for role, request in _due(transaction, population, plant.clock()).items():
                jobs.add(transaction, fit_kind(role), name, request, plant.clock(), automatic=True)
    if due:
        plant.wake_worker()
    return False


def _due(transaction: Transaction, population: Population, now: float) -> dict[Role, str]:
    name = population.id
    if (
        not population.auto_refit
        or population.refit_failures
        or jobs.any_unended(transaction, name)
    ):
        return {}
    if not models.any_stored(transaction, name):
        reporting = counts.has_samples(transaction, name, LEARNING_SAMPLES)
        return {"degradation": _FIRST_REQUEST} if reporting else {}
    serving, due = serving_models_of(transaction, name), {}
    for role in (x for x, rung in serving.rungs.items() if rung.name in GENERAL):
        stored = models.find(transaction, name, role)
        if serving.held or not stored or not stored.request:
            continue
        then = orjson.loads(stored.report).get("records_size")
        if then and now - stored.created_at >= SETTLING_SECONDS:
            sizes = zip(then, counts.records_size(transaction, name), strict=True)
            if any(size > GROWTH * before for before, size in sizes):
                due[role] = stored.request
    return due
