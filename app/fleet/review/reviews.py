"""All that awaits a person: held refits, new editions of sheets, doubted lives and readings."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.errors import NotFoundError, UnavailableError
from app.fleet import refits
from app.fleet.alerts.status_changes import iso
from app.fleet.importing import imports
from app.fleet.models import model_versions
from app.fleet.overview.fleet_list import PATIENCE_SECONDS
from app.fleet.plant import Plant
from app.fleet.readings import ages, tag_routing
from app.fleet.records import doubts, lives
from app.fleet.review import held_refits, upgrade_checks
from app.ingest.usage.meter import QUIRKS
from app.ingest.usage.odometer import ReadingVerdict
from app.store.database import Page, Transaction, Window, is_serial
from app.store.queries import assets, components, populations, readings, verdicts
from app.store.queries import imports as stored_imports
from app.store.queries import models as stored_models
from app.store.queries.populations import Population
from app.store.queries.verdicts import Ruling

ReviewKind: TypeAlias = Literal["model", "import", "life", "reading", "series"]


@dataclass(frozen=True, slots=True)
class Review:
    """`id` is its name within the population. The last five fields say where the record is."""

    id: str
    kind: ReviewKind
    population: str
    code: str
    message: str
    unit: str
    age: float | None = None
    suggested_age: float | None = None
    asset: str | None = None
    replacement: int | None = None
    record: int | None = None
    reading: int | None = None
    import_id: int | None = None


def page(plant: Plant, population: str | None, window: Window) -> Page[Review]:
    """Held refits first. After an upgrade, stored lives are checked for as long as a reader waits."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    with suppress(UnavailableError):
        while upgrade_checks.check_next(plant) and time.monotonic() < deadline:
            pass
    with plant.database.read() as transaction:
        if population is None:
            wanted = populations.page(transaction, Window()).items
        else:
            wanted = [populations.get(transaction, population)]
        found = [
            review
            for source in (_held, _editions, _lives, _recounts, _readings, _series)
            for each in wanted
            for review in source(transaction, each)
        ]
    return Page.cut(found, window)


def decide(plant: Plant, population: str, subject: str, verdict: ReadingVerdict) -> None:
    """A verdict on a life or a reading can be changed by giving the other one."""
    kind, _, rest = subject.partition("-")
    number, _, asset_id = rest.partition("-")
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        inner, accepted = plant.within(transaction), verdict == "accepted"
        if kind == "model":
            found = _decide_model(inner, transaction, population, subject, accepted)
        elif kind == "import":
            found = _decide_import(inner, transaction, population, rest, accepted)
        elif kind == "series":
            found = tag_routing.decide(transaction, population, rest, takes_over=accepted)
        elif kind == "reading" and is_serial(number):
            found = _decide_reading(transaction, population, asset_id, int(number), verdict)
        elif subject.startswith(upgrade_checks.PREFIX):
            found = _decide_recount(transaction, population, subject, accepted)
        else:
            found = _decide_life(transaction, population, subject, verdict)
        if not found:
            raise NotFoundError(
                f"Population {population!r} has no {subject!r} to review. It may have been decided "
                "already, or overtaken by a later refit. GET /reviews lists what is open.",
                code="unknown_review",
            )
        if kind not in ("model", "import", "series"):
            refits.queue(transaction, population, plant.clock())


def _held(transaction: Transaction, population: Population) -> Iterator[Review]:
    for held in stored_models.held(transaction, population.id):
        hold = held_refits.hold_of(held)
        cause = hold.cause[0] if len(hold.cause) == 1 else None
        part = cause and cause.id and components.find(transaction, population.id, cause.id)
        service = part.service if part else None
        yield Review(
            *(held_refits.subject_of(held), "model", population.id, "refit_held", hold.message),
            unit=population.unit,
            asset=cause.asset if cause else None,
            replacement=service.life + 1 if service else None,
            record=part.id if part else None,
        )


def _editions(transaction: Transaction, population: Population) -> Iterator[Review]:
    for new in stored_imports.in_question(transaction, population.id):
        name = f"Import {new.id}" + (f" ({new.name})" if new.name else "")
        earlier = f"import {new.corrects}" if new.corrects else "an import that is now gone"
        code, state = "corrects_import", "It is not counted yet. Accept to let it replace that one"
        cure = "reject to discard it"
        if new.state == "stored":
            code, state = "counted_twice", "Both count now. Accept to let it replace that one"
            cure = "reject if they are different parts"
        message = f"{name} is much the same sheet as {earlier}. {state}, or {cure}."
        what = (f"import-{new.id}", "import", population.id, code, message)
        yield Review(*what, unit=population.unit, import_id=new.id)  # type: ignore[arg-type]


