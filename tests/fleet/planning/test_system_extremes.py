"""Systems and what-if at the edges of the numbers that the service takes."""

import math

import pytest

from tests.service import BEARING_PATH


def test_costs_too_large_to_square_still_have_a_standard_error(sqlite_api):
    sqlite_api.population(weibull=(1, 1e99), planned_cost=1, failure_cost=10)
    sqlite_api.asset()
    query = "horizon=1e99&failure_downtime=1e90&downtime_cost=1e100"
    run_on = sqlite_api.get(f"/assets/a/what-if?{query}")["options"][-1]
    assert run_on["cost_error"] == pytest.approx(1e190 / math.sqrt(20_000), rel=0.05)


def test_a_member_that_all_but_stands_still_has_a_wear_cost(sqlite_api):
    sqlite_api.population(weibull=(3, 100), planned_cost=1, failure_cost=10)
    sqlite_api.asset("a", age=50, usage_per_day=5e-324)
    sqlite_api.post("/systems", {"id": "s", "structure": {"series": ["a"]}})
    run_on = sqlite_api.get("/systems/s/what-if?horizon=10&clock=days")["options"][-1]
    assert run_on["failures"] == 0
    assert 0 < run_on["wear_cost"] < 1


def test_a_system_that_is_never_due_is_judged_over_its_age_on_its_own_clock(sqlite_api):
    falling = BEARING_PATH["parameters"] | {"drift_mean": -0.05}
    sqlite_api.population(path=BEARING_PATH | {"parameters": falling})
    sqlite_api.asset("a", usage_per_day=20)
    sqlite_api.post("/assets/a/samples", {"age": 100, "signals": {"vibration": 0.001}})
    sqlite_api.post("/systems", {"id": "s", "structure": {"series": ["a"]}})
    answer = sqlite_api.get("/systems/s/rul?clock=days")
    assert (answer["replacement"]["due_in"], answer["failure_risk"]["horizon"]) == (None, 5)
