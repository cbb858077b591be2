"""Asking for a population's models to be fitted to all that it knows."""

from app.fleet.jobs import submit
from app.fleet.models.training import LifeChoice as LifeChoice
from app.fleet.plant import Plant
from app.fleet.refits import fit_kind
from app.prognostics.degradation import DegradationFitRequest
from app.prognostics.life import LifeFitRequest
from app.store.database import dump
from app.store.queries.jobs import Job


def request_life_fit(plant: Plant, population: str, request: LifeFitRequest | LifeChoice) -> Job:
    return submit(plant, fit_kind("life"), population, dump(request))


def request_degradation_fit(plant: Plant, population: str, request: DegradationFitRequest) -> Job:
    return submit(plant, fit_kind("degradation"), population, dump(request))
