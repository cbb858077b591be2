"""Taking the operating conditions out of one part's readings, by what that part has shown.

This serves the baseline alarm, which has no histories to go by. The level and the scatter of each
signal are regressed on the conditions. A sample teaches the regression while its conditions are
little known, and is judged once they are known well enough. Its leverage tells which.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.prognostics.degradation.base import Assessment, DegradationModel, State
from app.prognostics.degradation.conditions.compensation import conditions_missing
from app.prognostics.degradation.conditions.response import polynomial, powers_of
from app.prognostics.degradation.conditions.wrapper import Wrapper
from app.prognostics.values import ERROR_CODES, Floats, Note, Packed

OWN_RESPONSE = "own_response"
MOST_OWN_CONDITIONS = 3
_LEARNED_FROM, _JUDGED_FROM = 50, 10
"""A leverage of 1/n means that the conditions are known as well as from n samples."""
_RIDGE = 1e-6
_DOUBT = 1.5  # Times √leverage: how far the scatter may have been underestimated.
_WILD = 5.0
_KNEE, _FIRST, _USUAL, _SUM, _COUNT, _HEAD = range(6)
_LEARNING = Note(
    "learning_conditions",
    "The machine runs under conditions that it has seldom seen, so its readings teach the "
    "baseline and are not judged yet.",
)


@dataclass(frozen=True, eq=False)
class OwnResponse(Wrapper):
    """A `scale` of 0 is taken from a condition's first value.

    The state is a flag for learning; each condition's value, first value and scale; and for each
    signal a few sums, and its normal equations.
    """

    conditions: tuple[str, ...]
    scales: tuple[float, ...]

    @property
    def context(self) -> tuple[str, ...]:
        return self.conditions

    @cached_property
    def _degree(self) -> int:
        return 3 if len(self.conditions) < MOST_OWN_CONDITIONS else 2

    @cached_property
    def _size(self) -> int:
        return 1 + len(powers_of(len(self.conditions), self._degree))

    def own_start(self) -> State:
        each = _HEAD + self._size * (self._size + 2)
        return (0.0,) * (1 + 3 * len(self.conditions) + each * len(self.inner.signals))

    def objection(self, signal: str, value: float) -> str | None:
        if signal not in self.conditions:
            return super().objection(signal, value)
        wild = abs(value) > 1e50 or (value in ERROR_CODES and abs(value) > 4_095)
        return "it looks like an error code" if wild else None

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        floats, inner = self.split(state)
        own, end = np.array(floats), 1 + 3 * len(self.conditions)
        now, first, scale = own[1:end].reshape(3, -1)
        for index, name in enumerate(self.conditions):
            if name in values:
                now[index] = values[name]
                if not scale[index]:
                    first[index], scale[index] = (
                        now[index],
                        self.scales[index] or abs(now[index]) / 2 or 1.0,
                    )
        signals, passed = self.inner.signals, {}
        if scale.all() and (sent := [x for x in signals if x in values]):
            scores = np.arcsinh(now / scale) - np.arcsinh(first / scale)
            terms = np.append(1.0, polynomial(scores, self._degree))
            healthy = not self.inner.assess(inner, age).suspect
            for name, sums in zip(signals, own[end:].reshape(len(signals), -1), strict=True):
                if name in values and (x := self._take(sums, terms, values[name], healthy)):
                    passed[name] = x
            own[0] = len(passed) < len(sent)
        return (*own.tolist(), *self.passed_on(inner, age, passed))

    def _take(self, sums: Floats, terms: Floats, value: float, healthy: bool) -> float | None:
        """The value as under the first conditions, or None if it cannot be judged yet."""
        if not sums[_KNEE]:
            sums[_KNEE] = abs(value) / 4 or 1.0
            sums[_FIRST] = math.asinh(value / sums[_KNEE])
        table = sums[_HEAD:].reshape(self._size + 2, -1)
        gram, level = table[: self._size], math.asinh(value / sums[_KNEE]) - sums[_FIRST]
        weights = np.linalg.solve(
            gram + (_RIDGE + 1e-14 * gram.trace()) * np.eye(self._size), terms
        )
        leverage, (expected, scatter) = abs(float(terms @ weights)), table[self._size :] @ weights
        overall = sums[_SUM] / max(sums[_COUNT], 1.0)
        error, scatter = level - expected, max(scatter, overall / 3)
        judged = leverage * _JUDGED_FROM < 1
        if leverage * _LEARNED_FROM > 1 and (healthy or not judged):
            believed = min(max(error, -_WILD * scatter), _WILD * scatter) if judged else error
            size = abs(believed) / math.sqrt(1 + leverage) if leverage < 1.5 else overall
            table += np.outer([*terms, expected + believed, size], terms)
            sums[_SUM] += size * (leverage < 1.5)
            sums[_COUNT] += leverage < 1.5
        if not judged:
            return None
        sums[_USUAL] = sums[_USUAL] or scatter
        ratio = sums[_USUAL] / scatter / (1 + _DOUBT * math.sqrt(leverage)) if scatter else 1.0
        ratio *= 1 + _DOUBT / math.sqrt(_JUDGED_FROM) if scatter else 1.0
        return float(sums[_KNEE]) * math.sinh(min(max(sums[_FIRST] + error * ratio, -50.0), 50.0))

    def assess(self, state: State, age: float) -> Assessment:
        said, count = super().assess(state, age), len(self.conditions)
        scales = state[1 + 2 * count : 1 + 3 * count]
        if lacking := [name for name, x in zip(self.conditions, scales, strict=True) if not x]:
            return replace(said, notes=(*said.notes, conditions_missing(lacking)))
        return replace(said, notes=(*said.notes, _LEARNING)) if state[0] else said

    def pack(self) -> Packed:
        arrays = {"scales": np.array(self.scales)}
        packed = Packed(OWN_RESPONSE, {"conditions": self.conditions}, arrays=arrays)
        return packed.holding("inner", self.inner.pack())


def unpack_own_response(
    packed: Packed, unpack: Callable[[Packed], DegradationModel]
) -> OwnResponse:
    scales = tuple(packed.arrays["scales"].tolist())
    return OwnResponse(unpack(packed.part("inner")), packed.words["conditions"], scales)
