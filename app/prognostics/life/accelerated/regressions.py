"""Fitting the regression of each cause, and settling what the records leave open."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.errors import CannotFitError
from app.prognostics.life.accelerated.sample import ConditionedLives, independent
from app.prognostics.life.estimation.regression import (
    ErrorLaw,
    RegressionEstimate,
    RegressionTerms,
    Restraint,
)
from app.prognostics.life.estimation.regression_posterior import best_regression
from app.prognostics.values import Floats

FEWEST_FOR_SHAPE = 3
_OPEN_EFFECT = 1.0
"""The standard deviation of ln(life) for a level, or for one standard deviation of a number."""
_WILD_EFFECT = 10.0
_FIRMNESS = 2.0  # A shape from about 0.2 to 2.4, nine times in ten.
_MOST_ROUNDS, _SETTLED = 300, 1e-6


@dataclass(frozen=True, slots=True, eq=False)
class CauseRegression:
    """Of the distinct columns. The failures alone do not settle those that are `open`."""

    terms: RegressionTerms
    restraint: Restraint
    estimate: RegressionEstimate
    open: NDArray[np.bool_]


def regress(law: ErrorLaw, terms: RegressionTerms, *, lenient: bool = False) -> CauseRegression:
    """A `lenient` fit takes however few failures there are, and assumes the rest."""
    failures, size = terms.failures, terms.x.shape[1]
    open_ = ~_varied_among_failures(terms)
    needed, count = int((~open_).sum()) + 2, round(float(failures.sum()), 6)
    if count < needed and not lenient:
        raise CannotFitError(
            f"A fit with these covariates takes {needed} failures or more, and the records hold "
            f"{count:g}. Use fewer covariates, or add records.",
            code="too_few_failures",
        )
    everything = np.ones(size, bool)
    tries = (
        [(open_, 0.0), (everything, 0.0)]
        if count >= max(needed, FEWEST_FOR_SHAPE * lenient)
        else []
    )
    tries += [(everything, _FIRMNESS)] if lenient else []
    for attempt, (held, firmness) in enumerate(tries, 1):
        restraint = Restraint(held / _OPEN_EFFECT**2, firmness)
        try:
            found = CauseRegression(terms, restraint, best_regression(law, terms, restraint), held)
        except CannotFitError:
            if attempt == len(tries):
                raise
            continue
        if held.all() or (found.estimate.standard_errors[2:] < _WILD_EFFECT).all():
            break
    return found


def _varied_among_failures(terms: RegressionTerms) -> NDArray[np.bool_]:
    """If a column is not, the likelihood may rise for ever with its coefficient."""
    weights, x = terms.failures, terms.x
    if spells := terms.spells:
        counts = np.diff(spells.starts, append=spells.usage.size)
        weights, x = np.repeat(weights / terms.age, counts) * spells.usage, spells.x
    offsets = x - weights @ x / weights.sum()
    scatter = (offsets.T * weights) @ offsets
    return independent(scatter, np.maximum(scatter.diagonal(), 1e-6))


def regress_modes(
    law: ErrorLaw, lives: ConditionedLives, modes: Sequence[str], own: Sequence[str | None]
) -> tuple[list[CauseRegression], Floats]:
    """Each mode's regression, and its share in each record's failures. `own` has their modes.

    A failure of unknown mode is shared out by the modes' hazards, until the fits settle. That
    maximises the likelihood in which it adds the logarithm of their sum (the EM algorithm).
    """
    terms, records = lives.terms.of_columns(lives.distinct), lives.records
    shares = np.array([[mode == each for each in own] for mode in modes], float)
    unknown = records.failed & ~shares.any(axis=0)
    counts = shares @ records.count
    shares[:, unknown] = (counts / counts.sum())[:, np.newaxis]
    for _ in range(_MOST_ROUNDS):
        fits = [regress(law, terms.of_share(row), lenient=True) for row in shares]
        if not unknown.any():
            break
        hazards = _hazards_at_failure(law, terms, fits, records.age.size)[:, unknown] + 1e-300
        before, shares[:, unknown] = shares[:, unknown], hazards / hazards.sum(axis=0)
        if np.abs(shares[:, unknown] - before).max() < _SETTLED:
            break
    return fits, shares


def log_likelihood_of_modes(
    law: ErrorLaw, fits: Sequence[CauseRegression], shares: Floats, counts: Floats
) -> float:
    """The shared-out failures fall short of the true likelihood by the entropy of their shares."""
    each = (x.terms.log_likelihood(law, x.estimate.fit[:, np.newaxis])[0] for x in fits)
    return float(sum(each) - (shares * np.log(np.maximum(shares, 1e-300))).sum(axis=0) @ counts)


def _hazards_at_failure(
    law: ErrorLaw, terms: RegressionTerms, fits: Sequence[CauseRegression], size: int
) -> Floats:
    with np.errstate(all="ignore"):
        spent, logs = terms.hazards(law, np.column_stack([fit.estimate.fit for fit in fits]))
    hazards, failing = np.exp(np.minimum(logs, 600.0)), terms.failures > 0
    hazards[terms.closes] = terms.in_intervals(spent)
    found = np.zeros((len(fits), size))
    found[:, terms.row[failing]] = hazards[failing].T
    return found
