"""Making, revoking and recognising API keys."""

import hashlib
import logging
import secrets
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from app.errors import ConflictError, InvalidInputError, NotFoundError, UnavailableError
from app.fleet.plant import Plant
from app.store.queries import keys as stored
from app.store.queries.keys import Key, KeyScope

REFRESH_SECONDS = 0.5
LONGEST_NAME = 100
MOST_KEYS = 1_000

logger = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Grant:
    key_id: str
    name: str
    scopes: frozenset[KeyScope]


def create(plant: Plant, name: str, scopes: Collection[KeyScope]) -> tuple[Key, str]:
    """The stored key, and the secret, which cannot be had again."""
    if not (name.strip() and name.isprintable() and len(name) <= LONGEST_NAME):
        raise InvalidInputError(f"Name the key in 1 to {LONGEST_NAME} printable characters.")
    if not scopes:
        raise InvalidInputError("Give the key a scope: read, ingest, plan or admin.")
    key_id = secrets.token_hex(4)
    secret = f"wl_{key_id}_{secrets.token_hex(24)}"
    held = tuple(scope for scope in KeyScope if scope in scopes)
    key = Key(key_id, name, _digest(secret.encode()), held, plant.clock())
    with plant.database.write() as transaction:
        stored.add(transaction, key)
    return key, secret


def every(plant: Plant) -> list[Key]:
    return stored.every(plant.database)


def revoke(plant: Plant, key_id: str) -> None:
    if all(key.id != key_id for key in every(plant)):
        # What was typed is not repeated, because it may be the secret itself.
        raise NotFoundError("No key has that id. `wearline keys list` shows the ids.")
    with plant.database.write() as transaction:
        stored.revoke(transaction, key_id, plant.clock())


def create_remotely(plant: Plant, name: str, scopes: Collection[KeyScope]) -> tuple[Key, str]:
    """For someone who may have no command line to get back in with."""
    if KeyScope.ADMIN not in scopes and not _has_admin(plant):
        raise ConflictError(
            "The first key locks the service, so make one with the admin scope first.",
            code="no_admin_key",
        )
    if sum(key.revoked_at is None for key in every(plant)) >= MOST_KEYS:
        raise ConflictError(f"There are {MOST_KEYS:,} keys already. Revoke one first.")
    return create(plant, name, scopes)


def revoke_remotely(plant: Plant, key_id: str) -> None:
    if _has_admin(plant) and not _has_admin(plant, besides=key_id):
        raise ConflictError(
            "This is the last key with the admin scope. Make another first.", code="no_admin_key"
        )
    revoke(plant, key_id)


def _has_admin(plant: Plant, besides: str | None = None) -> bool:
    live = (key for key in every(plant) if key.revoked_at is None and key.id != besides)
    return bool(plant.settings.admin_key) or any(KeyScope.ADMIN in key.scopes for key in live)


class Keyring:
    """The keys in memory, so that no request waits for the database to be let in."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._grants: dict[str, Grant] = {}
        self.locked = False
        self.refresh()

    def find(self, secret: bytes) -> Grant | None:
        # Hashes are compared, so the time that this takes tells nothing about a key.
        return self._grants.get(_digest(secret))

    def refresh(self) -> None:
        keys = every(self._plant)
        grants = {x.digest: _grant(x.id, x.name, x.scopes) for x in keys if x.revoked_at is None}
        if admin_key := self._plant.settings.admin_key:
            grants[_digest(admin_key.encode())] = _grant("setting", "admin", [KeyScope.ADMIN])
        self._grants = grants
        self.locked = self.locked or bool(keys or grants)

    @contextmanager
    def kept_fresh(self) -> Iterator[None]:
        stopping = threading.Event()
        thread = threading.Thread(target=self._watch, args=(stopping,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join(2.0)

    def _watch(self, stopping: threading.Event) -> None:
        failing = False
        while not stopping.wait(REFRESH_SECONDS):
            try:
                self.refresh()
                failing = False
            except Exception as error:
                if not failing:
                    logger.warning(
                        "the keys cannot be read; those already known still work",
                        exc_info=not isinstance(error, UnavailableError),
                    )
                failing = True


def _grant(key_id: str, name: str, scopes: Collection[KeyScope]) -> Grant:
    return Grant(key_id, name, frozenset(KeyScope if KeyScope.ADMIN in scopes else scopes))


def _digest(secret: bytes) -> str:
    """A key has 192 random bits, so a slow hash, as for passwords, would add nothing."""
    return hashlib.sha256(secret).hexdigest()
