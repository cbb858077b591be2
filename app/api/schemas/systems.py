"""Systems, their forecasts, and what-if comparisons."""

from dataclasses import asdict
from typing import Annotated, Self

from pydantic import Field, JsonValue, field_validator

from app.api.schemas.common import Answer, Body, Finite, Moment, Name, NoteOut, example
from app.api.schemas.forecasts import RiskOut, SpreadOut
from app.errors import InvalidInputError
from app.fleet.planning.systems import ClockChoice
from app.fleet.planning.what_if import Comparison
from app.ingest import cells
from app.prognostics.decisions import Basis, Status
from app.prognostics.planning.systems import Block
from app.prognostics.planning.what_if import Terms
from app.store.queries.systems import System

MOST_PLACES = 200
DEEPEST = 12
_STRUCTURE = {"series": [{"parallel": ["a", "b"]}, "c", {"k": 2, "of": ["d", "e", "f"]}]}
_FORMS = '{"series": [...]}, {"parallel": [...]} or {"k": 2, "of": [...]}'

Span = Annotated[float, Field(ge=0, le=cells.LARGEST_NUMBER)]


class SystemPatch(Body):
    model_config = example({"structure": _STRUCTURE})
    structure: dict[str, object] = Field(description=f"{_FORMS}. A part is a block or an asset id.")

    @field_validator("structure")
    @classmethod
    def _is_a_block(cls, structure: dict[str, object]) -> dict[str, object]:
        try:
            places = sum(1 for _ in _block(structure, 1).places())
        except InvalidInputError as error:
            raise ValueError(error.message.rstrip(".")) from None
        if places > MOST_PLACES:
            raise ValueError(f"it has {places} places, and {MOST_PLACES} is the most; split it")
        return structure

    def block(self) -> Block:
        return _block(self.structure, 1)


class SystemIn(SystemPatch):
    model_config = example({"id": "line-1", "structure": _STRUCTURE})
    id: Name


def _block(node: object, depth: int) -> Block:
    if depth > DEEPEST:
        raise InvalidInputError(f"blocks are nested more than {DEEPEST} deep; flatten them")
    match node:
        case {"series": list(parts), **rest} if not rest:
            need = len(parts)
        case {"parallel": list(parts), **rest} if not rest:
            need = 1
        case {"k": int(need), "of": list(parts), **rest} if not rest and need is not True:
            pass
        case _:
            raise InvalidInputError(f"{cells.shown(node)} is no block; use {_FORMS}")
    if len(parts) > MOST_PLACES:
        raise InvalidInputError(f"a block has more than {MOST_PLACES} parts; split the system")
    inner = (cells.name("an id", x) if isinstance(x, str) else _block(x, depth + 1) for x in parts)
    return Block(need, tuple(inner))


def _structure(block: Block) -> dict[str, JsonValue]:
    parts: list[JsonValue] = [x if isinstance(x, str) else _structure(x) for x in block.parts]
    if block.need == len(parts):
        return {"series": parts}
    return {"parallel": parts} if block.need == 1 else {"k": block.need, "of": parts}


class SystemOut(Answer):
    model_config = example(
        {"id": "line-1", "structure": _STRUCTURE, "created_at": "2026-03-01T08:00:00Z"}
    )
    id: str
    structure: dict[str, JsonValue]
    created_at: Moment

    @classmethod
    def of(cls, system: System) -> Self:
        return cls(id=system.id, structure=_structure(system.block), created_at=system.created_at)


class MemberOut(Answer):
    asset: str
    status: Status
    basis: Basis
    failed: bool
    importance: float = Field(
        description="The share of the system's risk that would go if it could not fail."
    )
    failure_probability: float = Field(description="Its own, within the horizon.")


class DueOut(Answer):
    rule: str
    reliability: float
    due_in: Finite
    date: Moment | None


class SystemForecastOut(Answer):
    model_config = example(
        {
            "system": "line-1",
            "unit": "hours",
            "as_of": "2026-03-01T08:00:00Z",
            "status": "nominal",
            "confidence": 0.9,
            "residual_life": {"median": 597, "mean": 592, "lower": 289, "upper": 880}
            | {"never_fails": 0},
            "failure_risk": {"horizon": 357, "probability": 0.1},
            "replacement": {"rule": "reliability", "reliability": 0.9, "due_in": 357, "date": None},
            "weakest": "c",
            "members": [],
            "notes": [],
        }
    )
    system: str
    unit: str
    as_of: Moment
    status: Status
    confidence: float
    residual_life: SpreadOut
    failure_risk: RiskOut
    replacement: DueOut = Field(description="When the system falls to the given reliability.")
    weakest: str = Field(description="The asset that matters most by then.")
    members: list[MemberOut]
    notes: list[NoteOut]


class WhatIfQuery(Body):
    horizon: float = Field(gt=0, le=cells.LARGEST_NUMBER, examples=[500])
    stop: Span | None = Field(None, description="The time until a stop that is planned anyway.")
    stock: int = Field(0, ge=0, le=200, description="Spares on hand, of each population.")
    planned_downtime: Span = Field(0, description="How long a planned replacement takes.")
    failure_downtime: Span = Field(0, description="How long one takes after a failure.")
    downtime_cost: Span = Field(0, description="For each unit of downtime, on top of the policy's.")

    def terms(self) -> Terms:
        downtime = (self.planned_downtime, self.failure_downtime, self.downtime_cost)
        return Terms(self.horizon, self.stock, *downtime)


class SystemWhatIfQuery(WhatIfQuery):
    clock: ClockChoice = "auto"


class OptionOut(Answer):
    name: str = Field(description="now, at_stop, advised or run_on.")
    replace_in: Finite
    cost: Finite
    cost_error: Finite = Field(description="The simulation's standard error of `cost`.")
    wear_cost: Finite = Field(description="The life used up in the parts that are left in.")
    failure_risk: float
    failures: float
    planned_replacements: float
    downtime: float
    availability: float


class WhatIfOut(Answer):
    model_config = example(
        {
            "unit": "hours",
            "horizon": 500,
            "best": "advised",
            "options": [
                {"name": "advised", "replace_in": 120, "cost": 71, "cost_error": 0.8}
                | {"wear_cost": 9, "failure_risk": 0.04, "failures": 0.04}
                | {"planned_replacements": 1.9, "downtime": 9.1, "availability": 0.982}
            ],
            "notes": [],
        }
    )
    unit: str
    horizon: float
    best: str | None = Field(description="The least `cost` and `wear_cost` together.")
    options: list[OptionOut]
    notes: list[NoteOut]

    @classmethod
    def of(cls, found: Comparison) -> Self:
        unpriced = {} if found.best else dict.fromkeys(("cost", "cost_error", "wear_cost"))
        options = [asdict(each) | asdict(each.outcome) | unpriced for each in found.options]
        return cls.model_validate(asdict(found) | {"options": options})
