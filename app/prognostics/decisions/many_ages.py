"""The figures of the advice by age, for many parts of one population at once."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.prognostics.decisions.advice import HIGH_RISK
from app.prognostics.decisions.health import ALARM_INDEX, RISK, WARNING_INDEX
from app.prognostics.decisions.plan import fixed_age_plan, new_part_table
from app.prognostics.decisions.policy import Policy
from app.prognostics.life import LifeModel
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True, eq=False)
class AgeFigures:
    """A row for each age. `rul` and `residual` have the columns value, lower and upper.

    `replace_in` and `order_in` are infinite where there is none, and `risk` is that of failing
    before the replacement. Parts with the same `case` get the same status and the same notes from
    `advise`; a case of -1 is one that only `advise` can judge.
    """

    health: Floats
    rul: Floats
    residual: Floats
    replace_in: Floats
    order_in: Floats
    risk: Floats
    case: NDArray[np.int64]


def figures_at(
    life: LifeModel, policy: Policy, ages: Floats, bounds: Floats, confidence: float
) -> AgeFigures:
    """`bounds` has the life model's `quantile_bounds` at `RISK` for each age."""
    lives, new, tail = life.residuals(ages), life.residual(0.0), (1 - confidence) / 2
    plan, lead_time = fixed_age_plan(new, policy), policy.lead_time
    quantiles = lives.quantiles(np.array([RISK, 0.5, tail, 1 - tail]))
    due = quantiles[:, :1]
    ends = np.hstack([due, np.minimum(due, bounds[:, :1]), np.maximum(due, bounds[:, 1:])])
    ends = (ages[:, np.newaxis] + np.maximum(ends, 0.0)) / policy.safety_factor
    replace_at = math.inf if plan.replace_after is None else plan.replace_after
    order_at = math.inf if plan.order_after is None or lead_time is None else plan.order_after
    replace_in, order_in = (np.maximum(x - ages, 0.0) for x in (replace_at, order_at))
    planned = np.isfinite(replace_in) & (replace_in > 0)
    with np.errstate(all="ignore"):
        health = ages / ends[:, 0]
        progress = ages / (ages + replace_in)
    lasting = lives.survival(np.where(planned, replace_in, 1.0)[:, np.newaxis])[:, 0]
    risk = np.where(planned, np.clip(1 - lasting, 0.0, 1.0), 0.0)
    worn, table = (health >= WARNING_INDEX) & (replace_in > 0), new_part_table(new)
    worn &= (health < ALARM_INDEX) | ~planned
    if worn.any():
        times = table.times[: table.horizon_index + 1]
        worn[worn] = table.outlasts_each(life.residuals(ages[worn]).survival(times))
    tests = (
        *(health >= WARNING_INDEX, health >= ALARM_INDEX, progress >= WARNING_INDEX, worn),
        *(replace_in == 0, ages > replace_at, replace_in < (lead_time or 0.0), risk > HIGH_RISK),
        *(order_in == 0, order_in <= replace_in),
        np.isclose(order_in + (lead_time or 0.0), replace_in, rtol=1e-9, atol=0.0),
    )
    case = (1 << np.arange(len(tests))) @ np.array(tests)
    usual = np.isfinite(ends).all(axis=1) & (np.isfinite(quantiles) & (quantiles > 0)).all(axis=1)
    rul = np.maximum(ends - ages[:, np.newaxis], 0.0)
    return AgeFigures(
        health, rul, quantiles[:, 1:], replace_in, order_in, risk, np.where(usual, case, -1)
    )
