"""100,000 assets: the lists and the spares, and memory through a soak of ten minutes."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from benchmarks.load import resident_megabytes
from benchmarks.service import LIFE, add_fleet, median_times, settle, signals_at
from benchmarks.serving import Client, databases, served, tidy
from benchmarks.timing import Result, milliseconds, report

ASSETS = 100_000
SOAK_SECONDS = 600


def results() -> Iterator[Result]:
    for kind in databases():
        with served(kind) as small_server, served(kind) as server:
            small, large = Client(small_server.port), Client(server.port)
            add_fleet(small, 0, ASSETS // 10)
            add_fleet(large, 0, 20_000)
            tidy(server)
            yield from _spares(large, kind)
            add_fleet(large, 20_000, ASSETS)
            for each in (small_server, server):
                tidy(each)
            yield from _pages(small, large, kind)
            yield _renewals(small, kind)
            memory = _soak(large, server.process_id)
        work = f"{kind}: all processes at 100,000 assets, peak MB"
        yield Result(work, max(memory), "", at_most=700)
        middle, end = memory[len(memory) // 2], memory[-1]
        work = f"{kind}: memory after ten minutes' soak: over that after five"
        yield Result(work, end / middle, f"{end:.0f} MB against {middle:.0f} MB", at_most=1.05)


def _spares(client: Client, kind: str) -> Iterator[Result]:
    paths = ("/populations/fleet/spares", "/fleet", "/fleet?limit=50")
    spares, *pages = median_times([partial(client.send, "GET", path) for path in paths], 15)
    for page, rows, goal in zip(pages, ("1,000", "50"), (50, None), strict=True):
        work = f"{kind}: spares for 20,000 assets: over a page of /fleet of {rows} rows"
        detail = f"{milliseconds(spares)} against {milliseconds(page)}"
        yield Result(work, spares / page, detail, at_most=goal)


def _pages(small: Client, large: Client, kind: str) -> Iterator[Result]:
    for path, rows in product(("/fleet", "/work-list"), (1_000, 50)):
        works = [partial(x.send, "GET", f"{path}?limit={rows}") for x in (small, large)]
        few, many = median_times(works, 60)
        detail = f"{milliseconds(many)} against {milliseconds(few)}"
        name = f"{kind}: first {rows:,} of {path} at 100,000 assets: over that at 10,000"
        yield Result(name, many / few, detail, at_most=2)


def _renewals(client: Client, kind: str) -> Result:
    """Each of 10,000 assets reports, and the worker forecasts them all from their signals."""
    random, count, start = np.random.default_rng(3), ASSETS // 10, time.perf_counter()
    for first in range(0, count, 1_000):
        rows = [
            {"asset": f"a{i}", "age": 101, "signals": signals_at(101, LIFE, 1, random)}
            for i in range(first, first + 1_000)
        ]
        client.call("POST", "/readings", rows)
    settle(client)
    rate = 60 * count / (time.perf_counter() - start)
    return Result(f"{kind}: assets that one worker keeps current, at a reading a minute", rate, "")


def _soak(client: Client, process_id: int) -> list[float]:
    """Readings, forecasts and lists for assets picked at random. The memory, once a second."""
    random, start = np.random.default_rng(4), time.monotonic()
    memory: list[float] = []
    while (elapsed := time.monotonic() - start) < SOAK_SECONDS:
        age, picked = 100 + elapsed / 10, random.integers(ASSETS, size=500).tolist()
        rows = [
            {"asset": f"a{i}", "age": age, "signals": signals_at(age, LIFE, 1, random)}
            for i in picked[:50]
        ]
        client.call("POST", "/readings", rows)
        for index in picked:
            client.send("GET", f"/assets/a{index}/rul")
        client.send("GET", "/fleet?limit=50")
        memory += [resident_megabytes(process_id)] * (int(elapsed) + 1 - len(memory))
    return memory


if __name__ == "__main__":
    report(results())
