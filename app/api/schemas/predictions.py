"""Outside predictions, the model of their error, and the cost of a risk threshold."""

from typing import Annotated, Literal

from pydantic import Field

from app.api.schemas.common import (
    Amount,
    Answer,
    Body,
    Finite,
    Moment,
    Name,
    NoteOut,
    Number,
    Positive,
    TimeIn,
    example,
)
from app.api.schemas.versions import VersionOut
from app.ingest.cells import LARGEST_NUMBER
from app.ingest.predictions import SMALLEST_FAILURE_AGE
from app.prognostics.prediction_error.model import HIGHEST_DEGREE

Coefficients = Annotated[list[Number], Field(min_length=1, max_length=HIGHEST_DEGREE + 1)]
Degree = Annotated[int, Field(strict=True, le=HIGHEST_DEGREE)]
_ERROR: dict[str, object] = {"mean": [-0.6765, 0.7371], "sd": [0.144, -0.1076]}
_BEST = {"threshold": 0.0886, "cost_rate": 2.678, "failure_share": 0.0024, "mean_life": 1131.9}


class PastPredictionIn(Body):
    age: Amount = Field(description="When the prediction was made.")
    predicted_age: Positive = Field(description="The failure age that was predicted.")
    actual_age: Positive = Field(description="The age at which the part failed.")
    component: Name | None = None


class PastPredictionOut(Answer):
    model_config = example({"age": 400, "predicted_age": 510, "actual_age": 640})
    age: float
    predicted_age: float
    actual_age: float
    component: str | None = None
    asset: str | None = Field(None, description="Where the part served, if it was not imported.")


class PredictionIn(Body):
    model_config = example({"failure_age": 616.1, "age": 567})
    failure_age: float = Field(
        strict=True,
        ge=SMALLEST_FAILURE_AGE,
        le=LARGEST_NUMBER,
        description="The predicted age at failure, not the usage left.",
    )
    age: Amount | None = Field(None, description="When it was made. By default, the age at `time`.")
    time: TimeIn | None = None
    valid_for: Positive | None = Field(
        None, description="Usage. By default a tenth of failure_age, or two inspections if longer."
    )


class PredictionOut(Answer):
    model_config = example(
        {"asset": "pump-7", "life": 1, "age": 567, "time": "2026-03-01T08:00:00Z"}
        | {"failure_age": 616.1, "valid_until_age": 628.61, "corrected_failure_age": 612.56}
        | {"sd": 27.2, "notes": []}
    )
    asset: str
    life: int = Field(description="Counts the asset's components from 1.")
    age: float
    time: Moment
    failure_age: float
    valid_until_age: float
    corrected_failure_age: Finite = Field(description="By the error model that serves now.")
    sd: Finite
    notes: list[NoteOut]


class ErrorModelIn(Body):
    """Of (predicted - actual)/actual: polynomials in age/actual, with the constant first."""

    model_config = example(_ERROR)
    mean: Coefficients
    sd: Coefficients


class ErrorFitIn(Body):
    model_config = example({"source": "predictions"})
    source: Literal["predictions", "backtest"] = "predictions"
    mean_degree: Annotated[Degree, Field(ge=1)] | None = Field(
        None, description="By default, chosen on held-out parts."
    )
    sd_degree: Degree = Field(1, ge=0)


class ErrorParametersOut(Answer):
    mean: list[float]
    sd: list[float]
    span: list[float] = Field(description="The life fractions between which the polynomials hold.")
    widening: float = Field(description="Multiplies the sd in forecasts and costs.")


class ErrorRecordsOut(Answer):
    predictions: int
    components: int
    coverage: float = Field(description="Of the 90% bounds, on the predictions that were fitted.")


class ErrorBinOut(Answer):
    life_fraction: float
    predictions: int
    mean: float
    sd: float


class ErrorModelOut(VersionOut):
    model_config = example(
        {"version": 1, "serving": True, "source": "given", "created_at": "2026-03-01T08:00:00Z"}
        | {"parameters": _ERROR | {"span": [0, 1], "widening": 1}, "bins": [], "notes": []}
    )
    parameters: ErrorParametersOut
    records: ErrorRecordsOut | None = None
    bins: list[ErrorBinOut]


class ThresholdRateOut(Answer):
    threshold: float
    cost_rate: Finite
    failure_share: float = Field(description="The share of parts that fail first.")
    mean_life: Finite = Field(description="The usage that a part gives on average.")


class AgeReplacementOut(Answer):
    age: Finite = Field(description="Null: run to failure.")
    cost_rate: Finite
    saving: Finite = Field(description="The share of this rate that the best threshold saves.")


class ConstantAccuracyOut(Answer):
    sd: float
    threshold: float
    cost_rate: Finite


class RiskThresholdOut(Answer):
    model_config = example(
        {
            "population": "bearing",
            "unit": "days",
            "inspection_interval": 20,
            "given": None,
            "optimum": _BEST,
            "age_replacement": {"age": 715.4, "cost_rate": 9.943, "saving": 0.731},
            "constant_accuracy": {"sd": 0.0954, "threshold": 0.03, "cost_rate": 3.2},
            "curve": [_BEST],
            "models": {"life": 1, "error": 1},
            "notes": [],
        }
    )
    population: str
    unit: str
    inspection_interval: float
    given: ThresholdRateOut | None = Field(description="The query's threshold, or the policy's.")
    optimum: ThresholdRateOut
    age_replacement: AgeReplacementOut
    constant_accuracy: ConstantAccuracyOut = Field(
        description="The optimum for a predictor whose sd is the same all through life."
    )
    curve: list[ThresholdRateOut]
    models: dict[str, int]
    notes: list[NoteOut]
