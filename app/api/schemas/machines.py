"""Machines."""

from typing import Annotated, Self

from pydantic import Field

from app.api.schemas.common import (
    Amount,
    Answer,
    Body,
    HowRead,
    Moment,
    Name,
    NoteOut,
    Number,
    Positive,
    example,
)
from app.api.schemas.covariates import CovariatesIn
from app.fleet.assets.machines import Fitted
from app.fleet.assets.membership import MOST_ASSETS
from app.store.database import fields_of

_MACHINE: dict[str, object] = {"id": "P-7", "location": "Cooling tower", "usage_per_day": 16}


class MachinePatch(Body):
    """Null clears a field."""

    model_config = example({"location": "Boiler house"})
    location: Name | None = None
    meter: Number | None = Field(None, description="Corrects what it showed when it was added.")
    usage_per_day: Positive | None = Field(None, description="It holds for each of its assets.")
    covariates: CovariatesIn | None = Field(None, description="Its duty, which its assets share.")
    stop_cost: Amount | None = Field(None, description="Paid once for all the jobs of one stop.")
    outage_cost: Amount | None = Field(None, description="Paid too for a stop outside a shutdown.")


class MachineIn(MachinePatch):
    model_config = example(_MACHINE | {"meter": 18244})
    id: Name
    meter: Number | None = Field(None, description="What its counter shows now.")
    assets: Annotated[list[Name], Field(max_length=MOST_ASSETS)] = Field(
        default_factory=list, description="Registered assets that join it."
    )


class MachineOut(Answer):
    model_config = example(
        _MACHINE
        | {"meter": 18244, "covariates": {}, "stop_cost": None, "outage_cost": None}
        | {"assets": ["pump-7"], "created_at": "2026-03-01T08:00:00Z"}
    )
    id: str
    location: str | None
    meter: float | None = Field(description="The latest that it has shown.")
    registered_meter: float | None = None
    usage_per_day: float | None
    covariates: dict[str, float | str]
    stop_cost: float | None
    outage_cost: float | None
    assets: list[str]
    created_at: Moment

    @classmethod
    def of(cls, fitted: Fitted) -> Self:
        meters = {"meter": fitted.meter, "registered_meter": fitted.machine.meter}
        return cls.model_validate(fields_of(fitted.machine) | meters | {"assets": fitted.assets})


class MachineReceiptOut(HowRead):
    model_config = example({"accepted": 3, "duplicates": 0})
    accepted: int = Field(description="A reading counts once for each of the machine's assets.")
    duplicates: int
    notes: list[NoteOut] = Field(default_factory=list)


class LocationOut(Answer):
    model_config = example({"name": "Cooling tower"})
    name: str
