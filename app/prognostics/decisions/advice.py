"""The advice for one part: its health, when to replace it, and when to order the spare."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from app.prognostics.checks import require_probability
from app.prognostics.decisions.health import ALARM_INDEX, RISK, WARNING_INDEX, health_and_rul
from app.prognostics.decisions.plan import Plan, fixed_age_plan, new_part_table, plan_for
from app.prognostics.decisions.policy import Policy
from app.prognostics.decisions.rules import Choice, RuleInput, Signal
from app.prognostics.decisions.situation import Situation
from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.values import Bounds, Estimate, Note

Status: TypeAlias = Literal["nominal", "warning", "alarm"]

HIGH_RISK = 0.15
_OF_ORDERS = ("order_not_needed", "order_late", "order_due", "order_for_failure", "just_in_time")
_SPENT = Note("no_life_left", "The forecast leaves this part no life. Replace it now.")
_NOT_WEARING = Note(
    "not_wearing",
    "A new part would last no longer than this one, so the health index only reflects its age "
    "and does not raise its stop light. It can still fail at any time.",
)
_KEPT = Note(
    "new_part_no_better",
    "The rule calls for a replacement, but the models expect this part to last as long as a new "
    "one, so none is advised. Inspect it, and check its age and the life model.",
)


@dataclass(frozen=True, slots=True)
class Replacement:
    """When to replace. `due_in` None is run to failure; when overdue, `at_age` is in the past."""

    rule: str
    due_in: float | None
    at_age: float | None
    cost_rate: float | None


@dataclass(frozen=True, slots=True)
class Order:
    """When to order the spare; infinite if failure never becomes likely enough to need one."""

    due_in: float
    at_age: float
    cost_rate: float | None


@dataclass(frozen=True, slots=True)
class Advice:
    """`status` follows the replacement and the order, and `health_status` the health index.

    `progress` is how much of its age at the advised replacement the part has reached.
    """

    health_index: Estimate
    rul: Estimate
    status: Status
    replacement: Replacement
    order: Order | None
    notes: tuple[Note, ...]
    health_status: Status = "nominal"
    progress: float = 0.0

    def with_spare(self) -> "Advice":
        """The advice for a part whose spare is on the shelf, or on its way."""
        notes = tuple(note for note in self.notes if note.code not in _OF_ORDERS)
        status = _status(self.progress, self.replacement, None, notes)
        return replace(self, status=status, order=None, notes=notes)


@dataclass(frozen=True, slots=True)
class _Findings:
    """What a basis yields. The plan's times count from the age `start`."""

    health: Estimate
    rul: Estimate
    plan: Plan
    start: float
    risk: float
    wearing: bool = True

    def age_at(self, time: float) -> float:
        return max(self.start + time, 0.0)


def advise(situation: Situation, policy: Policy, confidence: float = 0.9) -> Advice:
    """Apply a policy to one part's forecast, with bounds at the given confidence."""
    require_probability("confidence", confidence)
    assess = _by_age if situation.basis == "life" else _by_condition
    found = assess(situation, policy, confidence)
    plan, elapsed = found.plan, situation.age - found.start

    due_in = at_age = order = None
    if plan.replace_after is not None:
        due_in, at_age = max(plan.replace_after - elapsed, 0.0), found.age_at(plan.replace_after)
    replacement = Replacement(policy.effective_rule, due_in, at_age, plan.cost_rate)
    notes = [*plan.notes, *_replacement_notes(found, replacement, situation.age)]
    if plan.order_after is not None and policy.lead_time is not None:
        order_in = max(plan.order_after - elapsed, 0.0)
        order = Order(order_in, found.age_at(plan.order_after), plan.order_cost_rate)
        notes += _order_notes(order, replacement, policy.lead_time)
    progress, said = _progress(found, replacement, situation.worn_age), (*notes, *policy.notes())
    return Advice(
        *(found.health, found.rul, _status(progress, replacement, order, said), replacement, order),
        notes=said,
        health_status=_health_status(found),
        progress=progress,
    )


def _by_age(situation: Situation, policy: Policy, confidence: float) -> _Findings:
    age, residual, new_part = situation.age, situation.residual, situation.new_part
    assert new_part is not None  # Situation refuses the life basis without it.
    quantiles = residual.quantiles(np.array(_probabilities(confidence))).tolist()
    health, rul = _health(situation, quantiles, confidence, policy.safety_factor)
    if max(quantiles) <= 0 and residual.failure_probability(0.0) == 1:
        plan = plan_for(
            RuleInput(SurvivalTable(residual), age), policy, Choice(0.0, notes=(_SPENT,))
        )
        return _Findings(health, rul, plan, age, risk=0.0)

    plan = fixed_age_plan(new_part, policy)
    left = math.inf if plan.replace_after is None else plan.replace_after - situation.worn_age
    # An overdue part stays due. Far past the records a predictive life can lengthen again, but
    # that shows the model's ignorance, not the part's health.
    wearing = left <= 0 or (plan.replace_after is not None and health.value >= ALARM_INDEX)
    wearing = wearing or health.value < WARNING_INDEX or _new_is_better(situation)
    risk = residual.failure_probability(left) if 0 < left < math.inf else 0.0
    return _Findings(health, rul, plan, age - situation.worn_age, risk, wearing)


