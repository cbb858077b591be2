"""Degradation models."""

from typing import TYPE_CHECKING, Any, Literal, cast

from pydantic import Field

from app.api.schemas.backtests import ReportCardOut
from app.api.schemas.common import Amount, Body, Finite, Name, Number, Positive, example
from app.api.schemas.covariates import TermsIn, WithCovariates
from app.api.schemas.versions import VersionOut
from app.prognostics.degradation import (
    KINDS,
    DegradationFitRequest,
    PathParameters,
    PathSpecification,
)

if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[tuple(KINDS)]

Crossing = Literal["first_passage", "marginal"]

_GIVEN: dict[str, object] = {
    "kind": "exponential",
    "signal": "vibration",
    "threshold": 0.025,
    "crossing": "first_passage",
    "parameters": {
        "intercept_mean": -6.031,
        "intercept_variance": 0.3464,
        "drift_mean": 0.008061,
        "drift_variance": 1.0347e-5,
        "diffusion_variance": 0.007348,
    },
}


class PathParametersIn(Body):
    """The population's prior, on the transformed signal. A falling signal has a negative drift."""

    intercept_mean: Number
    intercept_variance: Amount
    drift_mean: Number
    drift_variance: Amount
    diffusion_variance: Amount
    offset: Number = 0
    correlation: Number = 0
    noise_variance: Amount = 0
    power: Number = Field(0, description="For the power kind: the Box-Cox exponent.")
    scale: Positive = Field(1, description="For the power kind: what the signal is divided by.")


class PathModelIn(Body):
    model_config = example(_GIVEN)
    kind: Name = Field(description="The transform: exponential, linear or power.")
    signal: Name
    threshold: Number
    crossing: Crossing = "first_passage"
    direction: Literal["rising", "falling"] | None = Field(
        None, description="By default, that from the intercept to the threshold."
    )
    parameters: PathParametersIn
    threshold_sd: Amount = Field(0, description="How much the level at failure scatters.")
    onset_level: Number | None = Field(None, description="Until the signal passes it, age speaks.")
    run_in: Amount = Field(0, description="The age before which onset is not looked for.")

    def specification(self) -> PathSpecification:
        parameters = PathParameters(**dict(self.parameters))
        return PathSpecification(**self.model_dump(exclude={"parameters"}), parameters=parameters)


class DegradationFitIn(Body):
    model_config = example({"kind": "auto", "signals": ["vibration"], "threshold": 0.025})
    kind: Kind = "auto"
    signals: list[Name] | None = Field(None, description="Absent: all that the histories hold.")
    threshold: Number | None = Field(None, description="Absent: learned from the failures.")
    crossing: Crossing = "first_passage"
    direction: Literal["rising", "falling"] | None = Field(
        None, description="Of wear, for a trend. Absent: from the first samples to the threshold."
    )
    false_alarms_per_year: Positive = Field(1, description="For each asset, of a baseline alarm.")
    covariates: TermsIn | None = Field(None, description="What sets the pace of wear.")
    conditions: list[Name] | None = Field(
        None, max_length=4, description="Signals that move a reading at once. Absent: found."
    )
    modes: list[Name] | None = Field(
        None, min_length=1, max_length=20, description="What the signals foretell. Absent: found."
    )

    def request(self) -> DegradationFitRequest:
        given = {k: tuple(x) if isinstance(x, list) else x for k, x in self}
        return DegradationFitRequest(**cast("dict[str, Any]", given))


class DegradationModelOut(VersionOut, WithCovariates):
    model_config = example(
        _GIVEN
        | {"version": 1, "serving": True, "source": "given", "created_at": "2026-03-01T08:00:00Z"}
        | {"signals": ["vibration"], "direction": "rising", "histories": 0, "notes": []}
    )
    kind: str
    signal: str | None
    signals: list[str]
    threshold: Finite
    direction: str | None
    crossing: str | None
    parameters: dict[str, Finite] | None
    histories: int
    weights: dict[str, Finite] = Field(default_factory=dict, description="How each signal counts.")
    details: dict[str, Finite] = Field(default_factory=dict)
    conditions: list[str] = Field(default_factory=list, description="Taken out of the readings.")
    modes: list[str] = Field(default_factory=list, description="Those that the signals foretell.")
    backtest: ReportCardOut | None = Field(None, description="Null for given parameters.")
