"""The calendar of planned stops. Work that is scheduled into one moves with it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from app.errors import ConflictError
from app.fleet.plant import Plant
from app.store.database import Page, Transaction, Window
from app.store.queries import actions, assets, machines, shutdowns
from app.store.queries.shutdowns import Shutdown

MOST_SHUTDOWNS = 2_000


def create(plant: Plant, shutdown: Shutdown) -> Shutdown:
    with plant.database.write() as transaction:
        if len(shutdowns.every(transaction)) >= MOST_SHUTDOWNS:
            raise ConflictError(f"There are {MOST_SHUTDOWNS:,} shutdowns. Delete old ones first.")
        _check(transaction, shutdown)
        shutdowns.add(transaction, shutdown)
    return shutdown


def page(plant: Plant, window: Window) -> Page[Shutdown]:
    with plant.database.read() as transaction:
        return Page.cut(shutdowns.every(transaction), window)


def change(plant: Plant, shutdown_id: str, changes: Mapping[str, Any]) -> Shutdown:
    with plant.database.write() as transaction:
        shutdown = replace(shutdowns.get(transaction, shutdown_id, lock=True), **changes)
        if changes.keys() - {"start"}:
            _check(transaction, shutdown)
        shutdowns.save(transaction, shutdown)
        _move_work(transaction, shutdown_id, shutdown, plant.clock())
    return shutdown


def delete(plant: Plant, shutdown_id: str) -> None:
    with plant.database.write() as transaction:
        shutdowns.get(transaction, shutdown_id, lock=True)
        _move_work(transaction, shutdown_id, None, plant.clock())
        shutdowns.remove(transaction, shutdown_id)


def _check(transaction: Transaction, shutdown: Shutdown) -> None:
    if shutdown.machine_id is not None:
        machines.get(transaction, shutdown.machine_id)
    if shutdown.location is not None:
        machines.require_locations(transaction, shutdown.location)


def _move_work(transaction: Transaction, name: str, new: Shutdown | None, now: float) -> None:
    scheduled = actions.assets_scheduled_in(transaction, name)
    places = machines.holding(transaction, scheduled)
    for asset in assets.lock_many(transaction, scheduled).values():
        changes: dict[str, Any] = {"ended_at": now, "ended_because": "its shutdown was called off"}
        if new is not None and new.stops(places.get(asset.id)):
            changes = {"date": new.start}
        own = [replace(x, **changes) for x in asset.actions if x.shutdown == name]
        actions.save(transaction, asset.id, own)
