"""Ending one component's life and starting the next."""

from dataclasses import dataclass, replace

from app.errors import ConflictError, NotFoundError
from app.fleet import fitting, ledger
from app.fleet.plant import Plant
from app.ingest.rows import Lifetime
from app.ingest.timeline import Ending
from app.store import assets, components, populations, readings
from app.store.assets import Asset
from app.store.components import Service
from app.store.database import Transaction


@dataclass(frozen=True, slots=True)
class Replacement:
    """`number` counts an asset's replacements from 1. `age` is the old component's final age."""

    asset: str
    number: int
    failed: bool
    age: float
    time: float
    duplicate: bool = False


def record(
    plant: Plant,
    asset_id: str,
    *,
    failed: bool,
    age: float | None = None,
    time: float | None = None,
    idempotency_key: str | None = None,
) -> Replacement:
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        # An undated replacement comes after every reading so far, whatever their clocks said.
        latest = max(plant.clock(), asset.ledger.last_time or 0.0, asset.ledger.installed_at or 0.0)
        ending = Ending(latest if time is None else time, time is not None, age)
        service = Service(asset_id, asset.life, ending, idempotency_key)
        repeated = _repeated(transaction, asset, service, failed)
        if repeated is not None:
            return replace(_find(transaction, asset_id, repeated), duplicate=True)
        if ending.timed and ending.time < (asset.ledger.installed_at or 0.0):
            raise ConflictError(
                "This time is before the last replacement. Record replacements in order: DELETE "
                f"/assets/{{id}}/replacements/{asset.life} first, and record that one again after.",
                code="replacement_out_of_order",
            )
        components.add_served(transaction, asset.population, Lifetime(0.0, failed), service)
        ledger.tick(asset, plant.clock())
        readings.hand_on(transaction, asset_id, asset.life, ending.time)
        _enter_life(transaction, asset, asset.life + 1, ending.time)
        fitting.learn(transaction, asset.population, plant.clock())
        return _find(transaction, asset_id, asset.life)


def listed(plant: Plant, asset_id: str) -> list[Replacement]:
    with plant.database.read() as transaction:
        assets.get(transaction, asset_id)
        return all_of(transaction, asset_id)


def read(plant: Plant, asset_id: str, number: int) -> Replacement:
    with plant.database.read() as transaction:
        assets.get(transaction, asset_id)
        return _find(transaction, asset_id, number)


def correct(
    plant: Plant, asset_id: str, number: int, failed: bool | None, age: float | None
) -> Replacement:
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        _find(transaction, asset_id, number)
        component, service = components.served_in(transaction, asset_id)[number - 1]
        if failed is not None:
            component = replace(component, lifetime=replace(component.lifetime, failed=failed))
        if age is not None:
            service = replace(service, ending=replace(service.ending, age=age))
        components.save(transaction, replace(component, service=service))
        ledger.rebuild(transaction, asset, ledger.start_of(number))
        assets.save_states(transaction, [asset])
        fitting.learn(transaction, asset.population, plant.clock())
        return _find(transaction, asset_id, number)


def undo(plant: Plant, asset_id: str, number: int) -> None:
    """Take back the latest replacement: the old component runs on, with the readings since."""
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        _find(transaction, asset_id, number)
        if number != asset.life:
            raise ConflictError(
                f"Only the latest replacement, number {asset.life}, can be deleted. Delete the "
                "later ones first, or PATCH this one.",
                code="replacement_out_of_order",
            )
        *earlier, (component, _) = components.served_in(transaction, asset_id)
        components.remove(transaction, component.id)
        readings.hand_back(transaction, asset_id, asset.life)
        _enter_life(transaction, asset, number - 1, earlier[-1][1].ending.time if earlier else None)
        fitting.learn(transaction, asset.population, plant.clock())


def all_of(transaction: Transaction, asset_id: str) -> list[Replacement]:
    return [
        Replacement(asset_id, at.life + 1, part.lifetime.failed, part.lifetime.age, at.ending.time)
        for part, at in components.served_in(transaction, asset_id)
    ]


def lock_with_population(transaction: Transaction, asset_id: str) -> Asset:
    """For work that changes a population's records, which must lock the population first."""
    populations.get(transaction, assets.get(transaction, asset_id).population, lock=True)
    return assets.lock(transaction, asset_id)


def _enter_life(
    transaction: Transaction, asset: Asset, life: int, installed_at: float | None
) -> None:
    asset.life, asset.ledger.installed_at, asset.ledger.last_sample = life, installed_at, None
    ledger.rebuild(transaction, asset, ledger.start_of(life))
    assets.save_states(transaction, [asset])


def _repeated(transaction: Transaction, asset: Asset, new: Service, failed: bool) -> int | None:
    """The number of the replacement that this one repeats, if it is a retry."""
    for part, old in components.served_in(transaction, asset.id):
        same_facts = (part.lifetime.failed, old.ending.age) == (failed, new.ending.age)
        if new.idempotency_key is not None and new.idempotency_key == old.idempotency_key:
            same_event = True
        elif new.ending.timed:
            same_event = old.ending.timed and old.ending.time == new.ending.time
        else:
            # With nothing to tell the two apart, a second one before any usage is a retry.
            unused = old.life == asset.life - 1 and asset.age == 0 and not old.ending.timed
            same_event = new.idempotency_key is None and unused and same_facts
        if same_event and not same_facts:
            raise ConflictError(
                f"Replacement {old.life + 1} has the same time or Idempotency-Key, but other "
                f"facts. Correct it with PATCH /assets/{{id}}/replacements/{old.life + 1}.",
                code="already_exists",
            )
        if same_event:
            return old.life + 1
    return None


def _find(transaction: Transaction, asset_id: str, number: int) -> Replacement:
    found = all_of(transaction, asset_id)
    if not 1 <= number <= len(found):
        raise NotFoundError(
            f"Asset {asset_id!r} has no replacement {number}. GET /assets/{{id}}/replacements "
            "lists them.",
            code="unknown_replacement",
        )
    return found[number - 1]
