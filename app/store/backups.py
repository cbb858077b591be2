"""Copying a whole plant to a backup file and back, while servers use the database."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import (
    MetaData,
    Table,
    case,
    delete,
    exc,
    func,
    insert,
    literal,
    select,
    update,
)

from app.errors import ConflictError, InvalidInputError, NotFoundError
from app.store import backup_file, citus, schema
from app.store.database import Database, Transaction, new_stamp
from app.store.queries import tags
from app.store.table_locks import hold_off_writers
from app.store.tables import assets, counters, metadata, populations, summaries

_ROWS_AT_A_TIME = 1_000


@dataclass(frozen=True, slots=True)
class Copied:
    populations: int
    assets: int
    readings: int


def back_up(database: Database, path: Path, *, overwrite: bool = False) -> Copied:
    """Write one moment of the database to a file. The database is not migrated."""
    file = schema.file_of(database)
    if file is not None and not file.is_file():
        raise NotFoundError(f"There is no database at {file}. Check WEARLINE_DATABASE_URL.")
    if file is not None and file.resolve() == path.resolve():
        raise InvalidInputError(f"{path} is the database itself. Choose another name.")
    schema.check_file(database)
    with citus.one_moment(database) as source:
        revision = schema.revision_of(source)
        if revision is None:
            raise NotFoundError("The database has no Wearline tables. Check WEARLINE_DATABASE_URL.")
        schema.refuse_newer(revision)
        with backup_file.writing(path, revision, overwrite=overwrite) as target:
            # The tables of the database's revision, which may be older than this release's.
            found = MetaData()
            found.reflect(target, only=lambda name, _: name != "alembic_version")
            return _copy(source, target, found.sorted_tables)


def restore(database: Database, path: Path, *, replace: bool = False) -> Copied:
    """Make the database hold what the backup holds, in one transaction."""
    file = schema.file_of(database)
    if file is not None and file.resolve() == path.resolve():
        raise InvalidInputError(f"{path} is the database itself. Check WEARLINE_DATABASE_URL.")
    with backup_file.reading(path) as source:
        schema.check_file(database)
        with database.write() as target:
            schema.upgrade(target)
            if not database.is_sqlite:
                hold_off_writers(target, metadata.tables)
            if not replace:
                _refuse_occupied(target)
            last_revision = target.scalar(select(func.max(assets.c.revision))) or 0
            copied = _copy(source, target, metadata.sorted_tables)
            _void_caches(target, last_revision)
            if not database.is_sqlite:
                advance_sequences(target, metadata.sorted_tables)
            return copied


def _copy(source: Transaction, target: Transaction, tables: Sequence[Table]) -> Copied:
    for table in reversed(tables):
        target.execute(delete(table))
    counts = {table.name: _copy_table(source, target, table) for table in tables}
    return Copied(counts["populations"], counts["assets"], counts["readings"])


def _copy_table(source: Transaction, target: Transaction, table: Table) -> int:
    # A stored model or import can be megabytes.
    size, count = 1 if table.name in ("models", "imports") else _ROWS_AT_A_TIME, 0
    with source.execute(select(table).execution_options(yield_per=size)) as found:
        for rows in found.mappings().partitions(size):
            try:
                target.execute(insert(table), [dict(row) for row in rows])
            except (exc.DataError, exc.IntegrityError) as error:
                cause = str(error.orig).partition("\n")[0]
                raise InvalidInputError(
                    f"A row of {table.name} cannot be stored ({cause}). Nothing was changed. "
                    "Correct or delete it in the plant that it came from, and back up again."
                ) from None
            count += len(rows)
    return count


def _refuse_occupied(transaction: Transaction) -> None:
    for table in metadata.sorted_tables:
        if table is not counters and transaction.scalar(select(select(table).exists())):
            raise ConflictError(
                f"The database is not empty: it holds {table.name.replace('_', ' ')}. "
                "Add --replace to discard all that it holds, or restore into an empty one."
            )


def _void_caches(transaction: Transaction, last_revision: int) -> None:
    """Renew all that servers key their caches by. A model's stamp stays: a model never changes."""
    # Above every revision that was here, so that a summary of the discarded plant that is being
    # worked out just now counts as out of date, and is not stored.
    revision = max(last_revision, new_stamp()) + 2 + secrets.randbits(32)
    of_asset = select(assets.c.revision).where(assets.c.id == summaries.c.asset_id)
    current = summaries.c.revision == of_asset.scalar_subquery()
    renewed = case((current, literal(revision)), else_=literal(revision - 1))
    transaction.execute(update(summaries).values(revision=renewed))
    transaction.execute(update(assets).values(revision=revision, epoch=new_stamp()))
    for name in transaction.scalars(select(populations.c.id)).all():
        one = update(populations).where(populations.c.id == name)
        transaction.execute(one.values(stamp=new_stamp()))
    tags.begin_change(transaction)


def advance_sequences(transaction: Transaction, tables: Sequence[Table]) -> None:
    """Move PostgreSQL's sequences past the restored ids, and never back."""
    for table in tables:
        if (column := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, column.name)
            last = func.greatest(func.max(column), func.nextval(sequence))
            transaction.execute(select(func.setval(sequence, last)))
