"""Registering many assets at once."""

from collections.abc import Sequence
from dataclasses import replace

from app.errors import ConflictError
from app.fleet.assets import assets
from app.fleet.assets.assets import Description
from app.fleet.plant import Plant
from app.fleet.readings import ingestion
from app.fleet.records.lifetimes import Imported
from app.prognostics.values import Note
from app.store.database import Transaction, chunks
from app.store.queries import assets as stored_assets
from app.store.queries import machines, populations, systems
from app.store.queries.assets import Asset
from app.store.queries.imports import Changes
from app.store.queries.set_aside import SetAsideFilter


def register(plant: Plant, description: Description) -> Asset:
    """Readings that came before the asset was known are replayed."""
    asset = assets.register(plant, description)
    replayed = ingestion.replay(plant, SetAsideFilter("unknown_asset", asset=asset.id)).accepted
    return assets.read(plant, asset.id) if replayed else asset


def register_all(plant: Plant, descriptions: Sequence[Description]) -> Imported:
    """All or none. An asset that is there already, just as described, is a duplicate."""
    new, now = [], plant.clock()
    with plant.database.write() as transaction:
        for name in sorted({each.machine for each in descriptions if each.machine}):
            machines.get(transaction, name, lock=True)
        names = sorted({description.population for description in descriptions})
        owners = {name: populations.get(transaction, name, lock=True) for name in names}
        found = stored_assets.get_many(transaction, {each.id for each in descriptions})
        known = {asset.id: assets.description_of(asset) for asset in found}
        for row, description in enumerate(descriptions, 1):
            if description.id not in known:
                new.append(description)
            if not _agrees(known.setdefault(description.id, description), description):
                raise ConflictError(
                    f"Row {row}: asset {description.id!r} exists already, with other values. PATCH "
                    "it, or leave the row out. Nothing was stored.",
                    code="already_exists",
                )
        for chunk in chunks([each for each in new if each.machine is None]):
            assets.add(transaction, owners, chunk, now)
        for each in (each for each in new if each.machine is not None):
            fitted = assets.on_its_machine(transaction, each, owners[each.population].unit)
            assets.add(transaction, owners, [fitted], now)
        notes = _alike(transaction, [each.id for each in new])
    if new and (replayed := ingestion.replay(plant, SetAsideFilter("unknown_asset")).accepted):
        notes += (Note("replayed", f"{replayed} reading(s) that were set aside are now stored."),)
    changes = [(description.id, now) for description in new]
    return Imported(len(new), 0, len(descriptions) - len(new), notes, changes)


def notes_on_id(plant: Plant, asset_id: str) -> tuple[Note, ...]:
    with plant.database.read() as transaction:
        return _alike(transaction, [asset_id])


def _alike(transaction: Transaction, names: Sequence[str]) -> tuple[Note, ...]:
    pairs = list(stored_assets.lookalikes(transaction, names).items())[:3]
    return tuple(
        Note(
            "similar_id",
            f"{new!r} differs from {old!r} only in case or spacing. Did you mean that one?",
        )
        for new, old in pairs
    )


def _agrees(known: Description, sent: Description) -> bool:
    """What a row leaves to its machine does not count."""
    if sent.machine is not None:
        sent = replace(
            sent,
            meter=known.meter if sent.meter is None else sent.meter,
            usage_per_day=sent.usage_per_day or known.usage_per_day,
            covariates={**known.covariates, **sent.covariates},
        )
    return known == (sent if sent.machine else replace(sent, machine=known.machine))


def take_back(transaction: Transaction, changes: Changes) -> None:
    """Delete the assets that a list registered. One that is in use stays, so that nothing is lost."""
    registered = dict(changes)
    members = systems.members_among(transaction, list(registered))
    for asset in stored_assets.lock_many(transaction, registered).values():
        unused = not (asset.life or asset.ledger.serial or asset.id in members)
        if unused and asset.registration.time == registered[asset.id]:
            stored_assets.remove(transaction, asset.id)
