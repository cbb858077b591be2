"""Asking for a population's models to be fitted to all that it knows."""

from collections.abc import Mapping

import orjson

from app.errors import InvalidInputError
from app.fleet.jobs import submit
from app.fleet.models import model_versions
from app.fleet.models.training import LifeChoice as LifeChoice
from app.fleet.plant import Plant
from app.fleet.refits import fit_kind
from app.prognostics.covariates import Level, named
from app.prognostics.degradation import DegradationFitRequest
from app.prognostics.life import AcceleratedLife, LifeFitRequest, LifeModel, Prior
from app.store.database import dump
from app.store.queries import populations
from app.store.queries.jobs import Job

_HOURS = ("hours", "hour", "hrs", "hr", "h")
_SIMILAR_STRENGTH = 2.0


def prior_from(
    plant: Plant, population: str, similar: str, family: str, strength: float | None
) -> Prior:
    """The life model of a similar population, as it stands now."""
    with plant.database.read() as transaction:
        unit, other = (populations.get(transaction, x).unit for x in (population, similar))
        report = orjson.loads(model_versions.find(transaction, similar, "life").report)
    if similar == population:
        raise InvalidInputError("A population cannot be its own prior. Name a similar one.")
    if unit.casefold() != other.casefold():
        raise InvalidInputError(
            f"Population {similar!r} counts {other}, and this one counts {unit}. Name another, or "
            "give the prior's parameters in this one's unit."
        )
    if report.get("coefficients") or report.get("modes"):
        raise InvalidInputError(
            f"The life model of {similar!r} has covariates or modes, and so no one set of "
            "parameters. Give the prior's parameters, or fit that population without them."
        )
    if report["family"] != family:
        raise InvalidInputError(
            f"The life model of {similar!r} is of the {report['family']} family. Ask for that one."
        )
    return Prior(report["parameters"], strength or _SIMILAR_STRENGTH, population=similar)


def request_life_fit(plant: Plant, population: str, request: LifeFitRequest | LifeChoice) -> Job:
    prior = request.prior if isinstance(request, LifeFitRequest) else None
    if prior and prior.part and not (prior.b10 or prior.mean):
        with plant.database.read() as transaction:
            unit = populations.get(transaction, population).unit
        if unit.casefold() not in _HOURS:
            raise InvalidInputError(
                f"The general life of a {prior.part} is in hours, and this population counts "
                f"{unit}. Add b10 or mean, in {unit}."
            )
    return submit(plant, fit_kind("life"), population, dump(request))


def request_degradation_fit(plant: Plant, population: str, request: DegradationFitRequest) -> Job:
    return submit(plant, fit_kind("degradation"), population, dump(request))


def under_duty(model: LifeModel, duty: Mapping[str, Level]) -> LifeModel:
    if not (isinstance(model, AcceleratedLife) and model.design.terms):
        raise InvalidInputError(
            'The life model has no covariates. Leave duty out, or fit it with "covariates".',
            code="unknown_covariate",
        )
    clock = model.clock({})
    for name in (x for x in duty if named(dict.fromkeys(clock.signals, 1), x) is None):
        raise InvalidInputError(
            f"The life model does not depend on {name!r}. Use: {', '.join(clock.signals)}.",
            code="unknown_covariate",
        )
    return model.under(clock.service(clock.start(), 0.0, duty).duty)
