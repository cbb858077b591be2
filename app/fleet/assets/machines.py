"""Machines: each has a location, one meter and one duty, which its assets share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from app.errors import ConflictError, InvalidInputError
from app.fleet.assets import assets, membership
from app.fleet.plant import Plant
from app.fleet.readings import machine_readings, recording
from app.ingest.rows import Reading
from app.store.database import Page, Transaction, Window
from app.store.queries import assets as stored_assets
from app.store.queries import machines, shutdowns
from app.store.queries.machines import Machine


@dataclass(frozen=True, slots=True)
class Fitted:
    """A machine with its assets. `meter` is the latest that they have had."""

    machine: Machine
    assets: Sequence[str]
    meter: float | None


def create(plant: Plant, machine: Machine, members: Sequence[str]) -> Fitted:
    with plant.database.write() as transaction:
        machines.add(transaction, machine)
        for name in sorted(members):
            assets.change(plant.within(transaction), name, {"machine": machine.id})
        return _fitted(transaction, [machine])[0]


def read(plant: Plant, machine_id: str) -> Fitted:
    with plant.database.read() as transaction:
        return _fitted(transaction, [machines.get(transaction, machine_id)])[0]


def page(plant: Plant, location: str | None, window: Window) -> Page[Fitted]:
    with plant.database.read() as transaction:
        found = machines.page(transaction, location, window)
        return Page(_fitted(transaction, found.items), found.total)


def locations(plant: Plant) -> list[str]:
    with plant.database.read() as transaction:
        return machines.locations(transaction)


def change(plant: Plant, machine_id: str, changes: Mapping[str, Any]) -> Fitted:
    """A new duty goes to each of its assets."""
    with plant.database.write() as transaction:
        old = machines.get(transaction, machine_id, lock=True)
        new = replace(old, **changes)
        machines.save(transaction, new)
        for asset in membership.assets_of(transaction, machine_id):
            shared: dict[str, Any] = {}
            if new.meter != old.meter and asset.registration.meter == old.meter:
                shared["meter"] = new.meter
            if new.usage_per_day != old.usage_per_day:
                shared["usage_per_day"] = new.usage_per_day
            if new.covariates != old.covariates:
                own = {
                    name: x for name, x in asset.covariates.items() if name not in old.covariates
                }
                shared["covariates"] = own | dict(new.covariates)
            if shared:
                assets.change(plant.within(transaction), asset.id, shared)
        return _fitted(transaction, [new])[0]


def delete(plant: Plant, machine_id: str) -> None:
    """Its assets stay, with their readings and their duty."""
    with plant.database.write() as transaction:
        machines.get(transaction, machine_id, lock=True)
        for shutdown in shutdowns.every(transaction):
            if shutdown.machine_id == machine_id and shutdown.start > plant.clock():
                raise ConflictError(
                    f"Shutdown {shutdown.id!r} is planned for this machine. Delete that first.",
                    code="machine_in_use",
                )
        stored_assets.lock_many(
            transaction, machines.members(transaction, [machine_id]).get(machine_id, ())
        )
        machines.remove(transaction, machine_id)


def record(
    plant: Plant, machine_id: str, batch: Sequence[Reading], key: str | None
) -> recording.Receipt:
    """Give readings to each of the machine's assets, all or none."""
    if any(reading.age is not None for reading in batch):
        raise InvalidInputError(machine_readings.NO_AGE)
    with plant.database.write() as transaction:
        machines.get(transaction, machine_id)
        members = machines.members(transaction, [machine_id]).get(machine_id, ())
        found = stored_assets.lock_many(transaction, members)
        if not found:
            raise ConflictError(
                f"Machine {machine_id!r} has no asset to keep the reading. Add its parts first.",
                code="no_assets",
            )
        plant.arrivals.observe((reading.time for reading in batch), plant.clock())
        copies = [replace(reading, asset=name) for reading in batch for name in found]
        return recording.store(transaction, found, copies, plant.clock(), key)


def _fitted(transaction: Transaction, found: Sequence[Machine]) -> list[Fitted]:
    members = machines.members(transaction, [machine.id for machine in found])
    every = stored_assets.get_many(transaction, [x for names in members.values() for x in names])
    by_id = {asset.id: asset for asset in every}
    fitted = []
    for machine in found:
        names = members.get(machine.id, [])
        meter = membership.meter_of(machine, [by_id[name] for name in names])
        fitted.append(Fitted(machine, names, meter))
    return fitted
