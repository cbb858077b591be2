"""Each asset's latest forecast in brief, so that SQL can sort and filter a fleet."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import orjson
from msgspec import Struct, json
from sqlalchemy import ColumnElement, func, select, update

from app.store import direct
from app.store.database import AnyRow, Database, Page, Transaction, Window, chunks, dump_struct
from app.store.queries.actions import PlannerAction, opened
from app.store.queries.assets import Asset
from app.store.tables import FIRST_IN_QUEUE, assets, machines, summaries

QueuePlace = tuple[float, str]

RANKS = {"alarm": 0, "warning": 1, "nominal": 2, "unknown": 3}
_LAST = 1e300
_SPARE_IS_DUE, _ORDER_IS_DUE, _DATED, _UNDATED = range(4)
_column = summaries.c
_LOCATION = select(machines.c.location).where(machines.c.id == assets.c.machine_id)
_LISTED = (
    select(_column.content, assets.c.labels, assets.c.summary_due, assets.c.machine_id)
    .add_columns(_LOCATION.scalar_subquery(), assets.c.life, assets.c.open_actions)
    .join_from(summaries, assets)
)


class Summary(Struct, frozen=True):
    """A row of the fleet list. Times are epoch seconds.

    An asset with a `spare` has no order. Its `need` of one is the same either way, least first.
    `doubted`: it is to be inspected before it is replaced.
    `bounds` are those on the life model's due quantile at this age, after that model's stamp. They
    take long to find, and a new policy does not change them.
    """

    asset: str
    population: str
    unit: str
    age: float
    as_of: float
    status: str = "unknown"
    basis: str | None = None
    health_index: float | None = None
    rul: float | None = None
    rul_lower: float | None = None
    rul_upper: float | None = None
    residual_life_median: float | None = None
    residual_life_lower: float | None = None
    residual_life_upper: float | None = None
    replace_in: float | None = None
    replace_date: float | None = None
    order_in: float | None = None
    order_date: float | None = None
    stale_signal: bool = False
    notes: str = ""
    action: str | None = None
    advice_in: float | None = None
    advice_date: float | None = None
    reason: str | None = None
    health_status: str | None = None
    doubted: bool = False
    spare: str | None = None
    spare_date: float | None = None
    need: tuple[int, float] | None = None
    bounds: tuple[int, float, float] | None = None


def need_of(summary: Summary) -> tuple[int, float] | None:
    """An asset's place in the queue for spares, from a summary that still has its order."""
    due_in, date = summary.replace_in, summary.replace_date
    if due_in == 0:
        return _SPARE_IS_DUE, -(summary.health_index or 0.0)
    if due_in is None:
        due_in, date = summary.order_in, summary.order_date
    if due_in is None or not math.isfinite(due_in):
        return None
    if summary.order_in == 0:
        return _ORDER_IS_DUE, _LAST if summary.replace_in is None else date or 1e12 + due_in
    return (_UNDATED, due_in) if date is None else (_DATED, date)


class Announced(Struct, frozen=True):
    """What events had told of an asset at `time`: its last status, and what is due in `life`.

    The track record holds that life's forecast for the ages from `kept_from` until `kept_until`.
    """

    life: int = 0
    status: str | None = None
    due: tuple[str, ...] = ()
    time: float = 0.0
    kept_from: float = 0.0
    kept_until: float = -1.0


class Stored(Struct, frozen=True):
    """A summary as it stands, with the asset's `revision` that it was made from, and `latest`."""

    summary: Summary
    revision: int
    latest: int
    announced: Announced


class Listed(Struct, frozen=True):
    """`current` is false while the summary waits to be worked out again."""

    summary: Summary
    labels: dict[str, str]
    current: bool
    machine: str | None
    location: str | None
    life: int
    actions: Sequence[PlannerAction]


@dataclass(frozen=True, slots=True)
class SummaryFilter:
    population: str | None = None
    status: str | None = None
    search: str | None = None
    machine: str | None = None
    location: str | None = None


class Renewal(Struct, frozen=True):
    """A summary made from this state of the asset, and when time alone will outdate it.

    `latest` is the revision that the asset has by now.
    """

    asset: Asset
    latest: int
    summary: Summary
    announced: Announced
    valid_until: float | None
    outlook: bytes


_SUMMARY, _ANNOUNCED = json.Decoder(Summary), json.Decoder(Announced)
_RANKED = (
    "population_id",
    "rank",
    "due_at",
    "margin",
    "revision",
    "content",
    "need_rank",
    "need_at",
)
_NEXT = """
    SELECT summary_due, id FROM assets WHERE (summary_due, id) > (?, ?) AND summary_due <= ?
    ORDER BY summary_due, id LIMIT ?"""
