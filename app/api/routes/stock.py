from typing import Annotated, Any

from fastapi import APIRouter, Query

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import (
    Author,
    Ordinal,
    Paging,
    PopulationFilter,
    PopulationId,
    ThePlant,
    planned_time,
)
from app.api.schemas.stock import PurchaseIn, PurchaseOut, PurchasePatch, StockIn, StockOut
from app.fleet.planning import stock

router = APIRouter(tags=["Spares"], route_class=JsonRoute)


@router.get("/stock")
def list_stock(plant: ThePlant, pager: Paging) -> list[StockOut]:
    """Each population's spares, in order of id."""
    return [StockOut.model_validate(each) for each in pager(stock.page(plant, pager.window))]


@router.get("/populations/{id}/stock")
def read_stock(plant: ThePlant, id: PopulationId) -> StockOut:
    """The spares on hand and on order, and which assets they are kept for."""
    return StockOut.model_validate(stock.read(plant, id))


@router.put("/populations/{id}/stock")
def count_stock(plant: ThePlant, id: PopulationId, body: StockIn, by: Author) -> StockOut:
    """Say how many spares are on the shelf. From now on each replacement takes one."""
    return StockOut.model_validate(stock.count(plant, id, body.on_hand, by))


@router.post("/populations/{id}/orders", status_code=201)
def place_order(plant: ThePlant, id: PopulationId, body: PurchaseIn, by: Author) -> PurchaseOut:
    """Record that spares were ordered. A population has up to 1,000 open orders."""
    expected = planned_time("expected", body.expected)
    return PurchaseOut.model_validate(
        stock.order(plant, id, body.quantity, expected, body.reference, by)
    )


@router.get("/orders")
def list_orders(
    plant: ThePlant,
    pager: Paging,
    population: PopulationFilter = None,
    received: Annotated[bool | None, Query(description="False lists the open ones.")] = None,
) -> list[PurchaseOut]:
    """List the orders: the open ones first, the soonest first."""
    page = stock.orders(plant, population, received, pager.window)
    return [PurchaseOut.model_validate(each) for each in pager(page)]


@router.patch("/orders/{number}")
def change_order(plant: ThePlant, number: Ordinal, body: PurchasePatch) -> PurchaseOut:
    """Receive an order, take that back, or correct it. It is safe to retry."""
    changes: dict[str, Any] = body.model_dump(include={"reference"}, exclude_unset=True)
    changes |= body.model_dump(include={"quantity"}, exclude_none=True)
    if body.expected is not None:
        changes["expected_at"] = planned_time("expected", body.expected)
    return PurchaseOut.model_validate(stock.change_order(plant, number, changes, body.received))


@router.delete("/orders/{number}", status_code=204)
def cancel_order(plant: ThePlant, number: Ordinal) -> None:
    """Delete an order. What it put on the shelf is taken off again."""
    stock.cancel_order(plant, number)
