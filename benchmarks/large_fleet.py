"""100,000 assets: the fleet list and the work list, and memory through a soak of ten minutes."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.load import resident_megabytes
from benchmarks.service import LIFE, add_fleet, median_times, signals_at
from benchmarks.serving import Client, served
from benchmarks.timing import HEADER, Result, milliseconds

ASSETS = 100_000
SOAK_SECONDS = 600


def results() -> Iterator[Result]:
    with served() as small_server, served() as server:
        small, large = Client(small_server.port), Client(server.port)
        add_fleet(small, 0, ASSETS // 10)
        add_fleet(large, 0, ASSETS)
        yield from pages(small, large)
        memory = _soak(large, server.process_id)
        yield Result("Serving process at 100,000 assets, peak MB", max(memory), "", at_most=400)
        middle, end = memory[len(memory) // 2], memory[-1]
        detail = f"{end:.0f} MB against {middle:.0f} MB"
        yield Result(
            "Memory after ten minutes' soak: over that after five",
            end / middle,
            detail,
            at_most=1.05,
        )


def pages(small: Client, large: Client) -> Iterator[Result]:
    for path in ("/fleet", "/work-list"):
        works = [partial(x.send, "GET", f"{path}?limit=50") for x in (small, large)]
        few, many = median_times(works, 100)
        detail = f"{milliseconds(many)} against {milliseconds(few)}"
        name = f"First 50 of {path} at 100,000 assets: over that at 10,000"
        yield Result(name, many / few, detail, at_most=2)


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
    print(HEADER)
    for result in results():
        print(result.line(), flush=True)
