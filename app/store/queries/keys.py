"""API keys, as hashes. A revoked key's row stays: it is what keeps the service locked."""

from dataclasses import dataclass
from enum import StrEnum

from sqlalchemy import insert, update

from app.store.database import Database, Transaction, fields_of
from app.store.tables import api_keys


class KeyScope(StrEnum):
    READ = "read"
    INGEST = "ingest"
    PLAN = "plan"
    ADMIN = "admin"


@dataclass(frozen=True, slots=True)
class Key:
    id: str
    name: str
    digest: str
    scopes: tuple[KeyScope, ...]
    created_at: float
    revoked_at: float | None = None


def add(transaction: Transaction, key: Key) -> None:
    transaction.execute(insert(api_keys), fields_of(key) | {"scopes": ",".join(key.scopes)})


def every(database: Database) -> list[Key]:
    """Oldest first, the revoked ones too."""
    rows = database.glance(
        "SELECT id, name, digest, scopes, created_at, revoked_at FROM api_keys "
        "ORDER BY created_at, id",
        (),
    )
    return [
        Key(key_id, name, digest, tuple(map(KeyScope, scopes.split(","))), created, revoked)
        for key_id, name, digest, scopes, created, revoked in rows
    ]


def revoke(transaction: Transaction, key_id: str, now: float) -> None:
    live = update(api_keys).where(api_keys.c.id == key_id, api_keys.c.revoked_at.is_(None))
    transaction.execute(live.values(revoked_at=now))
