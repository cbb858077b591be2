"""Fitting a population's models to all that it knows, when asked and when a life ends."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from pydantic import TypeAdapter

from app.fleet import events, evidence, models
from app.fleet.jobs import Commit, Task, submit
from app.fleet.plant import Plant
from app.prognostics.degradation import DegradationFitRequest, fit_degradation_model
from app.prognostics.life import (
    LifeFitRequest,
    assess_life_model,
    choose_life_model,
)
from app.prognostics.values import Packed, Progress
from app.store import assets, jobs, populations
from app.store import models as stored_models
from app.store.database import Transaction, dump, fields_of
from app.store.events import Facts, NewEvent
from app.store.jobs import Failure, Job
from app.store.models import NewModel, Role


@dataclass(frozen=True, slots=True)
class LifeChoice:
    """A request to compare the families and take the best."""

    confidence: float = 0.9
    family: str = "auto"


_LIFE_REQUEST = TypeAdapter(LifeFitRequest)
_LIFE_CHOICE = TypeAdapter(LifeChoice)
_DEGRADATION_REQUEST = TypeAdapter(DegradationFitRequest)


def request_life_fit(plant: Plant, population: str, request: LifeFitRequest | LifeChoice) -> Job:
    return submit(plant, models.fit_kind("life"), population, dump(request))


def request_degradation_fit(plant: Plant, population: str, request: DegradationFitRequest) -> Job:
    return submit(plant, models.fit_kind("degradation"), population, dump(request))


def learn(transaction: Transaction, population: str, now: float) -> None:
    """Queue a refit of each fitted model, after a life has ended. The population must be locked."""
    if not populations.get(transaction, population).auto_refit:
        return
    for role in _FITS:
        serving = stored_models.find(transaction, population, role)
        kind = models.fit_kind(role)
        # One that has not started will see this life too.
        if serving and serving.request and not jobs.refit_waits(transaction, population, kind):
            jobs.add(transaction, kind, population, serving.request, now, automatic=True)


def _fit_life(
    plant: Plant, population: str, request: str, progress: Progress
) -> tuple[object, Packed]:
    with plant.database.read() as transaction:
        records = evidence.life_records(transaction, population)
    choice = _LIFE_CHOICE.validate_json(request)
    if choice.family == "auto":
        fit = choose_life_model(records, choice.confidence, progress)
    else:
        fit = assess_life_model(records, _LIFE_REQUEST.validate_json(request), progress)
    checks = {"goodness": fit.goodness, "comparison": fit.comparison}
    return fields_of(fit.report) | checks, fit.model.pack()


def _fit_degradation(
    plant: Plant, population: str, request: str, progress: Progress
) -> tuple[object, Packed]:
    with plant.database.read() as transaction:
        histories = evidence.signal_histories(transaction, population)
    fit = fit_degradation_model(histories, _DEGRADATION_REQUEST.validate_json(request), progress)
    checks = {"backtest": fit.card, "predictions": fit.predictions}
    return fields_of(fit.report) | checks, fit.model.pack()


_FITS: Mapping[Role, Callable[[Plant, str, str, Progress], tuple[object, Packed]]] = {
    "life": _fit_life,
    "degradation": _fit_degradation,
}


def _run(role: Role, plant: Plant, job: Job, progress: Progress) -> Commit:
    population, request = str(job.population), job.request
    if job.automatic:
        # The user may have fitted it in another way since this was queued.
        request = models.describe(plant, population, role).stored.request or request
    report, packed = _FITS[role](plant, population, request, progress)

    def commit(transaction: Transaction) -> str:
        new = NewModel("refit" if job.automatic else "fit", request, report, packed)
        stored = models.install(transaction, population, role, new, plant.clock())
        return dump({"role": role, "version": stored.key.version})

    return commit


def _failed(role: Role, transaction: Transaction, job: Job, failure: Failure) -> None:
    if job.automatic:
        population = populations.get(transaction, str(job.population), lock=True)
        failures = {**population.refit_failures, role: failure.message}
        populations.save(transaction, replace(population, refit_failures=failures))
        assets.outdate(transaction, population.id)
        message = (
            f"The {role} model of {population.id} could not be refitted, so the last one still "
            f"serves. {failure.message}"
        )
        facts: Facts = {"role": role, "job": job.id, "code": failure.code}
        event = NewEvent("refit_failed", job.updated_at, None, population.id, message, facts)
        events.announce(transaction, [event])


TASKS = {models.fit_kind(role): Task(partial(_run, role), partial(_failed, role)) for role in _FITS}
