"""Assets, each with the state of its running component."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import bindparam, delete, exc, func, insert, select, update

from app.errors import ConflictError, NotFoundError
from app.ingest.meter import Meter
from app.ingest.timeline import Odometer, Registration
from app.store.database import AnyRow, Page, Transaction, Window, chunks, dump, paged
from app.store.tables import assets

Place = tuple[float, float]
"""Where a sample stands among a component's others: its age, then its time."""


@dataclass(slots=True)
class Ledger:
    """What is kept of an asset's readings so that the next one needs none of them."""

    odometer: Odometer
    serial: int = 0
    waiting: bool = False
    installed_at: float | None = None
    last_time: float | None = None
    last_sample: Place | None = None


@dataclass(slots=True)
class Asset:
    """A position in the plant. `life` counts its components from 0; `age` is the present one's.

    `revision` changes with anything that a forecast depends on, models and policy included.
    `epoch` changes when a sample comes, goes or moves anywhere but after the last, which voids
    a filter state that was carried forward. `checkpoint` is how far the stored state reaches.
    """

    id: str
    population: str
    labels: Mapping[str, str]
    usage_per_day: float | None
    registration: Registration
    life: int
    age: float
    ledger: Ledger
    revision: int
    epoch: int
    checkpoint: Place | None = None

    @property
    def as_of(self) -> float:
        """The time at which the age was last known."""
        ledger, registration = self.ledger, self.registration
        # Backfill that has not caught up with the registered age does not date it.
        if self.life == 0 and ledger.odometer.anchor_age < self.age == registration.age:
            return registration.time
        known = (ledger.odometer.time, ledger.installed_at)
        return max((time for time in known if time is not None), default=registration.time)


_BY_ID = select(assets).where(assets.c.id == bindparam("id"))
_REVISION = select(assets.c.revision).where(assets.c.id == bindparam("id"))
_MANY = (
    select(assets).where(assets.c.id.in_(bindparam("ids", expanding=True))).order_by(assets.c.id)
)
_LOCK = _MANY.with_for_update()
_SAVE = update(assets).where(assets.c.id == bindparam("asset"))


def unknown(asset_id: str) -> NotFoundError:
    return NotFoundError(
        f"There is no asset {asset_id!r}. GET /assets lists them, and POST /assets registers one.",
        code="unknown_asset",
    )


def add(transaction: Transaction, asset: Asset) -> None:
    try:
        transaction.execute(
            insert(assets), {"id": asset.id, **_description(asset), **_state(asset)}
        )
    except exc.IntegrityError:
        raise ConflictError(
            f"Asset {asset.id!r} exists already. Choose another id, or PATCH that one.",
            code="already_exists",
        ) from None


def get(transaction: Transaction, asset_id: str) -> Asset:
    row = transaction.execute(_BY_ID, {"id": asset_id}).first()
    if row is None:
        raise unknown(asset_id)
    return _asset(row)


def get_many(transaction: Transaction, ids: Iterable[str]) -> list[Asset]:
    """Those that exist, in order of id."""
    return [
        _asset(row)
        for chunk in chunks(sorted(ids))
        for row in transaction.execute(_MANY, {"ids": chunk})
    ]


def revision(transaction: Transaction, asset_id: str) -> int | None:
    found: int | None = transaction.scalar(_REVISION, {"id": asset_id})
    return found


def lock_many(transaction: Transaction, ids: Iterable[str]) -> dict[str, Asset]:
    """Those that exist, held until the transaction ends. One order of locking avoids deadlock."""
    return {
        row.id: _asset(row)
        for chunk in chunks(sorted(ids))
        for row in transaction.execute(_LOCK, {"ids": chunk})
    }


def lock(transaction: Transaction, asset_id: str) -> Asset:
    found = lock_many(transaction, [asset_id])
    if not found:
        raise unknown(asset_id)
    return found[asset_id]


def page(transaction: Transaction, population: str | None, window: Window) -> Page[Asset]:
    query = select(assets).order_by(assets.c.id)
    if population is not None:
        query = query.where(assets.c.population_id == population)
    rows, total = paged(transaction, query, window)
    return Page([_asset(row) for row in rows], total)


def count(transaction: Transaction, population: str) -> int:
    return transaction.scalar(select(func.count()).where(assets.c.population_id == population)) or 0


def running(transaction: Transaction, population: str) -> list[tuple[str, int, float, float]]:
    """The id, life, age and entry age of each running component."""
    query = select(assets.c.id, assets.c.life, assets.c.age, assets.c.registered_age)
    rows = transaction.execute(query.where(assets.c.population_id == population).order_by("id"))
    return [(name, life, age, 0.0 if life else entry) for name, life, age, entry in rows]


def save_states(transaction: Transaction, changed: Sequence[Asset]) -> None:
    """Store what readings changed, as a new revision. The assets must be locked."""
    for asset in changed:
        asset.revision += 1
    if changed:
        transaction.execute(_SAVE, [{"asset": asset.id, **_state(asset)} for asset in changed])


def save_description(transaction: Transaction, asset: Asset) -> None:
    transaction.execute(_SAVE, {"asset": asset.id, **_description(asset)})


def outdate(transaction: Transaction, population: str) -> None:
    """Void the forecasts of a population's assets, after a change of model or policy."""
    members = select(assets.c.id).where(assets.c.population_id == population)
    transaction.execute(
        update(assets)
        .where(assets.c.id.in_(members.order_by(assets.c.id).with_for_update().correlate(None)))
        .values(revision=assets.c.revision + 1, summary_due=0.0)
    )


def remove(transaction: Transaction, asset_id: str) -> None:
    transaction.execute(delete(assets).where(assets.c.id == asset_id))


def load_odometer(fields: dict[str, Any]) -> Odometer:
    meter = fields.pop("meter")
    return Odometer(**fields, meter=meter and Meter(**meter))


def _description(asset: Asset) -> dict[str, object]:
    return {
        "population_id": asset.population,
        "labels": dump(asset.labels),
        "usage_per_day": asset.usage_per_day,
        "registered_at": asset.registration.time,
        "registered_age": asset.registration.age,
        "registered_meter": asset.registration.meter,
    }


def _state(asset: Asset) -> dict[str, object]:
    checkpoint_age, checkpoint_time = asset.checkpoint or (None, None)
    return {
        "life": asset.life,
        "age": asset.age,
        "ledger": dump(asset.ledger),
        "revision": asset.revision,
        "epoch": asset.epoch,
        "checkpoint_age": checkpoint_age,
        "checkpoint_time": checkpoint_time,
        "summary_due": 0.0,
    }


def _asset(row: AnyRow) -> Asset:
    fields = orjson.loads(row.ledger)
    odometer, last_sample = load_odometer(fields.pop("odometer")), fields.pop("last_sample")
    return Asset(
        row.id,
        row.population_id,
        orjson.loads(row.labels),
        row.usage_per_day,
        Registration(row.registered_at, row.registered_age, row.registered_meter),
        row.life,
        row.age,
        Ledger(odometer, last_sample=last_sample and tuple(last_sample), **fields),
        row.revision,
        row.epoch,
        None if row.checkpoint_age is None else (row.checkpoint_age, row.checkpoint_time),
    )
