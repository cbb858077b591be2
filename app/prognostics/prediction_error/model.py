"""A predictor's relative error as a function of the share of life that has passed."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from app.errors import InvalidInputError
from app.prognostics.values import Floats, Packed

HIGHEST_DEGREE = 4
SMALLEST_SD = 1e-4
LARGEST_ERROR = 100.0
_KIND = "prediction_error"


@dataclass(frozen=True, slots=True)
class ErrorModel:
    """The mean and sd of (predicted - actual)/actual, as polynomials in p = age/actual.

    Coefficients start with the constant. Outside `span` the polynomials keep their end values.
    `widening` multiplies the sd wherever a forecast or a cost is made from it.
    """

    mean: tuple[float, ...]
    sd: tuple[float, ...]
    span: tuple[float, float] = (0.0, 1.0)
    widening: float = 1.0

    def __post_init__(self) -> None:
        for name, coefficients in (("mean", self.mean), ("sd", self.sd)):
            if not 1 <= len(coefficients) <= HIGHEST_DEGREE + 1:
                raise InvalidInputError(
                    f"Give 1 to {HIGHEST_DEGREE + 1} coefficients of the {name}, constant first."
                )
            if not np.all(np.abs(polyval(self.fractions(), coefficients)) <= LARGEST_ERROR):
                raise InvalidInputError(
                    f"The {name} passes {LARGEST_ERROR:g} times the life. Give it as a share of "
                    "the actual failure age: 0.1 is 10%."
                )
        if not is_positive(self.sd, self.fractions()):
            raise InvalidInputError(
                f"The sd must be at least {SMALLEST_SD:g} all through life. Give its coefficients "
                "constant first: [0.144, -0.1076] is 0.144 - 0.1076p."
            )
        if not is_invertible(self.mean, self.fractions()):
            raise InvalidInputError(
                "With this mean error a longer life would not get a longer prediction, so none "
                "could be corrected. Give the coefficients constant first, or use a lower degree."
            )

    def fractions(self) -> Floats:
        return np.linspace(*self.span, 201)

    def mean_at(self, fraction: Floats) -> Floats:
        return np.asarray(polyval(np.clip(fraction, *self.span), self.mean))

    def sd_at(self, fraction: Floats) -> Floats:
        return np.asarray(self.widening * polyval(np.clip(fraction, *self.span), self.sd))

    def correct(self, ages: Floats, predicted: Floats) -> tuple[Floats, Floats]:
        """The failure age T that solves (P - T)/T = mean(age/T), and its sd, sd(age/T)·T."""
        ratios = 1 + self.mean_at(self.fractions())
        low, high = predicted / ratios.max() / 2, predicted / ratios.min() * 2
        for _ in range(48):
            middle = np.sqrt(low) * np.sqrt(high)
            short = middle * (1 + self.mean_at(ages / middle)) < predicted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high, self.sd_at(ages / high) * high

    def failure_age(self, age: float, predicted: float) -> tuple[float, float]:
        """`correct` for one prediction, made at `age`."""
        mean, sd = self.correct(np.array(age, dtype=float), np.array(predicted, dtype=float))
        return float(mean), float(sd)

    def average_sd(self) -> float:
        """The root mean square over life: what one would measure without regard to age."""
        return float(np.sqrt(np.mean(self.sd_at(np.linspace(0.0, 1.0, 201)) ** 2)))

    def pack(self) -> Packed:
        arrays = {name: np.array(getattr(self, name), float) for name in ("mean", "sd", "span")}
        return Packed(_KIND, numbers={"widening": self.widening}, arrays=arrays)


def unpack_error_model(packed: Packed) -> ErrorModel:
    mean, sd, span = (tuple(packed.arrays[name].tolist()) for name in ("mean", "sd", "span"))
    return ErrorModel(mean, sd, (span[0], span[1]), packed.numbers["widening"])


def is_positive(sd: tuple[float, ...], fractions: Floats) -> bool:
    return bool(np.all(polyval(fractions, sd) >= SMALLEST_SD))


def is_invertible(mean: tuple[float, ...], fractions: Floats) -> bool:
    """Whether P = T·(1 + mean(t/T)) is positive and rises with T: 1 + mean - p·mean' > 0."""
    ratio = 1 + polyval(fractions, mean)
    slope = ratio - fractions * polyval(fractions, polyder(mean))
    return bool(np.all(np.minimum(ratio, slope) > 1e-3))
