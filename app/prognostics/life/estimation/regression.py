"""The likelihood of ln(life) = b0 + Σ b·x + σ·ε under censoring and late entry, and its maximum.

Newton's method works in (1/σ, b0/σ, b/σ), where the standard score is linear and the likelihood
of censored records is concave (Olsen, 1978). Elsewhere a fit is the column (ln σ, b0, b).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv
from scipy.special import log_ndtr

from app.errors import CannotFitError
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Floats

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_MOST_STEPS = 200
_SIGMAS = (1e-4, 1e3)  # A likelihood that still rises beyond these has no maximum.
_BATCH = 30_000  # Values worked on at a time, to stay within the processor's cache.
_NO_ROWS = np.zeros(0, np.intp)


class ErrorLaw(ABC):
    """The distribution of ε, by its cumulative hazard H and its hazard λ at a score z."""

    @abstractmethod
    def hazards(self, scores: Floats) -> tuple[Floats, Floats]:
        """H and ln λ."""

    @abstractmethod
    def slopes(
        self, scores: Floats, spent: Floats, log_rates: Floats
    ) -> tuple[Floats, Floats, Floats | float, Floats | float]:
        """The first and second derivatives of H, and then of ln λ."""


class ExtremeValueErrors(ErrorLaw):
    def hazards(self, scores: Floats) -> tuple[Floats, Floats]:
        return np.exp(scores), scores

    def slopes(
        self, scores: Floats, spent: Floats, log_rates: Floats
    ) -> tuple[Floats, Floats, float, float]:
        return spent, spent, 1.0, 0.0


class NormalErrors(ErrorLaw):
    def hazards(self, scores: Floats) -> tuple[Floats, Floats]:
        spent = -log_ndtr(-scores)
        return spent, spent - 0.5 * scores * scores - _LOG_ROOT_TWO_PI

    def slopes(
        self, scores: Floats, spent: Floats, log_rates: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        rates = np.exp(log_rates)
        excess = rates - scores
        return rates, rates * excess, excess, rates * excess - 1


@dataclass(frozen=True, slots=True, eq=False)
class ConditionSpells:
    """Conditions that vary: up to each age, the usage spent in each of several rows of `x`.

    `starts` has the first spell of each age, and `x_then` the conditions at that very age.
    """

    starts: NDArray[np.intp]
    usage: Floats
    x: Floats
    x_then: Floats


@dataclass(frozen=True, slots=True, eq=False)
class RegressionTerms:
    """Ages, each with its `row` in the records, its conditions `x`, and two weights.

    An age adds -`survived`·H + `failed`·ln(hazard). So a late entry has a negative weight. Each
    interval runs from the age numbered `opens`, or from 0 if that is -1, to the one in `closes`.
    """

    row: NDArray[np.intp]
    age: Floats
    x: Floats
    survived: Floats
    failed: Floats
    opens: NDArray[np.intp]
    closes: NDArray[np.intp]
    within: Floats
    spells: ConditionSpells | None = None

    @classmethod
    def of(cls, records: LifeRecords, x: Floats) -> Self:
        """`x` has a row for each record."""
        age, entry, count = records.age, records.entry_age, records.count
        ends = ((age > entry) | (records.failed & (age > 0))).nonzero()[0]
        late = ends[entry[ends] > 0]
        row, ages, survived = ends, age[ends], count[ends]
        failed = survived * records.failed[ends]
        opens = closes = _NO_ROWS
        within = np.zeros(0)
        working = np.maximum(records.last_ok_age, entry)[ends]
        if (is_interval := working < ages).any():
            closes = is_interval.nonzero()[0]
            within, seen = survived[closes], closes[working[closes] > 0]
            opens = np.where(working[closes] > 0, ends.size + seen.searchsorted(closes), -1)
            row, ages = np.append(row, ends[seen]), np.append(ages, working[seen])
            survived = np.append(survived * ~is_interval, survived[seen])
            failed = np.append(failed * ~is_interval, np.zeros(seen.size))
        if late.size:
            row, ages = np.append(row, late), np.append(ages, entry[late])
            survived = np.append(survived, -count[late])
            failed = np.append(failed, np.zeros(late.size))
        return cls(
            row=row,
            age=ages,
            x=x.take(row, axis=0),
            survived=survived,
            failed=failed,
            opens=opens,
            closes=closes,
            within=within,
        )

    @property
    def failures(self) -> Floats:
        """At each age, those at it and those in the interval that it closes."""
        if not self.closes.size:
            return self.failed
        return self.failed + np.bincount(self.closes, self.within, self.age.size)

    def of_share(self, shares: Floats) -> Self:
        """With only this share of each record's failures. The rest are suspensions.

        One that lies in an interval counts half at each of its ends.
        """
        kept = self.within * shares[self.row[self.closes]]
        others, survived = (self.within - kept) / 2, self.survived.copy()
        survived[self.closes] += others
        survived[self.opens[self.opens >= 0]] -= others[self.opens >= 0]
        return replace(self, survived=survived, failed=self.failed * shares[self.row], within=kept)

    def of_columns(self, chosen: NDArray[np.bool_]) -> Self:
        spells = self.spells and replace(
            self.spells, x=self.spells.x[:, chosen], x_then=self.spells.x_then[:, chosen]
        )
        return replace(self, x=self.x[:, chosen], spells=spells)

    def log_exposures(self, slopes: Floats) -> Floats:
        """ln ∫ exp(-Σ b·x), with a row for each age and a column for each column of `slopes`."""
        if (spells := self.spells) is None:
            return np.log(self.age)[:, np.newaxis] - self.x @ slopes
        worn = spells.usage[:, np.newaxis] * np.exp(-spells.x @ slopes)
        logs: Floats = np.log(np.add.reduceat(worn, spells.starts))
        return logs

    def hazards(self, law: ErrorLaw, fits: Floats) -> tuple[Floats, Floats]:
        """H and ln(hazard), for each age and each fit."""
        logs = self.log_exposures(fits[2:])
        spent, log_rates = law.hazards((logs - fits[1]) * np.exp(-fits[0]))
        then = self.x if self.spells is None else self.spells.x_then
        return spent, log_rates - fits[0] - logs - then @ fits[2:]

    def in_intervals(self, spent: Floats) -> Floats:
        """The part of H that lies within each interval."""
        before = (spent[self.opens].T * (self.opens >= 0)).T
        return np.maximum(spent[self.closes] - before, 1e-300)

    def log_likelihood(self, law: ErrorLaw, fits: Floats) -> Floats:
        """At each column of `fits`."""
        size = self.age.size if self.spells is None else self.spells.usage.size
        step, found = max(_BATCH // size, 4), []
        with np.errstate(all="ignore"):
            for first in range(0, fits.shape[1], step):
                spent, log_hazards = self.hazards(law, fits[:, first : first + step])
                total = self.failed @ log_hazards - self.survived @ spent
                found.append(total + self.within @ np.log(-np.expm1(-self.in_intervals(spent))))
        totals = np.concatenate(found)
        return np.where(np.isfinite(totals), totals, -np.inf)


@dataclass(frozen=True, slots=True, eq=False)
class Restraint:
    """A weak prior for what the records leave open.

    Each b is normal about 0, with its precision in `ridge`. 1/σ is gamma with a mean of 1 and
    the shape `firmness`. Zeros leave them free.
    """

    ridge: Floats
    firmness: float = 0.0

    def log_density(self, fits: Floats) -> Floats:
        held: Floats = self.ridge @ fits[2:] ** 2 / 2
        held += self.firmness * (fits[0] + np.exp(-fits[0]))
        return -held


@dataclass(frozen=True, slots=True, eq=False)
class RegressionEstimate:
    """The best fit, as (ln σ, b0, b), and the inverse of the information there."""

    fit: Floats
    covariance: Floats

    @property
    def sigma(self) -> float:
        return math.exp(self.fit[0])

    @property
    def intercept(self) -> float:
        return float(self.fit[1])

    @property
    def coefficients(self) -> Floats:
        return self.fit[2:]

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(self.covariance.diagonal())


def estimate_weibull_regression(records: LifeRecords, x: Floats) -> RegressionEstimate:
    """The bare estimate, without a predictive. `x` has a row for each record. The shape is 1/σ."""
    return maximise_regression(ExtremeValueErrors(), RegressionTerms.of(records, x))


def maximise_regression(
    law: ErrorLaw, terms: RegressionTerms, restraint: Restraint | None = None
) -> RegressionEstimate:
    """Conditions that vary count as their means here. CannotFitError where no fit is finite."""
    with np.errstate(all="ignore"):
        hill = _Hill(law, terms, restraint)
        point = hill.start()
        height, here = hill.height(point)
        for _ in range(_MOST_STEPS):
            slope, information = hill.derivatives(point, here)
            step, is_peaked = _ascent(information, slope)
            if is_peaked and step.dot(slope) < 1e-6:
                return hill.estimate(point + step, information)
            for _ in range(40):
                trial = point + step
                higher, here = hill.height(trial) if trial[0] > 0 else (-math.inf, here)
                if height <= higher < math.inf:
                    break
                step = step / 2
            else:
                break
            point, height = trial, higher
            if not _SIGMAS[0] < 1 / point[0] < _SIGMAS[1]:
                break
    raise CannotFitError(
        "The scatter of the lives has no finite estimate: the failures are too few, or they all "
        "came at the same ages. Add failure records, or give a prior."
    )


def _ascent(information: Floats, slope: Floats) -> tuple[Floats, bool]:
    """Newton's step. Late entry can bend the likelihood upwards, and the step then goes uphill."""
    _, step, fault = dposv(information, slope)
    if not fault:
        return step, True
    if not np.isfinite(information).all():
        return np.zeros(slope.size), False
    bends, directions = np.linalg.eigh(information)
    return directions @ (slope @ directions / (np.abs(bends) + 1e-6 * np.abs(bends).max())), False


