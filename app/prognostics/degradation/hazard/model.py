"""The hazard model: ln(failure rate) is linear in ln(age) and in each signal's departure.

Today's signals say much about next week and less about next year, so each band of usage ahead has
its own coefficients. This is landmarking (van Houwelingen, 2007).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.prognostics.degradation.base import Assessment, DegradationModel, History, State
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats, Packed

HAZARD = "hazard"
_STEPS = np.concatenate(([0.0], 2.0 ** np.arange(-8.0, 6.01, 0.25)))
"""The usage ahead, in spans, between which the rate is taken to be constant."""
BAND_STARTS: Floats = np.array([0.0, 1 / 64, 1 / 16, 1 / 4])
_MIDDLES = np.append((_STEPS[:-1] + _STEPS[1:]) / 2, _STEPS[-1])
_BANDS = np.searchsorted(BAND_STARTS, _MIDDLES) - 1
_YOUNGEST = 0.01


class StepwiseHazard(ResidualLife):
    """A constant rate from each of the `starts`. The last goes on for ever."""

    def __init__(self, starts: Floats, rates: Floats) -> None:
        self._starts, self._rates = starts, rates
        self._spent = np.concatenate(([0.0], (rates[:-1] * np.diff(starts)).cumsum()))

    def survival(self, after: Floats) -> Floats:
        step = np.searchsorted(self._starts, after, side="right") - 1
        return np.exp(-self._spent[step] - self._rates[step] * (after - self._starts[step]))

    def density(self, after: Floats) -> Floats:
        step = np.searchsorted(self._starts, after, side="right") - 1
        return self._rates[step] * self.survival(after)

    def quantiles(self, probabilities: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            spent = -np.log1p(-probabilities)
        step = np.searchsorted(self._spent, spent, side="right") - 1
        usages: Floats = self._starts[step] + (spent - self._spent[step]) / self._rates[step]
        return usages

    def mean(self) -> float:
        reached = np.exp(-self._spent)
        return float(((reached - np.append(reached[1:], 0.0)) / self._rates).sum())


@dataclass(frozen=True, slots=True, eq=False)
class SignalScales:
    """For each signal: its `usual` value, the `unit` of a departure from that, and the `lowest` and
    `highest` values in training. It is `resting` (1) if it mostly has exactly its usual value."""

    usual: Floats
    unit: Floats
    lowest: Floats
    highest: Floats
    resting: Floats

    def terms(self, values: Floats) -> Floats:
        """ln(1 + departure) of each signal, and then whether each has left its rest."""
        apart = (np.clip(values, self.lowest, self.highest) - self.usual) / self.unit
        left = (apart != 0) * self.resting
        return np.concatenate((np.sign(apart) * np.log1p(np.abs(apart)), left), axis=-1)


@dataclass(frozen=True, slots=True, eq=False)
class HazardModel(DegradationModel):
    """The state is each signal's latest value. `span` is how long a part is usually watched.

    `coefficients` has a row for each band: the constant, that of ln(age), and the signals' terms.
    """

    names: tuple[str, ...]
    scales: SignalScales
    span: float
    coefficients: Floats

    @property
    def signals(self) -> tuple[str, ...]:
        return self.names

    @property
    def holds_values(self) -> bool:
        return True

    def start(self) -> State:
        return tuple(self.scales.usual.tolist())

    def objection(self, signal: str, value: float) -> str | None:
        return None if math.isfinite(value) else f"{value} is not a finite number"

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        return tuple(values.get(name, x) for name, x in zip(self.names, state, strict=True))

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        states = values_at(history, self.names, self.scales.usual, ages).tolist()
        return [self.assess(x, age) for x, age in zip(states, ages.tolist(), strict=True)]

    def assess(self, state: State, age: float) -> Assessment:
        raised = self.coefficients[:, 2:] @ self.scales.terms(np.array(state))
        level, ageing = (self.coefficients[:, 0] + raised)[_BANDS], self.coefficients[_BANDS, 1]
        logs = np.clip(level + ageing * log_age(age / self.span + _MIDDLES), -30.0, 30.0)
        residual = StepwiseHazard(_STEPS * self.span, np.exp(logs) / self.span)
        return Assessment(residual, {"hazard_ratio": math.exp(min(float(raised[0]), 30.0))})

    def pack(self) -> Packed:
        scales = np.array([getattr(self.scales, name) for name in _SCALES])
        arrays = {"scales": scales, "coefficients": self.coefficients}
        return Packed(HAZARD, {"signals": self.names}, {"span": self.span}, arrays)


_SCALES = ("usual", "unit", "lowest", "highest", "resting")


def log_age(spans: Floats) -> Floats:
    return np.log(spans + _YOUNGEST)


def values_at(history: History, names: tuple[str, ...], usual: Floats, ages: Floats) -> Floats:
    """A row for each age, with each signal's latest value, or its usual one if it has had none."""
    table = np.tile(usual, (ages.size, 1))
    for column, name in enumerate(names):
        values = history.signals.get(name, history.ages * np.nan)
        sent = np.isfinite(values)
        latest = np.searchsorted(history.ages[sent], ages, side="right")
        table[:, column] = np.concatenate(([usual[column]], values[sent]))[latest]
    return table


def unpack_hazard_model(packed: Packed) -> HazardModel:
    scales, coefficients = (np.asarray(packed.arrays[x], float) for x in ("scales", "coefficients"))
    names, span = packed.words["signals"], packed.numbers["span"]
    return HazardModel(names, SignalScales(*scales), span, coefficients)
