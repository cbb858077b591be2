"""Closed-form residual lives, so that decisions are tested apart from the models."""

import numpy as np
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtr

from app.prognostics.decisions import Situation
from app.prognostics.residual import ResidualLife


class Weibull(ResidualLife):
    """A Weibull life that has reached `age`, of which a share `immune` never fails."""

    def __init__(self, scale, shape, age=0.0, immune=0.0):
        self.scale, self.shape, self.age, self.immune = scale, shape, age, immune
        self.used = (age / scale) ** shape

    def survival(self, after):
        hazard = ((self.age + after) / self.scale) ** self.shape - self.used
        return self.immune + (1 - self.immune) * np.exp(-np.maximum(hazard, 0))

    def density(self, after):
        hazard = self.shape / self.scale * ((self.age + after) / self.scale) ** (self.shape - 1)
        return hazard * (self.survival(after) - self.immune)

    def quantiles(self, probabilities):
        with np.errstate(divide="ignore"):
            hazard = -np.log1p(-np.minimum(probabilities / (1 - self.immune), 1))
        return np.maximum(self.scale * (self.used + hazard) ** (1 / self.shape) - self.age, 0)

    def mean(self):
        return np.inf if self.immune else quad(self.survival, 0, np.inf)[0]

    def never_fails(self):
        return self.immune


class Curve(ResidualLife):
    """Any survival function, conditioned on `age` and inverted by bisection."""

    def __init__(self, function, age=0.0):
        self.function, self.age = function, age

    def survival(self, after):
        return self.function(self.age + after) / self.function(self.age)

    def density(self, after):
        return (self.survival(after) - self.survival(after + 1e-6)) / 1e-6

    def quantiles(self, probabilities):
        low, high = np.full(len(probabilities), -40.0), np.full(len(probabilities), 40.0)
        for _ in range(55):
            middle = (low + high) / 2
            reached = 1 - self.survival(np.exp(middle)) >= probabilities
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.where(high == 40, np.inf, np.exp(high))

    def mean(self):
        return np.inf if self.never_fails() else quad(self.survival, 0, np.inf)[0]

    def never_fails(self):
        return float(self.survival(1e18))


def bearing(crossing="first_passage", signal=0.0083, drift=0.00861789, variance=9.09137e-6):
    """The Brownian path on Kaiser's bearing prior, after six samples up to age 100."""
    gap, diffusion = np.log(0.025 / signal), 0.007348

    def survival(after):
        after = np.maximum(after, 1e-100)
        spread = np.sqrt(variance * after**2 + diffusion * after)
        below = ndtr((gap - drift * after) / spread)
        if crossing == "marginal":
            return below
        weight = 2 * drift * gap / diffusion + 2 * variance * gap**2 / diffusion**2
        reflected = (2 * variance * gap * after / diffusion + drift * after + gap) / spread
        return np.maximum(below - np.exp(weight + log_ndtr(-reflected)), 0)

    return Curve(survival)


def aged(scale, shape, age=0.0):
    return Situation(age, "life", Weibull(scale, shape, age), Weibull(scale, shape), None)


def monitored(residual, age=100.0, gap=None, new_part=None):
    return Situation(age, "degradation", residual, new_part, gap)


def codes(advice):
    return {note.code for note in advice.notes}
