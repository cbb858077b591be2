"""One optimisation of the risk threshold, against a budget of a second."""

from collections.abc import Iterator
from functools import partial

from app.prognostics.life import given_life_model
from app.prognostics.prediction_error import ErrorModel, ThresholdCost
from benchmarks.timing import HEADER, Result, milliseconds, seconds

BUDGET_SECONDS = 1.0


def _optimise(interval: float) -> float:
    life = given_life_model("weibull", {"shape": 1.8, "scale": 1386.3}).model.residual(0.0)
    error = ErrorModel((-0.6765, 0.7371), (0.144, -0.1076))
    return ThresholdCost(life, error, interval, 3000, 16000).optimum().threshold


def results() -> Iterator[Result]:
    for interval, inspections in ((20.0, "60"), (0.02, "60,000")):
        taken = seconds(partial(_optimise, interval))
        yield Result(
            f"Best risk threshold, about {inspections} inspections a life: time over a second",
            taken / BUDGET_SECONDS,
            milliseconds(taken),
            at_most=1.0,
        )


if __name__ == "__main__":
    print(HEADER, *(result.line() for result in results()), sep="\n")
