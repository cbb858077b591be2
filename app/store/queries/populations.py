"""Populations."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import orjson
from sqlalchemy import delete, exc, insert, select, update

from app.errors import ConflictError, NotFoundError
from app.prognostics.decisions import Policy
from app.store import citus, direct
from app.store.database import AnyRow, Page, Transaction, Window, dump, new_stamp, paged
from app.store.lookalikes import did_you_mean, lookalike
from app.store.tables import assets, populations


@dataclass(frozen=True, slots=True)
class Population:
    """`refit_failures` says, for each role of model, why its last refit failed, if it did."""

    id: str
    unit: str
    policy: Policy
    auto_refit: bool
    created_at: float
    refit_failures: Mapping[str, str] = field(default_factory=dict)


def add(transaction: Transaction, population: Population) -> None:
    try:
        transaction.execute(insert(populations).values(id=population.id, **_columns(population)))
    except exc.IntegrityError:
        raise ConflictError(
            f"Population {population.id!r} exists already. Choose another id, or PATCH that one.",
            code="already_exists",
        ) from None


def get(transaction: Transaction, population_id: str, *, lock: bool = False) -> Population:
    """With `lock`, hold the population until the transaction ends. Lock it before its assets."""
    query = select(populations).where(populations.c.id == population_id)
    # FOR NO KEY UPDATE: a plain FOR UPDATE would also block the foreign-key checks of one who
    # holds an asset, which this transaction may wait for next.
    row = transaction.execute(query.with_for_update(key_share=True) if lock else query).first()
    if row is None:
        like = lookalike(population_id, transaction.scalars(select(populations.c.id)))
        raise NotFoundError(
            f"There is no population {population_id!r}.{did_you_mean(like)} GET /populations lists them, and "
            "POST /populations creates one.",
            code="unknown_population",
        )
    return _population(row)


def stamp(transaction: Transaction, population_id: str) -> int:
    """A number that is new after every `save`, which any change of its models includes."""
    found = direct.rows(transaction, "SELECT stamp FROM populations WHERE id = ?", [population_id])
    return int(found[0][0]) if found else -1


def page(transaction: Transaction, window: Window) -> Page[Population]:
    rows, total = paged(transaction, select(populations).order_by(populations.c.id), window)
    return Page([_population(row) for row in rows], total)


def save(transaction: Transaction, population: Population) -> None:
    transaction.execute(
        update(populations).where(populations.c.id == population.id).values(_columns(population))
    )


def remove(transaction: Transaction, population_id: str) -> None:
    own = select(assets.c.id).where(assets.c.population_id == population_id).order_by(assets.c.id)
    members = transaction.scalars(own.with_for_update()).all()
    transaction.execute(delete(populations).where(populations.c.id == population_id))
    citus.remove_owned(transaction, "asset_id", members)
    citus.remove_owned(transaction, "population_id", [population_id])


def _columns(population: Population) -> dict[str, object]:
    return {
        "stamp": new_stamp(),
        "unit": population.unit,
        "policy": dump(population.policy),
        "auto_refit": population.auto_refit,
        "created_at": population.created_at,
        "refit_failures": dump(population.refit_failures),
    }


def _population(row: AnyRow) -> Population:
    policy = Policy(**orjson.loads(row.policy))
    return Population(
        row.id, row.unit, policy, row.auto_refit, row.created_at, orjson.loads(row.refit_failures)
    )
