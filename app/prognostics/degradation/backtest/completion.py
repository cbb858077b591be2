"""Filling in the lives of worn parts that did not fail, from the forecast at their last sample.

Scoring failures alone favours short lives. Taking a part that was removed for its signal as an
ordinary survivor favours long ones.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import gammainc

from app.prognostics.degradation.backtest.cross_validation import age_alone
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.track_record import UNLIKELY

_GOLDEN = (math.sqrt(5) - 1) / 2
_EDGE = 0.02
_WORN = 0.05
_FEWEST_REMOVED = 3
_MOSTLY_SPENT = 0.6


def completed(histories: Sequence[History], model: DegradationModel) -> list[History]:
    """Each worn part that is past half of the life that a trend model gives it, as failed at a draw.

    The draws are spread evenly over the probabilities, so the same histories give the same lives.
    """
    outcomes, drawn = [], 0
    for history in histories:
        end, outcome = history.end_age, history
        said = None if history.failed else model.replay(history, np.array([end]))[0]
        worn = said is not None and not said.steady and said.posterior.get("progress", 0) > _WORN
        residual = said.residual if said and worn else None
        if residual and residual.quantile(0.5) <= end:
            chance = _EDGE + (1 - 2 * _EDGE) * ((0.5 + drawn * _GOLDEN) % 1)
            outcome = replace(history, end_age=end + residual.quantile(chance), failed=True)
            drawn += 1
        outcomes.append(outcome)
    return outcomes


def removed_on_condition(
    histories: Sequence[History], outcomes: Sequence[History]
) -> dict[str, float]:
    """The filled-in lives by name, if they are clearly shorter than their ages alone would suggest.

    Under a life model that is right, the hazard that a part has yet to spend is exponential with
    a mean of 1. A part whose life is not filled in is credited with that mean.
    """
    working = [(x, y) for x, y in zip(histories, outcomes, strict=True) if not x.failed]
    filled = [(x, y) for x, y in working if y.failed]
    if len(filled) < _FEWEST_REMOVED:
        return {}
    lives = {outcome.name: outcome.end_age for _, outcome in filled}
    if (life := age_alone(histories)) is None:
        return lives if 2 * len(filled) >= len(working) else {}
    risks = [life.residual(x.end_age).failure_probability(y.end_age - x.end_age) for x, y in filled]
    spent = -float(np.log1p(-np.minimum(risks, 0.99)).sum())
    # Young parts have yet to show what they will be, and say nothing either way.
    youngest = min(history.end_age for history, _ in filled)
    others = sum(not y.failed and x.end_age >= youngest for x, y in working)
    count = len(filled) + others
    short = spent + others < _MOSTLY_SPENT * count and gammainc(count, spent + others) < UNLIKELY
    return lives if short else {}
