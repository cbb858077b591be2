"""From signal summaries to the inputs of the learners.

The signals are mixed into a few channels, each of which rises with wear. The first is the health
index: the signal with the threshold, the only signal, or a least-squares fusion of them all.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.prognostics.degradation.learned.constants import Regressions, Serving
from app.prognostics.degradation.learned.imputation import Flags
from app.prognostics.degradation.learned.smoothing import LEVELS_AT, SLOPES_AT, WHEN_NEW
from app.prognostics.values import Floats

_STEADY_LEVEL = LEVELS_AT.start + 1
_SIDE_ENTRIES = [LEVELS_AT.start + 1, LEVELS_AT.start + 3]
_SIDE_SLOPES = [SLOPES_AT.start + 2, SLOPES_AT.start + 3]


@dataclass(frozen=True, slots=True)
class Features:
    """`mixing` is (signal, channel). The index is at `failing` when parts fail, give or take
    `blur`, and climbs there by `climb` from new. `floors` are the slopes that count as flat.
    """

    mixing: Floats
    failing: float
    blur: float
    climb: float
    floors: Floats
    centres: Floats
    scales: Floats
    lowest: Floats
    highest: Floats

    @classmethod
    def fit(
        cls,
        summaries: Floats,
        ages: Floats,
        residuals: Floats,
        threshold: tuple[int, float] | None,
    ) -> Self:
        """`residuals` is NaN for suspended parts. `threshold` is a signal's number and level."""
        failed = ~np.isnan(residuals)
        known, used = summaries[failed], (ages / (ages + residuals))[failed]
        ending = used >= np.quantile(used, 0.96)
        mixing = _mixing(known, used, ending, threshold)
        channels = summaries @ mixing
        index = channels[:, :, 0]
        last = index[failed][ending, LEVELS_AT.start]
        failing = float(np.median(last))
        if threshold is not None:
            failing = float(threshold[1] * mixing[threshold[0], 0])
        climb = max(abs(failing - float(np.median(index[:, WHEN_NEW]))), 1e-3)
        blur = 0.02 * climb + (float(np.std(last)) if threshold is None else 0.0)
        floors = np.quantile(np.abs(channels[:, SLOPES_AT]), 0.25, axis=0) + 1e-3
        none = np.zeros(0)
        draft = cls(
            mixing,
            failing,
            blur,
            climb,
            floors,
            centres=none,
            scales=none,
            lowest=none,
            highest=none,
        )
        raw = draft._raw(summaries, ages)
        centres, scales = raw.mean(axis=0), raw.std(axis=0) + 1e-3
        inputs = (raw - centres) / scales
        return replace(
            draft,
            centres=centres,
            scales=scales,
            lowest=inputs.min(axis=0) - Regressions.input_margin,
            highest=inputs.max(axis=0) + Regressions.input_margin,
        )

    def inputs(self, summaries: Floats, ages: Floats) -> Floats:
        """Standardised inputs (row, input), held near the range that training covered."""
        inputs = (self._raw(summaries, ages) - self.centres) / self.scales
        return np.minimum(np.maximum(inputs, self.lowest), self.highest)

    def wear(self, summaries: Floats) -> Floats:
        """The health index: 0 for a typical new part, and 1 at a typical failure."""
        index = summaries[:, LEVELS_AT.start] @ self.mixing[:, 0]
        return 1 + (index - self.failing) / self.climb

    def _raw(self, summaries: Floats, ages: Floats) -> Floats:
        channels = summaries @ self.mixing
        index, side = channels[:, :, 0], channels[:, :, 1:]
        levels, new = index[:, LEVELS_AT], index[:, WHEN_NEW, None]
        gaps = _soft_log((self.failing - index[:, : LEVELS_AT.stop]) / self.blur)
        rates = _soft_log(index[:, SLOPES_AT] / self.floors[:, 0])
        changes = np.arcsinh((levels - new) / (0.05 * self.climb))
        level_gaps = gaps[:, LEVELS_AT]
        # ln(gap / slope): the usage to failure, were each memory's trend to go on.
        reaches = level_gaps[:, :1] - rates + np.log(self.blur / self.floors[:, 0])
        columns = [
            ages[:, None],
            np.log(ages + Serving.youngest)[:, None],
            gaps,
            rates,
            changes,
            rates[:, 1:] - rates[:, :-1],
            level_gaps[:, 1:] - level_gaps[:, :-1],
            np.logaddexp(np.log(Serving.youngest), reaches),
        ]
        if side.shape[2]:
            columns += [
                side[:, _STEADY_LEVEL],
                *(side[:, entry] - side[:, WHEN_NEW] for entry in _SIDE_ENTRIES),
                *(
                    np.arcsinh(side[:, entry] / self.floors[entry - SLOPES_AT.start, 1:] / 2)
                    for entry in _SIDE_SLOPES
                ),
            ]
        return np.concatenate(columns, axis=1)


def _soft_log(values: Floats) -> Floats:
    """ln(x) for large x, going over smoothly to -ln(-x) for large negative x."""
    return np.arcsinh(values / 2)


def _ridge(inputs: Floats, target: Floats) -> Floats:
    centred = inputs - inputs.mean(axis=0)
    gram = centred.T @ centred / len(inputs) + Regressions.fusion_penalty * np.eye(inputs.shape[1])
    return np.linalg.solve(gram, centred.T @ (target - target.mean()) / len(inputs))


def _mixing(
    summaries: Floats,
    used: Floats,
    ending: Flags,
    threshold: tuple[int, float] | None,
) -> Floats:
    """The channels, from failed parts' summaries and the share of life that they had `used`."""
    levels, signals = summaries[:, _STEADY_LEVEL], summaries.shape[2]
    changes = levels - summaries[:, WHEN_NEW]
    columns = []
    if threshold is not None:
        signal, level = threshold
        rising = level >= np.median(summaries[:, WHEN_NEW, signal])
        columns.append(np.eye(signals)[signal] * (1.0 if rising else -1.0))
    if signals > 1 or not columns:
        ends = ending | (used <= np.quantile(used, 0.1))
        columns.append(_ridge(levels[ends], ending[ends].astype(float)))
    if signals > 1:
        columns.append(_ridge(changes, used**3))
        directions = np.linalg.eigh(changes.T @ changes)[1]
        columns += list(directions.T[::-1][: Regressions.principal_channels])
    mixing = np.column_stack(columns)
    scaled: Floats = mixing / ((levels @ mixing).std(axis=0) + 1e-9)
    return scaled
