"""What a planner does with the work list: acknowledge, snooze, schedule, plan and export."""

import csv
import io

import pytest

from tests.service import BEARING_PATH, BEARING_SAMPLES, NOW, Clock, codes, in_process

DAY = 86_400
COSTS = {"planned_cost": 1000, "failure_cost": 5000}


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def plant(database_url, clock):
    """The replacement is due at about 503 hours, which is 50 days from new."""
    with in_process(database_url, clock) as api:
        api.population(weibull=(3, 1000), **COSTS)
        api.post("/machines", {"id": "M", "location": "Hall", "usage_per_day": 10})
        yield api


def job(api, asset="a"):
    return next(row for row in api.get("/work-list?days=400") if row["asset"] == asset)


def placed(api, query=""):
    plan = api.get(f"/shutdown-plan{query}")
    groups = {stop["shutdown"]: stop["jobs"] for stop in plan["stops"]}
    groups |= {"extra": plan["will_not_last"], "wait": plan["can_wait"]}
    return {each["asset"]: name for name, jobs in groups.items() for each in jobs}


def test_an_action_has_its_author_and_ends_when_things_get_worse(plant):
    plant.asset(age=400, machine="M")
    admin = plant.post("/keys", {"name": "Chief", "scopes": ["admin"]})["secret"]
    plant.client.headers["X-API-Key"] = admin
    planner = plant.post("/keys", {"name": "Day shift", "scopes": ["read", "plan"]})["secret"]
    snooze = {"kind": "snooze", "until": NOW + 20 * DAY, "note": "After the audit"}
    plant.post("/assets/a/actions", snooze, headers={"X-API-Key": planner})
    plant.delete("/assets/a", headers={"X-API-Key": planner}, expect=403)
    assert [job(plant)[x] for x in ("state", "by", "remark")] == [
        "snoozed",
        "Day shift",
        "After the audit",
    ]

    plant.post("/assets/a/usage", {"age": 450})
    assert job(plant)["state"] == "snoozed"
    plant.post("/assets/a/usage", {"age": 520})
    assert job(plant)["state"] == "open"
    assert "risen to alarm" in plant.get("/events?type=snooze_ended")[0]["message"]
    assert [(x["holds"], x["by"]) for x in plant.get("/assets/a/actions")] == [(False, "Day shift")]


def test_a_snooze_ends_on_time_and_leaves_the_status_alone(plant, clock):
    plant.asset(age=600, machine="M")
    plant.asset("b", age=550)
    assert [row["asset"] for row in plant.get("/work-list")] == ["a", "b"]
    plant.post("/assets/a/actions", {"kind": "inspect", "finding": "sound", "until": NOW + DAY})
    assert [(x["asset"], x["status"]) for x in plant.get("/work-list")] == [
        ("b", "alarm"),
        ("a", "alarm"),
    ]
    clock.advance(DAY + 1)
    assert job(plant)["state"] == "open"
    assert "time is up" in plant.get("/events?type=snooze_ended")[0]["message"]


def test_a_snoozed_alarm_wakes_when_its_life_halves(plant):
    plant.population("watched", path=BEARING_PATH, rule="reliability", inspection_interval=90)
    plant.asset(population="watched")
    plant.post("/assets/a/samples", BEARING_SAMPLES)
    assert (
        plant.post("/assets/a/actions", {"kind": "snooze", "until": NOW + DAY})["status"] == "alarm"
    )
    worse = [(110, 0.011), (120, 0.015), (130, 0.02)]
    plant.post("/assets/a/samples", [{"age": x, "signals": {"vibration": y}} for x, y in worse])
    assert job(plant)["state"] == "open"
    assert "halved" in plant.get("/assets/a/actions")[0]["ended_because"]


def test_actions_belong_to_the_part_and_can_be_undone(plant):
    plant.asset(age=600, machine="M")
    number = plant.post("/assets/a/actions", {"kind": "acknowledge"})["id"]
    plant.post("/assets/a/replacements", {"failed": False})
    assert job(plant)["state"] == "open"
    plant.delete("/assets/a/replacements/1")
    assert job(plant)["state"] == "acknowledged"
    plant.delete(f"/assets/a/actions/{number}")
    assert job(plant)["state"] == "open"


@pytest.mark.parametrize(
    "action",
    [
        {"kind": "snooze"},
        {"kind": "snooze", "until": NOW - 1},
        {"kind": "schedule"},
        {"kind": "schedule", "date": NOW - 9 * DAY},
        {"kind": "inspect"},
        {"kind": "acknowledge", "until": NOW + DAY},
    ],
)
def test_an_action_that_makes_no_sense_is_refused(sqlite_url, action):
    with in_process(sqlite_url, Clock()) as api:
        api.population()
        api.asset()
        api.post("/assets/a/actions", action, expect=422)
        assert api.get("/assets/a/actions") == []


def test_jobs_on_one_machine_come_together_when_a_stop_is_dear(plant):
    for name, age in {"old": 400, "young": 200}.items():
        plant.asset(name, age=age, machine="M")
    plant.asset("failing", age=900, usage_per_day=24)
    plant.asset("idle", age=0, usage_per_day=1)
    for name, days in {"first": 10, "second": 30}.items():
        plant.post("/shutdowns", {"id": name, "start": NOW + days * DAY})
    expected = {"old": "first", "young": "second", "failing": "extra", "idle": "wait"}
    assert placed(plant, "?days=60") == expected

    plant.patch("/machines/M", {"stop_cost": 2000})
    assert placed(plant, "?days=60") == expected | {"young": "first"}
    stop = plant.get("/shutdown-plan?days=60")["stops"][0]
    assert stop["stop_cost"] == 2000
    risk = plant.get("/assets/old/rul?horizon=100")["failure_risk"]["probability"]
    assert stop["jobs"][0]["choice"]["risk"] == pytest.approx(risk)
    assert placed(plant, "?days=2&location=Hall") == {"old": "wait", "young": "wait"}


