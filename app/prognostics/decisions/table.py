"""A survival curve and its integral, tabulated in two calls to the distribution."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

_HORIZON_SHARE = 0.99
_EARLY_SHARES = (1e-9, 1e-6, 1e-4, 2e-3, 0.015, 0.05, 0.12, 0.25, 0.45, 0.65, 0.82, 0.94)
_SHARES = np.array([*_EARLY_SHARES, _HORIZON_SHARE, 0.999, 1 - 1e-5, 1 - 1e-9])
_NEGLIGIBLE = 1e-9
_LONGEST = 1e250
_STEPS = np.arange(0.0, _SHARES.size + 0.01, 1 / 8)
_KNOT_NUMBERS = np.arange(_SHARES.size + 1.0)
_LADDER = np.linspace(0.0, 1.0, 66)[1:-1]


class SurvivalTable:
    """S and ∫S on a grid that follows the distribution's own quantiles, so it has no unit.

    `horizon` is the usage by which 99% of the failures that will ever happen have happened.
    `asked` holds the quantiles at `probabilities`, which ride along in the same call.
    """

    def __init__(self, life: ResidualLife, probabilities: Sequence[float] = ()) -> None:
        self.life = life
        self.never_fails = life.never_fails()
        self.defective = self.never_fails > _NEGLIGIBLE
        found = life.quantiles(np.concatenate((_SHARES * (1 - self.never_fails), probabilities)))
        self.asked: list[float] = found[_SHARES.size :].tolist()
        knots = [knot for knot in found[: _SHARES.size].tolist() if knot < _LONGEST]
        self.spent = bool(knots) and max(knots) <= 0 and self.never_fails < 0.5
        knots = sorted(knots) if knots and max(knots) > 0 else [1.0]
        self.horizon: float = knots[min(len(_EARLY_SHARES), len(knots) - 1)] or knots[-1]

        self.times = times = _grid(knots)
        self._widths = widths = times[1:] - times[:-1]
        values = life.survival(np.concatenate((times, times[:-1] + widths / 2)))
        self.survival = survival = values[: times.size]
        self._means = (survival[:-1] + 4 * values[times.size :] + survival[1:]) / 6  # Simpson
        self.integral = np.zeros(times.size)
        (widths * self._means).cumsum(out=self.integral[1:])
        self.horizon_index = int(times.searchsorted(self.horizon))

    def integral_to(self, ends: Floats) -> Floats:
        """∫S from 0 to each end, by cubic Hermite interpolation, since its slope S is known."""
        inside = np.minimum(ends, self.times[-1])
        cell = self.times[1:-1].searchsorted(inside)
        step = inside - self.times[cell]
        share = step / self._widths[cell]
        mean = self._means[cell]
        left, right = self.survival[cell] - mean, self.survival[1:][cell] - mean
        bend = (1 - share) * (left - share * (left + right))
        integral: Floats = self.integral[cell] + step * (mean + bend)
        if self.defective:
            integral += (ends - inside) * self.survival[-1]
        return integral

    def outlasts(self, survival: Floats) -> bool:
        """Whether this life is longer, on average up to the horizon, than one with this survival.

        Both curves are taken at `times`, so that equal lives tie whatever the grid's error.
        """
        return bool(self.outlasts_each(survival))

    def outlasts_each(self, survivals: Floats) -> NDArray[np.bool_]:
        """The same for each row, which need reach no further than the horizon."""
        end = self.horizon_index
        lead = self.survival[: end + 1] - survivals[..., : end + 1]
        gain = (lead[..., :-1] + lead[..., 1:]) @ self._widths[:end] / 2
        return np.asarray(gain > 1e-4 * self.integral[end])


def _grid(knots: list[float]) -> Floats:
    """Even steps between the knots, and a geometric ladder for knots that are decades apart."""
    even = np.interp(_STEPS, _KNOT_NUMBERS[: len(knots) + 1], [0.0, *knots])
    first = max(next(knot for knot in knots if knot > 0), knots[-1] * 1e-24)
    times = np.concatenate((even, np.minimum(first * (knots[-1] / first) ** _LADDER, knots[-1])))
    times.sort()
    distinct: Floats = np.concatenate(([0.0], times[1:][times[1:] > times[:-1]]))
    return distinct
