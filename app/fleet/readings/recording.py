"""Storing readings: each once, with the component that it belongs to."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b

import orjson
from msgspec.structs import replace

from app.errors import ConflictError, NotFoundError
from app.fleet import refits
from app.fleet.plant import Plant
from app.fleet.readings import ages
from app.fleet.readings.ages import lock_with_population
from app.ingest.rows import Reading
from app.ingest.usage.meter import DOUBTS, QUIRKS
from app.ingest.usage.odometer import Entry, RolledUp
from app.ingest.usage.registration import life_at
from app.prognostics.values import Note
from app.store.database import Page, Transaction, Window
from app.store.queries import assets, readings
from app.store.queries.assets import Asset
from app.store.queries.readings import StoredReading

ROLLED_UP = "rolled_up"
ALREADY_SUMMED = (
    "The increments of that time are rolled up into sums, so this one cannot be told from a "
    "repeat. If it is new, correct the sum with PUT /assets/{id}/readings/{reading}."
)


@dataclass(slots=True)
class Receipt:
    """`changes` has, for each asset, its id, when it was registered, and the serials it gained.

    `refused` are increments that may be in a rolled-up sum already.
    """

    accepted: int = 0
    duplicates: int = 0
    changes: list[tuple[str, float, int, int]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    refused: list[Reading] = field(default_factory=list)


def record_for(
    plant: Plant, asset_id: str, batch: Sequence[Reading], idempotency_key: str | None = None
) -> tuple[Receipt, Asset]:
    with plant.database.write() as transaction:
        asset = assets.lock(transaction, asset_id)
        plant.arrivals.observe((reading.time for reading in batch), plant.clock())
        receipt = store(transaction, {asset_id: asset}, batch, plant.clock(), idempotency_key)
        if receipt.refused:
            raise ConflictError(f"{ALREADY_SUMMED} Nothing was stored.", code=ROLLED_UP)
    return receipt, asset


def page(plant: Plant, asset_id: str, life: int | None, window: Window) -> Page[StoredReading]:
    with plant.database.read() as transaction:
        assets.get(transaction, asset_id)
        return readings.page(transaction, asset_id, life, window)


def read(plant: Plant, asset_id: str, serial: int) -> StoredReading:
    with plant.database.read() as transaction:
        return _find(transaction, assets.get(transaction, asset_id), serial)


def correct(plant: Plant, asset_id: str, serial: int, right: Reading | None) -> Asset:
    """Take a wrong reading away, and put the right one, if any, in its place."""
    with plant.database.write() as transaction:
        asset = lock_with_population(transaction, asset_id)
        refits.queue_if_held(transaction, asset.population, plant.clock())
        wrong = _find(transaction, asset, serial)
        rolled_up = wrong.entry.rolled_up
        if rolled_up and (rolled_up.summed or rolled_up.duty):
            _require_usage(wrong.entry, right)
        readings.remove(transaction, wrong)
        since = wrong.entry.order
        if right is not None:
            old = wrong.entry
            time = right.time if right.time is not None or not old.timed else old.time
            right.time = time
            life = old.life if time is None else life_at(ages.endings_of(transaction, asset), time)
            identity = _identity(right, asset, life, old.usage) or wrong.identity
            if not readings.known(transaction, asset_id, [identity]):
                entry = _entry(right, serial, old.time, life)
                entry.rolled_up = rolled_up and _corrected(rolled_up, old, entry)
                readings.add(transaction, [StoredReading(asset_id, identity, plant.clock(), entry)])
                since = min(since, entry.order)
                asset.ledger.last_time = max(entry.time, asset.ledger.last_time or 0.0)
        ages.rebuild(transaction, asset, since)
        assets.save_states(transaction, [asset])
    return asset


def _require_usage(wrong: Entry, right: Reading | None) -> None:
    if right is None or not _entry(right, 0, 0.0, 0).is_anchor:
        raise ConflictError(
            f"Reading {wrong.serial} also carries the usage of readings that were rolled up. "
            "Correct it with PUT, and give its usage again: GET shows it.",
            code=ROLLED_UP,
        )


def _corrected(rolled_up: RolledUp, wrong: Entry, right: Entry) -> RolledUp:
    """An extreme that was the wrong value itself is no longer known."""

    def mended(extremes: Mapping[str, float], pick: Callable[..., float]) -> dict[str, float]:
        was, now = wrong.signals or {}, right.signals or {}
        sound = {k: x for k, x in extremes.items() if x != was.get(k) or x == now.get(k)}
        return {name: pick(x, now.get(name, x)) for name, x in sound.items()}

    lowest, highest = mended(rolled_up.lowest, min), mended(rolled_up.highest, max)
    return replace(rolled_up, lowest=lowest, highest=highest)


def store(
    transaction: Transaction,
    found: dict[str, Asset],
    batch: Sequence[Reading],
    now: float,
    key: str | None,
) -> Receipt:
    """Every reading's asset must be in `found`, and locked."""
    receipt = Receipt()
    groups: defaultdict[str, list[Reading]] = defaultdict(list)
    for reading in batch:
        groups[reading.asset].append(reading)
    stored, changed, backfilled = [], [], []
    for asset_id, group in groups.items():
        asset = found[asset_id]
        new = _unseen(transaction, asset, group, now, key, receipt.refused)
        if new:
            ages.tick(asset, now)
            ages.extend(transaction, asset, new)
            stored += new
            changed.append(asset)
            given = asset.registration
            receipt.changes.append((asset_id, given.time, new[0].entry.serial, asset.ledger.serial))
            if given.replaced and any(each.entry.time < given.time for each in new):
                backfilled.append(asset)
    readings.add(transaction, stored)
    for asset in backfilled:
        ages.reconcile(transaction, asset)
    if doubted := [each for each in stored if each.entry.quirk in DOUBTS]:
        receipt.notes.append(_doubt(doubted))
    assets.save_states(transaction, changed)
    receipt.accepted = len(stored)
    receipt.duplicates = len(batch) - len(stored) - len(receipt.refused)
    return receipt


