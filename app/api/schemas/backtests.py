"""How models did on components that they had not seen."""

from pydantic import Field

from app.api.schemas.common import Answer, Finite, NoteOut, example


class MarksOut(Answer):
    life_fraction: float | None = None
    coverage: float = Field(description="The share of true residual lives inside the bounds.")
    failed_early: float = Field(description="The share below the lower bound.")
    loss: Finite = Field(description="Pinball loss at 5, 50 and 95%, in % of the life.")
    error: Finite = Field(description="The median's mean absolute error, in % of the life.")
    bias: Finite = Field(description="Its mean error. Above 0 is too hopeful.")
    alpha_lambda: float = Field(description="The share of medians within 20% of the truth.")


class GradeOut(Answer):
    name: str
    weight: float = Field(description="Its part in the model that serves.")
    reason: str | None = Field(None, description="Why it could not be scored.")
    overall: MarksOut | None = None
    by_life_fraction: list[MarksOut] = Field(default_factory=list)
    prognostic_horizon: Finite = Field(
        None, description="How long before failure the median stays within 10% of the life."
    )
    prognostic_horizon_share: Finite = None


class ProofOut(Answer):
    """What the model's bounds showed on held-out components."""

    coverage: float | None
    confidence: float
    components: int


class ReportCardOut(ProofOut):
    chosen: str
    forecasts: int
    loss: Finite
    loss_by_age_alone: Finite
    loss_by_cautious_age: Finite = Field(None, description="Age alone, leaning to short lives.")
    candidates: list[GradeOut]


class BacktestOut(ReportCardOut):
    model_config = example(
        {
            "version": 1,
            "chosen": "auto",
            "components": 24,
            "forecasts": 456,
            "confidence": 0.9,
            "coverage": 0.91,
            "loss": 1.9,
            "loss_by_age_alone": 4.6,
            "candidates": [{"name": "exponential", "weight": 1, "prognostic_horizon": 2900}],
            "notes": [],
        }
    )
    version: int
    notes: list[NoteOut]
