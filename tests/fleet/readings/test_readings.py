"""Ages from usage, samples and replacements."""

import math
import random
import uuid

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from app.prognostics.degradation.path.model import PathModel
from tests.service import BEARING_PATH, BEARING_SAMPLES, codes

START = 1_770_000_000


def at(hours, **fields):
    return {"time": START + hours * 3600, **fields}


def gist(api, asset):
    answer = api.get(f"/assets/{asset}/rul")
    return answer["age"], answer["residual_life"], answer["replacement"]["due_in"]


@pytest.fixture
def api(api):
    api.population(weibull=(3, 800), path=BEARING_PATH)
    api.asset()
    return api


def test_the_earliest_meter_reading_stands_for_the_registered_age(api):
    api.asset("b", age=40)
    api.post("/assets/b/usage", [at(10, meter=1010), at(20, meter=1020)])
    assert api.age("b") == 50
    api.post("/assets/b/usage", at(0, meter=1000))
    assert api.age("b") == 60


def test_a_registered_meter_dates_backfill_and_later_readings(api):
    api.asset("b", age=100, meter=5000)
    api.post("/assets/b/samples", at(0, meter=4950, signals={"vibration": 0.004}))
    assert (api.age("b"), api.get("/assets/b/readings")[0]["age"]) == (100, 50)
    assert api.post("/assets/b/usage", {"meter": 5030})["age"] == 130


def test_usage_told_by_age_and_by_meter_is_not_booked_twice(api):
    for row in ({"meter": 1000}, {"age": 50}, {"meter": 1060}):
        api.post("/assets/a/usage", row)
    assert api.age() == 60


def test_an_increment_counts_once_if_it_has_a_time_or_a_key(api):
    key = {"Idempotency-Key": "shift-1"}
    for _ in range(2):
        api.post("/assets/a/usage", {"added": 1})
        api.post("/assets/a/usage", at(0, added=10))
        api.post("/assets/a/usage", {"added": 100}, headers=key)
    assert api.age() == 112
    api.post("/assets/a/usage", {"added": 7}, headers=key, expect=409)


def test_a_sample_with_only_a_time_takes_its_age_from_the_usage_around_it(api):
    api.post("/assets/a/usage", at(0, meter=500))
    api.post("/assets/a/samples", at(5, signals={"vibration": 0.003}))
    assert api.get("/assets/a/readings")[1]["age"] == 0
    api.post("/assets/a/usage", at(20, meter=508))
    assert api.get("/assets/a/readings")[1]["age"] == 2
    assert api.get("/assets/a/residual-life")["posterior"]["last_sample_age"] == 2
    assert api.get("/assets/a/rul")["usage_per_day"] == approx(9.6)


