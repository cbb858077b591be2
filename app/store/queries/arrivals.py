"""When an asset's samples reached the service."""

from sqlalchemy import select

from app.store.database import Transaction
from app.store.queries.assets import Asset
from app.store.tables import readings

SAMPLES = 2_000
_column = readings.c


def recent(transaction: Transaction, asset: Asset, since: float) -> list[float]:
    """The distinct times at which the running component's latest samples came, oldest first."""
    latest = (
        select(_column.received_at)
        .where(_column.asset_id == asset.id, _column.life == asset.life)
        .where(_column.signals.is_not(None), _column.time >= since)
        .order_by(_column.time.desc(), _column.serial.desc())
        .limit(SAMPLES)
        .subquery()
    )
    return sorted(transaction.scalars(select(latest.c.received_at).distinct()))
