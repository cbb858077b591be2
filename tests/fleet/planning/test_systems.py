"""Systems and what-if comparisons, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests.service import BEARING_PATH, codes

LINE = {"series": [{"parallel": ["a", "b"]}, "c", {"parallel": ["d", "e"]}]}


def plant(api, structure, names="abcde", weibull=(1, 100), **policy):
    api.population(weibull=weibull, **policy)
    for name in names:
        api.asset(name)
    api.post("/systems", {"id": "s", "structure": structure}, expect=201)


def survival(api, after, query=""):
    return 1 - api.get(f"/systems/s/rul?horizon={after}&{query}")["failure_risk"]["probability"]


def options(api, query, of="assets/a"):
    return {each["name"]: each for each in api.get(f"/{of}/what-if?{query}")["options"]}


def test_the_reference_line_and_its_weakest_asset(api):
    plant(api, LINE, weibull=(3.0549, 784.75))
    for reliability, due_in in ((0.95, 288.56), (0.9, 357.27), (0.7, 500.87)):
        answer = api.get(f"/systems/s/rul?reliability={reliability}")
        assert answer["replacement"]["due_in"] == approx(due_in, abs=0.01)
    assert (answer["weakest"], answer["unit"], answer["status"]) == ("c", "hours", "nominal")
    assert api.get("/systems/s")["structure"] == LINE


def test_two_of_three_has_the_closed_form_survival_and_mean(sqlite_api):
    plant(sqlite_api, {"k": 2, "of": ["a", "b", "c"]})
    each = math.exp(-0.5)
    assert survival(sqlite_api, 50) == approx(3 * each**2 - 2 * each**3)
    assert sqlite_api.get("/systems/s/rul")["residual_life"]["mean"] == approx(
        100 * 5 / 6, rel=1e-3
    )


def test_an_asset_used_twice_is_one_asset(sqlite_api):
    plant(sqlite_api, {"parallel": [{"series": ["a", "b"]}, {"series": ["a", "c"]}]})
    each = math.exp(-0.5)
    assert survival(sqlite_api, 50) == approx(each * (1 - (1 - each) ** 2))


def test_a_failed_member_leaves_its_twin_or_stops_the_system(sqlite_api):
    api = sqlite_api
    plant(api, {"parallel": ["a", "b"]})
    api.put("/populations/p/degradation-model", BEARING_PATH)
    api.post("/assets/a/samples", {"age": 5, "signals": {"vibration": 0.5}})
    assert survival(api, 50) == approx(math.exp(-0.5))
    answer = api.get("/systems/s/rul")
    assert (answer["status"], codes(answer)) == ("warning", ["member_failed"])
    stopped = api.get("/systems/s/rul?down=b")
    assert (stopped["status"], stopped["replacement"]["due_in"]) == ("alarm", 0)


def test_members_with_other_units_or_rates_share_a_clock_of_days(sqlite_api):
    api = sqlite_api
    plant(api, {"series": ["a"]})
    api.post("/populations", {"id": "tyre", "unit": "km"})
    tyre = {"family": "weibull", "parameters": {"shape": 1, "scale": 5000}}
    api.put("/populations/tyre/life-model", tyre)
    api.asset("t", "tyre", usage_per_day=100)
    api.patch("/systems/s", {"structure": {"series": ["a", "t"]}})
    assert "usage_per_day" in api.get("/systems/s/rul", expect=409)["detail"]
    api.patch("/assets/a", {"usage_per_day": 10})
    assert api.get("/systems/s/rul")["unit"] == "days"
    assert survival(api, 5) == approx(math.exp(-5 * (10 / 100 + 100 / 5000)))
    api.get("/systems/s/rul?clock=usage", expect=409)


def test_a_member_cannot_be_deleted_from_under_its_system(api):
    plant(api, LINE)
    api.delete("/assets/a", expect=409)
    api.delete("/populations/p?cascade=true", expect=409)
    api.post("/systems", {"id": "s", "structure": LINE}, expect=409)
    api.post("/systems", {"id": "t", "structure": {"series": ["nobody"]}}, expect=404)
    api.delete("/systems/s")
    api.delete("/assets/a")
    assert api.get("/systems") == []


def nested(depth):
    return {"series": [nested(depth - 1)]} if depth else "a"


@pytest.mark.parametrize(
    "structure",
    [
        {"series": []},
        {"k": 3, "of": ["a", "b"]},
        {"serial": ["a"]},
        nested(13),
        {"series": ["a"] * 201},
    ],
)
def test_a_structure_that_cannot_work_is_refused(sqlite_api, structure):
    problem = sqlite_api.post("/systems", {"id": "s", "structure": structure}, expect=422)
    assert problem["errors"][0]["field"] == "structure"


def test_what_if_for_a_constant_hazard_has_poisson_failures(sqlite_api):
    plant(sqlite_api, {"series": ["a"]}, planned_cost=1, failure_cost=10)
    found = options(sqlite_api, "horizon=200&stop=50")
    assert found["run_on"]["failure_risk"] == approx(1 - math.exp(-2), abs=1e-3)
    assert found["run_on"]["cost"] == approx(20, rel=0.02)
    assert found["now"]["cost"] == approx(21, rel=0.02)
    assert found["at_stop"]["planned_replacements"] == approx(math.exp(-0.5), abs=1e-3)


def test_availability_is_life_over_life_and_downtime_and_stock_spares_the_wait(sqlite_api):
    plant(sqlite_api, {"parallel": ["a", "b"]}, lead_time=20)
    query = "horizon=3000&failure_downtime=5"
    assert options(sqlite_api, query)["run_on"]["availability"] == approx(100 / 125, abs=0.005)
    stocked = options(sqlite_api, query + "&stock=4")["run_on"]
    assert (stocked["availability"], stocked["cost"]) == (approx(100 / 105, abs=0.003), None)
    both = options(sqlite_api, query, "systems/s")["run_on"]
    assert both["availability"] == approx(1 - (25 / 125) ** 2, abs=0.003)


def test_with_no_stock_a_worn_part_may_fail_while_its_spare_is_on_the_way(sqlite_api):
    plant(
        sqlite_api,
        {"series": ["a"]},
        weibull=(6, 100),
        planned_cost=1,
        failure_cost=10,
        lead_time=10,
    )
    sqlite_api.post("/assets/a/usage", {"age": 80})
    risk = 1 - np.exp(0.8**6 - 0.9**6)
    assert options(sqlite_api, "horizon=15")["now"]["failure_risk"] == approx(risk, abs=1e-3)
    assert options(sqlite_api, "horizon=15&stock=1")["now"]["failure_risk"] < 1e-3
    assert sqlite_api.get("/assets/a/what-if?horizon=15&stock=1")["best"] == "advised"
    assert "shorter" in sqlite_api.get("/assets/a/what-if?horizon=1e9", expect=422)["detail"]
