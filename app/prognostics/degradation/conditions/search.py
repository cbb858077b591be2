"""Finding which signals are operating conditions: those that move the others, and do not wear."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.base import History
from app.prognostics.degradation.conditions.response import (
    MOST_CONDITIONS,
    Detrender,
    Readings,
    highest_degree,
    least_squares,
    polynomial,
)
from app.prognostics.values import Floats

_ROWS, _FEWEST_ROWS = 5_000, 60
_FEWEST_FAILURES = 3
_EXPLAINS = 0.5
"""A condition leaves at most this share of some other signal's swings."""
_SWINGS, _ONLY_ECHOES = 0.3, 0.01
_SPIKY = 0.3  # Of the variance, in a fiftieth of the samples. A normal signal has 0.14.
_AMBIGUOUS = 3
_AS_GOOD = 0.1  # In the mean log variance that is left.
_FLOOR = 1e-9
_USUAL_NAMES = re.compile(
    r"(.* )?(speed|rpm|load|duty|ambient|throttle|setpoint|set point|drehzahl|altitude)( .*)?"
    r"|(op|setting|op setting|operational setting|operating condition|condition) ?\d+"
)


def sounds_like_a_condition(name: str) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name).strip().casefold()
    return bool(_USUAL_NAMES.fullmatch(words)) and not re.search("vib|rms|wear|accel", words)


