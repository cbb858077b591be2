"""The backup file: a SQLite database with the plant's tables, a mark and a checksum.

SQLite's header leaves two fields to the application. `application_id` holds the mark, and
`user_version` the CRC-32 of every other byte: SQLite itself would not notice a changed value.
"""

import os
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from sqlalchemy import URL, NullPool, create_engine, exc

from app.errors import ConflictError, InvalidInputError, UnavailableError
from app.store import schema
from app.store.database import Transaction

_MARK = b"WEAR"
_MARK_AT = slice(68, 72)
_CHECKSUM_AT = slice(60, 64)
_HEADER_BYTES = 100


@contextmanager
def writing(path: Path, revision: str, *, overwrite: bool) -> Iterator[Transaction]:
    """The empty tables of this revision. The file takes its name only when whole and on disk."""
    try:
        _refuse_existing(path, overwrite)
        # Only its owner can read a file from mkstemp, and this one holds secrets.
        handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".partial")
        os.close(handle)
        partial = Path(name)
        try:
            with _scratch(partial) as transaction:
                schema.upgrade(transaction, revision)
                yield transaction
            _seal(partial)
            _refuse_existing(path, overwrite)
            partial.replace(path)
            _sync_folder(path.parent)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise UnavailableError(
            f"{path} cannot be written ({error.strerror}). Check the folder and its disk."
        ) from None


@contextmanager
def reading(path: Path) -> Iterator[Transaction]:
    """A backup's rows in this release's tables. An older backup is migrated in a copy."""
    try:
        _verify(path)
        query = {"mode": "ro", "uri": "true"}
        url = URL.create("sqlite", database=path.absolute().as_uri(), query=query)
        with create_engine(url, poolclass=NullPool).connect() as transaction:
            revision = schema.revision_of(transaction)
            schema.refuse_newer(revision, f"The backup {path}")
            if revision == schema.known_revisions()[0]:
                yield transaction
                return
        with (
            tempfile.TemporaryDirectory(prefix="wearline-restore-") as folder,
            _scratch(shutil.copyfile(path, Path(folder) / "backup.db")) as transaction,
        ):
            schema.upgrade(transaction)
            yield transaction
    except OSError as error:
        raise InvalidInputError(
            f"{path} cannot be read ({error.strerror}). Check its name, its owner and the disk."
        ) from None


@contextmanager
def _scratch(path: Path) -> Iterator[Transaction]:
    """A file that is thrown away if anything fails, and so needs no journal."""
    url = URL.create("sqlite", database=str(path))
    try:
        with create_engine(url, poolclass=NullPool, hide_parameters=True).begin() as transaction:
            transaction.exec_driver_sql("PRAGMA journal_mode=OFF").close()
            transaction.exec_driver_sql("PRAGMA synchronous=OFF")
            yield transaction
    except exc.OperationalError as error:
        cause = str(error.orig).partition("\n")[0]
        raise UnavailableError(
            f"The copy failed ({cause}). Check the database, and the free space in {path.parent}."
        ) from None


def _refuse_existing(path: Path, overwrite: bool) -> None:
    if not path.exists():
        return
    if not overwrite:
        raise ConflictError(f"{path} exists. Choose another name, or add --overwrite.")
    with path.open("rb") as file:
        if file.read(_HEADER_BYTES)[_MARK_AT] != _MARK:
            raise ConflictError(f"{path} is not a backup, so it is kept. Choose another name.")


def _seal(path: Path) -> None:
    with path.open("r+b") as file:
        file.seek(_MARK_AT.start)
        file.write(_MARK)
        checksum = _checksum(file)
        file.seek(_CHECKSUM_AT.start)
        file.write(checksum)
        file.flush()
        os.fsync(file.fileno())


def _verify(path: Path) -> None:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if header[_MARK_AT] != _MARK:
            raise InvalidInputError(
                f"{path} is not a Wearline backup. Give a file that `wearline backup` wrote."
            )
        if header[_CHECKSUM_AT] != _checksum(file):
            raise InvalidInputError(
                f"{path} is damaged, or was changed after it was written. Use another copy."
            )


def _checksum(file: BinaryIO) -> bytes:
    file.seek(0)
    value = zlib.crc32(file.read(_CHECKSUM_AT.start))
    file.seek(_CHECKSUM_AT.stop)
    while block := file.read(1 << 20):
        value = zlib.crc32(block, value)
    return value.to_bytes(4, "big")


def _sync_folder(folder: Path) -> None:
    """Make a new name outlast a power cut. Windows cannot open a folder."""
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
