"""Registering, changing and deleting assets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from app.errors import ConflictError, InvalidInputError
from app.fleet import evidence, ledger
from app.fleet.plant import Plant
from app.fleet.replacements import lock_with_population
from app.ingest.meter import Counting, usage_per_hour
from app.ingest.rows import HistorySample
from app.ingest.timeline import Odometer, Registration
from app.store import assets, components, histories, populations, summaries, systems
from app.store.assets import Asset, Ledger
from app.store.database import Page, Transaction, Window, new_stamp
from app.store.populations import Population
from app.store.summaries import Summary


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


def register(plant: Plant, description: Description) -> Asset:
    with plant.database.write() as transaction:
        population = populations.get(transaction, description.population, lock=True)
        return add(transaction, {population.id: population}, [description], plant.clock())[0]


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
        asset = Asset(
            description.id,
            description.population,
            description.labels,
            description.usage_per_day,
            _registration(description, unit, now),
            life=0,
            age=description.age,
            ledger=Ledger(Odometer(description.age)),
            revision=new_stamp(),
            epoch=new_stamp(),
        )
        new.append((asset, Summary(asset.id, asset.population, unit, asset.age, asset.as_of)))
    added = [asset for asset, _ in new]
    assets.add(transaction, added)
    summaries.add(transaction, new)
    return added


def description_of(asset: Asset) -> Description:
    given, counting = asset.registration, asset.registration.counting
    return Description(
        *(asset.id, asset.population, given.age, given.meter, asset.usage_per_day, asset.labels),
        *(counting.source, counting.scale, counting.modulus),
    )


def read(plant: Plant, asset_id: str) -> Asset:
    with plant.database.read() as transaction:
        return assets.get(transaction, asset_id)


def page(plant: Plant, population: str | None, window: Window) -> Page[Asset]:
    with plant.database.read() as transaction:
        if population is not None:
            populations.get(transaction, population)
        return assets.page(transaction, population, window)


def change(plant: Plant, asset_id: str, edit: Callable[[Description], Description]) -> Asset:
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        new = edit(description_of(asset))
        if new.population != asset.population:
            _move(transaction, asset, new.population)
        redescribe(transaction, asset, new, populations.get(transaction, asset.population).unit)
    return asset


def redescribe(transaction: Transaction, asset: Asset, new: Description, unit: str) -> None:
    """The asset must be locked."""
    old = asset.registration
    asset.labels, asset.usage_per_day = new.labels, new.usage_per_day
    asset.registration = _registration(new, unit, old.time)
    if asset.registration != old:
        ledger.rebuild(transaction, asset, ledger.start_of(0))
    assets.save_description(transaction, asset)
    assets.save_states(transaction, [asset])


def delete(plant: Plant, asset_id: str, *, keep_lives: bool = True) -> None:
    """Retiring a machine does not unlearn its failures: by default its finished lives stay."""
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        systems.refuse_if_member(transaction, asset=asset_id)
        for part, service in components.served_in(transaction, asset_id) if keep_lives else []:
            name = f"{asset_id[:160]} life {service.life + 1}, record {part.id}"
            kept = replace(part.lifetime, component=name)
            components.add_imported(transaction, asset.population, [kept], None)
            by_age = evidence.served_samples(transaction, asset_id, service.life)
            samples = [HistorySample(name, age, signals) for age, signals in by_age.items()]
            histories.add(transaction, asset.population, samples)
        assets.remove(transaction, asset_id)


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


def _registration(description: Description, unit: str, time: float) -> Registration:
    per_hour = usage_per_hour(unit)
    if description.usage_source == "clock" and per_hour is None:
        if description.usage_per_day is None:
            raise InvalidInputError(
                f"The clock cannot tell usage in {unit} by itself. Give usage_per_day too."
            )
        per_hour = description.usage_per_day / 24
    meter = (description.meter_scale, description.meter_modulus)
    counting = Counting(description.usage_source, *meter, per_hour)
    return Registration(time, description.age, description.meter, counting)
