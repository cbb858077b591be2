"""POST /readings in batches of 1,000, against the driver writing the same rows to a twin table."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import count

import orjson
import psycopg

from benchmarks.service import add_fleet, median_times, settle
from benchmarks.serving import Client, Served, databases, served, tidy
from benchmarks.timing import Result, milliseconds, report

START, ROUNDS = 1.7e9, 60
_COLUMNS = "asset_id, identity, serial, received_at, time, age, usage, signals, timed, life"

Rows = Sequence[tuple[object, ...]]


def results() -> Iterator[Result]:
    for kind in databases():
        with served(kind) as server:
            client = Client(server.port)
            add_fleet(client, 0, 10_000)
            tidy(server)
            for assets in (10, 100, 1_000):
                yield from _batch(server, client, assets, kind)
                settle(client)


def _batch(server: Served, client: Client, assets: int, kind: str) -> Iterator[Result]:
    steps = [[(1_000 * turn + row) // assets for row in range(1_000)] for turn in range(ROUNDS)]
    batches = [
        [
            {"asset": f"a{assets + row % assets}", "time": START + 60 * step}
            | {"age": 100 + step / 100, "signals": {"s0": 3 + row % 7 / 100}}
            for row, step in enumerate(batch)
        ]
        for batch in steps
    ]
    bodies, serial = iter([orjson.dumps(batch) for batch in batches]), count()
    plain = [
        [
            (
                *(x["asset"], f"t{x['time']}.0123456789abcdef", next(serial), x["time"], x["time"]),
                *(x["age"], x["age"], str(x["signals"]), True, 0),
            )
            for x in batch
        ]
        for batch in batches
    ]
    twins = _sqlite_twin if kind == "SQLite" else _postgresql_twins
    with twins(server.url, f"twin{assets}", plain) as floors:
        works = [lambda: client.send("POST", "/readings", next(bodies)), *floors.values()]
        ours, *others = median_times(works, ROUNDS)
    for name, least in zip(floors, others, strict=True):
        work = f"{kind}: /readings, 1,000 rows over {assets:,} assets: share of {name}'s rate"
        goal = None if name == "COPY" else 0.35 if assets == 1_000 else 0.2
        yield Result(
            work, least / ours, f"{milliseconds(ours)} against {milliseconds(least)}", goal
        )


@contextmanager
def _sqlite_twin(
    url: str, twin: str, batches: Sequence[Rows]
) -> Iterator[dict[str, Callable[[], object]]]:
    """With the same indexes and durability."""
    with closing(sqlite3.connect(url.removeprefix("sqlite:///"), timeout=60)) as raw:
        raw.execute("PRAGMA synchronous=FULL")
        query = "SELECT sql FROM sqlite_master WHERE tbl_name = 'readings' AND sql IS NOT NULL"
        for (statement,) in raw.execute(query).fetchall():
            raw.execute(statement.replace("readings", twin))
        left = iter(batches)

        def many() -> None:
            with raw:
                raw.executemany(
                    f"INSERT INTO {twin} ({_COLUMNS}) VALUES ({'?, ' * 9}?)", next(left)
                )

        yield {"executemany": many}


@contextmanager
def _postgresql_twins(
    url: str, twin: str, batches: Sequence[Rows]
) -> Iterator[dict[str, Callable[[], object]]]:
    with psycopg.connect(url, autocommit=True) as raw:
        for way in ("many", "copy"):
            raw.execute(f"CREATE TABLE {twin}_{way} (LIKE readings INCLUDING ALL)")
        inserted, copied = iter(batches), iter(batches)

        def many() -> None:
            sql = f"INSERT INTO {twin}_many ({_COLUMNS}) VALUES ({'%s, ' * 9}%s)"
            with raw.transaction():
                raw.cursor().executemany(sql, next(inserted))

        def copy() -> None:
            with raw.cursor().copy(f"COPY {twin}_copy ({_COLUMNS}) FROM STDIN") as stream:
                for row in next(copied):
                    stream.write_row(row)

        yield {"executemany": many, "COPY": copy}


if __name__ == "__main__":
    report(results())
