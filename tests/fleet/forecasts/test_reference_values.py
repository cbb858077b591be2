"""Published and independently computed values, through the API."""

import csv
import io

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.service import BEARING_PATH, BEARING_SAMPLES, codes
from tests.shared_data import data_file

WEIBULL_FITS = {
    "generator_fans": (1.0584, 26296.8, 1e-4),
    "bearing_cage": (2.035319, 11792.178, 1e-5),
    "shock_absorbers": (3.16, 27720, 1e-3),
    "turbine_part_cracks": (1.485, 2182, 1e-3),
    "power_transformers": (3.465974, 81.443, 1e-5),
    "electronics": (0.153742, 6.19e21, 1e-2),
    "defective_sample": (0.677348, 10001.5, 1e-5),
    "ball_bearings": (2.10185, 81.8746, 1e-5),
    "heat_exchanger_tubes": (1.34552, 23.6199, 1e-5),
    "aarset": (0.94904, 44.9125, 1e-5),
    "device_g": (0.92679, 242.590, 1e-5),
}


@pytest.mark.parametrize("name", WEIBULL_FITS)
def test_each_public_life_file_gives_its_listed_fit_and_a_forecast(sqlite_api, name):
    api, (shape, scale, tolerance) = sqlite_api, WEIBULL_FITS[name]
    api.population(planned_cost=1, failure_cost=10, lead_time=1)
    api.post("/populations/p/lifetimes", data_file(f"life/{name}.csv").read_bytes())
    fit = api.post("/populations/p/life-model/fit", {"family": "weibull"})
    assert fit["parameters"] == approx({"shape": shape, "scale": scale}, rel=tolerance)
    assert api.get("/populations/p/life-model") == fit
    api.asset(age=1, usage_per_day=1)
    left = api.get("/assets/a/rul")["residual_life"]
    assert 0 < left["lower"] < left["median"] < left["upper"]


def test_forecasts_come_from_the_posterior_predictive(api):
    api.population()
    api.post(
        "/populations/p/lifetimes", [{"age": x, "failed": True} for x in (3.9, 4.6, 5.3, 5.9, 6.8)]
    )
    fit = api.post("/populations/p/life-model/fit")
    assert fit["parameters"] == approx({"shape": 5.92405, "scale": 5.72045}, rel=2e-5)
    api.asset()
    quantiles = api.get("/assets/a/residual-life")["quantiles"]
    found = [quantiles[level] for level in ("0.05", "0.1", "0.5", "0.95")]
    assert found == approx([2.618, 3.299, 5.359, 7.860], abs=2e-3)
    rul = api.get("/assets/a/rul")["rul"]
    assert rul["lower"] < rul["value"] < rul["upper"]


def test_a_part_far_older_than_the_records_stays_overdue(api):
    api.population()
    api.post(
        "/populations/p/lifetimes", [{"age": x, "failed": True} for x in (3.9, 4.6, 5.3, 5.9, 6.8)]
    )
    api.post("/populations/p/life-model/fit")
    api.asset(age=60)
    answer = api.get("/assets/a/rul")
    assert (answer["status"], answer["replacement"]["due_in"]) == ("alarm", 0)


def test_the_health_index_and_its_rule(api):
    api.population(weibull=(13.15, 2.26))
    api.asset()
    assert api.get("/assets/a/rul")["rul"]["value"] == approx(1.58711, abs=1e-5)
    api.post("/assets/a/usage", {"age": 1.3})
    answer = api.get("/assets/a/rul")
    assert answer["rul"]["value"] == approx(0.28790, abs=1e-5)
    assert answer["health_index"]["value"] == approx(0.81869, abs=1e-5)
    assert answer["replacement"]["at_age"] == approx(1.59866, abs=1e-5)
    assert (answer["basis"], answer["status"], answer["order"]) == ("life", "warning", None)


@pytest.mark.parametrize(
    ("weibull", "costs", "age", "rate"),
    [
        ((1.8, 1386.3), (3000, 16000), 715.425, 9.94316),
        ((4.7895, 106.9373), (3000, 16000), 59.6816, 63.8654),
        ((3.0549, 784.75), (30, 400), 272.820, 0.164272),
    ],
)
def test_the_cheapest_replacement_age_is_fixed_whatever_the_assets_age(
    api, weibull, costs, age, rate
):
    api.population(weibull=weibull, planned_cost=costs[0], failure_cost=costs[1])
    api.asset(age=50)
    replacement = api.get("/assets/a/rul")["replacement"]
    assert replacement["rule"] == "cost_rate"
    assert replacement["at_age"] == approx(age, rel=1e-5)
    assert replacement["due_in"] == approx(age - 50, abs=1e-2)
    assert replacement["cost_rate"] == approx(rate, rel=1e-5)