def find_conditions(
    histories: Sequence[History], watched: Sequence[str] | None, given: Sequence[str] = ()
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The conditions, beginning with those `given`; and the signals that only echo them.

    Two vibration sensors move together too, and taking one for a condition would hide wear. So a
    signal needs a reason: failures that it did not show, a usual name, the steps of a set point,
    or not being among those that the user wants `watched`.
    """
    counts: dict[str, int] = {}
    for name, values in (pair for history in histories for pair in history.signals.items()):
        counts[name] = counts.get(name, 0) + int(np.count_nonzero(np.abs(values) > 0))
    parts = {name: sum(name in history.signals for history in histories) for name in counts}
    names = [x for x in counts if counts[x] >= _FEWEST_ROWS and 2 * parts[x] >= max(parts.values())]
    # Rows are taken where the rarest signal that may show wear was sent.
    names.sort(key=lambda x: (x in given or sounds_like_a_condition(x), counts[x], x))
    if len(names) < 2:
        return tuple(given), ()
    readings = Readings.of(histories, names, (), _ROWS)
    if readings.early.sum() < _FEWEST_ROWS:
        return tuple(given), ()
    search = _Swings(readings)
    usual = [i for i, name in enumerate(names) if sounds_like_a_condition(name)]
    others = [
        index
        for index, name in enumerate(names)
        if search.failures >= _FEWEST_FAILURES
        or (watched is not None and name not in watched)
        or search.is_set_point(index)
    ]
    others = [index for index in others if not search.is_spiky(index)]
    fixed = [names.index(name) for name in given if name in names][:MOST_CONDITIONS]
    chosen = search.extended(fixed, usual)
    chosen = search.improved(search.extended(chosen, others), len(chosen), others)
    chosen = search.without_wear(chosen, [*fixed, *usual], others)
    echoes = search.echoes(chosen) if chosen else []
    targets = {i for i, name in enumerate(names) if watched is None or name in watched}
    if not search.moves_any(chosen, targets - set(echoes) - set(chosen) - set(usual)):
        return tuple(given), ()
    found = dict.fromkeys([*given, *(names[index] for index in chosen)])
    return tuple(found), tuple(names[index] for index in echoes)


class _Swings:
    def __init__(self, readings: Readings) -> None:
        self._readings, self._early = readings, readings.early
        low, high = np.quantile(readings.values, [0.002, 0.998], axis=0)
        values = np.clip(readings.values, low, high)
        spread = values[self._early].std(axis=0)
        varies = spread > 1e-12 * np.abs(high)
        self._scores = (values - values[self._early].mean(axis=0)) / np.where(
            varies, spread, np.inf
        )
        self._detrend = Detrender(readings, self._early)
        self._swings = self._detrend(self._scores[self._early])
        self._variances = (self._swings**2).sum(axis=0) / self._detrend.freedom + _FLOOR
        self._failed = readings.parts(readings.failed)
        self.failures = len(self._failed)
        own = [self._scores[self._early][x].var(axis=0) for x in readings.parts(self._early)]
        self._moves = varies & (self._variances > _SWINGS * np.mean(own, axis=0) + 2 * _FLOOR)

    def is_set_point(self, index: int) -> bool:
        """It mostly stands quite still, between steps that are no sensor's last digit."""
        steps = np.abs(np.diff(self._readings.values[:, index]))
        level = np.abs(self._readings.values[:, index]).mean()
        return bool(np.median(steps) == 0 < steps.max() and steps[steps > 0].min() > 0.05 * level)

    def is_spiky(self, index: int) -> bool:
        """Shocks move several readings at once too, and they are a sign of wear."""
        squares = np.sort((self._scores[:, index] - self._scores[:, index].mean()) ** 2)
        return bool(squares[-(squares.size // 50) :].sum() > _SPIKY * squares.sum())

    def extended(self, chosen: list[int], candidates: Sequence[int]) -> list[int]:
        while (
            len(chosen) < MOST_CONDITIONS and (best := self._best(chosen, candidates)) is not None
        ):
            chosen = [*chosen, best]
        return chosen

    def improved(self, chosen: list[int], kept: int, candidates: Sequence[int]) -> list[int]:
        """A reading that sums up several conditions is found first. Swap it for a cleaner one."""
        for _ in range(2 if len(chosen) > 1 else 0):
            for index in chosen[kept:]:
                rest = [other for other in chosen if other != index]
                best = self._best(rest, candidates)
                chosen = rest if best is None else [*rest, best]
        return chosen

    def without_wear(
        self, chosen: list[int], kept: list[int], candidates: Sequence[int]
    ) -> list[int]:
        """A reading whose own wear is hidden by its swings makes every other signal seem to wear."""

        def misfit(own: list[int]) -> float:
            return float(np.log(np.delete(self._left(own, whole=False)[0], own)).mean())

        def wear(own: list[int]) -> float:
            left, rest = self._left(own)
            others = np.delete(np.arange(left.size), own)
            drift = np.abs(self._moves_at_end(rest)[0] * np.sqrt(left))[others]
            return float(np.log(drift + np.sqrt(left[others]) + 1e-3).sum())

        for index in (
            [x for x in chosen if x not in kept] if self.failures >= _FEWEST_FAILURES else ()
        ):
            rest, left = [x for x in chosen if x != index], self._left(chosen, whole=False)[0]
            alike = (left < 0.05 * self._variances) & ~self._wears(self._scores)
            swaps = [[*rest, x] for x in candidates if x not in chosen and alike[x]]
            as_good = [own for own in swaps if misfit(own) < misfit(chosen) + _AS_GOOD]
            chosen = min([chosen, *as_good], key=wear)
        for index in [x for x in reversed(chosen) if x not in kept]:
            rest = [other for other in chosen if other != index]
            chosen = rest if self._wears(self._left(rest)[1])[index] else chosen
        return chosen

    def moves_any(self, chosen: list[int], targets: set[int]) -> bool:
        """Whether they explain the everyday swings of a signal of wear, and not just its spikes."""
        rest = self._left(chosen)[1]
        before, after = (
            np.median(np.abs(x), axis=0) for x in (self._swings, self._detrend(rest[self._early]))
        )
        moved = after**2 < _EXPLAINS * before**2
        moved &= self._wears(rest) | (self.failures < _FEWEST_FAILURES)
        return any(moved[index] for index in targets)

    def echoes(self, chosen: list[int]) -> list[int]:
        left, rest = self._left(chosen)
        found = (left < _ONLY_ECHOES * self._variances) & ~self._wears(rest)
        found &= self.failures >= _FEWEST_FAILURES
        return [index for index in np.flatnonzero(found).tolist() if index not in chosen]

    def _best(self, chosen: list[int], candidates: Sequence[int]) -> int | None:
        before, rest = self._left(chosen)
        free = self._moves & ~self._wears(rest) & (before > 100 * _FLOOR)
        gains = {}
        for index in (x for x in candidates if free[x] and x not in chosen):
            ratios = np.delete(
                self._left([*chosen, index], whole=False)[0] / before, [*chosen, index]
            )
            if ratios.size and ratios.min() < _EXPLAINS:
                gains[index] = -float(np.log(ratios).sum())
        if 1 < len(gains) <= _AMBIGUOUS:
            # So few explain each other about equally, and the one that drifts least is the cause.
            drift = np.abs(self._moves_at_end(rest)[1])
            return min(gains, key=lambda index: (not self.is_set_point(index), drift[index]))
        return max(gains, key=gains.__getitem__, default=None)

    def _left(self, chosen: list[int], *, whole: bool = True) -> tuple[Floats, Floats]:
        """Each signal's variance once these are allowed for; and, if `whole`, all its values."""
        if not chosen:
            return self._variances, self._scores
        terms = polynomial(self._scores[:, chosen], highest_degree(len(chosen)))
        early = self._detrend(terms[self._early])
        fitted = least_squares(early, self._swings)
        freedom = max(self._detrend.freedom - 2 * terms.shape[1], 1)
        left = ((self._swings - early @ fitted) ** 2).sum(axis=0) / freedom + _FLOOR
        return left, self._scores - terms @ fitted if whole else self._scores

    def _wears(self, values: Floats) -> NDArray[np.bool_]:
        """Whether each column ends unlike it began, in the parts that failed."""
        size, certainty = np.abs(self._moves_at_end(values))
        found: NDArray[np.bool_] = (size > 0.3) & (certainty > 3)
        return found

    def _moves_at_end(self, values: Floats) -> Floats:
        """Each column's mean move over a life: in units of its scatter, and in standard errors."""
        if self.failures < 2:
            return np.zeros((2, values.shape[1]))
        failed, share = values[self._readings.failed], self._readings.share[self._readings.failed]
        pairs = [(failed[x][share[x] <= 0.5], failed[x][share[x] >= 0.8]) for x in self._failed]
        scatter = np.sqrt(np.mean([new.var(axis=0) for new, _ in pairs], axis=0)) + _FLOOR**0.5
        moves = np.array([old.mean(axis=0) - new.mean(axis=0) for new, old in pairs]) / scatter
        error = moves.std(axis=0, ddof=1) / np.sqrt(self.failures) + 1e-12
        return np.array([moves.mean(axis=0), moves.mean(axis=0) / error])
