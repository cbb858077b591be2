"""The log-likelihood of life records for any family, in two forms that a test keeps in agreement.

`log_likelihood` is exact far into the tails, and is the one that is reported. `BinnedLikelihood`
serves a sampler, which asks for thousands of points.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.prognostics.life.estimation.binning import AgeCounts, condensed_spans
from app.prognostics.life.family import Family
from app.prognostics.life.records import LifeRecords, LikelihoodTerms, Spans
from app.prognostics.values import Floats

_BATCH = 12_000  # Values worked on at a time, to stay within the processor's cache.


def log_likelihood(family: Family, evidence: LikelihoodTerms, points: Floats) -> Floats:
    """The log-likelihood at one point, or at each of many.

    An exact failure adds log h(age), a span survived adds -ΔH, and a span failed in adds
    log(1 - exp(-ΔH)). Their sum is the usual one for censored and truncated data (Meeker and
    Escobar), arranged so that no two survivals are subtracted.
    """
    columns = points[..., np.newaxis]

    def log_hazard_over(spans: Spans) -> Floats:
        end = family.log_cumulative_hazard(spans.end, columns)
        start = family.log_cumulative_hazard(spans.start, columns)
        return end + np.log(-np.expm1(np.minimum(start - end, 0)))

    with np.errstate(divide="ignore", over="ignore"):
        within = log_hazard_over(evidence.failed_within)
        # Where ΔH would underflow, 1 - exp(-ΔH) is ΔH itself.
        log_chances = np.where(within < -40, within, np.log(-np.expm1(-np.exp(within))))
        return np.asarray(
            family.log_hazard(evidence.failure_age, columns) @ evidence.failure_count
            - np.exp(log_hazard_over(evidence.survived)) @ evidence.survived.count
            + log_chances @ evidence.failed_within.count
        )


@dataclass(frozen=True, slots=True, eq=False)
class BinnedLikelihood:
    """Σ log f(failed) + Σ log S(working) - Σ log S(entered) + Σ log(1 - S(end)/S(start))."""

    family: Family
    failed: AgeCounts
    working: AgeCounts
    entered: AgeCounts
    failed_within: Spans

    @classmethod
    def of(cls, family: Family, records: LifeRecords) -> Self:
        evidence = records.evidence()
        survived, within = evidence.survived, evidence.failed_within
        # The density already holds survival up to an exact failure. A part that enters at the
        # age where another leaves cancels it.
        net = AgeCounts.of(
            np.concatenate([survived.end, survived.start, evidence.failure_age]),
            np.concatenate([survived.count, -survived.count, -evidence.failure_count]),
        )
        spans, which = np.unique([within.start, within.end], axis=1, return_inverse=True)
        counts = np.bincount(which.ravel(), within.count).astype(float)
        leaving = net.counts > 0
        return cls(
            family,
            AgeCounts.of(evidence.failure_age, evidence.failure_count),
            AgeCounts(net.ages[leaving], net.counts[leaving]),
            AgeCounts(net.ages[~leaving], -net.counts[~leaving]),
            Spans(spans[0], spans[1], counts),
        )

    def condensed(self, fineness: float) -> "BinnedLikelihood":
        """The bins grow with the cube root of the failures, as the likelihood sharpens."""
        failures = self.failed.counts.sum() + self.failed_within.count.sum()
        bins = int(fineness * min(max(failures, 1000), 1e6) ** (1 / 3))
        return BinnedLikelihood(
            self.family,
            self.failed.condensed(bins),
            self.working.condensed(bins if self.entered.ages.size else bins * 2 // 3),
            self.entered.condensed(bins),
            condensed_spans(self.failed_within, bins),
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
        for sign, group in ((1, self.working), (-1, self.entered)):
            if group.ages.size:
                total += sign * (family.log_survival(group.ages, columns) @ group.counts)
        if within.count.size:
            start = family.log_survival(within.start, columns)
            spent = np.maximum(start - family.log_survival(within.end, columns), 1e-300)
            total += np.log(-np.expm1(-spent)) @ within.count
        return total
