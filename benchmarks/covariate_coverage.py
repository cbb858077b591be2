"""How often the 90% bounds of a life with covariates hold, on simulated records.

    python -m benchmarks.covariate_coverage [TRIALS]

Each trial fits fresh records, of which about a third are suspensions, and forecasts new parts.
"""

import sys
from collections.abc import Callable

import numpy as np

from app.prognostics.covariates import Covariates, Varying
from app.prognostics.life import AcceleratedLife, AcceleratedReport, LifeFitRequest, LifeRecords
from app.prognostics.life.fitting import fit_life_model
from app.prognostics.values import Floats

POWER, ENERGY, SIGMA, STEP = -2.0, 0.5, 0.4, 40.0
AGES: Floats = np.arange(1_500, dtype=np.float64) * STEP
PARTS_FORECAST = 10
Part = tuple[float, float, Floats]
"""A life, its temperature, and its load at each of the AGES."""


def part(random: np.random.Generator, family: str, *, varies: bool) -> Part:
    """A load that varies has a level of its own, and wanders about that."""
    celsius, loads = random.uniform(40, 80), np.full(AGES.size, random.uniform(0.6, 1.5))
    if varies:
        shocks = np.convolve(random.normal(size=AGES.size + 4), np.ones(5), "valid")
        loads *= np.exp(0.25 * shocks / np.sqrt(5))
    error = np.log(random.exponential()) if family == "weibull" else random.normal()
    heat = ENERGY * 11605 * (1 / (celsius + 273.15) - 1 / 333.15)
    worn = np.append(0.0, np.cumsum(STEP * loads**-POWER)[:-1])
    return float(np.interp(1_500 * np.exp(heat + SIGMA * error), worn, AGES)), celsius, loads


def conditions(of: Part, until: float, *, varies: bool) -> Covariates:
    _, celsius, loads = of
    seen = until >= AGES
    return {"celsius": celsius, "load": Varying(AGES[seen], loads[seen]) if varies else loads[0]}


def trial(seed: int, family: str, size: int, *, varies: bool) -> list[float]:
    """The shares that held: of the coefficients, of new parts, and of parts that have run."""
    random = np.random.default_rng([seed, size])
    parts = [part(random, family, varies=varies) for _ in range(size)]
    lives, watched = np.array([life for life, _, _ in parts]), random.uniform(500, 5_000, size)
    ages = np.minimum(lives, watched)
    rows = [conditions(x, age, varies=varies) for x, age in zip(parts, ages, strict=True)]
    request = LifeFitRequest(family, covariates={"celsius": "arrhenius", "load": "log"})
    fit = fit_life_model(LifeRecords.of(ages, lives <= watched, covariates=rows), request)
    model, report = fit.model, fit.report
    assert isinstance(model, AcceleratedLife)
    assert isinstance(report, AcceleratedReport)
    found = (b for effect in report.effects for b in effect.coefficients.values())
    held = [b.lower <= true <= b.upper for b, true in zip(found, (ENERGY, POWER), strict=True)]

    def share(age_of: Callable[[], float]) -> float:
        results: list[bool] = []
        while len(results) < PARTS_FORECAST:
            (life, celsius, loads), age = part(random, family, varies=varies), age_of()
            if life > age:
                clock = model.clock({"celsius": celsius})
                state = clock.start()
                for at, load in zip(AGES[age >= AGES].tolist(), loads.tolist(), strict=False):
                    state = clock.update(state, at, {"load": load})
                left = model.prospect(clock.service(state, age)).residual
                results.append(0.05 <= left.failure_probability(life - age) <= 0.95)
        return float(np.mean(results))

    return [float(np.mean(held)), share(lambda: 0.0), share(lambda: random.uniform(300, 1_500))]


def main(trials: str = "400") -> None:
    print("| Family | Records | Load | Coefficients | New part | Running part |")
    for family, varies in (("weibull", False), ("lognormal", False), ("weibull", True)):
        for size in (30, 200):
            found = [trial(seed, family, size, varies=varies) for seed in range(int(trials))]
            cells = " | ".join(f"{share:.1%}" for share in np.mean(found, axis=0))
            print(
                f"| {family} | {size} | {'varies' if varies else 'steady'} | {cells} |", flush=True
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
