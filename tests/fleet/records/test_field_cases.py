"""Inputs of the kinds that break other reliability tools, through the API."""

import pytest
from pytest import approx  # noqa: PT013

from tests.service import BEARING_PATH, BEARING_SAMPLES, codes, in_process

COSTS = {"planned_cost": 3000, "failure_cost": 16000}
LINEAR = {"intercept_mean": 1, "intercept_variance": 0.1, "drift_mean": 0.0, "drift_variance": 0.01}
FLAT_PATH = {"kind": "linear", "signal": "s", "threshold": 10}
FLAT_PATH["parameters"] = LINEAR | {"diffusion_variance": 0.01}


def fitted(api, failures, suspensions=(), extra=(), expect=None):
    api.population()
    rows = [{"age": age, "failed": True} for age in failures]
    rows += [{"age": age, "failed": False} for age in suspensions]
    api.post("/populations/p/lifetimes", [*rows, *extra])
    return api.post("/populations/p/life-model/fit", {"confidence": 0.95}, expect=expect)


def samples(*pairs, signal="vibration"):
    return [{"age": age, "signals": {signal: value}} for age, value in pairs]


@pytest.mark.parametrize("unit", [1, 1e9, 1e-9])
def test_a_small_censored_sample_in_any_unit_with_a_new_part(api, unit):
    fit = fitted(api, [x * unit for x in (1, 2, 4, 5)], [x * unit for x in (3, 6, 0)])
    assert fit["parameters"] == approx({"shape": 1.72578, "scale": 4.8032 * unit}, rel=1e-4)
    assert fit["bounds"]["shape"] == approx({"lower": 0.750, "upper": 3.973}, abs=1e-3)


def test_one_failure_is_fitted_and_said_to_tell_little(api):
    fit = fitted(api, [500], [800, 900, 1000])
    assert fit["parameters"] == approx({"shape": 1.85562, "scale": 1728.15}, rel=1e-5)
    assert "one_failure" in codes(fit)
    points = api.get("/populations/p/life-model/curves?ages=0,1,500,1e9")["points"]
    assert all(0 <= point["survival"] <= 1 for point in points)


@pytest.mark.parametrize(("failures", "suspensions"), [([900], [100, 200]), ([10, 10, 10], [])])
def test_records_with_no_finite_estimate_are_refused_with_the_cure(api, failures, suspensions):
    detail = fitted(api, failures, suspensions, expect=422)["detail"]
    assert "shape" in detail
    assert "prior" in detail


def test_counts_equal_the_rows_written_out(api):
    groups = [(10, True, 0, 2), (20, True, 10, 3), (25, False, None, 5)]
    rows = [dict(zip(("age", "failed", "last_ok_age", "count"), x, strict=True)) for x in groups]
    grouped = fitted(api, [], extra=rows)
    api.delete("/populations/p")
    singly = fitted(
        api, [], extra=[row | {"count": 1} for row in rows for _ in range(row["count"])]
    )
    assert grouped["parameters"] == approx(singly["parameters"], rel=1e-6)


def test_left_truncation(api):
    rows = [{"age": x, "failed": True, "entry_age": 3} for x in (4, 5, 6)]
    fit = fitted(api, [7, 9], extra=rows)
    assert fit["parameters"] == approx({"shape": 3.6795, "scale": 6.7497}, rel=1e-4)


def test_dead_on_arrival_is_kept_and_reported(api):
    assert "dead_on_arrival" in codes(fitted(api, [0, 1, 2, 4]))
    assert len(api.get("/populations/p/lifetimes")) == 4


@pytest.mark.parametrize("wrong", [{"age": -1}, {"entry_age": 6}, {"last_ok_age": 6}, {"count": 0}])
def test_an_impossible_row_is_refused_by_number_and_nothing_is_stored(api, wrong):
    api.population()
    row = {"age": 5, "failed": True}
    assert "Row 2" in api.post("/populations/p/lifetimes", [row, row | wrong], expect=422)["detail"]
    assert api.get("/populations/p/lifetimes") == []


def test_a_scale_far_beyond_the_data_is_noted(api):
    fit = fitted(api, [1, 2, 5, 20, 60], extra=[{"age": 1000, "failed": False, "count": 2000}])
    assert "scale_beyond_data" in codes(fit)


def test_residual_life_holds_far_into_the_tail(api):
    api.population(weibull=(2, 1000))
    api.asset(age=1000)
    left = api.get("/assets/a/rul")["residual_life"]
    assert (left["mean"], left["median"]) == approx((378.94, 301.21), abs=0.01)
    api.post("/assets/a/usage", {"age": 100_000})
    assert api.get("/assets/a/rul")["residual_life"]["mean"] == approx(5, rel=1e-3)


@pytest.mark.parametrize(("shape", "planned"), [(1, 3000), (0.8, 3000), (3, 16000)])
def test_where_replacing_does_not_pay_the_part_runs_to_failure(api, shape, planned):
    api.population(weibull=(shape, 1000), planned_cost=planned, failure_cost=16000)
    api.asset(age=100)
    mean = api.get("/populations/p/life-model")["derived"]["mean"]
    replacement = api.get("/assets/a/rul")["replacement"]
    assert replacement["due_in"] is None
    assert replacement["cost_rate"] == approx(16000 / mean, rel=1e-3)
    assert api.get("/fleet")[0]["replace_in"] is None


