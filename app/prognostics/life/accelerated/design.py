"""From named conditions to the columns x of a regression, and whether they are on record."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, compress, pairwise
from typing import cast

import numpy as np
from numpy.typing import NDArray

from app.errors import CannotFitError
from app.prognostics.covariates import (
    Covariates,
    Level,
    TermKind,
    Varying,
    key_of,
    named,
    number_in,
    spelt_alike,
    text_of,
)
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import ERROR_CODES, Floats, Packed

KELVIN, PER_ELECTRONVOLT = 273.15, 11605.0
MOST_LEVELS, MOST_COLUMNS = 30, 40
_NEEDS = {
    "linear": "a number",
    "log": "a number above 0",
    "arrhenius": "a temperature in °C",
    "category": "a level that is on record",
}
_MARGIN = 0.05  # Of a covariate's range: this close to it is not yet outside.


@dataclass(frozen=True)
class Term:
    """One covariate. A number has run from `low` to `high`. The first of `levels` has b = 0."""

    name: str
    kind: TermKind
    low: float = 0.0
    high: float = 0.0
    levels: tuple[str, ...] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        """Of its columns."""
        if self.kind == "category":
            return tuple(f"{self.name}={level}" for level in self.levels[1:])
        return (self.name,)

    @property
    def needs(self) -> str:
        return _NEEDS[self.kind]

    def columns(self, level: Level) -> Floats | None:
        """None if the term cannot take it."""
        if self.kind == "category":
            return self._rows.get(key_of(level))
        number = number_in(level)
        if number is None or not np.isfinite(x := self.scaled(np.array([number]))).all():
            return None
        return x

    def scaled(self, numbers: Floats) -> Floats:
        """NaN where the term cannot take one. Under a logarithm, idling counts as the least load."""
        if self.kind == "log":
            lowest = self.low or np.nan
            return np.log(np.where(numbers > 0, numbers, np.where(numbers == 0, lowest, np.nan)))
        if self.kind == "arrhenius":
            return PER_ELECTRONVOLT / np.where(numbers > 1 - KELVIN, numbers + KELVIN, np.nan)
        return numbers

    def unscaled(self, x: float) -> float:
        if self.kind == "arrhenius":
            return PER_ELECTRONVOLT / x - KELVIN
        return math.exp(x) if self.kind == "log" else x

    def series(self, varying: Varying) -> tuple[Floats, Floats]:
        """The ages of the usable values, and their rows of columns."""
        if self.kind == "category":
            rows = [self.columns(value) for value in varying.values.tolist()]
            usable = np.array([row is not None for row in rows], bool)
            table = np.array([row for row in rows if row is not None])
            return varying.ages[usable], table.reshape(int(usable.sum()), len(self.labels))
        x = self.scaled(varying.values)
        usable = np.isfinite(x) & ~self.is_code(varying.values)
        return varying.ages[usable], x[usable, np.newaxis]

    def is_code(self, values: Floats) -> NDArray[np.bool_]:
        """Whether each is a sensor's error code, and no value that is on record."""
        outside = (values < self.low) | (values > self.high)
        return outside & np.isin(values, _CODES)

    def is_outside(self, level: Level) -> bool:
        number = None if self.kind == "category" else number_in(level)
        margin = _MARGIN * (self.high - self.low)
        return number is not None and not self.low - margin <= number <= self.high + margin

    @cached_property
    def _rows(self) -> dict[str, Floats]:
        rows = np.eye(len(self.levels))[:, 1:]
        return {key_of(level): row for level, row in zip(self.levels, rows, strict=True)}


_CODES = np.array(sorted(ERROR_CODES))


@dataclass(frozen=True, eq=False)
class Design:
    """Terms, with their columns measured from `centre` in units of `scale`: 0 is typical.

    `examples` has a column of recorded conditions for each posterior draw. They stand in for a
    covariate that is not known. `swings` is the covariance of x within a life.
    """

    terms: tuple[Term, ...]
    centre: Floats
    scale: Floats
    examples: Floats
    swings: Floats

    @cached_property
    def places(self) -> tuple[slice, ...]:
        """Of each term's columns."""
        ends = accumulate((len(term.labels) for term in self.terms), initial=0)
        return tuple(slice(start, end) for start, end in pairwise(ends))

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(label for term in self.terms for label in term.labels)

    def columns(self, index: int, level: Level) -> Floats | None:
        """Of the term with this index."""
        x, place = self.terms[index].columns(level), self.places[index]
        return None if x is None else (x - self.centre[place]) / self.scale[place]

    def course(self, covariates: Covariates) -> tuple[Floats, Floats] | None:
        """The ages at which the conditions change, from 0, and x from each on. None if one lacks.

        Before its first value a signal is as stated, or else the same as that value.
        """
        pieces = []
        for term in self.terms:
            if (piece := _course_of(term, named(covariates, term.name))) is None:
                return None
            pieces.append(piece)
        if all(ages.size == 1 for ages, _ in pieces):
            every, table = np.zeros(1), np.hstack([np.zeros((1, 0)), *(x for _, x in pieces)])
        else:
            every = np.unique(np.concatenate([ages for ages, _ in pieces]))
            table = np.hstack([x[ages.searchsorted(every, "right") - 1] for ages, x in pieces])
        return every, (table - self.centre) / self.scale

    def is_new_combination(self, x: Floats) -> bool:
        """Whether x lies much further from the records than any of them, by Mahalanobis' distance."""
        mean, precision, furthest = self._cloud
        return len(self.terms) > 1 and bool((x - mean) @ precision @ (x - mean) > 2 * furthest + 4)

    @cached_property
    def _cloud(self) -> tuple[Floats, Floats, float]:
        mean = self.examples.mean(axis=1)
        offsets = self.examples - mean[:, np.newaxis]
        scatter = offsets @ offsets.T / offsets.shape[1] + 0.01 * np.eye(mean.size)
        precision = np.asarray(np.linalg.inv(scatter), float)
        return mean, precision, float((offsets * (precision @ offsets)).sum(axis=0).max())

    def pack(self) -> Packed:
        words = {f"levels{index}": term.levels for index, term in enumerate(self.terms)}
        words["names"] = tuple(term.name for term in self.terms)
        words["kinds"] = tuple(term.kind for term in self.terms)
        arrays = {"centre": self.centre, "scale": self.scale, "examples": self.examples}
        arrays["swings"] = self.swings
        arrays["ranges"] = np.array([(term.low, term.high) for term in self.terms])
        return Packed("design", words, arrays=arrays)