def test_samples_singly_shuffled_and_twice_give_one_forecast(api):
    api.post("/assets/a/samples", BEARING_SAMPLES)
    api.asset("b")
    for sample in random.Random(1).sample(BEARING_SAMPLES * 2, 12):
        api.post("/assets/b/samples", sample)
        api.get("/assets/b/rul")
    assert gist(api, "a") == gist(api, "b")
    assert api.post("/assets/b/samples", BEARING_SAMPLES)["duplicates"] == 6


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 2**32),
    count=st.sampled_from([8, 40, 220]),
    jitter=st.sampled_from([3, 999]),
)
def test_any_order_batching_or_repetition_ends_in_the_same_forecast(api, seed, count, jitter):
    chance, rows, meter = random.Random(seed), [], 9000
    for hour in range(count):
        meter += chance.choice([0, 1, 1])
        level = 0.0024 * math.exp(0.004 * hour + chance.gauss(0, 0.02))
        rows.append(at(hour + 0.5, signals={"vibration": level}))
        if chance.random() < 0.7:
            rows.append(at(hour, meter=0 if chance.random() < 0.05 else meter))
    clean, messy = uuid.uuid4().hex, uuid.uuid4().hex
    for asset in (clean, messy):
        api.asset(asset)
    replacement = at(count / 4 + 0.25, failed=True)
    api.post(f"/assets/{clean}/replacements", replacement)
    api.post(f"/assets/{clean}/usage", sorted(rows, key=lambda row: row["time"]))

    sent = rows + chance.sample(rows, len(rows) // 4)
    sent.sort(key=lambda row: row["time"] / 3600 + chance.uniform(0, jitter))
    cuts = sorted(chance.choices(range(len(sent)), k=7))
    for start, end in zip([0, *cuts], [*cuts, len(sent)], strict=True):
        api.post("/readings", [row | {"asset": messy} for row in sent[start:end]])
        if start == cuts[3]:
            api.post(f"/assets/{messy}/replacements", replacement)
        api.get(chance.choice([f"/assets/{messy}/rul", "/fleet"]))  # leave states to be voided
    assert gist(api, messy) == gist(api, clean)
    old = [api.get(f"/assets/{asset}/replacements/1")["age"] for asset in (clean, messy)]
    assert old[0] == old[1]


def test_a_forecast_takes_in_only_the_samples_that_are_new(api, monkeypatch):
    rows = [{"age": age, "signals": {"vibration": 0.003 + age * 1e-6}} for age in range(1, 2001)]
    api.post("/assets/a/samples", rows)
    api.get("/fleet")
    api.get("/assets/a/rul")
    calls, update = [], PathModel.update
    monkeypatch.setattr(PathModel, "update", lambda *given: calls.append(1) or update(*given))
    for age in (2001, 1995.5):  # the next one, then a late one
        api.post("/assets/a/samples", {"age": age, "signals": {"vibration": 0.005}})
        api.get("/assets/a/rul")
    assert 0 < len(calls) < 150


def test_a_sample_sent_anew_with_another_value_corrects_it(api):
    wrong = [{"age": 2, "signals": {"vibration": 0.0014}}, *BEARING_SAMPLES[1:]]
    api.post("/assets/a/samples", wrong)
    assert api.get("/assets/a/rul")["residual_life"]["median"] != approx(93.112, abs=1e-3)
    api.post("/assets/a/samples", BEARING_SAMPLES[0])
    assert api.get("/assets/a/rul")["residual_life"]["median"] == approx(93.112, abs=1e-3)


def test_a_wrong_reading_can_be_corrected_or_deleted(api):
    api.post("/assets/a/usage", [{"age": 100}, {"age": 1200}])
    assert api.put("/assets/a/readings/2", {"age": 120})["age"] == 120
    assert api.get("/assets/a/readings/2")["age"] == 120
    api.delete("/assets/a/readings/2")
    assert api.get("/assets/a/rul")["age"] == 100
    api.get("/assets/a/readings/2", expect=404)


def test_an_age_that_falls_is_noted_and_the_higher_stands(api):
    api.post("/assets/a/usage", [at(0, age=100), at(1, age=3)])
    assert api.age() == 100
    assert "age_fell" in codes(api.get("/assets/a/rul"))


def test_readings_keeps_the_good_rows_and_an_assets_own_route_keeps_all_or_none(api):
    rows = [{"asset": "a", "age": 5}, {"asset": "nobody", "age": 5}, {"asset": "a", "age": "x"}, 7]
    receipt = api.post("/readings", [*rows, rows[0], {"asset": "a", "age": 9, "time": 12}])
    assert (receipt["accepted"], receipt["duplicates"]) == (1, 1)
    assert [each["row"] for each in receipt["rejected"]] == [2, 3, 4, 6]
    api.post("/assets/a/usage", [{"age": 8}, {"age": 9, "meter": 3}], expect=422)
    assert api.age() == 5


def test_csv_rows_have_a_column_for_each_signal(api):
    api.post("/readings", "asset,age,vibration,heat\r\na,2,0.0024,\r\na,4,0.0026,40\r\n")
    signals = [reading["signals"] for reading in api.get("/assets/a/readings")]
    assert signals == [{"vibration": 0.0024}, {"vibration": 0.0026, "heat": 40}]


def test_history_shows_each_forecast_from_the_samples_up_to_then(api):
    live = []
    for sample in BEARING_SAMPLES:
        api.post("/assets/a/samples", sample)
        live.append(api.get("/assets/a/rul")["residual_life"])
    history = api.get("/assets/a/history")
    assert [each["residual_life"] for each in history["forecasts"]] == live
    assert len(history["readings"]) == 6
    assert [each["age"] for each in api.get("/assets/a/history?points=2")["forecasts"]] == [2, 100]
