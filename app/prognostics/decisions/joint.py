"""Ordering and replacing as one decision, with a lead time that may vary (Armstrong and Atkins).

A failure before the order orders at once. A planned replacement waits for its spare, and the part
runs meanwhile.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammainc, gammaincinv

from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.values import Floats

_SLICES = 32
_STEPS, _ZOOMS = 25, 3


def lead_time_quantiles(mean: float, sd: float | None, levels: Floats) -> Floats:
    """A lead time that varies is taken to have a gamma distribution."""
    if not (shape := _shape(mean, sd)):
        return np.full(levels.shape, mean)
    return np.asarray(gammaincinv(shape, levels) * (mean / shape), dtype=np.float64)


@lru_cache(maxsize=256)
def lead_times(mean: float, sd: float | None) -> Floats:
    """Equally likely lead times: the mean of each slice of the distribution, so the tail counts."""
    if not (shape := _shape(mean, sd)):
        return np.array([mean])
    edges = gammaincinv(shape, np.linspace(0.0, 1.0, _SLICES + 1))
    return np.asarray(np.diff(gammainc(shape + 1, edges)) * (mean * _SLICES), dtype=np.float64)


def _shape(mean: float, sd: float | None) -> float | None:
    return max((mean / sd) ** 2, 1e-2) if mean and sd and sd > 1e-6 * mean else None


@dataclass(frozen=True, slots=True)
class JointOptimum:
    order_after: float
    replace_after: float
    cost_rate: float


@dataclass(frozen=True, slots=True, eq=False)
class CycleCost:
    """Ordering at o and replacing at r costs, with e = max(r, o + L) and U = ∫ F from o to o + L,

    E[cp·S(e) + cf·F(e) + ks·U + kh·∫ S from o + L to e] / E[age + ∫₀ᵉ S + U].
    """

    table: SurvivalTable
    age: float
    replacement_costs: tuple[float, float]
    stock_costs: tuple[float, float]
    leads: Floats

    def rates(self, orders: Floats, replacements: Floats) -> Floats:
        """A row for each order time, and a column for each replacement time."""
        (planned, failure), (holding, shortage) = self.replacement_costs, self.stock_costs
        life, integral = self.table.life, self.table.integral_to
        arrivals, shape = (orders[:, None] + self.leads).ravel(), (orders.size, -1, 1)
        delivered = integral(arrivals).reshape(shape)
        wait = (self.leads[:, None] - delivered + integral(orders)[:, None, None]).clip(0.0)
        lasted = np.minimum(life.survival(arrivals).reshape(shape), life.survival(replacements))
        used = np.maximum(delivered, integral(replacements))
        cost = failure + (planned - failure) * lasted + shortage * wait
        cost = cost + holding * (used - delivered)
        with np.errstate(over="ignore"):
            rates: Floats = cost.mean(1) / (self.age + used + wait).mean(1).clip(1e-300)
        return rates

    def optimum(self, earliest: float, latest: float) -> JointOptimum:
        """The cheapest pair with the replacement between these times, by ever finer grids."""
        known = self.table.times
        orders = np.append(known[known < min(latest, self.table.horizon)][::3], latest)
        times = np.unique(np.clip([*known[::3], latest], earliest, latest))
        for _ in range(_ZOOMS):
            rates = self.rates(orders, times)
            # Of equals, the latest: a replacement that waits for its spare is dated when it comes.
            row, column = np.unravel_index(
                rates.size - 1 - rates.ravel()[::-1].argmin(), rates.shape
            )
            best = JointOptimum(float(orders[row]), float(times[column]), float(rates[row, column]))
            orders, times = _around(orders, int(row)), _around(times, int(column))
        return best


def _around(grid: Floats, index: int) -> Floats:
    low, high = grid[max(index - 2, 0)], grid[min(index + 2, grid.size - 1)]
    return np.unique(np.append(np.linspace(low, high, _STEPS), grid[index]))
