"""A population's numbered models: storing them, choosing which serves, and opening them."""

from collections.abc import Mapping

from app.errors import NotFoundError
from app.fleet.plant import Plant
from app.prognostics.degradation import (
    DegradationModel,
    PathSpecification,
    given_path_model,
    unpack_degradation_model,
)
from app.prognostics.life import LifeModel, given_life_model, unpack_life_model
from app.store import assets, models, populations
from app.store.database import Transaction
from app.store.models import ModelKey, NewModel, Role, StoredModel


def give_life_model(
    plant: Plant, population: str, family: str, parameters: Mapping[str, float]
) -> StoredModel:
    fit = given_life_model(family, parameters)
    with plant.database.write() as transaction:
        new = NewModel("given", None, fit.report, fit.model.pack())
        return install(transaction, population, "life", new, plant.clock())


def give_path_model(plant: Plant, population: str, specification: PathSpecification) -> StoredModel:
    fit = given_path_model(specification)
    with plant.database.write() as transaction:
        new = NewModel("given", None, fit.report, fit.model.pack())
        return install(transaction, population, "degradation", new, plant.clock())


def install(
    transaction: Transaction, population: str, role: Role, model: NewModel, now: float
) -> StoredModel:
    populations.get(transaction, population, lock=True)
    stored = models.add(transaction, population, role, model, now)
    assets.outdate(transaction, population)
    return stored


def describe(plant: Plant, population: str, role: Role, version: int | None = None) -> StoredModel:
    with plant.database.read() as transaction:
        return find(transaction, population, role, version)


def withdraw(plant: Plant, population: str, role: Role) -> None:
    """Let no model of this role serve. Its versions are kept."""
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        find(transaction, population, role)
        models.serve(transaction, population, role, None)
        assets.outdate(transaction, population)


def serving_life_model(plant: Plant, population: str) -> tuple[int, LifeModel]:
    with plant.database.read() as transaction:
        key = find(transaction, population, "life").key
        return key.version, open_life_model(plant, transaction, key)


def open_life_model(plant: Plant, transaction: Transaction, key: ModelKey) -> LifeModel:
    return plant.life_models.get(key.stamp) or plant.life_models.put(
        key.stamp, unpack_life_model(models.payload(transaction, key))
    )


def open_degradation_model(
    plant: Plant, transaction: Transaction, key: ModelKey
) -> DegradationModel:
    return plant.degradation_models.get(key.stamp) or plant.degradation_models.put(
        key.stamp, unpack_degradation_model(models.payload(transaction, key))
    )


def find(
    transaction: Transaction, population: str, role: Role, version: int | None = None
) -> StoredModel:
    populations.get(transaction, population)
    stored = models.find(transaction, population, role, version)
    if stored is None:
        route = f"/populations/{population}/{role}-model"
        cure = f"Fit one with POST {route}/fit, or give its parameters with PUT {route}."
        if version is not None:
            cure = f"It has no version {version}: GET {route}/versions lists them."
        raise NotFoundError(
            f"Population {population!r} has no such {role} model. {cure}", code="unknown_model"
        )
    return stored
