"""What it earns to give a model one sample a span, on simulated lives of 20,000 samples."""

import numpy as np
from scipy.signal import lfilter

from app.prognostics.degradation import History
from app.prognostics.degradation.base import Assessment
from app.prognostics.degradation.fitting import fit_degradation_model
from app.prognostics.degradation.spans import Grid, SignalRow, thinned
from app.prognostics.degradation.specification import DegradationFitRequest
from app.prognostics.degradation.tracking import Track, follow, state_of

SAMPLES, HOURS, FLEETS, TAUGHT, TESTED = 20_000, 2_400.0, 12, 14, 8


def _life(random: np.random.Generator, lingering: float) -> list[SignalRow]:
    ages = np.arange(1, int(SAMPLES * random.lognormal(0, 0.2))) * HOURS / SAMPLES
    wear = np.exp(2 * ages / ages[-1] + random.normal(0, 5e-4, len(ages)).cumsum())
    shocks = random.normal(0, 0.046 * np.sqrt(1 - lingering**2), (2, len(ages)))
    noise = lfilter([1.0], [1.0, -lingering], shocks)
    heat = 55 + 2 * wear + 3 * np.sin(2 * np.pi * ages / 24) + 20 * noise[1]
    table = np.column_stack([ages, wear * (1 + noise[0]), heat])
    return [(age, {"vibration": x, "heat": y}) for age, x, y in table.tolist()]


def _history(rows: list[SignalRow]) -> History:
    signals = {name: np.array([values[name] for _, values in rows]) for name in rows[0][1]}
    return History("", np.array([age for age, _ in rows]), signals, rows[-1][0], True)


def _score(said: Assessment, left: float) -> tuple[bool, float]:
    assert said.residual
    lower, median, upper = said.residual.quantiles(np.array([0.05, 0.5, 0.95])).tolist()
    return lower <= left <= upper, abs(median / left - 1)


def main() -> None:
    print("| Noise's correlation | Given | 90% bounds held | Median error |\n|---|---|---|---|")
    for lingering in (0.0, 0.9):
        scores: dict[str, list[tuple[bool, float]]] = {"One a span": [], "Every sample": []}
        for random in map(np.random.default_rng, range(FLEETS)):
            lives = [_life(random, lingering) for _ in range(TAUGHT + TESTED)]
            taught = [_history(list(thinned(x, Grid.over(0, x[-1][0])))) for x in lives[:TAUGHT]]
            model = fit_degradation_model(taught, DegradationFitRequest("auto")).model
            for rows in lives[TAUGHT:]:
                for share in (0.3, 0.6, 0.9):
                    seen = rows[: int(share * len(rows))]
                    age, track = seen[-1][0], follow(model, Track(model.start()), seen)
                    served = model.assess(state_of(model, track), age)
                    (whole,) = model.replay(_history(seen), np.array([age]))
                    for found, said in zip(scores.values(), (served, whole), strict=True):
                        found.append(_score(said, rows[-1][0] - age))
        for name, found in scores.items():
            held, errors = np.array(found).T
            print(f"| {lingering:g} | {name} | {held.mean():.0%} | {np.median(errors):.0%} |")


if __name__ == "__main__":
    main()
