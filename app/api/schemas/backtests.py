"""How models did on components that they had not seen."""

from typing import Literal

from pydantic import Field

from app.api.schemas.common import Answer, Finite, Moment, NoteOut, example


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
    failures_expected: Finite = Field(None, description="Its hazard over the time at risk.")
    event_loss: Finite = Field(
        None, description="Negative log-likelihood of failures and survivals."
    )


class LevelCheckOut(Answer):
    """Where no part has failed: how the bounds on the time to a lower level held."""

    level: Finite
    share: float = Field(description="Of the way from new to the limit.")
    components: int
    coverage: float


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
    filled_in: int = Field(
        0, description="Worn parts that are scored too, though they did not fail."
    )
    failures_seen: Finite = Field(None, description="In a large fleet, estimated from a sample.")
    failures_expected: Finite = None
    level_check: LevelCheckOut | None = None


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


class TrackRecordOut(Answer):
    model_config = example(
        {"population": "bearing", "since": "2026-03-01T08:00:00Z", "forecasts": 412}
        | {"components": 21, "confidence": 0.9, "coverage": 0.88, "failed_early": 0.07}
        | {"failures_expected": 5.2, "failures_seen": 6, "unforeseen_failures": 0}
        | {"verdict": "holding", "message": "Failures expected: 5.2. Failures seen: 6."}
    )
    population: str
    since: Moment | None
    forecasts: int = Field(description="Those kept whose part has run on since.")
    components: int
    confidence: float
    coverage: Finite = Field(description="Null until a part has failed or outlived its bounds.")
    failed_early: Finite
    failures_expected: float
    failures_seen: int = Field(description="Reaching a given limit counts as one.")
    unforeseen_failures: int = Field(description="While the signal was steady and gave no date.")
    verdict: Literal["too_soon", "holding", "drifting"]
    message: str
