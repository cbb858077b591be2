"""From a signal alone to failures: what a plant with few records gets, through the API."""

import math

import numpy as np
import pytest

from app.fleet.models import climbing
from tests.service import Clock, codes, in_process, settle
from tests.simulated import THRESHOLD, load, rows_of, stopped, wearing

SIGNAL, LIFE = "/populations/p/degradation-model", "/populations/p/life-model"
LIMIT = {"kind": "auto", "signals": ["wear"], "threshold": THRESHOLD}
COSTS = {"planned_cost": 1, "failure_cost": 10, "lead_time": 500}


def level(api, value, first, count, asset="a"):
    noise = np.random.default_rng(first).normal(0, 0.05, count).tolist()
    rows = [{"age": 24 * (first + i), "signals": {"wear": value + x}} for i, x in enumerate(noise)]
    api.post(f"/assets/{asset}/samples", rows)
    return api.get(f"/assets/{asset}/rul")


def climb(api, clock):
    clock.advance(2 * climbing.SETTLING_SECONDS)
    climbing.queue_due(api.plant)
    settle(api)


@pytest.fixture
def clocked(database_url):
    clock = Clock()
    with in_process(database_url, clock) as api:
        yield api, clock


def test_a_signal_alone_gives_a_warning_and_no_date_without_anyone_asking(clocked):
    api, clock = clocked
    api.population(**COSTS)
    api.asset(usage_per_day=24)
    api.post("/assets/a/samples", [{"age": x, "signals": {"wear": 2}} for x in range(1, 25)])
    climb(api, clock)
    api.asset("b", usage_per_day=24)
    assert "learning_baseline" in codes(level(api, 2, 1, 5, "b"))
    assert level(api, 2, 6, 80, "b")["status"] == "nominal"
    answer = level(api, 3, 86, 8, "b")
    assert (answer["status"], answer["basis"]) == ("warning", "baseline")
    assert (codes(answer), answer["rung"]["name"]) == (["left_baseline"], "baseline")
    for figures in "residual_life", "rul", "health_index", "failure_risk":
        assert set(answer[figures].values()) == {None}
    assert answer["replacement"]["date"] is answer["order"] is None
    assert [row["status"] for row in api.get("/fleet")] == ["warning", "nominal"]
    assert api.get("/events?type=status_changed")[0]["asset"] == "b"
    assert api.get("/assets/b/residual-life", expect=409)["code"] == "no_model"


def test_a_model_that_was_withdrawn_or_not_wanted_is_not_started(clocked):
    api, clock = clocked
    api.population()
    api.post(f"{SIGNAL}/fit", {"signals": ["wear"]})
    api.delete(SIGNAL)
    api.post("/populations", {"id": "q", "auto_refit": False})
    for name in "pq":
        api.asset(name, name)
        api.post(f"/assets/{name}/samples", [{"age": x, "signals": {"wear": 2}} for x in range(40)])
    climb(api, clock)
    assert [row["status"] for row in api.get("/fleet")] == ["unknown", "unknown"]


def test_the_baseline_also_warns_beside_a_life_model(api):
    api.population(weibull=(2, 1e5))
    api.asset()
    api.post(
        f"{SIGNAL}/fit", {"kind": "baseline", "signals": ["wear"], "false_alarms_per_year": 0.5}
    )
    assert level(api, 2, 1, 60)["status"] == "nominal"
    answer = level(api, 3, 61, 8)
    assert (answer["status"], answer["basis"]) == ("warning", "life")


def test_a_limit_gives_no_work_for_a_healthy_signal_and_a_date_for_a_worn_one(api):
    api.population(**COSTS)
    api.post(f"{SIGNAL}/fit", LIMIT)
    api.asset(usage_per_day=24)
    young, old = level(api, 2, 1, 5), level(api, 2, 6, 200)
    for answer in young, old:
        assert (answer["status"], answer["rung"]["name"]) == ("nominal", "limit")
        assert answer["replacement"]["due_in"] is answer["order"] is None
        assert "no_trend" in codes(answer)
    assert old["residual_life"]["lower"] > young["residual_life"]["upper"]
    assert api.get("/work-list") == []
    assert api.get("/populations/p/spares")["assets"]["counted"] == 0
    rising = [{"age": 4920 + 24 * x, "signals": {"wear": 2 + x / 10}} for x in range(1, 60)]
    api.post("/assets/a/samples", rising)
    worn = api.get("/assets/a/rul")
    assert worn["residual_life"]["lower"] < 21 * 24 < worn["residual_life"]["upper"]
    assert worn["replacement"]["date"]
    assert api.get("/assets/a/residual-life")["fan"]


def test_a_life_model_speaks_while_the_signal_is_steady(api):
    api.population(weibull=(2, 1e5))
    api.post(f"{SIGNAL}/fit", LIMIT)
    api.asset()
    assert level(api, 2, 1, 20)["basis"] == "life"


