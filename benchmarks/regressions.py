"""The Weibull regression beside other libraries. Needs the `peers` extra, and the public data.

WEARLINE_TEST_DATA names the folder of data, as for the tests.
"""

import csv
import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from app.prognostics.life import LifeRecords, estimate_weibull_regression
from benchmarks.peers import faster
from benchmarks.timing import HEADER, Result

DATA = Path(os.environ.get("WEARLINE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


def results() -> Iterator[Result]:
    for name in ("motorettes", "rte_insulators"):
        if not (path := DATA / "life" / f"{name}.csv").exists():
            print(f"| Weibull regression, {name} | | | not run | {path} is absent |")
            continue
        with warnings.catch_warnings(action="ignore"):
            result = _regression(path)
        yield result


def _regression(path: Path) -> Result:
    import pandas as pd
    import surpyval
    from lifelines import WeibullAFTFitter
    from relife.lifetime_models import ParametricProportionalHazard, Weibull

    rows = list(csv.DictReader(path.read_text().splitlines()))
    names = [name for name in rows[0] if name not in ("age", "failed", "entry_age")]
    ages, entry = (np.array([float(x.get(k, 0)) for x in rows]) for k in ("age", "entry_age"))
    failed = np.array([row["failed"] == "true" for row in rows])
    x = np.array([[float(row[name]) for name in names] for row in rows])
    # The peers' searches fail or crawl on raw temperatures, so all get standardised columns.
    x, late = (x - x.mean(axis=0)) / x.std(axis=0), entry if entry.any() else None
    frame = pd.DataFrame(x, columns=names).assign(age=ages, failed=failed)
    frame, column = (frame, None) if late is None else (frame.assign(entry=late), "entry")
    spans = None if late is None else np.column_stack([late, np.full(late.size, np.inf)])
    peers: dict[str, Callable[[], object]] = {
        "lifelines": lambda: WeibullAFTFitter().fit(frame, "age", "failed", entry_col=column),
        "relife": lambda: ParametricProportionalHazard(Weibull()).fit(
            ages, list(x.T), event=failed, entry=late
        ),
        "surpyval": lambda: surpyval.WeibullPH.fit(x=ages, Z=x, c=(~failed).astype(int), t=spans),
    }

    def ours() -> object:
        return estimate_weibull_regression(LifeRecords.of(ages, failed, entry_age=late), x)

    return faster(f"Weibull regression with standard errors, {path.stem}", ours, peers, 10)


if __name__ == "__main__":
    print(HEADER, *(result.line() for result in results()), sep="\n")