def test_a_part_with_no_life_left_is_never_put_off(plant):
    plant.population("watched", path=BEARING_PATH, **COSTS)
    plant.patch("/machines/M", {"outage_cost": 1e6})
    plant.asset(population="watched", machine="M")
    plant.post(
        "/assets/a/samples", [*BEARING_SAMPLES, {"age": 200, "signals": {"vibration": 0.03}}]
    )
    plant.post("/shutdowns", {"id": "s", "start": NOW + 10 * DAY})
    assert placed(plant) == {"a": "extra"}


def test_a_job_comes_forward_only_with_its_spare(plant):
    plant.patch("/populations/p", {"policy": {"lead_time": 200}})
    plant.patch("/machines/M", {"stop_cost": 5000})
    plant.asset("old", age=500, machine="M")
    plant.asset("young", age=200, machine="M")
    for name, days in {"first": 2, "second": 30}.items():
        plant.post("/shutdowns", {"id": name, "start": NOW + days * DAY})
    plant.post("/assets/old/actions", {"kind": "schedule", "shutdown": "first"})
    assert placed(plant)["young"] == "second"
    plant.put("/populations/p/stock", {"on_hand": 2})
    assert placed(plant)["young"] == "first"


def test_without_costs_a_part_takes_the_last_stop_in_time(plant):
    plant.patch("/populations/p", {"policy": None})
    plant.asset(age=100, machine="M")
    due = plant.get("/assets/a/rul")["replacement"]["due_in"] / 10
    for name, days in {"early": 1, "just": due - 1, "late": due + 1}.items():
        plant.post("/shutdowns", {"id": name, "start": NOW + days * DAY})
    assert placed(plant) == {"a": "just"}
    assert "planned_by_date" in codes(plant.get("/shutdown-plan"))


def test_scheduled_work_moves_with_its_shutdown(plant):
    plant.asset(age=400, machine="M")
    plant.asset("loose", age=400)
    plant.post("/shutdowns", {"id": "s", "start": NOW + 40 * DAY, "location": "Hall"})
    plant.post("/shutdowns", {"id": "better", "start": NOW + 10 * DAY})
    plant.post("/assets/a/actions", {"kind": "schedule", "shutdown": "s"})
    plant.post("/assets/loose/actions", {"kind": "schedule", "shutdown": "s"}, expect=409)
    assert placed(plant) == {"a": "s"}
    moved = plant.patch("/shutdowns/s", {"start": NOW + 45 * DAY})
    assert (job(plant)["state"], job(plant)["planned_for"]) == ("scheduled", moved["start"])
    plant.delete("/shutdowns/s")
    assert (job(plant)["state"], placed(plant)) == ("open", {"a": "better"})
    wrong = plant.post("/shutdowns", {"id": "x", "start": NOW, "location": "hall"}, expect=422)
    assert "Did you mean 'Hall'?" in wrong["detail"]


def test_the_calendar_keeps_names_as_text_and_takes_only_a_weak_key(plant):
    plant.asset("a;b,c", age=600, machine="M")
    admin = plant.post("/keys", {"name": "Chief", "scopes": ["admin"]})["secret"]
    reader = plant.post("/keys", {"name": "Feed", "scopes": ["read"]}, headers={"X-API-Key": admin})
    plant.get(f"/work-list.ics?key={admin}", expect=401)
    plant.get(f"/work-list?key={reader['secret']}", expect=401)
    lines = plant.client.get(f"/work-list.ics?key={reader['secret']}").text.split("\r\n")
    assert {r"SUMMARY:Replace p: a\;b\,c", "DTSTART;VALUE=DATE:20261223"} <= set(lines)


def test_exported_orders_come_back_closed_without_doubling(plant, clock):
    for name in ("a", "b", "c"):
        plant.asset(name, age=600, machine="M")
    plant.put("/populations/p/stock", {"on_hand": 3})
    rows = list(csv.DictReader(plant.client.get("/work-orders.csv").text.splitlines()))
    clock.advance(2 * DAY)
    plant.post("/assets/a/replacements", {"failed": False})
    clock.advance(3 * DAY)
    closed = io.StringIO()
    writer = csv.DictWriter(closed, rows[0])
    writer.writeheader()
    for row, outcome in zip(rows, ("planned", "failure"), strict=False):
        writer.writerow(row | {"completed": "2026-12-27", "outcome": outcome})

    def counts():
        done = [[x["failed"] for x in plant.get(f"/assets/{name}/replacements")] for name in "abc"]
        return (
            done,
            plant.get("/populations/p/stock")["on_hand"],
            len(plant.get("/populations/p/lifetimes")),
        )

    first = plant.post("/populations/p/lifetimes", closed.getvalue())
    assert "replacements_recorded" in codes(first)
    assert counts() == ([[False], [True], []], 1, 2)
    assert plant.post("/populations/p/lifetimes", closed.getvalue())["accepted"] == 0
    assert counts() == ([[False], [True], []], 1, 2)
    plant.delete(f"/imports/{first['import_id']}")
    assert counts() == ([[False], [], []], 2, 1)
