"""Status, advice, the fleet list, the work list and the spares all say the same."""

import itertools

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests import simulated
from tests.service import BEARING_PATH, BEARING_SAMPLES, codes

COSTS = {"planned_cost": 1000, "failure_cost": 5000}
POLICIES = [
    {},
    {"lead_time": 200},
    COSTS | {"lead_time": 200},
    COSTS | {"lead_time": 150, "holding_cost": 0.01, "shortage_cost": 80, "lead_time_sd": 40},
    COSTS | {"lead_time": 90, "holding_cost": 1, "shortage_cost": 80, "plan_jointly": True},
    {"planned_cost": 1000, "failure_cost": 1100, "lead_time": 200},
    {"rule": "reliability", "reliability": 0.6, "lead_time": 30},
]
STEPS = st.lists(
    st.tuples(
        st.sampled_from(
            ["run", "signal", "replace", "undo", "count", "order", "receive", "worn", "snooze"]
        ),
        st.integers(0, 3),
        st.integers(0, 3),
    ),
    max_size=6,
)
NUMBERS = itertools.count()


def act(api, name, step, which, amount):
    asset = f"/assets/{name}-{which}"
    if step == "run":
        api.post(f"{asset}/usage", {"added": 150 * amount + 1})
    elif step == "signal":
        age = api.get(asset)["age"] + 5
        api.post(f"{asset}/samples", {"age": age, "signals": {"vibration": 0.003 * 2.2**amount}})
    elif step == "replace":
        api.post(f"{asset}/replacements", {"failed": False, "again": True})
    elif step == "undo" and (done := api.get(f"{asset}/replacements")):
        api.delete(f"{asset}/replacements/{len(done)}")
    elif step == "count":
        api.put(f"/populations/{name}/stock", {"on_hand": amount})
    elif step == "order":
        api.post(f"/populations/{name}/orders", {"quantity": amount + 1, "expected": "2027-06-01"})
    elif step == "receive" and (orders := api.get(f"/orders?population={name}&received=false")):
        api.patch(f"/orders/{orders[0]['id']}", {"received": True})
    elif step == "worn":
        api.post(f"{asset}/actions", {"kind": "inspect", "finding": "worn"})
    elif step == "snooze":
        api.post(f"{asset}/actions", {"kind": "snooze", "until": api.plant.clock() + 86_400})


def check(api, name):
    work = api.get(f"/work-list?population={name}&days=36000")
    rows = api.get(f"/fleet?population={name}")
    ranks = [("alarm", "warning", "nominal").index(row["status"]) for row in rows]
    assert ranks == sorted(ranks)
    for row in rows:
        answer = api.get(f"/assets/{row['asset']}/rul")
        advice, status = answer["advice"], answer["status"]
        own = {job["action"]: job for job in work if job["asset"] == row["asset"]}
        assert (row["status"], row["action"], row["reason"]) == (
            status,
            advice["action"],
            advice["reason"],
        )
        assert (status == "alarm") == (advice["action"] != "order" and advice["due_in"] == 0)
        assert (status == "alarm") == (answer["replacement"]["due_in"] == 0)
        assert all(job["status"] == status for job in own.values())
        if advice["action"] == "none":
            assert (status, own) == ("nominal", {})
        else:
            assert (own[advice["action"]]["due_in"], own[advice["action"]]["date"]) == (
                advice["due_in"],
                advice["date"],
            )
        if answer["spare"]:
            assert "order" not in own
        if "order" in own and own["order"]["due_in"] == 0:
            assert status != "nominal"
        assert not {"inspect", "replace"} <= own.keys()
    stock = api.get(f"/populations/{name}/stock")
    supply = api.get(f"/populations/{name}/spares?periods=1&period=1")["supply"]
    ordering = [job for job in work if job["action"] == "order"]
    held = (stock["on_hand"] or 0) + stock["on_order"]
    assert supply["order_now"] == stock["order_now"] == sum(job["overdue"] for job in ordering)
    assert supply["keep"] >= supply["order_now"]
    assert sorted(stock["kept_for"]) == sorted(row["asset"] for row in rows if row["spare"])
    assert len(stock["kept_for"]) == held if ordering else len(stock["kept_for"]) <= held
    if any(row["status"] == "alarm" and not row["spare"] for row in rows):
        assert all(row["status"] == "alarm" for row in rows if row["spare"])


@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    policy=st.sampled_from(POLICIES),
    shape=st.sampled_from([0.9, 2, 6]),
    watched=st.booleans(),
    ages=st.lists(st.integers(0, 1100), min_size=4, max_size=4),
    steps=STEPS,
)
def test_they_never_contradict_each_other(sqlite_api, policy, shape, watched, ages, steps):
    api, name = sqlite_api, f"p{next(NUMBERS)}"
    api.population(name, (shape, 1000), BEARING_PATH if watched else None, **policy)
    for number, age in enumerate(ages):
        api.asset(f"{name}-{number}", name, age=age, usage_per_day=8 * number or None)
    check(api, name)
    for step in steps:
        act(api, name, *step)
        check(api, name)
    api.delete(f"/populations/{name}?cascade=true")


def test_the_health_index_keeps_its_own_light_while_the_advice_is_to_wait(sqlite_api):
    sqlite_api.population(weibull=(3, 1000), planned_cost=1000, failure_cost=1500)
    sqlite_api.asset(age=560, usage_per_day=10)
    answer = sqlite_api.get("/assets/a/rul")
    assert (answer["health_status"], answer["status"]) == ("alarm", "nominal")
    assert answer["advice"]["action"] == "replace"
    assert answer["advice"]["date"] == answer["replacement"]["date"]
    assert f"in {answer['replacement']['due_in']:.0f} hours" in answer["advice"]["reason"]


def test_an_unproven_model_says_inspect_until_an_inspection_finds_wear(sqlite_api):
    api, histories = sqlite_api, simulated.wearing(np.random.default_rng(1), 3)
    api.population()
    simulated.load(api, histories, "p")
    api.post("/populations/p/degradation-model/fit", {"kind": "exponential"})
    api.asset()
    api.post("/assets/a/samples", simulated.rows_of(histories[0]))
    answer = api.get("/assets/a/rul")
    assert "bounds_unproven" in codes(answer)
    assert (answer["status"], answer["advice"]["action"]) == ("alarm", "inspect")
    assert [job["action"] for job in api.get("/work-list")] == ["inspect"]
    assert "inspect" in api.get("/events?type=replacement_due")[0]["message"]

    api.post("/assets/a/actions", {"kind": "inspect", "finding": "worn"})
    assert api.get("/assets/a/rul")["advice"]["action"] == "replace"
    assert [job["action"] for job in api.get("/work-list")] == ["replace"]


@pytest.mark.parametrize("later", [{"age": 5000}, {"age": 101, "signals": {"vibration": 9999}}])
def test_a_suspect_sensor_says_inspect(sqlite_api, later):
    sqlite_api.population(path=BEARING_PATH)
    sqlite_api.asset()
    sqlite_api.post("/assets/a/samples", BEARING_SAMPLES)
    assert sqlite_api.get("/assets/a/rul")["advice"]["action"] == "replace"
    sqlite_api.post("/readings", [{"asset": "a", **later}])
    answer = sqlite_api.get("/assets/a/rul")
    assert answer["advice"]["action"] == "inspect"
    assert answer["status"] != "nominal"