def _by_condition(situation: Situation, policy: Policy, confidence: float) -> _Findings:
    table = SurvivalTable(situation.residual, _probabilities(confidence))
    health, rul = _health(situation, table.asked, confidence, policy.signal_safety_factor)
    if situation.steady:
        idle = Plan(None, None, None, None, ())
        return _Findings(health, rul, idle, situation.age, risk=0.0)
    signal = Signal(rul.value, policy.inspection_interval or situation.sample_gap)
    given = RuleInput(table, situation.age, signal)
    plan = plan_for(given, policy, Choice(0.0, notes=(_SPENT,)) if table.spent else None)
    if plan.replace_after == 0 and not table.spent and not _new_is_better(situation):
        plan = plan_for(given, policy, Choice(None, notes=(_KEPT,)))
    risk = 0.0
    if plan.replace_after:
        risk = 1 - float(np.interp(plan.replace_after, table.times, table.survival))
    wearing = not situation.competing or health.value < WARNING_INDEX or _new_is_better(situation)
    return _Findings(health, rul, plan, situation.age, risk, wearing)


def _probabilities(confidence: float) -> tuple[float, float, float]:
    return (1 - confidence) / 2, RISK, (1 + confidence) / 2


def _health(
    situation: Situation, quantiles: list[float], confidence: float, safety_factor: float
) -> tuple[Estimate, Estimate]:
    lower, quantile, upper = quantiles
    if situation.quantile_bounds is None or upper <= 0:
        bounds = Bounds(lower, upper)
    else:
        bounds = situation.quantile_bounds(RISK, confidence)
    return health_and_rul(situation.worn_age, quantile, bounds, safety_factor)


def _new_is_better(situation: Situation) -> bool:
    """Whether a new part would outlast this one; taken to be so when there is no life model."""
    if situation.new_part is None:
        return True
    table = new_part_table(situation.new_part)
    return table.outlasts(situation.residual.survival(table.times))


def _progress(found: _Findings, replacement: Replacement, age: float) -> float:
    if not replacement.due_in:
        return 0.0 if replacement.due_in is None else 1.0
    if replacement.rule == "health_index" and found.health.value < ALARM_INDEX:
        return found.health.value if found.wearing else 0.0
    return age / (age + replacement.due_in)


def _status(
    progress: float, replacement: Replacement, order: Order | None, notes: tuple[Note, ...]
) -> Status:
    if replacement.due_in == 0:
        return "alarm"
    if progress >= WARNING_INDEX or (order and order.due_in == 0) or _KEPT in notes:
        return "warning"
    return "nominal"


def _health_status(found: _Findings) -> Status:
    index = found.health.value if found.wearing else 0.0
    return "alarm" if index >= ALARM_INDEX else "warning" if index >= WARNING_INDEX else "nominal"


def _replacement_notes(found: _Findings, replacement: Replacement, age: float) -> list[Note]:
    notes = []
    if not found.wearing:
        notes.append(_NOT_WEARING)
    elif found.health.value >= ALARM_INDEX:
        message = "The health index has reached 1, so the RUL is shown as 0."
        notes.append(Note("maintenance_overdue", message))
    if found.rul.upper == math.inf:
        message = "The RUL has no upper bound: on the present forecast the part may never fail."
        notes.append(Note("rul_unbounded", message))
    if replacement.at_age is not None and replacement.at_age < age:
        message = (
            f"The replacement was due at age {replacement.at_age:.5g}, and is overdue by "
            f"{age - replacement.at_age:.4g}."
        )
        notes.append(Note("replacement_overdue", message))
    if replacement.cost_rate == math.inf:
        message = "The part has given no usage, so its cost for each unit of usage is unbounded."
        notes.append(Note("cost_rate_unbounded", message))
    if found.risk > HIGH_RISK:
        message = (
            f"The chance of failing before the advised replacement is {found.risk:.0%}. If that "
            "is too high, use the reliability rule with the survival that you need."
        )
        notes.append(Note("high_failure_risk", message))
    return notes


def _order_notes(order: Order, replacement: Replacement, lead_time: float) -> list[Note]:
    due_in = replacement.due_in
    if order.due_in == math.inf:
        return [Note("order_not_needed", "Failure is too unlikely for an order to be timed.")]
    if due_in is not None and due_in < lead_time:
        message = (
            "The replacement is due before a spare ordered now would arrive. Unless one is in "
            "stock or on its way, the order is already late."
        )
        return [Note("order_late", message)]
    if order.due_in == 0:
        return [Note("order_due", "Order the spare now, unless one is in stock or on its way.")]
    if due_in is None:
        message = "No replacement is planned, so the order is timed against the risk of failure."
        return [Note("order_for_failure", message)]
    if math.isclose(order.due_in + lead_time, due_in, rel_tol=1e-9):
        message = "The spare arrives just in time: any delay in delivery delays the replacement."
        return [Note("just_in_time", message)]
    return []
