"""Creating, changing and deleting populations."""

import math
from collections.abc import Callable

from app.errors import ConflictError
from app.fleet.assets import asset_settings
from app.fleet.assets.assets import reregister
from app.fleet.plant import Plant
from app.ingest.usage.meter import usage_per_hour
from app.prognostics.decisions import Policy
from app.store.database import Page, Window
from app.store.queries import assets, populations, systems
from app.store.queries.populations import Population


def create(
    plant: Plant, population_id: str, unit: str, policy: Policy, *, auto_refit: bool = True
) -> Population:
    population = Population(population_id, unit, policy, auto_refit, plant.clock())
    with plant.database.write() as transaction:
        populations.add(transaction, population)
    return population


def read(plant: Plant, population_id: str) -> Population:
    with plant.database.read() as transaction:
        return populations.get(transaction, population_id)


def page(plant: Plant, window: Window) -> Page[Population]:
    with plant.database.read() as transaction:
        return populations.page(transaction, window)


def change(
    plant: Plant, population_id: str, edit: Callable[[Population], Population]
) -> Population:
    with plant.database.write() as transaction:
        old = populations.get(transaction, population_id, lock=True)
        population = edit(old)
        populations.save(transaction, population)
        assets.outdate(transaction, population_id)
        if usage_per_hour(population.unit) != usage_per_hour(old.unit):
            for asset in assets.page(transaction, population_id, Window()).items:
                now = plant.clock()
                since = (max(now, asset.ledger.installed_at or 0.0), asset.ledger.serial)
                new = asset_settings.in_unit(asset.registration, population.unit, since)
                reregister(transaction, asset, new, -math.inf, now)
    return population


def delete(plant: Plant, population_id: str, *, cascade: bool) -> None:
    with plant.database.write() as transaction:
        populations.get(transaction, population_id, lock=True)
        members = assets.count(transaction, population_id)
        if members and not cascade:
            raise ConflictError(
                f"Population {population_id!r} still has {members} asset(s). Delete or move them "
                "first, or add ?cascade=true to delete them and their readings too.",
                code="population_in_use",
            )
        systems.refuse_if_member(transaction, population=population_id)
        populations.remove(transaction, population_id)
