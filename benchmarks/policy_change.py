"""How fast a new policy reaches the rows of 100,000 assets that go by age, now and at a release."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.service import LIFE, POLICY, settle
from benchmarks.serving import EARLIER, Client, databases, served, tidy
from benchmarks.timing import Result, report

ASSETS = 100_000


def results() -> Iterator[Result]:
    for kind in databases():
        ours, earlier = seconds_to_reach(kind, None), seconds_to_reach(kind, EARLIER)
        work = f"{kind}: a policy change reaching {ASSETS:,} rows: over the rate at {EARLIER}"
        yield Result(work, earlier / ours, f"{ours:.1f} s against {earlier:.1f} s", at_least=10)


def seconds_to_reach(kind: str, commit: str | None) -> float:
    """No two assets have the same age or rate of use."""
    random = np.random.default_rng(1)
    with served(kind, commit) as server:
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


if __name__ == "__main__":
    report(results())
