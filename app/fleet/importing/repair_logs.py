"""Storing the lives that a repair log tells of, and registering its running parts as assets."""

from dataclasses import replace

from app.fleet.assets import asset_lists
from app.fleet.assets.assets import Description
from app.fleet.importing import closed_orders
from app.fleet.importing.closed_orders import TakenIn
from app.fleet.plant import Plant
from app.fleet.records import lifetimes
from app.fleet.records.lifetimes import Imported
from app.ingest import cells
from app.ingest.repairs import LoggedLife, LoggedLives
from app.ingest.rows import Lifetime, covariates, optional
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
        found = {x.id for x in assets.get_many(transaction, {_asset_id(x) for x in log.lives})}
        own = closed_orders.owners(transaction, population, log.changes)
        taken = closed_orders.take_in(inner, own, log.changes)
        running = [
            x
            for x in log.lives
            if x.running and _asset_id(x) not in found and x.position not in own
        ]
        new = {life.name: life for life in running} if register else {}
        kept = [
            life
            for life in log.lives
            if life.name not in new and not _is_recorded(transaction, life, own, taken)
        ]
        rows = [_lifetime(life) for life in kept]
        done = lifetimes.add(inner, population, rows, again=True, import_id=import_id)
        # An earlier import may have stored as a record the part that an asset now holds.
        for part in components.named(transaction, population, list(new)).values():
            components.remove(transaction, part.id)
        registered = asset_lists.register_all(
            inner, [_description(x, population, log) for x in new.values()]
        )
    accepted = done.accepted + registered.accepted + len(taken.added)
    return replace(
        done,
        accepted=accepted,
        duplicates=max(len(log.lives) - accepted - done.updated, 0),
        notes=(*done.notes, *taken.notes, *_offer(running, register=register)),
        changes=[*done.changes, {"assets": registered.changes, "replacements": taken.added}],
    )


def take_back(transaction: Transaction, undone: Import, changes: Changes) -> None:
    """Any import of lifetimes. Only a log's has assets and replacements among its changes."""
    lifetimes.take_back(transaction, undone, [each for each in changes if isinstance(each, list)])
    for each in (each for each in changes if isinstance(each, dict)):
        closed_orders.take_back(transaction, each.get("replacements", ()), undone.created_at or 0.0)
        asset_lists.take_back(transaction, each["assets"])


def _asset_id(life: LoggedLife) -> str:
    return closed_orders.id_of(life.position)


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


def _is_recorded(
    transaction: Transaction, life: LoggedLife, own: dict[str, Asset], taken: TakenIn
) -> bool:
    asset = own.get(life.position)
    if asset is None or life.running:
        return asset is not None
    if life.ended_at is not None:
        return (life.position, life.ended_at) in taken.known
    served = components.served_in(transaction, asset.id) if asset.life else []
    return any(components.agree(part.lifetime.age, life.age) for part, _ in served)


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
