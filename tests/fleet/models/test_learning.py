"""Refits in the background, and numbered models."""

import pytest

from app.fleet import jobs
from app.fleet.worker import fit_jobs
from tests.service import BEARING_PATH, codes, eventually, settle

LIFE = "/populations/p/life-model"


@pytest.fixture
def api(api):
    api.population()
    api.post("/populations/p/lifetimes", [{"age": age, "failed": True} for age in (10, 20, 30)])
    api.asset()
    api.post(f"{LIFE}/fit", {"confidence": 0.8})
    return api


def test_an_ended_life_refits_the_model_as_it_was_fitted_and_the_change_is_shown(api):
    api.put("/populations/p/degradation-model", BEARING_PATH)
    api.post("/assets/a/replacements", {"failed": True, "age": 50})
    settle(api)
    model = api.get(LIFE)
    assert (model["version"], model["source"], model["confidence"]) == (2, "refit", 0.8)
    assert api.get("/assets/a/rul")["models"] == {"life": 2, "degradation": 1}
    newest, oldest = api.get(f"{LIFE}/versions")
    assert {"field": "records.failures", "before": 3, "after": 4} in newest["changes"]
    assert (newest["serving"], oldest["serving"]) == (True, False)
    assert api.get(f"{LIFE}/versions?limit=1") == [newest]


def test_refitting_can_be_switched_off(api):
    api.patch("/populations/p", {"auto_refit": False})
    api.post("/assets/a/replacements", {"failed": True, "age": 50})
    assert not any(job["automatic"] for job in api.get("/jobs"))


def test_going_back_to_an_earlier_version_brings_its_forecast_back(api):
    before = api.get("/assets/a/rul")
    api.put(LIFE, {"family": "weibull", "parameters": {"shape": 3, "scale": 900}})
    assert api.get("/assets/a/rul") != before
    assert api.post(f"{LIFE}/versions/1/restore")["serving"]
    assert api.get("/assets/a/rul") == before
    assert api.get(f"{LIFE}/versions/2")["parameters"] == {"shape": 3, "scale": 900}
    api.post(f"{LIFE}/versions/3/restore", expect=404)


def test_a_refit_that_fails_leaves_the_old_model_serving_and_says_so(api):
    api.delete("/populations/p/lifetimes")
    api.post("/assets/a/replacements", {"failed": False, "age": 50})
    settle(api)
    assert api.get(LIFE)["version"] == 1
    assert "refit_failed" in codes(api.get(LIFE))
    assert "refit_failed" in codes(api.get("/assets/a/rul"))
    for age in (20, 35):
        api.post("/assets/a/replacements", {"failed": True, "age": age})
    settle(api)
    assert "refit_failed" not in codes(api.get("/assets/a/rul"))


def test_a_refit_under_way_does_not_undo_a_model_that_the_user_gives(api, monkeypatch):
    fit, given = fit_jobs._FITS["life"], []

    def interrupted(*arguments):
        given.append(api.put(LIFE, {"family": "weibull", "parameters": {"shape": 3, "scale": 9}}))
        return fit(*arguments)

    finished, finish = [], jobs._finish
    monkeypatch.setitem(fit_jobs._FITS, "life", interrupted)
    monkeypatch.setattr(jobs, "_finish", lambda *given: finished.append(1) or finish(*given))
    api.post("/assets/a/replacements", {"failed": True, "age": 50})
    eventually(lambda: finished)
    api.patch("/populations/p", {})  # waits for the refit's transaction to end
    assert api.get(LIFE) == given[0]
