"""The event log."""

import csv
import io
from datetime import datetime

import pytest

from app.fleet.alerts import events
from tests.service import codes, eventually

HOUR, DAY = 3_600, 86_400
COSTS = {"planned_cost": 1, "failure_cost": 10, "lead_time": 50}
COSTS |= {"holding_cost": 0.1, "shortage_cost": 5}


def told(api, kind):
    api.get("/fleet")
    return api.get(f"/events?type={kind}")


def set_clock(api, time):
    api.plant.clock = lambda: time


def send_hourly(api, start, *, late_by=0):
    for hour in range(1, 7):
        set_clock(api, start + hour * HOUR)
        time = start + hour * HOUR - late_by
        api.post("/assets/a/samples", {"time": time, "age": hour, "signals": {"vibration": 1}})


@pytest.fixture
def start(api):
    api.population(weibull=(3, 1000), **COSTS)
    return api.plant.clock()


def test_a_change_is_told_once_and_again_for_the_next_component(api, start):
    api.asset()
    assert told(api, "status_changed") == []
    for age in (2000, 2001):
        api.post("/assets/a/usage", {"age": age})
        (event,) = told(api, "status_changed")
    assert set(event) == {"id", "type", "time", "asset", "population", "message", "data"}
    assert (event["data"]["previous"], event["data"]["status"]) == ("nominal", "alarm")
    api.post("/assets/a/replacements", {"failed": False})
    api.get("/fleet")
    api.post("/assets/a/usage", {"age": 2000})
    statuses = [each["data"]["status"] for each in told(api, "status_changed")]
    assert statuses == ["alarm", "nominal", "alarm"]
    assert [each["data"]["life"] for each in told(api, "replacement_due")] == [2, 1]


def test_dates_fall_due_when_only_time_has_passed(api, start):
    api.asset(usage_per_day=10)
    (row,) = api.get("/fleet")
    for kind, field in (("order_due", "order_date"), ("replacement_due", "replace_date")):
        date = datetime.fromisoformat(row[field]).timestamp()
        set_clock(api, date - 1)
        assert told(api, kind) == []
        set_clock(api, date + 1)
        assert len(told(api, kind)) == 1
    assert len(api.get("/events")) == 2


def test_a_silent_sensor_is_noticed_by_the_clock_until_it_sends_again(api, start):
    api.asset()
    send_hourly(api, start)
    set_clock(api, start + 15 * HOUR)
    assert told(api, "signal_stale") == []
    assert "stale_signal" not in codes(api.get("/assets/a/rul"))
    set_clock(api, start + 17 * HOUR)
    eventually(lambda: api.get("/events?type=signal_stale"))
    assert "stale_signal" in codes(api.get("/assets/a/rul"))
    assert api.get("/fleet")[0]["stale_signal"]
    api.post("/assets/a/samples", {"age": 7, "signals": {"vibration": 1}})
    assert not api.get("/fleet")[0]["stale_signal"]
    assert "stale_signal" not in codes(api.get("/assets/a/rul"))
    assert len(told(api, "signal_stale")) == 1


def test_backfill_is_not_taken_for_a_sensor(api, start):
    api.asset()
    send_hourly(api, start, late_by=400 * DAY)
    set_clock(api, start + 30 * DAY)
    assert told(api, "signal_stale") == []


def test_a_failed_refit_is_an_event(api, start):
    api.post("/populations/p/lifetimes", [{"age": x, "failed": True} for x in (20, 35, 41, 60)])
    api.post("/populations/p/life-model/fit", {"family": "weibull"})
    api.asset()
    api.delete("/populations/p/lifetimes")
    api.post("/assets/a/replacements", {"failed": False, "age": 5})
    (event,) = eventually(lambda: api.get("/events?type=refit_failed"))
    assert (event["asset"], event["population"], event["data"]["role"]) == (None, "p", "life")


def test_the_log_is_filtered_paged_exported_and_purged(api, start):
    api.asset("=1+1", age=2000)
    api.asset("b", age=2000)
    api.get("/fleet")
    everything = api.get("/events")
    assert [x["id"] for x in everything] == sorted((x["id"] for x in everything), reverse=True)
    assert api.get("/events?limit=2&offset=1") == everything[1:3]
    assert {x["asset"] for x in api.get("/events?asset=b")} == {"b"}
    assert api.get("/events?population=other") == []
    rows = csv.DictReader(io.StringIO(api.client.get("/events?format=csv").text))
    assert {row["asset"] for row in rows} == {"'=1+1", "b"}
    for days, left in ((89, everything), (91, [])):
        set_clock(api, start + days * DAY)
        events.purge(api.plant)
        assert api.get("/events") == left
