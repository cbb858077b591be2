"""Outside predictions: those of assets, and past ones whose outcome is known."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from sqlalchemy import ColumnElement, delete, insert, null, select, union_all

from app.ingest.predictions import PastPrediction
from app.store.database import Page, Transaction, Window, chunks, paged
from app.store.queries.assets import Asset
from app.store.queries.renumbering import shift_lives
from app.store.tables import asset_predictions, components, past_predictions

_past, _own = past_predictions.c, asset_predictions.c
_PAST = (_past.age, _past.predicted_age, _past.actual_age, _past.component)
_OWN = (_own.life, _own.age, _own.failure_age, _own.time, _own.valid_for)


@dataclass(frozen=True, slots=True)
class Prediction:
    """What an outside model said, at `age`, of the component that an asset had in that `life`."""

    life: int
    age: float
    failure_age: float
    time: float
    valid_for: float | None = None


def imported(
    transaction: Transaction, population: str, identities: Sequence[str]
) -> dict[str, PastPrediction]:
    own = select(_past.identity, *_PAST).where(_past.population_id == population)
    return {
        row[0]: PastPrediction(*row[1:])
        for chunk in chunks(identities)
        for row in transaction.execute(own.where(_past.identity.in_(chunk)))
    }


def put_imported(
    transaction: Transaction, population: str, rows: Mapping[str, PastPrediction]
) -> None:
    remove_identities(transaction, population, list(rows))
    for chunk in chunks(list(rows)):
        values = [
            {"population_id": population, "identity": identity}
            | {column.name: getattr(rows[identity], column.name) for column in _PAST}
            for identity in chunk
        ]
        transaction.execute(insert(past_predictions), values)


def remove_identities(transaction: Transaction, population: str, identities: Sequence[str]) -> None:
    own = delete(past_predictions).where(_past.population_id == population)
    for chunk in chunks(identities):
        transaction.execute(own.where(_past.identity.in_(chunk)))


def remove_imported(transaction: Transaction, population: str, component: str | None) -> int:
    statement = delete(past_predictions).where(_past.population_id == population)
    if component is not None:
        statement = statement.where(_past.component == component)
    return transaction.execute(statement).rowcount


def past(transaction: Transaction, population: str, window: Window) -> Page[PastPrediction]:
    """The imported ones, and those of assets whose part has since failed.

    The latter are joined afresh each time, so they follow a replacement that is corrected.
    """
    part = components.c
    sent = select(*_PAST, null().label("asset"), _past.identity)
    served = (
        select(_own.age, _own.failure_age, part.age, null(), _own.asset_id, null())
        .join_from(
            asset_predictions,
            components,
            (part.asset_id == _own.asset_id) & (part.life == _own.life),
        )
        .where(_own.population_id == population, part.failed, part.age >= _own.age, part.age > 0)
    )
    both = union_all(sent.where(_past.population_id == population), served).subquery()
    column = both.c
    order = (column.actual_age, column.component, column.asset, column.age, column.predicted_age)
    rows, total = paged(transaction, select(both).order_by(*order), window)
    return Page([PastPrediction(*row[:5]) for row in rows], total)


def predicted_lives(transaction: Transaction, population: str) -> frozenset[tuple[str, int]]:
    """The asset and life of each component that has a prediction."""
    query = select(_own.asset_id, _own.life).where(_own.population_id == population).distinct()
    return frozenset((asset, life) for asset, life in transaction.execute(query))


def latest(
    transaction: Transaction, asset: Asset, life: int, age: float, count: int | None
) -> list[Prediction]:
    """The last `count` that were made by this age, oldest first."""
    query = select(*_OWN).where(_of(asset), _own.life == life, _own.age <= age)
    rows = transaction.execute(query.order_by(_own.age.desc()).limit(count)).all()
    return [Prediction(*row) for row in reversed(rows)]


def page(transaction: Transaction, asset: Asset, window: Window) -> Page[Prediction]:
    query = select(*_OWN).where(_of(asset)).order_by(_own.life.desc(), _own.age.desc())
    rows, total = paged(transaction, query, window)
    return Page([Prediction(*row) for row in rows], total)


def put(transaction: Transaction, asset: Asset, prediction: Prediction) -> None:
    remove(transaction, asset, prediction.life, prediction.age)
    owners = {"asset_id": asset.id, "population_id": asset.population}
    transaction.execute(insert(asset_predictions), owners | asdict(prediction))


def remove(transaction: Transaction, asset: Asset, life: int, age: float | None) -> int:
    statement = delete(asset_predictions).where(_of(asset), _own.life == life)
    if age is not None:
        statement = statement.where(_own.age == age)
    return transaction.execute(statement).rowcount


def renumber(transaction: Transaction, asset: str, life: int, by: int) -> int:
    """Move the predictions of this component and later ones. Return how many there are."""
    return shift_lives(transaction, asset_predictions, asset, life, by)


def _of(asset: Asset) -> ColumnElement[bool]:
    return (_own.asset_id == asset.id) & (_own.population_id == asset.population)