def unpack_design(packed: Packed) -> Design:
    words, arrays = packed.words, {k: np.asarray(x, float) for k, x in packed.arrays.items()}
    rows = zip(words["names"], words["kinds"], arrays["ranges"].tolist(), strict=True)
    terms = tuple(
        Term(name, cast("TermKind", kind), low, high, tuple(words[f"levels{index}"]))
        for index, (name, kind, (low, high)) in enumerate(rows)
    )
    return Design(terms, arrays["centre"], arrays["scale"], arrays["examples"], arrays["swings"])


def plain_design(kinds: Mapping[str, TermKind], records: LifeRecords) -> Design:
    """The terms that these records call for, with their columns left as they are."""
    failed = list(compress(records.covariates, records.failed.tolist()))
    terms = tuple(_failed_first(_term(k, x, records.covariates), failed) for k, x in kinds.items())
    size = sum(len(term.labels) for term in terms)
    if size > MOST_COLUMNS:
        raise CannotFitError(
            f"The covariates need {size} coefficients, and a fit takes {MOST_COLUMNS}. Leave some "
            "out, or merge their levels."
        )
    return Design(terms, np.zeros(size), np.ones(size), np.zeros((size, 0)), np.zeros((size, size)))


def _course_of(term: Term, given: Level | Varying | None) -> tuple[Floats, Floats] | None:
    stated = given.stated if isinstance(given, Varying) else given
    first = None if stated is None else term.columns(stated)
    if isinstance(given, Varying):
        ages, x = term.series(given)
        if ages.size and first is not None and ages[0] > 0:
            return np.append(0.0, ages), np.vstack([first, x])
        if ages.size:
            return np.append(0.0, ages[1:]), x
    return None if first is None else (np.zeros(1), first[np.newaxis])


def _term(name: str, kind: TermKind, rows: Sequence[Covariates]) -> Term:
    given = [x for row in rows if (x := named(row, name)) is not None]
    if not given:
        held = ", ".join(sorted({key for row in rows for key in row})[:20])
        cure = f"They have: {held}." if held else f"Import them with ?covariates={name}."
        raise CannotFitError(
            f"No record has the covariate '{name}', as a value or as a signal. {cure}",
            code="unknown_covariate",
        )
    stated = list(_stated(given))
    sent = np.concatenate([np.zeros(0), *(x.values for x in given if isinstance(x, Varying))])
    sent = sent[np.isfinite(sent) & ~np.isin(sent, _CODES)]
    if kind == "category":
        return _category(name, [*stated, *np.unique(sent).tolist()[: MOST_LEVELS + 1]])
    bare = Term(name, kind)
    for level in (x for x in dict.fromkeys(stated) if bare.columns(x) is None):
        raise CannotFitError(
            f"A record has {name} = {text_of(level)!r}, and a term that is {kind} needs "
            f"{bare.needs}. Correct the record, or choose another kind of term.",
            code="invalid_covariate",
        )
    sent = sent[np.isfinite(bare.scaled(sent))]
    if sent.size:  # A few wild samples must not widen what counts as being on record.
        sent = np.quantile(sent, [0.001, 0.999], method="nearest")
    numbers = [*map(float, stated), *sent.tolist()]
    if not numbers:
        raise CannotFitError(
            f"No value of {name} is {bare.needs}. Check the signal, or choose another kind of term.",
            code="invalid_covariate",
        )
    return Term(name, kind, min(numbers), max(numbers))


def _stated(given: Sequence[Level | Varying]) -> Iterator[Level]:
    for each in given:
        if (level := each.stated if isinstance(each, Varying) else each) is not None:
            yield level


def _category(name: str, levels: Sequence[Level]) -> Term:
    distinct = {str(level) for level in spelt_alike(levels)}
    if len(distinct) > MOST_LEVELS:
        raise CannotFitError(
            f"{name} has over {MOST_LEVELS} levels, which is too many for a category. Merge some, "
            "or make it linear if it is a number.",
            code="invalid_covariate",
        )
    return Term(name, "category", levels=tuple(sorted(distinct)))


def _failed_first(term: Term, failed: Sequence[Covariates]) -> Term:
    """Levels are compared with the first, so that must be one whose life is known."""
    if not term.levels:
        return term
    given = [x for row in failed if (x := named(row, term.name)) is not None]
    keys = {key_of(level) for level in set(_stated(given))}
    return replace(term, levels=tuple(sorted(term.levels, key=lambda x: key_of(x) not in keys)))
