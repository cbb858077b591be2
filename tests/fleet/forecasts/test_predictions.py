"""Outside predictions, error models and risk thresholds, through the service."""

import numpy as np
import pytest
from sqlalchemy import event

from app.fleet.forecasts import forecasts
from tests.service import BEARING_PATH, codes

ERROR = {"mean": [-0.6765, 0.7371], "sd": [0.144, -0.1076]}
POLICY = {"planned_cost": 3000, "failure_cost": 16000, "inspection_interval": 20}


def prepare(api, path=None, **policy):
    api.population(weibull=(1.8, 1386.3), path=path, **(POLICY | policy))
    api.put("/populations/p/error-model", ERROR)
    api.asset()


def predict(api, failure_age=616.10, age=567, **more):
    return api.post("/assets/a/predictions", {"failure_age": failure_age, "age": age, **more})


def run_to(api, age):
    api.post("/readings", {"asset": "a", "age": age})
    return api.get("/assets/a/rul")


def test_the_published_example_drives_every_view(api):
    prepare(api, rule="risk_threshold", risk_threshold=0.1096)
    assert api.get("/assets/a/rul")["basis"] == "life"
    said = predict(api)
    assert said["corrected_failure_age"] == pytest.approx(612.57, abs=0.01)
    assert [predict(api)] == [said] == api.get("/assets/a/predictions")
    answer = api.get("/assets/a/rul")
    assert (answer["basis"], answer["status"], answer["age"]) == ("external", "alarm", 567)
    assert answer["failure_risk"]["probability"] == pytest.approx(0.1329, abs=5e-5)
    assert answer["replacement"]["due_in"] == 0
    assert api.get("/fleet")[0]["basis"] == "external"
    assert api.get("/assets/a/residual-life")["basis"] == "external"
    assert api.get("/assets/a/history")["forecasts"][-1]["rul"] == answer["rul"]
    api.patch("/populations/p", {"policy": {"risk_threshold": 0.14}})
    assert api.get("/assets/a/rul")["replacement"]["due_in"] > 0
    api.delete("/assets/a/predictions")
    assert api.get("/assets/a/rul")["basis"] == "life"


def test_the_study_gives_the_optimum_that_an_open_threshold_takes(sqlite_api):
    api = sqlite_api
    prepare(api, rule="risk_threshold")
    study = api.get("/populations/p/risk-threshold?threshold=0.1096")
    assert study["given"]["cost_rate"] == pytest.approx(2.694, rel=1e-3)
    assert study["optimum"]["cost_rate"] == pytest.approx(2.679, rel=1e-3)
    assert study["age_replacement"]["cost_rate"] == pytest.approx(9.94316, rel=1e-4)
    assert 2.7 < study["constant_accuracy"]["cost_rate"] < 9.9
    assert "independent_errors" in codes(study)
    predict(api, 640)
    open_ended = api.get("/assets/a/rul")
    assert "optimal_risk_threshold" in codes(open_ended)
    assert api.get("/populations/p")["policy"]["risk_threshold"] is None
    api.patch("/populations/p", {"policy": {"risk_threshold": study["optimum"]["threshold"]}})
    fixed = api.get("/assets/a/rul")
    assert fixed["replacement"] == open_ended["replacement"]
    assert "optimal_risk_threshold" not in codes(fixed)


def test_a_study_names_all_that_it_lacks(sqlite_api):
    sqlite_api.population()
    detail = sqlite_api.get("/populations/p/risk-threshold", expect=409)["detail"]
    for need in ("life-model", "error-model", "failure_cost", "inspection_interval"):
        assert need in detail


def test_a_stale_prediction_gives_way_but_keeps_its_warning(sqlite_api):
    api = sqlite_api
    prepare(api)
    predict(api, 330, 300, valid_for=30)
    assert run_to(api, 330)["basis"] == "external"
    late = run_to(api, 331)
    assert (late["basis"], late["status"]) == ("life", "warning")
    assert "stale_prediction" in codes(late)
    bases = [each["basis"] for each in api.get("/assets/a/history")["forecasts"]]
    assert bases == ["external", "external", "life"]


def test_predictions_become_past_ones_when_the_part_fails(api):
    prepare(api)
    predict(api)
    api.post("/assets/a/replacements", {"failed": True, "age": 600})
    assert api.get("/assets/a/rul")["basis"] == "life"
    assert api.get("/populations/p/predictions") == [
        {"age": 567, "predicted_age": 616.1, "actual_age": 600, "component": None, "asset": "a"}
    ]
    api.patch("/assets/a/replacements/1", {"failed": False})
    assert api.get("/populations/p/predictions") == []
    api.delete("/assets/a/replacements/1")
    assert api.get("/assets/a/rul")["basis"] == "external"


def test_a_predictions_life_is_numbered_as_its_assets_is(api):
    prepare(api)
    assert predict(api)["life"] == api.get("/assets/a")["life"] == 1
    api.post("/assets/a/replacements", {"failed": True, "age": 600})
    assert predict(api)["life"] == api.get("/assets/a")["life"] == 2
    api.delete("/assets/a/predictions?life=1")
    assert [each["life"] for each in api.get("/assets/a/predictions")] == [2]


def test_a_prediction_with_only_a_time_takes_the_age_at_that_time(sqlite_api):
    prepare(sqlite_api)
    days = [{"asset": "a", "age": 100 * x, "time": f"2024-01-0{x}T00:00:00Z"} for x in (1, 3)]
    sqlite_api.post("/readings", days)
    assert predict(sqlite_api, age=None, time="2024-01-02T00:00:00Z")["age"] == 200


