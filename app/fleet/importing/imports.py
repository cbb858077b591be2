"""Imports as things that can be listed, undone and replaced."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from app.errors import ConflictError
from app.fleet import refits
from app.fleet.assets import asset_lists
from app.fleet.forecasts import predictions
from app.fleet.importing import repair_logs
from app.fleet.plant import Plant
from app.fleet.readings import recording, tags
from app.fleet.readings.ingestion import IngestResult
from app.fleet.records import histories, lifetimes
from app.fleet.records.lifetimes import Imported
from app.store.database import Page, Transaction, Window
from app.store.queries import imports, populations
from app.store.queries.imports import Changes, Import, ImportKind, ImportState

KEEP_READINGS_SECONDS = 90 * 86_400.0
"""A gateway may post a file every minute. Its readings stay; the means to undo them go."""

Outcome = TypeVar("Outcome", Imported, IngestResult, recording.Receipt)

_TAKE_BACK: Mapping[ImportKind, Callable[[Transaction, Import, Changes], None]] = {
    "lifetimes": repair_logs.take_back,
    "histories": histories.take_back,
    "predictions": predictions.take_back,
    "readings": lambda transaction, _, changes: recording.take_back(transaction, changes),
    "assets": lambda transaction, _, changes: asset_lists.take_back(transaction, changes),
    "tags": lambda transaction, _, changes: tags.take_back(transaction, changes),
}


@dataclass(frozen=True, slots=True)
class ImportOrigin:
    """What the user said of an import: the file's name, and the import that it replaces."""

    name: str | None = None
    replaces: int | None = None


def run(
    plant: Plant,
    kind: ImportKind,
    population: str | None,
    source: ImportOrigin,
    store: Callable[[Plant, int], Outcome],
) -> tuple[Outcome, int | None]:
    """Undo what it replaces and call `store` with the new import's id, all or nothing.

    One that changes nothing leaves no trace, and has no id.
    """
    with plant.database.write() as transaction:
        if population is not None:
            populations.get(transaction, population, lock=True)
        if source.replaces is not None:
            old = imports.get(transaction, source.replaces, lock=True)
            if (old.kind, old.population) != (kind, population):
                raise ConflictError(
                    f"Import {old.id} holds {old.kind} of {old.population or 'the plant'}, so this "
                    "cannot replace it. GET /imports lists them.",
                    code="wrong_import",
                )
            _undo(transaction, old, "replaced", plant.clock())
        new = imports.begin(transaction, kind, population, source.name, plant.clock())
        outcome = store(plant.within(transaction), new.id)
        new = replace(new, accepted=outcome.accepted)
        if isinstance(outcome, Imported):
            state: ImportState = "waiting" if outcome.corrects else "stored"
            new = replace(new, updated=outcome.updated, corrects=outcome.corrects, state=state)
        if not (new.accepted or new.updated or new.corrects):
            imports.remove(transaction, new.id)
            return outcome, None
        imports.save(transaction, new, outcome.changes)
    return outcome, new.id


def page(plant: Plant, population: str | None, window: Window) -> Page[Import]:
    with plant.database.read() as transaction:
        if population is not None:
            populations.get(transaction, population)
        return imports.page(transaction, population, window)


def read(plant: Plant, import_id: int) -> Import:
    with plant.database.read() as transaction:
        return imports.get(transaction, import_id)


def undo(plant: Plant, import_id: int) -> None:
    """Undoing it again changes nothing."""
    with plant.database.write() as transaction:
        old = _lock(transaction, import_id)
        if old.state in ("stored", "waiting"):
            _undo(transaction, old, "undone", plant.clock())


def settle(plant: Plant, import_id: int, *, replacing: bool) -> None:
    """Let a new edition take the earlier import's place, or else count beside it."""
    with plant.database.write() as transaction:
        new = _lock(transaction, import_id)
        if new.state != "waiting" and new.corrects is None:
            raise ConflictError(
                f"Import {new.id} is {new.state}, and awaits no decision.", code="nothing_to_review"
            )
        if replacing and new.corrects is not None:
            _undo(transaction, imports.get(transaction, new.corrects), "replaced", plant.clock())
        changes = None
        if new.state == "waiting":
            rows = lifetimes.waiting_rows(imports.changes_of(transaction, new.id))
            done = lifetimes.add(
                plant.within(transaction), str(new.population), rows, again=True, import_id=new.id
            )
            new, changes = replace(new, accepted=done.accepted, updated=done.updated), done.changes
        imports.save(transaction, replace(new, state="stored", corrects=None), changes)


def purge(plant: Plant) -> None:
    with plant.database.write() as transaction:
        imports.remove_old(transaction, "readings", plant.clock() - KEEP_READINGS_SECONDS)


def _lock(transaction: Transaction, import_id: int) -> Import:
    if population := imports.get(transaction, import_id).population:
        populations.get(transaction, population, lock=True)
    return imports.get(transaction, import_id, lock=True)


def _undo(transaction: Transaction, old: Import, state: ImportState, now: float) -> None:
    if old.state not in ("stored", "waiting"):
        raise ConflictError(
            f"Import {old.id} was {old.state} already. Replace the one that took its place, or "
            "send this as a new one. GET /imports lists them.",
            code="wrong_import",
        )
    if old.state == "stored":
        _TAKE_BACK[old.kind](transaction, old, imports.changes_of(transaction, old.id))
        if old.population and old.kind != "predictions":
            refits.queue(transaction, old.population, now)
    imports.close(transaction, old, state)
