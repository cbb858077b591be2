"""Connections and transactions, alike on SQLite and PostgreSQL."""

import copy
import secrets
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

import numpy as np
import orjson
from msgspec import Struct, json, structs
from sqlalchemy import (
    URL,
    Connection,
    PoolProxiedConnection,
    Row,
    Select,
    create_engine,
    event,
    exc,
    func,
    make_url,
    select,
)
from sqlalchemy.engine.interfaces import DBAPIConnection

from app.errors import InvalidInputError, UnavailableError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Transaction: TypeAlias = Connection
AnyRow: TypeAlias = Row[*tuple[Any, ...]]
Item = TypeVar("Item")

_ENCODER = json.Encoder(enc_hook=float)  # the hook is for NumPy's floats
BUSY_SECONDS = 30
CHUNK = 2_000
# On Citus each query then sees a node's latest commit. Elsewhere the second part does nothing.
_REPEATABLE = """
    SET TRANSACTION ISOLATION LEVEL REPEATABLE READ;
    SET LOCAL citus.select_opens_transaction_block = off"""
_READ_ONLY = "25006"
_INTERNAL = "XX000"  # as Citus reports a node that is lost in the middle of a statement
_POSTGRESQL = {
    # A pooler such as PgBouncer gives each transaction another session, which has prepared nothing.
    "prepare_threshold": None,
    "client_encoding": "utf8",  # or else a SQL_ASCII database answers in bytes
    # A host that vanishes closes no connection. Without these, TCP waits for it for many minutes.
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}


@dataclass(frozen=True, slots=True)
class Window:
    """Which part of a list is wanted. No limit means all of it."""

    limit: int | None = None
    offset: int = 0


@dataclass(frozen=True, slots=True)
class Page(Generic[Item]):
    items: list[Item]
    total: int

    @staticmethod
    def cut(items: list[Item], window: Window) -> "Page[Item]":
        return Page(items[window.offset :][: window.limit], len(items))


