"""Registering, changing and deleting assets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from msgspec import structs

from app.errors import ConflictError, InvalidInputError
from app.fleet import refits
from app.fleet.assets import asset_settings, membership
from app.fleet.assets.asset_settings import UsageSettings
from app.fleet.models import training_data
from app.fleet.plant import Plant
from app.fleet.readings import ages
from app.fleet.readings.ages import lock_with_population
from app.ingest.rows import HistorySample
from app.ingest.usage.odometer import Odometer
from app.ingest.usage.registration import DAY, Registration, life_at, start_of_day
from app.prognostics.covariates import Level
from app.store.database import Page, Transaction, Window, new_stamp
from app.store.queries import (
    assets,
    components,
    histories,
    machines,
    populations,
    stock,
    summaries,
    systems,
    tasks,
)
from app.store.queries.assets import Asset, Ledger
from app.store.queries.populations import Population
from app.store.queries.summaries import Summary
from app.store.queries.tasks import TaskRow


@dataclass(frozen=True, slots=True)
class Description:
    """What a user says of an asset. `age` and `meter` are those at registration."""

    id: str
    population: str
    age: float = 0.0
    meter: float | None = None
    usage_per_day: float | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    usage_source: Literal["readings", "clock"] = "readings"
    meter_scale: float = 1.0
    meter_modulus: float | None = None
    installed: float | None = field(default=None, compare=False)
    entry_age: float | None = field(default=None, compare=False)
    covariates: Mapping[str, Level] = field(default_factory=dict)
    machine: str | None = None


def register(plant: Plant, description: Description) -> Asset:
    with plant.database.write() as transaction:
        if description.machine is not None:
            machines.get(transaction, description.machine, lock=True)
        population = populations.get(transaction, description.population, lock=True)
        description = on_its_machine(transaction, description, population.unit)
        return add(transaction, {population.id: population}, [description], plant.clock())[0]


def on_its_machine(transaction: Transaction, given: Description, unit: str) -> Description:
    """With the machine's meter and duty, where the asset has none of its own."""
    if given.machine is None:
        return given
    shared = membership.inherited(transaction, given.machine, unit, given.covariates)
    bare = Description(given.id, given.population, covariates=given.covariates)
    return replace(
        given, **{k: x for k, x in shared.items() if getattr(given, k) == getattr(bare, k)}
    )


def add(
    transaction: Transaction,
    owners: Mapping[str, Population],
    descriptions: Sequence[Description],
    now: float,
) -> list[Asset]:
    """Their populations, `owners`, must be locked."""
    new = []
    for description in descriptions:
        unit = owners[description.population].unit
        given = _registration(description, unit, now)
        asset = Asset(
            description.id,
            description.population,
            description.labels,
            given,
            life=0,
            age=given.age,
            ledger=Ledger(Odometer(given.age)),
            revision=new_stamp(),
            epoch=new_stamp(),
            covariates=description.covariates,
            machine=description.machine,
        )
        new.append((asset, Summary(asset.id, asset.population, unit, asset.age, asset.as_of)))
    added = [asset for asset, _ in new]
    assets.add(transaction, added)
    summaries.add(transaction, new)
    tasks.add(transaction, [TaskRow(asset.id, "check", asset.population) for asset in added])
    return added


def description_of(asset: Asset) -> Description:
    given, counting = asset.registration, asset.registration.counting
    return Description(
        *(asset.id, asset.population, given.age, given.meter, asset.usage_per_day, asset.labels),
        *(counting.source, counting.scale, counting.modulus),
        covariates=asset.covariates,
        machine=asset.machine,
    )


def read(plant: Plant, asset_id: str) -> Asset:
    with plant.database.read() as transaction:
        return assets.get(transaction, asset_id)


def page(
    plant: Plant,
    population: str | None,
    window: Window,
    machine: str | None = None,
    like: str | None = None,
) -> Page[Asset]:
    with plant.database.read() as transaction:
        if population is not None:
            populations.get(transaction, population)
        return assets.page(transaction, population, window, machine, like)


