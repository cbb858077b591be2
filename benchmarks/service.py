"""The service's own speed, on a real server and SQLite, as ratios from one run."""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import orjson

from benchmarks.load import requests_per_second
from benchmarks.serving import Client, Served, served
from benchmarks.timing import Result, milliseconds, report

POLICY = {"planned_cost": 3_000, "failure_cost": 16_000, "lead_time": 5}
LIFE = 200.0


def results() -> Iterator[Result]:
    with served() as server:
        client = Client(server.port)
        yield from _fresh_forecasts(client)
        yield from _fresh_under_load(client)
        yield _long_history(client)
    with served() as server:
        client = Client(server.port)
        add_fleet(client, 0, 10_000)
        yield _reads(server)
        yield _reads_during_a_fit(client)


def signals_at(
    age: float, life: float, sensors: int, random: np.random.Generator
) -> dict[str, float]:
    """Simulated sensors that rise from 1 to 10 over a life."""
    levels = 10 ** (age / life) * np.exp(random.normal(0, 0.03, sensors))
    return {f"s{index}": level for index, level in enumerate(levels.tolist())}


def add_population(client: Client, name: str, kind: str | None, sensors: int = 1) -> None:
    random, root = np.random.default_rng(1), f"/populations/{name}"
    client.call("POST", "/populations", {"id": name, "unit": "cycles", "policy": POLICY})
    lives = random.lognormal(np.log(LIFE), 0.25, 30).tolist()
    outcomes = [{"component": str(i), "age": x, "failed": True} for i, x in enumerate(lives)]
    client.call("POST", f"{root}/lifetimes", outcomes)
    samples = [
        {"component": str(index), "age": age, "signals": signals_at(age, life, sensors, random)}
        for index, life in enumerate(lives)
        for age in range(1, int(life))
    ]
    client.call("POST", f"{root}/histories", samples)
    client.call("POST", f"{root}/life-model/fit")
    if kind is not None:
        client.call("POST", f"{root}/degradation-model/fit", {"kind": kind})


def add_fleet(client: Client, first: int, end: int) -> None:
    """Register assets, and wait until the fleet list has caught up with them."""
    if first == 0:
        add_population(client, "fleet", "exponential")
    for start in range(first, end, 10_000):
        rows = [
            {"id": f"a{i}", "age": i % 1_999 / 20, "usage_per_day": 1}
            for i in range(start, start + 10_000)
        ]
        client.call("POST", "/assets?population=fleet", rows)
    settle(client)


def settle(client: Client) -> None:
    while b"\nwearline_forecasts_pending 0.0" not in client.send("GET", "/metrics?max_assets=0"):
        time.sleep(0.25)