def test_without_an_error_model_the_prediction_waits(sqlite_api):
    api = sqlite_api
    api.population()
    api.asset()
    assert codes(predict(api)) == ["no_error_model"]
    assert "error-model" in api.get("/assets/a/rul", expect=409)["detail"]
    api.put("/populations/p/error-model", ERROR)
    assert api.get("/assets/a/rul")["basis"] == "external"


def test_a_crossed_threshold_overrules_the_prediction(sqlite_api):
    api = sqlite_api
    prepare(api, BEARING_PATH)
    levels = np.geomspace(0.003, 0.04, 30)
    samples = [{"age": 10 * i + 10, "signals": {"vibration": x}} for i, x in enumerate(levels)]
    api.post("/assets/a/samples", samples[:24])
    predict(api, 5000, 240)
    before = api.get("/assets/a/rul")
    assert (before["basis"], before["status"]) == ("external", "warning")
    assert "signal_disagrees" in codes(before)
    api.post("/assets/a/samples", samples[24:])
    after = api.get("/assets/a/rul")
    assert (after["basis"], after["status"]) == ("degradation", "alarm")
    assert {"threshold_crossed", "prediction_overruled"} <= set(codes(after))


def test_an_asset_without_predictions_costs_no_query_for_them(sqlite_api):
    api = sqlite_api
    prepare(api)
    api.asset("b")
    predict(api)
    seen = []
    event.listen(api.plant.database.engine, "before_cursor_execute", lambda *x: seen.append(x[2]))
    forecasts.view_of(api.plant, "b")
    assert not any("asset_predictions" in sql for sql in seen)


def test_past_predictions_are_imported_once_fitted_and_versioned(api):
    prepare(api)
    random = np.random.default_rng(1)
    lines = [
        f"c{part},{life * p},{life * random.normal(0.8 + 0.2 * p, 0.1 - 0.05 * p)},{life}"
        for part, life in enumerate(1000 * random.weibull(3, 60))
        for p in np.linspace(0.05, 0.95, 10)
    ]
    table = "\n".join(["component,age,predicted_age,actual_age", *lines])
    api.post("/populations/p/error-model/fit", expect=422)
    assert api.post("/populations/p/predictions", table)["accepted"] == 600
    assert api.post("/populations/p/predictions", table)["duplicates"] == 600
    fitted = api.post("/populations/p/error-model/fit")
    assert fitted["parameters"]["mean"] == pytest.approx([-0.2, 0.2], abs=0.03)
    assert api.get("/populations/p/error-model/versions/2") == fitted
    assert api.get("/populations/p/error-model/versions")[0]["changes"]
    api.post("/populations/p/error-model/versions/1/restore")
    assert api.get("/populations/p/error-model")["parameters"]["sd"] == ERROR["sd"]
    api.delete("/populations/p/predictions?component=c0")
    assert len(api.get("/populations/p/predictions")) == 590
    api.delete("/populations/p/error-model")
    api.get("/populations/p/error-model", expect=404)


def test_the_error_model_can_come_from_the_backtest(sqlite_api):
    api = sqlite_api
    api.population(**POLICY)
    api.post("/populations/p/error-model/fit", {"source": "backtest"}, expect=409)
    random = np.random.default_rng(2)
    lives = {f"c{part}": random.uniform(600, 1400) for part in range(12)}
    ended = [{"component": name, "age": life, "failed": True} for name, life in lives.items()]
    samples = [
        {"component": name, "age": age, "signals": {"wear": age / life + random.normal(0, 0.01)}}
        for name, life in lives.items()
        for age in np.linspace(20, life, 30)
    ]
    api.post("/populations/p/lifetimes", ended)
    api.post("/populations/p/histories", samples)
    api.post("/populations/p/degradation-model/fit", {"kind": "linear"})
    fitted = api.post("/populations/p/error-model/fit", {"source": "backtest"})
    assert fitted["records"]["components"] == 12
    assert fitted["bins"][-1]["sd"] < fitted["bins"][0]["sd"]
    assert "error_from_backtest" in codes(fitted)
    assert api.get("/populations/p/risk-threshold")["age_replacement"]["saving"] > 0


@pytest.mark.parametrize(
    "row",
    [
        {"age": 700, "predicted_age": 600, "actual_age": 650},
        {"age": 0, "predicted_age": 600, "actual_age": 0},
        {"age": 1, "predicted_age": 600},
    ],
)
def test_an_impossible_past_prediction_is_refused(sqlite_api, row):
    sqlite_api.population()
    assert "actual_age" in sqlite_api.post("/populations/p/predictions", row, expect=422)["detail"]


@pytest.mark.parametrize("rule", ["cost_rate", "risk_threshold", "reliability_then_median"])
def test_extreme_predictions_still_get_an_answer(sqlite_api, rule):
    prepare(sqlite_api, rule=rule, lead_time=5, risk_threshold=0.1)
    for failure_age, age in ((1e-30, 0), (1e100, 0), (1e-30, 500), (5, 500), (1e100, 1e100)):
        predict(sqlite_api, failure_age, age)
        for view in ("rul", "residual-life"):
            assert sqlite_api.get(f"/assets/a/{view}")["basis"] == "external"


def test_a_perfect_predictor_costs_little_more_than_foresight(sqlite_api):
    prepare(sqlite_api)
    sqlite_api.put("/populations/p/error-model", {"mean": [0], "sd": [0.0001]})
    best = sqlite_api.get("/populations/p/risk-threshold")["optimum"]
    assert best["cost_rate"] == pytest.approx(3000 / 1232.8, rel=0.02)
