"""The results of simulation studies."""

from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from app.api.schemas.common import Answer, EstimateOut, Finite, NoteOut, example


class ForecastOutcomeOut(Answer):
    forecast: str
    fits: int
    failing_first: EstimateOut = Field(description="The share that fail before they are replaced.")
    life_used: EstimateOut
    cost_per_part: EstimateOut
    early_cost: Finite = Field(description="The mean among parts that are replaced in time.")


class HealthIndexResultOut(Answer):
    model_config = example(
        {
            "kind": "health_index",
            "seed": 0,
            "trials": 20_000,
            "confidence": 0.9,
            "forecasts": [
                {
                    "forecast": "best_fit",
                    "fits": 20_000,
                    "failing_first": {"value": 0.078, "lower": 0.075, "upper": 0.081},
                    "life_used": {"value": 3.64, "lower": 3.63, "upper": 3.65},
                    "cost_per_part": {"value": 915_000, "lower": 890_000, "upper": 940_000},
                    "early_cost": 282_000,
                }
            ],
            "notes": [],
        }
    )
    kind: Literal["health_index"]
    seed: int
    trials: int
    confidence: float
    forecasts: list[ForecastOutcomeOut]
    notes: list[NoteOut]


class LinePolicyOutcomeOut(Answer):
    name: str
    replace_at: Finite = Field(description="The fixed age or interval, if the policy has one.")
    failures: EstimateOut
    planned_replacements: EstimateOut
    cost: EstimateOut = Field(description="Over the horizon, with that of spares.")
    spares_cost: EstimateOut = Field(description="Holding and shortage.")
    saving: EstimateOut = Field(description="Against the first policy, on the same random draws.")
    utilisation: EstimateOut = Field(description="The share of time that a station works.")
    throughput: EstimateOut = Field(description="Finished jobs per unit of time.")


class LineResultOut(Answer):
    kind: Literal["line"]
    seed: int
    horizon: float
    replications: int
    confidence: float
    policies: list[LinePolicyOutcomeOut]
    notes: list[NoteOut]


ResultOut = Annotated[HealthIndexResultOut | LineResultOut, Field(discriminator="kind")]
RESULT: TypeAdapter[HealthIndexResultOut | LineResultOut] = TypeAdapter(ResultOut)
