"""Fitting a population's models to all that it knows."""

from pydantic import TypeAdapter

from app.fleet import evidence, models
from app.fleet.jobs import Commit, Task, submit
from app.fleet.plant import Plant
from app.prognostics.degradation import DegradationFitRequest, fit_degradation_model
from app.prognostics.life import LifeFitRequest, fit_life_model
from app.prognostics.values import Packed, Progress
from app.store.database import Transaction, dump
from app.store.jobs import Job
from app.store.models import NewModel, Role

_LIFE_REQUEST = TypeAdapter(LifeFitRequest)
_DEGRADATION_REQUEST = TypeAdapter(DegradationFitRequest)


def request_life_fit(plant: Plant, population: str, request: LifeFitRequest) -> Job:
    return submit(plant, "life_fit", population, dump(request))


def request_degradation_fit(plant: Plant, population: str, request: DegradationFitRequest) -> Job:
    return submit(plant, "degradation_fit", population, dump(request))


def _fit_life(plant: Plant, job: Job, progress: Progress) -> Commit:
    with plant.database.read() as transaction:
        records = evidence.life_records(transaction, str(job.population))
    fit = fit_life_model(records, _LIFE_REQUEST.validate_json(job.request), progress)
    return _installing(plant, job, "life", fit.report, fit.model.pack())


def _fit_degradation(plant: Plant, job: Job, progress: Progress) -> Commit:
    with plant.database.read() as transaction:
        histories = evidence.signal_histories(transaction, str(job.population))
    fit = fit_degradation_model(
        histories, _DEGRADATION_REQUEST.validate_json(job.request), progress
    )
    return _installing(plant, job, "degradation", fit.report, fit.model.pack())


def _installing(plant: Plant, job: Job, role: Role, report: object, packed: Packed) -> Commit:
    def commit(transaction: Transaction) -> str:
        new = NewModel("refit" if job.automatic else "fit", job.request, report, packed)
        stored = models.install(transaction, str(job.population), role, new, plant.clock())
        return dump({"role": role, "version": stored.key.version})

    return commit


TASKS: dict[str, Task] = {"life_fit": _fit_life, "degradation_fit": _fit_degradation}
