"""Replacement rules. Each makes a choice from a forecast and the terms of a policy."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from app.prognostics.decisions.costs import ReplacementCost
from app.prognostics.decisions.health import alarm_ages
from app.prognostics.decisions.interval_risk import median_from, times_at_risk
from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.values import Note

DEFAULT_RISK_THRESHOLD = 0.05

_SMALL_SAVING = 0.01
_DEFAULT_THRESHOLD = Note(
    "default_risk_threshold",
    f"No risk_threshold is set, so {DEFAULT_RISK_THRESHOLD:.0%} is used. The best one depends on "
    "the costs and on the inspection interval: set it in the policy.",
)
_NO_INTERVAL = Note(
    "no_inspection_interval",
    "The rule goes by the risk before the next inspection, and none is known, so all the risk "
    "until the replacement is counted instead. Set inspection_interval in the policy.",
)


@dataclass(frozen=True, slots=True)
class Signal:
    """What only a forecast from condition has: its RUL, and when it will next be redone."""

    rul: float
    next_inspection: float | None


@dataclass(frozen=True, slots=True)
class RuleInput:
    """The life that a rule decides on. Without a signal it is a new part's, and `age` is 0."""

    table: SurvivalTable
    age: float = 0.0
    signal: Signal | None = None


@dataclass(frozen=True, slots=True)
class Choice:
    """The usage until replacement (None: run to failure), and its cost rate if already known."""

    after: float | None
    cost_rate: float | None = None
    notes: tuple[Note, ...] = ()


class PolicyTerms(Protocol):
    """What the rules read of a policy."""

    @property
    def replacement_costs(self) -> tuple[float, float] | None: ...
    @property
    def inspection_interval(self) -> float | None: ...
    @property
    def reliability(self) -> float: ...
    @property
    def safety_factor(self) -> float: ...
    @property
    def risk_threshold(self) -> float | None: ...


@dataclass(frozen=True, slots=True)
class Rule:
    """A rule as users see it. It reads the policy's `parameters`, and needs the `required` ones."""

    choose: Callable[[RuleInput, PolicyTerms], Choice]
    title: str
    description: str
    parameters: tuple[str, ...]
    required: tuple[str, ...] = ()

    def __call__(self, given: RuleInput, policy: PolicyTerms) -> Choice:
        return self.choose(given, policy)


def by_cost_rate(given: RuleInput, policy: PolicyTerms) -> Choice:
    """Replace when the cost for each unit of usage is least."""
    assert policy.replacement_costs is not None  # Policy refuses this rule without them.
    cost = ReplacementCost(given.table, given.age, *policy.replacement_costs)
    optimum = cost.optimum()
    if optimum.after is None:
        return _run_to_failure("no planned replacement is cheaper than waiting for the failure")
    notes: tuple[Note, ...] = ()
    if optimum.cost_rate > (1 - _SMALL_SAVING) * cost.rate_to_beat():
        notes = (
            Note(
                "small_saving",
                f"Replacing at the best time saves next to nothing: under {_SMALL_SAVING:.0%} of "
                "the cost of running to failure.",
            ),
        )
    return _before_inspection(given, Choice(optimum.after, optimum.cost_rate, notes))


def by_health_index(given: RuleInput, policy: PolicyTerms) -> Choice:
    """Replace when the health index reaches 1."""
    if given.signal is None:
        return _first_worthwhile(given.table, alarm_ages(given.table, policy.safety_factor))
    # Later samples will move the forecast either way, so today's due age is the estimate of where
    # the index reaches 1. Ageing this forecast instead would assume that no sample ever comes.
    return _if_reached(given.signal.rul)


def by_reliability(given: RuleInput, policy: PolicyTerms) -> Choice:
    """Replace when survival falls to the policy's reliability."""
    after = given.table.life.quantile(1 - policy.reliability)
    if given.signal is None:
        return _first_worthwhile(given.table, [after] if after < math.inf else [])
    return _before_inspection(given, _if_reached(after))


def by_risk_threshold(given: RuleInput, policy: PolicyTerms) -> Choice:
    """Replace once the chance of failing before the next inspection reaches the threshold."""
    times, notes = _at_risk(given, policy, policy.risk_threshold or DEFAULT_RISK_THRESHOLD)
    if policy.risk_threshold is None:
        notes = (*notes, _DEFAULT_THRESHOLD)
    return _earliest(given, times, notes)


