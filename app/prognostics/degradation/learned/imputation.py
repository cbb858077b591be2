"""Standing in for signals that are missing, overdue, or were not watched from new."""

from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.learned import smoothing
from app.prognostics.degradation.learned.constants import Regressions, Serving
from app.prognostics.values import Floats

Flags: TypeAlias = NDArray[np.bool_]

_CARRYING_SLOPE = smoothing.SLOPES_AT.start + 2


def observe(memories: Floats) -> tuple[Floats, Flags, Floats]:
    """Each row's summary at its newest sample, the signals that it lacks, and that sample's age."""
    summaries = smoothing.summarise(memories)
    last = memories[:, smoothing.LAST_AGE]
    ages = last.max(axis=1)
    behind = ages[:, None] - last
    if behind.any():
        moved = summaries[:, _CARRYING_SLOPE] * np.minimum(behind, Serving.overdue)
        summaries[:, smoothing.LATEST] += moved
        summaries[:, smoothing.LEVELS_AT] += moved[:, None]
    return summaries, (last < 0) | (behind > Serving.overdue), ages


@dataclass(frozen=True, slots=True)
class Imputer:
    """The fleet's mean (entry, signal) and precision (entry, signal, signal) of the summaries."""

    means: Floats
    precisions: Floats

    @classmethod
    def fit(cls, summaries: Floats, missing: Flags) -> Self:
        present = ~missing[:, None]
        counts = np.maximum(present.sum(axis=0), 1)
        means = (summaries * present).sum(axis=0) / counts
        _, entries, signals = summaries.shape
        precisions = np.empty((entries, signals, signals))
        # An entry at a time, since with many signals each copy of them all is large.
        for entry in range(entries):
            centred = (summaries[:, entry] - means[entry]) * ~missing / np.sqrt(counts)
            covariance = centred.T @ centred
            shrinkage = np.diag(Regressions.imputer_shrinkage * np.diag(covariance) + 1e-9)
            precisions[entry] = np.linalg.inv(covariance + shrinkage)
        return cls(means, precisions)

    def fill(self, summaries: Floats, missing: Flags) -> Floats:
        """Gaussian conditioning: x_m = μ_m - P_mm⁻¹·P_mo·(x_o - μ_o), m missing and o observed."""
        if not missing.any():
            return summaries
        filled = summaries.copy()
        alike: dict[bytes, list[int]] = {}
        for row in np.flatnonzero(missing.any(axis=1)).tolist():
            alike.setdefault(missing[row].tobytes(), []).append(row)
        for rows in alike.values():
            lost = missing[rows[0]]
            centred = ((summaries[rows] - self.means) * ~lost).transpose(1, 2, 0)
            block = self.precisions[:, lost]
            centred[:, lost] = -np.linalg.solve(block[:, :, lost], block @ centred)
            filled[rows] = centred.transpose(2, 0, 1) + self.means
        return filled
