"""Fitting a population's models to all that it knows, when asked and when a life ends."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from app.fleet import events, holding, models, training
from app.fleet.impact import impact_of
from app.fleet.jobs import Commit, Task, submit
from app.fleet.plant import Plant
from app.fleet.training import LifeChoice as LifeChoice
from app.fleet.training import Trained
from app.prognostics.degradation import DegradationFitRequest
from app.prognostics.life import LifeFitRequest
from app.prognostics.values import Note, Progress
from app.store import assets, jobs, populations
from app.store import models as stored_models
from app.store.database import Transaction, dump
from app.store.events import Facts, NewEvent
from app.store.jobs import Failure, Job
from app.store.models import NewModel, Role

_FITS: Mapping[Role, Callable[[Plant, str, str, Progress, bool], Trained]] = {
    "life": training.fit_life,
    "degradation": training.fit_degradation,
}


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


def learn_if_held(transaction: Transaction, population: str, now: float) -> None:
    """After a correction, which may have taken away the cause of a refit that waits."""
    if stored_models.held(transaction, population):
        learn(transaction, population, now)


def _run(role: Role, plant: Plant, job: Job, progress: Progress) -> Commit:
    population, request = str(job.population), job.request
    if job.automatic:
        # The user may have fitted it in another way since this was queued.
        request = models.describe(plant, population, role).stored.request or request
    fit = _FITS[role](plant, population, request, progress, job.automatic)
    notes, hold = fit.notes, None
    with plant.database.read() as transaction:
        unit = populations.get(transaction, population).unit
        serving = stored_models.find(transaction, population, role)
        impact = impact_of(transaction, population, fit.model)
        if impact and serving and job.automatic and impact.drastic:
            hold = holding.hold_for(transaction, serving, fit.lives, impact, unit)
        elif impact and serving and (impact.drastic or impact.alarms_raised):
            notes = (*notes, Note("advice_changed", f"With this fit: {impact.told(unit)}"))
    report = {**fit.report, "notes": notes, "impact": impact, "hold": hold}
    source: stored_models.Source = "refit" if job.automatic else "fit"
    new = NewModel(source, request, report, fit.model.pack(), held=hold is not None)

    def commit(transaction: Transaction) -> str:
        stored = models.install(transaction, population, role, new, plant.clock())
        if hold and impact:
            holding.announce(transaction, stored, hold, impact)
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
