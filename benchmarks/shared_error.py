"""How often the bounds on a fleet's demand hold when its model comes from a few simulated failures.

python -m benchmarks.shared_error
"""

import numpy as np

from app.prognostics.life import LifeFitRequest, LifeRecords, fit_life_model
from app.prognostics.planning import spares
from app.prognostics.planning.spares import Position, Study, Successor

SHAPE, SCALE, HORIZON = 2.5, 1_000.0, 400.0


def coverage(failures: int, assets: int, plants: int) -> tuple[float, float]:
    """Of 90% bounds, with the parts taken as independent, and with the error that they share."""
    random, held = np.random.default_rng(1), np.zeros(2)
    for plant in range(plants):
        lives = SCALE * random.weibull(SHAPE, failures)
        model = fit_life_model(
            LifeRecords.of(lives, np.ones(failures, bool)), LifeFitRequest("weibull")
        ).model
        new = model.residual(0.0)
        shared = spares.shared_error(new, model.quantile_bounds(0.0, 0.5, 0.9), 0.9)
        seen = ((SCALE * random.weibull(SHAPE, (assets, 6))).cumsum(axis=1) <= HORIZON).sum()
        for place, loading in enumerate((0.0, shared)):
            study = Study([Position(new)] * assets, Successor(new), HORIZON, 1, shared=loading)
            demand = spares.estimate_of(spares.simulate(study, 512, plant).failures[:, 0], 0.9)
            held[place] += demand.lower <= seen <= demand.upper
    return float(held[0] / plants), float(held[1] / plants)


def main() -> None:
    print("| Failures on record | Assets | As independent | With the shared error |")
    for failures, assets in ((8, 30), (8, 300), (40, 300)):
        alone, together = coverage(failures, assets, 400)
        print(f"| {failures} | {assets} | {alone:.0%} | {together:.0%} |")


if __name__ == "__main__":
    main()
