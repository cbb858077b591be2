"""Life models."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from app.api.schemas.common import Answer, Body, BoundsOut, Finite, Number, Probability, example
from app.api.schemas.versions import VersionOut
from app.prognostics.life import FAMILIES

if TYPE_CHECKING:
    FamilyName = str
else:
    FamilyName = Literal[tuple(FAMILIES)]


class LifeModelIn(Body):
    model_config = example({"family": "weibull", "parameters": {"shape": 1.8, "scale": 1386.3}})
    family: FamilyName
    parameters: dict[str, Number]


class LifeFitIn(Body):
    model_config = example({"family": "weibull", "confidence": 0.9})
    family: FamilyName = "weibull"
    confidence: Probability = Field(0.9, description="The level of the parameters' bounds.")


class RecordCountsOut(Answer):
    failures: int
    suspensions: int
    interval_failures: int
    left_truncated: int
    dead_on_arrival: int


class LifeModelOut(VersionOut):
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


class CurvePoint(Answer):
    age: float
    survival: Finite
    density: Finite
    hazard: Finite


class CurvesOut(Answer):
    model_config = example(
        {
            "version": 1,
            "points": [{"age": 500, "survival": 0.853, "density": 4.9e-4, "hazard": 5.7e-4}],
        }
    )
    version: int
    points: list[CurvePoint]
