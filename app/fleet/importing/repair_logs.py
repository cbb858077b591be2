"""Storing the lives that a repair log tells of, and registering its running parts as assets."""

from dataclasses import replace

from app.fleet.assets import asset_lists
from app.fleet.assets.assets import Description
from app.fleet.plant import Plant
from app.fleet.records import lifetimes
from app.fleet.records.lifetimes import Imported
from app.ingest import cells
from app.ingest.cells import LONGEST_NAME
from app.ingest.repairs import LoggedLife, LoggedLives
from app.ingest.rows import Lifetime, covariates, optional
from app.ingest.usage.registration import DAY
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import assets, components
from app.store.queries.assets import Asset
from app.store.queries.imports import Changes, Import

_NAMED = 3


def add(
    plant: Plant, population: str, log: LoggedLives, import_id: int, *, register: bool
) -> Imported:
    """No part counts twice: what an asset of the same name has recorded itself is left out."""
    with plant.database.write() as transaction:
        inner = plant.within(transaction)
        found = {x.id: x for x in assets.get_many(transaction, {_asset_id(x) for x in log.lives})}
        own = {name: asset for name, asset in found.items() if asset.population == population}
        running = [life for life in log.lives if life.running and _asset_id(life) not in found]
        new = {life.name: life for life in running} if register else {}
        kept = [x for x in log.lives if x.name not in new and not _is_recorded(transaction, x, own)]
        rows = [_lifetime(life) for life in kept]
        done = lifetimes.add(inner, population, rows, again=True, import_id=import_id)
        # An earlier import may have stored as a record the part that an asset now holds.
        for part in components.named(transaction, population, list(new)).values():
            components.remove(transaction, part.id)
        registered = asset_lists.register_all(
            inner, [_description(x, population, log) for x in new.values()]
        )
    notes = [*done.notes, *_unrecorded(kept, own), *_offer(running, register=register)]
    return replace(
        done,
        accepted=done.accepted + registered.accepted,
        duplicates=len(log.lives) - done.accepted - done.updated - registered.accepted,
        notes=tuple(notes),
        changes=[*done.changes, {"assets": registered.changes}],
    )


def take_back(transaction: Transaction, undone: Import, changes: Changes) -> None:
    """Any import of lifetimes. Only a log's has assets among its changes."""
    lifetimes.take_back(transaction, undone, [each for each in changes if isinstance(each, list)])
    for each in (each for each in changes if isinstance(each, dict)):
        asset_lists.take_back(transaction, each["assets"])


def _asset_id(life: LoggedLife) -> str:
    return life.position[:LONGEST_NAME].strip()


def _lifetime(life: LoggedLife) -> Lifetime:
    return Lifetime(
        life.age,
        life.failed,
        life.name,
        entry_age=min(life.entry_age, life.age),
        mode=optional(life.details, "mode", cells.name),
        covariates=optional(life.details, "covariates", covariates) or (),
    )


def _description(life: LoggedLife, population: str, log: LoggedLives) -> Description:
    return Description(
        id=_asset_id(life),
        population=population,
        age=life.age,
        meter=life.meter,
        usage_per_day=log.per_day,
        entry_age=min(life.entry_age, life.age),
        covariates=dict(_lifetime(life).covariates),
    )


def _is_recorded(transaction: Transaction, life: LoggedLife, own: dict[str, Asset]) -> bool:
    asset = own.get(_asset_id(life))
    if asset is None or life.running:
        return asset is not None
    served = components.served_in(transaction, asset.id) if asset.life else []
    if life.ended_at is None:
        return any(components.agree(part.lifetime.age, life.age) for part, _ in served)
    return any(abs(service.ending.time - life.ended_at) <= DAY for _, service in served)


def _unrecorded(kept: list[LoggedLife], own: dict[str, Asset]) -> list[Note]:
    later = {
        asset.id: None
        for life in kept
        if (asset := own.get(_asset_id(life))) and (life.ended_at or 0.0) > asset.registration.time
    }
    message = (
        f"The log changes parts in {', '.join(list(later)[:_NAMED])} after they were registered, "
        "but those assets have no such replacement, so their ages are too high. Record the "
        "replacements, and send the log again with ?replace= this import."
    )
    return [Note("replacement_not_recorded", message)] if later else []


def _offer(running: list[LoggedLife], *, register: bool) -> list[Note]:
    names = ", ".join(_asset_id(life) for life in running[:_NAMED])
    which = f"{len(running):,} part(s) that are still running, in {names}"
    which += " and others" if len(running) > _NAMED else ""
    if register:
        note = Note("assets_registered", f"The {which}, are now assets.")
    else:
        note = Note(
            "running_parts", f"The log has {which}. Add ?register=true to make them assets."
        )
    return [note] if running else []