class _Hill:
    """The log-likelihood at (1/σ, b0/σ, b/σ), with log ages and conditions about their means."""

    def __init__(self, law: ErrorLaw, terms: RegressionTerms, restraint: Restraint | None) -> None:
        self._law, self._terms = law, terms
        failures = terms.failures
        self._failures = float(failures.sum())
        if not self._failures:
            raise CannotFitError(
                "The records hold no failure after age 0, so no life can be fitted. Add failure "
                "records, or give a prior."
            )
        table = np.empty((terms.x.shape[1] + 2, terms.age.size))
        table[0], table[1], table[2:] = np.log(terms.age), 0.0, -terms.x.T
        self._centre = table.dot(failures) / self._failures
        self._centre[1] = 1.0
        table -= self._centre[:, np.newaxis]
        self._table, self._restraint = table, restraint
        self._exact = float(terms.failed.sum()) + (restraint.firmness if restraint else 0.0)

    def start(self) -> Floats:
        """Covariates do nothing, and as many failures are expected as were seen."""
        logs, point = self._table[0], np.zeros(len(self._table))
        point[0] = 1.5 / max(math.sqrt(logs.dot(logs) / logs.size), 0.01)
        powers = np.exp(point[0] * logs)
        exposure = powers.dot(self._terms.survived) + powers[self._terms.closes].sum() / 2
        point[1] = np.log(max(exposure, 1e-300) / self._failures)
        return point

    def height(self, point: Floats) -> tuple[float, tuple[Floats, Floats, Floats]]:
        terms, scores = self._terms, point.dot(self._table)
        spent, log_rates = self._law.hazards(scores)
        total = terms.failed.dot(log_rates) - terms.survived.dot(spent)
        total += self._exact * math.log(point[0])
        if terms.closes.size:
            total += terms.within @ np.log(-np.expm1(-terms.in_intervals(spent)))
        if held := self._restraint:
            total -= held.ridge @ (point[2:] / point[0]) ** 2 / 2 + held.firmness * point[0]
        return total, (scores, spent, log_rates)

    def derivatives(
        self, point: Floats, here: tuple[Floats, Floats, Floats]
    ) -> tuple[Floats, Floats]:
        """The gradient, and minus the matrix of second derivatives."""
        terms, table, survived = self._terms, self._table, self._terms.survived
        rates, bends, log_slopes, log_bends = self._law.slopes(*here)
        if terms.closes.size:
            odds, opened = 1 / np.expm1(terms.in_intervals(here[1])), terms.opens >= 0
            survived = survived.copy()
            survived[terms.closes] -= terms.within * odds
            survived[terms.opens[opened]] += (terms.within * odds)[opened]
        slope = table.dot(terms.failed * log_slopes - survived * rates)
        information = (table * (survived * bends - terms.failed * log_bends)).dot(table.T)
        slope[0] += self._exact / point[0]
        information[0, 0] += self._exact / point[0] ** 2
        if terms.closes.size:
            moves = table * rates
            moves = (moves[:, terms.closes] - moves[:, terms.opens] * opened) * np.sqrt(odds)
            information += (moves * terms.within * (1 + odds)) @ moves.T
        if held := self._restraint:
            b = point[2:] / point[0]
            moves = np.column_stack([-b, 0 * b, np.identity(b.size)]) / point[0]
            slope -= held.ridge * b @ moves
            slope[0] -= held.firmness
            information += (moves.T * held.ridge) @ moves
        return slope, information

    def estimate(self, point: Floats, information: Floats) -> RegressionEstimate:
        sigma = 1 / point[0]
        fit, jacobian = point * sigma, np.identity(point.size) * sigma
        jacobian[:, 0] = -sigma * fit
        fit[1] += self._centre[0] + self._centre[2:].dot(fit[2:])
        jacobian[1] += self._centre[2:].dot(jacobian[2:])
        fit[0] = math.log(sigma)
        return RegressionEstimate(fit, jacobian.dot(dposv(information, jacobian.T)[1]))