@pytest.mark.parametrize(
    ("shortage", "age", "rate"), [(1, 252.82, 0.0025698), (100, 84.09, 0.072967)]
)
def test_order_times_and_their_dates(api, shortage, age, rate):
    costs = {"planned_cost": 30, "failure_cost": 400, "holding_cost": 0.1}
    api.population(weibull=(3.0549, 784.75), shortage_cost=shortage, lead_time=20, **costs)
    api.asset(usage_per_day=10)
    api.post("/assets/a/usage", {"age": 4, "time": "2026-03-01T02:00:00+02:00"})
    answer = api.get("/assets/a/rul")
    assert answer["order"]["at_age"] == approx(age, abs=0.01)
    assert answer["order"]["cost_rate"] == approx(rate, rel=1e-4)
    assert answer["as_of"] == "2026-03-01T00:00:00Z"
    assert answer["replacement"]["date"].startswith("2026-03-27T21:")


@pytest.mark.parametrize(("reliability", "age"), [(0.9, 375.67), (0.7, 559.98)])
def test_the_reliability_rule(api, reliability, age):
    api.population(weibull=(3.0549, 784.75), rule="reliability", reliability=reliability)
    api.asset()
    assert api.get("/assets/a/rul")["replacement"]["at_age"] == approx(age, abs=0.01)


@pytest.mark.parametrize(
    ("crossing", "quantiles", "risk", "due_in", "rate"),
    [
        ("first_passage", (27.700, 93.112, 442.79), 0.21613, 13.14, 0.26986),
        ("marginal", (32.626, 127.946, 750.22), 0.14109, 14.95, 0.26679),
    ],
)
def test_the_path_models_worked_example(api, crossing, quantiles, risk, due_in, rate):
    api.population(path=BEARING_PATH | {"crossing": crossing}, planned_cost=30, failure_cost=400)
    api.asset()
    api.post("/assets/a/samples", BEARING_SAMPLES)
    answer = api.get("/assets/a/rul?horizon=50")
    left = answer["residual_life"]
    assert (answer["basis"], answer["age"], answer["models"]) == (
        "degradation",
        100,
        {"degradation": 1},
    )
    assert (left["lower"], left["median"], left["upper"]) == approx(quantiles, rel=3e-5)
    assert answer["failure_risk"] == approx({"horizon": 50, "probability": risk}, abs=1e-5)
    assert answer["replacement"]["due_in"] == approx(due_in, abs=0.01)
    assert answer["replacement"]["cost_rate"] == approx(rate, abs=1e-5)
    whole = api.get("/assets/a/residual-life")
    assert whole["posterior"]["drift_mean"] == approx(0.00861789, rel=1e-5)
    assert whole["posterior"]["drift_variance"] == approx(9.09137e-6, rel=1e-5)
    after, cdf = np.array([(x["after"], x["cdf"]) for x in whole["points"]]).T
    assert np.interp(50, after, cdf) == approx(risk, abs=1e-3)


def test_with_no_samples_and_no_life_model_the_population_path_speaks(api):
    parameters = {"intercept_mean": -5.276132, "intercept_variance": 0.199013215}
    parameters |= {"drift_mean": 0.004468, "drift_variance": 4.8064e-7, "diffusion_variance": 0}
    api.population(path=BEARING_PATH | {"crossing": "marginal", "parameters": parameters})
    api.asset()
    whole = api.get("/assets/a/residual-life")
    assert (whole["quantiles"]["0.1"], whole["quantiles"]["0.5"]) == approx(
        (220.02, 355.25), rel=1e-3
    )
    assert "no_samples" in codes(whole)


def test_a_held_out_laser_gets_narrowing_bounds_and_is_replaced_before_it_fails(api):
    def split(name):
        header, *lines = data_file(f"signals/gaas_laser.{name}.csv").read_text().splitlines()
        own = [line for line in lines if line.startswith("101,")]
        others = [line for line in lines if line not in own]
        return list(csv.DictReader(io.StringIO("\n".join([header, *own])))), "\n".join(
            [header, *others]
        )

    (samples, histories), ([outcome], lifetimes) = split("histories"), split("lifetimes")
    life = float(outcome["age"])
    api.population(planned_cost=1, failure_cost=10)
    api.post("/populations/p/histories", histories)
    api.post("/populations/p/lifetimes", lifetimes)
    api.post("/populations/p/degradation-model/fit", {"kind": "linear", "threshold": 10})
    api.asset()
    widths, first_due = {}, None
    for row in (row for row in samples if float(row["age"]) < life):
        age = float(row["age"])
        api.post(
            "/assets/a/samples",
            {"age": age, "signals": {"current_rise": float(row["current_rise"])}},
        )
        answer = api.get("/assets/a/rul")
        widths[age] = (answer["residual_life"]["upper"] or np.inf) - answer["residual_life"][
            "lower"
        ]
        if first_due is None and answer["replacement"]["due_in"] == 0:
            first_due = age
    assert widths[500] > widths[1500] > widths[2500] > widths[3500]
    assert 0.75 * life < first_due < life
