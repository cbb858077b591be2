"""Reading, listing, changing and deleting, and the rules that hold on every route."""

import csv
import io
from urllib.parse import quote

import pytest

from tests.service import BEARING_PATH, codes, eventually

FAILURES = [{"age": age, "failed": True} for age in (10, 20, 30)]


def test_a_policy_patch_keeps_what_is_left_out_and_reaches_the_next_forecast(api):
    api.population(weibull=(3, 800), planned_cost=1, failure_cost=10)
    api.asset()
    assert api.get("/assets/a/rul")["order"] is None
    policy = api.patch("/populations/p", {"policy": {"lead_time": 20}})["policy"]
    assert (policy["planned_cost"], policy["effective_rule"]) == (1, "cost_rate")
    assert api.get("/assets/a/rul")["order"]["due_in"] > 0
    api.patch("/populations/p", {"policy": {"planned_cost": None}})
    assert api.get("/assets/a/rul")["replacement"]["rule"] == "health_index"


def test_an_id_is_created_once_and_free_again_after_deletion(api):
    api.population(weibull=(3, 800))
    api.asset(age=700)
    api.get("/assets/a/rul")
    api.post("/populations", {"id": "p"}, expect=409)
    api.post("/assets", {"id": "a", "population": "p"}, expect=409)
    api.delete("/populations/p", expect=409)
    api.delete("/populations/p?cascade=true")
    api.get("/assets/a/rul", expect=404)
    api.population()
    api.asset()
    assert "life-model/fit" in api.get("/assets/a/rul", expect=409)["detail"]
    assert api.get("/fleet")[0]["status"] == "unknown"


def test_an_asset_can_be_corrected_and_moved(api):
    api.population()
    api.population("q", weibull=(3, 800))
    api.post("/populations", {"id": "other", "unit": "km"})
    api.asset(age=5)
    api.post("/assets/a/usage", {"added": 10})
    changed = api.patch("/assets/a", {"age": 50, "population": "q", "labels": {"line": "2"}})
    assert (changed["age"], changed["labels"]) == (60, {"line": "2"})
    assert [row["population"] for row in api.get("/fleet?population=q&search=LINE")] == ["q"]
    api.patch("/assets/a", {"population": "other"}, expect=409)


def test_the_same_unnamed_rows_count_once_unless_asked(api):
    api.population()
    api.post("/populations/p/lifetimes", FAILURES)
    repeat = api.post("/populations/p/lifetimes", "failed,age\ntrue,30\ntrue,20\ntrue,10\n")
    assert (repeat["duplicates"], codes(repeat)) == (3, ["already_imported"])
    assert api.post("/populations/p/lifetimes?again=true", FAILURES)["accepted"] == 3
    api.delete("/populations/p/lifetimes")
    assert api.post("/populations/p/lifetimes", FAILURES)["accepted"] == 3


def test_a_lifetime_can_be_corrected_and_deleted(api):
    api.population()
    row = {"component": "b-1", "age": 10, "failed": False}
    assert api.post("/populations/p/lifetimes", [row, row])["duplicates"] == 1
    assert api.post("/populations/p/lifetimes", row | {"failed": True})["updated"] == 1
    api.post("/populations/p/lifetimes", [row, row | {"age": 11}], expect=422)
    record = api.patch("/populations/p/lifetimes/b-1", {"age": 12})
    assert api.get("/populations/p/lifetimes") == [record]
    api.patch(f"/populations/p/lifetimes/{record['id']}", {"entry_age": 13}, expect=422)
    api.delete(f"/populations/p/lifetimes/{record['id']}")
    api.get("/populations/p/lifetimes/b-1", expect=404)


def test_a_history_is_merged_corrected_and_without_a_lifetime_a_suspension(api):
    api.population()
    api.post("/populations/p/lifetimes", FAILURES)
    api.post("/populations/p/histories", "component,age,x\nc,1,5\nc,2,6\n")
    answer = api.post("/populations/p/histories", "component,age,x,y\nc,1,5,\nc,2,7,\nc,1,,9\n")
    assert (answer["accepted"], answer["updated"], answer["duplicates"]) == (1, 1, 1)
    signals = [sample["signals"] for sample in api.get("/populations/p/histories/c")]
    assert signals == [{"x": 5, "y": 9}, {"x": 7}]
    assert api.post("/populations/p/life-model/fit")["records"]["suspensions"] == 1
    api.delete("/populations/p/histories/c?age=2")
    assert api.get("/populations/p/histories")[0]["last_age"] == 1