def by_reliability_then_median(given: RuleInput, policy: PolicyTerms) -> Choice:
    """Kaiser's rule: once the chance of lasting to the next inspection falls to the policy's
    reliability, replace at the median residual life."""
    times, notes = _at_risk(given, policy, 1 - policy.reliability)
    return _earliest(given, (median_from(given.table, time) for time in times), notes)


RULES: Mapping[str, Rule] = {
    "cost_rate": Rule(
        by_cost_rate,
        "Lowest cost",
        "Replace when the cost for each unit of usage is least.",
        parameters=("planned_cost", "failure_cost", "inspection_interval"),
        required=("planned_cost", "failure_cost"),
    ),
    "health_index": Rule(
        by_health_index,
        "Health index",
        "Replace when the health index reaches 1.",
        parameters=("safety_factor", "signal_safety_factor"),
    ),
    "reliability": Rule(
        by_reliability,
        "Reliability",
        "Replace when the chance of having lasted falls to the reliability that you set.",
        parameters=("reliability", "inspection_interval"),
    ),
    "risk_threshold": Rule(
        by_risk_threshold,
        "Risk threshold",
        "Replace once the chance of failing before the next inspection reaches the threshold.",
        parameters=("risk_threshold", "inspection_interval"),
    ),
    "reliability_then_median": Rule(
        by_reliability_then_median,
        "Reliability, then median",
        "Wait until the chance of lasting to the next inspection falls to the reliability that you "
        "set. Then replace at the median residual life.",
        parameters=("reliability", "inspection_interval"),
    ),
}


def _at_risk(
    given: RuleInput, policy: PolicyTerms, risk: float
) -> tuple[Iterable[float], tuple[Note, ...]]:
    """The times at which the risk before the next inspection rises to `risk`."""
    gap = given.signal.next_inspection if given.signal else policy.inspection_interval
    if not gap:
        return [given.table.life.quantile(risk)], (_NO_INTERVAL,)
    return times_at_risk(given.table, gap, risk), ()


def _earliest(given: RuleInput, times: Iterable[float], notes: tuple[Note, ...]) -> Choice:
    finite = (time for time in times if time < math.inf)
    if given.signal is None:
        choice = _first_worthwhile(given.table, finite)
    else:
        choice = _if_reached(next(finite, math.inf))
    return replace(choice, notes=(*choice.notes, *notes))


def _run_to_failure(reason: str) -> Choice:
    return Choice(None, notes=(Note("run_to_failure", f"Run this part to failure: {reason}."),))


def _if_reached(after: float) -> Choice:
    if after < math.inf:
        return Choice(after)
    return _run_to_failure("on the present forecast its risk never reaches the rule's limit")


def _first_worthwhile(new_part: SurvivalTable, ages: Iterable[float]) -> Choice:
    """The first of the ages at which a new part is better; failing that, the next age that is."""
    refused = None
    for age in ages:
        if _is_worn(new_part, age):
            return Choice(age)
        refused = age
    if refused is None:
        return _if_reached(math.inf)
    for age in np.linspace(refused, max(refused, new_part.horizon), 65)[1:].tolist():
        if _is_worn(new_part, age):
            message = (
                f"The rule would replace at age {refused:.4g}, when a new part would last no "
                "longer (burn-in), so the replacement waits until a new part is the better one."
            )
            return Choice(age, notes=(Note("replacement_postponed", message),))
    return _run_to_failure("its failure rate is flat or falling, so a new one would do no better")


def _is_worn(new_part: SurvivalTable, age: float) -> bool:
    """Whether a new part would outlast one of this age."""
    survival = new_part.life.survival(age + new_part.times)
    return bool(survival[0] <= 0) or new_part.outlasts(survival / survival[0])


def _before_inspection(given: RuleInput, choice: Choice) -> Choice:
    """Make a replacement due now if there will be no fresh forecast before its time."""
    gap = given.signal.next_inspection if given.signal else None
    if gap is None or choice.after is None or not 0 < choice.after < gap:
        return choice
    note = Note(
        "due_before_inspection",
        f"The best time to replace is in {choice.after:.4g}, before the next inspection in "
        f"{gap:.4g}, so the replacement is due now.",
    )
    return Choice(0.0, choice.cost_rate, (*choice.notes, note))