def test_the_model_climbs_as_assets_report_and_then_fail(clocked):
    api, clock = clocked
    api.population()
    api.post(f"{SIGNAL}/fit", LIMIT | {"signals": ["Wear"]})
    parts = wearing(np.random.default_rng(0), 6)
    for part in parts:
        api.asset(part.name)
        api.post(f"/assets/{part.name}/samples", rows_of(stopped(part, 0.6)))
    assert api.get("/assets/c1/rul")["rung"]["name"] == "limit"
    climb(api, clock)
    rung = api.get("/assets/c1/rul")["rung"]
    assert rung["name"] == "histories"
    assert "6 parts and no failure, checked for" in rung["message"]
    climb(api, clock)
    assert api.get(SIGNAL)["version"] == 2  # nothing new has come
    for part in parts[1:]:
        api.delete(f"/assets/{part.name}")
    api.post("/assets/c0/samples", rows_of(parts[0]))
    api.post("/assets/c0/replacements", {"failed": True})
    settle(api)
    api.asset("new")
    api.post("/assets/new/samples", rows_of(stopped(parts[1], 0.6)))
    assert api.get("/assets/new/rul")["rung"]["name"] == "few_failures"


def test_removals_on_condition_do_not_flatter_the_life_model(sqlite_api):
    api, whole = sqlite_api, wearing(np.random.default_rng(1), 40, gap=5.0)
    api.population()
    load(api, whole[:4] + [stopped(part, 0.85) for part in whole[4:]])
    truth = np.mean([part.end_age for part in whole])
    assert api.post(f"{LIFE}/fit")["derived"]["mean"] > 1.3 * truth
    api.post(f"{SIGNAL}/fit", LIMIT | {"kind": "trend"})
    settle(api)
    life = api.get(LIFE)
    assert life["derived"]["mean"] == pytest.approx(truth, rel=0.05)
    assert (life["records"]["failures"], codes(life)[0]) == (4, "lives_filled_in")


@pytest.mark.parametrize(
    ("prior", "shape", "scale"),
    [
        ({"b10": 20_000, "part": "rolling_bearing"}, 1.3, 20_000 / (-math.log(0.9)) ** (1 / 1.3)),
        ({"mean": 5_000, "shape": [1, 4]}, 2, 5_000 / math.gamma(1.5)),
        ({"mean": 5_000, "shape": [1, 1]}, 1, 5_000),
        ({"part": "seal"}, 1.4, 25_000),
    ],
)
def test_a_data_sheet_gives_a_life_model_that_is_labelled_general(sqlite_api, prior, shape, scale):
    sqlite_api.population()
    model = sqlite_api.post(f"{LIFE}/fit", {"family": "weibull", "prior": prior})
    assert model["parameters"] == pytest.approx({"shape": shape, "scale": scale}, rel=0.01)
    assert "general_prior" in codes(model)
    sqlite_api.asset(age=100)
    assert sqlite_api.get("/assets/a/rul")["rung"]["name"] == "prior"


def test_the_plants_records_take_over_from_a_data_sheet_unasked(clocked):
    api, clock = clocked
    api.population()
    api.post(f"{LIFE}/fit", {"prior": {"b10": 3_000, "part": "seal"}})
    lives = 4_000 * np.random.default_rng(0).weibull(2, 100)
    api.post("/populations/p/lifetimes", [{"age": x, "failed": True} for x in lives.tolist()])
    climb(api, clock)
    assert api.get(LIFE)["derived"]["mean"] == pytest.approx(lives.mean(), rel=0.05)
    api.asset()
    assert api.get("/assets/a/rul")["rung"]["name"] == "failures"


def test_a_similar_population_lends_its_life_model(sqlite_api):
    sqlite_api.population("sister", weibull=(3, 900))
    sqlite_api.population()
    model = sqlite_api.post(f"{LIFE}/fit", {"prior": {"population": "sister"}})
    assert model["parameters"] == pytest.approx({"shape": 3, "scale": 900}, rel=0.01)
    assert model["bounds"]["scale"]["lower"] < 700
    assert "population sister" in model["notes"][0]["message"]


@pytest.mark.parametrize(
    ("body", "cure"),
    [
        ({"prior": {"b10": 5, "mean": 9}}, "not both"),
        ({"prior": {"b10": 5, "part": "baering"}}, "rolling_bearing"),
        ({"prior": {"shape": [1, 2]}}, "Add b10"),
        ({"prior": {"b10": 5, "shape": [3, 1]}}, "lower one first"),
        ({"prior": {"part": "seal"}}, "Add b10 or mean, in km"),
        ({"prior": {"b10": 5}, "family": "cmbl"}, "Weibull"),
        ({"prior": {"population": "hourly"}}, "counts hours"),
        ({"prior": {"population": "hourly", "b10": 5}}, "only a strength"),
    ],
)
def test_a_prior_that_cannot_work_is_told_its_cure(sqlite_api, body, cure):
    sqlite_api.population("hourly", weibull=(3, 900))
    sqlite_api.post("/populations", {"id": "p", "unit": "km"})
    assert cure in sqlite_api.post(f"{LIFE}/fit", body, expect=422)["detail"]
