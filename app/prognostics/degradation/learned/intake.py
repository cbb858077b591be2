"""From raw values to standardised ones, with the effect of the operating condition taken out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.prognostics.values import Floats

_FARTHEST = 1e6
_MOST_CONDITIONS = 12
_CLUSTERED_SAMPLES = 3000
_LEFT_OVER = 0.1
_SWITCHING = 0.02


@dataclass(frozen=True, slots=True)
class Intake:
    """A value x becomes (t(x) - centre) / scale, with the centre of the nearest condition.

    t(x) is asinh(x / knee) for a signal with a knee above 0, which tames one that grows by
    multiples, and otherwise x. `centres` is (condition, signal).
    """

    knees: Floats
    centres: Floats
    scales: Floats

    @classmethod
    def fit(cls, samples: Floats) -> Self:
        """From (sample, signal), NaN where none was sent, in order of part and then of age."""
        low, middle, high = np.nanquantile(samples, [0.01, 0.5, 0.999], axis=0)
        multiplies = (low > 0) & (high - middle > 8 * (middle - low)) & (high > 3 * middle)
        knees = np.where(multiplies, low / 2, 0.0)
        values = _tamed(samples, knees)
        centres = np.nanmean(values, axis=0)[None]
        return cls(knees, centres, np.nanstd(values, axis=0) + 1e-12 * np.abs(centres[0]) + 1e-150)

    def standardise(self, samples: Floats) -> Floats:
        """For (sample, signal). NaN stays NaN."""
        values = _tamed(samples, self.knees)
        reach = _FARTHEST * self.scales
        return np.minimum(np.maximum(values - self.centres[0], -reach), reach) / self.scales


def _tamed(samples: Floats, knees: Floats) -> Floats:
    if not knees.any():
        return samples
    return np.where(knees > 0, np.arcsinh(samples / np.where(knees > 0, knees, 1.0)), samples)
