"""Counting spares, ordering them and receiving them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from app.errors import ConflictError, InvalidInputError
from app.fleet.forecasts.forecasts import date_after
from app.fleet.overview import fleet_list
from app.fleet.plant import Plant
from app.store.database import Page, Transaction, Window
from app.store.queries import assets, populations, stock, summaries, tasks
from app.store.queries.stock import PurchaseOrder, Shelf

MOST_OPEN_ORDERS = 1_000


@dataclass(frozen=True, slots=True)
class StockPosition:
    """`on_hand` is None until the stock is set. `order_now` counts the work list's due orders.

    `needed_now` adds the assets whose order would be due, had no spare been kept for them.
    """

    population: str
    on_hand: int | None
    on_order: int
    order_now: int
    needed_now: int
    kept_for: Sequence[str]
    counted_at: float | None
    counted_by: str | None


def read(plant: Plant, population: str) -> StockPosition:
    fleet_list.catch_up(plant, population)
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        return position_of(transaction, population)


def page(plant: Plant, window: Window) -> Page[StockPosition]:
    fleet_list.catch_up(plant)
    with plant.database.read() as transaction:
        found = populations.page(transaction, window)
        return Page([position_of(transaction, x.id) for x in found.items], found.total)


def position_of(transaction: Transaction, population: str) -> StockPosition:
    shelf, queue = (
        stock.shelf_of(transaction, population),
        summaries.with_spares(transaction, population),
    )
    order_now = tasks.orders_due(transaction, population)
    return StockPosition(
        population=population,
        on_hand=shelf.on_hand if shelf else None,
        on_order=sum(order.quantity for order in stock.open_orders(transaction, population)),
        order_now=order_now,
        needed_now=order_now + sum(due for _, due in queue),
        kept_for=[name for name, _ in queue],
        counted_at=shelf.counted_at if shelf else None,
        counted_by=shelf.counted_by if shelf else None,
    )


def count(plant: Plant, population: str, on_hand: int, by: str | None) -> StockPosition:
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        stock.count(transaction, Shelf(population, on_hand, plant.clock(), by))
    return read(plant, population)


def order(
    plant: Plant,
    population: str,
    quantity: int,
    expected_at: float | None,
    reference: str | None,
    by: str | None,
) -> PurchaseOrder:
    """With no date, it is expected after the policy's lead time."""
    now = plant.clock()
    with plant.database.write() as transaction:
        lead_time = populations.get(transaction, population, lock=True).policy.lead_time
        if expected_at is None:
            rate = assets.usual_usage_per_day(transaction, population)
            expected_at = date_after(now, lead_time, rate)
        if expected_at is None:
            raise InvalidInputError(
                "Nothing tells when the order will come. Give expected, or set the policy's "
                "lead_time and the assets' usage_per_day."
            )
        if len(stock.open_orders(transaction, population)) >= MOST_OPEN_ORDERS:
            raise ConflictError(
                f"There are {MOST_OPEN_ORDERS:,} open orders already. Receive or cancel some first."
            )
        if stock.shelf_of(transaction, population) is None:
            stock.count(transaction, Shelf(population, 0, now, by))
        new = PurchaseOrder(0, population, quantity, expected_at, reference, now, by)
        placed = stock.add_order(transaction, new)
    fleet_list.catch_up(plant, population)
    return placed


def orders(
    plant: Plant, population: str | None, received: bool | None, window: Window
) -> Page[PurchaseOrder]:
    with plant.database.read() as transaction:
        if population is not None:
            populations.get(transaction, population)
        return stock.order_page(transaction, population, received, window)


def change_order(
    plant: Plant, order_id: int, changes: Mapping[str, Any], received: bool | None
) -> PurchaseOrder:
    """Receiving it puts it on the shelf. Saying that it was not received takes it off again."""
    with plant.database.write() as transaction:
        old = _lock(transaction, order_id)
        new = replace(old, **changes)
        if received is not None:
            new = replace(new, received_at=(old.received_at or plant.clock()) if received else None)
        _reshelve(transaction, old, new.quantity if new.received_at else 0)
        stock.save_order(transaction, new)
    fleet_list.catch_up(plant, new.population_id)
    return new


def cancel_order(plant: Plant, order_id: int) -> None:
    with plant.database.write() as transaction:
        old = _lock(transaction, order_id)
        _reshelve(transaction, old, 0)
        stock.remove_order(transaction, old)
    fleet_list.catch_up(plant, old.population_id)


def _lock(transaction: Transaction, order_id: int) -> PurchaseOrder:
    populations.get(transaction, stock.get_order(transaction, order_id).population_id, lock=True)
    return stock.get_order(transaction, order_id)


def _reshelve(transaction: Transaction, old: PurchaseOrder, received: int) -> None:
    shelf = stock.shelf_of(transaction, old.population_id)
    assert shelf is not None  # The first order sets the stock.
    if old.received_at and old.received_at < shelf.counted_at:
        return  # The shelf has been counted since.
    more = received - (old.quantity if old.received_at else 0)
    if shelf.on_hand + more < 0:
        raise ConflictError(
            f"That would take {-more} off the shelf, which holds {shelf.on_hand}. Undo the "
            "replacement that used the spare first, or count the stock again.",
            code="spare_used",
        )
    stock.adjust(transaction, old.population_id, more)
