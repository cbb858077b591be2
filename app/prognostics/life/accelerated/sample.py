"""Life records with their conditions, made ready for a regression."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from app.errors import CannotFitError
from app.prognostics.covariates import Covariates, TermKind
from app.prognostics.life.accelerated.design import Design, plain_design
from app.prognostics.life.estimation.regression import ConditionSpells, RegressionTerms
from app.prognostics.life.estimation.regression_posterior import DRAWS
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Floats

Course = tuple[Floats, Floats]
"""The ages at which a part's conditions changed, from 0, and their columns from each on."""

_SPELLS_IN_ALL, _FEWEST_SPELLS, _MOST_SPELLS = 40_000, 4, 48
_ALIKE = 0.005
"""A column follows from others if they leave less than this share of its variance."""


@dataclass(frozen=True, slots=True, eq=False)
class ConditionedLives:
    """The `records` that have every covariate. `left_out` counts the parts that lack one.

    `x` has each record's mean conditions. A column that is not `distinct`
    never varies, or follows from those before it.
    """

    records: LifeRecords
    design: Design
    x: Floats
    terms: RegressionTerms
    distinct: NDArray[np.bool_]
    left_out: int

    def at_typical(self, slopes: Floats) -> LifeRecords:
        """The ages that these lives would have had under typical conditions."""
        records, terms = self.records, self.terms
        with np.errstate(over="ignore"):
            worn = np.clip(np.exp(terms.log_exposures(slopes[:, np.newaxis])[:, 0]), 1e-200, 1e200)
        ends, entries, last_ok = (np.zeros(records.age.size) for _ in range(3))
        for column, ages in (
            (ends, records.age),
            (entries, records.entry_age),
            (last_ok, np.maximum(records.last_ok_age, records.entry_age)),
        ):
            own = terms.age == ages[terms.row]
            column[terms.row[own]] = worn[own]
        last_ok = np.where(np.isnan(records.last_ok_age), np.nan, np.minimum(last_ok, ends))
        return LifeRecords(ends, records.failed, records.count, np.minimum(entries, ends), last_ok)


def conditioned(records: LifeRecords, kinds: Mapping[str, TermKind]) -> ConditionedLives:
    """Typical conditions are the mean over the parts."""
    rows = records.covariates or ({},) * records.age.size
    design = plain_design(kinds, records)
    found = _courses(design, rows)
    lacking = [index for index, course in enumerate(found) if course is None]
    kept, courses = records.without(lacking), [x for x in found if x is not None]
    if not kept.counts().failures:
        with_all = f" with every one of {', '.join(kinds)}" if lacking else ""
        raise CannotFitError(
            f"The records hold no failure{with_all}. Add failure records, or fit without "
            "covariates and modes, from a prior.",
            code="too_few_failures",
        )
    if lacking:  # A level that only they had is not on record.
        design = plain_design(kinds, kept)
        courses = [x for x in _courses(design, kept.covariates) if x is not None]
    moments = [_moments(x, age) for x, age in zip(courses, kept.age.tolist(), strict=True)]
    means = np.array([mean for mean, _ in moments])
    shares = kept.count / kept.count.sum()
    centre = shares @ means
    scatter = ((means - centre).T * shares) @ (means - centre)
    swings = 0 * scatter + sum(x * own for x, (_, own) in zip(shares, moments, strict=True))
    scatter += swings
    varies = scatter.diagonal() > (1e-9 * centre) ** 2
    numeric = [term.kind != "category" for term in design.terms for _ in term.labels]
    scale = np.where(varies & np.array(numeric, bool), np.sqrt(scatter.diagonal()), 1.0)
    x = (means - centre) / scale
    picks = shares.cumsum().searchsorted((np.arange(DRAWS) + 0.5) / DRAWS)
    examples = x[np.random.default_rng(0).permutation(picks)].T
    terms = RegressionTerms.of(kept, x)
    if any(ages.size > 1 for ages, _ in courses):
        terms = _with_spells(terms, [(ages, (own - centre) / scale) for ages, own in courses])
    return ConditionedLives(
        kept,
        replace(
            design,
            centre=centre,
            scale=scale,
            examples=examples,
            swings=swings / np.outer(scale, scale),
        ),
        x,
        terms,
        varies & independent(scatter, scatter.diagonal()),
        int(records.count[lacking].sum()),
    )


def _courses(design: Design, rows: Sequence[Covariates]) -> list[Course | None]:
    course = cache(lambda pairs: design.course(dict(pairs)))
    return [course(tuple(row.items())) for row in rows]


def independent(scatter: Floats, variances: Floats) -> NDArray[np.bool_]:
    """Which columns keep a fair share of these variances, given the columns before them."""
    left, found = scatter.copy(), np.zeros(len(scatter), bool)
    for index in range(len(left)):
        if left[index, index] > _ALIKE * variances[index]:
            found[index] = True
            left -= np.outer(left[index], left[index]) / left[index, index]
    return found


def _usage(ages: Floats, end: float) -> Floats:
    return np.diff(np.minimum(ages, end), append=end)


def _moments(course: Course, end: float) -> tuple[Floats, Floats | float]:
    ages, x = course
    if ages.size == 1 or end <= 0:
        return x[0], 0.0
    shares = _usage(ages, end) / end
    mean = shares @ x
    return mean, ((x - mean).T * shares) @ (x - mean)


def _with_spells(terms: RegressionTerms, courses: Sequence[Course]) -> RegressionTerms:
    most = int(np.clip(_SPELLS_IN_ALL // terms.age.size, _FEWEST_SPELLS, _MOST_SPELLS))
    usages, tables, then = [], [], []
    for row, end in zip(terms.row.tolist(), terms.age.tolist(), strict=True):
        ages, x = courses[row]
        # A value that is sent at the very age of failure may already show the failure.
        lived = int(ages.searchsorted(end))
        usage, table = _merged(_usage(ages[:lived], end), x[:lived], most)
        usages.append(usage)
        tables.append(table)
        then.append(x[lived - 1])
    starts = np.cumsum([0, *(usage.size for usage in usages[:-1])])
    spells = ConditionSpells(starts, np.concatenate(usages), np.vstack(tables), np.array(then))
    return replace(terms, spells=spells)


def _merged(usage: Floats, x: Floats, most: int) -> tuple[Floats, Floats]:
    """ConditionSpells under like conditions become one, so that a rare overload keeps a spell of its own."""
    if usage.size <= most:
        return usage, x
    lowest, blend = x.min(axis=0), np.sqrt(np.arange(2.0, x.shape[1] + 2) + np.pi)
    width = max(float(np.ptp(x, axis=0).max()) / (most - 1), 1e-9)
    while (which := np.unique((x - lowest) // width @ blend, return_inverse=True)[1]).max() >= most:
        width *= 1.4
    totals = np.bincount(which, usage).astype(float)
    return totals, np.array([np.bincount(which, usage * column) / totals for column in x.T]).T
