"""A population's imported signal histories."""

import math
from collections.abc import Sequence

from app.errors import NotFoundError, TooLargeError
from app.fleet.plant import Plant
from app.fleet.records import lifetimes
from app.fleet.records.lifetimes import Imported
from app.ingest.limits import MOST_SIGNAL_NAMES
from app.ingest.rows import HistorySample, Lifetime
from app.prognostics.values import Note
from app.store.database import Page, Transaction, Window
from app.store.queries import histories, populations
from app.store.queries.histories import HistoryOutline
from app.store.queries.imports import Changes, Import


def add(
    plant: Plant,
    population: str,
    rows: Sequence[HistorySample],
    outcomes: Sequence[Lifetime] = (),
    import_id: int | None = None,
) -> Imported:
    """Rows for one component and age are merged, and a later value corrects an earlier one.

    `outcomes` are the lifetimes that the same file flags.
    """
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        sent = {(row.component, row.age) for row in rows}
        stored = {
            (old.component, old.age): old.signals
            for old in histories.samples(transaction, population, sorted({x for x, _ in sent}))
            if (old.component, old.age) in sent
        }
        merged: dict[tuple[str, float], HistorySample] = {}
        accepted = updated = 0
        for row in rows:
            key = row.component, row.age
            before = merged[key].signals if key in merged else stored.get(key, {})
            signals = {**before, **row.signals}
            if len(signals) > MOST_SIGNAL_NAMES:
                raise TooLargeError(
                    f"{row.component!r} has over {MOST_SIGNAL_NAMES:,} signals at age {row.age:g}. "
                    "Send those that matter most. Nothing was stored.",
                    code="too_many_signals",
                )
            if signals != before:
                merged[key] = HistorySample(*key, signals)
                corrects = any(signals[name] != value for name, value in before.items())
                updated += corrects
                accepted += not corrects
        histories.add(transaction, population, [x for k, x in merged.items() if k not in stored])
        histories.correct(transaction, population, [x for k, x in merged.items() if k in stored])
        ended = Imported(0, 0, 0)
        if outcomes:
            inner = plant.within(transaction)
            ended = lifetimes.add(inner, population, outcomes, again=True, import_id=import_id)
    notes, changes = ended.notes, list[object]([{"lifetimes": ended.changes}])
    if outcomes:
        failures = sum(each.failed for each in outcomes)
        message = f"Its flags gave {len(outcomes):,} lifetimes, {failures:,} of them failures."
        notes += (Note("lifetimes_from_flags", message),)
    for key, sample in merged.items():
        old = stored.get(key, {})
        written = [name for name, value in sample.signals.items() if old.get(name) != value]
        changes.append((*key, written, {name: old[name] for name in written if name in old}))
    duplicates = len(rows) - accepted - updated
    return Imported(accepted + ended.accepted, updated + ended.updated, duplicates, notes, changes)


def take_back(transaction: Transaction, undone: Import, changes: Changes) -> None:
    """Signals that other imports gave at the same ages stay."""
    population = str(undone.population)
    lifetimes.take_back(transaction, undone, changes[0]["lifetimes"])
    by_place = {(name, age): (written, before) for name, age, written, before in changes[1:]}
    kept, emptied = [], []
    for old in histories.samples(transaction, population, sorted({x for x, _ in by_place})):
        if (place := (old.component, old.age)) in by_place:
            written, before = by_place[place]
            if signals := {k: x for k, x in old.signals.items() if k not in written} | before:
                kept.append(HistorySample(*place, signals))
            else:
                emptied.append(place)
    histories.correct(transaction, population, kept)
    histories.remove_samples(transaction, population, emptied)


def page(plant: Plant, population: str, window: Window) -> Page[HistoryOutline]:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        return histories.outlines(transaction, population, window)


def read(plant: Plant, population: str, component: str, window: Window) -> Page[HistorySample]:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        shown, total = [], 0
        end = math.inf if window.limit is None else window.offset + window.limit
        for sample in histories.samples(transaction, population, [component]):
            if window.offset <= total < end:
                shown.append(sample)
            total += 1
    if not total:
        raise _unknown(population, component)
    return Page(shown, total)


def delete(plant: Plant, population: str, component: str, age: float | None) -> None:
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        if not histories.remove(transaction, population, component, age):
            raise _unknown(population, component)


def _unknown(population: str, component: str) -> NotFoundError:
    return NotFoundError(
        f"Population {population!r} has no such samples of component {component!r}. "
        "GET /populations/{id}/histories lists the components.",
        code="unknown_history",
    )
