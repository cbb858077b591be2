"""Assets, each with the state of its running component."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from statistics import median
from typing import Any

import orjson
from msgspec import Struct, json
from sqlalchemy import case, delete, exc, func, insert, select, update

from app.errors import ConflictError, NotFoundError
from app.ingest.usage.meter import Counting
from app.ingest.usage.odometer import Odometer
from app.ingest.usage.registration import Period, Registration
from app.prognostics.covariates import Level
from app.store import citus, direct
from app.store.database import Database, Page, Transaction, Window, dump, dump_struct, paged
from app.store.lookalikes import did_you_mean, folded
from app.store.queries.actions import PlannerAction, opened
from app.store.tables import FIRST_IN_QUEUE, IN_BULK, assets

Place = tuple[float, float]
"""Where a sample stands among a component's others: its age, then its time."""


class Ledger(Struct, omit_defaults=True):
    """What is kept of an asset's readings so that the next one needs none of them.

    `renumbered` plus the asset's `life` is a number that no earlier component has had, though
    replacements are put in and taken out before it.
    The roll-up has seen all that is dated before `rolled_until`, and folded none that is numbered
    above `rolled_serial`. Between the times in `summed` it has added increments together.
    On Citus, `mark` is the revision that was written beside the readings.
    It is stored without the fields that have their defaults, so a default must never change.
    """

    odometer: Odometer
    serial: int = 0
    waiting: bool = False
    installed_at: float | None = None
    last_time: float | None = None
    last_sample: Place | None = None
    ticked_at: float = 0.0
    renumbered: int = 0
    rolled_until: float = 0.0
    rolled_serial: int = 0
    summed: tuple[float, float] | None = None
    mark: int = 0


class _Extras(Struct, omit_defaults=True, frozen=True):
    """The parts of a registration that most assets lack."""

    installed: float | None = None
    earlier: tuple[Period, ...] = ()
    replaced: int = 0
    life: int = 0
    entry_age: float | None = None


class Asset(Struct):
    """A position in the plant. `life` counts its components from 0; `age` is the present one's.

    `revision` changes with anything that a forecast depends on, models and policy included.
    `epoch` changes when a sample comes, goes or moves anywhere but after the last, which voids
    a filter state that was carried forward. `checkpoint` is how far the stored state reaches.
    `spare_at` is when the spare that is kept for it comes, and `actions` are those that still hold.
    """

    id: str
    population: str
    labels: Mapping[str, str]
    registration: Registration
    life: int
    age: float
    ledger: Ledger
    revision: int
    epoch: int
    checkpoint: Place | None = None
    covariates: Mapping[str, Level] = {}
    machine: str | None = None
    spare_at: float | None = None
    actions: tuple[PlannerAction, ...] = ()
    summarised_at: float = 0.0

    @property
    def usage_per_day(self) -> float | None:
        return self.registration.usage_per_day

    @property
    def daily_usage(self) -> float | None:
        """From the clock, as it was given, or as measured."""
        counting = self.registration.counting
        if counting.source == "clock" and counting.per_hour:
            return 24 * counting.per_hour
        return self.usage_per_day or self.ledger.odometer.usage_per_day

    @property
    def as_of(self) -> float:
        """The time at which the age was last known."""
        ledger, registration = self.ledger, self.registration
        if registration.counting.source == "clock":
            return max(ledger.ticked_at, registration.time)
        # Backfill that has not caught up with the registered age does not date it.
        if self.life == 0 and ledger.odometer.anchor_age < self.age == registration.age:
            return registration.time
        known = (ledger.odometer.time, ledger.installed_at, ledger.ticked_at or None)
        return max((time for time in known if time is not None), default=registration.time)


_STATE = (
    *("life", "age", "ledger", "revision", "epoch"),
    *("checkpoint_age", "checkpoint_time", "summary_due"),
)
_SELECT = f"SELECT {direct.names(assets)} FROM assets"
_LEDGER = json.Decoder(Ledger)
_EXTRAS = json.Decoder(_Extras)
_NO_EXTRAS = _Extras()


def unknown(asset_id: str, like: str | None = None) -> NotFoundError:
    return NotFoundError(
        f"There is no asset {asset_id!r}.{did_you_mean(like)} GET /assets lists them, and POST "
        "/assets registers one.",
        code="unknown_asset",
    )


