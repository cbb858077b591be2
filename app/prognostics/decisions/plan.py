"""A rule's replacement time with its order time and cost rates, cached for fixed ages."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from app.prognostics.decisions.costs import OrderCost, ReplacementCost
from app.prognostics.decisions.joint import CycleCost, lead_time_quantiles, lead_times
from app.prognostics.decisions.policy import Policy
from app.prognostics.decisions.rules import RULES, Choice, RuleInput
from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Note


@dataclass(frozen=True, slots=True)
class Plan:
    """Times count from the forecast's start: age 0 for a new part, now for a signal."""

    replace_after: float | None
    cost_rate: float | None
    order_after: float | None
    order_cost_rate: float | None
    notes: tuple[Note, ...]


def plan_for(given: RuleInput, policy: Policy, choice: Choice | None = None) -> Plan:
    """Cost a choice, by default that of the policy's rule, and time its order."""
    choice = choice or RULES[policy.effective_rule](given, policy)
    # Where even an order placed now comes too late, there is nothing to trade.
    if policy.is_joint and choice.after and choice.after > (policy.lead_time or 0.0):
        latest = max(given.table.horizon, choice.after)
        best = _cycle_cost(given, policy).optimum(policy.lead_time or 0.0, latest)
        assert policy.replacement_costs is not None  # The cost_rate rule needs them.
        cost = ReplacementCost(given.table, given.age, *policy.replacement_costs)
        own = float(cost.rates(np.array([best.replace_after]))[0])
        stock = max(best.cost_rate - own, 0.0)
        return Plan(best.replace_after, own, best.order_after, stock, choice.notes)
    rate = choice.cost_rate
    if rate is None and policy.replacement_costs:
        cost = ReplacementCost(given.table, given.age, *policy.replacement_costs)
        if choice.after is None:
            rate = cost.run_to_failure()
        else:
            rate = float(cost.rates(np.array([choice.after]))[0])
    return Plan(choice.after, rate, *_order(given, policy, choice.after), choice.notes)


def fixed_age_plan(new_part: ResidualLife, policy: Policy) -> Plan:
    return _cached_plan(_Same(new_part), policy)


def new_part_table(new_part: ResidualLife) -> SurvivalTable:
    return _cached_table(_Same(new_part))


def _order(
    given: RuleInput, policy: Policy, replace_after: float | None
) -> tuple[float | None, float | None]:
    if policy.lead_time is None:
        return None, None
    table = given.table
    if replace_after is None and table.never_fails > 1 - 1e-9:
        return math.inf, None
    if policy.stock_costs and policy.lead_time_sd:
        end = table.horizon + policy.lead_time if replace_after is None else replace_after
        cycle = _cycle_cost(given, policy)
        after = cycle.optimum(end, end).order_after
        stock_only = replace(cycle, replacement_costs=(0.0, 0.0))
        return after, float(stock_only.rates(np.array([after]), np.array([end]))[0, 0])
    if policy.stock_costs:
        cost = OrderCost(table, given.age, *policy.stock_costs, policy.lead_time)
        return cost.optimum(replace_after)
    # With no planned date, the spare should be there before a failure becomes likely.
    needed = table.life.quantile(1 - policy.reliability) if replace_after is None else replace_after
    slow = lead_time_quantiles(
        policy.lead_time, policy.lead_time_sd, np.array([policy.reliability])
    )
    return max(needed - max(float(slow[0]), policy.lead_time), 0.0), None


def _cycle_cost(given: RuleInput, policy: Policy) -> CycleCost:
    costs = (policy.replacement_costs or (0.0, 0.0), policy.stock_costs or (0.0, 0.0))
    leads = lead_times(policy.lead_time or 0.0, policy.lead_time_sd)
    return CycleCost(given.table, given.age, *costs, leads)


@dataclass(frozen=True, slots=True, eq=False)
class _Same:
    """A cache key by identity, since a model that holds arrays cannot be hashed by value."""

    life: ResidualLife

    def __hash__(self) -> int:
        return id(self.life)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.life is self.life


@lru_cache(maxsize=256)
def _cached_table(key: _Same) -> SurvivalTable:
    return SurvivalTable(key.life)


@lru_cache(maxsize=256)
def _cached_plan(key: _Same, policy: Policy) -> Plan:
    return plan_for(RuleInput(_cached_table(key)), policy)
