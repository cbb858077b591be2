"""Forecasts as they stood at the time, a few dozen for each life."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec import Struct
from msgspec.structs import astuple, fields
from sqlalchemy import delete, func, select

from app.store import direct
from app.store.database import Transaction
from app.store.queries.assets import Asset
from app.store.queries.renumbering import shift_lives
from app.store.tables import assets, components, kept_forecasts

_column = kept_forecasts.c


class KeptForecast(Struct, frozen=True):
    """`risk` is the chance of failing within `step`, when the next is to be kept; None if the
    forecast gave no date. The points of the residual life are None where they are unbounded."""

    age: float
    step: float
    risk: float | None
    lower: float | None
    median: float | None
    upper: float | None


@dataclass(frozen=True, slots=True)
class KeptOutcome:
    """A kept forecast, with how far its component has got since."""

    asset: str
    life: int
    time: float
    end_age: float
    failed: bool
    forecast: KeptForecast


_FIGURES = [_column[x.name] for x in fields(KeptForecast)]
_ADD = (
    "INSERT INTO kept_forecasts (asset_id, life, population_id, time, age, step, risk, lower, "
    f"median, upper) VALUES ({direct.marks(10)}) ON CONFLICT DO NOTHING"
)


def add(transaction: Transaction, new: Sequence[tuple[Asset, KeptForecast]], now: float) -> None:
    rows = [(x.id, x.life, x.population, now, *astuple(kept)) for x, kept in new]
    direct.for_each(transaction, _ADD, rows)


def outcomes(transaction: Transaction, population: str, most: int) -> list[KeptOutcome]:
    """The latest ones, in order of component and age. They follow a replacement's corrections."""
    part = components.c
    same = (part.asset_id == _column.asset_id) & (part.life == _column.life)
    query = (
        select(_column.asset_id, _column.life, _column.time)
        .add_columns(func.coalesce(part.age, assets.c.age), part.failed, *_FIGURES)
        .join_from(kept_forecasts, assets)
        .outerjoin(components, same)
        .where(_column.population_id == population)
        .order_by(_column.time.desc())
        .limit(most)
    )
    found = [
        KeptOutcome(asset, life, time, end_age, bool(failed), KeptForecast(*figures))
        for asset, life, time, end_age, failed, *figures in transaction.execute(query)
    ]
    return sorted(found, key=lambda each: (each.asset, each.life, each.forecast.age))


def sizes(transaction: Transaction) -> dict[str, tuple[int, int]]:
    """For each population with any: its kept forecasts, and its assets' failures."""
    part = components.c
    failed = select(part.population_id, func.count()).where(part.asset_id.is_not(None), part.failed)
    failures = {x[0]: x[1] for x in transaction.execute(failed.group_by(part.population_id))}
    kept = select(_column.population_id, func.count()).group_by(_column.population_id)
    return {name: (count, failures.get(name, 0)) for name, count in transaction.execute(kept)}


def renumber(transaction: Transaction, asset: str, life: int, by: int) -> None:
    """Move those of this component and later ones. Moving down drops this component's."""
    if by < 0:
        own = delete(kept_forecasts).where(_column.asset_id == asset, _column.life == life)
        transaction.execute(own)
    shift_lives(transaction, kept_forecasts, asset, life, by)
