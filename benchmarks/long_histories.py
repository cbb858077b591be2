"""A simulated year of three signals each minute: its room on disk, its fit and its forecasts."""

import os
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np
import psycopg
from scipy.signal import lfilter

from app.prognostics.values import Floats
from benchmarks.service import POLICY, settle
from benchmarks.serving import Client, Served, databases, served
from benchmarks.timing import Result, report

MINUTES, ASSETS, KEPT_DAYS = 525_600, 4, 7
LIFE_HOURS = 2_400.0


def results() -> Iterator[Result]:
    for kind in databases():
        with served(kind) as server:
            client, empty = Client(server.port), _bytes_held(server)
            _load(client, "dense", 1)
            whole = _bytes_held(server) - empty
            _fit(client, "dense")
            before = _forecasts(client)
            command = [sys.executable, "-m", "app", "roll-up", "--after-days", str(KEPT_DAYS)]
            environment, began = (
                os.environ | {"WEARLINE_DATABASE_URL": server.url},
                time.monotonic(),
            )
            subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
            rolling, rolled = time.monotonic() - began, _bytes_held(server) - empty
            _load(client, "sparse", round(60 * LIFE_HOURS / 500))
            rounds = [[_fit(client, name) for name in ("sparse", "dense")] for _ in range(4)]
            sparse, dense = np.median(rounds[1:], axis=0).tolist()
            after = _forecasts(client)
        detail = (
            f"{rolled / ASSETS / 1e6:.2f} MB an asset against {whole / ASSETS / 1e6:.0f} MB, in "
            f"{rolling / ASSETS:.0f} s"
        )
        yield Result(
            f"{kind}: a year rolled up: share of raw", rolled / whole, detail, at_most=0.05
        )
        moved = float(np.abs(after / before - 1).max())
        work = f"{kind}: the most that a median or a bound moves, once fitted again"
        yield Result(work, moved, f"of {before.size}", at_most=0.02)
        work = f"{kind}: a fit on those histories: over one on 500 samples a life"
        yield Result(work, dense / sparse, f"{dense:.1f} s against {sparse:.1f} s", at_most=2)


def _load(client: Client, population: str, every: int) -> None:
    """Wear that speeds up and wanders, read with noise that lingers and a daily swing."""
    client.call("POST", "/populations", {"id": population, "unit": "hours", "policy": POLICY})
    random, start = np.random.default_rng(1), time.time() - 60 * MINUTES
    minutes = np.arange(MINUTES)
    for name in (f"{population}{i}" for i in range(ASSETS)):
        client.call("POST", "/assets", {"id": name, "population": population})
        ends = np.cumsum(60 * LIFE_HOURS * random.lognormal(0, 0.2, 9)).astype(int)
        begins = np.append(0, ends[:-1])
        life = np.searchsorted(ends, minutes)
        used = (minutes - begins[life]) / (ends - begins)[life]
        wander = random.normal(0, 2e-4, MINUTES).cumsum()
        wear = np.exp(2 * used + wander - wander[begins[life]])
        noise = lfilter([1.0], [1.0, -0.9], random.normal(0, 0.02, (3, MINUTES)))
        swing = 3 * np.sin(2 * np.pi * minutes / 1_440)
        signals = [wear * (1 + noise[0]), 55 + 2 * wear + swing + 20 * noise[1], 30 + 9 * noise[2]]
        table = np.column_stack([start + 60 * minutes, minutes / 60, *signals]).round(3)[::every]
        lives = np.split(table, -(-ends[ends < MINUTES] // every))
        for end, own in zip(ends.tolist(), lives, strict=False):
            for part in np.array_split(own, len(own) // 50_000 + 1):
                rows = [
                    {"time": at, "meter": meter, "signals": {"vibration": x, "heat": y, "flow": z}}
                    for at, meter, x, y, z in part.tolist()
                ]
                client.call("POST", f"/assets/{name}/samples", rows)
            if end < MINUTES:
                failure = {"failed": True, "time": start + 60 * end - 1}
                client.call("POST", f"/assets/{name}/replacements", failure)
    client.call("POST", f"/populations/{population}/life-model/fit")


def _fit(client: Client, population: str) -> float:
    settle(client)
    start = time.perf_counter()
    client.call("POST", f"/populations/{population}/degradation-model/fit", {"kind": "auto"})
    return time.perf_counter() - start


def _forecasts(client: Client) -> Floats:
    """A new model has read every stored sample of the running parts again."""
    answers = [client.call("GET", f"/assets/dense{i}/rul") for i in range(ASSETS)]
    if any(answer["basis"] != "degradation" for answer in answers):
        raise SystemExit("A forecast went by age, so it says nothing of the samples.")
    return np.array(
        [[x["residual_life"][y] for y in ("lower", "median", "upper")] for x in answers]
    )


def _bytes_held(server: Served) -> int:
    """Of the whole database, with the room that it would use again taken out."""
    if server.url.startswith("sqlite"):
        with closing(sqlite3.connect(server.url.removeprefix("sqlite:///"), timeout=600)) as file:
            file.execute("VACUUM")
            sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            return int(file.execute(sql).fetchone()[0])
    with psycopg.connect(server.url, autocommit=True) as connection:
        connection.execute("VACUUM FULL ANALYZE readings")
        sql = """
            SELECT sum(pg_total_relation_size(oid)) FROM pg_class
            WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace"""
        return int(connection.execute(sql).fetchall()[0][0])


if __name__ == "__main__":
    report(results())
