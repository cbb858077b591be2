"""The library's page, run as it is printed; and the plain functions that it shows."""

import re

import numpy as np
import pandas as pd
import pytest

from app.errors import InvalidInputError
from app.manual import PAGES
from app.prognostics.shortcuts import fit_lives, fit_signals, forecast
from tests import simulated

COSTS = {"planned_cost": 3000, "failure_cost": 16000}
HISTORIES = simulated.wearing(np.random.default_rng(1), 9)
SAMPLES = pd.concat(
    pd.DataFrame({"component": x.name, "age": x.ages, **x.signals}) for x in HISTORIES[1:]
)
LIVES = pd.DataFrame(
    [(x.name, x.end_age, x.failed) for x in HISTORIES[1:]], columns=["component", "age", "failed"]
)
OWN = pd.DataFrame({"age": HISTORIES[0].ages, **HISTORIES[0].signals}).query("age <= 40")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (PAGES / page).read_text(), re.S)


def run_example(number):
    program, names = blocks("how-to/use-from-python.md", "python")[number], {}
    assert len(program.splitlines()) <= 10
    exec(program, names)
    return names["part"].residual.quantile(0.5), names["advice"].replacement.due_in


def as_served(api):
    answer = api.get("/assets/a/rul")
    return pytest.approx((answer["residual_life"]["median"], answer["replacement"]["due_in"]))


def test_the_example_by_age_agrees_with_the_service(sqlite_api, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bearings.csv").write_text(sheet := blocks("tutorial.md", "csv")[0])
    sqlite_api.population(**COSTS)
    sqlite_api.post("/populations/p/lifetimes", sheet)
    sqlite_api.post("/populations/p/life-model/fit")
    sqlite_api.asset(age=500)
    assert run_example(0) == as_served(sqlite_api)


def test_the_example_from_a_signal_agrees_with_the_service(sqlite_api, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, table in {"histories": SAMPLES, "lifetimes": LIVES, "pump-7": OWN}.items():
        table.to_csv(f"{name}.csv", index=False)
    sqlite_api.population(**COSTS)
    simulated.load(sqlite_api, HISTORIES[1:], "p")
    sqlite_api.post("/populations/p/degradation-model/fit", {"kind": "exponential"})
    sqlite_api.asset()
    sqlite_api.post("/assets/a/samples", OWN.to_csv(index=False))
    sqlite_api.post("/assets/a/usage", {"age": 40})
    assert run_example(1) == as_served(sqlite_api)


def test_the_order_of_rows_does_not_matter_and_with_no_samples_it_goes_by_age():
    fit = fit_signals(SAMPLES, LIVES, kind="linear")
    shuffled = forecast(fit, 40, OWN.sample(frac=1, random_state=0))
    assert shuffled.residual.quantile(0.5) == forecast(fit, 40, OWN).residual.quantile(0.5)
    assert (shuffled.basis, forecast(fit, 40).basis) == ("degradation", "life")
    with pytest.raises(InvalidInputError, match="need a column of wear"):
        forecast(fit, 40, OWN.rename(columns={"wear": "Wear"}))


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: fit_lives([1, 2], ["F", "S"]), "True or False"),
        (lambda: fit_lives([1, 2], [1.0, np.nan]), "True or False"),
        (lambda: fit_lives(["1 h", "2 h"], [True, True]), "must hold numbers"),
        (lambda: forecast(fit_lives([1, 2], [1, 1]), 1, OWN), "reads no samples"),
        (lambda: fit_signals(OWN, LIVES), "no column 'component'"),
        (lambda: fit_signals(pd.concat([SAMPLES] * 2), LIVES), "two samples at one age"),
        (lambda: fit_signals(SAMPLES, pd.concat([LIVES] * 2)), "several rows"),
    ],
)
def test_a_wrong_table_is_told_its_cure(call, said):
    with pytest.raises(InvalidInputError, match=said):
        call()
