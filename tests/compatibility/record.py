"""Record what a release offers and what it stores, for later releases to be tested against.

Run it in a checkout of the release: `python -m tests.compatibility.record FOLDER`. All data is
simulated.
"""

import json
import lzma
import sys
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from app.fleet import keys
from app.store import backups
from app.store.database import Database
from app.store.queries.keys import KeyScope
from tests import simulated
from tests.compatibility.surface import importable, surface
from tests.service import BEARING_PATH, BEARING_SAMPLES, eventually, in_process

NOW = datetime(2026, 12, 1, tzinfo=UTC).timestamp()
HOUR = 3600
POLICY = {"planned_cost": 3000, "failure_cost": 16000, "lead_time": 20, "inspection_interval": 10}
LIFE_FITS = {
    "weibull": {"family": "weibull"},
    "weibayes": {"family": "weibull", "fixed_shape": 3},
    "prior": {"family": "weibull", "prior": {"parameters": {"shape": 3, "scale": 900}}},
    "cmbl": {"family": "cmbl"},
    "cflc": {"family": "cflc"},
    "chosen": {"family": "auto"},
}
GIVEN = {
    "weibull": {"shape": 3, "scale": 900},
    "cmbl": {"wearout_mean": 1000, "wearout_sd": 100, "random_fraction": 0.4}
    | {"burn_in_fraction": 0.2, "burn_in_duration": 80},
    "cflc": {"wearout_mean": 1000, "wearout_sd": 100, "random_rate": 0.001}
    | {"defect_rate": 0.1, "defect_fraction": 0.05},
}


def settle(api):
    """The first release's own test helpers have none."""
    eventually(lambda: all(job["state"] in ("done", "failed") for job in api.get("/jobs")), 300)


def sound_plant(api):
    """Every kind of model, usage source and record."""
    random = np.random.default_rng(1)
    wearout, chance = random.normal(1000, 100, 60), random.exponential(3000, 60)
    lives = [{"age": round(x, 1), "failed": True} for x in np.minimum(wearout, chance).tolist()]
    for name, request in LIFE_FITS.items():
        api.population(name, **POLICY)
        api.post(f"/populations/{name}/lifetimes", lives)
        api.asset(f"{name}-1", name, age=500, usage_per_day=16, labels={"line": "2"})
        api.post(f"/populations/{name}/life-model/fit", request)
    for family, parameters in GIVEN.items():
        api.population(f"given-{family}", **POLICY)
        model = {"family": family, "parameters": parameters}
        api.put(f"/populations/given-{family}/life-model", model)
        api.asset(f"given-{family}-1", f"given-{family}", age=500)
    *histories, running = simulated.wearing(random, 11, gap=12.0)
    for kind in ("exponential", "linear", "power", "learned", "auto"):
        api.population(kind, **POLICY)
        simulated.load(api, histories, kind)
        api.asset(f"{kind}-1", kind)
        api.post(f"/assets/{kind}-1/samples", simulated.rows_of(running)[:9])
        api.post(f"/populations/{kind}/degradation-model/fit", {"kind": kind})
    api.post("/populations/auto/error-model/fit", {"source": "backtest"})

    api.population("p", weibull=(1.8, 1386.3), path=BEARING_PATH, **POLICY)
    api.put("/populations/p/error-model", {"mean": [-0.6765, 0.7371], "sd": [0.144, -0.1076]})
    api.post("/populations/p/predictions", {"age": 400, "predicted_age": 510, "actual_age": 640})
    for name in ("sampled", "predicted", "flagged"):
        api.asset(name)
    api.post("/assets/sampled/samples", BEARING_SAMPLES)
    api.post("/assets/predicted/predictions", {"failure_age": 616.1, "age": 567})
    flags = [{"time": NOW - x * HOUR, "running": x != 6} for x in (9, 6, 4, 1)]
    api.post("/assets/flagged/usage", flags)
    api.asset("clock", age=100, usage_source="clock")
    api.post("/assets/clock/replacements", {"failed": False, "age": 110})
    api.asset("meter", "weibull", meter_scale=0.1)
    hours = range(0, 1500, 10)
    api.post("/assets/meter/usage", [{"time": NOW - x * HOUR, "meter": -9 * x} for x in hours])
    api.post("/assets/meter/replacements", {"failed": True, "time": NOW - 405 * HOUR})
    api.post("/systems", {"id": "line", "structure": {"parallel": ["sampled", "flagged"]}})
    api.post("/tags", {"tag": "Kiln.Fan{n}.Hours", "asset": "fan-{n}", "target": "meter"})
    api.post("/ingest", {"values": [{"id": "Kiln.Vib", "v": 2.4, "q": True, "t": NOW * 1000}]})
    api.post("/webhooks", {"url": "http://127.0.0.1:9/hook", "types": ["refit_failed"]})


