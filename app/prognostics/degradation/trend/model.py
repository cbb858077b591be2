"""The trend model: running lines, the general rule, and a population's correction to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from app.prognostics.degradation.base import (
    Assessment,
    DegradationModel,
    Fan,
    History,
    State,
    usable,
)
from app.prognostics.degradation.cleaning.profile import UNLIMITED
from app.prognostics.degradation.path.fusion import Fusion
from app.prognostics.degradation.trend.constants import Departures, GeneralRule
from app.prognostics.degradation.trend.correction import Correction
from app.prognostics.degradation.trend.lines import Lines
from app.prognostics.degradation.trend.rule import Limit, PartTrend, trend_of
from app.prognostics.residual import Spent
from app.prognostics.tabulated import SCORES, TabulatedResidual
from app.prognostics.values import Floats, Note, Packed

TREND = "trend"
_LINES = len(Lines().state())


@dataclass(frozen=True, slots=True, eq=False)
class TrendModel(DegradationModel):
    """`signal` names the fused index if there is a `fusion`. It learned from `failures` failures."""

    signal: str
    limit: Limit
    correction: Correction | None = None
    fusion: Fusion | None = None
    failures: int = 0

    @property
    def signals(self) -> tuple[str, ...]:
        return tuple(self.fusion.weights()) if self.fusion else (self.signal,)

    def threshold_of(self, signal: str) -> float | None:
        return self.limit.level if signal == self.signal and not self.limit.scatter else None

    def start(self) -> State:
        return (*Lines().state(), *(self.fusion.start() if self.fusion else ()))

    def objection(self, signal: str, value: float) -> str | None:
        return None if abs(value) < UNLIMITED else f"{value} is too large to be a measurement"

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        fused, value = state[_LINES:], values.get(self.signal)
        if self.fusion:
            fused, value, _ = self.fusion.update(fused, age, values)
        lines = Lines.of(state[:_LINES])
        if value is not None:
            lines = lines.after(np.array([age]), np.array([value]))
        return (*lines.state(), *fused)

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        columns = {x: usable(self, history, x) for x in self.signals if x in history.signals}
        sampled, values = history.ages, columns.get(self.signal, np.full(len(history.ages), np.nan))
        if self.fusion:
            sampled, values, *_ = self.fusion.replay(history.ages, columns, ages)
        found = lines_at(sampled[values == values], values[values == values], ages)
        return [self.assess(x.state(), age) for x, age in zip(found, ages.tolist(), strict=True)]

    def assess(self, state: State, age: float) -> Assessment:
        lines, limit = Lines.of(state[:_LINES]), self.limit
        sign = limit.sign_for(lines)
        given = bool(lines.samples) and not limit.scatter
        past, past_before = (
            given and sign * (x - limit.level) >= 0 for x in (lines.value, lines.previous)
        )
        if lines.samples == 1:
            lines = lines._replace(age=age)  # with no slope, only the age gives a time scale
        if not lines.samples or lines.age <= 0:
            return Assessment(None, suspect=past)
        trend = trend_of(lines, limit)
        posterior = {
            "signal_level": trend.level,
            "signal_rate": trend.rate,
            "progress": trend.progress,
            "last_sample_age": lines.age,
            "samples": lines.samples,
        }
        if past and lines.samples > 1 and (past_before or trend.progress >= 1):
            message = f"The threshold of {limit.level:g} has been reached by {self.signal}."
            return Assessment(Spent(), posterior, (Note("threshold_crossed", message),))
        usages, steady = self._forecast(trend, SCORES)
        residual = TabulatedResidual.through(usages, max(age - lines.age, 0.0))
        notes = (*self._steady_note(steady), *self._direction_note(lines))
        return Assessment(residual, posterior, notes, suspect=past, steady=steady)

    def fan(self, state: State, ages: Floats, confidence: float) -> Fan | None:
        """Curves from the present level that reach the limit at the forecast's quantiles."""
        lines = Lines.of(state[:_LINES])
        if lines.samples < 2 or (trend := trend_of(lines, self.limit)).progress >= 1:
            return None
        scores = float(ndtri(0.5 + confidence / 2)) * np.array([[-1.0], [0.0], [1.0]])
        times, steady = self._forecast(trend, scores)
        if steady:
            return None
        growth = min(GeneralRule.speeding * times.item(1) / lines.age, 5.0)
        ahead = np.minimum(np.maximum(ages - lines.age, 0.0) / times, 1.25)
        shares = np.expm1(growth * ahead) / math.expm1(growth)
        lower, median, upper = np.sort(trend.level + (self.limit.level - trend.level) * shares, 0)
        return lower, median, upper

    def _forecast(self, trend: PartTrend, scores: Floats) -> tuple[Floats, bool]:
        """The residual life at these normal scores, and whether that is no ground for work."""
        shift, spread, doubt = 0.0, GeneralRule.spread, 1.0
        if self.correction:
            shift, spread, doubt = self.correction.at(trend.features)
        lower = math.sqrt(spread**2 + Departures.unseen_end**2 / (1 + self.failures))
        lower = max(min(lower, GeneralRule.lower_spread), spread)
        # Wear that is not speeding up may go on not doing so, unless the histories know better.
        slowing = min(max(GeneralRule.slowing_from - trend.bend, 0.0), 0.5)
        upper = spread + doubt * GeneralRule.slowing_spread * slowing
        logs = trend.log_residual + shift + scores * np.where(scores < 0, lower, upper)
        # Where parts that looked just as steady went on to fail, steadiness is no comfort.
        foreseen = self.failures > 0 and doubt < 0.5
        return np.exp(np.minimum(logs, 600.0)), trend.steady and not foreseen

    def _steady_note(self, steady: bool) -> tuple[Note, ...]:
        message = (
            f"{self.signal} shows no clear trend towards {self.limit.level:.4g}, so the signal "
            "calls for no work. A time to the limit says only how soon new wear could get there, "
            "and recedes while the signal stays steady."
        )
        return (Note("no_trend", message),) if steady else ()

    def _direction_note(self, lines: Lines) -> tuple[Note, ...]:
        if self.limit.sign or self.limit.sign_for(lines) > 0:
            return ()
        message = (
            f"{self.signal} began above {self.limit.level:g}, so it is taken to fall with wear. If "
            'that limit is a ceiling, this part is past it: fit again with "direction": "rising".'
        )
        return (Note("direction_assumed", message),)

    def pack(self) -> Packed:
        limit = self.limit
        numbers = {"level": limit.level, "scatter": limit.scatter, "sign": limit.sign}
        numbers |= {"failures": self.failures} | ({} if limit.new is None else {"new": limit.new})
        packed = Packed(TREND, {"signal": (self.signal,)}, numbers)
        for name, part in ("correction", self.correction), ("fusion", self.fusion):
            packed = packed.holding(name, part.pack()) if part else packed
        return packed


def lines_at(ages: Floats, values: Floats, stops: Floats) -> list[Lines]:
    """The lines through the samples up to each of these rising ages."""
    lines, first, found = Lines(), 0, []
    for last in np.searchsorted(ages, stops, side="right").tolist():
        lines, first = lines.after(ages[first:last], values[first:last]), last
        found.append(lines)
    return found


def unpack_trend_model(packed: Packed) -> TrendModel:
    numbers, words = packed.numbers, packed.words
    return TrendModel(
        words["signal"][0],
        Limit(numbers["level"], numbers["scatter"], numbers.get("new"), numbers["sign"]),
        Correction.unpack(packed.part("correction")) if "correction" in words else None,
        Fusion.unpack(packed.part("fusion")) if "fusion" in words else None,
        int(numbers["failures"]),
    )
