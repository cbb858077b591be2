"""The time of an `auto` fit to a small and a large public data set, over HTTP.

WEARLINE_TEST_DATA names the folder whose `signals` folder `benchmarks.public_data` reads.
"""

import os
import statistics
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from benchmarks.public_data import ALL_SETS, load_population, read_parts
from benchmarks.serving import EARLIER, Client, served
from benchmarks.timing import Result, report

SMALL, LARGE = "nasa_milling", "cmapss_fd001"


def results() -> Iterator[Result]:
    if "WEARLINE_TEST_DATA" not in os.environ:
        print("The fits to public data are left out: set WEARLINE_TEST_DATA.", file=sys.stderr)
        return
    folder = Path(os.environ["WEARLINE_TEST_DATA"]) / "signals"
    with served() as now, served(commit=EARLIER) as then:
        fits = [(now, SMALL), (then, SMALL), (now, LARGE), (then, LARGE)]
        rounds = [[_seconds(Client(x.port), folder, name) for x, name in fits] for _ in range(3)]
    small, small_then, large, large_then = map(statistics.median, zip(*rounds, strict=True))
    for work, ours, other, goal in (
        (f"{LARGE}: over its time at {EARLIER}", large, large_then, 0.5),
        (f"{SMALL}: over its time at {EARLIER}", small, small_then, None),
        (f"{SMALL}: over that on {LARGE}", small, large, 0.1),
    ):
        yield Result(
            f"auto on {work}", ours / other, f"{ours:.1f} s against {other:.1f} s", None, goal
        )


def _seconds(client: Client, folder: Path, name: str) -> float:
    parts = [replace(part, covariates={}) for part in read_parts(folder, name)]
    population = load_population(client, parts)
    request, start = {"kind": "auto", "threshold": ALL_SETS[name]}, time.perf_counter()
    client.call("POST", f"/populations/{population}/degradation-model/fit", request)
    return time.perf_counter() - start


if __name__ == "__main__":
    report(results())
