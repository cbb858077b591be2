"""Checking what an older release stored. What is found comes up for review, and is not changed."""

from dataclasses import replace

from app.fleet.plant import Plant
from app.fleet.readings import ages
from app.fleet.records import sheet_versions
from app.store.database import Transaction
from app.store.queries import assets, components, imports, populations, verdicts
from app.store.queries.verdicts import Ruling

PREFIX = "recount-"
_BATCH = 20


def check_next(plant: Plant) -> bool:
    """Check a few assets or sets of imports. False if none is left."""
    with plant.database.read() as transaction:
        due = verdicts.due(transaction, _BATCH)
    for task in due:
        if task.subject.startswith(PREFIX):
            _check_asset(plant, task)
        else:
            with plant.database.write() as transaction:
                populations.get(transaction, task.population, lock=True)
                if verdicts.remove(transaction, task.population, task.subject):
                    _check_imports(transaction, task.population)
    return bool(due)


def _check_asset(plant: Plant, task: Ruling) -> None:
    asset_id = task.subject.removeprefix(PREFIX)
    # Reading a long history takes a while, and must not hold up the gateways.
    with plant.database.read() as transaction:
        found = [
            (x, ages.recount(transaction, x)) for x in assets.get_many(transaction, [asset_id])
        ]
    with plant.database.write() as transaction:
        populations.get(transaction, task.population, lock=True)
        present = assets.lock_many(transaction, [asset_id]).get(asset_id)
        if found and present and present.life != found[0][0].life:
            return  # it was replaced meanwhile, and comes round again
        if not verdicts.remove(transaction, task.population, task.subject) or not present:
            return
        for asset, result in found:
            if result.ended:
                components.set_final_ages(transaction, asset_id, result.ended)
            if not components.agree(asset.age, result.age):
                ruling = Ruling(present.population, task.subject, "recounted", result.age)
                verdicts.put(transaction, ruling)


def _check_imports(transaction: Transaction, population: str) -> None:
    parts = components.imported(transaction, population)
    sheets = sheet_versions.by_import(x for x in parts if x.lifetime.component is None)
    while sheets:
        import_id, rows = sheets.popitem()
        stored = imports.get(transaction, import_id)
        if stored.created_at is None and (earlier := sheet_versions.earlier_edition(sheets, rows)):
            imports.save(transaction, replace(stored, corrects=earlier))
