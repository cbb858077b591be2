"""Loss and coverage on public run-to-failure data, over HTTP.

    python -m benchmarks.public_data FOLDER [KIND [SET ...]]

FOLDER holds NAME.histories.csv and NAME.lifetimes.csv, with the API's column names.
"""

import csv
import sys
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.serving import Client, served

THRESHOLDS = {
    "virkler": 49.8,
    "alloy_a": 1.6,
    "severson_battery": 0.88,
    "filter_clogging": 600.0,
    "femto_bearings": None,
    "cmapss_fd001": None,
}
ALL_SETS = THRESHOLDS | {
    "cmapss_fd002": None,
    "tongji_battery": 2.8,
    "nasa_milling": 0.45,
    "nist_coatings": -0.4,
    "device_b": -0.5,
    "carbon_resistors": 5.0,
    "xjtu15_bearings": None,
}
LEVELS = np.array([0.05, 0.5, 0.95])
RMSE_CAP = 125


@dataclass(frozen=True, slots=True)
class Part:
    name: str
    life: float
    failed: bool
    samples: list[tuple[float, dict[str, float]]]
    covariates: Mapping[str, str] = field(default_factory=dict)

    def rows(self, until: float) -> list[dict[str, object]]:
        return [{"age": age, "signals": values} for age, values in self.samples if age <= until]


def read_parts(folder: Path, name: str) -> list[Part]:
    samples = defaultdict(list)
    for row in csv.DictReader((folder / f"{name}.histories.csv").read_text().splitlines()):
        owner, age = row.pop("component"), float(row.pop("age"))
        samples[owner].append((age, {signal: float(cell) for signal, cell in row.items()}))
    return [
        Part(
            row["component"],
            float(row["age"]),
            row["failed"] == "true",
            samples[row["component"]],
            {k: x for k, x in row.items() if k not in ("component", "age", "failed", "entry_age")},
        )
        for row in csv.DictReader((folder / f"{name}.lifetimes.csv").read_text().splitlines())
    ]


def load_population(client: Client, parts: Sequence[Part]) -> str:
    population = uuid.uuid4().hex
    root = f"/populations/{population}"
    client.call("POST", "/populations", {"id": population, "unit": "cycles"})
    outcomes = [
        {"component": x.name, "age": x.life, "failed": x.failed}
        | ({"covariates": x.covariates} if x.covariates else {})
        for x in parts
    ]
    client.call("POST", f"{root}/lifetimes", outcomes)
    for part in parts:
        rows = [row | {"component": part.name} for row in part.rows(part.life)]
        client.call("POST", f"{root}/histories", rows)
    client.call("POST", f"{root}/life-model/fit")
    return population


def forecasts(
    client: Client, population: str, part: Part, fractions: Sequence[float]
) -> Iterator[list[float]]:
    """The 5, 50 and 95% points, the true residual life, and the life."""
    asset = f"{population}-{part.name}"
    client.call(
        "POST", "/assets", {"id": asset, "population": population, "covariates": part.covariates}
    )
    for fraction in fractions:
        client.call("POST", f"/assets/{asset}/samples", part.rows(fraction * part.life))
        answer = client.call("GET", f"/assets/{asset}/rul")
        points = [answer["residual_life"][point] for point in ("lower", "median", "upper")]
        bounded = [20 * part.life if point is None else point for point in points]
        yield [*bounded, part.life - answer["age"], part.life]


@cache
def splits_of(folder: Path, name: str) -> tuple[list[tuple[list[Part], list[Part]]], list[float]]:
    """Training and test parts, and the shares of life at which a test part is forecast."""
    parts = read_parts(folder, name)
    if (folder / f"{name}_test.lifetimes.csv").exists():
        return [(parts, read_parts(folder, f"{name}_test"))], [1.0]
    splits = [([x for i, x in enumerate(parts) if i % 4 != k], parts[k::4]) for k in range(4)]
    return splits, [0.3, 0.5, 0.7, 0.9]


def loss_and_coverage(rows: Sequence[Sequence[float]]) -> tuple[float, float]:
    """Of rows as `forecasts` gives them. The loss is the pinball loss, in % of the life."""
    lower, median, upper, truth, life = np.array(rows).T
    errors = truth - np.array([lower, median, upper])
    loss = 100 * np.mean(np.maximum(LEVELS * errors.T, (LEVELS - 1) * errors.T).T / life)
    return float(loss), float(np.mean((lower <= truth) & (truth <= upper)))


def score(client: Client, folder: Path, name: str, kind: str) -> str:
    splits, fractions = splits_of(folder, name)
    rows: list[list[float]] = []
    slowest = 0.0
    for training, test in splits:
        population, start = load_population(client, training), time.perf_counter()
        if kind != "age":
            request = {"kind": kind, "threshold": ALL_SETS.get(name)}
            client.call("POST", f"/populations/{population}/degradation-model/fit", request)
        slowest = max(slowest, time.perf_counter() - start)
        for part in (part for part in test if part.failed):
            rows += forecasts(client, population, part, fractions)
    loss, coverage = loss_and_coverage(rows)
    line = f"{name}: loss {loss:.2f}, coverage {coverage:.2f}"
    if len(splits) == 1:
        _, median, _, truth, _ = np.array(rows).T
        capped = np.minimum(median, RMSE_CAP) - np.minimum(truth, RMSE_CAP)
        line += f", RMSE {np.sqrt(np.mean(capped**2)):.2f}"
    return f"{line}, slowest fit {slowest:.0f} s"


def main(folder: str = "", kind: str = "auto", *names: str) -> None:
    if not Path(folder or "?").is_dir():
        raise SystemExit(f"{__doc__}KIND is a kind of degradation model, or `age` for age alone.")
    with served() as server:
        client = Client(server.port)
        for name in names or THRESHOLDS:
            print(score(client, Path(folder), name, kind), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
