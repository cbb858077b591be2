"""Cost rates of replacing and of ordering, and their optima (Armstrong and Atkins).

Times count from now. With a new part's life and `age` 0 they are fixed ages; with a residual life
from a signal, `age` is the usage that the part has already given.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.checks import require_at_least, require_positive
from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

_ZOOM = np.linspace(0.0, 1.0, 129)


@dataclass(frozen=True, slots=True)
class Optimum:
    """The best time from now, and the cost for each unit of usage. None is run to failure."""

    after: float | None
    cost_rate: float


@dataclass(frozen=True, slots=True)
class ReplacementCost:
    """Replacing at r costs (cp·S(r) + cf·F(r)) / (age + ∫₀ʳ S) for each unit of usage."""

    table: SurvivalTable
    age: float
    planned_cost: float
    failure_cost: float

    def rates(self, times: Floats) -> Floats:
        return self._rates(self.table.life.survival(times), self.table.integral_to(times))

    def run_to_failure(self) -> float:
        """cf / (age + mean life), counting life up to the horizon where the mean is no guide.

        That is so when the part may never fail, or when the last 1% of parts give most of the
        mean, as in a forecast from a handful of failures.
        """
        table = self.table
        no_guide = table.defective or table.integral[-1] > 3 * table.integral[table.horizon_index]
        return self._failure_rate(table.horizon_index if no_guide else -1)

    def rate_to_beat(self) -> float:
        """The rate of running to failure, without credit for a long tail of rare survivors.

        Any chance of lasting for ever takes the long-run rate to 0, and would otherwise excuse a
        part that is all but sure to fail tomorrow.
        """
        table = self.table
        long_tail = table.integral[-1] > 1.1 * table.integral[table.horizon_index]
        return self._failure_rate(table.horizon_index) if long_tail else self.run_to_failure()

    def optimum(self) -> Optimum:
        """The lowest dip in the cost rate, if it is cheaper than running to failure."""
        table = self.table
        if table.spent:
            return Optimum(0.0, self._failure_rate(0))
        rates = self._rates(table.survival, table.integral)
        rises_later = rates < np.maximum.accumulate(rates[::-1])[::-1] * (1 - 1e-10)
        best = int(np.where(rises_later, rates, np.inf).argmin())
        if rises_later[best]:
            first, times = _around(table.times, best)
            survival = table.life.survival(times)
            integral = table.integral[first] + _running_sum(survival) * (times[1] - times[0])
            after, rate = _lowest(times, self._rates(survival, integral))
            if rate < self.rate_to_beat():
                return Optimum(after, rate)
        return Optimum(None, self.run_to_failure())

    def _rates(self, survival: Floats, integral: Floats) -> Floats:
        cost = self.planned_cost * survival + self.failure_cost * (1 - survival)
        with np.errstate(divide="ignore", over="ignore"):
            return cost / (self.age + integral)

    def _failure_rate(self, index: int) -> float:
        usage = self.age + float(self.table.integral[index])
        return self.failure_cost * (1 - self.table.never_fails) / usage if usage else math.inf


@dataclass(frozen=True, slots=True)
class OrderCost:
    """Ordering at o costs (ks·U + kh·∫ S from o+L to r) / (age + U + ∫₀ʳ S).

    U = ∫ F from o to o+L is the expected wait for the spare. A failure before o orders at once.
    """

    table: SurvivalTable
    age: float
    holding_cost: float
    shortage_cost: float
    lead_time: float

    def optimum(self, replace_after: float | None) -> tuple[float, float]:
        """The best time to order and its cost rate, among orders that arrive by the replacement."""
        table = self.table
        if replace_after is None:
            latest = table.horizon
            end = latest + self.lead_time if table.defective else float(table.times[-1])
        else:
            latest, end = max(replace_after - self.lead_time, 0.0), replace_after
        times = np.concatenate((table.times[: table.times.searchsorted(latest)], [latest]))
        rates = self._rates(times, end)
        best = times.size - 1 - int(rates[::-1].argmin())  # Of equals, the latest.
        if latest == 0 or rates[best] == 0:
            return float(times[best]), float(rates[best])
        _, times = _around(times, best)
        return _lowest(times, self._rates(times, end))

    def _rates(self, times: Floats, end: float) -> Floats:
        integrals = self.table.integral_to(np.concatenate((times, times + self.lead_time, [end])))
        ordered, delivered, used = (
            integrals[: times.size],
            integrals[times.size : -1],
            integrals[-1],
        )
        wait = np.maximum(self.lead_time - (delivered - ordered), 0.0)
        held = np.maximum(used - delivered, 0.0)
        # A cycle of no length has no wait and no holding either.
        cycle = wait + max(self.age + used, 1e-300)
        rates: Floats = self.shortage_cost * (wait / cycle) + self.holding_cost * (held / cycle)
        return rates


def optimal_replacement(
    life: ResidualLife, planned_cost: float, failure_cost: float, age: float = 0.0
) -> Optimum:
    """When to replace at the least cost for each unit of usage."""
    return _replacement_cost(life, planned_cost, failure_cost, age).optimum()


def cost_rate_curve(
    life: ResidualLife, times: Floats, planned_cost: float, failure_cost: float, age: float = 0.0
) -> Floats:
    """The cost rate of replacing at each time; infinite for a new part replaced at once."""
    times = np.asarray(times, dtype=float)
    if not np.all(np.isfinite(times) & (times >= 0)):
        raise InvalidInputError("A time is negative or not finite. Give times of 0 or more.")
    return _replacement_cost(life, planned_cost, failure_cost, age).rates(times)


def _replacement_cost(
    life: ResidualLife, planned_cost: float, failure_cost: float, age: float
) -> ReplacementCost:
    require_positive("planned_cost", planned_cost)
    require_positive("failure_cost", failure_cost)
    require_at_least("age", age)
    return ReplacementCost(SurvivalTable(life), age, planned_cost, failure_cost)


def _around(times: Floats, index: int) -> tuple[int, Floats]:
    """A fine, even grid over two cells either side of a time, and the index at which it starts."""
    first, last = max(index - 2, 0), min(index + 2, times.size - 1)
    fine = times[first] + (times[last] - times[first]) * _ZOOM
    fine[-1] = times[last]
    return first, fine


def _running_sum(values: Floats) -> Floats:
    """The running integral at unit steps: trapezia with the Euler-Maclaurin end correction."""
    total: Floats = values.cumsum() - (values + values[0]) / 2
    slopes = values[1:] - values[:-1]
    total[1:] -= (slopes - slopes[0]) / 12
    return total


def _lowest(times: Floats, rates: Floats) -> tuple[float, float]:
    """The minimum on an even grid, placed between its points by a local cubic."""
    best = int(rates.argmin())
    time = float(times[best])
    if 1 < best < times.size - 2:
        first, before, at, after, last = rates[best - 2 : best + 3].tolist()
        curvature = before - 2 * at + after
        skew = (last - first) / 2 - (after - before)
        # A skew as large as the curvature means a kink or a jump, where no polynomial holds.
        if abs(skew) < curvature / 4 < math.inf:
            shift = (before - after) / (2 * curvature)
            shift += skew / curvature * (1 / 6 - shift**2 / 2)
            time += float(times[1] - times[0]) * shift
    return time, float(rates[best])
