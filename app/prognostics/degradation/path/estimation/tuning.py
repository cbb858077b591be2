"""A path model's settings, chosen for how well they forecast the histories' own lives.

Real paths are not Brownian, so what best predicts the next sample is often far too sure of the
distant future. The loss here is that of whole residual lives.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.prognostics.degradation.path.blocks import Blocks, Frame
from app.prognostics.degradation.path.constants import ShapeSearch
from app.prognostics.degradation.path.estimation.priors import widening
from app.prognostics.degradation.path.estimation.shape import Shape, candidate_shapes
from app.prognostics.degradation.path.filtering.batch_filter import ParameterGrid, forecast_losses
from app.prognostics.degradation.path.transforms import transform_class, transform_of
from app.prognostics.degradation.specification import (
    PathParameters,
    PathSpecification,
    SignalScatter,
)
from app.prognostics.values import Floats

_NUDGE = 1e-4

# The search runs over the fields of a ParameterGrid, with a log of the drift, logs of standard deviations
# and atanh of the correlation. These are its units, and the spread of a weak prior in them.
_UNITS = np.array([0.5, 0.3, 0.1, 0.1, 1.0, 0.5, 1.0, 0.5, 1.0, 1.0, 0.05, 0.7])
_DEVIATIONS = [4, 5, 7, 8, 9, 11]
_WANDERING = np.array([0.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0, 1.0, -1.0, 0.0, 0.0, 0.0])
"""From a start where parts differ by their drift, to one where they differ by wandering."""
_BEND, _POWER, _INTERCEPT, _CORRELATION, _RIPPLE, _THRESHOLD = 0, 1, 2, 6, 9, 10


@dataclass(frozen=True, slots=True)
class _Search:
    blocks: Blocks
    first_passage: bool
    threshold_learned: bool

    def settings(self, points: Floats) -> ParameterGrid:
        x = points.T[:, :, None]
        variances = np.exp(2.0 * x)
        return ParameterGrid(
            bend=x[0],
            power=x[1],
            intercept=x[2],
            drift=np.exp(x[3]),
            intercept_variance=variances[4],
            drift_variance=variances[5] * variances[3],
            correlation=np.tanh(x[6]),
            diffusion=variances[7],
            baseline_variance=variances[8],
            ripple_variance=variances[9],
            threshold=x[10],
            threshold_variance=variances[11] * self.threshold_learned,
        )

    def losses(self, points: Floats) -> Floats:
        return forecast_losses(self.blocks, self.settings(points), first_passage=self.first_passage)

    def starts(self, shapes: list[Shape]) -> Floats:
        """For each shape, rough figures from the scatter of first values, lives and last values."""
        blocks = self.blocks
        weights = blocks.weights
        speeds = np.log(np.maximum(blocks.goal_values, 0.05) / np.maximum(blocks.goal_ages, 1e-9))
        speed = np.average(speeds, weights=weights)
        spread = min(math.sqrt(np.average((speeds - speed) ** 2, weights=weights)) + 0.01, 0.4)
        first = math.log(float(blocks.values[0].std()) + 0.003)
        last = blocks.values[-1, blocks.failed > 0]
        ending = math.log(min(0.5 * float(last.std()) + 0.01, 0.3)) if len(last) > 1 else -2.0
        rest = [0.0, speed, math.log(0.3 * spread), math.log(0.7 * spread), 0.0]
        rest += [math.log(0.4 * spread), first, first - 0.7, 1.0, ending]
        return np.array([[shape.bend, shape.power, *rest] for shape in shapes])

    def descend(self, start: Floats, free: list[int]) -> Floats:
        from scipy.optimize import minimize

        evidence = ShapeSearch.forecasts_per_life * float(self.blocks.weights.sum())
        nudges = np.vstack([np.zeros(len(free)), _NUDGE * np.eye(len(free))])

        def points(moves: Floats) -> Floats:
            found = np.tile(start, (len(moves), 1))
            found[:, free] += moves * _UNITS[free]
            return found

        def objective(move: Floats) -> tuple[float, Floats]:
            moves = move + nudges
            prior = 0.5 * ((moves / ShapeSearch.prior_spread) ** 2).sum(axis=1)
            values = 5.0 * (np.log(self.losses(points(moves))) + prior / evidence)
            return float(values[0]), (values[1:] - values[0]) / _NUDGE

        low, high = start - 7.0 * _UNITS, start + 7.0 * _UNITS
        low[_BEND], high[_BEND] = (0.05, 7.0) if start[_BEND] > 0.0 else (-5.0, -0.05)
        low[_INTERCEPT], high[_INTERCEPT] = -0.6, 0.45
        low[_CORRELATION], high[_CORRELATION] = -2.0, 2.0
        # A model that put every surprise down to ripple would be blind to a real jump.
        high[_RIPPLE] = max(math.log(0.2), start[_RIPPLE])
        bounds = (np.array([low, high]) - start) / _UNITS
        found = minimize(
            objective,
            np.zeros(len(free)),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds.T[free].tolist(),
            options={"maxfun": ShapeSearch.evaluations, "ftol": 2e-5, "maxcor": 20, "maxls": 8},
        )
        return np.asarray(points(found.x[None])[0])


def tuned(
    plain: PathSpecification, shape: Shape, blocks: Blocks, frame: Frame, *, threshold_learned: bool
) -> PathSpecification | None:
    """A specification that forecasts clearly better than `plain`, which has `shape`; or None."""
    lives = float(blocks.weights.sum())
    if lives < ShapeSearch.fewest_lives:
        return None
    kind = transform_class(plain.kind)
    search = _Search(blocks, plain.crossing == "first_passage", threshold_learned)
    free = [_BEND, _POWER][: len(kind.SHAPED_BY)]
    free += range(_POWER + 1, len(_UNITS) if threshold_learned else _THRESHOLD)
    starts = search.starts(candidate_shapes(kind))
    starts = np.vstack([starts, starts + _WANDERING])
    best = search.descend(starts[search.losses(starts).argmin()], free)[None]
    settings, noise = _standard(plain, shape, frame)
    before = forecast_losses(
        blocks, settings, first_passage=search.first_passage, level_noise=noise
    )
    wider = min(widening(lives - 1.0) * (1.0 + ShapeSearch.optimism / lives), ShapeSearch.widest)
    best[:, _DEVIATIONS] += 0.5 * math.log(wider)
    gain = math.log(before[0] / search.losses(best)[0])
    if ShapeSearch.forecasts_per_life * lives * gain < ShapeSearch.evidence_needed or gain < 0.03:
        return None
    return _specification(plain, search.settings(best), blocks, frame)


def _standard(plain: PathSpecification, shape: Shape, frame: Frame) -> tuple[ParameterGrid, float]:
    """A textbook specification in standard units, and the variance of its noise."""
    transform, given = transform_of(plain), plain.parameters
    new = transform.level(frame.new)
    reach = transform.level(frame.new + frame.reach) - new
    row = [
        shape.bend,
        shape.power,
        (given.intercept_mean - new) / reach,
        given.drift_mean * frame.life / reach,
        given.intercept_variance / reach**2,
        given.drift_variance * (frame.life / reach) ** 2,
        given.correlation,
        given.diffusion_variance * frame.life / reach**2,
        0.0,
        0.0,
        (plain.threshold - frame.new) / frame.reach,
        (plain.threshold_sd / frame.reach) ** 2,
    ]
    return ParameterGrid._make(np.array(row)[:, None, None]), given.noise_variance / reach**2


def _specification(
    plain: PathSpecification, settings: ParameterGrid, blocks: Blocks, frame: Frame
) -> PathSpecification:
    """The settings in the signal's own units."""
    found = {name: float(column[0, 0]) for name, column in settings._asdict().items()}
    transform = Shape(found["bend"], found["power"]).transform(transform_class(plain.kind), frame)
    new = transform.level(frame.new)
    reach = transform.level(frame.new + frame.reach) - new
    on_level, on_signal = reach**2, frame.reach**2
    parameters = PathParameters(
        intercept_mean=new + reach * found["intercept"],
        intercept_variance=on_level * found["intercept_variance"],
        drift_mean=reach * found["drift"] / frame.life,
        drift_variance=on_level * found["drift_variance"] / frame.life**2,
        diffusion_variance=on_level * found["diffusion"] / frame.life,
        offset=transform.offset,
        correlation=found["correlation"],
        power=transform.power,
        scale=transform.scale,
    )
    scatter = SignalScatter(
        baseline_variance=on_signal * found["baseline_variance"],
        sensor_variance=on_signal * blocks.sensor_variance,
        sensor_growth=blocks.sensor_growth,
        ripple_variance=on_signal * found["ripple_variance"],
        ripple_span=ShapeSearch.ripple_span * frame.life,
    )
    deviation = math.sqrt(on_signal * found["threshold_variance"])
    return replace(
        plain,
        parameters=parameters,
        threshold=frame.new + frame.reach * found["threshold"] if deviation else plain.threshold,
        threshold_sd=deviation,
        reflected=transform.side < 0.0,
        scatter=scatter,
    )
