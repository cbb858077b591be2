"""What does not fit is doubted before it is believed, and a drastic refit waits for a person."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from tests import simulated
from tests.service import NOW, Clock, codes, in_process, settle

HOUR, DAY = 3600, 86_400
LIFE, LIFETIMES = "/populations/p/life-model", "/populations/p/lifetimes"
USUAL = [780, 920, 1060, 1180, 1360]
SHEET = "Equipment,Hours,Status\n" + "".join(
    f"P-{place},{age},{'F' if place < 6 else 'S'}\n"
    for place, age in enumerate([4200, 5900, 51_000, 6100, 4700, 5500, 3900, 5200])
)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def api(database_url, clock):
    with in_process(database_url, clock=clock) as service:
        service.population(planned_cost=3000, failure_cost=16_000)
        yield service


def fitted(api, clock):
    """Five lives, and a worn part that is in alarm."""
    api.post(LIFETIMES, [{"age": age, "failed": True} for age in USUAL])
    api.asset("worn", age=800)
    api.post(f"{LIFE}/fit")
    clock.advance(1)
    assert status(api, "worn") == "alarm"


def status(api, name):
    return api.get(f"/assets/{name}/rul")["status"]


def reviews(api, kind=None):
    settle(api)
    return [each for each in api.get("/reviews") if kind in (None, each["kind"])]


def fail(api, name, age=None, **asset):
    api.asset(name, **asset)
    return api.post(f"/assets/{name}/replacements", {"failed": True, "age": age})


def test_a_replacement_posted_twice_leaves_a_siblings_alarm(api, clock):
    fitted(api, clock)
    api.asset(usage_source="clock")
    clock.advance(900 * HOUR)
    for _ in range(2):
        api.post("/assets/a/replacements", {"failed": True})
        clock.advance(1)
    assert (reviews(api), status(api, "worn")) == ([], "alarm")
    assert api.get(LIFE)["records"]["failures"] == 6


def test_a_first_reading_with_a_digit_too_many_leaves_the_fit(api, clock):
    fitted(api, clock)
    api.asset(age=550, meter=23_500)
    before = api.post(f"{LIFE}/fit")["parameters"]
    api.post("/assets/a/usage", {"time": clock() + 300, "meter": 235_100})
    assert api.post(f"{LIFE}/fit")["parameters"] == before


def test_a_fit_names_the_record_that_decides_it_and_the_advice_without_it(api):
    assert "10 times too large" in api.post(LIFETIMES, SHEET)["notes"][0]["message"]
    fit = api.post(f"{LIFE}/fit")
    assert fit["parameters"]["shape"] == approx(1.02, abs=0.01)
    first = fit["deciding_records"][0]
    assert ([x["age"] for x in first["records"]], first["doubted"]) == ([51_000], True)
    assert "51,000" in next(x["message"] for x in fit["notes"] if x["code"] == "deciding_record")

    api.delete(f"{LIFETIMES}/{first['records'][0]['id']}")
    settle(api)
    api.asset()
    assert api.get(LIFE)["parameters"] == approx(first["parameters"])
    assert api.get("/assets/a/rul")["replacement"]["at_age"] == approx(first["replace_at_age"])
    [most] = api.get(LIFE)["deciding_records"][:1]
    assert not most["doubted"]


@pytest.mark.parametrize(
    ("age", "code", "slip", "right"),
    [
        (10_600, "far_longer", "10 times too large", 1060),
        (63_600, "far_longer", "in minutes instead of hours", 1060),
        (1.06, "far_shorter", "1,000 times too small", 1060),
    ],
)
def test_a_life_far_out_is_stored_and_counts_only_towards_caution(
    api, clock, age, code, slip, right
):
    fitted(api, clock)
    before = api.get("/assets/worn/rul")["replacement"]["at_age"]
    assert codes(fail(api, "a", age)) == ["life_doubted"]
    [review] = reviews(api)
    assert (review["code"], review["suggested_age"], review["replacement"]) == (code, right, 1)
    assert slip in review["message"]
    assert slip in api.get("/events?type=life_doubted")[0]["message"]
    model, after = api.get(LIFE), api.get("/assets/worn/rul")["replacement"]["at_age"]
    assert (model["version"], model["parameters"]["shape"] > 3) == (2, True)
    assert after == approx(before) if code == "far_longer" else 0.7 * before < after < before

    api.patch("/assets/a/replacements/1", {"age": right})
    assert reviews(api, "life") == []


def test_a_sheet_in_another_unit_is_doubted_as_a_whole(api):
    api.post(LIFETIMES, [{"age": age, "failed": True} for age in range(700, 1400, 60)])
    api.post(LIFETIMES, [{"age": age, "failed": True} for age in (40, 43, 46, 49)])
    assert ["in days instead of hours" in x["message"] for x in reviews(api)] == [True] * 4


def test_a_life_is_believed_once_accepted_and_left_out_of_every_fit_once_rejected(api, clock):
    fitted(api, clock)
    fail(api, "a", 10_600)
    [review] = reviews(api)
    api.post(review["reject"])
    assert (reviews(api), api.post(f"{LIFE}/fit")["records"]["failures"]) == ([], 5)
    assert [x["verdict"] for x in api.get(LIFETIMES)] == [None] * 5 + ["rejected"]
    api.post(review["accept"])
    [held] = reviews(api)
    assert (held["kind"], status(api, "worn")) == ("model", "alarm")
    api.post(held["accept"])
    assert (api.get(LIFE)["records"]["failures"], status(api, "worn")) == (6, "nominal")
    api.post(held["accept"], expect=404)


def test_a_running_part_with_a_wild_age_is_kept_out_of_a_refit(api, clock):
    fitted(api, clock)
    api.asset("b", meter=23_500)
    api.post("/assets/b/usage", {"meter": 235_100})
    fail(api, "a", 900)
    assert [x["id"] for x in reviews(api)] == ["running-b"]
    assert (api.get(LIFE)["version"], status(api, "worn")) == (2, "alarm")


@pytest.mark.parametrize(
    ("second", "code"),
    [({"age": 1100, "time": NOW + 10 * DAY}, "beyond_dates"), ({"age": 60}, "below_readings")],
)
def test_a_life_that_its_own_records_do_not_allow_is_doubted(api, clock, second, code):
    api.asset()
    api.post("/assets/a/replacements", {"failed": True, "age": 1000, "time": NOW})
    clock.advance(30 * DAY)
    api.post("/assets/a/usage", {"age": 600})
    api.post("/assets/a/replacements", {"failed": True} | second)
    assert [(x["code"], x["replacement"]) for x in reviews(api)] == [(code, 2)]


def test_a_drastic_refit_waits_and_says_why(api, clock):
    fitted(api, clock)
    api.post(LIFETIMES, [{"age": age, "failed": False} for age in (1500, 1700, 1900, 2100)])
    fail(api, "a", 1000)
    [held] = reviews(api)
    [event] = api.get("/events?type=refit_held")
    assert (event["data"]["version"], event["data"]["alarms_cleared"]) == (2, 1)
    assert "Alarms cleared: worn" in event["message"]
    assert "still working at 2,100" in event["message"]
    forecast = api.get("/assets/worn/rul")
    assert (forecast["status"], forecast["models"]) == ("alarm", {"life": 1})
    assert "review_waiting" in codes(forecast)
    assert [(x["serving"], x["review"]) for x in api.get(f"{LIFE}/versions")] == [
        (False, "waiting"),
        (True, None),
    ]
    api.post(held["accept"])
    forecast = api.get("/assets/worn/rul")
    assert (forecast["models"], forecast["status"] == "alarm") == ({"life": 2}, False)
    assert "review_waiting" not in codes(forecast)


@pytest.mark.parametrize("cure", ["reject", "undo"])
def test_a_held_refit_goes_with_its_cause(api, clock, cure):
    fitted(api, clock)
    api.patch("/assets/worn", {"age": api.get("/assets/worn/rul")["replacement"]["at_age"] + 20})
    api.patch("/populations/p", {"policy": {"safety_factor": 1}})
    fail(api, "a", 3500)
    [held] = reviews(api)
    assert (held["kind"], held["asset"], held["replacement"]) == ("model", "a", 1)
    api.post(held["reject"]) if cure == "reject" else api.delete("/assets/a/replacements/1")
    assert [x["code"] for x in reviews(api)] == (["disputed"] if cure == "reject" else [])
    forecast = api.get("/assets/worn/rul")
    assert (forecast["status"], "review_waiting" in codes(forecast)) == ("alarm", False)


def test_a_refit_towards_caution_and_one_that_is_asked_for_serve_at_once(api, clock):
    fitted(api, clock)
    api.asset("young", age=api.get("/assets/worn/rul")["replacement"]["at_age"] - 20)
    api.patch("/populations/p", {"policy": {"safety_factor": 1}})
    fail(api, "a", 600)
    assert (reviews(api), status(api, "young")) == ([], "alarm")
    assert api.get(LIFE)["impact"]["raised"] == ["young"]
    api.post(LIFETIMES, {"age": 2500, "failed": False, "count": 20})
    fit = api.post(f"{LIFE}/fit")
    assert (fit["serving"], fit["impact"]["cleared"]) == (True, ["worn", "young"])
    assert "advice_changed" in codes(fit)


def test_a_signal_model_names_its_deciding_history_and_a_drastic_refit_of_it_waits(sqlite_api):
    api, root = sqlite_api, "/populations/p/degradation-model"
    *past, running, other = simulated.wearing(np.random.default_rng(3), 7, gap=6.0)
    api.population()
    simulated.load(api, past)
    api.asset("worn")
    api.post("/assets/worn/samples", simulated.rows_of(running))
    [deciding] = api.post(f"{root}/fit", {"kind": "exponential"})["deciding_records"]
    assert deciding["records"][0]["component"] in [history.name for history in past]
    assert 0.5 < deciding["life_left_ratio"] < 2
    assert status(api, "worn") == "alarm"
    for name in ("a", "b", "c", "d", "e", "f"):  # their sensors report in another unit
        api.asset(name)
        rows = [
            x | {"signals": {"wear": x["signals"]["wear"] ** 2}} for x in simulated.rows_of(other)
        ]
        api.post(f"/assets/{name}/samples", rows)
    for name in ("a", "b", "c", "d", "e", "f"):
        api.post(f"/assets/{name}/replacements", {"failed": True})
    assert [x["id"].rpartition("-")[0] for x in reviews(api)] == ["model-degradation"]
    assert status(api, "worn") == "alarm"
