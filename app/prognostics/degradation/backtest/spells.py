"""Counting failures against those expected, over short spells that begin at fixed ages.

The spells do not depend on how a life ended, and each counts for as long as the part was at risk.
So the count and the loss hold under censoring, for failed and working parts alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import History
from app.prognostics.tabulated import TabulatedResidual
from app.prognostics.track_record import misses
from app.prognostics.values import Floats

_USUAL_SPELLS, _MOST_SPELLS = 8, 40
_SUREST = 0.99
_LEAST_RISK = 1e-4


@dataclass(frozen=True, slots=True, eq=False)
class Spells:
    """A row for each spell: its age, and the usage `left` until the record ends, `failed` or not."""

    age: Floats
    left: Floats
    failed: NDArray[np.bool_]
    weight: Floats
    length: float
    quantiles: Mapping[str, Floats]

    @classmethod
    def of(
        cls, rows: Sequence[Sequence[float]], length: float, quantiles: Mapping[str, Floats]
    ) -> Self | None:
        """From rows of age, end age, failed and weight."""
        if not rows:
            return None
        age, end, failed, weight = np.array(rows, dtype=float).T
        return cls(age, end - age, failed > 0, weight, length, quantiles)

    def seen(self) -> float:
        return float(self.weight @ self._fails())

    def expected_and_loss(self, name: str) -> tuple[float, float]:
        """The hazard summed over the time at risk, and the mean negative log-likelihood."""
        at_risk = np.minimum(self.left, self.length)
        usages = np.column_stack((at_risk, np.full(at_risk.size, self.length)))
        risks = np.minimum(self._risks(name, usages), _SUREST)
        hazards = -np.log1p(-risks[:, 0])
        losses = np.where(self._fails(), -np.log(np.maximum(risks[:, 1], _LEAST_RISK)), hazards)
        return float(self.weight @ hazards), float(np.average(losses, weights=self.weight))

    def coverage(self, name: str, confidence: float) -> float:
        reached = self._risks(name, self.left[:, np.newaxis])[:, 0]
        return 1 - sum(misses(reached, self.failed, self.weight, confidence))

    def _fails(self) -> NDArray[np.bool_]:
        return self.failed & (self.left <= self.length)

    def _risks(self, name: str, usages: Floats) -> Floats:
        pairs = zip(self.quantiles[name], usages, strict=True)
        return 1 - np.array([TabulatedResidual.through(row).survival(x) for row, x in pairs])


def spell_length(histories: Sequence[History]) -> float:
    spans = [x.end_age - x.watched_from for x in histories]
    return max(float(np.median(spans)) / _USUAL_SPELLS, max(spans) / _MOST_SPELLS, 1e-100)


def spell_starts(history: History, length: float) -> Floats:
    """The first begins half a spell in, so that a trend can have shown."""
    return np.arange(history.watched_from + length / 2, history.end_age, length, dtype=float)
