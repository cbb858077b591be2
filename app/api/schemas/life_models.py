"""Life models."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, JsonValue

from app.api.schemas.common import (
    Amount,
    Answer,
    Body,
    BoundsOut,
    Finite,
    Flag,
    Name,
    NoteOut,
    Number,
    Positive,
    Probability,
    example,
)
from app.api.schemas.covariates import ModeOut, TermsIn, WithCovariates
from app.api.schemas.versions import VersionOut
from app.prognostics.life import FAMILIES, BandedCurves, LifeReport, Prior
from app.prognostics.starting_points import PARTS
from app.prognostics.values import Bounds, Note

if TYPE_CHECKING:
    FamilyName = str
else:
    FamilyName = Literal[tuple(FAMILIES)]

MOST_AGES = 2_000
_WEIBULL = {"family": "weibull", "parameters": {"shape": 1.8, "scale": 1386.3}}


class LifeModelIn(Body):
    model_config = example(_WEIBULL)
    family: FamilyName
    parameters: dict[str, Number] = Field(
        description="; ".join(
            f"{name}: {', '.join(parameter.name for parameter in family.parameters)}"
            for name, family in FAMILIES.items()
        )
    )


class GuessIn(LifeModelIn):
    model_config = example(_WEIBULL | {"ages": [100, 500, 1000]})
    ages: Annotated[list[Amount], Field(min_length=1, max_length=MOST_AGES)] | None = None


class RangeIn(Body):
    lower: Number
    upper: Number


class PriorIn(Body):
    """An expert's `parameters` with a `strength`, a range for each parameter; a data sheet; or a
    similar `population`."""

    parameters: dict[str, Number] | None = None
    strength: Positive | None = Field(
        None, description="Worth about this many failures. By default 5."
    )
    ranges: dict[str, RangeIn | tuple[Number, Number]] | None = Field(
        None, description="Each is a 90% interval. Equal ends fix the parameter."
    )

    b10: Positive | None = Field(None, description="A maker's L10: the age that 90% reach.")
    mean: Positive | None = Field(None, description="A maker's MTBF.")
    part: Name | None = Field(None, description=f"One of: {', '.join(PARTS)}.")
    shape: RangeIn | tuple[Number, Number] | None = Field(None, description="In place of `part`.")
    population: Name | None = Field(None, description="Whose life model to start from.")

    def to_prior(self) -> Prior:
        ranges = None if self.ranges is None else {k: _bounds(x) for k, x in self.ranges.items()}
        shape = None if self.shape is None else _bounds(self.shape)
        return Prior(self.parameters, self.strength, ranges, self.b10, self.mean, self.part, shape)


def _bounds(ends: RangeIn | tuple[float, float]) -> Bounds:
    return Bounds(*ends) if isinstance(ends, tuple) else Bounds(ends.lower, ends.upper)


class LifeFitIn(Body):
    model_config = example(
        {"family": "weibull", "prior": {"parameters": _WEIBULL["parameters"], "strength": 5}}
    )
    family: FamilyName | Literal["auto"] = "weibull"
    prior: PriorIn | None = None
    fixed_shape: Positive | None = Field(None, description="Weibayes: fit only a Weibull's scale.")
    confidence: Probability = Field(0.9, description="The level of the parameters' bounds.")
    covariates: TermsIn | None = None
    by_mode: Flag = Field(
        False, description="Fit each failure mode, with the others as suspensions."
    )


class RecordCountsOut(Answer):
    failures: int
    suspensions: int
    interval_failures: int
    left_truncated: int
    dead_on_arrival: int


class GoodnessOut(Answer):
    verdict: Literal["good", "doubtful", "too_few_failures"]
    message: str
    p_value: Finite
    largest_gap: Finite = Field(description="Between the model's survival and the records'.")
    largest_gap_age: Finite


class CandidateOut(Answer):
    family: str
    supported: bool
    reason: str | None
    log_likelihood: Finite
    free_parameters: int
    criterion: Finite = Field(description="BIC: lower is better.")
    verdict: str | None
    chosen: bool


class LifeModelOut(VersionOut, WithCovariates):
    model_config = example(
        {
            "version": 1,
            "serving": True,
            "source": "fit",
            "created_at": "2026-03-01T08:00:00Z",
            "family": "weibull",
            "parameters": {"shape": 1.73, "scale": 4.8},
            "bounds": {"shape": {"lower": 0.86, "upper": 3.47}},
            "bounds_method": "fisher",
            "confidence": 0.9,
            "log_likelihood": -9.8,
            "derived": {"mean": 4.28, "sd": 2.56},
            "notes": [],
        }
    )
    family: str
    parameters: dict[str, Finite]
    bounds: dict[str, BoundsOut]
    bounds_method: str | None
    confidence: float | None
    log_likelihood: Finite
    derived: dict[str, Finite]
    records: RecordCountsOut | None = None
    prior: JsonValue = None
    sampling: dict[str, JsonValue] | None = Field(
        None, description="How well the posterior was drawn."
    )
    goodness: GoodnessOut | None = None
    comparison: list[CandidateOut] = Field(default_factory=list, description="With `auto`.")
    intercept: Finite = Field(None, description="b0, with covariates.")
    parameters_at: Literal["zero", "typical"] | None = Field(
        None, description="With covariates: the parameters hold where every x is 0, or `typical`."
    )
    typical: dict[str, Finite] = Field(default_factory=dict, description="The mean conditions.")
    modes: dict[str, ModeOut] = Field(default_factory=dict, description="The greatest first.")


class CurvePoint(Answer):
    age: float
    survival: Finite
    density: Finite
    hazard: Finite
    survival_lower: Finite = None
    survival_upper: Finite = None
    density_lower: Finite = None
    density_upper: Finite = None
    hazard_lower: Finite = None
    hazard_upper: Finite = None


class BLifeOut(Answer):
    percent: int
    value: Finite
    lower: Finite
    upper: Finite


class CurvesOut(Answer):
    model_config = example(
        {
            "version": 1,
            "confidence": 0.9,
            "points": [{"age": 500, "survival": 0.853, "density": 4.9e-4, "hazard": 5.7e-4}],
            "b_lives": [{"percent": 10, "value": 397, "lower": 288, "upper": 512}],
            "derived": {"mean": 1232.8, "sd": 708.7},
            "notes": [],
        }
    )
    version: int | None = Field(description="Null for parameters that are not saved.")
    confidence: float
    points: list[CurvePoint]
    b_lives: list[BLifeOut] = Field(description="The ages by which these percentages have failed.")
    derived: dict[str, Finite]
    notes: list[NoteOut]

    @classmethod
    def of(
        cls, curves: BandedCurves, version: int | None, report: LifeModelOut | LifeReport
    ) -> Self:
        columns = {"age": curves.age}
        for name in ("survival", "density", "hazard"):
            band = getattr(curves, name)
            columns |= {name: band.value, f"{name}_lower": band.lower, f"{name}_upper": band.upper}
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        points = [dict(zip(columns, row, strict=True)) for row in rows]
        notes: list[object] = list(report.notes)
        if not all(np.isfinite(column).all() for column in columns.values()):
            notes.append(Note("unbounded", "A null is a density or hazard that is infinite there."))
        return cls.model_validate(
            {"version": version, "confidence": curves.confidence, "points": points}
            | {"b_lives": curves.b_lives, "derived": report.derived, "notes": notes}
        )


class PlotPointOut(Answer):
    model_config = example(
        {
            "age": 780,
            "failure_probability": 0.17,
            "lower": 0.04,
            "upper": 0.56,
            "x": 6.66,
            "y": -1.7,
        }
    )
    age: float
    failure_probability: float
    lower: Finite
    upper: Finite
    x: Finite = Field(description="ln(age), for Weibull paper.")
    y: Finite = Field(description="ln(-ln(1 - failure_probability)).")
