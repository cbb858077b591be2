"""A whole life family, as an example. A test adds it to a copy of the source."""

import math

import numpy as np

from app.errors import CannotFitError
from app.prognostics.life.family import POSITIVE, Family, Inference, Parameter


class ConstantRate(Family):
    """H = age/mean_life. A point holds the logarithm of the mean life."""

    name = "exponential"
    title = "Constant rate"
    description = "Failures that come by chance, whatever the age."
    parameters = (Parameter("mean_life", POSITIVE, "The mean time between failures."),)

    def log_cumulative_hazard(self, ages, points):
        return np.log(ages) - points[0]

    def log_hazard(self, ages, points):
        return np.zeros_like(ages) - points[0]

    def age_at(self, log_cumulative_hazards, points):
        return np.exp(points[0] + log_cumulative_hazards)

    def mean_and_sd(self, point):
        return math.exp(point[0]), math.exp(point[0])

    def spread_from(self, failures, point):
        return np.array([failures**-0.5])

    def infer(self, records, confidence, progress):
        failures = records.counts().failures
        if not failures:
            raise CannotFitError("No part has failed. Give a prior.")
        best = math.log(records.count @ (records.age - records.entry_age) / failures)
        bounds = POSITIVE.fisher_bounds(best, failures**-0.5, confidence)
        return Inference(np.array([best]), {"mean_life": bounds}, "fisher", None, 1)
