"""The log-likelihood for many points at once, on records condensed to a few hundred ages."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.prognostics.life.family import Family
from app.prognostics.life.records import LifeRecords, Spans
from app.prognostics.values import Floats

_BATCH = 12_000  # Values worked on at a time, to stay within the processor's cache.


@dataclass(frozen=True, slots=True, eq=False)
class Tally:
    """Distinct ages in order, each with a count. So the order of the records cannot matter."""

    ages: Floats
    counts: Floats

    @classmethod
    def of(cls, ages: Floats, counts: Floats) -> Self:
        distinct, which = np.unique(ages, return_inverse=True)
        totals = np.bincount(which, counts, distinct.size).astype(float)
        kept = (totals != 0) & (distinct > 0)
        return cls(distinct[kept], totals[kept])

    def condensed(self, bins: int) -> "Tally":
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
        return Tally.of(np.clip(nodes, self.ages[0], self.ages[-1]), shares)


@dataclass(frozen=True, slots=True, eq=False)
class Likelihood:
    """Σ log f(failed) + Σ log S(working) - Σ log S(entered) + Σ log(1 - S(end)/S(start))."""

    family: Family
    failed: Tally
    working: Tally
    entered: Tally
    failed_within: Spans

    @classmethod
    def of(cls, family: Family, records: LifeRecords) -> Self:
        evidence = records.evidence()
        survived, within = evidence.survived, evidence.failed_within
        # The density already holds survival up to an exact failure. A part that enters at the
        # age where another leaves cancels it.
        net = Tally.of(
            np.concatenate([survived.end, survived.start, evidence.failure_age]),
            np.concatenate([survived.count, -survived.count, -evidence.failure_count]),
        )
        spans, which = np.unique([within.start, within.end], axis=1, return_inverse=True)
        counts = np.bincount(which.ravel(), within.count).astype(float)
        leaving = net.counts > 0
        return cls(
            family,
            Tally.of(evidence.failure_age, evidence.failure_count),
            Tally(net.ages[leaving], net.counts[leaving]),
            Tally(net.ages[~leaving], -net.counts[~leaving]),
            Spans(spans[0], spans[1], counts),
        )

    def condensed(self, fineness: float) -> "Likelihood":
        """The bins grow with the cube root of the failures, as the likelihood sharpens."""
        failures = self.failed.counts.sum() + self.failed_within.count.sum()
        bins = int(fineness * min(max(failures, 1000), 1e6) ** (1 / 3))
        return Likelihood(
            self.family,
            self.failed.condensed(bins),
            self.working.condensed(bins if self.entered.ages.size else bins * 2 // 3),
            self.entered.condensed(bins),
            _condensed_spans(self.failed_within, bins),
        )

    def __call__(self, points: Floats) -> Floats:
        """At each column of `points`; -∞ where that is no member of the family."""
        result = np.full(points.shape[1], -np.inf)
        valid = np.flatnonzero(np.isfinite(points).all(axis=0))
        size = self.failed.ages.size + self.failed_within.count.size
        step = max(_BATCH // max(size, self.working.ages.size, 1), 1)
        with np.errstate(all="ignore"):
            for first in range(0, valid.size, step):
                batch = valid[first : first + step]
                result[batch] = self._at(points[:, batch, np.newaxis])
        return np.where(np.isfinite(result), result, -np.inf)

    def _at(self, columns: Floats) -> Floats:
        family, within = self.family, self.failed_within
        total = family.log_density(self.failed.ages, columns) @ self.failed.counts
        for sign, tally in ((1, self.working), (-1, self.entered)):
            if tally.ages.size:
                total += sign * (family.log_survival(tally.ages, columns) @ tally.counts)
        if within.count.size:
            start = family.log_survival(within.start, columns)
            spent = np.maximum(start - family.log_survival(within.end, columns), 1e-300)
            total += np.log(-np.expm1(-spent)) @ within.count
        return total


def _bin_numbers(ages: Floats, counts: Floats, bins: int) -> NDArray[np.intp]:
    """For ages in order: bins that are narrow in count, in age and in log age alike."""
    logs = np.log(ages)
    position = 1.2 * (counts.cumsum() - counts) / counts.sum()
    position += 0.5 * ages / ages[-1] + 0.5 * (logs - logs[0]) / max(logs[-1] - logs[0], 1e-12)
    return np.unique(np.floor(position * bins), return_inverse=True)[1]


def _condensed_spans(spans: Spans, bins: int) -> Spans:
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
