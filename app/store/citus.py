"""What changes when Citus holds the large tables on other nodes.

They have no foreign keys there, so their rows are deleted by hand. And a commit shows on the
coordinator before it shows on a node: a moment before, or up to a minute if the node has crashed.
So each change to an asset's readings leaves a mark beside them, which readers wait for.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from app.errors import UnavailableError
from app.store import direct
from app.store.database import Database, Transaction, chunks
from app.store.table_locks import hold_off_writers
from app.store.tables import metadata

DISTRIBUTED_BY = {
    "readings": "asset_id",
    "reading_marks": "asset_id",
    "history_samples": "component",
}
_OWNED = {"asset_id": ("readings", "reading_marks"), "population_id": ("history_samples",)}
_PAUSES = (0.002, 0.01, 0.05, 0.2, 0.5, 1.0)
_MARK = """
    INSERT INTO reading_marks (asset_id, revision) VALUES {}
    ON CONFLICT (asset_id) DO UPDATE SET revision = excluded.revision"""


def distributed_tables(transaction: Transaction) -> set[str]:
    if transaction.dialect.name == "sqlite":
        return set()
    if not direct.rows(transaction, "SELECT 1 FROM pg_extension WHERE extname = 'citus'", []):
        return set()
    sql = "SELECT 1 FROM pg_dist_partition WHERE logicalrelid = to_regclass(?) AND partmethod = 'h'"
    return {name for name in DISTRIBUTED_BY if direct.rows(transaction, sql, [name])}


def is_distributed(transaction: Transaction) -> bool:
    """As it was when this connection first asked."""
    known = transaction.connection.info
    if "distributed" not in known:
        known["distributed"] = bool(distributed_tables(transaction))
    return bool(known["distributed"])


def remove_owned(transaction: Transaction, column: str, owners: Sequence[str]) -> None:
    """What a foreign key would have deleted with these owners."""
    for table in distributed_tables(transaction).intersection(_OWNED[column]):
        direct.rows_among(transaction, f"DELETE FROM {table} WHERE {column} {{among}}", owners)


def mark(transaction: Transaction, revisions: Sequence[tuple[str, int]]) -> None:
    for chunk in chunks(revisions):
        sql = _MARK.format(", ".join(["(?, ?)"] * len(chunk)))
        direct.for_each(transaction, sql, [[value for row in chunk for value in row]])


def await_marks(transaction: Transaction, revisions: Mapping[str, int]) -> None:
    if not (revisions and is_distributed(transaction)):
        return
    sql = "SELECT asset_id, revision FROM reading_marks WHERE asset_id {among}"
    behind = list(revisions)
    for pause in _PAUSES:
        seen = dict(direct.rows_among(transaction, sql, behind))
        if not (behind := [name for name in behind if seen.get(name, 0) < revisions[name]]):
            return
        time.sleep(pause)
    raise UnavailableError(
        f"A Citus node has yet to finish storing the last readings of {behind[0]!r}. Nothing is "
        "lost. Try again in a minute, or run SELECT recover_prepared_transactions() there.",
        code="database_unavailable",
    )


@contextmanager
def one_moment(database: Database) -> Iterator[Transaction]:
    """A view in which all nodes agree. Writers wait while each node's snapshot is taken."""
    with database.read() as transaction:
        if not (tables := distributed_tables(transaction)):
            yield transaction
            return
    with database.read() as transaction:
        with database.write() as gate:
            # Every writer of those tables holds a row of one of these.
            hold_off_writers(gate, ["populations", "assets"])
            gate.exec_driver_sql("SELECT recover_prepared_transactions()")
            transaction.exec_driver_sql(
                "SET LOCAL citus.select_opens_transaction_block = on; "
                "SET LOCAL citus.multi_shard_modify_mode = 'sequential'"
            )
            for table in tables:
                first = metadata.tables[table].primary_key.columns[0].name
                transaction.exec_driver_sql(f"SELECT count(*) FROM {table} WHERE {first} < ''")
        yield transaction
