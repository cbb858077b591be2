"""What a choice of replacement times costs over a horizon, by seeded simulation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.planning.systems import Block
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats, standard_error

_CELLS = 20_000
_FEWEST_TRIALS = 500
_MOST_WORK = 200_000_000
_MOST_STEPS = 2_000
_NEW_LIVES = 1_024


@dataclass(frozen=True, slots=True)
class Member:
    """One position. Times are on the common clock. Members of one `kind` share their spares.

    Later components have the life `new_part` (None: they do not fail), and are replaced at the
    age `interval`. `shortage_cost` is for each unit of time spent waiting for a spare.
    """

    name: str
    kind: str
    age: float
    residual: ResidualLife
    new_part: ResidualLife | None
    interval: float = math.inf
    lead_time: float = 0.0
    planned_cost: float = 0.0
    failure_cost: float = 0.0
    shortage_cost: float = 0.0


@dataclass(frozen=True, slots=True)
class Terms:
    """`stock` spares of each kind are on hand, and each that is taken is ordered again."""

    horizon: float
    stock: int = 0
    planned_downtime: float = 0.0
    failure_downtime: float = 0.0
    downtime_cost: float = 0.0


@dataclass(frozen=True, slots=True)
class Outcome:
    """Means over the trials. `failure_risk` is that of a stop that a failure causes.

    `wear_cost` is the planned cost of the life that is used up in the parts still installed at
    the horizon. Without it, putting a replacement off until just after would look free.
    """

    cost: float
    cost_error: float
    wear_cost: float
    failure_risk: float
    failures: float
    planned_replacements: float
    downtime: float
    availability: float


def outcome_of(
    block: Block, members: Sequence[Member], replace_in: Mapping[str, float], terms: Terms
) -> Outcome:
    """Replace the present components at these times, or for those not named, when they fail."""
    return _Futures(block, members, replace_in, terms).run()


class _Futures:
    """Many futures at once, a row each. Every choice meets the same lives, so they compare well."""

    def __init__(
        self, block: Block, members: Sequence[Member], replace_in: Mapping[str, float], terms: Terms
    ) -> None:
        self.block, self.members, self.terms = block, members, terms
        count = max(_CELLS // len(members), _FEWEST_TRIALS)
        random = np.random.default_rng(0)
        even, few = (np.arange(count) + 0.5) / count, (np.arange(_NEW_LIVES) + 0.5) / _NEW_LIVES
        first = [random.permutation(_lives(member.residual, even)) for member in members]
        self.new_lives = np.array([random.permutation(_lives(x.new_part, few)) for x in members])
        self.draw = random.integers(0, 2**20, (count, len(members)))
        self.stride = 2 * random.integers(0, _NEW_LIVES, (count, len(members))) + 1

        def across(values: Sequence[float]) -> Floats:
            return np.tile(np.array(values, dtype=float), (count, 1))

        self.fails_at = np.column_stack(first)
        self.installed = across([-member.age for member in members])
        self.planned = across([replace_in.get(member.name, math.inf) for member in members])
        # A planned replacement has a spare of its own, ordered to come on time if it still can.
        self.spare_at = np.maximum(self.planned, across([member.lead_time for member in members]))
        self.up = np.ones_like(self.fails_at, dtype=bool)
        self.broken = np.zeros_like(self.up)
        kinds = sorted({member.kind for member in members})
        self.kind = np.array([kinds.index(member.kind) for member in members])
        self.shelf = np.full(
            (count, len(kinds), max(terms.stock, 1)), 0.0 if terms.stock else np.inf
        )
        self.cost, self.failures, self.changes, self.downtime, self.clock = np.zeros((5, count))
        self.stopped = np.zeros(count, dtype=bool)

    def run(self) -> Outcome:
        horizon, rows = self.terms.horizon, np.arange(len(self.clock))
        for _ in range(min(_MOST_WORK // self.up.size, _MOST_STEPS)):
            due = np.where(self.up, np.minimum(self.fails_at, self.planned), self.installed)
            which = due.argmin(axis=1)
            when = due[rows, which]
            self.downtime += (np.minimum(when, horizon) - self.clock) * ~self._works(self.up)
            self.clock = np.minimum(when, horizon)
            live = when <= horizon
            if not live.any():
                return self._outcome()
            restarts = live & ~self.up[rows, which]
            self._take_out(rows[live & ~restarts], which[live & ~restarts])
            self.up[rows[restarts], which[restarts]] = True
            self.broken[rows[restarts], which[restarts]] = False
            self.stopped |= ~self._works(~self.broken)
        raise InvalidInputError("The horizon spans too many replacements. Ask for a shorter one.")

    def _take_out(self, rows: np.ndarray, which: np.ndarray) -> None:
        now, kind = self.clock[rows], self.kind[which]
        failed = self.fails_at[rows, which] <= self.planned[rows, which]
        lead_time = self._each("lead_time")[which]
        slot = self.shelf[rows, kind].argmin(axis=1)
        stocked = self.shelf[rows, kind, slot]
        ordered = np.minimum(self.spare_at[rows, which], now + lead_time)
        ready = np.maximum(np.minimum(stocked, ordered), now)
        # A working part stays in until its spare is there.
        waits = ~failed & (ready > now)
        self.planned[rows[waits], which[waits]] = ready[waits]
        taken = ~waits & (stocked < ordered) & (ordered > now)
        self.shelf[rows[taken], kind[taken], slot[taken]] = (now + lead_time)[taken]

        rows, which, now, failed, ready = (x[~waits] for x in (rows, which, now, failed, ready))
        waited = np.minimum(ready, self.terms.horizon) - now
        price = np.where(
            failed, self._each("failure_cost")[which], self._each("planned_cost")[which]
        )
        self.cost[rows] += price + waited * self._each("shortage_cost")[which]
        self.failures[rows] += failed
        self.changes[rows] += ~failed
        back = ready + np.where(failed, self.terms.failure_downtime, self.terms.planned_downtime)
        self.draw[rows, which] += self.stride[rows, which]
        self.installed[rows, which] = back
        self.fails_at[rows, which] = (
            back + self.new_lives[which, self.draw[rows, which] % _NEW_LIVES]
        )
        self.planned[rows, which] = self.spare_at[rows, which] = (
            back + self._each("interval")[which]
        )
        self.up[rows, which], self.broken[rows, which] = False, failed

    def _works(self, up: np.ndarray) -> np.ndarray:
        return self.block.is_up(dict(zip((x.name for x in self.members), up.T, strict=True)))

    def _each(self, field: str) -> Floats:
        return np.array([getattr(member, field) for member in self.members], dtype=float)

    def _outcome(self) -> Outcome:
        horizon = self.terms.horizon
        cost = self.cost + self.terms.downtime_cost * self.downtime
        lives = np.maximum(self.fails_at - self.installed, 1e-300)
        used = np.clip(horizon - self.installed, 0.0, lives) / lives
        return Outcome(
            cost=float(cost.mean()),
            cost_error=standard_error(cost),
            wear_cost=float(used.mean(axis=0) @ self._each("planned_cost")),
            failure_risk=float(self.stopped.mean()),
            failures=float(self.failures.mean()),
            planned_replacements=float(self.changes.mean()),
            downtime=float(self.downtime.mean()),
            availability=float(np.clip(1 - self.downtime.mean() / horizon, 0.0, 1.0)),
        )


def _lives(life: ResidualLife | None, levels: Floats) -> Floats:
    return np.full(len(levels), np.inf) if life is None else life.quantiles(levels)