def median_times(works: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Turn about, so that a slow spell of the machine falls on all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, own in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def _post_and_read(
    client: Client,
    asset: str,
    ages: Sequence[float],
    life: float,
    sensors: int,
    *,
    loaded: bool = False,
) -> Callable[[], object]:
    random = np.random.default_rng(2)
    values = [signals_at(age, life, sensors, random) for age in ages]
    values = [x | {"load": random.uniform(0.8, 1.2)} for x in values] if loaded else values
    bodies = iter(
        [orjson.dumps({"age": x, "signals": y}) for x, y in zip(ages, values, strict=True)]
    )

    def work() -> object:
        client.send("POST", f"/assets/{asset}/samples", next(bodies))
        return client.send("GET", f"/assets/{asset}/rul")

    return work


def _fresh_forecasts(client: Client) -> Iterator[Result]:
    for kind, sensors in ((None, 1), ("exponential", 1), ("learned", 1), ("auto", 1), ("auto", 12)):
        name = f"{kind}{sensors}"
        add_population(client, name, kind, sensors)
        client.call("POST", "/assets", {"id": name, "population": name})
        work = _post_and_read(client, name, np.linspace(1, 0.9 * LIFE, 400).tolist(), LIFE, sensors)
        model = f"{kind} on {sensors} signal(s)" if kind else "age alone"
        yield _over_healthz(client, work, model)


def _fresh_under_load(client: Client) -> Iterator[Result]:
    random, terms = np.random.default_rng(4), {"covariates": {"load": "log"}}
    loads = random.uniform(0.8, 1.2, 30)
    lives = (random.lognormal(np.log(LIFE), 0.25, 30) / loads**3).tolist()
    for kind in (None, "auto"):
        name, root = f"loaded-{kind}", f"/populations/loaded-{kind}"
        client.call("POST", "/populations", {"id": name, "unit": "cycles", "policy": POLICY})
        for index, (life, load) in enumerate(zip(lives, loads.tolist(), strict=True)):
            row = {"component": index, "age": life, "failed": True, "covariates": {"load": load}}
            client.call("POST", f"{root}/lifetimes", row)
            rows = [
                {"component": index, "age": age, "signals": signals_at(age, life, 1, random)}
                for age in range(1, int(life))
            ]
            client.call("POST", f"{root}/histories", rows)
        client.call("POST", f"{root}/life-model/fit", terms)
        if kind:
            client.call("POST", f"{root}/degradation-model/fit", terms)
        client.call("POST", "/assets", {"id": name, "population": name})
        work = _post_and_read(
            client, name, np.linspace(1, 0.9 * LIFE, 400).tolist(), LIFE, 1, loaded=True
        )
        yield _over_healthz(client, work, f"{kind or 'age'} under a load that varies")


def _over_healthz(client: Client, work: Callable[[], object], model: str) -> Result:
    # The first /healthz after other work is slow; it is the second that is compared with.
    ours, _, floor = median_times([work, *[lambda: client.send("GET", "/healthz")] * 2], 400)
    detail = f"{milliseconds(ours)} against {milliseconds(floor)}"
    told = f"Sample posted and forecast read, {model}: over /healthz"
    return Result(told, ours / floor, detail, at_most=15)


def _long_history(client: Client) -> Result:
    works, random = [], np.random.default_rng(3)
    for size in (100, 1_000_000):
        asset = f"history{size}"
        client.call("POST", "/assets", {"id": asset, "population": "exponential1"})
        for ages in np.array_split(np.linspace(1, 60, size), -(-size // 50_000)):
            levels = 10 ** (ages / LIFE) * np.exp(random.normal(0, 0.03, ages.size))
            rows = [
                {"age": x, "signals": {"s0": y}}
                for x, y in zip(ages.tolist(), levels.tolist(), strict=True)
            ]
            client.call("POST", f"/assets/{asset}/samples", rows)
            client.call("GET", f"/assets/{asset}/rul")
        works.append(_post_and_read(client, asset, np.linspace(61, 100, 300).tolist(), LIFE, 1))
    settle(client)
    short, long = median_times(works, 300)
    detail = f"{milliseconds(long)} against {milliseconds(short)}"
    return Result(
        "The same after 1,000,000 samples: over that after 100", long / short, detail, at_most=1.3
    )


def _reads(server: Served) -> Result:
    paths = [f"/assets/a{index}/rul" for index in range(10_000)]
    client = Client(server.port)
    for path in paths:
        client.send("GET", path)
    floor, ours = (requests_per_second(server.port, each, 5) for each in (["/healthz"], paths))
    work = "/rul over 10,000 unchanged assets, 16 connections: share of /healthz's rate"
    return Result(work, ours / floor, f"{ours:,.0f} against {floor:,.0f} a second", at_least=0.3)


def _reads_during_a_fit(client: Client) -> Result:
    def slow_read() -> float:
        times = []
        for index in range(8_000):
            start = time.perf_counter()
            client.send("GET", f"/assets/a{index}/rul")
            times.append(time.perf_counter() - start)
        return float(np.quantile(times, 0.99))

    add_population(client, "busy", None, 12)
    idle = slow_read()
    job = client.call(
        "POST", "/populations/busy/degradation-model/fit", {}, {"Prefer": "respond-async"}
    )
    busy = slow_read()
    if client.call("GET", f"/jobs/{job['id']}")["state"] != "running":
        raise SystemExit("The fit ended before the reads did, so they were not measured beside it.")
    client.call("DELETE", f"/jobs/{job['id']}")
    time.sleep(4)  # for the worker to notice
    detail = f"{milliseconds(busy)} against {milliseconds(idle)}"
    return Result("Reads while a fit runs: p99 over the idle one", busy / idle, detail, at_most=3)


if __name__ == "__main__":
    report(results())
