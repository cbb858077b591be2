"""Fitted degradation models in service: their proof, dirty signals, and a steady status."""

import uuid
from itertools import pairwise

import numpy as np
import pytest

from app.fleet.models import training_data
from tests import simulated
from tests.service import BEARING_PATH, codes, in_process

RANK = {"nominal": 0, "warning": 1, "alarm": 2}


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with in_process(f"sqlite:///{tmp_path_factory.mktemp('fitted')}/plant.db") as api:
        api.population()
        simulated.load(api, simulated.wearing(np.random.default_rng(1), 24, noise=0.04))
        api.post("/populations/p/degradation-model/fit", {"kind": "auto", "threshold": 10})
        yield api


def life(seed=2):
    return simulated.rows_of(simulated.wearing(np.random.default_rng(seed), 1, noise=0.04)[0])


def replayed(api, rows):
    """The status after each sample, and the last forecast."""
    asset = uuid.uuid4().hex
    api.asset(asset)
    api.post(f"/assets/{asset}/samples", rows)
    history = api.get(f"/assets/{asset}/history?points=2000")["forecasts"]
    return [each["status"] for each in history], api.get(f"/assets/{asset}/rul")


def with_values(rows, values):
    return [
        row | {"signals": {"wear": values[i]}} if i in values else row for i, row in enumerate(rows)
    ]


def test_the_backtest_grades_every_candidate_and_a_forecast_carries_its_coverage(api):
    card = api.get("/populations/p/backtest")
    grades = {each["name"]: each for each in card["candidates"]}
    assert set(grades) == {
        "auto",
        "age_alone",
        "exponential",
        "linear",
        "power",
        "learned",
        "trend",
    }
    assert card["coverage"] == grades["auto"]["overall"]["coverage"]
    errors = [marks["error"] for marks in grades["auto"]["by_life_fraction"]]
    assert errors[0] > errors[-1]
    assert grades["auto"]["prognostic_horizon"] > grades["age_alone"]["prognostic_horizon"]
    _, forecast = replayed(api, life()[:30])
    assert forecast["backtest"] == {
        "coverage": card["coverage"],
        "confidence": 0.9,
        "components": 24,
    }


def test_given_parameters_have_no_backtest(api):
    api.population("given", path=BEARING_PATH)
    assert "/fit" in api.get("/populations/given/backtest", expect=409)["detail"]


def test_with_no_samples_and_no_life_model_the_histories_lives_speak(api):
    api.asset("new")
    answer = api.get("/assets/new/rul")
    assert answer["residual_life"]["lower"] < 200 < answer["residual_life"]["upper"]
    assert "no_samples" in codes(answer)


@pytest.mark.parametrize(
    "dirt",
    [
        {10: 500.0},
        {10: 40.0, 11: 35.0},
        dict.fromkeys(range(10, 20), 0.0),
        dict.fromkeys(range(10, 16), -9999.0),
        dict.fromkeys(range(10, 16), 65535.0),
    ],
    ids=["spike", "burst", "idle zeros", "error code", "end of range"],
)
def test_dirt_raises_no_alarm_and_leaves_no_mark(api, dirt):
    rows = life()[:35]
    statuses, dirty = replayed(api, with_values(rows, dirt))
    _, clean = replayed(api, rows)
    assert "alarm" not in statuses
    assert dirty["status"] == clean["status"] == "nominal"
    assert dirty["residual_life"]["median"] == pytest.approx(
        clean["residual_life"]["median"], rel=0.1
    )


@pytest.mark.parametrize("dead", ["stuck", "zero", "silent"])
def test_a_dead_sensor_does_not_hide_the_wear(api, dead):
    rows = life()
    half = len(rows) // 2
    value = {"stuck": rows[half]["signals"]["wear"], "zero": 0.0, "silent": None}[dead]
    asset = uuid.uuid4().hex
    api.asset(asset)
    api.post(
        f"/assets/{asset}/usage", with_values(rows, dict.fromkeys(range(half, len(rows)), value))
    )
    answer = api.get(f"/assets/{asset}/rul")
    assert answer["status"] == "alarm"
    assert {"signal_stuck", "idle_zeros", "stale_signal", "sensor_fault"} & set(codes(answer))


def test_a_real_jump_raises_the_status_at_once_and_alarms_when_confirmed(api):
    jump = {30 + index: 11.0 + 0.3 * index for index in range(4)}
    statuses, _ = replayed(api, with_values(life()[:34], jump))
    assert statuses[29] == "nominal"
    assert statuses[30] != "nominal"
    assert statuses[32:] == ["alarm", "alarm"]


def test_the_status_does_not_flap_over_noisy_lives(api):
    falls = 0
    for seed in range(10, 18):
        statuses, _ = replayed(api, life(seed))
        assert statuses[-1] == "alarm"
        falls += sum(RANK[after] < RANK[before] for before, after in pairwise(statuses))
    assert falls == 0


def test_a_status_is_held_near_its_limit_and_released_on_a_clear_recovery(api):
    api.population("given-2", path=BEARING_PATH)
    api.asset("held", "given-2")

    def after(age, value):
        api.post("/assets/held/samples", {"age": age, "signals": {"vibration": value}})
        return api.get("/assets/held/rul")

    assert after(100, 0.009)["status"] == "warning"
    near = after(101, 0.007)
    assert near["health_index"]["value"] < 0.75
    assert (near["status"], codes(near).count("status_held")) == ("warning", 1)
    assert after(102, 0.003)["status"] == "nominal"


def test_history_is_what_was_answered_at_the_time(api):
    api.asset("live")
    live = []
    for row in with_values(life(), {20: 90.0}):
        api.post("/assets/live/samples", row)
        answer = api.get("/assets/live/rul")
        live.append((answer["status"], answer["residual_life"]))
    history = api.get("/assets/live/history?points=2000")["forecasts"]
    assert [(each["status"], each["residual_life"]) for each in history] == live


def imported(api, population, **histories):
    """What a fit reads of histories that are given as each age's signals."""
    api.population(population)
    rows = [
        {"component": name, "age": age, "signals": signals}
        for name, samples in histories.items()
        for age, signals in enumerate(samples)
    ]
    api.post(f"/populations/{population}/histories", rows)
    with api.plant.database.read() as transaction:
        return training_data.signal_histories(transaction, population)


def test_a_signal_that_begins_late_is_read_in_full_and_counts_at_every_age(api, monkeypatch):
    monkeypatch.setattr(training_data, "MOST_VALUES", 1_200)
    [history] = imported(api, "late", c=[{"x": 1}] * 599 + [{"y": 2}])
    np.testing.assert_array_equal(history.signals["x"], [1] * 599 + [np.nan])
    np.testing.assert_array_equal(history.signals["y"], [np.nan] * 599 + [2])
    monkeypatch.setattr(training_data, "MOST_VALUES", 1_199)
    refusal = api.post("/populations/late/degradation-model/fit", {}, expect=413)
    assert refusal["code"] == "too_many_signals"


def test_two_spellings_in_one_history_stay_two_signals(api):
    found = imported(api, "spelt", a=[{"temp": 1}], b=[{"Temp": 2, "TEMP": 3}], c=[{"Temp": 4}])
    assert [set(each.signals) for each in found] == [{"temp"}, {"Temp", "TEMP"}, {"temp"}]


def test_a_history_is_read_a_page_at_a_time(api):
    imported(api, "paged", c=[{"x": 1}] * 5)
    page = api.client.get("/populations/paged/histories/c?offset=1&limit=2")
    assert [each["age"] for each in page.json()] == [1, 2]
    assert page.headers["X-Total-Count"] == "5"
