"""Taking in what any sender sent: store what can be used, and set the rest aside."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from app.errors import InvalidInputError
from app.fleet import recording
from app.fleet.cache import Cache
from app.fleet.plant import Plant
from app.ingest import cells, rows, tags
from app.ingest.files.options import ReadAs
from app.ingest.gateways.payloads import Payload
from app.ingest.gateways.values import TagValue, unreadable
from app.ingest.limits import MOST_LISTED_REJECTIONS
from app.ingest.rows import Reading, Rejection
from app.ingest.table import Table
from app.ingest.tags import TagMap
from app.prognostics.values import Note
from app.store import assets, set_aside
from app.store import tags as stored_tags
from app.store.database import Transaction, Window
from app.store.imports import Changes
from app.store.set_aside import Filter, Held

REPLAYED_AT_ONCE = 5_000

logger = logging.getLogger(__name__)
_maps: Cache[int, TagMap] = Cache(2)


@dataclass(slots=True)
class Receipt:
    """`rejected` lists the first rows that were not used. `set_aside` counts those kept."""

    accepted: int = 0
    duplicates: int = 0
    set_aside: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    rejected_count: int = 0
    notes: list[Note] = field(default_factory=list)
    changes: Changes = field(default_factory=list)


def take_table(plant: Plant, table: Table, idempotency_key: str | None = None) -> Receipt:
    """A row that is malformed is only rejected: the sender is told, and can send it again."""
    good, bad = rows.readings(table, plant.clock())
    return _take_sifted(plant, good, bad, table.tag_values, idempotency_key)


def take_payload(plant: Plant, payload: Payload) -> Receipt:
    """A gateway does not read the answer, so even what is malformed is set aside."""
    table = Table([*payload.rows.values()], ReadAs("json"), places=[*payload.rows])
    good, bad = rows.readings(table, plant.clock())
    malformed = [unreadable(payload.rows[x.row], x.reason, x.row) for x in bad if not x.reading]
    unusable = [each for each in bad if each.reading]
    return _take_sifted(plant, good, unusable, [*payload.values, *malformed], None)


def _take_sifted(
    plant: Plant,
    good: Sequence[Reading],
    bad: Sequence[Rejection],
    values: Sequence[TagValue],
    key: str | None,
) -> Receipt:
    now = plant.clock()
    held = [Held(x.reading, x.code, x.reason, x.reading.asset, now) for x in bad if x.reading]
    with plant.database.write() as transaction:
        receipt = _take(plant, transaction, good, [(x, now) for x in values], held, key)
    receipt.rejected += [each for each in bad if each.reading is None]
    receipt.rejected.sort(key=lambda rejection: rejection.row)
    receipt.rejected_count = len(receipt.rejected)
    del receipt.rejected[MOST_LISTED_REJECTIONS:]
    return receipt


def replay(plant: Plant, wanted: Filter, *, use_arrival_time: bool = False) -> Receipt:
    """Try again what was set aside. What still cannot be used stays, with its present reason."""
    total, after = Receipt(), 0
    with plant.database.read() as transaction:
        last = set_aside.last_id(transaction, wanted)
    while after < last:
        with plant.database.write() as transaction:
            batch = set_aside.between(transaction, wanted, after, last, REPLAYED_AT_ONCE)
            receipt = _retry(plant, transaction, batch, use_arrival_time)
        total.accepted += receipt.accepted
        total.duplicates += receipt.duplicates
        total.set_aside += receipt.set_aside
        after = batch[-1].id if batch else last
    return total


def _retry(
    plant: Plant, transaction: Transaction, batch: Sequence[Held], use_arrival_time: bool
) -> Receipt:
    readings, values, held = [], [], []
    for each in batch:
        item = each.item
        if use_arrival_time and each.code == "impossible_time":
            item = replace(item, time=each.received_at)
        if isinstance(item, TagValue):
            values.append(
                (
                    replace(item, time=each.received_at) if item.time is None else item,
                    each.received_at,
                )
            )
        elif each.code != "bad_quality" and (
            item.time is None or cells.is_possible(item.time, plant.clock())
        ):
            readings.append(item)
        else:
            held.append(each)
    return _take(plant, transaction, readings, values, held, None, [each.id for each in batch])


def _take(
    plant: Plant,
    transaction: Transaction,
    readings: Sequence[Reading],
    values: Sequence[tuple[TagValue, float]],
    held: list[Held],
    key: str | None,
    retried: Sequence[int] = (),
) -> Receipt:
    now = plant.clock()
    mapped = _mapped(transaction, values, held, now) if values else []
    wanted = {reading.asset for reading in readings} | {reading.asset for reading, _, _ in mapped}
    found = assets.lock_many(transaction, wanted)
    strangers: list[tuple[Reading, TagValue | Reading, float]] = [
        (x, x, now) for x in readings if x.asset not in found
    ]
    strangers += [each for each in mapped if each[0].asset not in found]
    for reading, item, received_at in strangers:
        reason = assets.unknown(reading.asset).message
        held.append(Held(item, "unknown_asset", reason, reading.asset, received_at))
    usable = [reading for reading in readings if reading.asset in found]
    usable += tags.merged([reading for reading, _, _ in mapped if reading.asset in found])
    stored = recording.store(transaction, found, usable, now, key)

    set_aside.remove(transaction, retried)
    lost = set_aside.add(transaction, held, plant.settings.set_aside_limit, key)
    rejected = [Rejection(each.item.row, _reason(each), each.code) for each in held]
    receipt = Receipt(stored.accepted, stored.duplicates, len(held), rejected)
    receipt.notes, receipt.changes = stored.notes, stored.changes
    if lost:
        message = (
            f"The store of set-aside readings is full, and {lost} were dropped. Mend the causes "
            "at GET /set-aside/summary, or empty it with DELETE /set-aside."
        )
        logger.warning(message)
        receipt.notes.append(Note("set_aside_full", message))
    return receipt


def _mapped(
    transaction: Transaction, values: Sequence[tuple[TagValue, float]], held: list[Held], now: float
) -> list[tuple[Reading, TagValue, float]]:
    stamp = stored_tags.stamp(transaction)
    tag_map = _maps.get(stamp) or _maps.put(
        stamp, TagMap(stored_tags.page(transaction, Window()).items)
    )
    destinations: dict[tuple[str, str | None], tags.Destination | None] = {}
    mapped = []
    for value, received_at in values:
        name = value.tag, value.asset
        if name not in destinations:
            destinations[name] = tag_map.destination(value)
        to, fault = destinations[name], value.fault
        if to is not None and to.rule.target == "ignore":
            continue
        if (
            to
            and to.rule.ignore_quality
            and fault
            and fault[0] == "bad_quality"
            and value.value is not None
        ):
            fault = None
        if to is not None and fault is None:
            try:
                mapped.append((tags.reading_of(value, to, now), value, received_at))
                continue
            except InvalidInputError as error:
                fault = (error.code, error.message)
        code, reason = fault or (
            "unknown_tag",
            "no rule of the tag map matches; POST /tags adds one",
        )
        held.append(Held(value, code, reason, to.asset if to else None, received_at))
    return mapped


def _reason(held: Held) -> str:
    return f"{held.item.tag}: {held.reason}" if isinstance(held.item, TagValue) else held.reason