_CLAIM = f"""
    SELECT * FROM ({_NEXT}) AS next
    WHERE pg_try_advisory_xact_lock(hashtext(current_schema()), hashtext(id)) LIMIT ?"""
_MOST_WORKERS = 16


def due(
    transaction: Transaction, now: float, limit: int | None, population: str | None
) -> list[str]:
    """Assets whose summaries are out of date, those with new readings first."""
    query = select(assets.c.id).where(assets.c.summary_due <= now)
    if population is not None:
        # The sum keeps the planner on the index of what is due, not of every member.
        query = query.where(assets.c.population_id + "" == population)
    return list(transaction.scalars(query.order_by(assets.c.summary_due, assets.c.id).limit(limit)))


@contextmanager
def claimed(
    database: Database, after: QueuePlace, until: float, limit: int
) -> Iterator[list[QueuePlace]]:
    """The next that are due. On PostgreSQL other workers pass them over until the block ends."""
    if database.is_sqlite:
        yield database.glance(_NEXT, (*after, until, limit))
        return
    with database.read() as transaction:
        yield direct.rows(transaction, _CLAIM, (*after, until, _MOST_WORKERS * limit, limit))


def due_among(transaction: Transaction, asset_ids: Sequence[str], now: float) -> list[str]:
    query = select(assets.c.id).where(assets.c.id.in_(asset_ids), assets.c.summary_due <= now)
    return list(transaction.scalars(query))


def neediest(
    transaction: Transaction, population: str, limit: int
) -> list[tuple[float, float, str]]:
    """The head of the queue for a population's spares."""
    order = (_column.need_rank, _column.need_at, _column.asset_id)
    query = select(*order).where(_column.population_id == population, order[0].is_not(None))
    return [(x[0], x[1], x[2]) for x in transaction.execute(query.order_by(*order).limit(limit))]


def leave_queue(transaction: Transaction, asset_id: str) -> None:
    """For an asset that moves to another population. It must be locked."""
    transaction.execute(
        update(summaries).where(_column.asset_id == asset_id).values(need_rank=None, outlook=None)
    )


def add(transaction: Transaction, new: Sequence[tuple[Asset, Summary]]) -> None:
    rows = [(*_ranked(asset, summary), asset.id) for asset, summary in new]
    direct.insert(transaction, summaries, rows, (*_RANKED, "asset_id"))


def lock(transaction: Transaction, asset_ids: Sequence[str]) -> dict[str, Stored]:
    """The summaries of those assets that exist, which are held until the transaction ends."""
    held = f"SELECT id, revision FROM assets WHERE id {{among}} ORDER BY id{direct.locking(transaction)}"
    latest = dict(direct.rows_among(transaction, held, sorted(asset_ids)))
    # A statement of its own, to see what the lock's last holder wrote.
    sql = "SELECT asset_id, content, revision, announced FROM summaries WHERE asset_id {among}"
    rows = direct.rows_among(transaction, sql, list(latest))
    return {
        name: Stored(
            _SUMMARY.decode(content),
            revision,
            latest[name],
            _ANNOUNCED.decode(told),
        )
        for name, content, revision, told in rows
    }


def save(transaction: Transaction, renewals: Sequence[Renewal], now: float) -> None:
    """They must be locked. One stays due if its asset has changed meanwhile."""
    again = FIRST_IN_QUEUE + now
    settled = [
        (x.valid_until if x.latest == x.asset.revision else again, now, x.asset.id, x.latest)
        for x in renewals
    ]
    direct.update(
        transaction, assets, ["summary_due", "summarised_at"], ["id", "revision"], settled
    )
    rows = [
        (*_ranked(x.asset, x.summary), dump_struct(x.announced), x.outlook, x.asset.id)
        for x in renewals
    ]
    direct.update(transaction, summaries, (*_RANKED, "announced", "outlook"), ["asset_id"], rows)


def void_forecast(transaction: Transaction, asset: Asset) -> None:
    """Give the asset a new revision, when the passing of time alone has changed its forecast."""
    unchanged = (assets.c.id == asset.id) & (assets.c.revision == asset.revision)
    transaction.execute(update(assets).where(unchanged).values(revision=asset.revision + 1))


