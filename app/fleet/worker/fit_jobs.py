"""Running a fit as a job, and holding its model back if it would change the advice drastically."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from app.fleet.alerts import events
from app.fleet.jobs import Commit, JobHandler
from app.fleet.models import model_versions, training
from app.fleet.models.training import Trained
from app.fleet.plant import Plant
from app.fleet.refits import fit_kind
from app.fleet.review import held_refits
from app.fleet.review.impact import impact_of
from app.prognostics.values import Note, Progress
from app.store.database import Transaction, dump
from app.store.queries import assets, populations
from app.store.queries import models as stored_models
from app.store.queries.events import Facts, NewEvent
from app.store.queries.jobs import Failure, Job
from app.store.queries.models import NewModel, Role

_FITS: Mapping[Role, Callable[[Plant, str, str, Progress, bool], Trained]] = {
    "life": training.fit_life,
    "degradation": training.fit_degradation,
}


def _run(role: Role, plant: Plant, job: Job, progress: Progress) -> Commit:
    population, request = str(job.population), job.request
    if job.automatic:
        # The user may have fitted it in another way since this was queued.
        request = model_versions.describe(plant, population, role).stored.request or request
    fit = _FITS[role](plant, population, request, progress, job.automatic)
    notes, hold = fit.notes, None
    with plant.database.read() as transaction:
        unit = populations.get(transaction, population).unit
        serving = stored_models.find(transaction, population, role)
        impact = impact_of(transaction, population, fit.model)
        if impact and serving and job.automatic and impact.drastic:
            hold = held_refits.hold_for(transaction, serving, fit.lives, impact, unit)
        elif impact and serving and (impact.drastic or impact.alarms_raised):
            notes = (*notes, Note("advice_changed", f"With this fit: {impact.told(unit)}"))
    report = {**fit.report, "notes": notes, "impact": impact, "hold": hold}
    source: stored_models.Source = "refit" if job.automatic else "fit"
    new = NewModel(source, request, report, fit.model.pack(), held=hold is not None)

    def commit(transaction: Transaction) -> str:
        stored = model_versions.install(transaction, population, role, new, plant.clock())
        if hold and impact:
            held_refits.announce(transaction, stored, hold, impact)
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


TASKS = {fit_kind(role): JobHandler(partial(_run, role), partial(_failed, role)) for role in _FITS}
