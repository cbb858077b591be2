"""The Kalman filter of a rising path, level = θ + β·t + σW(t), in plain floats."""

import math
from typing import NamedTuple

from app.prognostics.degradation.specification import PathParameters


class FilterState(NamedTuple):
    """The joint normal of the level at `age`, the drift and the intercept.

    The order of the fields is part of the stored state. `determinant` is that of the covariance
    of level and drift: carrying it lets the drift's variance shrink without a subtraction.
    `baseline` is how far this part's signal reads above the population's, in the signal's units.
    """

    age: float
    level: float
    drift: float
    intercept: float
    level_variance: float
    drift_variance: float
    intercept_variance: float
    level_drift: float
    intercept_level: float
    intercept_drift: float
    determinant: float
    baseline: float = 0.0
    baseline_variance: float = 0.0
    baseline_level: float = 0.0
    baseline_drift: float = 0.0
    baseline_intercept: float = 0.0

    def reading_variance(self, slope: float) -> float:
        """The variance of level + slope·baseline, which is what a sensor sees."""
        own = slope * (2.0 * self.baseline_level + slope * self.baseline_variance)
        return max(self.level_variance + own, 0.0)


def prior_state(prior: PathParameters, sign: float, baseline_variance: float) -> FilterState:
    """The state at age 0. A `sign` of -1 mirrors a falling signal."""
    product = prior.intercept_variance * prior.drift_variance
    covariance = prior.correlation * math.sqrt(product)
    return FilterState(
        age=0.0,
        level=sign * prior.intercept_mean,
        drift=sign * prior.drift_mean,
        intercept=sign * prior.intercept_mean,
        level_variance=prior.intercept_variance,
        drift_variance=prior.drift_variance,
        intercept_variance=prior.intercept_variance,
        level_drift=covariance,
        intercept_level=prior.intercept_variance,
        intercept_drift=covariance,
        determinant=product * (1.0 - prior.correlation**2),
        baseline_variance=baseline_variance,
    )


def predict(state: FilterState, age: float, diffusion: float) -> FilterState:
    """Carry the state forward: the level gains β·Δ, with a further variance of σ²·Δ."""
    (
        last_age,
        level,
        drift,
        intercept,
        level_variance,
        drift_variance,
        intercept_variance,
        level_drift,
        intercept_level,
        intercept_drift,
        determinant,
    ) = state[:11]
    step = age - last_age
    if step <= 0.0:
        return state
    level_variance += step * (2.0 * level_drift + step * drift_variance + diffusion)
    return FilterState(
        age=age,
        level=level + step * drift,
        drift=drift,
        intercept=intercept,
        level_variance=level_variance if level_variance > 0.0 else 0.0,
        drift_variance=drift_variance,
        intercept_variance=intercept_variance,
        level_drift=level_drift + step * drift_variance,
        intercept_level=intercept_level + step * intercept_drift,
        intercept_drift=intercept_drift,
        determinant=determinant + step * diffusion * drift_variance,
        baseline=state.baseline,
        baseline_variance=state.baseline_variance,
        baseline_level=state.baseline_level + step * state.baseline_drift,
        baseline_drift=state.baseline_drift,
        baseline_intercept=state.baseline_intercept,
    )


def observe(state: FilterState, measured: float, noise: float) -> FilterState:
    """Condition on a measurement of the level, with variance `noise`, at the state's age."""
    (
        age,
        level,
        drift,
        intercept,
        level_variance,
        drift_variance,
        intercept_variance,
        level_drift,
        intercept_level,
        intercept_drift,
        determinant,
    ) = state[:11]
    total = level_variance + noise
    if total < 1e-200:
        # The model leaves no room for a surprise, yet an exact measurement outranks it.
        return state._replace(level=measured)
    innovation = measured - level
    kept = noise / total
    intercept_gain = intercept_level / total
    intercept_variance -= intercept_gain * intercept_level
    return FilterState(
        age=age,
        level=measured - kept * innovation,
        drift=drift + level_drift / total * innovation,
        intercept=intercept + intercept_gain * innovation,
        level_variance=level_variance * kept,
        drift_variance=determinant / total + drift_variance * kept,
        intercept_variance=intercept_variance if intercept_variance > 0.0 else 0.0,
        level_drift=level_drift * kept,
        intercept_level=intercept_level * kept,
        intercept_drift=intercept_drift - intercept_gain * level_drift,
        determinant=determinant * kept,
    )


def observe_with_baseline(
    state: FilterState, measured: float, noise: float, slope: float
) -> FilterState:
    """Condition on a measurement of level + slope·(the error of the believed baseline)."""
    level = state.level_variance + slope * state.baseline_level
    drift = state.level_drift + slope * state.baseline_drift
    intercept = state.intercept_level + slope * state.baseline_intercept
    baseline = state.baseline_level + slope * state.baseline_variance
    weight = 1.0 / max(level + slope * baseline + noise, noise, 1e-200)
    surprise = (measured - state.level) * weight
    level_variance = max(state.level_variance - level * weight * level, 0.0)
    drift_variance = max(state.drift_variance - drift * weight * drift, 0.0)
    level_drift = state.level_drift - level * weight * drift
    return FilterState(
        age=state.age,
        level=state.level + level * surprise,
        drift=state.drift + drift * surprise,
        intercept=state.intercept + intercept * surprise,
        level_variance=level_variance,
        drift_variance=drift_variance,
        intercept_variance=max(state.intercept_variance - intercept * weight * intercept, 0.0),
        level_drift=level_drift,
        intercept_level=state.intercept_level - intercept * weight * level,
        intercept_drift=state.intercept_drift - intercept * weight * drift,
        determinant=max(level_variance * drift_variance - level_drift * level_drift, 0.0),
        baseline=state.baseline + baseline * surprise,
        baseline_variance=max(state.baseline_variance - baseline * weight * baseline, 0.0),
        baseline_level=state.baseline_level - baseline * weight * level,
        baseline_drift=state.baseline_drift - baseline * weight * drift,
        baseline_intercept=state.baseline_intercept - baseline * weight * intercept,
    )


def restart_level(state: FilterState, measured: float, noise: float) -> FilterState:
    """After a step in the signal, know the level from this one measurement alone."""
    return state._replace(
        level=measured,
        level_variance=noise,
        level_drift=0.0,
        intercept_level=0.0,
        baseline_level=0.0,
        determinant=noise * state.drift_variance,
    )
