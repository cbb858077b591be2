"""How often the life models' 90% bounds hold, on simulated fleets with a third suspended.

Run as `python -m benchmarks.life_coverage`. It exits with 1 if any residual-life coverage lies
outside 87% to 94%.
"""

import sys
from collections.abc import Callable, Mapping

import numpy as np
from scipy.optimize import brentq

from app.errors import CannotFitError
from app.prognostics.life import (
    FAMILIES,
    LifeFitRequest,
    LifeRecords,
    fit_life_model,
    given_life_model,
)
from app.prognostics.values import Floats

FLEETS = 200
SIZES = (30, 200)
LOWEST, HIGHEST = 0.87, 0.94
SHARES_FAILED = np.array([0.0, 0.25, 0.5, 0.75])
"""Forecasts are made at the ages by which these shares of the population have failed."""

# Each fleet draws its true parameters evenly from these ranges, so no one example is favoured.
RANGES: Mapping[str, Mapping[str, tuple[float, float]]] = {
    "weibull": {"shape": (0.8, 6), "scale": (50, 200)},
    "cmbl": {
        "wearout_mean": (80, 120),
        "wearout_sd": (5, 25),
        "burn_in_fraction": (0.1, 0.25),
        "burn_in_duration": (2, 8),
        "random_fraction": (0.05, 0.4),
    },
    "cflc": {
        "wearout_mean": (80, 120),
        "wearout_sd": (5, 25),
        "random_rate": (0.001, 0.01),
        "defect_rate": (0.1, 1),
        "defect_fraction": (0.02, 0.2),
    },
}


def simulate(draw: Callable[[int], Floats], size: int, random: np.random.Generator) -> LifeRecords:
    """Each part is watched for a uniform time, whose limit suspends a third on average."""
    many = draw(2000)
    limit = brentq(lambda c: np.minimum(many, c).mean() / c - 1 / 3, many.min(), 4 * many.mean())
    lives, watched = draw(size), random.uniform(0, limit, size)
    return LifeRecords.of(np.minimum(lives, watched), lives <= watched)


def one_fleet(name: str, size: int, random: np.random.Generator) -> tuple[float, float]:
    """The true chance of a residual life within its bounds, and how often the bounds on its 10%
    point, from which the RUL follows, hold the true one."""
    family = FAMILIES[name]
    parameters = {key: float(random.uniform(*ends)) for key, ends in RANGES[name].items()}
    point, truth = family.point_of(parameters), given_life_model(name, parameters).model
    records = simulate(lambda count: family.sample(point, count, random), size, random)
    model = fit_life_model(records, LifeFitRequest(name)).model
    lives, points = [], []
    for age in truth.residual(0.0).quantiles(SHARES_FAILED).tolist():
        ends = model.residual(age).quantiles(np.array([0.05, 0.95]))
        lives.append(-np.diff(truth.residual(age).survival(ends))[0])
        bounds = model.quantile_bounds(age, 0.1, 0.9)
        points.append(bounds.lower <= truth.residual(age).quantile(0.1) <= bounds.upper)
    return float(np.mean(lives)), float(np.mean(points))


def main() -> int:
    print("| Family | Records | Fleets | Residual life | Its 10% point |\n|---|---|---|---|---|")
    held = True
    for number, name in enumerate(RANGES):
        for size in SIZES:
            random, results = np.random.default_rng([number, size]), []
            for _ in range(FLEETS):
                try:
                    results.append(one_fleet(name, size, random))
                except CannotFitError as error:
                    print(f"Not fitted: {error.message}", file=sys.stderr)
            means = np.mean(results, axis=0)
            errors = np.std(results, axis=0) / np.sqrt(len(results))
            cells = [f"{m:.1%} ± {100 * e:.1f}" for m, e in zip(means, errors, strict=True)]
            print(f"| {name} | {size} | {len(results)} | {' | '.join(cells)} |", flush=True)
            held &= bool(LOWEST <= means[0] <= HIGHEST)
    return 0 if held else 1


if __name__ == "__main__":
    sys.exit(main())
