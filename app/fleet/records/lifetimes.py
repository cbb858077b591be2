"""A population's failure and suspension records."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, field, replace

from app.errors import ConflictError, InvalidInputError, NotFoundError
from app.fleet import refits
from app.fleet.plant import Plant
from app.fleet.records import doubts, lives, sheet_versions
from app.fleet.records.lives import Life
from app.ingest.rows import Lifetime
from app.prognostics.life.checks.outliers import LONG_GAP
from app.prognostics.values import Note
from app.store.database import Page, Transaction, Window, dump, fields_of, is_serial
from app.store.queries import components, imports, populations, verdicts
from app.store.queries.components import Component
from app.store.queries.imports import Changes, Import

_SENT_BEFORE = Note(
    "already_imported",
    "These same unnamed rows were sent before, so they are not counted twice. If they are other "
    "parts with the same ages, send them with ?again=true.",
)


@dataclass(frozen=True, slots=True)
class Imported:
    """How many rows were new, how many corrected a stored one, and how many were there already.

    `changes` is what it takes to undo it. If it `corrects` an earlier import, nothing was stored,
    and `changes` holds the rows that wait.
    """

    accepted: int
    updated: int
    duplicates: int
    notes: tuple[Note, ...] = ()
    changes: Changes = field(default_factory=list)
    corrects: int | None = None


def add(
    plant: Plant,
    population: str,
    rows: Sequence[Lifetime],
    *,
    again: bool = False,
    import_id: int | None = None,
) -> Imported:
    """A named row replaces the record of that name. Unnamed rows are known again as a whole."""
    by_name = _by_name(rows)
    unnamed = [row for row in rows if row.component is None]
    batch = hashlib.sha256("".join(sorted(map(_text, unnamed))).encode()).hexdigest()
    notes: tuple[Note, ...] = ()
    with plant.database.write() as transaction:
        unit = populations.get(transaction, population, lock=True).unit
        if import_id and len(rows) >= sheet_versions.FEWEST_SHARED:
            _drop_waiting(transaction, population, rows, import_id)
        if unnamed and not again and components.has_batch(transaction, population, batch):
            unnamed, notes = [], (_SENT_BEFORE,)
        elif import_id and not again and len(rows) >= sheet_versions.FEWEST_SHARED:
            sheets = sheet_versions.by_import(components.imported(transaction, population))
            if earlier := sheet_versions.earlier_edition(sheets, rows):
                if unnamed:
                    return _left_waiting(population, rows, import_id, earlier)
                notes = _left_behind(sheets[earlier], by_name, earlier)
        stored = components.named(transaction, population, list(by_name))
        changed = {k: old for k, old in stored.items() if old.lifetime != by_name[k]}
        for name, old in changed.items():
            components.save(transaction, Component(old.id, by_name[name], None, import_id))
        new = [row for name, row in by_name.items() if name not in stored]
        components.add_imported(transaction, population, new, None, import_id)
        components.add_imported(transaction, population, unnamed, batch, import_id)
        if written := [*new, *unnamed, *(by_name[name] for name in changed)]:
            notes += _doubted(transaction, population, unit, written)
        if changed:
            refits.queue_if_held(transaction, population, plant.clock())
    changes = [[old.id, old.import_id, astuple(old.lifetime)] for old in changed.values()]
    return Imported(len(new) + len(unnamed), len(changed), len(rows) - len(written), notes, changes)


def take_back(transaction: Transaction, undone: Import, changes: Changes) -> None:
    """A record that a later import has written stays as that one left it."""
    population = str(undone.population)
    for record, earlier, values in changes:
        part = components.find(transaction, population, record)
        stands = earlier is None or imports.get(transaction, earlier).state == "stored"
        if part and part.import_id == undone.id and stands:
            before = replace(Lifetime(*values), component=part.lifetime.component)
            components.save(transaction, Component(record, before, None, earlier))
    components.remove_of_import(transaction, undone.id)


def waiting_rows(changes: Changes) -> list[Lifetime]:
    return [Lifetime(*values) for values in changes]


def _text(row: Lifetime) -> str:
    """Without an empty mode and covariates, so that a sheet from before those is known again."""
    return dump({k: x for k, x in fields_of(row).items() if x or k not in ("mode", "covariates")})


def _left_waiting(
    population: str,
    rows: Sequence[Lifetime],
    import_id: int,
    earlier: int,
) -> Imported:
    note = Note(
        "corrects_import",
        f"This is much the same sheet as import {earlier}, with some rows changed, so it is kept "
        f"but not counted yet. To let it replace that import, POST /populations/{population}/"
        f"reviews/import-{import_id}/accept, or send it with ?replace={earlier}. If these are other "
        "parts, send it with ?again=true.",
    )
    return Imported(0, 0, 0, (note,), [astuple(row) for row in rows], earlier)


def _drop_waiting(
    transaction: Transaction, population: str, rows: Sequence[Lifetime], import_id: int
) -> None:
    """A sheet that waits gives way to a later edition of itself."""
    for other in imports.in_question(transaction, population):
        if other.state == "waiting" and other.id != import_id:
            sheet = waiting_rows(imports.changes_of(transaction, other.id))
            if sheet_versions.earlier_edition({other.id: sheet}, rows):
                imports.close(transaction, other, "replaced")


def _left_behind(
    old: Sequence[Lifetime], by_name: dict[str, Lifetime], earlier: int
) -> tuple[Note, ...]:
    if not (missing := sum(row.component not in by_name for row in old)):
        return ()
    message = (
        f"This is much the same sheet as import {earlier}, but lacks {missing:,} of its rows, which "
        f"still count. If they were wrong, send it with ?replace={earlier}."
    )
    return (Note("rows_left_behind", message),)


def _doubted(
    transaction: Transaction, population: str, unit: str, rows: Sequence[Lifetime]
) -> tuple[Note, ...]:
    ends = (min(row.age for row in rows), max(row.age for row in rows))
    if all(components.is_ordinary(transaction, population, age, LONG_GAP) for age in ends):
        return ()
    found, own = doubts.screen(transaction, lives.counted(transaction, population), unit), set(rows)
    return doubts.note_on([each for each in found if each.life.lifetime in own], unit)


def page(plant: Plant, population: str, window: Window) -> Page[Life]:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        found = components.page(transaction, population, window)
        return Page(lives.of_parts(transaction, population, found.items), found.total)


def read(plant: Plant, population: str, record: str) -> Life:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        return lives.of_parts(transaction, population, [_find(transaction, population, record)])[0]


def correct(
    plant: Plant, population: str, record: str, edit: Callable[[Lifetime], Lifetime]
) -> Life:
    with plant.database.write() as transaction:
        component = _lock_imported(transaction, population, record)
        _learn_from_correction(transaction, population, component, plant.clock())
        component = replace(component, lifetime=edit(component.lifetime), changed_at=plant.clock())
        name = component.lifetime.component
        holder = components.named(transaction, population, [name]).get(name) if name else None
        if holder is not None and holder.id != component.id:
            raise ConflictError(f"Record {holder.id} is named {name!r}. Choose another name.")
        components.save(transaction, component)
        return lives.of_parts(transaction, population, [component])[0]


def delete(plant: Plant, population: str, record: str) -> None:
    with plant.database.write() as transaction:
        component = _lock_imported(transaction, population, record)
        _learn_from_correction(transaction, population, component, plant.clock())
        components.remove(transaction, component.id)


def delete_imported(plant: Plant, population: str) -> None:
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        components.remove_imported(transaction, population)
        for each in imports.page(transaction, population, Window()).items:
            if each.kind == "lifetimes" and each.state in ("stored", "waiting"):
                imports.close(transaction, each, "undone")


def _learn_from_correction(
    transaction: Transaction, population: str, old: Component, now: float
) -> None:
    """Call it before the change. Mending what was under review is followed by a refit."""
    unit = populations.get(transaction, population).unit
    decided = verdicts.remove(transaction, population, lives.subject_of(old.id))
    if decided or _doubted(transaction, population, unit, [old.lifetime]):
        refits.queue(transaction, population, now)
    refits.queue_if_held(transaction, population, now)


def _by_name(rows: Sequence[Lifetime]) -> dict[str, Lifetime]:
    by_name: dict[str, Lifetime] = {}
    for place, row in enumerate(rows, 1):
        if row.component is not None and by_name.setdefault(row.component, row) != row:
            raise InvalidInputError(
                f"Row {place}: component {row.component!r} has another lifetime in an earlier "
                "row. Give each physical part a name of its own. Nothing was stored.",
                code="invalid_rows",
            )
    return by_name


def _find(transaction: Transaction, population: str, record: str) -> Component:
    # Components are often named by numbers, so a number is always an id and never a name.
    if is_serial(record):
        found = components.find(transaction, population, int(record))
    else:
        found = components.named(transaction, population, [record]).get(record)
    if found is None:
        raise NotFoundError(
            f"Population {population!r} has no lifetime {record!r}. Use the id that "
            "GET /populations/{id}/lifetimes lists.",
            code="unknown_lifetime",
        )
    return found


def _lock_imported(transaction: Transaction, population: str, record: str) -> Component:
    populations.get(transaction, population, lock=True)
    component = _find(transaction, population, record)
    if component.service is not None:
        raise ConflictError(
            f"This life was ended by a replacement in asset {component.service.asset!r}. Correct "
            f"or delete it at /assets/{{id}}/replacements/{component.service.life + 1}.",
            code="belongs_to_asset",
        )
    return component