class Database:
    def __init__(self, url: str) -> None:
        parsed = _parse(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.engine = create_engine(
            parsed,
            connect_args={"timeout": BUSY_SECONDS} if self.is_sqlite else _POSTGRESQL,
            pool_size=8,
            max_overflow=48 if self.is_sqlite else 8,
            pool_use_lifo=True,  # the connection used last has the warmest page cache
            pool_pre_ping=not self.is_sqlite,
            hide_parameters=True,
        )
        self._keeps = True
        self._open: Transaction | None = None
        driver = self.engine.dialect.loaded_dbapi
        self._outages: tuple[type[Exception], ...] = (
            *(exc.OperationalError, exc.InterfaceError, exc.TimeoutError),
            *(driver.OperationalError, driver.InterfaceError),
        )
        self._autocommit = self.engine.execution_options(isolation_level="AUTOCOMMIT")
        self._glancer: PoolProxiedConnection | None = None
        self._glancing = threading.Lock()
        # SQLite makes a waiting writer sleep and poll; a lock wakes ours at once.
        self._writer: AbstractContextManager[object] = nullcontext()
        if self.is_sqlite:
            self._writer = threading.Lock()
            event.listen(self.engine, "connect", _prepare_sqlite)

    @contextmanager
    def read(self) -> Iterator[Transaction]:
        """One consistent view of the database."""
        if self._open is not None:
            yield self._open
            return
        with self._connect("BEGIN" if self.is_sqlite else _REPEATABLE) as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Transaction]:
        """All or nothing, and on disk when the block ends."""
        if self._open is not None:
            yield self._open
            return
        with self._writer, self._connect("BEGIN IMMEDIATE" if self.is_sqlite else "") as connection:
            yield connection
            if self._keeps:
                connection.commit()

    def dry_run(self) -> "Database":
        """The same database, with every write rolled back."""
        twin = copy.copy(self)
        twin._keeps = False
        return twin

    def within(self, transaction: Transaction) -> "Database":
        """The same database, with every read and write a part of this transaction."""
        twin = copy.copy(self)
        twin._open = transaction
        return twin

    def glance(self, sql: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
        """One small query outside any transaction. On SQLite it never waits for a writer."""
        try:
            if self.is_sqlite:
                with self._glancing:
                    self._glancer = self._glancer or self.engine.raw_connection()
                    return list(self._glancer.cursor().execute(sql, values).fetchall())
            with self._autocommit.connect() as connection:
                found = connection.exec_driver_sql(sql.replace("?", "%s"), tuple(values))
                return [tuple(row) for row in found]
        except self._outages as error:
            raise _unavailable(error) from error

    def check(self) -> None:
        with self.read() as transaction:
            transaction.exec_driver_sql("SELECT version_num FROM alembic_version").all()
            # Even with no row to change, a standby refuses this.
            if not self.is_sqlite:
                transaction.exec_driver_sql("DELETE FROM alembic_version WHERE false")

    def is_outage(self, error: Exception) -> bool:
        """Whether an error from within a transaction is the database's, and no fault of the work."""
        return (
            isinstance(error, (*self._outages, UnavailableError)) or _state_of(error) == _INTERNAL
        )

    def close(self) -> None:
        with self._glancing:
            if self._glancer is not None:
                self._glancer.close()
                self._glancer = None
        self.engine.dispose()

    @contextmanager
    def _connect(self, opening: str) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                connection.begin()
                if opening:
                    connection.connection.cursor().execute(opening)
                yield connection
        except UnavailableError:
            raise
        except Exception as error:
            if self.is_outage(error):
                raise _unavailable(error) from error
            if _state_of(error) != _READ_ONLY:
                raise
            # After a failover the pool still leads to the old server. New connections find the new.
            self.engine.pool.dispose()
            raise _unavailable(error) from error


def _state_of(error: Exception) -> str | None:
    return getattr(getattr(error, "orig", error), "sqlstate", None)


def _unavailable(error: Exception) -> UnavailableError:
    cause = str(getattr(error, "orig", error)).partition("\n")[0]
    return UnavailableError(
        f"The database cannot be used just now ({cause}). Try again; if it goes on, check "
        "WEARLINE_DATABASE_URL, the database server and its disk.",
        code="database_unavailable",
    )


def _parse(url: str) -> URL:
    cure = "Use sqlite:///wearline.db or postgresql://user:password@host/database."
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        raise InvalidInputError(f"WEARLINE_DATABASE_URL is not a database URL. {cure}") from None
    backend = parsed.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if backend != "sqlite" or parsed.database in (None, "", ":memory:"):
        raise InvalidInputError(f"Wearline needs a SQLite file or PostgreSQL. {cure}")
    return parsed.set(drivername="sqlite")


def _prepare_sqlite(connection: DBAPIConnection, _record: object) -> None:
    connection.isolation_level = None  # transactions are begun by hand, in read and write
    cursor = connection.cursor()
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
        cursor.execute(f"PRAGMA {pragma}")
    cursor.close()


def new_stamp() -> int:
    """A number that no earlier row of the same id had, so that no cache mistakes the two."""
    return secrets.randbits(60)


def is_serial(text: str) -> bool:
    """Whether it is a number that a column of ids can hold."""
    return text.isascii() and text.isdigit() and len(text) < 18


def dump(value: object) -> str:
    """Dataclasses, containers and NumPy values as JSON text. What is not finite becomes null."""
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def dump_struct(value: Struct) -> str:
    return _ENCODER.encode(value).decode()


def _plain(value: Mapping[str, object] | np.ndarray) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else dict(value)


def fields_of(instance: "DataclassInstance | Struct") -> dict[str, object]:
    """A dataclass's fields by name, one level deep, to be stored with others beside them."""
    if isinstance(instance, Struct):
        return structs.asdict(instance)
    return {each.name: getattr(instance, each.name) for each in fields(instance)}


def chunks(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Pieces small enough for one IN clause."""
    return (items[start : start + CHUNK] for start in range(0, len(items), CHUNK))


def paged(
    transaction: Transaction, query: Select[*tuple[Any, ...]], window: Window
) -> tuple[Sequence[AnyRow], int]:
    """The rows of a query that lie in the window, and how many it has in all."""
    rows = transaction.execute(query.limit(window.limit).offset(window.offset)).all()
    total = transaction.scalar(select(func.count()).select_from(query.order_by(None).subquery()))
    return rows, total or 0
