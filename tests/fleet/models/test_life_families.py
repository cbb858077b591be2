"""Bathtub families, priors, auto and curves, through the API."""

import csv
import io

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.service import codes
from tests.shared_data import data_file

LIFE = "/populations/p/life-model"
CMBL = {"wearout_mean": 100, "wearout_sd": 10, "burn_in_fraction": 0.2, "burn_in_duration": 8}
CMBL["random_fraction"] = 0.4
CFLC = {"wearout_mean": 10, "wearout_sd": 1, "random_rate": 0.1, "defect_rate": 10}
CFLC["defect_fraction"] = 0.05
GUESSES = {"weibull": {"shape": 3, "scale": 100}, "cmbl": CMBL, "cflc": CFLC}


@pytest.fixture
def api(sqlite_api):
    sqlite_api.population(planned_cost=1, failure_cost=10, lead_time=0.5)
    sqlite_api.asset(usage_per_day=1)
    return sqlite_api


def test_cmbls_derived_values(api):
    derived = api.put(LIFE, {"family": "cmbl", "parameters": CMBL})["derived"]
    found = [derived[x] for x in ("random_rate", "wearout_start", "area_factor", "burn_in_slope")]
    assert found == approx([0.00735327, 83.07649, 0.4189752, -0.00513492], rel=1e-6)
    assert {"mean", "burn_in_intercept"} < set(derived)
    assert 60 < api.get("/assets/a/rul")["replacement"]["at_age"] < 100


def test_cflcs_curves_are_the_same_saved_or_not_in_json_or_csv(api):
    guess = {"family": "cflc", "parameters": CFLC}
    unsaved = api.post("/life-curves", guess | {"ages": [0.1, 1, 5, 10, 12]})
    failed = [1 - point["survival"] for point in unsaved["points"]]
    assert failed == approx([0.0412417, 0.1404024, 0.4237960, 0.8252573, 0.9934904], abs=1e-7)
    assert unsaved["derived"]["mean"] == approx(5.992578, abs=1e-6)
    api.get(LIFE, expect=404)
    api.put(LIFE, guess)
    assert api.get(f"{LIFE}/curves?ages=0.1,1,5,10,12") == unsaved | {"version": 1}
    [row] = csv.DictReader(io.StringIO(api.client.get(f"{LIFE}/curves?ages=5&format=csv").text))
    assert float(row["survival"]) == unsaved["points"][2]["survival"]


def test_a_cmbl_guess_that_cannot_work_gets_the_reason(api):
    guess = {"family": "cmbl", "parameters": CMBL | {"random_fraction": 0.9}}
    assert "random_fraction" in api.post("/life-curves", guess, expect=422)["detail"]


@pytest.mark.parametrize("family", GUESSES)
def test_a_prior_works_with_no_failures_and_with_one_and_is_remembered(api, family):
    request = {"family": family, "prior": {"parameters": GUESSES[family], "strength": 5}}
    fit = api.post(f"{LIFE}/fit", request)
    before = api.get("/assets/a/rul")
    assert before["rul"]["lower"] < before["rul"]["upper"]
    assert api.post(f"{LIFE}/fit", request)["bounds"] == fit["bounds"]
    late = 1.2 * before["residual_life"]["upper"]
    api.post("/populations/p/lifetimes", {"age": late, "failed": True})
    api.post(f"{LIFE}/fit", api.get(LIFE)["fitted_with"])
    assert api.get("/assets/a/rul")["residual_life"]["upper"] > before["residual_life"]["upper"]


def test_with_no_records_a_ranges_ends_are_its_parameters_bounds(api):
    ranges = {"shape": [2, 4], "scale": {"lower": 800, "upper": 1200}}
    fit = api.post(f"{LIFE}/fit", {"prior": {"ranges": ranges}})
    assert fit["bounds"]["scale"] == approx(ranges["scale"], rel=0.02)


def test_a_fixed_shape_with_no_failures_gives_a_labelled_bound(api):
    api.post("/populations/p/lifetimes", [{"age": x, "failed": False} for x in (100, 200, 300)])
    fit = api.post(f"{LIFE}/fit", {"fixed_shape": 2})
    assert fit["bounds"]["scale"] == {"lower": approx(246.58, abs=0.01), "upper": None}
    assert any("bound" in note["message"] for note in fit["notes"])


@pytest.mark.parametrize(
    ("name", "families"), [("aarset", {"cmbl", "cflc"}), ("ball_bearings", {"weibull"})]
)
def test_auto_chooses_by_the_data_and_shows_the_comparison(api, name, families):
    api.post("/populations/p/lifetimes", data_file(f"life/{name}.csv").read_bytes())
    fit = api.post(f"{LIFE}/fit", {"family": "auto"})
    assert fit["family"] in families
    assert [each["family"] for each in fit["comparison"] if each["chosen"]] == [fit["family"]]
    assert len(fit["comparison"]) == 4


def test_a_weibull_on_a_bathtub_is_doubted_and_cflc_does_far_better(api):
    api.post("/populations/p/lifetimes", data_file("life/aarset.csv").read_bytes())
    assert "doubtful_fit" in codes(api.post(f"{LIFE}/fit"))
    assert api.post(f"{LIFE}/fit", {"family": "cflc"})["log_likelihood"] >= -204


def test_auto_goes_on_past_families_that_six_failures_cannot_support(api):
    api.post("/populations/p/lifetimes", [{"age": x, "failed": True} for x in (3, 5, 6, 8, 9, 13)])
    fit = api.post(f"{LIFE}/fit", {"family": "auto"})
    assert [each["supported"] for each in fit["comparison"]] == [True, True, False, False]
    api.post(f"{LIFE}/fit", {"family": "cflc"}, expect=422)
    api.post(f"{LIFE}/fit", {"family": "auto", "fixed_shape": 2}, expect=422)


def test_a_fits_curves_have_bands_b_lives_and_plot_points(api):
    ages = 100 * np.random.default_rng(1).weibull(2, 60)
    api.post("/populations/p/lifetimes", [{"age": age, "failed": True} for age in ages])
    api.post(f"{LIFE}/fit")
    curves = api.get(f"{LIFE}/curves?ages=50")
    [point], b10 = curves["points"], curves["b_lives"][2]
    assert point["survival_lower"] < np.exp(-0.25) < point["survival_upper"]
    assert b10["lower"] < 100 * np.sqrt(-np.log(0.9)) < b10["upper"]
    plot = api.get(f"{LIFE}/probability-plot")
    assert np.polyfit([x["x"] for x in plot], [x["y"] for x in plot], 1)[0] == approx(2, abs=0.4)
