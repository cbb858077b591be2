"""Populations and their records."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field

from app.api.schemas.common import (
    Amount,
    Answer,
    Body,
    Flag,
    HowRead,
    Moment,
    Name,
    NoteOut,
    Number,
    Positive,
    Probability,
    example,
)
from app.api.schemas.covariates import CovariatesIn
from app.fleet.records.lives import Life
from app.prognostics.decisions import RULES
from app.store.queries.verdicts import VerdictState

if TYPE_CHECKING:
    RuleName = str
else:
    RuleName = Literal[tuple(RULES)]

Count = Annotated[int, Field(strict=True, ge=1, le=10**9)]
_POLICY: dict[str, object] = {"planned_cost": 3000, "failure_cost": 16000, "lead_time": 72}


class PolicyIn(Body):
    """Every field is optional. In a PATCH, a field left out is kept, and null clears one."""

    planned_cost: Positive | None = Field(None, description="The cost of a planned replacement.")
    failure_cost: Positive | None = Field(None, description="The whole cost of a failure.")
    holding_cost: Amount | None = Field(None, description="Of a spare, per unit of usage.")
    shortage_cost: Amount | None = Field(None, description="Of waiting for one, per unit of usage.")
    lead_time: Amount | None = Field(None, description="Usage between order and delivery.")
    lead_time_sd: Amount | None = Field(None, description="Its standard deviation, if it varies.")
    plan_jointly: Flag | None = Field(None, description="Time the order and replacement together.")
    inspection_interval: Positive | None = Field(None, description="Usage between decisions.")
    reliability: Probability | None = Field(
        None,
        description="The chance of lasting that the reliability rules ask for. By default 0.9.",
    )
    risk_threshold: Probability | None = Field(
        None, description="The accepted chance of failing before the next inspection."
    )
    safety_factor: Positive | None = Field(
        None, description="The margin in a health index from age. By default 1.2."
    )
    signal_safety_factor: Positive | None = Field(
        None, description="The margin in a health index from a signal. By default 1.05."
    )
    rule: RuleName | None = Field(
        None, description="By default cost_rate with costs, else health_index."
    )


class PolicyOut(Answer):
    planned_cost: float | None = None
    failure_cost: float | None = None
    holding_cost: float | None = None
    shortage_cost: float | None = None
    lead_time: float | None = None
    lead_time_sd: float | None = None
    plan_jointly: bool = False
    inspection_interval: float | None = None
    reliability: float
    risk_threshold: float | None = None
    safety_factor: float
    signal_safety_factor: float
    rule: str | None = None
    effective_rule: str


class PopulationIn(Body):
    model_config = example({"id": "bearing", "unit": "hours", "policy": _POLICY})
    id: Name
    unit: Name = Field("hours", description="What ages, lead times and horizons are counted in.")
    policy: PolicyIn | None = None
    auto_refit: Flag = Field(True, description="Refit the fitted models whenever a life ends.")


class PopulationPatch(Body):
    model_config = example({"policy": {"lead_time": 120}})
    unit: Name | None = Field(None, description="Renames the unit; no number is converted.")
    policy: PolicyIn | None = None
    auto_refit: Flag | None = None


class PopulationOut(Answer):
    model_config = example(
        {
            "id": "bearing",
            "unit": "hours",
            "policy": _POLICY
            | {"reliability": 0.9, "safety_factor": 1.2, "signal_safety_factor": 1.05}
            | {"effective_rule": "cost_rate"},
            "auto_refit": True,
            "created_at": "2026-03-01T08:00:00Z",
        }
    )
    id: str
    unit: str
    policy: PolicyOut
    auto_refit: bool
    created_at: Moment


class LifetimeIn(Body):
    age: Amount
    failed: Flag = Field(description="False: the part was still working at `age`.")
    component: Name | None = Field(None, description="Joins the record to a history.")
    count: Count = 1
    entry_age: Amount = Field(0, description="The age at which records of the part began.")
    last_ok_age: Amount | None = Field(None, description="It failed between this and `age`.")
    mode: Name | None = Field(None, description="How it failed.")
    covariates: CovariatesIn | None = None


class LifetimePatch(Body):
    model_config = example({"age": 1180, "failed": True})
    age: Amount | None = None
    failed: Flag | None = None
    component: Name | None = None
    count: Count | None = None
    entry_age: Amount | None = None
    last_ok_age: Amount | None = None
    mode: Name | None = None
    covariates: CovariatesIn | None = Field(None, description="Replaces them all.")


class LifetimeOut(Answer):
    model_config = example({"id": 1, "age": 1180, "failed": True, "count": 1, "entry_age": 0})
    id: int
    component: str | None = None
    age: float
    failed: bool
    count: int
    entry_age: float
    last_ok_age: float | None = None
    mode: str | None = None
    covariates: dict[str, float | str] = Field(default_factory=dict)
    asset: str | None = Field(None, description="Where it served, if a replacement ended it.")
    import_id: int | None = None
    verdict: VerdictState | None = Field(None, description="A `rejected` life is in no fit.")

    @classmethod
    def of(cls, found: Life) -> Self:
        part, life = found.part, found.lifetime
        assert part is not None  # only ended lives are listed
        return cls(
            id=part.id,
            import_id=part.import_id,
            verdict=found.verdict,
            component=life.component,
            age=life.age,
            failed=life.failed,
            count=life.count,
            entry_age=life.entry_age,
            last_ok_age=life.last_ok_age,
            mode=life.mode,
            covariates=dict(life.covariates),
            asset=part.service.asset if part.service else None,
        )


class HistorySampleIn(Body):
    component: Name
    age: Amount
    signals: dict[str, Number] = Field(description="In CSV, a column for each signal.")


class HistorySampleOut(Answer):
    model_config = example({"component": "b-101", "age": 250, "signals": {"vibration": 0.0031}})
    component: str
    age: float
    signals: dict[str, float]


class HistoryOutlineOut(Answer):
    model_config = example({"component": "b-101", "samples": 40, "first_age": 0, "last_age": 975})
    component: str
    samples: int
    first_age: float
    last_age: float


class ImportedOut(HowRead):
    model_config = example({"accepted": 12, "updated": 0, "duplicates": 0, "notes": []})
    accepted: int
    updated: int = Field(description="Rows that corrected a stored one.")
    duplicates: int
    corrects: int | None = Field(
        None, description="An import that this is a new edition of. Nothing is counted yet."
    )
    notes: list[NoteOut]


class TrendOut(Answer):
    shape: float = Field(description="Above 1, failures come ever sooner.")
    scale: float = Field(description="The expected failures by age t are (t/scale)^shape.")
    p_value: float = Field(description="The chance of so strong a trend where there is none.")
    failures: int


class LifetimesImportedOut(ImportedOut):
    trend: TrendOut | None = Field(None, description="Of a repair log's failures: the power law.")