def lookalikes(transaction: Transaction, ids: Iterable[str]) -> dict[str, str]:
    """For each id, another asset's that differs from it only in case or spacing, if there is one."""
    keys = {name: folded(name) for name in ids}
    known: dict[str, list[str]] = {}
    sql = "SELECT folded_id, id FROM assets WHERE folded_id {among}"
    for key, name in sorted(direct.rows_among(transaction, sql, list(set(keys.values())))):
        known.setdefault(key, []).append(name)
    return {name: x for name, key in keys.items() for x in known.get(key, ())[:2] if x != name}


def add(transaction: Transaction, new: Sequence[Asset]) -> None:
    rows = [
        {"id": asset.id, **_description(asset), **dict(zip(_STATE, _state(asset), strict=True))}
        | {"summary_due": IN_BULK}
        for asset in new
    ]
    try:
        transaction.execute(insert(assets), rows)
    except exc.IntegrityError:
        which = f"Asset {new[0].id!r}" if len(new) == 1 else "One of these assets"
        raise ConflictError(
            f"{which} exists already. Choose another id, or PATCH that one.", code="already_exists"
        ) from None


def get(transaction: Transaction, asset_id: str) -> Asset:
    found = get_many(transaction, [asset_id])
    if not found:
        raise unknown(asset_id, lookalikes(transaction, [asset_id]).get(asset_id))
    return found[0]


def get_many(transaction: Transaction, ids: Iterable[str], *, lock: bool = False) -> list[Asset]:
    """Those that exist, in order of id. Locking them all in that one order avoids deadlock."""
    sql = f"{_SELECT} WHERE id {{among}} ORDER BY id{direct.locking(transaction) if lock else ''}"
    found = [_asset(row) for row in direct.rows_among(transaction, sql, sorted(ids))]
    if lock:
        await_readings(transaction, found)
    return found


def await_readings(transaction: Transaction, among: Iterable[Asset]) -> None:
    """Until all the readings that these assets tell of can be read."""
    citus.await_marks(transaction, {x.id: x.ledger.mark for x in among if x.ledger.mark})


def following(transaction: Transaction, after: str, limit: int) -> list[Asset]:
    """The next in order of id."""
    sql = f"{_SELECT} WHERE id > ? ORDER BY id LIMIT ?"
    return [_asset(row) for row in direct.rows(transaction, sql, (after, limit))]


def on_the_clock(transaction: Transaction, ids: Sequence[str]) -> list[str]:
    sql = "SELECT id FROM assets WHERE counting LIKE ? AND id {among}"
    return [name for (name,) in direct.rows_among(transaction, sql, ids, ['%"clock"%'])]


def revision(database: Database, asset_id: str) -> int | None:
    found = database.glance("SELECT revision FROM assets WHERE id = ?", [asset_id])
    return found[0][0] if found else None


def lock_many(transaction: Transaction, ids: Iterable[str]) -> dict[str, Asset]:
    """Those that exist, held until the transaction ends."""
    return {asset.id: asset for asset in get_many(transaction, ids, lock=True)}


def lock(transaction: Transaction, asset_id: str) -> Asset:
    found = lock_many(transaction, [asset_id])
    if not found:
        raise unknown(asset_id, lookalikes(transaction, [asset_id]).get(asset_id))
    return found[asset_id]


def page(
    transaction: Transaction,
    population: str | None,
    window: Window,
    machine: str | None = None,
    like: str | None = None,
) -> Page[Asset]:
    query = select(assets).order_by(assets.c.id)
    if machine is not None:
        query = query.where(assets.c.machine_id == machine)
    if like is not None:
        query = query.where(assets.c.folded_id == folded(like))
    if population is not None:
        query = query.where(assets.c.population_id == population)
    rows, total = paged(transaction, query, window)
    return Page([_asset(row) for row in rows], total)


def count(transaction: Transaction, population: str) -> int:
    return transaction.scalar(select(func.count()).where(assets.c.population_id == population)) or 0


