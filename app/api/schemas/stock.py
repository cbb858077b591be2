"""Spares on hand and on order."""

from typing import Annotated

from pydantic import ConfigDict, Field

from app.api.schemas.common import Answer, Body, Flag, Moment, Name, TimeIn, example

MOST_SPARES = 1_000_000
Quantity = Annotated[int, Field(strict=True, ge=1, le=MOST_SPARES)]
_TIME = "2026-03-02T08:00:00Z"


class StockIn(Body):
    model_config = example({"on_hand": 2})
    on_hand: Annotated[int, Field(strict=True, ge=0, le=MOST_SPARES)]


class StockOut(Answer):
    model_config = example(
        {"population": "bearing", "on_hand": 2, "on_order": 1, "order_now": 0, "needed_now": 2}
        | {"kept_for": ["pump-7", "pump-3", "pump-4"], "counted_at": _TIME, "counted_by": "Stores"}
    )
    population: str
    on_hand: int | None = Field(description="Null until the stock is set.")
    on_order: int
    order_now: int = Field(description="The work list's orders that are due.")
    needed_now: int = Field(description="Those, and the ones that a spare has taken off the list.")
    kept_for: list[str] = Field(description="The assets that have a spare, the most urgent first.")
    counted_at: Moment | None
    counted_by: str | None


class PurchaseIn(Body):
    model_config = example({"quantity": 2, "expected": "2026-03-16", "reference": "PO 4711"})
    quantity: Quantity = 1
    expected: TimeIn | None = Field(None, description="Absent: after the policy's lead time.")
    reference: Name | None = None


class PurchasePatch(Body):
    model_config = example({"received": True})
    quantity: Quantity | None = None
    expected: TimeIn | None = None
    reference: Name | None = None
    received: Flag | None = Field(
        None, description="True puts it on the shelf; false takes that back."
    )


class PurchaseOut(Answer):
    model_config = ConfigDict(populate_by_name=True) | example(
        {"id": 1, "population": "bearing", "quantity": 2, "expected": "2026-03-16T00:00:00Z"}
        | {"reference": "PO 4711", "ordered_at": _TIME, "ordered_by": "Stores", "received_at": None}
    )
    id: int
    population: str = Field(validation_alias="population_id")
    quantity: int
    expected: Moment = Field(validation_alias="expected_at")
    reference: str | None
    ordered_at: Moment
    ordered_by: str | None = Field(description="The name of the key.")
    received_at: Moment | None