def test_optima_at_a_tiny_scale_and_on_a_flat_curve(api):
    api.population("tiny", weibull=(1.8, 0.5), **COSTS)
    api.population("flat", weibull=(1.1, 1386.3), **COSTS)
    api.asset("a", "tiny")
    api.asset("b", "flat")
    assert api.get("/assets/a/rul")["replacement"]["at_age"] == approx(0.25803, abs=1e-5)
    flat = api.get("/assets/b/rul")
    assert flat["replacement"]["at_age"] == approx(6088, abs=1)
    assert "small_saving" in codes(flat)


def test_a_flat_signal_gets_null_bounds_and_the_chance_of_never_crossing(api):
    api.population(path=FLAT_PATH, lead_time=5, **COSTS)
    api.asset(usage_per_day=1)
    api.post("/assets/a/samples", samples((1, 1.0), (2, 1.0), (3, 0.9), signal="s"))
    answer = api.get("/assets/a/rul")
    assert answer["residual_life"]["upper"] is None
    assert 0.5 < answer["residual_life"]["never_fails"] < 1
    assert "unbounded" in codes(answer)
    assert api.get("/assets/a/residual-life")["quantiles"]["0.95"] is None


def test_a_signal_past_the_threshold_is_an_alarm_with_no_life_left(api):
    api.population(path=BEARING_PATH, lead_time=5, **COSTS)
    api.asset()
    api.post("/assets/a/samples", [*BEARING_SAMPLES, *samples((120, 0.03))])
    answer = api.get("/assets/a/rul")
    assert (answer["status"], answer["residual_life"]["median"]) == ("alarm", 0)
    assert (
        answer["rul"]["value"] == answer["replacement"]["due_in"] == answer["order"]["due_in"] == 0
    )
    assert api.get("/assets/a/residual-life")["points"][-1]["cdf"] == 1


def test_one_spike_in_a_noisy_signal_is_not_a_failure(api):
    noisy = BEARING_PATH["parameters"] | {"noise_variance": 0.01}
    api.population(path=BEARING_PATH | {"parameters": noisy})
    api.asset()
    api.post("/assets/a/samples", [*BEARING_SAMPLES[:4], *samples((12, 0.5))])
    unconfirmed = api.get("/assets/a/rul")
    assert (unconfirmed["status"], codes(unconfirmed)[0]) == ("warning", "sample_held")
    assert unconfirmed["residual_life"]["lower"] > 50
    api.post("/assets/a/samples", samples((14, 0.0031)))
    assert api.get("/assets/a/rul")["status"] == "nominal"


@pytest.mark.parametrize("idle", [(100, 0), (100, -1)])
def test_a_sample_at_or_below_the_offset_is_stored_left_out_and_reported(api, idle):
    api.population(path=BEARING_PATH)
    api.asset()
    api.post("/assets/a/samples", BEARING_SAMPLES)
    api.post("/assets/a/samples", samples(idle))
    answer = api.get("/assets/a/rul")
    assert answer["residual_life"]["median"] == approx(93.112, abs=1e-3)
    assert "samples_left_out" in codes(answer)
    assert len(api.get("/assets/a/readings")) == 7


def test_the_drifts_variance_follows_each_gap(api):
    api.population(path=BEARING_PATH)
    api.asset()
    api.post("/assets/a/samples", samples((1, 0.0024), (2, 0.0025), (5000, 0.01)))
    posterior = api.get("/assets/a/residual-life")["posterior"]
    # Increments over 4999 units of age, and the first sample, inform the drift.
    precision = 1 / 1.0347e-5 + 4999 / 0.007348 + 1 / (0.3464 + 0.007348)
    assert posterior["drift_variance"] == approx(1 / precision, rel=1e-6)


def test_a_silent_sensor_ages_the_forecast_and_is_noted(api):
    api.population(path=BEARING_PATH)
    api.asset()
    api.post("/assets/a/samples", BEARING_SAMPLES)
    before = api.get("/assets/a/rul")
    api.post("/assets/a/usage", {"age": 160})
    after = api.get("/assets/a/rul")
    assert after["rul"]["value"] < before["rul"]["value"]
    assert "stale_signal" in codes(after)
    assert "stale_signal" not in codes(before)


def test_a_restart_gives_the_same_forecast(database_url):
    with in_process(database_url) as api:
        fitted(api, [390, 460, 530, 590, 680])
        api.put("/populations/p/degradation-model", BEARING_PATH)
        api.asset("a", age=10)
        api.asset("b")
        api.post("/assets/b/samples", BEARING_SAMPLES)
        before = [api.get(f"/assets/{name}/rul?confidence=0.8") for name in "ab"]
    with in_process(database_url) as api:
        assert [api.get(f"/assets/{name}/rul?confidence=0.8") for name in "ab"] == before
