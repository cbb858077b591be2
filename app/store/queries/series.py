"""The series that have been heard for each asset, in the order in which they have a claim."""

from collections.abc import Sequence
from dataclasses import dataclass

import orjson
from sqlalchemy import func, select, update

from app.ingest.series import Series
from app.store import direct
from app.store.database import Transaction, chunks, dump
from app.store.tables import assets, series

_column = series.c
_ADD = "INSERT INTO series (asset_id, identity, rank, reviewed, content) VALUES (?, ?, ?, ?, ?)"
_OF = "SELECT asset_id, rank, reviewed, content FROM series WHERE asset_id IN ({}) ORDER BY rank"


@dataclass(frozen=True, slots=True)
class StoredSeries:
    """It is `reviewed` unless it had a rival when it came, of which nobody has been told."""

    asset: str
    series: Series
    rank: int
    reviewed: bool


def of(transaction: Transaction, asset_ids: Sequence[str]) -> list[StoredSeries]:
    return [
        StoredSeries(asset, Series(**orjson.loads(content)), rank, bool(reviewed))
        for chunk in chunks(asset_ids)
        for asset, rank, reviewed, content in direct.rows(
            transaction, _OF.format(direct.marks(len(chunk))), chunk
        )
    ]


def add(transaction: Transaction, new: Sequence[StoredSeries]) -> None:
    """Their assets must be locked."""
    rows = [(x.asset, x.series.identity, x.rank, x.reviewed, dump(x.series)) for x in new]
    direct.for_each(transaction, _ADD, rows)


def unreviewed_assets(transaction: Transaction, population: str) -> list[str]:
    query = select(_column.asset_id).join(assets).where(assets.c.population_id == population)
    return list(transaction.scalars(query.where(~_column.reviewed).distinct()))


def decide(transaction: Transaction, heard: StoredSeries, *, first: bool) -> None:
    """With `first`, it comes before every other series of its asset."""
    of_asset = _column.asset_id == heard.asset
    lowest = transaction.scalar(select(func.min(_column.rank)).where(of_asset)) or 0
    own = update(series).where(of_asset, _column.identity == heard.series.identity)
    transaction.execute(own.values(reviewed=True, rank=lowest - 1 if first else heard.rank))
