"""Bringing a database's tables up to this release, and leaving a newer release's alone."""

import sqlite3
from contextlib import closing
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import inspect

from app import __version__
from app.errors import ConflictError, InvalidInputError, NotFoundError
from app.store.database import Database, Transaction

MIGRATION_LOCK = 0x5745_4152  # any number that every replica agrees on
_REVISION = "SELECT version_num FROM alembic_version"


def migrate(database: Database) -> None:
    """Run the outstanding migrations in one transaction. Replicas take turns."""
    check_file(database)
    with database.write() as transaction:
        upgrade(transaction)


def upgrade(transaction: Transaction, revision: str = "head") -> None:
    if transaction.dialect.name == "postgresql":
        transaction.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
    refuse_newer(revision_of(transaction))
    command.upgrade(alembic_config(transaction), revision)


def require_current(database: Database) -> None:
    """For a command that must neither make a database nor upgrade one under its servers."""
    if (file := file_of(database)) is not None and not file.is_file():
        raise NotFoundError(f"There is no database at {file}. Check WEARLINE_DATABASE_URL.")
    check_file(database)
    with database.read() as transaction:
        revision = revision_of(transaction)
    refuse_newer(revision)
    if revision != known_revisions()[0]:
        raise ConflictError(
            "The database is empty, or from an earlier release. Check WEARLINE_DATABASE_URL, or "
            "start `wearline serve` on it once, which upgrades it."
        )


def revision_of(transaction: Transaction) -> str | None:
    """The last migration that was run, or None if Wearline has never used the database."""
    if not inspect(transaction).has_table("alembic_version"):
        return None
    return transaction.exec_driver_sql(_REVISION).scalar()


def known_revisions() -> list[str]:
    """This release's migrations, the latest first."""
    return [each.revision for each in ScriptDirectory(_migrations()).walk_revisions()]


def refuse_newer(revision: str | None, subject: str = "The database") -> None:
    if revision is not None and revision not in (known := known_revisions()):
        raise ConflictError(
            f"{subject} is from a newer release: its tables are at revision {revision}, and "
            f"Wearline {__version__} knows them up to {known[0]}. Nothing was changed. Use the "
            "newer release, or restore a backup from before the upgrade into an empty database.",
            code="newer_release",
        )


def file_of(database: Database) -> Path | None:
    """Where a SQLite database is kept, whether or not it exists yet."""
    return Path(str(database.engine.url.database)).absolute() if database.is_sqlite else None


def check_file(database: Database) -> None:
    """Refuse a SQLite file that this release cannot use, before anything connects to it.

    An ordinary connection writes even if it only reads: it sets the journal mode, and folds the
    write-ahead log into the file when it closes.
    """
    path = file_of(database)
    if path is None:
        return
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
            found = connection.execute(_REVISION).fetchone()
    except sqlite3.OperationalError:
        return  # new, or out of reach, which the ordinary connection reports
    except sqlite3.DatabaseError as error:
        raise InvalidInputError(
            f"{path} cannot be read ({error}). Check WEARLINE_DATABASE_URL; if the file is "
            "damaged, move it away and restore a backup."
        ) from None
    refuse_newer(found[0] if found else None)


def alembic_config(transaction: Transaction) -> Config:
    config = Config(attributes={"connection": transaction})
    config.set_main_option("script_location", str(_migrations()).replace("%", "%%"))
    return config


def _migrations() -> Path:
    package = Path(__file__).parents[1]
    # A wheel carries the migrations inside the package; a checkout has them beside it.
    folder = package / "migrations"
    return folder if folder.is_dir() else package.parent / "migrations"
