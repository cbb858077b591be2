"""What the bathtub families share: normal wear-out, and a fit under a weak prior."""

import math
from abc import abstractmethod
from collections.abc import Mapping

import numpy as np
from scipy.special import log_ndtr

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.life.estimation.posterior import fit_under_weak_prior
from app.prognostics.life.estimation.prior import NormalPrior
from app.prognostics.life.family import POSITIVE, Family, Inference, Parameter
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Floats, Progress

TINY = 1e-300
LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
FEWEST_FAILURES, FEWEST_AGES = 10, 5
WEAROUT = (
    Parameter("wearout_mean", POSITIVE, "The mean age of the failures by wear-out."),
    Parameter("wearout_sd", POSITIVE, "The standard deviation of that age."),
)
_SHARPEST_WEAROUT = 1e-6
_SHARPEST_FITTED_WEAROUT = 0.003
_ROOTS, _WIDTHS = np.polynomial.legendre.leggauss(12)


def normal_tail(ages: Floats, mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
    """The standard score z, and log(1 - Φ(z))."""
    score = np.minimum((ages - mean) / sd, 1e150)
    return score, log_ndtr(-score)


def log_normal_hazard(score: Floats, log_tail: Floats) -> Floats:
    """log(φ(z)/(1 - Φ(z))). Far out the difference loses its digits, and z + 1/z has them."""
    direct: Floats = -0.5 * score * score - LOG_ROOT_TWO_PI - log_tail
    far = score > 1e3
    if far.any():
        large = np.maximum(score, 1.0)
        return np.where(far, np.log(large + 1 / large), direct)
    return direct


class Bathtub(Family):
    """Early, random and wear-out failures.

    A point holds the five parameters themselves, the wear-out mean and sd first, and then
    constants that follow from them.
    """

    weak_centre: tuple[float, ...]
    weak_spread: tuple[float, ...]
    """The weak prior on the coordinates: the mean in units of the oldest age on record, and the
    other parameters in units of the mean."""
    age_powers: tuple[int, ...]
    """Each parameter's dimension: 1 for an age, -1 for a rate, 0 for a fraction."""

    @abstractmethod
    def log_survival(self, ages: Floats, points: Floats) -> Floats: ...

    @abstractmethod
    def complete(self, values: Floats) -> Floats:
        """Points from the parameters' values; NaN where the family has no such member."""

    @abstractmethod
    def check_together(self, values: Floats) -> None:
        """Refuse parameters that are each valid, but cannot be combined."""

    @abstractmethod
    def landmarks(self, point: Floats) -> Floats:
        """Ages between which the early and random parts of survival are smooth."""

    def log_cumulative_hazard(self, ages: Floats, points: Floats) -> Floats:
        # The floor keeps differences of log H defined where H underflows.
        result: Floats = np.log(np.maximum(-self.log_survival(ages, points), TINY * (ages > 0)))
        return result

    def points_at(self, coordinates: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = np.exp(coordinates)
            fractions = np.array(self.age_powers) == 0
            values[fractions] /= 1 + values[fractions]
            return self.complete(values)

    def point_of(self, values: Mapping[str, float]) -> Floats:
        self.coordinates_of(values)
        ordered = np.array([values[parameter.name] for parameter in self.parameters], dtype=float)
        if not _SHARPEST_WEAROUT <= ordered[1] / ordered[0] <= 1 / _SHARPEST_WEAROUT:
            raise InvalidInputError(
                "The wearout_sd must lie within a factor of a million of the wearout_mean, "
                f"from {ordered[0] * _SHARPEST_WEAROUT:.4g} to {ordered[0] / _SHARPEST_WEAROUT:.4g}"
                ". Check that the two are in the same unit."
            )
        with np.errstate(all="ignore"):
            self.check_together(ordered)
            return self.complete(ordered[:, np.newaxis])[:, 0]

    def values_at(self, point: Floats) -> dict[str, float]:
        return {parameter.name: float(point[row]) for row, parameter in enumerate(self.parameters)}

    def mean_and_sd(self, point: Floats) -> tuple[float, float]:
        """The first two moments of the density, by Gauss-Legendre between the landmarks."""
        wearout = point[0] + point[1] * np.arange(-9, 10)
        with np.errstate(all="ignore"):
            spent = self.age_at(np.log([1.0, 2, 4, 8, 14, 22, 32, 45]), point)
            edges = np.concatenate([[0.0], wearout, spent, self.landmarks(point)])
            edges = np.unique(np.clip(edges, 0, spent[-1]))
            halves = np.diff(edges)[:, np.newaxis] / 2
            ages = edges[:-1, np.newaxis] + halves * (_ROOTS + 1)
            chances = np.exp(self.log_density(ages, point)) * halves * _WIDTHS
        mean = float((chances * ages).sum())
        return mean, mean * math.sqrt((chances * (ages / mean - 1) ** 2).sum())

    def infer(self, records: LifeRecords, confidence: float, progress: Progress) -> Inference:
        failures = records.counts().failures
        failure_ages = np.unique(records.age[records.failed & (records.age > 0)])
        if failures < FEWEST_FAILURES or failure_ages.size < FEWEST_AGES:
            raise CannotFitError(
                f"The {self.name} family has five parameters, which take at least "
                f"{FEWEST_FAILURES} failures at {FEWEST_AGES} different ages; the records hold "
                f"{failures} at {failure_ages.size}. Give a prior, or fit a Weibull.",
                code="too_few_failures",
            )
        oldest = records.age[records.failed | (records.age > records.entry_age)].max()
        powers = np.array(self.age_powers, dtype=float)
        factor = np.diag(self.weak_spread)
        factor[:, 0] = powers * self.weak_spread[0]
        belief = NormalPrior(np.log(self.weak_centre) + powers * math.log(oldest), factor)
        return fit_under_weak_prior(self, records, belief, _is_spike, confidence, progress)


def _is_spike(point: Floats) -> bool:
    """The likelihood grows without limit as the wear-out closes on the last failure."""
    return bool(point[1] < _SHARPEST_FITTED_WEAROUT * point[0])
