"""The simulated truth: when each part fails, and what its sensor reads until then."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from app.prognostics.degradation import PathSpecification
from app.prognostics.degradation.path.transforms import transform_of
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

_BATCH = 256


@dataclass(frozen=True, slots=True, eq=False)
class Part:
    """`levels` holds the readings from `onset` to failure, one an interval, on the path's scale.

    `luck` is a further random share, for a failure that is drawn afresh.
    """

    life: float
    levels: Floats = field(default_factory=lambda: np.empty(0))
    onset: float = 0.0
    luck: float = 0.5


def part_by_life(new: ResidualLife, random: Generator) -> Part:
    return Part(new.quantile(random.random()))


def part_by_signal(
    signal: PathSpecification, interval: float, longest: float, random: Generator
) -> Part:
    """Draw θ + β·t + σW(t) until it reaches the threshold; past `longest`, the life is infinite.

    Between samples that are a and b short of the threshold, the path touches it with the chance
    exp(-2ab/(σ²·interval)) of a Brownian bridge.
    """
    prior, threshold = signal.parameters, transform_of(signal).level(signal.threshold)
    sign = math.copysign(1.0, threshold - prior.intercept_mean)
    first, second = random.standard_normal(2).tolist()
    second = prior.correlation * first + math.sqrt(1 - prior.correlation**2) * second
    level = prior.intercept_mean + first * math.sqrt(prior.intercept_variance)
    drift = prior.drift_mean + second * math.sqrt(prior.drift_variance)
    if sign * (threshold - level) <= 0:
        return Part(0.0)
    variance = prior.diffusion_variance * interval
    batches: list[Floats] = []
    while len(batches) * _BATCH * interval <= longest:
        levels = level + random.normal(drift * interval, math.sqrt(variance), _BATCH).cumsum()
        gaps = sign * (threshold - np.append(level, levels))
        touched = 2 * gaps[:-1] * gaps[1:] <= variance * random.exponential(size=_BATCH)
        read = levels + random.normal(0.0, math.sqrt(prior.noise_variance), _BATCH)
        if touched.any():
            step = int(touched.argmax())
            share = float(gaps[step] / (gaps[step] + abs(gaps[step + 1])))
            life = (len(batches) * _BATCH + step + share) * interval
            return Part(life, np.concatenate([*batches, read[:step]]))
        batches.append(read)
        level = float(levels[-1])
    return Part(math.inf, np.concatenate(batches))