def change(
    plant: Plant, asset_id: str, changes: Mapping[str, Any], since: float | None = None
) -> Asset:
    """`changes` are fields of a Description. Its settings hold from `since`, or else from now."""
    now = plant.clock()
    settings = {x.name: changes[x.name] for x in fields(UsageSettings) if x.name in changes}
    if since is not None and (not settings or since > now):
        raise InvalidInputError(
            "since is a time in the past, from which usage_per_day, usage_source, meter_scale or "
            "meter_modulus should have held. Send one of them with it, or leave it out."
        )
    with plant.database.write() as transaction:
        if changes.get("machine"):
            machines.get(transaction, changes["machine"], lock=True)
        asset = lock_with_population(transaction, asset_id)
        if changes.get("population", asset.population) != asset.population:
            _move(transaction, asset, changes["population"])
        if changes.get("machine", asset.machine) != asset.machine:
            changes = {**_join(transaction, asset, changes["machine"]), **changes}
            settings = {x.name: changes[x.name] for x in fields(UsageSettings) if x.name in changes}
        asset.labels = changes.get("labels", asset.labels)
        asset.covariates = changes.get("covariates", asset.covariates)
        corrected = {
            x: changes[x] for x in ("age", "meter", "installed", "entry_age") if x in changes
        }
        new = structs.replace(asset.registration, **corrected)
        redo_from = None if new == asset.registration else -math.inf
        if settings:
            start = asset_settings.from_now(asset, settings, now) if since is None else (since, 0)
            unit = populations.get(transaction, asset.population).unit
            new = asset_settings.changed(new, settings, start, unit)
            if redo_from is None and (
                since is not None or new.counting != asset.registration.counting
            ):
                redo_from = start[0]
        reregister(transaction, asset, new, redo_from, now)
        if since is not None and asset.life:
            refits.queue(transaction, asset.population, now)
        elif corrected or "covariates" in changes:
            refits.queue_if_held(transaction, asset.population, now)
    return asset


def reregister(
    transaction: Transaction, asset: Asset, new: Registration, redo_from: float | None, now: float
) -> None:
    """Store it, and work the ages out again from that time on. The asset must be locked."""
    ages.tick(asset, now)
    asset.registration = new
    ages.tick(asset, now)
    if redo_from is not None:
        life = life_at(ages.endings_of(transaction, asset), redo_from)
        ages.rebuild(transaction, asset, (life, redo_from, 0))
    assets.save_description(transaction, asset)
    assets.save_states(transaction, [asset])


def delete(plant: Plant, asset_id: str, *, keep_lives: bool = True) -> None:
    """Retiring a machine does not unlearn its failures: by default its finished lives stay."""
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        systems.refuse_if_member(transaction, asset=asset_id)
        for part, service in components.served_in(transaction, asset_id) if keep_lives else []:
            name = f"{asset_id[:160]} life {service.life + 1}, record {part.id}"
            covariates = {**asset.covariates, **dict(part.lifetime.covariates)}
            kept = replace(part.lifetime, component=name, covariates=tuple(covariates.items()))
            components.add_imported(transaction, asset.population, [kept])
            by_age = training_data.served_samples(transaction, asset_id, service.life)
            samples = [HistorySample(name, age, signals) for age, signals in by_age.items()]
            histories.add(transaction, asset.population, samples)
        assets.remove(transaction, asset_id)
        if asset.spare_at is not None:
            stock.share_again(transaction, asset.population)


def _join(transaction: Transaction, asset: Asset, machine_id: str | None) -> dict[str, Any]:
    """What changes with the machine. An asset that has been read keeps its own meter."""
    asset.machine = machine_id
    if machine_id is None:
        return {}
    unit = populations.get(transaction, asset.population).unit
    shared = membership.inherited(transaction, machine_id, unit, asset.covariates)
    if asset.ledger.serial or asset.registration.meter is not None:
        return {name: x for name, x in shared.items() if not name.startswith("meter")}
    return shared


def _move(transaction: Transaction, asset: Asset, population_id: str) -> None:
    source = populations.get(transaction, asset.population)
    target = populations.get(transaction, population_id, lock=True)
    if source.unit != target.unit:
        raise ConflictError(
            f"The asset's ages are in {source.unit}, but population {target.id!r} counts "
            f"{target.unit}. Register it anew there.",
            code="unit_mismatch",
        )
    asset.population = target.id
    components.move(transaction, asset.id, target.id)
    summaries.leave_queue(transaction, asset.id)
    if asset.spare_at is not None:
        assets.save_description(transaction, asset)
        stock.keep_for(transaction, {asset.id: None})
        stock.share_again(transaction, source.id)


def _registration(description: Description, unit: str, time: float) -> Registration:
    rate, age, installed = description.usage_per_day, description.age, description.installed
    meter = (description.meter_scale, description.meter_modulus)
    counting = UsageSettings(rate, description.usage_source, *meter).counting(unit)
    if installed is not None and not age and installed < start_of_day(time):
        per_day = 24 * (counting.per_hour or 0.0) if counting.source == "clock" else rate
        if not per_day:
            raise InvalidInputError(
                f"installed does not tell the age of {description.id!r} by itself. Give age or "
                "usage_per_day too."
            )
        age = (start_of_day(time) - installed) / DAY * per_day
    return Registration(
        time, age, description.meter, counting, rate, installed, entry_age=description.entry_age
    )
