"""Policy replay in service, on simulated lives."""

import csv

import numpy as np
import pytest

from app.prognostics.decisions import RULES
from tests import simulated
from tests.service import codes, eventually

PATH = "/populations/p/policy-replay"
COSTS = {"planned_cost": 1, "failure_cost": 10}
LIFETIMES = [{"age": age, "failed": True} for age in (70, 85, 90, 100, 105, 110, 120, 140)]


def test_lifetimes_alone_are_replayed_and_the_latest_result_is_kept(api):
    api.population(**COSTS)
    api.post("/populations/p/lifetimes", LIFETIMES)
    assert "POST /populations/p/policy-replay" in api.get(PATH, expect=404)["detail"]
    api.post(PATH)
    answer = api.post(PATH, {"failure_cost": 20})
    assert answer == api.get(PATH)
    assert answer["policies"][0]["cost_rate"] == pytest.approx(20 * 8 / 820)
    assert "age_only" in codes(answer)
    assert api.get("/populations/p")["policy"]["failure_cost"] == 10
    table = csv.DictReader(api.client.get(f"{PATH}?format=csv").text.splitlines())
    names = ["run_to_failure", "age_replacement", *RULES, "perfect_foresight"]
    assert [row["policy"] for row in table] == names


def test_histories_are_replayed_as_a_job_with_the_kind_that_serves(sqlite_api):
    api = sqlite_api
    api.population()
    simulated.load(api, simulated.wearing(np.random.default_rng(1), 8))
    api.post("/populations/p/degradation-model/fit", {"kind": "exponential", "threshold": 10})
    body = COSTS | {"inspection_interval": 10}
    job = api.post(PATH, body, headers={"Prefer": "respond-async"}, expect=202)
    eventually(lambda: api.get(f"/jobs/{job['id']}")["state"] == "done")
    answer = api.get(PATH)
    assert (answer["kind"], answer["inspection_interval"]) == ("exponential", 10)
    assert answer["recommended"] in RULES
    assert answer["cheapest"] in answer["summary"]


def test_a_replay_needs_costs_and_failures(sqlite_api):
    sqlite_api.population()
    assert sqlite_api.post(PATH, expect=422)["code"] == "costs_missing"
    assert sqlite_api.post(PATH, COSTS, expect=422)["code"] == "too_few_failures"


@pytest.mark.parametrize("interval", [1e-320, 1e15])
@pytest.mark.parametrize("costs", [(1e-320, 1e15), (1e15, 1e-320), (1, 1)])
def test_extreme_requests_get_an_answer(sqlite_api, costs, interval):
    sqlite_api.population()
    sqlite_api.post("/populations/p/lifetimes", [*LIFETIMES, {"age": 0, "failed": True}])
    body = dict(zip(COSTS, costs, strict=True)) | {"inspection_interval": interval}
    assert sqlite_api.post(PATH, body)["policies"][0]["failures"] == 9
