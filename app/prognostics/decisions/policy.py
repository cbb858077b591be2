"""What a plant pays, and how it wants replacements decided."""

from dataclasses import dataclass

from app.errors import InvalidInputError
from app.prognostics.checks import (
    require_at_least,
    require_positive,
    require_probability,
)
from app.prognostics.decisions.rules import RULES
from app.prognostics.values import Note


@dataclass(frozen=True, slots=True)
class Policy:
    """Replacement costs are for each event; holding and shortage costs for each unit of usage."""

    planned_cost: float | None = None
    failure_cost: float | None = None
    holding_cost: float | None = None
    shortage_cost: float | None = None
    lead_time: float | None = None
    inspection_interval: float | None = None
    rule: str | None = None
    reliability: float = 0.9
    safety_factor: float = 1.2
    signal_safety_factor: float = 1.05
    risk_threshold: float | None = None
    lead_time_sd: float | None = None
    plan_jointly: bool = False

    def __post_init__(self) -> None:
        require_positive("planned_cost", self.planned_cost)
        require_positive("failure_cost", self.failure_cost)
        require_at_least("holding_cost", self.holding_cost)
        require_at_least("shortage_cost", self.shortage_cost)
        require_at_least("lead_time", self.lead_time)
        require_at_least("lead_time_sd", self.lead_time_sd)
        require_positive("inspection_interval", self.inspection_interval)
        require_probability("reliability", self.reliability)
        if self.risk_threshold is not None:
            require_probability("risk_threshold", self.risk_threshold)
        require_at_least("safety_factor", self.safety_factor, 1.0)
        require_at_least("signal_safety_factor", self.signal_safety_factor, 1.0)
        if self.rule is not None and self.rule not in RULES:
            raise InvalidInputError(
                f"There is no rule '{self.rule}'. Choose one of: {', '.join(RULES)}."
            )
        required = RULES[self.effective_rule].required
        if missing := [name for name in required if getattr(self, name) is None]:
            raise InvalidInputError(
                f"The {self.rule} rule needs {' and '.join(required)}. "
                f"Give {' and '.join(missing)}, or choose another rule."
            )

    @property
    def effective_rule(self) -> str:
        return self.rule or ("cost_rate" if self.replacement_costs else "health_index")

    @property
    def replacement_costs(self) -> tuple[float, float] | None:
        """The planned and failure costs, if both are given."""
        if self.planned_cost is None or self.failure_cost is None:
            return None
        return self.planned_cost, self.failure_cost

    @property
    def stock_costs(self) -> tuple[float, float] | None:
        """The holding and shortage costs, if both are given."""
        if self.holding_cost is None or self.shortage_cost is None:
            return None
        return self.holding_cost, self.shortage_cost

    @property
    def is_joint(self) -> bool:
        """Whether the order and the replacement are timed together."""
        priced = self.stock_costs is not None and self.lead_time is not None
        return self.plan_jointly and priced and self.effective_rule == "cost_rate"

    def notes(self) -> list[Note]:
        """Name the costs that were given but cannot be used."""
        notes = []
        if (self.planned_cost is None) != (self.failure_cost is None):
            notes.append(
                Note(
                    "costs_incomplete",
                    "Only one of planned_cost and failure_cost is set, so cost plays no part in "
                    "this advice. Set both.",
                )
            )
        any_stock_cost = self.holding_cost is not None or self.shortage_cost is not None
        if any_stock_cost and (self.stock_costs is None or self.lead_time is None):
            notes.append(
                Note(
                    "stock_costs_incomplete",
                    "Stock costs are not used until holding_cost, shortage_cost and lead_time "
                    "are all set. Set all three.",
                )
            )
        if self.plan_jointly and not self.is_joint:
            message = (
                "The order and the replacement are timed one after the other. Timing them together "
                "needs the cost_rate rule, holding_cost, shortage_cost and lead_time."
            )
            notes.append(Note("not_planned_jointly", message))
        return notes