def slipped_plant(api):
    """Lives that release 6b1421e works out wrongly, a population each."""
    for name in ("retry", "first-reading", "sheet", "backfill", "back-dated"):
        api.population(name, weibull=(3, 4000))
    api.asset("retry", "retry", age=1000, usage_source="clock")
    for second in (0, 1):
        api.plant.clock = lambda second=second: NOW + second
        api.post("/assets/retry/usage", {"running": True})  # any post lets the clock age it
        api.post("/assets/retry/replacements", {"failed": True})
    api.plant.clock = lambda: NOW
    api.asset("first-reading", "first-reading", age=1550, meter=23_500)
    api.post("/assets/first-reading/usage", {"time": NOW + 300, "meter": 235_100})
    for third in (51_000, 5100):
        ages = (4200, 5900, third, 6100, 4700, 5500)
        api.post("/populations/sheet/lifetimes", [{"age": x, "failed": True} for x in ages])
    api.asset("backfill", "backfill", age=1000, meter=50_000, meter_scale=0.1)
    for hours in (10, -100, 20):
        api.post(
            "/assets/backfill/usage", {"time": NOW + hours * HOUR, "meter": 50_000 + 10 * hours}
        )
    api.post("/assets/backfill/replacements", {"failed": True})
    api.asset("back-dated", "back-dated", age=1051 * 16, usage_per_day=16)
    for day in ("2024-09-02", "2025-06-16", "2026-02-09"):
        api.post("/assets/back-dated/replacements", {"failed": True, "time": f"{day}T00:00:00Z"})


def answers(api):
    paths = ["/populations", "/assets", "/fleet", "/systems", "/systems/line/rul", "/tags"]
    paths += ["/set-aside", "/webhooks", "/events", "/work-list"]
    parts = ["lifetimes", "histories", "predictions", "life-model/curves?ages=100,900"]
    parts += [f"{x}-model{y}" for x in ("life", "degradation", "error") for y in ("", "/versions")]
    paths += [f"/populations/{x['id']}/{part}" for x in api.get("/populations") for part in parts]
    parts = ["rul", "readings", "replacements", "predictions", "residual-life?points=8"]
    paths += [f"/assets/{x['id']}/{part}" for x in api.get("/assets") for part in parts]
    found = {path: api.client.get(path) for path in paths}
    return {path: answer.json() for path, answer in found.items() if answer.is_success}


def record(folder, scratch):
    def save(name, content):
        (folder / f"{name}.xz").write_bytes(lzma.compress(content))

    save("importable.txt", "\n".join(importable()).encode())
    for name, build in (("sound", sound_plant), ("slipped", slipped_plant)):
        file, backup = scratch / f"{name}.db", scratch / f"{name}.backup"
        with in_process(f"sqlite:///{file}", send_webhooks=False) as api:
            api.plant.clock = lambda: NOW
            build(api)
            settle(api)
            said = {"answers": answers(api)}
            save("surface.txt", "\n".join(sorted(surface(api.get("/openapi.json")))).encode())
            said["key"] = keys.create(api.plant, "simulated", [KeyScope.ADMIN])[1]
        save(f"{name}.json", json.dumps(said).encode())
        save(f"{name}.db", file.read_bytes())
        if name == "sound":
            with closing(Database(f"sqlite:///{file}")) as database:
                backups.back_up(database, backup)
            save(f"{name}.backup", backup.read_bytes())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]), Path(scratch))
