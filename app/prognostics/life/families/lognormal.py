"""The lognormal family."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from app.prognostics.life.estimation.regression import NormalErrors, RegressionTerms, Restraint
from app.prognostics.life.estimation.regression_posterior import (
    best_regression,
    regression_posterior,
)
from app.prognostics.life.families.bathtub import log_normal_hazard
from app.prognostics.life.families.log_location_scale import LogLocationScale
from app.prognostics.life.family import (
    POSITIVE,
    Domain,
    Inference,
    Parameter,
    Posterior,
    exp_or_infinity,
)
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Floats, Progress

_LOG_AGE = Domain("a number from -230 to 230", lambda x: abs(x) <= 230, float, float)
_SLOPE_TOLERANCE = 1e-3  # Sampling error is larger, so a closer table would add nothing.


class Lognormal(LogLocationScale):
    """ln(life) is normal. The failure rate rises from 0 to a peak, and then falls slowly."""

    name = "lognormal"
    title = "Lognormal"
    description = "Damage that grows in proportion to itself, as in fatigue and corrosion."
    parameters = (
        Parameter("mu", _LOG_AGE, "The natural logarithm of the median life."),
        Parameter("sigma", POSITIVE, "The standard deviation of that logarithm."),
    )
    errors = NormalErrors()
    from_regression = np.array([[0.0, 1.0], [1.0, 0.0]])

    def log_cumulative_hazard(self, ages: Floats, points: Floats) -> Floats:
        scores = _scores(ages, points)
        logs: Floats = np.log(-log_ndtr(-scores))
        # Far to the left H is the share that has failed, whose logarithm does not underflow.
        return np.where(scores < -30, log_ndtr(scores), logs) if (scores < -30).any() else logs

    def log_hazard(self, ages: Floats, points: Floats) -> Floats:
        positive = np.where(ages > 0, ages, 1.0)
        scores = _scores(positive, points)
        logs = log_normal_hazard(scores, log_ndtr(-scores)) - points[1] - np.log(positive)
        return np.where(ages > 0, logs, -np.inf)

    def age_at(self, log_cumulative_hazards: Floats, points: Floats) -> Floats:
        logs = log_cumulative_hazards
        scores = np.where(logs < -40, ndtri_exp(np.minimum(logs, 0.0)), -ndtri_exp(-np.exp(logs)))
        ages: Floats = np.exp(points[0] + np.exp(points[1]) * scores)
        return ages

    def mean_and_sd(self, point: Floats) -> tuple[float, float]:
        variance = exp_or_infinity(min(2 * point[1], 600.0))
        mean = exp_or_infinity(point[0] + variance / 2)
        return mean, exp_or_infinity(point[0] + variance) * math.sqrt(-math.expm1(-variance))

    def infer(self, records: LifeRecords, confidence: float, progress: Progress) -> Inference:
        terms, free = RegressionTerms.of(records, np.zeros((records.age.size, 0))), np.zeros(0)
        estimate = best_regression(self.errors, terms, Restraint(free))
        found = regression_posterior(self.errors, terms, Restraint(free), estimate, progress)
        kept = found.weights > 1e-12
        return Inference(
            best=self.from_regression @ found.best,
            bounds=self.bounds_from(found, free, confidence),
            bounds_method="posterior",
            posterior=Posterior(
                self.from_regression @ found.fits[:, kept],
                np.log(found.weights[kept] / found.weights[kept].sum()),
                self.from_regression @ found.draws(),
                _SLOPE_TOLERANCE,
            ),
            free_parameters=2,
            sampling=found.sampling,
        )

    def spread_from(self, failures: float, point: Floats) -> Floats:
        root = math.sqrt(failures)
        return np.array([exp_or_infinity(point[1]) / root, math.sqrt(0.5) / root])


def _scores(ages: Floats, points: Floats) -> Floats:
    scores: Floats = np.minimum((np.log(ages) - points[0]) * np.exp(-points[1]), 1e150)
    return scores