def take_back(transaction: Transaction, changes: Sequence[tuple[str, float, int, int]]) -> None:
    """Delete the readings that a receipt tells of."""
    found = assets.lock_many(transaction, [change[0] for change in changes])
    for asset_id, registered_at, first, last in changes:
        asset = found.get(asset_id)
        if asset is None or asset.registration.time != registered_at:
            continue  # it was deleted, though another may have its id
        if first <= asset.ledger.rolled_serial:
            raise ConflictError(
                f"The readings of {asset_id} have been rolled up since, so this import can no "
                "longer be told from the rest. Correct the readings that were kept, or restore a "
                "backup.",
                code=ROLLED_UP,
            )
        if gone := readings.remove_serials(transaction, asset_id, first, last):
            asset.ledger.last_sample = None
            ages.rebuild(transaction, asset, min(*gone, ages.start_of(asset.life)))
            assets.save_states(transaction, [asset])


def _doubt(doubted: Sequence[StoredReading]) -> Note:
    first = doubted[0]
    more = f" and {len(doubted) - 1:,} more are" if len(doubted) > 1 else " is"
    return Note(
        "reading_doubted",
        f"Reading {first.entry.serial} of {first.asset}{more} stored, but doubted. "
        f"{QUIRKS[str(first.entry.quirk)]} GET /reviews lists those that are still open.",
    )


