"""Spares on the shelf and on order, and which asset each is kept for.

Whatever changes them must hold the population's lock.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from sqlalchemy import delete, func, insert, select, update

from app.errors import NotFoundError
from app.store import direct
from app.store.database import Database, Page, Transaction, Window, fields_of, paged
from app.store.tables import FIRST_IN_QUEUE, assets, orders, stock, stock_uses

ON_THE_SHELF = 0.0
"""The time at which a spare that is on hand comes."""


@dataclass(frozen=True, slots=True)
class Shelf:
    population_id: str
    on_hand: int
    counted_at: float
    counted_by: str | None


@dataclass(frozen=True, slots=True)
class PurchaseOrder:
    id: int
    population_id: str
    quantity: int
    expected_at: float
    reference: str | None
    ordered_at: float
    ordered_by: str | None
    received_at: float | None = None


def shelves(transaction: Transaction, populations: Collection[str]) -> dict[str, Shelf]:
    """Of those populations whose stock has been set."""
    query = select(stock).where(stock.c.population_id.in_(populations))
    return {row.population_id: Shelf(*row) for row in transaction.execute(query)}


def shelf_of(transaction: Transaction, population: str) -> Shelf | None:
    return shelves(transaction, [population]).get(population)


def is_set(database: Database, population: str) -> bool:
    return bool(database.glance("SELECT 1 FROM stock WHERE population_id = ?", [population]))


def count(transaction: Transaction, shelf: Shelf) -> None:
    """A count overrules all that was taken or received before it."""
    for table in (stock, stock_uses):
        transaction.execute(delete(table).where(table.c.population_id == shelf.population_id))
    transaction.execute(insert(stock), fields_of(shelf))
    share_again(transaction, shelf.population_id)


def adjust(transaction: Transaction, population: str, by: int) -> None:
    own = update(stock).where(stock.c.population_id == population)
    transaction.execute(own.values(on_hand=stock.c.on_hand + by))
    share_again(transaction, population)


def take(transaction: Transaction, population: str, component_id: int) -> None:
    """Take a spare off the shelf, to follow this component."""
    transaction.execute(
        insert(stock_uses).values(population_id=population, component_id=component_id)
    )
    adjust(transaction, population, -1)


def put_back(transaction: Transaction, population: str, component_id: int) -> None:
    """If a spare was taken to follow this component since the last count."""
    own = (stock_uses.c.population_id == population, stock_uses.c.component_id == component_id)
    if transaction.execute(delete(stock_uses).where(*own)).rowcount:
        adjust(transaction, population, 1)


def share_again(transaction: Transaction, population: str) -> None:
    """Spares are shared out whenever a summary of the population is renewed, so outdate one."""
    free = select(assets.c.id).where(assets.c.population_id == population).limit(1)
    one = assets.c.id.in_(free.with_for_update(skip_locked=True).correlate(None))
    transaction.execute(
        update(assets).where(one).values(revision=assets.c.revision + 1, summary_due=FIRST_IN_QUEUE)
    )


def kept_for(transaction: Transaction, population: str) -> dict[str, float]:
    """When the spare comes, for each asset that has one."""
    own = (assets.c.population_id == population, assets.c.spare_at.is_not(None))
    query = select(assets.c.id, assets.c.spare_at).where(*own)
    return {name: time for name, time in transaction.execute(query)}  # noqa: C416


def keep_for(transaction: Transaction, changes: Mapping[str, float | None]) -> None:
    """The assets must be locked."""
    sql = "UPDATE assets SET spare_at = ?, revision = revision + 1, summary_due = ? WHERE id = ?"
    direct.for_each(
        transaction, sql, [(time, FIRST_IN_QUEUE, name) for name, time in changes.items()]
    )


def add_order(transaction: Transaction, order: PurchaseOrder) -> PurchaseOrder:
    values = {name: x for name, x in fields_of(order).items() if name != "id"}
    serial = transaction.execute(insert(orders).returning(orders.c.id), values).scalar_one()
    share_again(transaction, order.population_id)
    return replace(order, id=serial)


def get_order(transaction: Transaction, order_id: int) -> PurchaseOrder:
    row = transaction.execute(select(orders).where(orders.c.id == order_id)).first()
    if row is None:
        raise NotFoundError(
            f"There is no order {order_id}. GET /orders lists them.", code="unknown_order"
        )
    return PurchaseOrder(*row)


def order_page(
    transaction: Transaction, population: str | None, received: bool | None, window: Window
) -> Page[PurchaseOrder]:
    """Open ones first, the soonest first. Then those received, the latest first."""
    received_at = orders.c.received_at
    query = select(orders).order_by(
        received_at.is_not(None), func.coalesce(-received_at, orders.c.expected_at), orders.c.id
    )
    if population is not None:
        query = query.where(orders.c.population_id == population)
    if received is not None:
        query = query.where(received_at.is_not(None) if received else received_at.is_(None))
    rows, total = paged(transaction, query, window)
    return Page([PurchaseOrder(*row) for row in rows], total)


def open_orders(transaction: Transaction, population: str) -> list[PurchaseOrder]:
    return order_page(transaction, population, False, Window()).items


def save_order(transaction: Transaction, order: PurchaseOrder) -> None:
    transaction.execute(update(orders).where(orders.c.id == order.id).values(fields_of(order)))
    share_again(transaction, order.population_id)


def remove_order(transaction: Transaction, order: PurchaseOrder) -> None:
    transaction.execute(delete(orders).where(orders.c.id == order.id))
    share_again(transaction, order.population_id)
