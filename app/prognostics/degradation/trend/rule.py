"""The general rule: the time to a limit if wear goes on speeding up as it usually does."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.prognostics.degradation.trend.constants import GeneralRule
from app.prognostics.degradation.trend.lines import Lines
from app.prognostics.values import Floats


@dataclass(frozen=True, slots=True)
class Limit:
    """The level at which life ends, and its `scatter` if it was learned from failures.

    `new` is the level of new parts, and `sign` is 1 if wear raises the signal. Where they are None
    and 0, each part's first samples tell.
    """

    level: float
    scatter: float = 0.0
    new: float | None = None
    sign: float = 0.0

    def sign_for(self, lines: Lines) -> float:
        return self.sign or math.copysign(1.0, self.level - lines.start)

    def reached_at(self, ages: Floats, values: Floats) -> float | None:
        """The age of the first of two samples in a row that are at the limit or past it."""
        past = self.sign * (values - self.level) >= 0
        lasting = np.flatnonzero(past[:-1] & past[1:])
        return float(ages[lasting[0]]) if self.sign and lasting.size else None


class PartTrend(NamedTuple):
    """What the rule makes of one part at its last sample. `rate` is in the signal's own units."""

    level: float
    rate: float
    progress: float
    log_residual: float
    features: Floats
    steady: bool

    @property
    def bend(self) -> float:
        """ln(recent rate / lifelong rate)."""
        return float(self.features[3])


def trend_of(lines: Lines, limit: Limit) -> PartTrend:
    """It takes a sample at an age above 0."""
    levels, slopes, scores = lines.fitted()
    sign, level, age = limit.sign_for(lines), float(levels[-1]), lines.age
    new = lines.start if limit.new is None else limit.new
    way = max(abs(limit.level - new), 1e-9 * abs(limit.level), 1e-100)
    left = sign * (limit.level - level) / way
    gap = max(_expected_gap(left, limit.scatter / way), GeneralRule.least_gap)
    rate = float(slopes[1:].mean())
    recent, lifelong = (
        max(sign * x * age / way / gap, GeneralRule.slowest) for x in (rate, float(slopes[0]))
    )
    log_share = math.log(math.log1p(GeneralRule.speeding / recent) / GeneralRule.speeding)
    progress, edge = 1 - left, GeneralRule.edge
    stage = math.log((max(progress, 0.0) + edge) / (gap + edge)) + max(min(progress / edge, 0), -9)
    bend = min(max(math.log(recent / lifelong), -1.0), 3.0)
    own_progress = sign * (level - lines.start) / max(abs(limit.level - lines.start), 1e-100)
    return PartTrend(
        level=level,
        rate=rate,
        progress=progress,
        log_residual=math.log(age) + log_share,
        features=np.array([stage, math.log(age), log_share, bend]),
        steady=own_progress < _steady_until(lines.samples, float((sign * scores).max())),
    )


def _steady_until(samples: float, score: float) -> float:
    if score > GeneralRule.clear_trend:
        return GeneralRule.steady_if_clear
    known = samples >= GeneralRule.noise_known_from
    return GeneralRule.steady_if_noisy if known else GeneralRule.steady_if_unknown


def _expected_gap(left: float, scatter: float) -> float:
    """A part that works past the usual level at failure still has some way to go."""
    if scatter <= 0:
        return left
    return (left + math.hypot(left, 1.6 * scatter)) / 2
