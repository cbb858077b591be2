"""Forecasts: for one asset, over time, and for the fleet."""

from typing import Literal

from pydantic import Field

from app.api.schemas.assets import READING_EXAMPLE, ReadingOut, ReplacementOut
from app.api.schemas.backtests import ProofOut
from app.api.schemas.common import Answer, EstimateOut, Finite, Moment, NoteOut, example
from app.api.schemas.covariates import ExposureOut, ModeRiskOut
from app.fleet.forecasts.next_step import StepAction
from app.fleet.models.rungs import GIVEN, RungName
from app.prognostics.decisions import Basis, Status

_WHO: dict[str, object] = {"asset": "pump-7", "population": "bearing", "unit": "hours"}
_NOW: dict[str, object] = {"age": 100, "as_of": "2026-03-01T08:00:00Z", "basis": "degradation"}
_HEALTH: dict[str, object] = {
    "status": "warning",
    "health_index": {"value": 0.777, "lower": 0.193, "upper": 0.822},
    "rul": {"value": 28.7, "lower": 21.6, "upper": 416.9},
    "residual_life": {"median": 93.1, "mean": None, "lower": 27.7, "upper": 442.8}
    | {"never_fails": 0.00045},
}


class SpreadOut(Answer):
    median: Finite
    mean: Finite
    lower: Finite
    upper: Finite
    never_fails: Finite = Field(description="The chance that the threshold is never crossed.")


class RiskOut(Answer):
    horizon: Finite
    probability: Finite


class RungOut(Answer):
    name: RungName
    message: str = Field(description="What the answer rests on, and what would improve it most.")


class OrderOut(Answer):
    due_in: Finite
    at_age: Finite
    date: Moment | None
    cost_rate: Finite


class AdvisedReplacementOut(OrderOut):
    rule: str


class AdviceOut(Answer):
    action: StepAction
    due_in: Finite = Field(description="Null for none, and for an inspection on the next round.")
    date: Moment | None
    reason: str


class SpareOut(Answer):
    state: Literal["on_hand", "on_order"]
    date: Moment | None = Field(description="When one that is on order is expected.")


class ForecastOut(Answer):
    model_config = example(
        _WHO
        | _NOW
        | _HEALTH
        | {
            "confidence": 0.9,
            "advice": {"action": "replace", "due_in": 13.1, "date": "2026-03-02T03:42:00Z"}
            | {"reason": "By its signal, the cheapest time to replace it is in 13.1 hours."},
            "failure_risk": {"horizon": 50, "probability": 0.216},
            "replacement": {"rule": "cost_rate", "due_in": 13.1, "at_age": 113.1}
            | {"date": "2026-03-02T03:42:00Z", "cost_rate": 0.27},
            "order": None,
            "usage_per_day": 16,
            "rung": {"name": GIVEN.name, "message": GIVEN.message},
            "models": {"degradation": 1},
            "notes": [],
        }
    )
    asset: str
    population: str
    unit: str
    age: float
    as_of: Moment = Field(description="When the age was last known. Dates count from here.")
    basis: Basis | Literal["baseline"] = Field(
        description="Which kind of model spoke. A baseline alarm gives a status, and null figures."
    )
    status: Status = Field(description="It follows the advice. Alarm: act on the part now.")
    advice: AdviceOut = Field(description="The next thing to do.")
    spare: SpareOut | None = Field(None, description="The one that is kept for this asset.")
    health_status: Status | None = Field(None, description="The health index's own stop light.")
    confidence: float
    health_index: EstimateOut = Field(description="0 when new, 1 when maintenance is due.")
    rul: EstimateOut = Field(description="Usage left until maintenance is due.")
    residual_life: SpreadOut = Field(description="Usage left until failure.")
    failure_risk: RiskOut
    replacement: AdvisedReplacementOut = Field(description="A null `due_in` means run to failure.")
    order: OrderOut | None = Field(
        description="Null without a lead time. It takes no stock into account."
    )
    usage_per_day: Finite
    models: dict[str, int] = Field(description="The versions behind this answer.")
    backtest: ProofOut | None = Field(None, description="On a signal: how its model's bounds held.")
    rung: RungOut
    exposure: ExposureOut | None = Field(None, description="Where the life depends on conditions.")
    modes: list[ModeRiskOut] = Field(default_factory=list, description="The likeliest first.")
    notes: list[NoteOut]


