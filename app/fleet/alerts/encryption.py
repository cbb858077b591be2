"""Secrets at rest. The key is in a setting or a file, and never in the database or its backups."""

import base64
import hashlib
import os
import secrets
from pathlib import Path

from cryptography.fernet import Fernet, InvalidToken

from app.errors import ConflictError
from app.fleet.plant import Plant
from app.store.schema import file_of


def encrypt(plant: Plant, secret: str) -> str:
    return _cipher(plant, make=True).encrypt(secret.encode()).decode()


def decrypt(plant: Plant, stored: str) -> str:
    try:
        return _cipher(plant, make=False).decrypt(stored).decode()
    except InvalidToken:
        raise _lost() from None


def _cipher(plant: Plant, *, make: bool) -> Fernet:
    """The key is long and random, so one hash is enough to shape it."""
    key = plant.settings.secret_key or _from_file(file_of(plant.database), make=make)
    return Fernet(base64.urlsafe_b64encode(hashlib.sha256(key.encode()).digest()))


def _from_file(database: Path | None, *, make: bool) -> str:
    if database is None:
        raise ConflictError(
            "Notifications need a key to encrypt their secrets. Give every replica the same "
            "WEARLINE_SECRET_KEY, as from `openssl rand -hex 24`.",
            code="no_secret_key",
        )
    path = database.with_name(f"{database.name}.key")
    try:
        if make and not path.exists():
            with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(secrets.token_hex(24))
                file.flush()
                os.fsync(file.fileno())
        return path.read_text().strip()
    except OSError:
        raise _lost() from None


def _lost() -> ConflictError:
    return ConflictError(
        "The key that encrypts secrets is missing, or is another one. Restore WEARLINE_SECRET_KEY "
        "or the database's .key file, or delete this notification and add it again.",
        code="no_secret_key",
    )
