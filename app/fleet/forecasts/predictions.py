"""Keeping outside predictions: an asset's own, and a population's past ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.errors import InvalidInputError, NotFoundError
from app.fleet.forecasts import external_basis
from app.fleet.models.serving_models import ServingModels, serving_models_of
from app.fleet.plant import Plant
from app.fleet.readings import ages, recording
from app.fleet.readings.ages import lock_with_population
from app.fleet.records.lifetimes import Imported
from app.ingest.predictions import PastPrediction
from app.ingest.rows import Reading
from app.ingest.usage.registration import life_at
from app.prognostics.values import Note
from app.store.database import Page, Transaction, Window
from app.store.queries import assets, populations, predictions, readings
from app.store.queries.assets import Asset
from app.store.queries.imports import Changes, Import
from app.store.queries.predictions import Prediction

_ENDED = Note(
    "earlier_component",
    "This prediction is for a part that has been replaced, so it plays no part in the forecast.",
)


@dataclass(frozen=True, slots=True)
class Corrected:
    """A prediction, and what the error model that serves now makes of it. `life` counts from 1."""

    asset: str
    life: int
    age: float
    time: float
    failure_age: float
    valid_until_age: float
    corrected_failure_age: float | None
    sd: float | None
    notes: tuple[Note, ...]


def add_past(plant: Plant, population: str, rows: Sequence[PastPrediction]) -> Imported:
    """A row for a named component and an age corrects the stored one."""
    sent = {_identity(row): row for row in rows}
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        stored = predictions.imported(transaction, population, list(sent))
        changed = {key: row for key, row in sent.items() if stored.get(key) != row}
        predictions.put_imported(transaction, population, changed)
    updated = len(changed.keys() & stored.keys())
    changes = [(key, stored.get(key)) for key in changed]
    return Imported(len(changed) - updated, updated, len(rows) - len(changed), (), changes)


def take_back(transaction: Transaction, undone: Import, changes: Changes) -> None:
    population = str(undone.population)
    predictions.remove_identities(transaction, population, [key for key, _ in changes])
    before = {key: PastPrediction(**old) for key, old in changes if old}
    predictions.put_imported(transaction, population, before)


def past(plant: Plant, population: str, window: Window) -> Page[PastPrediction]:
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        return predictions.past(transaction, population, window)


def delete_past(plant: Plant, population: str, component: str | None) -> None:
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        if not predictions.remove_imported(transaction, population, component) and component:
            raise _unknown(f"Population {population!r}", "/populations/{id}/predictions")


def add(
    plant: Plant,
    asset_id: str,
    failure_age: float,
    *,
    age: float | None = None,
    time: float | None = None,
    valid_for: float | None = None,
) -> Corrected:
    """A prediction made at an age that has one already takes its place.

    An age beyond the asset's own is news of its usage too, and is recorded as a reading.
    """
    with plant.database.read() as transaction:
        asset = assets.get(transaction, asset_id)
        running = _life(transaction, asset, time) == asset.life
    if running and age is not None and age > asset.age:
        recording.record_for(plant, asset_id, [Reading(asset_id, time, age)])
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        life = _life(transaction, asset, time)
        age = _age_at(transaction, asset, life, time) if age is None else age
        new = Prediction(life, age, failure_age, time or plant.clock(), valid_for)
        before = predictions.latest(transaction, asset, life, age, 1)
        if before and replace(new, time=time or before[0].time) == before[0]:
            new = before[0]
        else:
            predictions.put(transaction, asset, new)
            assets.save_states(transaction, [asset])
        if not before:
            # A new stamp, so that every replica learns that this component has predictions.
            populations.save(transaction, populations.get(transaction, asset.population))
    with plant.database.read() as transaction:
        return _corrected(serving_models_of(transaction, asset.population), asset, new)


def page(plant: Plant, asset_id: str, window: Window) -> Page[Corrected]:
    with plant.database.read() as transaction:
        asset = assets.get(transaction, asset_id)
        serving = serving_models_of(transaction, asset.population)
        found = predictions.page(transaction, asset, window)
    return Page([_corrected(serving, asset, each) for each in found.items], found.total)


def delete(plant: Plant, asset_id: str, life: int | None, age: float | None) -> None:
    with plant.database.write() as transaction:
        asset = assets.lock(transaction, asset_id)
        if predictions.remove(transaction, asset, asset.life if life is None else life, age):
            assets.save_states(transaction, [asset])
        elif age is not None:
            raise _unknown(f"Asset {asset_id!r}", "/assets/{id}/predictions")


def _identity(row: PastPrediction) -> str:
    if row.component is None:
        return f"{row.age!r} {row.predicted_age!r} {row.actual_age!r}"
    return f"{row.age!r} of {row.component}"


def _life(transaction: Transaction, asset: Asset, time: float | None) -> int:
    return asset.life if time is None else life_at(ages.endings_of(transaction, asset), time)


def _age_at(transaction: Transaction, asset: Asset, life: int, time: float | None) -> float:
    if time is None or (life == asset.life and time >= asset.as_of):
        return asset.age
    ages = readings.ages(transaction, asset.id, life)
    if not ages and life == asset.life:
        return asset.age
    if not ages or time < ages[0][1]:
        raise InvalidInputError("No reading tells the part's age at that time. Send age as well.")
    known, times = np.array(ages).T
    return float(np.interp(time, np.maximum.accumulate(times), known))


def _corrected(serving: ServingModels, asset: Asset, each: Prediction) -> Corrected:
    notes = [] if each.life == asset.life else [_ENDED]
    mean = sd = None
    if serving.error is None:
        notes.append(external_basis.no_error_model(asset.population))
    else:
        mean, sd = serving.error.failure_age(each.age, each.failure_age)
    until = external_basis.last_valid_age(each, serving.population.policy)
    said = (each.life + 1, each.age, each.time, each.failure_age)
    return Corrected(asset.id, *said, until, mean, sd, tuple(notes))


def _unknown(owner: str, route: str) -> NotFoundError:
    return NotFoundError(
        f"{owner} has no such prediction. GET {route} lists them.", code="unknown_prediction"
    )
