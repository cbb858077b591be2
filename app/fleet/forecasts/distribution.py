"""An asset's whole residual-life distribution, as points to draw."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.fleet.forecasts.forecasts import View, forecast
from app.prognostics.decisions import Basis, cost_rate_curve
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats, Note

LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
CURVE_POINTS = 60


@dataclass(frozen=True, slots=True)
class Point:
    after: float
    cdf: float
    density: float


@dataclass(frozen=True, slots=True)
class FanPoint:
    age: float
    lower: float
    median: float
    upper: float


@dataclass(frozen=True, slots=True)
class CostPoint:
    at_age: float
    cost_rate: float


@dataclass(frozen=True, slots=True)
class Distribution:
    asset: str
    population: str
    unit: str
    age: float
    as_of: float
    basis: Basis
    points: list[Point]
    quantiles: Mapping[str, float]
    mean: float
    never_fails: float
    posterior: Mapping[str, float]
    models: Mapping[str, int]
    notes: tuple[Note, ...]
    fan: list[FanPoint]
    cost_curve: list[CostPoint]


def distribution(view: View, count: int) -> Distribution:
    brief, residual = forecast(view), view.basis.situation.residual
    after = _grid(residual, count, brief.age)
    cdf = np.clip(1.0 - residual.survival(after), 0.0, 1.0)
    return Distribution(
        asset=brief.asset,
        population=brief.population,
        unit=brief.unit,
        age=brief.age,
        as_of=brief.as_of,
        basis=view.basis.situation.basis,
        points=[
            Point(*row) for row in np.column_stack([after, cdf, residual.density(after)]).tolist()
        ],
        quantiles=dict(
            zip(map(str, LEVELS), residual.quantiles(np.array(LEVELS)).tolist(), strict=True)
        ),
        mean=brief.residual_life.mean,
        never_fails=brief.residual_life.never_fails,
        posterior=view.basis.posterior,
        models=brief.models,
        notes=brief.notes,
        fan=_fan(view, min(brief.residual_life.upper, float(after[-1]))),
        cost_curve=_cost_curve(view),
    )


def _fan(view: View, reach: float) -> list[FanPoint]:
    model, moment = view.serving.degradation, view.basis.moment
    if model is None or moment is None or reach <= 0:
        return []
    ages = np.linspace(moment.age, view.asset.age + reach, CURVE_POINTS, dtype=np.float64)
    fan = model.fan(moment.state(), ages, 0.9)
    return [] if fan is None else [FanPoint(*row) for row in np.column_stack([ages, *fan]).tolist()]


def _cost_curve(view: View) -> list[CostPoint]:
    """From age alone it is a new part's curve, as in the cost_rate rule."""
    situation, costs = view.basis.situation, view.serving.population.policy.replacement_costs
    life, age, start = situation.residual, situation.age, situation.age
    if situation.basis == "life" and situation.new_part is not None:
        life, age, start = situation.new_part, 0.0, situation.age - situation.worn_age
    end = life.quantile(0.9 * _reach(life))
    if costs is None or not 0 < end < 1e150:
        return []
    times = np.linspace(0.0 if age else end / 12, end, CURVE_POINTS, dtype=np.float64)
    rates = cost_rate_curve(life, times, *costs, age)
    return [CostPoint(*row) for row in np.column_stack([start + times, rates]).tolist()]


def _grid(residual: ResidualLife, count: int, age: float) -> Floats:
    """Half the points evenly by probability, so that a long tail does not hide the peak."""
    by_chance = residual.quantiles(np.linspace(0.0, 0.995, count // 2 + 1)[1:] * _reach(residual))
    by_chance = by_chance[np.isfinite(by_chance)]
    end = by_chance.max() if by_chance.size else max(age, 1.0)
    evenly = np.linspace(0.0, end, count - count // 2, endpoint=False)
    return np.unique(np.concatenate([evenly, by_chance]))


def _reach(residual: ResidualLife) -> float:
    return max(1.0 - residual.never_fails(), 1e-9)
