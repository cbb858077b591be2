"""Taking in what any sender sent: store what can be used, and set the rest aside."""

import logging
from base64 import b64decode
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from app.fleet.plant import Plant
from app.fleet.readings import machine_readings, recording
from app.fleet.readings.tag_routing import Router
from app.ingest import cells, rows, tags
from app.ingest.files.options import ReadAs
from app.ingest.gateways.sparkplug import NAMESPACE
from app.ingest.gateways.values import NOT_STORED, TagValue, unreadable
from app.ingest.limits import MOST_LISTED_REJECTIONS
from app.ingest.payloads import Payload, read_payload
from app.ingest.rows import Reading, Rejection
from app.ingest.series import Series
from app.ingest.table import Table
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import assets, machines, set_aside
from app.store.queries.imports import Changes
from app.store.queries.set_aside import Held, SetAsideFilter

REPLAYED_AT_ONCE = 5_000

logger = logging.getLogger(__name__)


@dataclass(slots=True)
class IngestResult:
    """`rejected` lists the first rows that were not used. `set_aside` counts those kept."""

    accepted: int = 0
    duplicates: int = 0
    set_aside: int = 0
    rejected: list[Rejection] = field(default_factory=list)
    rejected_count: int = 0
    notes: list[Note] = field(default_factory=list)
    changes: Changes = field(default_factory=list)


def take_table(plant: Plant, table: Table, idempotency_key: str | None = None) -> IngestResult:
    """A row that is malformed is only rejected: the sender is told, and can send it again."""
    good, bad = rows.readings(table, plant.clock())
    return _take_sifted(plant, good, bad, table.tag_values, idempotency_key)


def take_payload(plant: Plant, payload: Payload) -> IngestResult:
    """A gateway does not read the answer, so even what is malformed is set aside."""
    return _take_sifted(plant, *_sifted(payload, plant.clock()), None)


def _sifted(payload: Payload, now: float) -> tuple[list[Reading], list[Rejection], list[TagValue]]:
    table = Table([*payload.rows.values()], ReadAs("json"), places=[*payload.rows])
    good, bad = rows.readings(table, now)
    malformed = [unreadable(payload.rows[x.row], x.reason, x.row) for x in bad if not x.reading]
    return good, [each for each in bad if each.reading], [*payload.values, *malformed]


def _take_sifted(
    plant: Plant,
    good: Sequence[Reading],
    bad: Sequence[Rejection],
    values: Sequence[TagValue],
    key: str | None,
) -> IngestResult:
    now = plant.clock()
    held = [Held(x.reading, x.code, x.reason, x.reading.asset, now) for x in bad if x.reading]
    with plant.database.write() as transaction:
        receipt = _take(plant, transaction, good, [(x, now) for x in values], held, key)
    receipt.rejected += [each for each in bad if each.reading is None]
    receipt.rejected.sort(key=lambda rejection: rejection.row)
    receipt.rejected_count = len(receipt.rejected)
    del receipt.rejected[MOST_LISTED_REJECTIONS:]
    return receipt


def replay(plant: Plant, wanted: SetAsideFilter, *, use_arrival_time: bool = False) -> IngestResult:
    """Try again what was set aside. What still cannot be used stays, with its present reason."""
    total, after = IngestResult(), 0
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
) -> IngestResult:
    readings: list[Reading] = []
    values: list[tuple[TagValue, float]] = []
    held: list[Held] = []
    for each in batch:
        item = each.item
        if use_arrival_time and each.code == "impossible_time":
            item = replace(item, time=each.received_at)
        if isinstance(item, TagValue):
            found, came = [item], each.received_at
            if item.raw and each.code == NOT_STORED and not item.tag.startswith(NAMESPACE):
                payload = read_payload(b64decode(item.raw), topic=item.tag)
                good, bad, found = _sifted(payload, plant.clock())
                readings += good
                held += [
                    Held(x.reading, x.code, x.reason, x.reading.asset, came)
                    for x in bad
                    if x.reading
                ]
            values += [(replace(x, time=came) if x.time is None else x, came) for x in found]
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
) -> IngestResult:
    now = plant.clock()
    router = Router(transaction) if values else None
    every = [Series.of(value) for value, _ in values]
    wanted = {reading.asset for reading in readings}
    wanted |= router.assets_of(set(every)) if router else set()
    members = machines.members(transaction, wanted)
    found = assets.lock_many(transaction, wanted.union(*members.values()))
    # An asset with a machine's id takes what is sent to that id.
    members = {
        k: [x for x in names if x in found] for k, names in members.items() if k not in found
    }

    def is_known(reading: Reading) -> bool:
        return reading.asset in found or (reading.asset in members and reading.age is None)

    mapped = []
    if router is not None:
        router.admit(dict.fromkeys(every), found)
        origins = Counter(tag for tag, _ in {(series.tag, series.origin) for series in every})
        for series, arrived in zip(every, values, strict=True):
            routed = router.reading(series, arrived, now, shared=origins[series.tag] > 1)
            if isinstance(routed, Held):
                held.append(routed)
            elif routed is not None:
                mapped.append((routed, *arrived))
    strangers: list[tuple[Reading, TagValue | Reading, float]] = [
        (x, x, now) for x in readings if not is_known(x)
    ]
    strangers += [each for each in mapped if not is_known(each[0])]
    alike = assets.lookalikes(transaction, {each[0].asset for each in strangers})
    for reading, item, received_at in strangers:
        reason = assets.unknown(reading.asset, alike.get(reading.asset)).message
        reason = machine_readings.NO_AGE if reading.asset in members else reason
        held.append(Held(item, "unknown_asset", reason, reading.asset, received_at))
    usable = [reading for reading in readings if is_known(reading)]
    usable += tags.merged([reading for reading, _, _ in mapped if is_known(reading)])
    if members:
        usable = list(machine_readings.shared_out(usable, members))
    if not retried:
        plant.arrivals.observe((reading.time for reading in usable), now)
    stored = recording.store(transaction, found, usable, now, key)

    held += [
        Held(x, recording.ROLLED_UP, recording.ALREADY_SUMMED, x.asset, now) for x in stored.refused
    ]
    set_aside.remove(transaction, retried)
    lost = set_aside.add(transaction, held, plant.settings.set_aside_limit, key)
    rejected = [Rejection(each.item.row, _reason(each), each.code) for each in held]
    receipt = IngestResult(stored.accepted, stored.duplicates, len(held), rejected)
    receipt.notes, receipt.changes = (
        [*stored.notes, *(router.notes if router else ())],
        stored.changes,
    )
    if lost:
        message = (
            f"The store of set-aside readings is full, and {lost} were dropped. Mend the causes "
            "at GET /set-aside/summary, or empty it with DELETE /set-aside."
        )
        logger.warning(message)
        receipt.notes.append(Note("set_aside_full", message))
    return receipt


def _reason(held: Held) -> str:
    return held.reason if held.shown_tag is None else f"{held.shown_tag}: {held.reason}"
