"""Covariates and failure modes."""

from typing import Annotated, Literal

from pydantic import Field

from app.api.schemas.common import Answer, BoundsOut, EstimateOut, Finite, Name, Number, example
from app.errors import InvalidInputError
from app.ingest import cells
from app.ingest.limits import MOST_COVARIATES
from app.prognostics.covariates import Level, TermKind

CovariatesIn = Annotated[
    dict[Name, Number | Name],
    Field(max_length=MOST_COVARIATES, description="The conditions: a number or a word for each."),
]
TermsIn = Annotated[
    dict[Name, TermKind],
    Field(max_length=MOST_COVARIATES, description="The kind of term for each covariate."),
]


def duty_of(text: str | None) -> dict[str, Level]:
    """From load:0.8,celsius:60."""
    duty: dict[str, Level] = {}
    for pair in text.split(",") if text else ():
        name, _, level = (part.strip() for part in pair.rpartition(":"))
        if not (name and level) or name in duty:
            raise InvalidInputError(
                f"duty has {cells.shown(pair)}. Write each covariate once, as name:value, such as "
                "duty=load:0.8,celsius:60."
            )
        duty[name] = cells.number(name, level) if cells.is_number(level) else level
    return duty


class EffectOut(Answer):
    covariate: str
    kind: TermKind
    verdict: Literal["clear", "earns_nothing", "not_settled", "left_out"]
    meaning: str = Field(description="What it does to the life, in a sentence or two.")
    coefficients: dict[str, EstimateOut]
    p_value: Finite = Field(description="The chance of so large an effect where there is none.")
    low: Finite = Field(description="The lowest value on record.")
    high: Finite
    levels: list[str] = Field(description="Of a category. The others are compared with the first.")


class WithCovariates(Answer):
    coefficients: dict[str, Finite] = Field(
        default_factory=dict, description="Each b in ln(life) = b0 + Σ b·x + error."
    )
    effects: list[EffectOut] = Field(default_factory=list)


class ModeOut(WithCovariates):
    family: str
    parameters: dict[str, Finite]
    bounds: dict[str, BoundsOut]
    intercept: Finite
    failures: float = Field(description="With its part of those of unknown mode.")
    share: Finite = Field(description="The chance that it is the one that ends a new part's life.")
    median_gain: Finite = Field(
        description="Without this mode, the median life is so many times as long."
    )
    b10_gain: Finite


class ModeRiskOut(Answer):
    mode: str
    probability: float = Field(description="That it is the one that ends this part's life.")
    seen_by_signal: bool


class ExposureOut(Answer):
    effective_age: Finite = Field(
        description="Typical conditions would have worn it as much by then."
    )
    rate: Finite = Field(description="Of wear under the duty, against typical conditions.")
    duty: dict[str, float | str] = Field(description="The conditions that are taken to come.")


class StressPointOut(Answer):
    value: float | str
    lower: Finite
    median: Finite
    upper: Finite


class SeenLifeOut(Answer):
    value: float | str
    age: float
    failed: bool


class StressChartOut(Answer):
    covariate: str
    curve: list[StressPointOut] = Field(description="A new part's life, with the others typical.")
    lives: list[SeenLifeOut] = Field(description="Up to 300 of the records.")


class ShareFailedOut(Answer):
    age: float
    failure_probability: float


class GroupPlotOut(Answer):
    mode: str | None
    covariate: str | None
    level: str | None
    points: list[ShareFailedOut] = Field(description="From the records alone.")
    line: list[ShareFailedOut] = Field(description="From the model.")


class LifeChartsOut(Answer):
    model_config = example(
        {
            "life_against_stress": [
                {"covariate": "celsius", "lives": [{"value": 80, "age": 1180, "failed": True}]}
                | {"curve": [{"value": 80, "lower": 420, "median": 1250, "upper": 2300}]}
            ],
            "probability_plots": [],
        }
    )

    life_against_stress: list[StressChartOut] = Field(default_factory=list)
    probability_plots: list[GroupPlotOut] = Field(default_factory=list)
