"""Forecasting every history under many settings at once, to see which forecasts best.

This is the `SignalFilter` on arrays of (setting, unit), in standard units and on blocks,
with the residual life's quantiles in a closed form that is close to the model's own.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from app.prognostics.degradation.path.blocks import Blocks
from app.prognostics.degradation.path.constants import Filtering, ShapeSearch
from app.prognostics.values import Floats

_PROBABILITIES = (0.05, 0.5, 0.95)
_LONGEST = 20.0
_ROUNDING = 0.002
"""The pinball's corner is rounded over this share of a life, so that the loss has a gradient."""


class ParameterGrid(NamedTuple):
    """Columns with a row for each setting. Levels run from 0 when new to 1 at a value of 1."""

    bend: Floats
    power: Floats
    intercept: Floats
    drift: Floats
    intercept_variance: Floats
    drift_variance: Floats
    correlation: Floats
    diffusion: Floats
    baseline_variance: Floats
    ripple_variance: Floats
    threshold: Floats
    threshold_variance: Floats


class _Scale:
    def __init__(self, settings: ParameterGrid) -> None:
        self.power = np.where(np.abs(settings.power) < 1e-6, 1e-6, settings.power)
        self.stretch = np.expm1(settings.bend)
        self.range = np.expm1(self.power * settings.bend)
        self.nearest = Filtering.nearest_prediction * np.minimum(1.0 + self.stretch, 1.0)
        self.factor = self.power * self.stretch / self.range

    def distance(self, level: Floats) -> tuple[Floats, Floats]:
        """The distance from the offset at a level, and the scale's slope there."""
        raised = np.maximum(1.0 + self.range * level, 1e-9)
        distance = np.maximum(np.exp(np.minimum(np.log(raised) / self.power, 12.0)), self.nearest)
        return distance, self.factor * raised / distance

    def level(self, distance: Floats) -> tuple[Floats, Floats]:
        """The level at a distance from the offset, and the scale's slope there."""
        raised = np.exp(self.power * np.log(distance))
        return (raised - 1.0) / self.range, self.factor * raised / distance


def forecast_losses(
    blocks: Blocks,
    settings: ParameterGrid,
    *,
    first_passage: bool,
    level_noise: float | None = None,
) -> Floats:
    """Each setting's mean pinball loss, in lives. `level_noise` replaces the sensor's noise."""
    with np.errstate(all="ignore"):
        scale = _Scale(settings)
        states = _filter(blocks, settings, scale, level_noise)
        losses = _judge(blocks, settings, scale, states, first_passage)
    return np.where(np.isfinite(losses), losses, _LONGEST)


def _judged(blocks: Blocks) -> slice:
    """The blocks after which a forecast is made: about a dozen."""
    return slice(0, None, 2 if len(blocks.ages) > 14 else 1)


def _filter(
    blocks: Blocks, given: ParameterGrid, scale: _Scale, level_noise: float | None
) -> Floats:
    """Level, drift, baseline and their six covariances, at each judged block."""
    zero = np.zeros((len(given.bend), blocks.ages.shape[1]))
    level, drift, baseline = given.intercept + zero, given.drift + zero, zero
    ll, dd, bb = (
        x + zero for x in (given.intercept_variance, given.drift_variance, given.baseline_variance)
    )
    ld, lb, db = given.correlation * np.sqrt(ll * dd), zero, zero
    steps = np.diff(blocks.ages, axis=0, prepend=0.0)
    shares = 1.0 / np.maximum(blocks.counts, 1.0)
    repeats = ShapeSearch.ripple_span / np.maximum(blocks.spans, 1e-6 * ShapeSearch.ripple_span)
    sensors = shares * (blocks.sensor_variance + blocks.sensor_growth * blocks.values**2)
    if level_noise is not None:
        sensors = 0.0 * sensors
    states = []
    for block, step in enumerate(steps):
        level = level + step * drift
        ahead = ld + step * dd
        ll, ld, lb = ll + step * (ld + ahead + given.diffusion), ahead, lb + step * db
        noise = sensors[block] + given.ripple_variance * repeats[block]
        own = (level_noise or 0.0) * shares[block] + 1e-14
        seen = 1.0 + scale.stretch * (blocks.values[block] - baseline)
        point, slope = scale.distance(level)
        with_level = ll + slope * lb
        gain = with_level / (with_level + slope * (lb + slope * (bb + noise)) + own)
        moved = point + np.minimum(np.maximum(gain, 0.0), 1.0) * (seen - point)
        point = np.maximum(moved, Filtering.nearest_step * point)
        measured, slope = scale.level(point)
        with_level, with_drift, with_baseline = ll + slope * lb, ld + slope * db, lb + slope * bb
        total = with_level + slope * (with_baseline + slope * noise) + own
        weight = (blocks.counts[block] > 0) / total
        surprise = measured + slope * (seen - point) / scale.stretch - level
        to_level, to_drift, to_baseline = (
            x * weight for x in (with_level, with_drift, with_baseline)
        )
        level, drift = level + to_level * surprise, drift + to_drift * surprise
        baseline = baseline + to_baseline * surprise
        ll, ld, lb = (
            ll - to_level * with_level,
            ld - to_level * with_drift,
            lb - to_level * with_baseline,
        )
        dd, db = dd - to_drift * with_drift, db - to_drift * with_baseline
        bb = bb - to_baseline * with_baseline
        states.append((level, drift, baseline, ll, ld, lb, dd, db, bb))
    return np.array(states[_judged(blocks)]).swapaxes(0, 1)


