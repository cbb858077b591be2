"""Policy replays."""

from typing import Literal

from pydantic import Field

from app.api.schemas.common import (
    Answer,
    Body,
    Finite,
    Moment,
    NoteOut,
    Positive,
    Probability,
    example,
)


class ReplayIn(Body):
    """Each field overrides the population's policy, for this replay only."""

    model_config = example({"planned_cost": 3000, "failure_cost": 30000})
    planned_cost: Positive | None = None
    failure_cost: Positive | None = None
    inspection_interval: Positive | None = Field(None, description="Or the gap between samples.")
    risk_threshold: Probability | None = None


class ReplayedPolicyOut(Answer):
    policy: str = Field(description="A rule, run_to_failure, age_replacement or perfect_foresight.")
    failures: int
    planned_replacements: int
    suspended: int = Field(description="Parts whose record shows neither under this policy.")
    life_used: Finite = Field(description="Mean usage, as a share of that when run to failure.")
    cost_rate: Finite = Field(description="Cost for each unit of usage.")
    cost_rate_lower: Finite
    cost_rate_upper: Finite
    saving_against_run_to_failure: Finite = Field(description="A share; below 0 it costs more.")
    saving_against_age_replacement: Finite


class ReplayOut(Answer):
    model_config = example(
        {
            "population": "bearing",
            "unit": "hours",
            "summary": "Replayed on 40 parts, the cheapest policy was cost_rate: 0 would have "
            "failed, against 40 when run to failure, and 94% of the parts' life would have been "
            "used.",
            "cheapest": "cost_rate",
            "recommended": "cost_rate",
            "current_rule": "cost_rate",
            "basis": "degradation",
            "kind": "auto",
            "components": 40,
            "planned_cost": 3000,
            "failure_cost": 30000,
            "inspection_interval": 10,
            "confidence": 0.9,
            "policies": [
                {"policy": "cost_rate", "failures": 0, "planned_replacements": 40, "suspended": 0}
                | {"life_used": 0.94, "cost_rate": 3.19}
                | {"cost_rate_lower": 3.02, "cost_rate_upper": 4.55}
                | {"saving_against_run_to_failure": 0.89, "saving_against_age_replacement": 0.52}
            ],
            "notes": [],
            "replayed_at": "2026-03-01T08:00:00Z",
        }
    )
    population: str
    unit: str
    summary: str
    cheapest: str | None = Field(description="Of the policies that can be followed.")
    recommended: str | None = Field(description="That, if its lead is clear; else current_rule.")
    current_rule: str
    basis: Literal["life", "degradation"] = Field(description="life: every rule went by age.")
    kind: str | None = Field(description="The kind of degradation model that was refitted.")
    components: int
    planned_cost: float
    failure_cost: float
    inspection_interval: float | None = Field(description="The one that was used.")
    confidence: float = Field(description="Of the bounds on each cost rate.")
    policies: list[ReplayedPolicyOut]
    notes: list[NoteOut]
    replayed_at: Moment
