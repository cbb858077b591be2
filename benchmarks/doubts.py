"""How many true lives are doubted, how many slips are, and how often a true refit is far.

Run as `python -m benchmarks.doubts [FOLDER]`, where FOLDER holds files of lifetimes with the API's
column names. It exits with 1 if 1% or more of the true records in any row are doubted.
"""

import csv
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.errors import CannotFitError, InvalidInputError
from app.fleet.models.influence import replacement_age
from app.fleet.review.impact import FAR_LATER
from app.prognostics.decisions import Policy
from app.prognostics.life import FAMILIES, LifeFitRequest, LifeRecords, fit_life_model
from app.prognostics.life.checks.outliers import find_outliers
from benchmarks.life_coverage import RANGES, simulate

FLEETS = 500
SIZES = (8, 30, 200)
MOST = 0.01
SLIPS = {"×10": 10.0, "÷10": 0.1, "×60": 60.0}


def fleets(name: str, size: int, count: int) -> Iterator[LifeRecords]:
    """Simulated, each with true parameters of its own, and a third suspended."""
    family, random = FAMILIES[name], np.random.default_rng(size)
    while count:
        try:
            point = family.point_of({k: random.uniform(*ends) for k, ends in RANGES[name].items()})
        except InvalidInputError:
            continue  # no CMBL has these parameters
        yield simulate(lambda n, at=point: family.sample(at, n, random), size, random)  # type: ignore[misc]
        count -= 1


def doubted(records: LifeRecords) -> float:
    return float(records.count[find_outliers(records) != 0].sum())


def caught(records: LifeRecords, factor: float) -> bool:
    """Whether a slip in the first failure is doubted."""
    row, age = int(records.failed.argmax()), records.age.copy()
    age[row] *= factor
    return bool(find_outliers(replace(records, age=age))[row])


def moves_far(records: LifeRecords) -> bool:
    """Whether the last record alone puts the replacement off by far, at costs of 1 and 5."""
    policy, ages = Policy(planned_cost=1, failure_cost=5), []
    for each in (records.without([records.age.size - 1]), records):
        try:
            ages.append(replacement_age(fit_life_model(each, LifeFitRequest()).model, policy))
        except CannotFitError:
            return False
    return ages[0] is not None and (ages[1] is None or ages[1] > FAR_LATER * ages[0])


def read(path: Path) -> LifeRecords:
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    columns = {"count": 1.0, "entry_age": 0.0, "last_ok_age": np.nan}
    others = ([float(row.get(name) or usual) for row in rows] for name, usual in columns.items())
    failed = [row["failed"].lower() in ("1", "true") for row in rows]
    return LifeRecords.of([float(row["age"]) for row in rows], failed, *others)


def main() -> int:
    shares = []
    for name in FAMILIES:
        for size in SIZES:
            sample = list(fleets(name, size, FLEETS))
            shares.append(sum(map(doubted, sample)) / (size * FLEETS))
            slips = {k: np.mean([caught(x, factor) for x in sample]) for k, factor in SLIPS.items()}
            line = f"{name:8}{size:4} records: {shares[-1]:.2%} of true ones doubted; slips "
            far = f"; {np.mean([moves_far(x) for x in sample[:200]]):.1%} of true refits are far"
            print(line + ", ".join(f"{k} {x:.0%}" for k, x in slips.items()) + far, flush=True)
    for path in sorted(Path(sys.argv[1]).glob("*.csv")) if sys.argv[1:] else ():
        if not path.name.endswith("histories.csv"):
            records = read(path)
            shares.append(doubted(records) / records.count.sum())
            print(f"{path.stem:40}{doubted(records):4.0f} of {records.count.sum():,.0f} doubted")
    return int(max(shares) >= MOST)


if __name__ == "__main__":
    sys.exit(main())
