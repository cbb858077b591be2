"""Taking the operating conditions out of the readings, by what a population's histories show."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import Assessment, DegradationModel, History, State
from app.prognostics.degradation.conditions.response import (
    Detrender,
    Readings,
    held,
    highest_degree,
    least_squares,
    measured,
    polynomial,
    powers_of,
)
from app.prognostics.degradation.conditions.wrapper import Wrapper
from app.prognostics.values import ERROR_CODES, Floats, Note, Packed

COMPENSATED = "compensated"
_ROWS, _FEWEST_ROWS = 20_000, 20
_WORTH = 0.7
"""A signal is compensated if that leaves at most this share of its swings."""
_BEYOND = 0.25  # Of a condition's range: so far past it the polynomial is still trusted.
_WILD = 6.0
_USED, _UNKNOWN, _OUTSIDE = 0.0, 1.0, 2.0


@dataclass(frozen=True, eq=False)
class Compensation:
    """A reading becomes what it would have been under the usual conditions.

    The conditions are scaled to run from -1 to 1 between `low` and `high`. `effects` has a column
    for each signal, whose first row is the constant. A `relative` one is that on its logarithm.
    """

    conditions: tuple[str, ...]
    signals: tuple[str, ...]
    low: Floats
    high: Floats
    effects: Floats
    relative: NDArray[np.bool_]

    def adjusted(self, conditions: Floats, values: Floats) -> Floats:
        """For rows of conditions and of signals. NaN where the conditions are not on record."""
        scores = _scores(conditions, self.low, self.high)
        known = (np.abs(scores) <= 1 + 2 * _BEYOND).all(axis=-1, keepdims=True)
        terms = polynomial(np.where(known, scores, 0.0), highest_degree(len(self.conditions)))
        effect = self.effects[0] + terms @ self.effects[1:]
        factor = np.exp(-np.minimum(np.maximum(effect * self.relative, -50.0), 50.0))
        return np.where(known, values * factor - effect * ~self.relative, np.nan)

    def applied(self, history: History) -> History:
        absent = np.full(history.ages.size, np.nan)
        conditions = [held(measured(history.signals.get(x, absent))) for x in self.conditions]
        values = np.column_stack([history.signals.get(name, absent) for name in self.signals])
        found = self.adjusted(np.column_stack(conditions), values)
        found = np.where((values == 0) | np.isin(values, self._codes), values, found)
        own = {k: x for k, x in zip(self.signals, found.T, strict=True) if k in history.signals}
        return replace(history, signals={**history.signals, **own})

    def is_reading(self, value: float) -> bool:
        """An idle zero or an error code goes on as it is, for the cleaner to know it."""
        return value != 0 and value not in ERROR_CODES

    @cached_property
    def _codes(self) -> Floats:
        return np.array(sorted(ERROR_CODES))


def fit_compensation(
    histories: Sequence[History], conditions: Sequence[str], signals: Sequence[str]
) -> Compensation | None:
    """None if the conditions do not vary within a life, or move none of these signals."""
    columns = {
        name: np.concatenate(
            [np.zeros(0), *(measured(x.signals[name]) for x in histories if name in x.signals)]
        )
        for name in conditions
    }
    ends = {
        k: np.nanquantile(x, [0.001, 0.999]) for k, x in columns.items() if np.isfinite(x).any()
    }
    if not (varying := tuple(name for name, (low, high) in ends.items() if high > low)):
        return None
    low, high = np.array([ends[name] for name in varying]).T
    found = {}
    for name in signals:
        readings = Readings.of(histories, [name], varying, _ROWS)
        if readings.early.sum() >= _FEWEST_ROWS and (fit := _effect(readings, low, high)):
            found[name] = fit
    if not found:
        return None
    effects, relative = zip(*found.values(), strict=True)
    return Compensation(varying, tuple(found), low, high, np.array(effects).T, np.array(relative))


def _scores(conditions: Floats, low: Floats, high: Floats) -> Floats:
    return (2 * conditions - low - high) / (high - low)


def _effect(readings: Readings, low: Floats, high: Floats) -> tuple[Floats, bool] | None:
    """Added or multiplied, whichever leaves the smoother signal over whole lives."""
    values, scores = readings.values[:, 0], _scores(readings.values[:, 1:], low, high)
    inside = np.abs(scores).max(axis=1) <= 1 + 2 * _BEYOND
    terms = polynomial(scores * inside[:, np.newaxis], highest_degree(low.size))
    within, found = (np.diff(readings.part) == 0) & inside[1:] & inside[:-1], []
    for relative in (False, True) if (values > 0).all() else (False,):
        target = np.log(values) if relative else values
        if (slopes := _robust(readings, readings.early & inside, terms, target)) is not None:
            effect = terms @ slopes - (terms[inside] @ slopes).mean()
            adjusted = values * np.exp(-np.clip(effect, -50, 50)) if relative else values - effect
            steps = np.abs(np.diff(adjusted))[within]
            roughness = np.minimum(steps, np.quantile(steps, 0.99)).mean()
            constant = -(terms[inside] @ slopes).mean()
            found.append((float(roughness), relative, np.append(constant, slopes)))
    if not found:
        return None
    _, relative, effect = min(found, key=lambda each: each[0])
    return effect, relative


def _robust(
    readings: Readings, rows: NDArray[np.bool_], terms: Floats, target: Floats
) -> Floats | None:
    """The polynomial of the degree that BIC chooses, refitted without the wild readings."""
    count, rows = readings.values.shape[1] - 1, rows.copy()
    sizes = [len(powers_of(count, x)) for x in range(1, highest_degree(count) + 1)]
    for _ in range(3):
        detrend = Detrender(readings, rows)
        table, swings, freedom = detrend(terms[rows]), detrend(target[rows]), detrend.freedom
        fits = [least_squares(table[:, :x], swings) for x in sizes if 3 * x < freedom]
        total = float(swings @ swings)
        if not fits or total <= 1e-20 * float(target @ target):
            return None
        errors = [swings - table[:, : fit.size] @ fit for fit in fits]
        squares = np.array([error @ error for error in errors]) + 1e-14 * total
        criteria = freedom * np.log(squares) + np.log(freedom) * np.array(sizes[: len(fits)])
        best = int(criteria.argmin())
        wild = np.abs(errors[best]) > _WILD * np.quantile(np.abs(errors[best]), 0.7)
        if not wild.any() or wild.mean() > 0.1:
            break
        rows[np.flatnonzero(rows)[wild]] = False
    if squares[best] * freedom / (freedom - 2 * sizes[best]) > _WORTH * total:
        return None
    return np.append(fits[best], np.zeros(terms.shape[1] - sizes[best]))


@dataclass(frozen=True, eq=False)
class CompensatedModel(Wrapper):
    """Its state is what became of the last reading, then each condition and whether it is known."""

    compensation: Compensation

    @cached_property
    def context(self) -> tuple[str, ...]:
        return self.compensation.conditions

    def own_start(self) -> State:
        return (_USED, *(0.0,) * (2 * len(self.context)))

    def objection(self, signal: str, value: float) -> str | None:
        if signal in self.context:
            at = self.context.index(signal)
            usual = self.compensation.low[at] <= value <= self.compensation.high[at]
            return "it looks like an error code" if value in ERROR_CODES and not usual else None
        return None if signal in self.compensation.signals else super().objection(signal, value)

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        (verdict, *own), inner = self.split(state)
        rule, count = self.compensation, len(self.context)
        for index, name in enumerate(self.context):
            if name in values:
                own[index], own[count + index] = values[name], 1.0
        passed = dict(values)
        if sent := {x for x in rule.signals if rule.is_reading(values.get(x, 0.0))}:
            raw = np.array([values.get(name, 0.0) for name in rule.signals])
            found = rule.adjusted(np.array(own[:count]), raw).tolist()
            verdict = (
                _UNKNOWN if not all(own[count:]) else _USED if found[0] == found[0] else _OUTSIDE
            )
            passed = {k: x for k, x in passed.items() if k not in sent}
            if verdict == _USED:
                passed |= {k: x for k, x in zip(rule.signals, found, strict=True) if k in sent}
        return (verdict, *own, *self.passed_on(inner, age, passed))

    def assess(self, state: State, age: float) -> Assessment:
        said, verdict, rule = super().assess(state, age), state[0], self.compensation
        if verdict == _USED:
            return said
        if verdict == _UNKNOWN:
            known = state[1 + len(self.context) :]
            lacking = [name for name, flag in zip(self.context, known, strict=False) if not flag]
            return replace(said, notes=(*said.notes, conditions_missing(lacking)))
        told = "; ".join(
            f"{name} is {value:.4g}, and the histories run from {low:.4g} to {high:.4g}"
            for name, value, low, high in zip(
                self.context, state[1:], rule.low, rule.high, strict=False
            )
            if not low <= value <= high
        )
        message = (
            f"The readings are left out, since nothing tells what is usual now: {told}. The "
            "forecast ages without them. Fit the model again to learn these conditions."
        )
        return replace(said, notes=(*said.notes, Note("new_conditions", message)))

    def pack(self) -> Packed:
        rule = self.compensation
        words = {"conditions": rule.conditions, "signals": rule.signals}
        arrays = {"range": np.array([rule.low, rule.high]), "effects": rule.effects}
        packed = Packed(COMPENSATED, words, arrays=arrays | {"relative": rule.relative * 1.0})
        return packed.holding("inner", self.inner.pack())


def conditions_missing(names: Sequence[str]) -> Note:
    return Note(
        "conditions_missing",
        f"The readings move with {' and '.join(names)}, which this asset has not sent, so they "
        "cannot be judged. Send that as a signal too.",
    )


def unpack_compensated(
    packed: Packed, unpack: Callable[[Packed], DegradationModel]
) -> CompensatedModel:
    words, arrays = packed.words, {k: np.asarray(x, float) for k, x in packed.arrays.items()}
    low, high = arrays["range"]
    rule = Compensation(
        words["conditions"], words["signals"], low, high, arrays["effects"], arrays["relative"] > 0
    )
    return CompensatedModel(unpack(packed.part("inner")), rule)
