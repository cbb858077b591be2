"""What was forecast at the time, against what happened since."""

import numpy as np
import pytest

from app.fleet.forecasts.track_records import DriftWatch

RECORD = "/populations/p/track-record"


def run_fleet(api, true_scale, count=60, until=900):
    """The model says Weibull(3, 1000). Each asset's first part runs until it fails, or `until`."""
    api.post("/populations", {"id": "p", "auto_refit": False})
    model = {"family": "weibull", "parameters": {"shape": 3, "scale": 1000}}
    api.put("/populations/p/life-model", model)
    shares = (np.arange(count) + 0.5) / count
    lives = {f"a{i}": true_scale * x ** (1 / 3) for i, x in enumerate(-np.log(shares))}
    api.post("/assets", [{"id": name, "population": "p"} for name in lives])
    running = dict(lives)
    for age in range(100, until + 1, 100):
        api.get("/fleet")
        for name in [name for name, life in running.items() if life < age]:
            api.post(f"/assets/{name}/replacements", {"failed": True, "age": running.pop(name)})
        if running:
            api.post("/readings", [{"asset": name, "age": age} for name in running])
    ages = np.minimum(list(lives.values()), until)
    return count - len(running), ((ages / 1000) ** 3).sum()


def test_a_true_model_holds_and_its_expected_failures_are_the_summed_hazard(api):
    failures, hazard = run_fleet(api, 1000)
    record = api.get(RECORD)
    assert (record["failures_seen"], record["verdict"]) == (failures, "holding")
    assert record["failures_expected"] == pytest.approx(hazard, rel=0.08)
    assert record["failed_early"] == pytest.approx(0.05, abs=0.025)
    DriftWatch(api.plant).check()
    assert api.get("/events?type=forecasts_drifting") == []


def test_parts_that_fail_far_sooner_raise_one_event(api):
    run_fleet(api, 500, count=30)
    record = api.get(RECORD)
    assert record["verdict"] == "drifting"
    assert record["failed_early"] > 0.25
    for _ in range(2):
        DriftWatch(api.plant).check()
    assert len(api.get("/events?type=forecasts_drifting")) == 1


def test_a_later_model_does_not_rewrite_the_record_and_a_correction_does(api):
    failures, _ = run_fleet(api, 1000, count=8)
    before = api.get(RECORD)
    model = {"family": "weibull", "parameters": {"shape": 3, "scale": 100}}
    api.put("/populations/p/life-model", model)
    api.get("/fleet")
    assert api.get(RECORD)["failures_expected"] == before["failures_expected"]
    api.patch("/assets/a7/replacements/1", {"failed": False})
    api.delete("/assets/a6/replacements/1")
    assert api.get(RECORD)["failures_seen"] == failures - 2


def test_a_failure_with_a_steady_signal_is_counted_apart(api):
    api.population()
    assert api.get(RECORD)["verdict"] == "too_soon"
    api.post("/populations/p/degradation-model/fit", {"signals": ["x"], "threshold": 9})
    api.asset()
    api.post("/assets/a/samples", [{"age": age, "signals": {"x": 2}} for age in (10, 20, 30)])
    api.get("/fleet")
    api.post("/assets/a/replacements", {"failed": True, "age": 35})
    record = api.get(RECORD)
    assert (record["unforeseen_failures"], record["failures_expected"]) == (1, 0)
    api.get("/populations/none/track-record", expect=404)
