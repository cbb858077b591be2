"""The Weibull family."""

import math

import numpy as np

from app.prognostics.life.estimation.regression import ExtremeValueErrors
from app.prognostics.life.estimation.weibull_estimate import maximise
from app.prognostics.life.estimation.weibull_posterior import weibull_posterior
from app.prognostics.life.estimation.weibull_profile import WeibullProfile
from app.prognostics.life.families.log_location_scale import LogLocationScale
from app.prognostics.life.family import POSITIVE, Inference, Parameter, exp_or_infinity
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Floats, Progress


class Weibull(LogLocationScale):
    """H = (age/scale)^shape (Weibull, 1951).

    63% of parts fail by the scale. A shape above 1 is wear-out, 1 is random failure, and below 1
    is early failure.
    """

    name = "weibull"
    title = "Weibull"
    description = "One cause of failure, whose rate rises, stays level or falls with age."
    parameters = (
        Parameter(
            "shape", POSITIVE, "Above 1 for wear-out, 1 for chance, below 1 for early failure."
        ),
        Parameter("scale", POSITIVE, "The age by which 63% of parts have failed."),
    )
    errors = ExtremeValueErrors()
    from_regression = np.array([[-1.0, 0.0], [0.0, 1.0]])

    def log_cumulative_hazard(self, ages: Floats, points: Floats) -> Floats:
        result: Floats = np.exp(points[0]) * (np.log(ages) - points[1])
        return result

    def log_hazard(self, ages: Floats, points: Floats) -> Floats:
        power = np.expm1(points[0])
        # At shape 1 the age drops out, even age 0.
        log_ratio = np.where(power == 0, 0.0, np.log(ages) - points[1])
        result: Floats = points[0] - points[1] + power * log_ratio
        return result

    def age_at(self, log_cumulative_hazards: Floats, points: Floats) -> Floats:
        result: Floats = np.exp(points[1] + log_cumulative_hazards * np.exp(-points[0]))
        return result

    def mean_and_sd(self, point: Floats) -> tuple[float, float]:
        """The n-th moment is scale^n · Γ(1 + n/shape)."""
        inverse_shape = exp_or_infinity(min(-point[0], 600.0))
        first, second = math.lgamma(1 + inverse_shape), math.lgamma(1 + 2 * inverse_shape)
        variance_share = max(-math.expm1(2 * first - second), 0.0)
        return (
            exp_or_infinity(point[1] + first),
            exp_or_infinity(point[1] + second / 2) * math.sqrt(variance_share),
        )

    def infer(self, records: LifeRecords, confidence: float, progress: Progress) -> Inference:
        profile = WeibullProfile(records.evidence())
        estimate = maximise(profile)
        return Inference(
            best=np.log([estimate.shape, estimate.scale]),
            bounds=estimate.bounds(confidence),
            bounds_method="fisher",
            posterior=weibull_posterior(profile, estimate),
            free_parameters=2,
        )

    def spread_from(self, failures: float, point: Floats) -> Floats:
        """The large-sample errors for complete records (Menon, 1963)."""
        root = math.sqrt(failures)
        return np.array([0.78 / root, 1.053 * exp_or_infinity(-point[0]) / root])
