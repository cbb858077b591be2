"""When a replayed component is looked at, and what its forecast says there."""

import math
from collections.abc import Sequence

import numpy as np

from app.prognostics.decisions import Situation
from app.prognostics.degradation import DegradationModel, History
from app.prognostics.life import LifeModel
from app.prognostics.values import Floats, Note

MOST_IN_A_LIFE = 500
_MOST_IN_A_USUAL_LIFE = 100
_ROUNDING = 1e-9


def choose_interval(histories: Sequence[History], asked: float | None) -> tuple[float, Note]:
    """The interval asked for, or the usual gap between samples; a multiple of it if too fine."""
    lives = np.array([history.end_age for history in histories])
    usual_life = float(np.median([history.end_age for history in histories if history.failed]))
    finest = float(lives.max()) / MOST_IN_A_LIFE
    if asked is not None:
        step, source = asked, "the inspection_interval"
    else:
        gaps = [np.median(np.diff(x.ages)) for x in histories if len(x.ages) > 1]
        finest = max(finest, usual_life / _MOST_IN_A_USUAL_LIFE)
        step, source = float(np.median(gaps)) if gaps else finest, "the usual gap between samples"
    if step >= finest:
        return step, Note("inspections", f"Parts are inspected every {step:.6g}: {source}.")
    interval = step * math.ceil(finest / step) if step > finest * _ROUNDING else finest
    return interval, Note(
        "inspections_coarsened",
        f"Parts are inspected every {interval:.6g}, since {source} ({step:.6g}) would give too "
        "many inspections to replay. Every sample still counts towards the forecasts.",
    )


def last_inspection_before(ages: Floats, interval: float) -> Floats:
    """A failure at the very age of an inspection comes first. 0: there was none."""
    with np.errstate(over="ignore"):
        last: Floats = np.maximum(np.ceil(ages / interval * (1 - 2 * _ROUNDING)) - 1, 0) * interval
    return np.minimum(last, ages)


def situations(
    history: History, model: DegradationModel, life: LifeModel, interval: float
) -> list[Situation]:
    """What is known at fitting and at each inspection. As in service, age speaks until a signal."""
    count = round(float(last_inspection_before(np.array(history.end_age), interval)) / interval)
    # A shade late, so that rounding cannot hide the sample that was taken at the inspection.
    ages = np.arange(count + 1) * interval * (1 + _ROUNDING)
    found, new_part = [], life.residual(0.0)
    for age, said in zip(ages.tolist(), model.replay(history, ages), strict=True):
        if said.residual is None or said.by_age or age < history.ages[0]:
            found.append(Situation(age, "life", life.residual(age), new_part, interval))
        else:
            found.append(Situation(age, "degradation", said.residual, new_part, interval))
    return found
