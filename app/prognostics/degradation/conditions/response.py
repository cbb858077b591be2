"""How readings follow the operating conditions at once, as a polynomial within each part.

Each part's slow trend is taken out of both sides first (Frisch and Waugh), so that neither its
wear nor its own level is put down to the conditions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, product
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import History
from app.prognostics.values import ERROR_CODES, Floats

MOST_CONDITIONS = 4
_HIGHEST_DEGREE, _MOST_TERMS = 5, 35
_FEWEST_SAMPLES = 6
_EARLY = 0.7
"""The share of a failed part's life in which a parabola can follow its wear."""
_CODES = np.array(sorted(ERROR_CODES))


@cache
def powers_of(count: int, degree: int) -> NDArray[np.intp]:
    """A row for each term but the constant, lowest degree first."""
    every = (x for x in product(range(degree + 1), repeat=count) if 0 < sum(x) <= degree)
    return np.array(sorted(every, key=sum), np.intp)


def highest_degree(count: int) -> int:
    degrees = range(1, _HIGHEST_DEGREE + 1)
    return max(x for x in degrees if len(powers_of(count, x)) <= _MOST_TERMS)


def polynomial(scores: Floats, degree: int) -> Floats:
    """The terms, for conditions along the last axis."""
    ladder = np.ones((*scores.shape, degree + 1))
    for power in range(degree):
        ladder[..., power + 1] = ladder[..., power] * scores
    powers = powers_of(scores.shape[-1], degree)
    terms: Floats = ladder[..., np.arange(powers.shape[1]), powers].prod(axis=-1)
    return terms


def measured(values: Floats) -> Floats:
    """With NaN for an error code that lies outside the other values."""
    with np.errstate(invalid="ignore"):
        wild = np.isin(values, _CODES) | (np.abs(values) > 1e50)
    rest = values[~wild & np.isfinite(values)]
    inside = (values >= rest.min()) & (values <= rest.max()) if rest.size else False
    return np.where(wild & ~np.asarray(inside), np.nan, values)


def held(values: Floats) -> Floats:
    """Each value until the next."""
    last = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.size)))
    return values[last]


@dataclass(frozen=True, slots=True, eq=False)
class Readings:
    """Rows of several parts, in order of part and age, with a column for each signal."""

    part: NDArray[np.intp]
    share: Floats
    """Of the part's record."""
    failed: NDArray[np.bool_]
    values: Floats

    @classmethod
    def of(
        cls, histories: Sequence[History], sent: Sequence[str], standing: Sequence[str], most: int
    ) -> Self:
        """Where the first of `sent` has a value. The columns of `standing` follow theirs."""
        chosen = histories[:: -(-len(histories) // max(most // 100, 1)) or 1]
        names, blocks = (*sent, *standing), [np.zeros((0, 3 + len(sent) + len(standing)))]
        for index, history in enumerate(x for x in chosen if x.signals.keys() >= set(names)):
            table = np.column_stack([held(measured(history.signals[name])) for name in names])
            first = measured(history.signals[sent[0]])
            usable = np.isfinite(table).all(axis=1) & (np.abs(first) > 0)
            rows = np.flatnonzero(usable & (history.ages <= history.end_age))
            if rows.size >= _FEWEST_SAMPLES:
                rows = rows[:: -(-rows.size // max(most // len(chosen), 2 * _FEWEST_SAMPLES))]
                ages = history.ages[rows]
                share = (ages - ages[0]) / (ages[-1] - ages[0])
                marks = np.full((rows.size, 2), [index, history.failed], float)
                blocks.append(np.column_stack([marks, share, table[rows]]))
        whole = np.vstack(blocks)
        return cls(whole[:, 0].astype(np.intp), whole[:, 2], whole[:, 1] > 0, whole[:, 3:])

    @property
    def early(self) -> NDArray[np.bool_]:
        return ~self.failed | (self.share <= _EARLY)

    def parts(self, rows: NDArray[np.bool_]) -> list[slice]:
        """Where each part lies among these rows."""
        part = self.part[rows]
        edges = [0, *(np.flatnonzero(np.diff(part)) + 1).tolist(), part.size]
        return [slice(start, end) for start, end in pairwise(edges) if end > start]


class Detrender:
    """Takes each part's parabola in age out of the columns of these rows."""

    def __init__(self, readings: Readings, rows: NDArray[np.bool_]) -> None:
        share, self._parts = readings.share[rows], readings.parts(rows)
        self._bases = [
            np.linalg.qr(np.vander(share[x], min((x.stop - x.start) // _FEWEST_SAMPLES + 1, 3)))[0]
            for x in self._parts
        ]
        self.freedom = share.size - sum(basis.shape[1] for basis in self._bases)

    def __call__(self, table: Floats) -> Floats:
        left = np.array(table)
        for own, basis in zip(self._parts, self._bases, strict=True):
            left[own] -= basis @ (basis.T @ table[own])
        return left


def least_squares(terms: Floats, targets: Floats) -> Floats:
    """A slight ridge settles terms that the conditions do not tell apart, against the highest."""
    gram = terms.T @ terms
    ridge = 1e-11 * (gram.trace() + 1e-100) * np.linspace(0.01, 1.0, len(gram)) ** 2
    return np.asarray(np.linalg.solve(gram + np.diag(ridge), terms.T @ targets), float)
