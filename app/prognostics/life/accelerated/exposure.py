"""Following one part's conditions, with constant work a sample (Nelson's cumulative exposure).

Exposure is u = ∫ exp(-Σ b·x) over the usage: the age that would have worn a part as much under
typical conditions. Each failure mode has its own b, and so its own exposure.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.errors import InvalidInputError
from app.prognostics.covariates import Level, named, number_in, text_of
from app.prognostics.life.accelerated.design import Design
from app.prognostics.values import Floats, Note

RECENT = 8
"""Usage is weighted by this power of its share, so the last twelfth counts for half."""
_WANDER = 3
_RATE_STEP = 0.02
_HARSHEST = math.log(100.0)
_LARGEST_LOG = 50.0
_AGE, _FIRST_AGE, _SAMPLES, _HEAD = range(4)


@dataclass(frozen=True, slots=True, eq=False)
class LoadHistory:
    """What a part has been through, and what is to come. Arrays have a row for each mode.

    `past` and `future` are means of x, weighted by the wear that they do. `wander` is the standard
    deviation of ln(`rate`) to come. `duty` is the future, by name. Columns not `known` are 0.
    """

    exposure: Floats
    past: Floats
    rate: Floats
    future: Floats
    wander: Floats
    known: NDArray[np.bool_]
    duty: Mapping[str, Level]

    def renewed(self) -> "LoadHistory":
        """That of a new part in the same place. A duty that wanders is rounded, so that it recurs."""
        rate, future = self.rate, self.future
        if self.wander.max() > _RATE_STEP:
            rate = np.exp(np.round(np.log(rate) / _RATE_STEP) * _RATE_STEP)
            future = np.round(2 * future) / 2 + 0.0
        none = np.zeros(rate.size)
        return LoadHistory(none, future, rate, future, none, self.known, self.duty)


class ExposureClock:
    """Counts exposure for the coefficients in each row of `slopes`.

    A state is the last age, the first, and the count of samples; then for each term its value, recent mean value and
    whether it is known, then x, and then a row of sums for each mode.
    """

    def __init__(self, design: Design, slopes: Floats, stated: Mapping[str, Level]) -> None:
        self.design, self._slopes = design, slopes
        count, size = len(design.terms), slopes.shape[1]
        self._x = slice(_HEAD + 3 * count, _HEAD + 3 * count + size)
        self._owners = np.zeros((size, count))
        self._stated: dict[str, Level] = {}
        self._start = np.zeros(self._x.stop + len(slopes) * (2 * size + count + 4))
        self._start[_FIRST_AGE] = -1.0
        for index, term in enumerate(design.terms):
            self._owners[design.places[index], index] = 1.0
            if (level := named(stated, term.name)) is not None:
                self._stated[term.name] = level
                self._hold(self._start, index, level)
        self._swing = (slopes @ design.swings * slopes).sum(axis=1)
        self._backfills = not self._terms(self._start)[2].all()

    @property
    def signals(self) -> tuple[str, ...]:
        return tuple(term.name for term in self.design.terms)

    @property
    def context(self) -> tuple[str, ...]:
        return self.signals

    def start(self) -> tuple[float, ...]:
        return tuple(self._start.tolist())

    def objection(self, signal: str, value: float) -> str | None:
        index = self.signals.index(signal)
        term, place = self.design.terms[index], self.design.places[index]
        if term.kind != "category" and term.low <= value <= term.high:
            return None
        if (x := self.design.columns(index, value)) is None:
            return f"it is not {term.needs}"
        if term.kind == "category":
            return None
        edge = self.design.columns(index, min(max(value, term.low), term.high))
        if edge is not None and (self._slopes[:, place] @ (edge - x)).max() > _HARSHEST:
            return "it would wear the part over 100 times as fast as anything on record"
        return "it looks like an error code" if term.is_code(np.array([value]))[0] else None

    def update(
        self, state: tuple[float, ...], age: float, values: Mapping[str, float]
    ) -> tuple[float, ...]:
        """Before its first sample a part is taken to have run as stated, or else as it then does."""
        own = np.array(state)
        was_known = self._terms(own)[2] > 0
        sent = [(i, values[name]) for i, name in enumerate(self.signals) if name in values]
        if sent and own[_FIRST_AGE] < 0:
            for index, value in sent:
                if not was_known[index] and not own[_AGE]:
                    self._hold(own, index, value)
            self._advance(own, age)
            own[_FIRST_AGE] = age
        else:
            self._advance(own, age)
        for index, value in sent:
            self._hold(own, index, value)
        own[_SAMPLES] += bool(sent)
        return tuple(own.tolist())

    def exposure(self, state: tuple[float, ...]) -> float:
        """The first mode's, at the last age."""
        return float(state[self._x.stop])

    def service(
        self, state: tuple[float, ...], age: float, duty: Mapping[str, Level] | None = None
    ) -> LoadHistory:
        """At or after the last age. The future is like the recent past, but for the `duty`."""
        own = np.array(state)
        self._advance(own, age)
        size, first = self._slopes.shape[1], own[_FIRST_AGE]
        (_, recent, known), sums, x = self._terms(own), self._sums(own), own[self._x]
        exposure, watched, wander = sums[:, 0], sums[:, 1], sums[:, 2]
        # A few samples say as little of the usual load as those of the parts on record did.
        wander = np.sqrt(np.maximum(wander, self._swing / own[_SAMPLES])) if first >= 0 else wander
        past = sums[:, 4 : 4 + size] / np.maximum(exposure, 1e-300)[:, np.newaxis]
        if not 0 <= first < age:
            sums[:, 3], sums[:, 4 + size :] = self._now(x)
            recent = self._terms(own)[0]
        rate, factors = sums[:, 3], sums[:, 4 + 2 * size :]
        future = sums[:, 4 + size : 4 + 2 * size] / rate[:, np.newaxis]
        said = {
            name: self._told(i, recent[i], x) for i, name in enumerate(self.signals) if known[i]
        }
        for index, level, columns in self._asked(duty or {}):
            place, known[index], said[self.signals[index]] = self.design.places[index], 1.0, level
            future[:, place] = columns
            factors[:, index] = _rates(self._slopes[:, place] @ columns)
            rate, wander = factors.prod(axis=1), 0 * wander
        return LoadHistory(
            exposure=watched * age / (age - first)
            if self._backfills and 0 < first < age
            else exposure,
            past=past if age else future,
            rate=rate,
            future=future,
            wander=wander,
            known=self._owners @ known > 0,
            duty=said,
        )

    def notes(self, service: LoadHistory) -> Iterator[Note]:
        """Of conditions that are not known, or that the records do not cover."""
        design, duty = self.design, service.duty
        lacking = [
            f"{term.name} = {text_of(self._stated[term.name])!r} is not {term.needs}"
            if term.name in self._stated
            else f"{term.name} is not known"
            for term in design.terms
            if term.name not in duty
        ]
        if lacking:
            yield Note(
                "covariate_missing",
                f"The life depends on conditions, and for this asset {' and '.join(lacking)}. The "
                "forecast allows for any that are on record. Set the asset's covariates, or send "
                "them as signals.",
            )
        outside = [
            f"{term.name} is {number_in(duty[term.name]):.4g}, and the records run from "
            f"{term.low:.4g} to {term.high:.4g}"
            for term in design.terms
            if term.name in duty and term.is_outside(duty[term.name])
        ]
        if not (outside or lacking) and design.is_new_combination(service.future[0]):
            outside = [f"no record has such a combination of {' and '.join(duty)}"]
        if outside:
            yield Note(
                "outside_recorded_conditions",
                f"The forecast is an extrapolation: {'; '.join(outside)}. Its bounds are wider for "
                "that, but another way of failing may take over there.",
            )

    def _asked(self, duty: Mapping[str, Level]) -> Iterator[tuple[int, Level, Floats]]:
        for index, term in enumerate(self.design.terms):
            if (level := named(duty, term.name)) is None:
                continue
            if (columns := self.design.columns(index, level)) is None:
                levels = f": {', '.join(term.levels)}" if term.levels else ""
                raise InvalidInputError(
                    f"The duty has {term.name} = {text_of(level)!r}. Give {term.needs}{levels}."
                )
            yield index, level, columns

    def _told(self, index: int, recent: float, x: Floats) -> Level:
        term, place = self.design.terms[index], self.design.places[index]
        if term.kind != "category":
            return float(recent)
        flags = x[place] + self.design.centre[place]
        return term.levels[int(flags.argmax()) + 1 if flags.sum() > 0.5 else 0]

    def _terms(self, own: Floats) -> Floats:
        return own[_HEAD : self._x.start].reshape(3, -1)

    def _sums(self, own: Floats) -> Floats:
        """Exposure, that since the first sample, wander², the recent rate; Σ x·du; recent means."""
        return own[self._x.stop :].reshape(len(self._slopes), -1)

    def _hold(self, own: Floats, index: int, level: Level) -> None:
        if (columns := self.design.columns(index, level)) is not None:
            value, terms = number_in(level) or 0.0, self._terms(own)
            own[self._x][self.design.places[index]] = columns
            terms[:, index] = value, terms[1, index] if terms[2, index] else value, 1.0

    def _now(self, x: Floats) -> tuple[Floats, Floats]:
        """Each mode's rate of wear; and that times x, beside each term's factor in it."""
        factors = _rates(self._slopes * x @ self._owners)
        rate = _rates(self._slopes @ x)
        return rate, np.concatenate([rate[:, np.newaxis] * x, factors], axis=1)

    def _advance(self, own: Floats, age: float) -> None:
        before, first, x = own[_AGE], own[_FIRST_AGE], own[self._x]
        if age <= before:
            return
        sums, (rate, means) = self._sums(own), self._now(x)
        own[_AGE] = age
        sums[:, 0] += (age - before) * rate
        sums[:, 4 : 4 + x.size] += (age - before) * means[:, : x.size]
        if first >= 0:
            share, terms = (before - first) / (age - first), self._terms(own)
            fresh = 1 - share**RECENT
            terms[1] += fresh * (terms[0] - terms[1])
            sums[:, 1] += (age - before) * rate
            sums[:, 3] += fresh * (rate - sums[:, 3])
            sums[:, 4 + x.size :] += fresh * (means - sums[:, 4 + x.size :])
            sums[:, 3] = np.maximum(sums[:, 3], 1e-30)
            strayed = np.log(sums[:, 3] * (age - first) / np.maximum(sums[:, 1], 1e-300))
            sums[:, 2] += (1 - share**_WANDER) * (strayed * strayed - sums[:, 2])


def _rates(effects: Floats) -> Floats:
    return np.exp(np.minimum(np.maximum(-effects, -_LARGEST_LOG), _LARGEST_LOG))