class DistributionPoint(Answer):
    after: float
    cdf: float
    density: Finite


class FanPointOut(Answer):
    age: float
    lower: Finite
    median: Finite
    upper: Finite


class CostPointOut(Answer):
    at_age: float
    cost_rate: Finite


class ResidualLifeOut(Answer):
    model_config = example(
        _WHO
        | _NOW
        | {
            "points": [{"after": 50, "cdf": 0.216, "density": 0.0079}],
            "quantiles": {"0.05": 27.7, "0.5": 93.1, "0.95": 442.8},
            "mean": None,
            "never_fails": 0.00045,
            "posterior": {"drift_mean": 0.00862, "drift_variance": 9.09e-6},
            "models": {"degradation": 1},
            "notes": [],
        }
    )
    asset: str
    population: str
    unit: str
    age: float
    as_of: Moment
    basis: Basis
    points: list[DistributionPoint]
    quantiles: dict[str, Finite] = Field(description="Keyed by probability.")
    mean: Finite
    never_fails: float
    posterior: dict[str, Finite]
    fan: list[FanPointOut] = Field(default_factory=list, description="The signal to come, at 90%.")
    cost_curve: list[CostPointOut] = Field(default_factory=list)
    models: dict[str, int]
    notes: list[NoteOut]


class PastForecastOut(Answer):
    age: float
    time: Moment
    basis: Basis
    status: Status
    health_index: EstimateOut
    rul: EstimateOut
    residual_life: SpreadOut
    replace_in: Finite
    signals: dict[str, float] = Field(default_factory=dict, description="The values at that age.")
    signal_level: Finite = Field(None, description="A path model's filtered level or fused index.")


class HistoryOut(Answer):
    model_config = example(
        _WHO
        | {
            "readings": [READING_EXAMPLE],
            "forecasts": [
                {"age": 100, "time": "2026-03-01T08:00:00Z", "basis": "degradation"}
                | _HEALTH
                | {"replace_in": 13.1}
            ],
            "replacements": [],
            "models": {"degradation": 1},
        }
    )
    asset: str
    population: str
    unit: str
    readings: list[ReadingOut]
    forecasts: list[PastForecastOut]
    replacements: list[ReplacementOut]
    models: dict[str, int]


class FleetRow(Answer):
    model_config = example(
        _WHO | _NOW | {"status": "warning", "health_index": 0.777, "rul": 28.7, "replace_in": 13.1}
    )
    asset: str
    population: str
    status: Status | Literal["unknown"]
    basis: Basis | Literal["baseline"] | None
    unit: str
    age: float
    as_of: Moment
    health_index: Finite = None
    rul: Finite = None
    rul_lower: Finite = None
    rul_upper: Finite = None
    residual_life_median: Finite = None
    residual_life_lower: Finite = None
    residual_life_upper: Finite = None
    replace_in: Finite = None
    replace_date: Moment | None = None
    order_in: Finite = None
    order_date: Moment | None = None
    stale_signal: bool = False
    current: bool = Field(True, description="False while the row waits to be worked out again.")
    notes: str = Field("", description="The codes of the forecast's notes.")
    labels: dict[str, str] = Field(default_factory=dict)
    action: StepAction | None = Field(None, description="This and the next three are the advice.")
    advice_in: Finite = None
    advice_date: Moment | None = None
    reason: str | None = None
    health_status: Status | None = None
    spare: Literal["on_hand", "on_order"] | None = None
    spare_date: Moment | None = None
    machine: str | None = None
    location: str | None = None
