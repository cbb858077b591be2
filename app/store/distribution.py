"""Spreading a plant's large tables over the nodes of a Citus cluster."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import exc, inspect

from app.errors import ConflictError, InvalidInputError
from app.store import citus
from app.store.database import Database, Transaction
from app.store.schema import MIGRATION_LOCK

Address = tuple[str, int]

_SHARDS = """
    SELECT nodename, nodeport, count(shardid) FROM pg_dist_node AS node
    LEFT JOIN (pg_dist_placement JOIN pg_dist_shard USING (shardid)) AS shard
    ON shard.groupid = node.groupid AND logicalrelid = to_regclass('readings')
    WHERE isactive AND noderole = 'primary' AND shouldhaveshards AND node.groupid <> 0
    GROUP BY nodename, nodeport ORDER BY nodename, nodeport"""


@dataclass(frozen=True, slots=True)
class Placement:
    """The tables that were moved just now, and how many shards of readings each node holds."""

    moved: list[str]
    shards: dict[Address, int]


def distribute(
    database: Database, coordinator: Address | None, nodes: Sequence[Address], shards: int
) -> Placement:
    """Add the nodes, move what is not distributed yet, and even out the shards. Safe to repeat."""
    if database.is_sqlite:
        raise InvalidInputError(
            "Citus is an extension of PostgreSQL, and this is a SQLite file. Move the plant with "
            "`wearline backup` and `wearline restore` first."
        )
    try:
        with database.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as alone:
            _join(alone, coordinator, nodes)
            with database.engine.begin() as transaction:
                moved = _move(transaction, shards)
            counts = _shards(alone).values()
            if max(counts) - min(counts) > 1:
                _ask(
                    alone,
                    "rebalance_table_shards('readings', rebalance_strategy => 'by_shard_count')",
                )
            return Placement(moved, _shards(alone))
    except exc.DBAPIError as error:
        raise ConflictError(
            f"Citus refused: {' '.join(str(error.orig).split())} No reading is lost. Check that "
            "every node runs Citus with wal_level=logical, has this database with the extension "
            "in it, and lets this user in. Then run the command again."
        ) from None


def _join(alone: Transaction, coordinator: Address | None, nodes: Sequence[Address]) -> None:
    alone.exec_driver_sql("CREATE EXTENSION IF NOT EXISTS citus")
    if coordinator is not None:
        _ask(alone, "citus_set_coordinator_host(%s, %s)", *coordinator)
    for node in nodes:
        _ask(alone, "citus_add_node(%s, %s)", *node)
    if not _shards(alone):
        raise ConflictError(
            "The cluster has no worker node. Name each, as --node db2:5432 --node db3:5432."
        )


def _move(transaction: Transaction, shards: int) -> list[str]:
    """All or nothing. Writers of these tables wait meanwhile."""
    _ask(transaction, f"pg_advisory_xact_lock({MIGRATION_LOCK})")
    done = citus.distributed_tables(transaction)
    wanted = [name for name in citus.DISTRIBUTED_BY if name not in done]
    for name in wanted:
        for key in inspect(transaction).get_foreign_keys(name):
            transaction.exec_driver_sql(f'ALTER TABLE {name} DROP CONSTRAINT "{key["name"]}"')
    for name in wanted:
        layout = (
            f"shard_count => {shards:d}" if name == "readings" else "colocate_with => 'readings'"
        )
        column = citus.DISTRIBUTED_BY[name]
        _ask(transaction, f"create_distributed_table('{name}', '{column}', {layout})")
        _ask(transaction, f"truncate_local_data_after_distributing_table('{name}')")
    return wanted


def _shards(transaction: Transaction) -> dict[Address, int]:
    return {(host, port): count for host, port, count in transaction.exec_driver_sql(_SHARDS)}


def _ask(transaction: Transaction, call: str, *values: Any) -> None:
    transaction.exec_driver_sql(f"SELECT {call}", values)