def _judge(
    blocks: Blocks, given: ParameterGrid, scale: _Scale, states: Floats, first_passage: bool
) -> Floats:
    """Quantiles x solve m·x - g = z·s(x), with s² = A + 2Bx + Vx² the variance of the gap g."""
    level, drift, baseline, ll, ld, lb, dd, db, bb = states
    goal = np.where(blocks.failed, given.threshold, blocks.goal_values)
    last_counts = blocks.counts[(blocks.counts > 0).sum(axis=0) - 1, np.arange(len(blocks.failed))]
    blur = np.where(blocks.failed, given.threshold_variance, blocks.sensor_variance / last_counts)
    goal, slope = scale.level(np.maximum(1.0 + scale.stretch * (goal - baseline), scale.nearest))
    now = np.maximum(ll + slope * (2.0 * lb + slope * (bb + blur)), 1e-14)
    growth = ld + slope * db + given.diffusion / 2.0
    drift, deviation = np.maximum(drift, 1e-3), np.sqrt(now)
    gap = np.maximum(goal - level, -2.5 * deviation)
    # The odds of having crossed already, by the logistic curve; survival rules that out.
    odds = np.exp(-1.8 * np.minimum(gap / deviation, 20.0))
    if first_passage:
        gap = gap - np.minimum(given.diffusion / (2.0 * drift), 0.5 * np.maximum(gap, 0.0))
    left = (blocks.goal_ages - blocks.ages[_judged(blocks)])[:, None, :]
    judged = (blocks.counts[_judged(blocks)][:, None, :] > 0) & (left > 0.0)
    lives = np.maximum(blocks.goal_ages, 1e-9)
    # Late forecasts count for more: they are the ones that are acted on.
    weights = (
        judged * blocks.weights / np.maximum(judged.sum(axis=0), 1) / (0.7 + np.abs(left) / lives)
    )
    spread = drift * (drift * now + 2.0 * gap * growth) + gap * gap * dd
    curve, product = growth * growth - now * dd, drift * gap
    total = np.zeros(len(given.bend))
    for probability in _PROBABILITIES:
        score = ndtri(probability) + np.log1p(odds / probability) / 1.8
        square = score * score
        root = score * np.sqrt(np.maximum(spread + square * curve, 0.0))
        middle = product + square * growth
        early = (gap * gap - square * now) / np.maximum(middle - root, 1e-12)
        late = (middle + root) / np.maximum(drift * drift - square * dd, 1e-12)
        usage = np.maximum(np.where(score < 0.0, early, late), 0.0)
        miss = (left - usage / (1.0 + usage / (5.0 * _LONGEST))) / np.sqrt(lives)
        loss = (probability - 0.5) * miss + 0.5 * np.sqrt(miss * miss + _ROUNDING**2)
        total += (loss * weights).sum(axis=(0, 2))
    return np.asarray(total / max(float(weights.sum()), 1e-300) / len(_PROBABILITIES))