def page(
    transaction: Transaction, wanted: SummaryFilter, window: Window, now: float
) -> Page[Listed]:
    """Most urgent first: by status, then by the advice's date, then by health index."""
    conditions = placed(wanted, _column.asset_id, _column.population_id)
    if wanted.status is not None:
        conditions.append(_column.rank == RANKS[wanted.status])
    if wanted.search:
        text = assets.c.id + " " + assets.c.labels + " " + func.coalesce(assets.c.machine_id, "")
        matches = select(assets.c.id).where(text.icontains(wanted.search, autoescape=True))
        conditions.append(_column.asset_id.in_(matches.correlate(None)))
    order = (_column.rank, _column.due_at, _column.margin, _column.asset_id)
    query = _LISTED.where(*conditions).order_by(*order).limit(window.limit).offset(window.offset)
    items = [_listed(row, now) for row in transaction.execute(query)]
    total = transaction.scalar(select(func.count()).select_from(summaries).where(*conditions))
    return Page(items, total or 0)


def placed(
    wanted: SummaryFilter, asset_id: ColumnElement[str], population_id: ColumnElement[str]
) -> list[ColumnElement[bool]]:
    """The conditions on a table's rows for the population, machine and location that are wanted."""
    conditions = [] if wanted.population is None else [population_id == wanted.population]
    if wanted.machine is not None:
        own = select(assets.c.id).where(assets.c.machine_id == wanted.machine)
        conditions.append(asset_id.in_(own.correlate(None)))
    if wanted.location is not None:
        there = select(machines.c.id).where(machines.c.location == wanted.location)
        own = select(assets.c.id).where(assets.c.machine_id.in_(there.correlate(None)))
        conditions.append(asset_id.in_(own.correlate(None)))
    return conditions


def of_assets(transaction: Transaction, asset_ids: Sequence[str], now: float) -> dict[str, Listed]:
    queries = (_LISTED.where(_column.asset_id.in_(chunk)) for chunk in chunks(asset_ids))
    found = (_listed(row, now) for query in queries for row in transaction.execute(query))
    return {each.summary.asset: each for each in found}


def known_bounds(
    transaction: Transaction, asset_ids: Sequence[str], stamp: int
) -> dict[float, tuple[float, float]]:
    """By age, those that these assets' summaries hold of the life model with this stamp."""
    sql = "SELECT content FROM summaries WHERE asset_id {among}"
    found = (_SUMMARY.decode(row[0]) for row in direct.rows_among(transaction, sql, asset_ids))
    return {x.age: x.bounds[1:] for x in found if x.bounds and x.bounds[0] == stamp}


def outlooks(transaction: Transaction, population: str) -> dict[str, bytes]:
    """An asset that has none, or has just moved to another population, is due."""
    sql = """
        SELECT asset_id, outlook FROM summaries WHERE population_id = ? AND outlook IS NOT NULL"""
    return dict(direct.rows(transaction, sql, [population]))


def with_spares(transaction: Transaction, population: str) -> list[tuple[str, bool]]:
    """The assets that have one, in the queue's order, and whether its order would else be due."""
    own = (assets.c.population_id == population, assets.c.spare_at.is_not(None))
    query = select(assets.c.id, _column.need_rank).join_from(assets, summaries).where(*own)
    rows = transaction.execute(query.order_by(_column.need_rank, _column.need_at, assets.c.id))
    return [(name, rank is not None and rank <= _ORDER_IS_DUE) for name, rank in rows]


def _listed(row: AnyRow, now: float) -> Listed:
    content, labels, due, machine, location, life, held = row
    return Listed(
        summary=_SUMMARY.decode(content),
        labels=orjson.loads(labels),
        current=due is None or due > now,
        machine=machine,
        location=location,
        life=life,
        actions=opened(held, life),
    )


def nearest_to_alarm(transaction: Transaction, population: str, limit: int) -> list[str]:
    """All of a small fleet. Of a large one, the mildest alarms and the most urgent of the rest."""
    own = select(_column.asset_id).where(_column.population_id == population)
    alarms = own.where(_column.rank == RANKS["alarm"])
    others = own.where(_column.rank != RANKS["alarm"])
    mildest = list(transaction.scalars(alarms.order_by(_column.margin.desc()).limit(limit)))
    urgent = others.order_by(_column.rank, _column.due_at, _column.margin)
    return [*mildest, *transaction.scalars(urgent.limit(max(limit - len(mildest), limit // 2)))]


def _ranked(asset: Asset, summary: Summary) -> tuple[object, ...]:
    urgency = RANKS[summary.status], _due_at(summary), -(summary.health_index or 0.0)
    return (
        summary.population,
        *urgency,
        asset.revision,
        dump_struct(summary),
        *(summary.need or (None, None)),
    )


def _due_at(summary: Summary) -> float:
    """What is due now is ranked by the health index alone."""
    if summary.status == "alarm" or summary.advice_in == 0:
        return 0.0
    if summary.action == "inspect" and summary.advice_in is None:
        return 0.0
    return summary.advice_date or _LAST
