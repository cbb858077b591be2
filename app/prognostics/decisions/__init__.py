"""From any residual-life distribution to a health index, a replacement time and an order time."""

from app.prognostics.decisions.advice import Advice, Order, Replacement, Status, advise
from app.prognostics.decisions.costs import Optimum, cost_rate_curve, optimal_replacement
from app.prognostics.decisions.policy import Policy
from app.prognostics.decisions.rules import DEFAULT_RISK_THRESHOLD, RULES
from app.prognostics.decisions.situation import Basis, Situation

__all__ = [
    "DEFAULT_RISK_THRESHOLD",
    "RULES",
    "Advice",
    "Basis",
    "Optimum",
    "Order",
    "Policy",
    "Replacement",
    "Situation",
    "Status",
    "advise",
    "cost_rate_curve",
    "optimal_replacement",
]
