"""Readings that could not be used, kept with the reason until it is mended."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b

import orjson
from sqlalchemy import ColumnElement, Select, case, delete, func, insert, select

from app.ingest.gateways.values import TagValue
from app.ingest.rows import Reading
from app.store.database import (
    AnyRow,
    Page,
    Transaction,
    Window,
    chunks,
    dump,
    fields_of,
    new_stamp,
    paged,
)
from app.store.queries import counters
from app.store.tables import set_aside

_column = set_aside.c
_BEYOND_MENDING = ("bad_quality", "not_a_number", "unreadable", "retained", "sender_offline")


@dataclass(frozen=True, slots=True)
class Held:
    """`asset` is the one that it was meant for, if that is known.

    `tag` is given where the value's own would not tell it from another sender's.
    """

    item: TagValue | Reading
    code: str
    reason: str
    asset: str | None
    received_at: float
    id: int = 0
    tag: str | None = None

    @property
    def shown_tag(self) -> str | None:
        return self.tag or (self.item.tag if isinstance(self.item, TagValue) else None)


@dataclass(frozen=True, slots=True)
class SetAsideFilter:
    code: str | None = None
    tag: str | None = None
    asset: str | None = None


@dataclass(frozen=True, slots=True)
class Cause:
    code: str
    tag: str | None
    asset: str | None
    count: int
    last_received_at: float
    reason: str


def add(transaction: Transaction, new: Sequence[Held], capacity: int, key: str | None) -> int:
    """Store each once, and return how many are lost for lack of room.

    What cannot be mended gives way first, and then the oldest of whichever tags or assets have the
    most, so that none can crowd out the others. `key` is the request's Idempotency-Key.
    """
    if not new:
        return 0
    count = counters.add(transaction, "set_aside", 0)
    rows = {row["digest"]: row for row in (_columns(held, key) for held in new)}
    for chunk in chunks(list(rows)):
        for digest in transaction.scalars(select(_column.digest).where(_column.digest.in_(chunk))):
            del rows[digest]
    kept = list(rows.values())
    if len(kept) > capacity:
        depths: Counter[object] = Counter()
        places = []
        for row in reversed(kept):
            depths[row["tag"] or row["asset"]] += 1
            places.append((row["code"] in _BEYOND_MENDING, depths[row["tag"] or row["asset"]]))
        best = sorted(range(len(kept)), key=lambda place: places[-1 - place])[:capacity]
        kept = [kept[place] for place in sorted(best)]
    if kept:
        transaction.execute(insert(set_aside), kept)
        counters.add(transaction, "set_aside", len(kept))
    lost = len(rows) - len(kept)
    if (excess := count + len(kept) - capacity) > 0:
        # Finding them sorts the whole store, so a hundredth of it is freed at once.
        lost += _delete(transaction, _column.id.in_(_least_needed(excess + capacity // 100)))
    if lost:
        counters.add(transaction, "set_aside_dropped", lost)
    return lost


def _least_needed(count: int) -> Select[int]:
    whose = func.coalesce(_column.tag, _column.asset)
    depth = func.row_number().over(partition_by=whose, order_by=_column.id.desc())
    hopeless = case((_column.code.in_(_BEYOND_MENDING), -_column.id), else_=-(2**62))
    homeless = case((_column.asset.is_(None), 1), else_=0)
    order = (hopeless.desc(), depth.desc(), homeless.desc(), _column.id.desc())
    return select(_column.id).order_by(*order).limit(count).correlate(None)


def page(transaction: Transaction, wanted: SetAsideFilter, window: Window) -> Page[Held]:
    query = select(set_aside).where(*_conditions(wanted)).order_by(_column.id)
    rows, total = paged(transaction, query, window)
    return Page([_held(row) for row in rows], total)


def between(
    transaction: Transaction, wanted: SetAsideFilter, after: int, last: int, limit: int
) -> list[Held]:
    query = select(set_aside).where(*_conditions(wanted), _column.id > after, _column.id <= last)
    return [_held(row) for row in transaction.execute(query.order_by(_column.id).limit(limit))]


def last_id(transaction: Transaction, wanted: SetAsideFilter) -> int:
    return transaction.scalar(select(func.max(_column.id)).where(*_conditions(wanted))) or 0


def causes(transaction: Transaction, limit: int) -> list[Cause]:
    keys = (_column.code, _column.tag, _column.asset)
    query = select(*keys, func.count(), func.max(_column.received_at), func.max(_column.reason))
    rows = transaction.execute(
        query.group_by(*keys).order_by(func.count().desc(), *keys).limit(limit)
    )
    return [Cause(*row) for row in rows]


def remove(transaction: Transaction, ids: Sequence[int]) -> None:
    for chunk in chunks(ids):
        _delete(transaction, _column.id.in_(chunk))


def clear(transaction: Transaction, wanted: SetAsideFilter) -> None:
    _delete(transaction, *_conditions(wanted))
    if wanted == SetAsideFilter():
        counters.add(
            transaction, "set_aside_dropped", -counters.read(transaction, "set_aside_dropped")
        )


def _delete(transaction: Transaction, *conditions: ColumnElement[bool]) -> int:
    counters.add(transaction, "set_aside", 0)
    removed = transaction.execute(delete(set_aside).where(*conditions)).rowcount
    counters.add(transaction, "set_aside", -removed)
    return removed


def _conditions(wanted: SetAsideFilter) -> list[ColumnElement[bool]]:
    return [
        _column[name] == value for name, value in fields_of(wanted).items() if value is not None
    ]


def _occasion(held: Held, key: str | None) -> str:
    """What tells an undated item from the next one like it, where each of them counts."""
    item = held.item
    if item.time is not None or held.code == "unreadable":
        return ""
    if isinstance(item, TagValue):
        return str(held.received_at)
    if item.added is None and item.running is None:
        return ""
    return str(new_stamp()) if key is None else f"{key}.{item.row}"


def _columns(held: Held, key: str | None) -> dict[str, object]:
    item = held.item
    content = dump(fields_of(item) | {"row": 1})
    identity = content + _occasion(held, key)
    return {
        "digest": blake2b(identity.encode(), digest_size=12).hexdigest(),
        "code": held.code,
        "reason": held.reason,
        "tag": held.shown_tag,
        "asset": held.asset,
        "received_at": held.received_at,
        "content": content,
    }


def _held(row: AnyRow) -> Held:
    content = orjson.loads(row.content)
    item: TagValue | Reading
    if row.tag is None:
        item = Reading(**content)
    else:
        item = TagValue(**content | {"fault": content["fault"] and tuple(content["fault"])})
    return Held(item, row.code, row.reason, row.asset, row.received_at, row.id, row.tag)
