"""Scores on public data that is cut down to what a plant would have recorded, over HTTP.

    python -m benchmarks.plant_records FOLDER [--sets ...] [--records ...] [--seed N]
    python -m benchmarks.plant_records FOLDER --fleets

Half of a set is cut and trains, the failures of the other half are forecast, and they change places.
"""

import argparse
import csv
import math
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from benchmarks.public_data import ALL_SETS, Part, forecasts, loss_and_coverage, read_parts
from benchmarks.serving import Client, served

FLEETS = ("backblaze_st3000", "backblaze_hitachi2t")
HORIZON, MOST_WATCHED = 2_000, 800


def stopped(part: Part, age: float) -> Part:
    seen = [sample for sample in part.samples if sample[0] <= age]
    return part if age >= part.life else replace(part, life=age, failed=False, samples=seen)


def stopped_within(parts: Sequence[Part], low: float, high: float, random: Random) -> list[Part]:
    return [stopped(part, random.uniform(low, high) * part.life) for part in parts]


def on_condition(parts: list[Part], random: Random) -> list[Part]:
    mixed, failures = random.sample(parts, len(parts)), max(round(len(parts) / 10), 1)
    return [*mixed[:failures], *stopped_within(mixed[failures:], 0.75, 0.95, random)]


def by_age(parts: list[Part], _: Random) -> list[Part]:
    age = sorted(part.life for part in parts)[round(0.15 * len(parts))]
    return [stopped(part, 0.9999 * age) for part in parts]


RECORDS: dict[str, Callable[[list[Part], Random], list[Part]]] = {
    "on_condition": on_condition,
    "by_age": by_age,
    "no_failures": lambda parts, random: stopped_within(parts, 0.6, 0.9, random),
    "running": lambda parts, random: stopped_within(parts, 0.1, 0.8, random),
    "three": lambda parts, random: random.sample([x for x in parts if x.failed], 3),
    "limit_only": lambda *_: [],
}


def fitted(
    client: Client, parts: Sequence[Part], request: object, entries: dict[str, float]
) -> str:
    name = uuid.uuid4().hex
    root = f"/populations/{name}"
    client.call("POST", "/populations", {"id": name})
    if parts:
        lives = [
            {"component": x.name, "age": x.life, "failed": x.failed}
            | {"entry_age": entries.get(x.name, 0)}
            for x in parts
        ]
        client.call("POST", f"{root}/lifetimes", lives)
        rows = [row | {"component": x.name} for x in parts for row in x.rows(x.life)]
        client.call("POST", f"{root}/histories", rows)
    if any(part.failed for part in parts):
        try:
            client.call("POST", f"{root}/life-model/fit")
        except SystemExit as refusal:
            if "cannot_fit" not in str(refusal):  # as when the only failure is the oldest part
                raise
    client.call("POST", f"{root}/degradation-model/fit", request)
    return name


def score_records(
    client: Client, parts: list[Part], limit: float | None, records: str, seed: int
) -> str:
    random = Random(seed)
    rows: list[list[float]] = []
    request = {"threshold": limit, "signals": list(parts[0].samples[0][1])}
    for half in 0, 1:
        population = fitted(client, RECORDS[records](parts[half::2], random), request, {})
        for part in (x for x in parts[1 - half :: 2] if x.failed):
            shares = [x for x in (0.3, 0.5, 0.7, 0.9) if len(part.rows(x * part.life)) > 1]
            rows += forecasts(client, population, part, shares)
    loss, coverage = loss_and_coverage(rows)
    early = np.mean([truth < lower for lower, _, _, truth, _ in rows])
    return f"loss {loss:.2f}, coverage {coverage:.2f}, early {early:.2f}"


def score_fleet(client: Client, folder: Path, name: str) -> str:
    """Every HORIZON, each part is asked for its risk within the next."""
    parts, lives = read_parts(folder, name), (folder / f"{name}.lifetimes.csv").read_text()
    entries = {x["component"]: float(x["entry_age"]) for x in csv.DictReader(lives.splitlines())}
    population, spells = fitted(client, parts[::2], {}, entries), []
    for part in parts[1::2][:: math.ceil(len(parts) // 2 / MOST_WATCHED)]:
        asset, start = f"{population}-{part.name}", entries[part.name]
        client.call("POST", "/assets", {"id": asset, "population": population, "age": start})
        for age in range(int(start) + HORIZON // 4, math.ceil(part.life), HORIZON):
            latest = part.rows(age - 1e-6)[-1] | {"age": age}
            client.call("POST", f"/assets/{asset}/samples", [latest])
            answers = (
                client.call("GET", f"/assets/{asset}/rul?horizon={horizon}")
                for horizon in (HORIZON, min(HORIZON, part.life - age))
            )
            risks = [answer["failure_risk"]["probability"] for answer in answers]
            spells.append((*risks, part.failed and part.life - age <= HORIZON))
    risk, at_risk, failed = np.array(spells).T
    ratio = failed.sum() / -np.log1p(-np.minimum(at_risk, 0.999)).sum()
    auc = (np.sign(risk[failed > 0, np.newaxis] - risk[failed == 0]).mean() + 1) / 2
    return f"failures seen over expected {ratio:.2f}, AUC {auc:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", default=list(ALL_SETS)[:4], choices=ALL_SETS)
    parser.add_argument("--records", nargs="+", default=list(RECORDS), choices=RECORDS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--fleets", action="store_true")
    given = parser.parse_args()
    with served() as server:
        client = Client(server.port)
        for name in FLEETS if given.fleets else ():
            print(f"{name}: {score_fleet(client, given.folder, name)}", flush=True)
        for name in () if given.fleets else given.sets:
            parts = read_parts(given.folder, name)
            for records in given.records:
                line = score_records(client, parts, ALL_SETS[name], records, given.seed)
                print(f"{name}, {records}: {line}", flush=True)


if __name__ == "__main__":
    main()
