"""From raw values to standardised ones, with the effect of the operating condition taken out."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.learned.constants import ConditionSearch
from app.prognostics.values import Floats

_FARTHEST = 1e6
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, slots=True)
class Preprocessor:
    """A value x becomes (t(x) - centre) / scale, with the centre of the nearest condition.

    t(x) is asinh(x / knee) for a signal with a knee above 0, which tames one that grows by
    multiples, and otherwise x. `centres` is (condition, signal). Nearness is in `reaches`.
    """

    knees: Floats
    centres: Floats
    scales: Floats
    reaches: Floats

    @classmethod
    def fit(cls, samples: Floats, parts: int) -> Self:
        """From (sample, signal), NaN where none was sent, in order of part and then of age."""
        whole = samples[~np.isnan(samples).any(axis=1)]
        if (found := cls._of_conditions(whole, parts)) is not None:
            return found
        low, middle, high = np.nanquantile(samples, [0.01, 0.5, 0.999], axis=0)
        multiplies = (low > 0) & (high - middle > 8 * (middle - low)) & (high > 3 * middle)
        knees = np.where(multiplies, low / 2, 0.0)
        values = _tamed(samples, knees)
        centres = np.nanmean(values, axis=0)
        scales = np.nanstd(values, axis=0) + 1e-12 * np.abs(centres) + 1e-100
        return cls(knees, centres[None], scales, scales)

    @classmethod
    def _of_conditions(cls, samples: Floats, parts: int) -> Self | None:
        """Conditions are well-separated clusters between which parts go back and forth.

        Stages of wear cluster too, but a part passes through each only once.
        """
        if samples.shape[1] < 2 or len(samples) < 10 * ConditionSearch.most:
            return None
        reaches = samples.std(axis=0) + 1e-100
        points = samples / reaches
        centres = _clusters(points[:: len(points) // ConditionSearch.clustered_samples + 1])
        if centres is None:
            return None
        labels = _nearest(points, centres)
        if (
            np.count_nonzero(np.diff(labels))
            < ConditionSearch.switches_per_part * len(centres) * parts
        ):
            return None
        centres = np.array([samples[labels == x].mean(axis=0) for x in np.unique(labels)])
        scales = (samples - centres[_nearest(points, centres / reaches)]).std(axis=0)
        # A signal that only names the condition is left with rounding error, not to be magnified.
        scales = np.where(scales > _NEGLIGIBLE * reaches, scales, reaches)
        return cls(np.zeros(len(scales)), centres, scales, reaches)

    def standardise(self, samples: Floats) -> Floats:
        """For (sample, signal). NaN stays NaN."""
        values, centres = _tamed(samples, self.knees), self.centres
        if len(centres) > 1:
            centres = centres[_nearest(values / self.reaches, centres / self.reaches)]
        farthest = _FARTHEST * self.scales
        return np.minimum(np.maximum(values - centres, -farthest), farthest) / self.scales


def _tamed(samples: Floats, knees: Floats) -> Floats:
    if not knees.any():
        return samples
    return np.where(knees > 0, np.arcsinh(samples / np.where(knees > 0, knees, 1.0)), samples)


def _nearest(points: Floats, centres: Floats) -> NDArray[np.intp]:
    """Each point's nearest centre, by the coordinates that it has."""
    sent = ~np.isnan(points)
    distances = sent @ (centres**2).T - 2 * np.where(sent, points, 0.0) @ centres.T
    nearest: NDArray[np.intp] = distances.argmin(axis=1)
    return nearest


def _clusters(points: Floats) -> Floats | None:
    """The centres of the finest well-separated clustering, or None if there is none.

    Seeds are added farthest first (Gonzalez 1985), passing over stray points, and settled by
    Lloyd's iteration.
    """
    centres, best = points.mean(axis=0)[None], None
    squares = ((points - centres) ** 2).sum(axis=1)
    for _ in range(1, ConditionSearch.most):
        seed = points[np.argsort(squares)[int((1 - ConditionSearch.rarest) * len(points))]]
        centres = np.vstack((centres, seed))
        for _ in range(4):
            members = _nearest(points, centres) == np.arange(len(centres))[:, None]
            members = members[members.any(axis=1)]
            centres = members @ points / members.sum(axis=1)[:, None]
        labels = _nearest(points, centres)
        squares = ((points - centres[labels]) ** 2).sum(axis=1)
        if _separated(centres, labels, squares):
            best = centres
    return best


def _separated(centres: Floats, labels: NDArray[np.intp], squares: Floats) -> bool:
    """Every cluster must be common, and tight for its neighbours: a long tail is no condition."""
    sizes = np.bincount(labels, minlength=len(centres))
    if len(centres) < 2 or sizes.min() < ConditionSearch.rarest * len(labels):
        return False
    scatters = np.array([np.quantile(squares[labels == x], 0.75) for x in range(len(centres))])
    apart = ((centres[:, None] - centres) ** 2).sum(axis=2)
    np.fill_diagonal(apart, np.inf)
    return bool((apart.min(axis=1) > ConditionSearch.separation**2 * scatters).all())
