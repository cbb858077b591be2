"""Condensing many records to a few hundred ages, on which a likelihood is quick."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.prognostics.life.records import Spans
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True, eq=False)
class AgeCounts:
    """Distinct ages in order, each with a count. So the order of the records cannot matter."""

    ages: Floats
    counts: Floats

    @classmethod
    def of(cls, ages: Floats, counts: Floats) -> Self:
        distinct, which = np.unique(ages, return_inverse=True)
        totals = np.bincount(which, counts, distinct.size).astype(float)
        kept = (totals != 0) & (distinct > 0)
        return cls(distinct[kept], totals[kept])

    def condensed(self, bins: int) -> "AgeCounts":
        """Two ages a bin, which keep its count, mean, variance and skew (a Gauss rule).

        The sum of any cubic over a bin is then exact.
        """
        if self.ages.size <= 4 * bins:
            return self
        which = _bin_numbers(self.ages, self.counts, bins)
        counts = np.bincount(which, self.counts).astype(float)
        means = np.bincount(which, self.counts * self.ages) / counts
        offsets = self.ages / means[which] - 1
        variance = np.maximum(np.bincount(which, self.counts * offsets**2) / counts, 1e-24)
        lean = np.bincount(which, self.counts * offsets**3) / counts / variance / 2
        reach = np.sqrt(variance + lean**2)
        spread = variance > 1e-24
        lower_share = np.where(spread, (1 + lean / reach) / 2, 1.0)
        nodes = np.concatenate([means * (1 + spread * (lean + side * reach)) for side in (-1, 1)])
        shares = np.concatenate([counts * lower_share, counts * (1 - lower_share)])
        return AgeCounts.of(np.clip(nodes, self.ages[0], self.ages[-1]), shares)


def _bin_numbers(ages: Floats, counts: Floats, bins: int) -> NDArray[np.intp]:
    """For ages in order: bins that are narrow in count, in age and in log age alike."""
    logs = np.log(ages)
    position = 1.2 * (counts.cumsum() - counts) / counts.sum()
    position += 0.5 * ages / ages[-1] + 0.5 * (logs - logs[0]) / max(logs[-1] - logs[0], 1e-12)
    return np.unique(np.floor(position * bins), return_inverse=True)[1]


def condensed_spans(spans: Spans, bins: int) -> Spans:
    """Spans of like middle and like width become their mean."""
    if spans.count.size <= 16 * bins:
        return spans
    middles, widths = (spans.start + spans.end) / 2, spans.end - spans.start
    order = middles.argsort(kind="stable")
    places = np.empty(order.size)
    places[order] = _bin_numbers(middles[order], spans.count[order], 3 * bins)
    keys = np.array([places, np.floor(1.5 * np.log(widths / widths.max())), spans.start > 0])
    which = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
    counts = np.bincount(which, spans.count).astype(float)
    start, end = (np.bincount(which, spans.count * at) / counts for at in (spans.start, spans.end))
    return Spans(start, end, counts)
