import csv
import io

import pytest
from scipy import stats

from tests.service import BEARING_PATH, BEARING_SAMPLES, codes


def table(api, path):
    return list(csv.DictReader(io.StringIO(api.client.get(path).text)))


def test_days_go_through_each_rate_and_assets_without_one_are_named(api):
    api.population(weibull=(1, 1_000), lead_time=500)
    api.asset("a", usage_per_day=10)
    api.asset("b", usage_per_day=20, age=700)
    api.asset("c")
    answer = api.get("/populations/p/spares?period=50&periods=2")
    assert answer["assets"] == {"counted": 2, "no_model": 0, "no_usage_rate": 1}
    assert codes(answer) == ["no_usage_rate"]
    assert answer["horizon"]["failures"]["value"] == pytest.approx(3, rel=0.02)
    assert answer["horizon"]["stock"] == stats.poisson(3).ppf(0.95)
    assert answer["lead_time"]["stock"] == stats.poisson(1).ppf(0.95)
    path = "/populations/p/spares?unit=usage&period=1000&periods=2"
    by_usage = api.get(path)
    assert by_usage["horizon"]["demand"]["value"] == pytest.approx(6, rel=0.02)
    assert api.get(path)["periods"] == by_usage["periods"]
    rows = table(api, path + "&format=csv")
    assert [row["span"] for row in rows] == ["period", "period", "horizon", "lead_time"]
    assert float(rows[2]["demand"]) == by_usage["horizon"]["demand"]["value"]


def test_the_first_replacement_falls_when_the_forecast_advises_it(sqlite_api):
    api = sqlite_api
    api.population(weibull=(3, 1_000), planned_cost=1, failure_cost=10)
    api.asset(age=100)
    forecast = api.get("/assets/a/rul")
    due = forecast["replacement"]["due_in"]
    risk = api.get(f"/assets/a/rul?horizon={due}")["failure_risk"]["probability"]
    before, during, *_ = api.get(f"/populations/p/spares?unit=usage&period={due * 0.9}")["periods"]
    assert before["planned"]["value"] == 0
    assert during["planned"]["value"] == pytest.approx(1 - risk, abs=0.02)


def test_fleet_totals_stay_finite_when_parts_run_to_failure(api):
    assert api.get("/spares")["total"]["horizon"]["stock"] == 0
    for name, weibull in (("flat", (1, 500)), ("falling", (0.8, 500)), ("bare", None)):
        api.population(name, weibull, planned_cost=1, failure_cost=10)
        api.asset(name, name, usage_per_day=8)
    answer = api.get("/spares")
    total, parts = answer["total"], [part["horizon"] for part in answer["populations"]]
    assert total["assets"] == {"counted": 2, "no_model": 1, "no_usage_rate": 0}
    assert codes(total) == ["assets_left_out"]
    assert "no_model" in codes(answer["populations"][0])
    assert total["horizon"]["planned"]["upper"] == 0
    expected = sum(part["demand"]["value"] for part in parts)
    assert 10 < total["horizon"]["demand"]["value"] == pytest.approx(expected)
    assert total["horizon"]["stock"] == sum(part["stock"] for part in parts)
    assert len(table(api, "/spares?format=csv")) == 4 * 13


@pytest.mark.parametrize("weibull", [None, (3, 300)])
def test_a_monitored_asset_renews_with_or_without_a_life_model(sqlite_api, weibull):
    api = sqlite_api
    api.population(weibull=weibull, path=BEARING_PATH)
    api.asset(usage_per_day=10)
    api.post("/assets/a/samples", BEARING_SAMPLES)
    answer = api.get("/populations/p/spares")
    assert "signal_renewals" in codes(answer)
    assert ("renewals_from_signal_model" in codes(answer)) == (weibull is None)
    assert 5 < answer["horizon"]["demand"]["value"] < 16


@pytest.mark.parametrize(
    "query",
    ["unit=usage", "period=nan", "periods=121", "period=1e6", "unit=usage&period=1e15"],
)
def test_a_question_that_cannot_be_answered_is_refused(sqlite_api, query):
    sqlite_api.population(weibull=(2, 100))
    sqlite_api.asset()
    assert sqlite_api.get(f"/spares?{query}", expect=422)["detail"]


def test_unlike_units_are_not_added_up(sqlite_api):
    for unit in ("hours", "cycles"):
        sqlite_api.post("/populations", {"id": unit, "unit": unit})
        sqlite_api.asset(unit, unit)
    assert sqlite_api.get("/spares?unit=usage&period=9", expect=422)["code"] == "mixed_units"


def test_the_work_list_runs_from_overdue_to_undated(api):
    api.population(weibull=(3, 1_000), rule="reliability", lead_time=100)
    api.population("bare")
    api.asset("soon", age=300, usage_per_day=10)
    api.asset("late", age=600)
    api.asset("far", usage_per_day=1)
    api.asset("unrated")
    api.asset("unknown", "bare")
    items = api.get("/work-list")
    assert [(x["asset"], x["action"], x["overdue"], bool(x["date"])) for x in items] == [
        ("late", "replace", True, True),
        ("late", "order", True, True),
        ("soon", "order", False, True),
        ("soon", "replace", False, True),
        ("unknown", "check", False, False),
        ("unrated", "order", False, False),
        ("unrated", "replace", False, False),
    ]
    assert items[3]["date"] == api.get("/assets/soon/rul")["replacement"]["date"]
    assert "life model" in items[4]["note"]
    assert "usage_per_day" in items[5]["note"]
    assert len(table(api, "/work-list?population=p&days=1000&format=csv")) == 8
    assert api.get("/work-list?limit=2&offset=2") == items[2:4]
    api.get("/work-list?population=nothing", expect=404)


def test_a_fitted_models_error_is_shared_by_its_assets(sqlite_api):
    api = sqlite_api
    api.population(lead_time=10)
    api.asset(usage_per_day=1)
    api.post(
        "/populations/p/lifetimes", [{"age": age, "failed": True} for age in range(60, 140, 9)]
    )
    api.post("/populations/p/life-model/fit", {"family": "weibull"})
    api.post("/assets?population=p", [{"id": f"b{n}", "usage_per_day": 1} for n in range(200)])
    answer = api.get("/populations/p/spares?period=70&periods=1")
    failures = answer["horizon"]["failures"]
    # Independent parts would give at most a Poisson spread.
    assert failures["upper"] - failures["lower"] > 1.5 * 3.29 * failures["value"] ** 0.5
    assert codes(answer) == []