def _unseen(
    transaction: Transaction,
    asset: Asset,
    group: list[Reading],
    now: float,
    key: str | None,
    refused: list[Reading],
) -> list[StoredReading]:
    """The readings that are not stored yet, numbered, and given to their components."""
    by_identity = _identified(asset, group, key)
    book = asset.ledger
    last, installed = book.last_time or 0.0, book.installed_at or 0.0
    new, endings = [], None
    # Nothing that is newer than every stored reading can be among them.
    maybe = [name for name, x in by_identity.items() if x.time is None or x.time <= last]
    if maybe:
        _drop_known(transaction, asset, by_identity, maybe)
    for identity, reading in by_identity.items():
        life = asset.life
        if book.summed and _is_within(book.summed, reading):
            refused.append(reading)
            continue
        if reading.time is not None and reading.time <= installed:
            endings = endings or ages.endings_of(transaction, asset)
            life = life_at(endings, reading.time)
        book.serial += 1
        entry = _entry(reading, book.serial, now, life)
        new.append(StoredReading(asset.id, identity, now, entry))
        if entry.time > last:
            book.last_time = last = entry.time
        elif entry.time < book.rolled_until:
            book.rolled_until = entry.time
    return new


def _is_within(summed: tuple[float, float], reading: Reading) -> bool:
    dated_increment = reading.added is not None and reading.time is not None
    return dated_increment and summed[0] <= (reading.time or 0.0) <= summed[1]


def _drop_known(
    transaction: Transaction, asset: Asset, by_identity: dict[str, Reading], maybe: list[str]
) -> None:
    for identity in readings.known(transaction, asset.id, maybe):
        repeat = by_identity.pop(identity)
        keyed = identity.startswith("k")
        if keyed and readings.added_under(transaction, asset.id, identity) != repeat.added:
            raise ConflictError(
                "This Idempotency-Key was used with another amount. Give each increment a key of "
                "its own.",
                code="idempotency_key_reused",
            )


def _identified(asset: Asset, group: list[Reading], key: str | None) -> dict[str, Reading]:
    if group[0].time is None and all(x.time is None and x.meter is not None for x in group):
        group.sort(key=lambda reading: reading.meter or 0.0)
    found: dict[str, Reading] = {}
    context: str | float = asset.age
    for place, reading in enumerate(group):
        identity = _identity(reading, asset, asset.life, context)
        if identity is None and key is not None:
            identity = f"k{_digest(key)}.{place}"
        elif identity is None:
            identity = f"n{asset.ledger.serial:012d}.{place}"
        if reading.age is not None or reading.meter is not None or reading.added is not None:
            context = identity
        found[identity] = reading
    return found


def _identity(reading: Reading, asset: Asset, life: int, context: str | float) -> str | None:
    """Equal for a reading that is sent again. None for an undated increment or flag: each counts.

    An undated sample with no usage is the same one while the usage before it, `context`, is the
    same. Identities begin with the time or age, so that new ones land together in the index.
    """
    content = (reading.age, reading.meter, reading.added, reading.signals, reading.running)
    if reading.time is not None:
        return f"t{reading.time:.6f}.{_digest(content)}"
    life += asset.ledger.renumbered
    if reading.added is not None or reading.running is not None:
        return None
    if reading.meter is not None:
        # After a reset, a meter shows its old values again.
        meter = asset.ledger.odometer.meter
        return f"u{life}.{meter.resets if meter else 0}.{reading.meter:016.3f}.{_digest(content)}"
    if reading.age is not None:
        return f"u{life}.{reading.age:016.3f}.{_digest(content)}"
    return f"s{life}.{_digest((str(context), content))}"


def _digest(content: object) -> str:
    return blake2b(orjson.dumps(content, option=orjson.OPT_SORT_KEYS), digest_size=8).hexdigest()


def _entry(reading: Reading, serial: int, arrival: float, life: int) -> Entry:
    time = arrival if reading.time is None else reading.time
    timed = reading.time is not None
    return Entry(
        serial=serial,
        time=time,
        timed=timed,
        age=reading.age,
        meter=reading.meter,
        added=reading.added,
        signals=reading.signals,
        life=life,
        running=reading.running,
    )


def _find(transaction: Transaction, asset: Asset, serial: int) -> StoredReading:
    reading = readings.find(transaction, asset.id, serial)
    if reading is None:
        raise NotFoundError(
            f"Asset {asset.id!r} has no reading {serial}. GET /assets/{{id}}/readings lists them.",
            code="unknown_reading",
        )
    return reading
