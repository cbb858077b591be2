"""Bathtub fits beside the `reliability` package. Needs the `peers` extra."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from app.prognostics.life import LifeFitRequest, LifeRecords, fit_life_model, given_life_model
from benchmarks.timing import HEADER, Result, milliseconds, seconds

BATHTUBS = {
    "cmbl": {
        "wearout_mean": 100.0,
        "wearout_sd": 10.0,
        "burn_in_fraction": 0.2,
        "burn_in_duration": 8.0,
        "random_fraction": 0.4,
    },
    "cflc": {
        "wearout_mean": 10.0,
        "wearout_sd": 1.0,
        "random_rate": 0.1,
        "defect_rate": 10.0,
        "defect_fraction": 0.05,
    },
}


def results() -> Iterator[Result]:
    from reliability.Fitters import Fit_Weibull_Mixture

    random = np.random.default_rng(1)
    for family, parameters in BATHTUBS.items():
        new_part = given_life_model(family, parameters).model.residual(0.0)
        ages = new_part.quantiles(random.random(1_000))
        ours = seconds(partial(fit_life_model, LifeRecords.of(ages), LifeFitRequest(family)), 3.0)
        peer = partial(Fit_Weibull_Mixture, ages, show_probability_plot=False, print_results=False)
        theirs = seconds(peer, 3.0)
        yield Result(
            f"{family.upper()} fit and posterior, 1,000 records: time over Fit_Weibull_Mixture's",
            ours / theirs,
            f"{milliseconds(ours)} against {milliseconds(theirs)}",
            at_most=1.0,
        )


if __name__ == "__main__":
    print(HEADER, *(result.line() for result in results()), sep="\n")
