"""What the user is told about a life model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from app.prognostics.life.distribution import LifeDistribution
from app.prognostics.life.estimation.prior import Prior
from app.prognostics.life.family import Sampling
from app.prognostics.life.records import LifeRecords, RecordCounts
from app.prognostics.values import Bounds, Note

_FEW_FAILURES = 10
_HEAVY_SUSPENSION = 0.9
_FAR_BEYOND = 3.0
_TAIL_DRIVEN = 1.5


Derived: TypeAlias = Mapping[str, float]
"""Figures at the reported parameters: `mean` and `sd`, which may be infinite, and others."""


@dataclass(frozen=True, slots=True)
class LifeReport:
    """The best fit with its bounds, or the given parameters with none and with counts of 0."""

    family: str
    parameters: Mapping[str, float]
    bounds: Mapping[str, Bounds]
    bounds_method: str | None
    """`fisher`, `posterior`, or `lower_bound` where the scale is a bound and no estimate."""
    confidence: float | None
    log_likelihood: float | None
    derived: Derived
    records: RecordCounts
    notes: tuple[Note, ...]
    free_parameters: int = 0
    prior: Prior | None = None
    sampling: Sampling | None = None


def notes_on_fit(
    records: LifeRecords, counts: RecordCounts, best: LifeDistribution, *, assisted: bool
) -> Iterator[Note]:
    """Caveats on the records. A fit is `assisted` by a prior or a fixed shape."""
    if counts.dead_on_arrival:
        yield Note(
            "dead_on_arrival",
            f"Parts that failed at age 0: {counts.dead_on_arrival}. They are left out of the fit, "
            "which describes parts that work when they are installed.",
        )
    if assisted:
        if counts.failures < _FEW_FAILURES:
            yield Note(
                "rests_on_assumptions",
                f"Failures on record: {counts.failures}. With so few, the model rests largely on "
                "the prior or fixed shape that was given, and is only as good as that.",
            )
        if not counts.failures:
            return
    elif counts.failures == 1:
        yield Note(
            "one_failure",
            "One failure tells very little about how life varies. The forecasts are wide and rest "
            "partly on an assumed range of parameters: treat them as a rough guide.",
        )
    elif counts.failures < _FEW_FAILURES:
        yield Note(
            "few_failures",
            f"The fit rests on {counts.failures} failures. Forecasts are widened to allow for "
            "that, but the bounds on the parameters are approximate, and forecasts for the oldest "
            "running parts lean a little long.",
        )
    parts = counts.failures + counts.suspensions
    if counts.suspensions >= _HEAVY_SUSPENSION * parts:
        yield Note(
            "heavy_suspension",
            f"{counts.suspensions} of {parts} parts have not failed. Forecasts beyond the ages "
            "seen so far are extrapolated, and parts may fail sooner than they say.",
        )
    oldest = float(records.age[records.failed | (records.age > records.entry_age)].max())
    with np.errstate(divide="ignore", over="ignore"):
        characteristic_life = float(best.age_at(np.array(0.0)))
    if characteristic_life > _FAR_BEYOND * oldest:
        yield Note(
            "scale_beyond_data",
            f"The fitted scale, the age by which 63% fail, is {characteristic_life:.3g}: far "
            f"beyond the oldest part, at {oldest:.6g}. Do not rely on it or on the mean life. "
            "The failures so far may come from a few defective parts.",
        )
    if counts.left_truncated == parts:
        yield Note(
            "no_part_seen_from_new",
            "Every part was already in use when its record began, so forecasts for younger parts "
            "are extrapolated.",
        )


def notes_on_prior(prior: Prior | None) -> Iterator[Note]:
    if prior is None or not (prior.is_data_sheet or prior.population):
        return
    source = f"population {prior.population}" if prior.population else "a data sheet"
    if prior.part and not (prior.b10 or prior.mean):
        source = f"published figures for any {prior.part.replace('_', ' ')}"
    yield Note(
        "general_prior",
        f"The model starts from {source}. That is general knowledge, and not this plant's: dirt, "
        "load and fitting can make lives far shorter. Your own records take over as they come.",
    )


def notes_on_mean(forecast_mean: float, best: Derived) -> Iterator[Note]:
    if forecast_mean > _TAIL_DRIVEN * best["mean"]:
        yield Note(
            "mean_poorly_determined",
            "The records cannot rule out very long lives, and these inflate the mean of a "
            "forecast. Use the median and the lower percentiles instead.",
        )
