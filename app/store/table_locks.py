"""Keeping writers from whole PostgreSQL tables."""

from collections.abc import Iterable

from sqlalchemy import exc

from app.errors import UnavailableError
from app.store.database import Transaction

_LOCK_ATTEMPTS = 60


def hold_off_writers(transaction: Transaction, tables: Iterable[str]) -> None:
    """Until the transaction ends. Reads go on.

    Writers take tables in other orders. Letting go sooner than PostgreSQL looks for a deadlock,
    which is after a second, lets such a writer finish.
    """
    names = ", ".join(f'"{name}"' for name in tables)
    for _ in range(_LOCK_ATTEMPTS):
        try:
            with transaction.begin_nested():
                transaction.exec_driver_sql("SET LOCAL lock_timeout = '500ms'")
                transaction.exec_driver_sql(f"LOCK TABLE {names} IN EXCLUSIVE MODE")
        except exc.OperationalError as error:
            if error.connection_invalidated:
                raise
        else:
            return
    raise UnavailableError("The database is too busy for this. Stop the servers and retry.")
