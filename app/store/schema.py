"""Bringing a database's tables up to this release."""

from pathlib import Path

from alembic import command
from alembic.config import Config

from app.store.database import Database, Transaction

MIGRATION_LOCK = 0x5745_4152  # any number that every replica agrees on


def migrate(database: Database) -> None:
    """Run the outstanding migrations in one transaction. Replicas take turns."""
    with database.write() as transaction:
        if not database.is_sqlite:
            transaction.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
        command.upgrade(alembic_config(transaction), "head")


def alembic_config(transaction: Transaction) -> Config:
    package = Path(__file__).parents[1]
    # A wheel carries the migrations inside the package; a checkout has them beside it.
    folder = package / "migrations"
    if not folder.is_dir():
        folder = package.parent / "migrations"
    config = Config(attributes={"connection": transaction})
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config
