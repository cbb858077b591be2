"""Whether a repaired machine's failures come ever sooner: the power-law process (Crow, 1974)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_FEWEST_FAILURES = 3
_LOG_SHAPES = (math.log(0.02), math.log(50.0))


@dataclass(frozen=True, slots=True)
class Watched:
    """One machine's ages at failure, between the ages at which records of it start and end."""

    start: float
    end: float
    failures: Sequence[float]


@dataclass(frozen=True, slots=True)
class Trend:
    """The expected failures by age t are (t/scale)^shape. `p_value` tests a shape of 1."""

    shape: float
    scale: float
    p_value: float
    failures: int


def fit_trend(machines: Sequence[Watched]) -> Trend | None:
    """The maximum-likelihood estimate and its likelihood-ratio test. None if the records are few.

    With n failures at ages t, and W(k) = Σ (end^k - start^k), the scale profiles out, and the
    log-likelihood of shape k is n·ln(k) + (k - 1)·Σ ln(t) - n·ln(W(k)).
    """
    from scipy.optimize import minimize_scalar

    ages = np.array([age for machine in machines for age in machine.failures])
    spans = np.array([(x.start, x.end) for x in machines if x.end > x.start])
    if ages.size < _FEWEST_FAILURES or not spans.size:
        return None
    unit = spans.max()
    logs = float((np.log(ages) - math.log(unit)).sum())

    def exposure(shape: float) -> float:
        return max(float(np.diff((spans / unit) ** shape).sum()), 1e-300)

    def height(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return ages.size * (log_shape - math.log(exposure(shape))) + (shape - 1) * logs

    found = minimize_scalar(
        lambda x: -height(x), bounds=_LOG_SHAPES, method="bounded", options={"xatol": 1e-9}
    )
    shape, gain = math.exp(found.x), max(height(found.x) - height(0.0), 0.0)
    log_scale = math.log(unit) + math.log(exposure(shape) / ages.size) / shape
    return Trend(shape, math.exp(min(log_scale, 700.0)), math.erfc(math.sqrt(gain)), ages.size)
