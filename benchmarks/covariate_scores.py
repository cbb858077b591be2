"""Loss and coverage on public data with and without its covariates, over HTTP.

python -m benchmarks.covariate_scores FOLDER [SET ...]
"""

import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.public_data import (
    ALL_SETS,
    forecasts,
    load_population,
    loss_and_coverage,
    splits_of,
)
from benchmarks.serving import Client, served

TERMS = {
    "tongji_battery": {"chemistry": "category", "celsius": "arrhenius", "charge_c": "log"},
    "nasa_milling": {"depth_mm": "log", "feed_mm": "log", "material": "category"},
    "nist_coatings": {"uv": "log", "celsius": "arrhenius", "humidity": "linear"},
    "device_b": {"celsius": "arrhenius"},
}


def score(client: Client, folder: Path, name: str, *, given: bool) -> str:
    splits, fractions = splits_of(folder, name)
    rows: list[list[float]] = []
    for split in splits:
        training, test = ([x if given else replace(x, covariates={}) for x in y] for y in split)
        population = load_population(client, training)
        request = {"threshold": ALL_SETS[name], "covariates": TERMS[name] if given else None}
        client.call("POST", f"/populations/{population}/degradation-model/fit", request)
        for part in (part for part in test if part.failed):
            shares = [x for x in fractions if len(part.rows(x * part.life)) > 1]
            rows += forecasts(client, population, part, shares)
    return "{:.2f} / {:.2f}".format(*loss_and_coverage(rows))


def main(folder: str, *names: str) -> None:
    with served() as server:
        client = Client(server.port)
        for name in names or TERMS:
            cells = (score(client, Path(folder), name, given=given) for given in (False, True))
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
