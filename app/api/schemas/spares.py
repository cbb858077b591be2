"""Demand for spares."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from app.api.schemas.common import Answer, EstimateOut, Finite, Moment, NoteOut, example

_SPAN = {
    "start": 0,
    "end": 30,
    "end_date": "2026-04-01T08:00:00Z",
    "planned": {"value": 3.6, "lower": 3, "upper": 4},
    "failures": {"value": 0.7, "lower": 0, "upper": 2},
    "demand": {"value": 4.3, "lower": 4, "upper": 5},
    "stock": 5,
}
_SPARES = {
    "population": "bearing",
    "unit": "days",
    "as_of": "2026-03-02T08:00:00Z",
    "confidence": 0.9,
    "service_level": 0.95,
    "trials": 16384,
    "assets": {"counted": 40, "no_model": 0, "no_usage_rate": 0},
    "periods": [_SPAN],
    "horizon": _SPAN,
    "lead_time": {"usage": 200, "demand": {"value": 1.2, "lower": 1, "upper": 2}, "stock": 2},
    "notes": [],
}


class CensusOut(Answer):
    counted: int
    no_model: int = Field(description="Left out: no model speaks for them.")
    no_usage_rate: int = Field(description="Left out: their usage cannot be turned into days.")


class DemandSpanOut(Answer):
    start: float
    end: float
    end_date: Moment | None
    planned: EstimateOut
    failures: EstimateOut
    demand: EstimateOut = Field(description="Planned replacements and failures together.")
    stock: int = Field(description="Covers all demand from now to `end`, at the service level.")


class LeadTimeOut(Answer):
    usage: float
    demand: EstimateOut
    stock: int


class SupplyOut(Answer):
    on_hand: int | None = Field(description="Null until the stock is set.")
    on_order: int
    order_now: int = Field(description="The work list's orders that are due.")
    keep: int = Field(
        description="On hand or on order: enough for the work list and the lead time."
    )


class SparesRow(Answer):
    """A line of the CSV. The fleet's total has no population."""

    population: str | None
    span: Literal["period", "horizon", "lead_time"]
    unit: str
    start: float
    end: float
    end_date: Moment | None = None
    planned: Finite = None
    planned_lower: Finite = None
    planned_upper: Finite = None
    failures: Finite = None
    failures_lower: Finite = None
    failures_upper: Finite = None
    demand: Finite
    demand_lower: Finite
    demand_upper: Finite
    stock: int
    assets_counted: int
    assets_no_model: int
    assets_no_usage_rate: int
    notes: str


class SparesOut(Answer):
    model_config = example(_SPARES)
    population: str | None = Field(description="Null for the fleet's total.")
    unit: str
    as_of: Moment
    confidence: float
    service_level: float
    trials: int
    assets: CensusOut
    periods: list[DemandSpanOut]
    horizon: DemandSpanOut
    lead_time: LeadTimeOut | None
    supply: SupplyOut | None = Field(None, description="Null for the fleet's total.")
    notes: list[NoteOut]

    def rows(self) -> Iterator[SparesRow]:
        shared = {f"assets_{name}": count for name, count in self.assets}
        shared |= {"population": self.population, "notes": " ".join(x.code for x in self.notes)}
        for span in (*self.periods, self.horizon):
            kind = "horizon" if span is self.horizon else "period"
            yield SparesRow.model_validate(shared | {"span": kind, "unit": self.unit} | _flat(span))
        if lead := self.lead_time:
            extent = {"span": "lead_time", "unit": "usage", "start": 0, "end": lead.usage}
            yield SparesRow.model_validate(shared | extent | _flat(lead))


def _flat(answer: Answer) -> dict[str, object]:
    cells: dict[str, object] = {}
    for name, value in answer:
        if isinstance(value, EstimateOut):
            cells |= {name: value.value, f"{name}_lower": value.lower, f"{name}_upper": value.upper}
        else:
            cells[name] = value
    return cells


class FleetSparesOut(Answer):
    model_config = example(
        {"total": {**_SPARES, "population": None, "lead_time": None}, "populations": [_SPARES]}
    )
    total: SparesOut
    populations: list[SparesOut]
