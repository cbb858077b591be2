"""The tag map's rules."""

from collections.abc import Sequence
from dataclasses import asdict, fields

from sqlalchemy import delete, insert, select, update

from app.ingest.tags import TagRule
from app.store.database import Page, Transaction, Window, new_stamp, paged
from app.store.queries import counters
from app.store.tables import tag_rules

_COLUMNS = [tag_rules.c[field.name] for field in fields(TagRule)]


def stamp(transaction: Transaction) -> int:
    return counters.read(transaction, "tag_map")


def begin_change(transaction: Transaction) -> None:
    """Give the map a new stamp, and hold it against other changes."""
    counters.add(transaction, "tag_map", new_stamp() - counters.add(transaction, "tag_map", 0))


def page(transaction: Transaction, window: Window) -> Page[TagRule]:
    rows, total = paged(transaction, select(*_COLUMNS).order_by(tag_rules.c.tag), window)
    return Page([TagRule(*row) for row in rows], total)


def find(transaction: Transaction, tag: str) -> TagRule | None:
    row = transaction.execute(select(*_COLUMNS).where(tag_rules.c.tag == tag)).first()
    return None if row is None else TagRule(*row)


def add(transaction: Transaction, rules: Sequence[TagRule]) -> None:
    if rules:
        transaction.execute(insert(tag_rules), [asdict(rule) for rule in rules])


def save(transaction: Transaction, rule: TagRule) -> None:
    transaction.execute(update(tag_rules).where(tag_rules.c.tag == rule.tag).values(asdict(rule)))


def remove(transaction: Transaction, tag: str) -> None:
    transaction.execute(delete(tag_rules).where(tag_rules.c.tag == tag))
