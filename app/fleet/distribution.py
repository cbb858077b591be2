"""An asset's whole residual-life distribution, as points to draw."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.fleet.forecasts import View, forecast
from app.prognostics.decisions import Basis
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats, Note

LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


@dataclass(frozen=True, slots=True)
class Point:
    after: float
    cdf: float
    density: float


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


def distribution(view: View, count: int) -> Distribution:
    brief, residual = forecast(view), view.outlook.situation.residual
    after = _grid(residual, count, brief.age)
    cdf = np.clip(1.0 - residual.survival(after), 0.0, 1.0)
    return Distribution(
        brief.asset,
        brief.population,
        brief.unit,
        brief.age,
        brief.as_of,
        brief.basis,
        [Point(*row) for row in np.column_stack([after, cdf, residual.density(after)]).tolist()],
        dict(zip(map(str, LEVELS), residual.quantiles(np.array(LEVELS)).tolist(), strict=True)),
        brief.residual_life.mean,
        brief.residual_life.never_fails,
        view.outlook.posterior,
        brief.models,
        brief.notes,
    )


def _grid(residual: ResidualLife, count: int, age: float) -> Floats:
    """Half the points evenly by probability, so that a long tail does not hide the peak."""
    by_chance = residual.quantiles(np.linspace(0.0, 0.995, count // 2 + 1)[1:] * _reach(residual))
    by_chance = by_chance[np.isfinite(by_chance)]
    end = by_chance.max() if by_chance.size else max(age, 1.0)
    evenly = np.linspace(0.0, end, count - count // 2, endpoint=False)
    return np.unique(np.concatenate([evenly, by_chance]))


def _reach(residual: ResidualLife) -> float:
    return max(1.0 - residual.never_fails(), 1e-9)