def test_a_withdrawn_model_no_longer_speaks(api):
    api.population(weibull=(3, 800), path=BEARING_PATH)
    api.asset()
    api.post("/assets/a/samples", {"age": 5, "signals": {"vibration": 0.003}})
    assert api.get("/populations/p/degradation-model")["threshold"] == 0.025
    api.delete("/populations/p/degradation-model")
    assert api.get("/assets/a/rul")["models"] == {"life": 1}
    api.delete("/populations/p/life-model")
    api.get("/populations/p/life-model", expect=404)


def test_a_fit_can_be_a_job_that_ends_in_a_model_or_an_error(api):
    def ended():
        job = api.post(
            "/populations/p/life-model/fit", expect=202, headers={"Prefer": "respond-async"}
        )
        return eventually(
            lambda: (x := api.get(f"/jobs/{job['id']}"))["state"] in ("done", "failed") and x
        )

    api.population()
    assert "failure" in ended()["error"]["message"]
    api.post("/populations/p/lifetimes", FAILURES)
    assert ended()["result"] == {"role": "life", "version": 1}
    assert len(api.get("/jobs?population=p")) == 2


def test_the_fleet_is_most_urgent_first_fresh_and_paged(api):
    api.population(weibull=(6, 1000))
    for name, age in {"a": 10, "b": 900, "c": 500, "d": 200}.items():
        api.asset(name, age=age)
    assert [row["asset"] for row in api.get("/fleet")] == list("bcda")
    api.post("/assets/a/usage", {"age": 990})
    first = api.client.get("/fleet?limit=3")
    assert [(row["asset"], row["status"]) for row in first.json()][::2] == [
        ("a", "alarm"),
        ("c", "warning"),
    ]
    assert first.headers["X-Total-Count"] == "4"
    assert [row["asset"] for row in api.get("/fleet" + first.links["next"]["url"])] == ["d"]
    assert len(api.get("/fleet?status=alarm")) == 2


@pytest.mark.parametrize(
    "name", ["<script>alert(1)</script>", "=1+1", "a%2Fb", "Gebläse 3 ?#", "x'; --"]
)
def test_any_id_stays_text_in_urls_and_spreadsheets(api, name):
    api.population(weibull=(3, 800))
    api.asset(name)
    assert api.get(f"/assets/{quote(name, safe='')}/rul")["asset"] == name
    [row] = csv.DictReader(
        io.StringIO(api.client.get("/fleet", headers={"Accept": "text/csv"}).text)
    )
    assert row["asset"] == ("'" + name if name.startswith("=") else name)


@pytest.mark.parametrize("label", ["text/plain", "application/x-www-form-urlencoded", "text/csv"])
def test_json_is_json_whatever_its_label(sqlite_api, label):
    assert (
        sqlite_api.post("/populations", '{"id": "p"}', headers={"Content-Type": label})["id"] == "p"
    )


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/populations", {"id": "q", "policy": {"lead_tme": 1}}, "policy.lead_tme"),
        ("/populations", {"id": "q", "policy": {"rule": "cost_rate"}}, "failure_cost"),
        ("/populations", '{"id": "q", "policy": {"lead_time": NaN}}', "lead_time"),
        ("/populations", '{"id": "\\ud800"}', "id"),
        ("/populations", '{"id": "a\\u0000"}', "control"),
        ("/populations", '{"id": ', "not valid JSON"),
        ("/populations/p/lifetimes", "age,failed1,true2,true", "--data-binary"),
        ("/populations/p/lifetimes", "age,failed\nnan,true\n", "Row 1"),
        ("/populations/p/lifetimes", {"age": 1, "faled": True}, "faled"),
        ("/populations/p/lifetimes", "", "empty"),
        ("/populations/p/life-model/fit", {"family": "gamma"}, "weibull"),
        ("/populations/p/degradation-model/fit", {"kind": "linear"}, "histories"),
        ("/assets/a/usage", {"age": 1, "time": "2026-03-01T08:00:00"}, "time zone"),
        ("/assets/a/samples", {"age": 1}, "signals"),
        ("/assets/a/replacements", {"failed": True, "time": "soon"}, "RFC 3339"),
    ],
)
def test_bad_input_gets_a_problem_document_that_names_the_cause(sqlite_api, path, body, cause):
    sqlite_api.population()
    sqlite_api.asset()
    problem = sqlite_api.post(path, body, expect=422)
    assert cause in problem["detail"]
    assert problem["status"] == 422
