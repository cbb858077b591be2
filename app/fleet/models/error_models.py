"""A population's prediction-error model, and what a risk threshold costs under it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import orjson

from app.errors import ConflictError
from app.fleet.models import model_versions
from app.fleet.models.model_versions import Described
from app.fleet.models.serving_models import serving_models_of, threshold_cost
from app.fleet.plant import Plant
from app.prognostics.decisions import optimal_replacement
from app.prognostics.prediction_error import (
    ErrorModel,
    ThresholdRate,
    fit_error_model,
    given_error_model,
)
from app.prognostics.prediction_error.model import LARGEST_ERROR, SMALLEST_SD
from app.prognostics.values import Floats, Note
from app.store.database import Transaction, Window, dump
from app.store.queries import models as stored_models
from app.store.queries import populations, predictions
from app.store.queries.models import NewModel

_FROM_BACKTEST = Note(
    "error_from_backtest",
    "The error model describes the population's own degradation model. An outside predictor may "
    "err quite differently: for that, fit the error model to its own past predictions.",
)


@dataclass(frozen=True, slots=True)
class ErrorFitRequest:
    source: Literal["predictions", "backtest"] = "predictions"
    mean_degree: int | None = None
    sd_degree: int = 1


@dataclass(frozen=True, slots=True)
class AgeReplacement:
    """`age` None is run to failure. `saving`: the share of this rate that the optimum saves."""

    age: float | None
    cost_rate: float
    saving: float


@dataclass(frozen=True, slots=True)
class ConstantAccuracy:
    sd: float
    threshold: float
    cost_rate: float


@dataclass(frozen=True, slots=True)
class ThresholdStudy:
    population: str
    unit: str
    inspection_interval: float
    given: ThresholdRate | None
    optimum: ThresholdRate
    age_replacement: AgeReplacement
    constant_accuracy: ConstantAccuracy
    curve: list[ThresholdRate]
    models: dict[str, int]
    notes: tuple[Note, ...]


def give(plant: Plant, population: str, mean: Sequence[float], sd: Sequence[float]) -> Described:
    given = given_error_model(mean, sd)
    return model_versions.give(plant, population, "error", given.report, given.model.pack())


def fit(plant: Plant, population: str, request: ErrorFitRequest) -> Described:
    """Never repeated unasked: once a threshold is acted on, only the surprises end in failure."""
    names = None
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        if request.source == "backtest":
            ages, predicted, actual = _held_out(transaction, population)
        else:
            rows = predictions.past(transaction, population, Window()).items
            table = np.array([(x.age, x.predicted_age, x.actual_age) for x in rows], dtype=float)
            ages, predicted, actual = table.reshape(-1, 3).T
            names = [row.component or row.asset for row in rows]
    found = fit_error_model(ages, predicted, actual, names, request.mean_degree, request.sd_degree)
    report = found.report
    if request.source == "backtest":
        report = replace(report, notes=(*report.notes, _FROM_BACKTEST))
    new = NewModel("fit", dump(request), report, found.model.pack())
    with plant.database.write() as transaction:
        return Described(
            model_versions.install(transaction, population, "error", new, plant.clock())
        )


def study(
    plant: Plant,
    population_id: str,
    threshold: float | None = None,
    interval: float | None = None,
    constant_sd: float | None = None,
) -> ThresholdStudy:
    """What is not given comes from the policy."""
    with plant.database.read() as transaction:
        population = populations.get(transaction, population_id)
        serving = serving_models_of(transaction, population_id)
    policy, life, error = population.policy, serving.any_life, serving.error
    policy = replace(policy, inspection_interval=interval or policy.inspection_interval)
    cost = threshold_cost(population_id, policy, life, error)
    # threshold_cost has refused to go on without these.
    assert life and error and policy.replacement_costs and policy.inspection_interval  # noqa: PT018
    curve = cost.curve()
    optimum = cost.optimum(curve)
    threshold = threshold or policy.risk_threshold
    by_age = optimal_replacement(life.residual(0.0), *policy.replacement_costs)
    saving = 1 - optimum.cost_rate / by_age.cost_rate if by_age.cost_rate else 0.0
    sd = constant_sd or float(np.clip(error.average_sd(), SMALLEST_SD, LARGEST_ERROR))
    constant = threshold_cost(population_id, policy, life, ErrorModel((0.0,), (sd,))).optimum()
    notes = [_independent(population_id), *serving.error_notes]
    if saving <= 0:
        message = (
            "No threshold is cheaper than going by age alone, with this accuracy and interval."
        )
        notes.append(Note("no_saving", message))
    return ThresholdStudy(
        population=population_id,
        unit=population.unit,
        inspection_interval=policy.inspection_interval,
        given=cost.at(threshold) if threshold else None,
        optimum=optimum,
        age_replacement=AgeReplacement(by_age.after, by_age.cost_rate, saving),
        constant_accuracy=ConstantAccuracy(sd, constant.threshold, constant.cost_rate),
        curve=curve,
        models=serving.versions,
        notes=tuple(notes),
    )


def _held_out(transaction: Transaction, population: str) -> tuple[Floats, Floats, Floats]:
    stored = stored_models.find(transaction, population, "degradation")
    found = orjson.loads(stored.report).get("predictions") if stored else None
    if not found:
        raise ConflictError(
            f"Population {population!r} has no backtest with held-out predictions. Fit a model to "
            f"its histories with POST /populations/{population}/degradation-model/fit.",
            code="no_backtest",
        )
    # An unbounded median was stored as null. It comes back as NaN, which the fit leaves out.
    ages, predicted, actual = (np.array(found[x], float) for x in ("age", "predicted", "actual"))
    return ages, predicted, actual


def _independent(population: str) -> Note:
    return Note(
        "independent_errors",
        "These rates take the errors at successive inspections to be independent. Real ones "
        "persist, so more parts may fail than is shown. Check the rule on your own histories with "
        f"POST /populations/{population}/policy-replay.",
    )
