"""The Weibull maximum-likelihood estimate, with its Fisher bounds."""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import CannotFitError
from app.prognostics.life.estimation.weibull_profile import WeibullProfile, no_estimate
from app.prognostics.life.family import POSITIVE
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Bounds

# A likelihood still rising at these shapes is taken to have no maximum.
_LOWEST_LOG_SHAPE, _HIGHEST_LOG_SHAPE = math.log(1e-3), math.log(1e4)
_LARGEST_LOG_SCALE = 600.0


@dataclass(frozen=True, slots=True)
class WeibullEstimate:
    """The best fit, and the standard errors of the parameters' logarithms."""

    shape: float
    scale: float
    log_shape_error: float
    log_scale_error: float

    def bounds(self, confidence: float = 0.9) -> dict[str, Bounds]:
        return {
            "shape": POSITIVE.fisher_bounds(math.log(self.shape), self.log_shape_error, confidence),
            "scale": POSITIVE.fisher_bounds(math.log(self.scale), self.log_scale_error, confidence),
        }


@dataclass(frozen=True, slots=True)
class _Peak:
    """The top of the likelihood. Slope and information are along the profile, in log shape."""

    log_shape: float
    information: float
    level: float
    level_slope: float
    level_information: float


def estimate_weibull(records: LifeRecords) -> WeibullEstimate:
    """The bare estimate, without a predictive. CannotFitError where none is finite."""
    return maximise(WeibullProfile(records.evidence()))


def maximise(profile: WeibullProfile) -> WeibullEstimate:
    peak = _search(profile) if profile.has_intervals else _newton(profile)
    shape = math.exp(peak.log_shape)
    log_scale = profile.log_unit - peak.level / shape
    if abs(log_scale) > _LARGEST_LOG_SCALE or min(peak.information, peak.level_information) <= 0:
        raise no_estimate("The records do not determine a finite Weibull scale.")
    # The inverse of the observed information: variance along the profile, plus that across it.
    along = (peak.level - peak.level_slope) ** 2 / peak.information
    return WeibullEstimate(
        shape=shape,
        scale=math.exp(log_scale),
        log_shape_error=peak.information**-0.5,
        log_scale_error=math.sqrt(along + 1 / peak.level_information) / shape,
    )


def _newton(profile: WeibullProfile) -> _Peak:
    """Solve 1/shape + mean(log failure age) = W'/W (Cohen, 1965), which has at most one root."""
    failures = profile.exact_failures
    mean_log_age = profile.log_failure_ages / failures
    if mean_log_age >= 0:
        raise _shape_unbounded()
    low, high = _LOWEST_LOG_SHAPE, _HIGHEST_LOG_SHAPE
    log_shape = min(max(math.log(-1.5 / mean_log_age), low + 1), high - 1)
    for _ in range(100):
        shape = math.exp(log_shape)
        exposure, first, second = profile.exposure(shape)
        centre = first / exposure
        score = 1 + shape * (mean_log_age - centre)
        information = 1 + shape**2 * (second / exposure - centre**2)
        step = score / information if information > 1e-9 else math.copysign(math.inf, score)
        if abs(step) < 1e-9:
            level = math.log(failures) - math.log(exposure)
            return _Peak(log_shape, failures * information, level, -shape * centre, failures)
        low, high = (log_shape, high) if score > 0 else (low, log_shape)
        log_shape = log_shape + step if low < log_shape + step < high else (low + high) / 2
    raise _shape_unbounded() if high == _HIGHEST_LOG_SHAPE else _shape_vanishes()


def _search(profile: WeibullProfile) -> _Peak:
    """With interval failures: scan the profile, close in on its top, and take differences there."""
    from scipy.optimize import minimize_scalar

    grid = np.linspace(_LOWEST_LOG_SHAPE, _HIGHEST_LOG_SHAPE, 25)
    heights = np.array([profile.height(log_shape) for log_shape in grid])
    top = int(heights.argmax())
    found = minimize_scalar(
        lambda log_shape: -profile.height(log_shape),
        bounds=(grid[max(top - 1, 0)], grid[min(top + 1, grid.size - 1)]),
        method="bounded",
        options={"xatol": 1e-9},
    )
    log_shape, height = float(found.x), -float(found.fun)
    level_with_top = heights > height - 1e-7 - 1e-10 * abs(height)
    if level_with_top[-1]:
        raise _shape_unbounded()
    if level_with_top[0]:
        raise _shape_vanishes()
    step = 1e-3
    below, above = log_shape - step, log_shape + step
    at_peak = profile.at(log_shape)
    level = at_peak.best_level()
    return _Peak(
        log_shape=log_shape,
        information=(2 * height - profile.height(below) - profile.height(above)) / step**2,
        level=level,
        level_slope=(profile.at(above).best_level() - profile.at(below).best_level()) / (2 * step),
        level_information=at_peak.information(level),
    )


def _shape_unbounded() -> CannotFitError:
    return no_estimate(
        "The Weibull shape has no finite estimate: the failures may all have come at one age, "
        "and no part is known to have outlived it."
    )


def _shape_vanishes() -> CannotFitError:
    return no_estimate(
        "The Weibull shape has no estimate above 0: the failures crowd at the start of the "
        "ages that were watched."
    )
