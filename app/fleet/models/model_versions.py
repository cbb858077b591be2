"""A population's numbered models: storing them, and choosing which serves."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from app.errors import NotFoundError
from app.fleet.plant import Plant
from app.fleet.refits import fit_kind
from app.prognostics.degradation import (
    PathSpecification,
    given_path_model,
)
from app.prognostics.life import LifeModel, given_life_model, unpack_life_model
from app.prognostics.values import Note, Packed
from app.store.database import Page, Transaction, Window
from app.store.queries import assets, jobs, models, populations
from app.store.queries.models import NewModel, Role, StoredModel
from app.store.queries.populations import Population


@dataclass(frozen=True, slots=True)
class Described:
    """A stored model, with what has happened to it since."""

    stored: StoredModel
    notes: tuple[Note, ...] = ()


def give_life_model(
    plant: Plant, population: str, family: str, parameters: Mapping[str, float]
) -> Described:
    fit = given_life_model(family, parameters)
    return give(plant, population, "life", fit.report, fit.model.pack())


def give_path_model(plant: Plant, population: str, specification: PathSpecification) -> Described:
    fit = given_path_model(specification)
    return give(plant, population, "degradation", fit.report, fit.model.pack())


def install(
    transaction: Transaction, population: str, role: Role, model: NewModel, now: float
) -> StoredModel:
    begin_change(transaction, population, role)
    return models.add(transaction, population, role, model, now)


def describe(plant: Plant, population: str, role: Role, version: int | None = None) -> Described:
    with plant.database.read() as transaction:
        stored = find(transaction, population, role, version)
        notes = refit_notes(populations.get(transaction, population), [role])
        notes += review_notes(x for x in models.held(transaction, population) if x.key.role == role)
    return Described(stored, notes if stored.serving or stored.review == "waiting" else ())


def versions(
    plant: Plant, population: str, role: Role, window: Window
) -> Page[tuple[StoredModel | None, StoredModel]]:
    """Newest first, each after the one before it, if there is one."""
    one_more = Window(window.limit and window.limit + 1, window.offset)
    with plant.database.read() as transaction:
        populations.get(transaction, population)
        page = models.page(transaction, population, role, one_more)
    pairs = list(zip([*page.items[1:], None], page.items, strict=False))
    return Page(pairs[: window.limit], page.total)


def restore(plant: Plant, population: str, role: Role, version: int) -> Described:
    _serve(plant, population, role, version)
    return describe(plant, population, role, version)


def prune(plant: Plant, population: str, role: Role, keep: int) -> list[int]:
    """Delete old automatic refits. The newest version always stays, so no number is used twice."""
    with plant.database.write() as transaction:
        populations.get(transaction, population, lock=True)
        gone = models.unused(transaction, population, role, max(keep, 1))
        models.remove(transaction, population, role, gone)
    return gone


def accept(transaction: Transaction, held: StoredModel) -> None:
    """Let a held refit serve. One that is queued goes on, since it has later records to learn."""
    begin_change(transaction, held.key.population, held.key.role)
    models.serve(transaction, held.key.population, held.key.role, held.key.version)


def withdraw(plant: Plant, population: str, role: Role) -> None:
    """Let no model of this role serve. Its versions are kept."""
    _serve(plant, population, role, None)


def refit_notes(population: Population, roles: Iterable[Role]) -> tuple[Note, ...]:
    return tuple(
        Note(
            "refit_failed",
            f"The last refit of the {role} model failed, so the one before it still serves. "
            + population.refit_failures[role],
        )
        for role in roles
        if role in population.refit_failures
    )


def review_notes(held: Iterable[StoredModel]) -> tuple[Note, ...]:
    return tuple(
        Note(
            "review_waiting",
            f"A refit of the {each.key.role} model, version {each.key.version}, would advise less "
            "maintenance, and waits for a person. The one before it serves. See GET /reviews.",
        )
        for each in held
    )


def give(plant: Plant, population: str, role: Role, report: object, packed: Packed) -> Described:
    with plant.database.write() as transaction:
        new = NewModel("given", None, report, packed)
        stored = install(transaction, population, role, new, plant.clock())
        jobs.cancel_refits(transaction, population, fit_kind(role))
    return Described(stored)


def _serve(plant: Plant, population: str, role: Role, version: int | None) -> None:
    with plant.database.write() as transaction:
        begin_change(transaction, population, role)
        find(transaction, population, role, version)
        models.serve(transaction, population, role, version)
        # A refit that is under way must not undo the user's choice.
        jobs.cancel_refits(transaction, population, fit_kind(role))


def begin_change(transaction: Transaction, population_id: str, role: Role) -> None:
    population = populations.get(transaction, population_id, lock=True)
    failures = {other: why for other, why in population.refit_failures.items() if other != role}
    populations.save(transaction, replace(population, refit_failures=failures))
    assets.outdate(transaction, population_id)


def serving_life_model(plant: Plant, population: str) -> tuple[StoredModel, LifeModel]:
    with plant.database.read() as transaction:
        stored = find(transaction, population, "life")
        return stored, unpack_life_model(models.payload(transaction, stored.key))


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
