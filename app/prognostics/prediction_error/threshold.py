"""The long-run cost of replacing once the risk before the next inspection reaches a threshold."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtr

from app.errors import InvalidInputError
from app.prognostics.checks import require_positive, require_probability
from app.prognostics.prediction_error.model import ErrorModel
from app.prognostics.prediction_error.normal import failure_chance
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

_LOWEST, _HIGHEST = 1e-9, 0.99
_CURVE_POINTS = 28
_SHARES = np.concatenate(
    (np.geomspace(1e-6, 2e-3, 12), np.arange(1, 300) / 300, 1 - np.geomspace(2e-3, 1e-6, 12))
)
_RESOLVED_INSPECTIONS = 200
_SINGLE_INSPECTIONS = 16
_BLOCKS = 32
_MOST_INSPECTIONS = 1e9
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, slots=True)
class ThresholdRate:
    """`failure_share` of parts fail first; `mean_life` is the usage that a part gives."""

    threshold: float
    cost_rate: float
    failure_share: float
    mean_life: float


class ThresholdCost:
    """Expected cost over expected usage, with errors independent between inspections.

    At the inspection at age t, a part whose true life is Tm is replaced with the chance
    Φ((T* - Tm)/(sd(t/Tm)·Tm)), where T* is the largest corrected prediction that reaches the
    threshold. Inspections long before the failure are taken in blocks, so the work is bounded.
    """

    def __init__(
        self,
        life: ResidualLife,
        error: ErrorModel,
        interval: float,
        planned_cost: float,
        failure_cost: float,
    ) -> None:
        require_positive("inspection_interval", interval)
        require_positive("planned_cost", planned_cost)
        require_positive("failure_cost", failure_cost)
        if not 1 / _MOST_INSPECTIONS < life.quantile(0.5) / interval < _MOST_INSPECTIONS:
            raise InvalidInputError(
                f"An inspection interval of {interval:g} is out of all proportion to the life. "
                "Give it in the population's unit."
            )
        self._error, self._interval = error, interval
        self._costs = planned_cost, failure_cost
        # From here on, usage is counted in inspection intervals.
        self._lives, self._weights = _lives(life, interval)
        self._counts, self._ages = _blocks(self._lives)
        lives = self._lives[:, None]
        self._sds = error.sd_at(self._ages / lives) * lives
        last = max(float(self._lives.max()), 2.0)
        self._knots = np.unique(np.geomspace(1.0, last, 160).round())

    def at(self, threshold: float) -> ThresholdRate:
        require_probability("threshold", threshold)
        return self._rates(np.array([threshold]))[0]

    def curve(self) -> list[ThresholdRate]:
        """From thresholds that replace far too soon to those that hardly ever replace."""
        rare = np.geomspace(_LOWEST, 1e-4, 5, endpoint=False)
        usual = expit(np.linspace(logit(1e-4), logit(_HIGHEST), _CURVE_POINTS - rare.size))
        return self._rates(np.concatenate((rare, usual)))

    def optimum(self, curve: list[ThresholdRate] | None = None) -> ThresholdRate:
        """The cheapest threshold, by narrowing in on the curve's lowest point."""
        points = curve or self.curve()
        for _ in range(3):
            best = int(np.argmin([point.cost_rate for point in points]))
            low, high = points[max(best - 1, 0)], points[min(best + 1, len(points) - 1)]
            between = np.linspace(logit(low.threshold), logit(high.threshold), 7)[1:-1]
            points = [low, *self._rates(expit(between)), high]
        return min(points, key=lambda point: point.cost_rate)

    def _rates(self, thresholds: Floats) -> list[ThresholdRate]:
        triggers = self._triggers(thresholds)
        return [self._rate(*each) for each in zip(thresholds.tolist(), triggers, strict=True)]

    def _triggers(self, thresholds: Floats) -> Floats:
        """T* for each threshold, at each knot's age."""
        ages = self._knots
        low = np.tile(ages * 1e-3, (thresholds.size, 1))
        high = low * 1e9
        for _ in range(36):
            middle = np.sqrt(low * high)
            sd = self._error.sd_at(ages / middle) * middle
            risk = failure_chance((ages - middle) / sd, (ages + 1 - middle) / sd)
            reached = risk >= thresholds[:, None]
            low, high = np.where(reached, middle, low), np.where(reached, high, middle)
        return low

    def _rate(self, threshold: float, triggers: Floats) -> ThresholdRate:
        trigger = np.interp(self._ages, self._knots, triggers)
        kept = ndtr((self._lives[:, None] - trigger) / self._sds) ** self._counts
        running = kept.cumprod(axis=1)
        replaced = -np.diff(running, axis=1, prepend=1.0)
        usage = (replaced * self._ages).sum(axis=1) + running[:, -1] * self._lives
        failures = min(float(self._weights @ running[:, -1]), 1.0)
        mean_life = float(self._weights @ usage) * self._interval
        cost = self._costs[0] * (1 - failures) + self._costs[1] * failures
        return ThresholdRate(threshold, cost / mean_life, failures, mean_life)


def _lives(life: ResidualLife, interval: float) -> tuple[Floats, Floats]:
    """True lives and their weights, from cells that break at inspections, where the cost jumps."""
    quantiles = np.minimum(life.quantiles(_SHARES), 1e3 * _MOST_INSPECTIONS * interval) / interval
    quarters = np.arange(0.0, min(quantiles[-1], _RESOLVED_INSPECTIONS), 0.25)
    edges = np.unique(np.concatenate((quantiles, quarters)))
    weights = -np.diff(life.survival(edges * interval))
    lives = (edges[1:] + edges[:-1]) / 2
    # Wider cells span inspections, so their lives are spread evenly over the phases between two.
    phases = (np.arange(1, lives.size + 1) * _GOLDEN) % 1
    lives = np.where(np.diff(edges) > 1, np.floor(lives) + phases, lives)
    counted = (weights > 1e-10) & (lives > 1e-100)
    return lives[counted], weights[counted] / weights[counted].sum()


def _blocks(lives: Floats) -> tuple[Floats, Floats]:
    """For each life, runs of inspections in order: how many are in each, and its middle age."""
    inspections = np.ceil(lives)[:, None] - 1
    singles = np.arange(_SINGLE_INSPECTIONS, dtype=float)
    growth = np.maximum(inspections / _SINGLE_INSPECTIONS, 1.0) ** np.linspace(0, 1, _BLOCKS + 1)
    back = np.hstack((np.tile(singles, (lives.size, 1)), (_SINGLE_INSPECTIONS * growth).round()))
    edges = np.maximum(inspections - back, 0.0)[:, ::-1]
    return np.diff(edges, axis=1), (edges[:, 1:] + edges[:, :-1] + 1) / 2
