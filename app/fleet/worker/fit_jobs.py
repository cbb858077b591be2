"""Running a fit as a job, and holding its model back if it would change the advice drastically."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import orjson

from app.fleet import refits
from app.fleet.alerts import events
from app.fleet.jobs import Commit, JobHandler
from app.fleet.models import model_versions, training
from app.fleet.models.rungs import GENERAL
from app.fleet.models.serving_models import serving_models_of
from app.fleet.models.training import Trained
from app.fleet.plant import Plant
from app.fleet.refits import fit_kind
from app.fleet.review import held_refits
from app.fleet.review.impact import Impact, impact_of
from app.prognostics.values import Note, Progress
from app.store.database import Transaction, dump
from app.store.queries import assets, counts, populations
from app.store.queries import models as stored_models
from app.store.queries.events import Facts, NewEvent
from app.store.queries.jobs import Failure, Job
from app.store.queries.models import NewModel, Role, StoredModel

_FITS: Mapping[Role, Callable[[Plant, str, str, Progress, bool], Trained]] = {
    "life": training.fit_life,
    "degradation": training.fit_degradation,
}


def _run(role: Role, plant: Plant, job: Job, progress: Progress) -> Commit:
    population, request = str(job.population), job.request
    with plant.database.read() as transaction:
        size = counts.records_size(transaction, population)
        before = stored_models.find(transaction, population, role)
    if job.automatic and before and before.request:
        request = before.request  # the user may have fitted it in another way since this was queued
    fit = _FITS[role](plant, population, request, progress, job.automatic)
    notes, hold = fit.notes, None
    with plant.database.read() as transaction:
        unit = populations.get(transaction, population).unit
        serving = stored_models.find(transaction, population, role)
        impact = impact_of(transaction, population, fit.model)
        rung = serving_models_of(transaction, population).rungs.get(role)
        # General knowledge is meant to be overruled, so only a cleared alarm holds that up.
        overrules = rung and rung.name in GENERAL and impact and not impact.alarms_cleared
        if impact and serving and job.automatic and impact.drastic and not overrules:
            hold = held_refits.hold_for(transaction, serving, fit.lives, impact, unit)
        elif impact and serving and (impact.drastic or impact.alarms_raised):
            notes = (*notes, Note("advice_changed", f"With this fit: {impact.told(unit)}"))
    report = {**fit.report, "notes": notes, "impact": impact, "hold": hold, "records_size": size}
    source: stored_models.Source = "refit" if job.automatic else "fit"
    new = NewModel(source, request, report, fit.model.pack(), held=hold is not None)
    refills = role == "degradation" and bool(fit.report["filled_lives"] or _filled_in(before))
    return _Fitted(population, role, new, hold, impact, refills).commit


@dataclass(frozen=True, slots=True)
class _Fitted:
    """`refills`: the life model is to be fitted again, with the lives that this one fills in."""

    population: str
    role: Role
    new: NewModel
    hold: held_refits.Hold | None
    impact: Impact | None
    refills: bool

    def commit(self, transaction: Transaction, now: float) -> str:
        stored = model_versions.install(transaction, self.population, self.role, self.new, now)
        if self.hold and self.impact:
            held_refits.announce(transaction, stored, self.hold, self.impact)
        elif self.refills:
            refits.queue(transaction, self.population, now, ["life"])
        return dump({"role": self.role, "version": stored.key.version})


def _filled_in(stored: StoredModel | None) -> bool:
    return bool(stored and orjson.loads(stored.report).get("filled_lives"))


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