def running(transaction: Transaction, population: str) -> list[tuple[Asset, float]]:
    """Each asset, with the entry age of its running component."""
    rows = direct.rows(transaction, f"{_SELECT} WHERE population_id = ? ORDER BY id", [population])
    return [(x, 0.0 if x.life else _entry_age(x)) for x in map(_asset, rows)]


def usual_usage_per_day(transaction: Transaction, population: str) -> float | None:
    """The median over a sample of the assets whose rate is known."""
    query = f"{_SELECT} WHERE population_id = ? ORDER BY id LIMIT 200"
    rates = [x.daily_usage for x in map(_asset, direct.rows(transaction, query, [population]))]
    known = [rate for rate in rates if rate]
    return median(known) if known else None


def _entry_age(asset: Asset) -> float:
    return min(asset.registration.watched_from(asset.ledger.odometer.entered), asset.age)


def save_states(transaction: Transaction, changed: Sequence[Asset]) -> None:
    """Store what readings changed, as a new revision. The assets must be locked."""
    for asset in changed:
        asset.revision += 1
    if changed and citus.is_distributed(transaction):
        for asset in changed:
            asset.ledger.mark = asset.revision
        citus.mark(transaction, [(asset.id, asset.revision) for asset in changed])
    direct.update(transaction, assets, _STATE, ["id"], [(*_state(x), x.id) for x in changed])


def save_description(transaction: Transaction, asset: Asset) -> None:
    transaction.execute(update(assets).where(assets.c.id == asset.id).values(_description(asset)))


def outdate(transaction: Transaction, population: str) -> None:
    """Void the forecasts of a population's assets, after a change of model or policy."""
    members = select(assets.c.id).where(assets.c.population_id == population)
    due = case((assets.c.summary_due < 0, assets.c.summary_due), else_=IN_BULK)
    transaction.execute(
        update(assets)
        .where(assets.c.id.in_(members.order_by(assets.c.id).with_for_update().correlate(None)))
        .values(revision=assets.c.revision + 1, summary_due=due)
    )


def remove(transaction: Transaction, asset_id: str) -> None:
    transaction.execute(delete(assets).where(assets.c.id == asset_id))
    citus.remove_owned(transaction, "asset_id", [asset_id])


def _description(asset: Asset) -> dict[str, object]:
    given = asset.registration
    extras = _Extras(given.installed, given.earlier, given.replaced, given.life, given.entry_age)
    return {
        "registration": None if extras == _NO_EXTRAS else dump_struct(extras),
        "population_id": asset.population,
        "machine_id": asset.machine,
        "folded_id": folded(asset.id),
        "labels": dump(asset.labels),
        "covariates": dump(asset.covariates) if asset.covariates else None,
        "usage_per_day": asset.usage_per_day,
        "registered_at": asset.registration.time,
        "registered_age": asset.registration.age,
        "registered_meter": asset.registration.meter,
        "counting": dump(asset.registration.counting),
    }


def _state(asset: Asset) -> tuple[object, ...]:
    age, time = asset.checkpoint or (None, None)
    ledger, due = dump_struct(asset.ledger), FIRST_IN_QUEUE + asset.summarised_at
    return asset.life, asset.age, ledger, asset.revision, asset.epoch, age, time, due


@lru_cache(maxsize=256)
def _counting(text: str) -> Counting:
    return Counting(**orjson.loads(text))


def _asset(row: Sequence[Any]) -> Asset:
    """From every column, in the table's order."""
    extras = _NO_EXTRAS if row[16] is None else _EXTRAS.decode(row[16])
    return Asset(
        id=row[0],
        population=row[1],
        labels=orjson.loads(row[2]),
        registration=Registration(
            time=row[4],
            age=row[5],
            meter=row[6],
            counting=_counting(row[15]),
            usage_per_day=row[3],
            installed=extras.installed,
            earlier=extras.earlier,
            replaced=extras.replaced,
            life=extras.life,
            entry_age=extras.entry_age,
        ),
        life=row[7],
        age=row[8],
        ledger=_LEDGER.decode(row[9]),
        revision=row[10],
        epoch=row[11],
        checkpoint=None if row[12] is None else (row[12], row[13]),
        covariates=orjson.loads(row[17]) if row[17] else {},
        machine=row[18],
        spare_at=row[19],
        actions=opened(row[20], row[7]),
        summarised_at=row[22] or 0.0,
    )
