"""The last message that was stored from each MQTT topic, by which a retained copy is known."""

from collections.abc import Mapping, Sequence

from sqlalchemy import select

from app.store import direct
from app.store.database import Transaction, chunks
from app.store.tables import topics

_PUT = """
    INSERT INTO topics (topic, digest) VALUES (?, ?)
    ON CONFLICT (topic) DO UPDATE SET digest = excluded.digest"""


def digests(transaction: Transaction, names: Sequence[str]) -> dict[str, str]:
    queries = (select(topics).where(topics.c.topic.in_(chunk)) for chunk in chunks(names))
    return {topic: digest for query in queries for topic, digest in transaction.execute(query)}


def put(transaction: Transaction, latest: Mapping[str, str]) -> None:
    direct.for_each(transaction, _PUT, sorted(latest.items()))
