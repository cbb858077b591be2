"""Ending lives, and learning from them."""

import math

import pytest
from pytest import approx  # noqa: PT013

from tests.fleet.readings.test_readings import at
from tests.service import BEARING_PATH, BEARING_SAMPLES


@pytest.fixture
def api(api):
    api.population(weibull=(3, 800), path=BEARING_PATH)
    api.asset()
    return api


def test_a_replacement_starts_a_new_life_on_the_life_model(api):
    api.post("/assets/a/samples", BEARING_SAMPLES)
    assert api.get("/assets/a/rul")["basis"] == "degradation"
    assert api.post("/assets/a/replacements", {"failed": True}, expect=201)["age"] == 100
    answer = api.get("/assets/a/rul")
    assert (answer["age"], answer["basis"]) == (0, "life")
    assert api.post("/assets/a/samples", BEARING_SAMPLES)["accepted"] == 6
    assert api.get("/assets/a/rul")["residual_life"]["median"] == approx(93.112, abs=1e-3)


def test_the_meter_runs_on_across_replacements(api):
    for meter in (1000, 1100):
        api.post("/assets/a/usage", {"meter": meter})
    api.post("/assets/a/replacements", {"failed": False})
    assert api.post("/assets/a/usage", {"meter": 1150})["age"] == 50
    api.post("/assets/a/replacements", {"failed": True, "age": 70})
    assert api.post("/assets/a/usage", {"meter": 1200})["age"] == 30
    assert [each["age"] for each in api.get("/assets/a/replacements")] == [100, 70]


def test_a_late_reading_goes_to_the_component_of_its_time(api):
    api.post("/assets/a/usage", [at(0, meter=100), at(100, meter=150)])
    api.post("/assets/a/replacements", at(40, failed=True))
    assert api.age() == 30
    api.post("/assets/a/usage", at(40, meter=110))
    assert (api.get("/populations/p/lifetimes")[0]["age"], api.age()) == (10, 40)


@pytest.mark.parametrize("body", [{"failed": True}, {"failed": True, "age": 9}, at(5, failed=True)])
def test_a_retried_replacement_is_recorded_once(api, body):
    api.post("/assets/a/usage", at(1, age=8))
    api.post("/assets/a/replacements", body, expect=201)
    assert api.post("/assets/a/replacements", body, expect=200)["duplicate"]
    assert len(api.get("/populations/p/lifetimes")) == 1


def test_replacements_come_in_any_order_but_not_twice_at_one_time(api):
    api.post("/assets/a/replacements", at(9, failed=True))
    assert api.post("/assets/a/replacements", at(3, failed=True))["number"] == 1
    api.post("/assets/a/replacements", at(9, failed=False), expect=409)


def test_a_replacement_can_be_corrected_and_taken_back(api):
    api.post("/assets/a/samples", BEARING_SAMPLES)
    before = api.get("/assets/a/rul")
    api.post("/assets/a/replacements", {"failed": True})
    api.patch("/assets/a/replacements/1", {"failed": False, "age": 104})
    [record] = api.get("/populations/p/lifetimes")
    assert (record["failed"], record["age"], record["asset"]) == (False, 104, "a")
    api.delete(f"/populations/p/lifetimes/{record['id']}", expect=409)
    api.delete("/assets/a/replacements/1")
    assert api.get("/assets/a/rul") == before
    assert api.get("/populations/p/lifetimes") == []


def test_ended_lives_and_running_assets_are_the_records_of_the_next_fit(api):
    api.asset("b", age=3)
    for age in (4, 7):
        api.post("/assets/b/replacements", {"failed": True, "age": age})
    api.post("/assets/b/usage", {"age": 6})
    api.asset("c", age=2)
    api.post("/assets/c/usage", {"age": 5})
    api.population("twin")
    rows = "age,failed,entry_age\n4,true,3\n7,true,0\n6,false,0\n5,false,2\n"
    api.post("/populations/twin/lifetimes", rows)
    own, twin = (api.post(f"/populations/{name}/life-model/fit") for name in ("p", "twin"))
    assert own["parameters"] == approx(twin["parameters"])


def test_the_next_degradation_fit_learns_from_ended_lives_even_of_a_deleted_asset(api):
    for drift in (0.01, 0.012, 0.014, 0.016):
        ages = range(10, int(2.3 / drift), 10)
        levels = [0.0025 * math.exp(drift * age + 0.01 * math.sin(age)) for age in ages]
        rows = [{"age": x, "signals": {"vibration": y}} for x, y in zip(ages, levels, strict=True)]
        api.post("/assets/a/samples", rows)
        api.post("/assets/a/replacements", {"failed": True})
    request = {"kind": "exponential", "threshold": 0.025}
    fit = api.post("/populations/p/degradation-model/fit", request)
    assert fit["histories"] == 4
    api.post("/assets/a/samples", rows[:8])
    assert api.get("/assets/a/rul")["residual_life"]["median"] == approx(2.3 / 0.016 - 80, rel=0.1)
    api.delete("/assets/a")
    again = api.post("/populations/p/degradation-model/fit", request)
    assert again["parameters"] == approx(fit["parameters"], rel=1e-3, abs=1e-9)
