"""Bechhoefer's study: fit a Weibull to a few failures, and replace the next part at HI 1."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.decisions import Policy, Situation, advise
from app.prognostics.life import (
    LifeFitRequest,
    LifeModel,
    LifeRecords,
    estimate_weibull,
    fit_life_model,
    given_life_model,
)
from app.prognostics.simulation.sampling import CONFIDENCE, mean_of, records_of
from app.prognostics.values import Estimate, Floats, Note, Progress

Forecast: TypeAlias = Literal["best_fit", "predictive"]

_SHAPE_STEP = 0.005
"""Fitted shapes within half a percent of each other share one solution of HI = 1."""


@dataclass(frozen=True, slots=True)
class HealthIndexStudy:
    """Replacing early costs part_value·((1 + interest_rate)^(the life given up) - 1)."""

    shape: float
    mean_life: float
    failure_cost: float
    part_value: float
    interest_rate: float
    failures: int = 5
    trials: int = 20_000
    safety_factor: float = 1.2
    forecasts: tuple[Forecast, ...] = ("best_fit", "predictive")
    seed: int = 0
    kind: Literal["health_index"] = "health_index"

    def __post_init__(self) -> None:
        if self.mean_life * math.log1p(self.interest_rate) > math.log(20):
            raise InvalidInputError(
                "The interest would multiply the part's value more than 20 times in a mean life. "
                "Give interest_rate as a fraction, for the unit that mean_life is in."
            )


@dataclass(frozen=True, slots=True)
class ForecastOutcome:
    """`early_cost` is the mean among parts replaced in time; None if there are none."""

    forecast: Forecast
    fits: int
    failing_first: Estimate
    life_used: Estimate
    cost_per_part: Estimate
    early_cost: float | None


@dataclass(frozen=True, slots=True)
class HealthIndexResult:
    seed: int
    trials: int
    forecasts: tuple[ForecastOutcome, ...]
    notes: tuple[Note, ...]
    confidence: float = CONFIDENCE
    kind: Literal["health_index"] = "health_index"


def _due_age(model: LifeModel, policy: Policy) -> float:
    new = model.residual(0.0)
    age = advise(Situation(0.0, "life", new, new), policy).replacement.at_age
    return math.inf if age is None else age


@lru_cache(maxsize=4096)
def _due_age_at_unit_scale(shape_steps: int, policy: Policy) -> float:
    parameters = {"shape": math.exp(shape_steps * _SHAPE_STEP), "scale": 1.0}
    return _due_age(given_life_model("weibull", parameters).model, policy)


def _by_best_fit(records: LifeRecords, policy: Policy) -> float:
    fit = estimate_weibull(records)
    steps = round(math.log(min(fit.shape, 1000.0)) / _SHAPE_STEP)
    return fit.scale * _due_age_at_unit_scale(steps, policy)


def _by_predictive(records: LifeRecords, policy: Policy) -> float:
    return _due_age(fit_life_model(records, LifeFitRequest()).model, policy)


@dataclass(frozen=True, slots=True)
class _Method:
    due_age: Callable[[LifeRecords, Policy], float]
    most_fits: int


_METHODS: Mapping[Forecast, _Method] = {
    "best_fit": _Method(_by_best_fit, 200_000),
    "predictive": _Method(_by_predictive, 400),
}


def run_health_index_study(study: HealthIndexStudy, progress: Progress) -> HealthIndexResult:
    scale = study.mean_life / math.gamma(1 + 1 / study.shape)
    lives = scale * np.random.default_rng([study.seed, 0]).weibull(study.shape, study.trials)
    policy = Policy(rule="health_index", safety_factor=study.safety_factor)
    outcomes, notes = [], []
    for done, forecast in enumerate(study.forecasts):
        method, random = _METHODS[forecast], np.random.default_rng([study.seed, 1])
        due = np.empty(min(study.trials, method.most_fits))
        for index in range(due.size):
            progress((done + index / due.size) / len(study.forecasts), f"Fitting: {forecast}")
            records = records_of(scale * random.weibull(study.shape, study.failures))
            due[index] = method.due_age(records, policy)
        outcomes.append(_outcome(study, forecast, lives, due))
        if due.size < study.trials:
            message = (
                f"The {study.trials:,} trials of the {forecast} forecast share {due.size:,} fits, "
                "which are slow to make. The intervals allow for that."
            )
            notes.append(Note("fits_shared", message))
    return HealthIndexResult(study.seed, study.trials, tuple(outcomes), tuple(notes))


def _outcome(
    study: HealthIndexStudy, forecast: Forecast, lives: Floats, due: Floats
) -> ForecastOutcome:
    fit = np.arange(lives.size) % due.size
    failed = lives <= due[fit]
    given_up = np.maximum(lives - due[fit], 0.0)
    interest = study.part_value * np.expm1(given_up * math.log1p(study.interest_rate))
    costs = np.where(failed, study.failure_cost, interest)

    def by_fit(values: Floats) -> Floats:
        """Trials that share a fit are not independent, but the fits' means are."""
        return np.bincount(fit, values) / np.bincount(fit)

    return ForecastOutcome(
        forecast,
        fits=due.size,
        failing_first=mean_of(by_fit(failed.astype(float)), highest=1.0),
        life_used=mean_of(by_fit(lives - given_up)),
        cost_per_part=mean_of(by_fit(costs)),
        early_cost=None if failed.all() else float(costs[~failed].mean()),
    )
