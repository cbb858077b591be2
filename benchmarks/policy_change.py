"""How fast a new policy reaches the rows of 100,000 assets that go by age, now and at a release."""

import time
from collections.abc import Iterator

import numpy as np

from app.store.database import Database
from benchmarks.service import LIFE, POLICY, settle
from benchmarks.serving import EARLIER, Client, Served, databases, served, tidy
from benchmarks.timing import Result, report

ASSETS = 100_000


def results() -> Iterator[Result]:
    for kind in databases():
        with served(kind) as server:
            ours, least = _seconds_to_reach(server), _seconds_to_move_dates(server)
        with served(kind, EARLIER) as server:
            earlier = _seconds_to_reach(server)
        work = f"{kind}: a policy change reaching {ASSETS:,} rows: over the rate at {EARLIER}"
        yield Result(work, earlier / ours, f"{ours:.1f} s against {earlier:.1f} s", at_least=10)
        yield Result(
            f"{kind}: the same for bare SQL, with no forecast", earlier / least, f"{least:.1f} s"
        )


def _seconds_to_reach(server: Served) -> float:
    """No two assets have the same age or rate of use."""
    random = np.random.default_rng(1)
    client = Client(server.port)
    client.call("POST", "/populations", {"id": "p", "unit": "cycles", "policy": POLICY})
    lives = [{"age": x, "failed": True} for x in (LIFE * random.weibull(3, 30)).tolist()]
    client.call("POST", "/populations/p/lifetimes", lives)
    client.call("POST", "/populations/p/life-model/fit")
    for start in range(0, ASSETS, 10_000):
        figures = random.uniform((0, 0.1), (LIFE / 2, 0.5), (10_000, 2)).tolist()
        rows = [
            {"id": f"a{start + i}", "age": age, "usage_per_day": rate}
            for i, (age, rate) in enumerate(figures)
        ]
        client.call("POST", "/assets?population=p", rows)
    settle(client)
    tidy(server)
    began = time.perf_counter()
    client.call("PATCH", "/populations/p", {"policy": {"failure_cost": 17_000}})
    settle(client)
    return time.perf_counter() - began


def _seconds_to_move_dates(server: Served) -> float:
    """The least that a new policy can cost: every row's place in the two lists changes."""
    tidy(server)
    database, began = Database(server.url), time.perf_counter()
    with database.write() as transaction:
        for sql in (
            "UPDATE summaries SET due_at = due_at + 1e6 * margin, need_at = need_at + 1e6 * margin",
            "UPDATE tasks SET at = at - 1e4 * due_in, shown_from = shown_from - 1e4 * due_in",
        ):
            transaction.exec_driver_sql(sql)
    taken = time.perf_counter() - began
    database.engine.dispose()
    return taken


if __name__ == "__main__":
    report(results())