def _lives(transaction: Transaction, population: Population) -> Iterator[Review]:
    unit = population.unit
    for doubt in doubts.screen(transaction, lives.counted(transaction, population.id), unit):
        life, told = doubt.life, doubt.life.told(unit)
        yield Review(
            life.subject,
            "life",
            population.id,
            doubt.code,
            f"{told[0].upper()}{told[1:]} is doubted. {doubt.reason}",
            unit,
            age=life.lifetime.age,
            suggested_age=doubt.suggested_age,
            asset=life.asset,
            replacement=life.number if life.part else None,
            record=life.part.id if life.part else None,
        )


def _recounts(transaction: Transaction, population: Population) -> Iterator[Review]:
    rulings = verdicts.of(transaction, population.id).values()
    ages = {
        x.subject.removeprefix(upgrade_checks.PREFIX): x for x in rulings if x.state == "recounted"
    }
    for asset in assets.get_many(transaction, ages):
        ruling, unit = ages[asset.id], population.unit
        message = (
            f"An older release worked out the age of the part in {asset.id}, now {asset.age:,.6g} "
            f"{unit}. At the upgrade its readings and dates gave {ruling.age:,.6g}. Accept to "
            "work it out again, or reject to leave it."
        )
        what = (ruling.subject, "life", population.id, "recounted", message, unit)
        yield Review(*what, asset.age, ruling.age, asset.id)  # type: ignore[arg-type]


def _readings(transaction: Transaction, population: Population) -> Iterator[Review]:
    for reading in readings.doubted(transaction, population.id):
        entry = reading.entry
        sent = {"age": entry.age, "meter": entry.meter, "added": entry.added}
        value = ", ".join(f"{name} {x:,.10g}" for name, x in sent.items() if x is not None)
        yield Review(
            f"reading-{entry.serial}-{reading.asset}",
            "reading",
            population.id,
            str(entry.quirk),
            f"Reading {entry.serial} of {reading.asset} ({value} at {iso(round(entry.time))}) is "
            f"doubted. {QUIRKS[str(entry.quirk)]}",
            population.unit,
            asset=reading.asset,
            reading=entry.serial,
        )


def _series(transaction: Transaction, population: Population) -> Iterator[Review]:
    for conflict in tag_routing.open_conflicts(transaction, population.id):
        yield Review(
            f"series-{conflict.heard.series.identity}",
            "series",
            population.id,
            tag_routing.SECOND_SERIES,
            f"{conflict.told} Accept to let it take the first one's place, or reject to leave it so.",
            population.unit,
            asset=conflict.heard.asset,
        )


def _decide_model(
    plant: Plant, transaction: Transaction, population: str, subject: str, accepted: bool
) -> bool:
    for held in stored_models.held(transaction, population):
        if held_refits.subject_of(held) == subject:
            if accepted:
                model_versions.accept(transaction, held)
            else:
                held_refits.reject(transaction, held)
                refits.queue(transaction, population, plant.clock())
            return True
    return False


def _decide_import(
    plant: Plant, transaction: Transaction, population: str, number: str, accepted: bool
) -> bool:
    for new in stored_imports.in_question(transaction, population):
        if str(new.id) == number:
            if accepted or new.state == "stored":
                imports.settle(plant, new.id, replacing=accepted)
            else:
                imports.undo(plant, new.id)
            return True
    return False


def _decide_reading(
    transaction: Transaction, population: str, asset_id: str, serial: int, verdict: ReadingVerdict
) -> bool:
    asset = assets.lock_many(transaction, [asset_id]).get(asset_id)
    reading = readings.find(transaction, asset_id, serial)
    if asset is None or asset.population != population or reading is None:
        return False
    readings.decide(transaction, reading, verdict)
    ages.rebuild(transaction, asset, reading.entry.order)
    assets.save_states(transaction, [asset])
    return True


def _decide_recount(
    transaction: Transaction, population: str, subject: str, accepted: bool
) -> bool:
    found = verdicts.remove(transaction, population, subject)
    if found and accepted:
        _work_out_again(transaction, subject.removeprefix(upgrade_checks.PREFIX))
    return found


def _decide_life(
    transaction: Transaction, population: str, subject: str, verdict: ReadingVerdict
) -> bool:
    for life in lives.every(transaction, population):
        if life.subject != subject:
            continue
        if life.part and life.part.service and life.part.service.recount:
            components.end_recount(transaction, life.part.id, keep=verdict == "rejected")
            if verdict == "accepted":
                _work_out_again(transaction, life.part.service.asset)
                verdicts.remove(transaction, population, f"{upgrade_checks.PREFIX}{life.asset}")
        else:
            verdicts.put(transaction, Ruling(population, subject, verdict, life.lifetime.age))
        return True
    return False


def _work_out_again(transaction: Transaction, asset_id: str) -> None:
    for asset in assets.lock_many(transaction, [asset_id]).values():
        ages.rebuild(transaction, asset, ages.start_of(0))
        assets.save_states(transaction, [asset])
