"""From how each life would have ended under a policy, to its cost for each unit of usage."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.prognostics.life import LifeRecords
from app.prognostics.values import Floats

_UNSEEN_FAILURES = 0.5
"""Jeffreys's prior: a policy that met no failure in the records can still meet one."""


@dataclass(frozen=True, slots=True)
class Cycle:
    """The chances that a new part ends in each way, and the usage that it gives on average."""

    failure: float
    planned: float
    usage: float

    @property
    def unresolved(self) -> float:
        return max(1 - self.failure - self.planned, 0.0)

    def cost(self, planned_cost: float, failure_cost: float) -> float:
        return planned_cost * self.planned + failure_cost * self.failure


class CostAccount:
    """The lives, cut short at the ages at which a policy replaces them (infinite: never).

    A part that was suspended before the policy replaced it is censored there. One that came under
    watch only after the policy's age says nothing of the policy.
    """

    def __init__(self, lives: LifeRecords, replaced_at: Floats) -> None:
        planned = np.where(lives.failed, replaced_at < lives.age, replaced_at <= lives.age)
        ends = np.where(planned, replaced_at, lives.age)
        self._seen = (ends > lives.entry_age) | (lives.entry_age == 0)
        self._planned, self._failed = planned & self._seen, lives.failed & ~planned & self._seen
        self._ages, self._end = np.unique(ends, return_inverse=True)
        entered = self._ages.searchsorted(lives.entry_age, side="right")
        self._start = np.where(lives.entry_age > 0, entered, 0)
        self.failures = int(lives.count[self._failed].sum())
        self.planned = int(lives.count[self._planned].sum())
        self.suspended = int(lives.count.sum()) - self.failures - self.planned

    def cycle(self, weights: Floats) -> Cycle:
        """Aalen and Johansen's estimate: each way of ending has the chance Σ S(t-)·d(t)/n(t).

        With no suspensions these are plain shares, and the usage ∫S is the plain mean.
        """
        size, weights = self._ages.size, weights * self._seen
        ending = np.bincount(self._end, weights, size)
        entering = np.bincount(self._start, weights, size + 1)[:size]
        at_risk = np.maximum((entering - ending).cumsum() + ending, np.maximum(ending, 1e-300))
        failing = np.bincount(self._end, weights * self._failed, size) / at_risk
        replaced = np.bincount(self._end, weights * self._planned, size) / at_risk
        reaching = np.concatenate(([1.0], np.maximum(1 - failing - replaced, 0).cumprod()[:-1]))
        usage = reaching @ np.diff(self._ages, prepend=0.0)
        return Cycle(float(reaching @ failing), float(reaching @ replaced), float(usage))


def cost_rate(cost: float, usage: float) -> float:
    """The renewal-reward theorem: a cycle's mean cost over its mean usage."""
    return cost / usage if usage > 0 else np.inf


def resampled_rates(
    ledger: CostAccount, counts: Floats, costs: tuple[float, float], *, can_miss: bool
) -> Floats:
    """Cost rates by Rubin's Bayesian bootstrap. Every policy gets the same draws, so they pair."""
    rates = []
    for weights, unseen in _draws(counts):
        cycle = ledger.cycle(weights)
        missed = unseen / (unseen + weights.sum()) * cycle.planned if can_miss else 0.0
        rates.append(cost_rate(cycle.cost(*costs) + missed * (costs[1] - costs[0]), cycle.usage))
    return np.array(rates)


def _draws(counts: Floats) -> Iterator[tuple[Floats, float]]:
    random = np.random.default_rng(0)
    for _ in range(1_000 if counts.size <= 2_000 else 200):
        yield random.gamma(counts), random.gamma(_UNSEEN_FAILURES)
