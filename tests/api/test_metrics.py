"""What Prometheus sees, checked by its own parser and by promtool."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.api.monitoring.traffic import Traffic
from app.fleet.overview import fleet_counts, fleet_list
from app.store.database import Database
from tests.service import Clock, eventually, in_process
from tests.shared_data import missing

DOCS = Path(__file__).parents[2] / "docs"
RULES = DOCS / "monitoring" / "alert-rules.yml"
DASHBOARD = DOCS / "monitoring" / "grafana-dashboard.json"
ODD = '<script>"x\\'


def fill(api):
    api.population(weibull=(3, 1000))
    for name, age in (("young", 10), (ODD, 2000), ("middle", 200)):
        api.asset(name, age=age)
    api.population("bare")
    api.asset("no-model", "bare")
    fleet_list.catch_up(api.plant)


def scrape(api, query=""):
    response = api.client.get(f"/metrics{query}")
    assert response.status_code == 200
    return response.text


def samples(text):
    return [x for family in text_string_to_metric_families(text) for x in family.samples]


def values(text, name, *labels):
    found = [x for x in samples(text) if x.name == name]
    if not labels:
        return [x.value for x in found]
    return {" ".join(x.labels[label] for label in labels): x.value for x in found}


def promtool(*arguments, text=None):
    if shutil.which("promtool") is None:
        missing("promtool is not on PATH: install Prometheus")
    done = subprocess.run(
        ["promtool", *arguments], input=text, capture_output=True, text=True, check=False
    )
    return done.returncode, done.stdout + done.stderr


def test_promtool_accepts_a_scrape_with_an_oddly_named_asset(api):
    fill(api)
    text = scrape(api)
    assert values(text, "wearline_asset_status", "asset", "status")[f"{ODD} alarm"] == 1
    assert promtool("check", "metrics", text=text) == (0, "")


def test_promtool_accepts_the_rules_and_the_dashboards_queries(tmp_path):
    panels = json.loads(DASHBOARD.read_text().replace("$__rate_interval", "5m"))["panels"]
    rules = [{"record": f"panel{x['id']}", "expr": y["expr"]} for x in panels for y in x["targets"]]
    queries = tmp_path / "queries.yml"
    queries.write_text(json.dumps({"groups": [{"name": "panels", "rules": rules}]}))
    status, output = promtool("check", "rules", RULES, queries)
    assert status == 0, output


@pytest.mark.parametrize(
    "path", [RULES, DASHBOARD, DOCS / "reference/metrics.md"], ids=lambda x: x.name
)
def test_every_metric_that_a_document_names_is_in_a_scrape(sqlite_api, path):
    fill(sqlite_api)
    sqlite_api.asset("dated")
    sqlite_api.post("/assets/dated/usage", {"age": 1, "time": sqlite_api.plant.clock()})
    present = {x.name for x in samples(scrape(sqlite_api))}
    present |= {name.removesuffix("_bucket") for name in present}
    prefixes = "wearline|process" if Path("/proc/self/stat").exists() else "wearline"
    named = set(re.findall(rf"\b(?:{prefixes})_\w+", path.read_text()))
    assert named
    assert named - present == set()


def test_an_assets_figures_are_those_of_its_forecast_and_absent_without_one(api):
    fill(api)
    text, forecast = scrape(api), api.get("/assets/middle/rul")
    for name, expected in (
        ("rul", forecast["rul"]["value"]),
        ("rul_lower", forecast["rul"]["lower"]),
        ("rul_upper", forecast["rul"]["upper"]),
        ("health_index", forecast["health_index"]["value"]),
    ):
        found = values(text, f"wearline_asset_{name}", "asset")
        assert found.get("middle") == pytest.approx(expected)
        assert "no-model" not in found


def test_the_cap_keeps_the_most_urgent_and_counts_the_rest(api):
    fill(api)
    text = scrape(api, "?max_assets=2")
    assert list(values(text, "wearline_asset_status", "asset")) == [ODD, "middle"]
    assert values(text, "wearline_assets_left_out") == [2]
    assert sum(values(text, "wearline_assets")) == 4
    assert values(text, "wearline_assets", "status")["unknown"] == 1
    assert values(scrape(api, "?max_assets=0"), "wearline_assets_left_out") == [4]
    for bad in ("-1", "10001", "all"):
        assert "max_assets" in api.get(f"/metrics?max_assets={bad}", expect=422)["detail"]


def test_requests_are_counted_by_template_and_by_application(sqlite_api, sqlite_url):
    for path in ("/assets/one", "/assets/two", "/no/such/route"):
        sqlite_api.get(path, expect=404)
    sqlite_api.call("BREW", "/healthz", expect=405)
    labels = ("wearline_http_requests_total", "method", "route", "status")
    assert values(scrape(sqlite_api), *labels) == {
        "GET /assets/{id} 404": 2,
        "GET other 404": 1,
        "other /healthz 405": 1,
    }
    with in_process(sqlite_url) as second:
        assert values(scrape(second), *labels) == {}


def test_a_fault_is_counted_as_500(sqlite_api, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(fleet_counts, "take", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            scrape(sqlite_api)
    assert values(scrape(sqlite_api), "wearline_http_requests_total", "status") == {"500": 1}


def test_a_latency_bucket_includes_its_bound_and_all_below():
    traffic = Traffic()
    for seconds in (0.001, 0.002, 100):
        traffic.record("GET", "/", 200, seconds)
    *buckets, count, total = list(traffic.collect())[1].samples
    assert [x.value for x in buckets] == [1, *[2] * 12, 3]
    assert (count.value, total.value) == (3, pytest.approx(100.003))


def test_metrics_answer_while_the_database_is_away(sqlite_api, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sqlite_api.plant, "database", Database(f"sqlite:///{tmp_path}/gone/x.db"))
        text = scrape(sqlite_api)
    assert values(text, "wearline_database_up") == [0]
    assert values(text, "wearline_build_info") == [1]
    assert values(text, "wearline_assets") == []
    assert values(scrape(sqlite_api), "wearline_database_up") == [1]


def test_the_lag_of_readings_and_the_wait_of_summaries_are_shown(sqlite_url):
    def seconds(api, name):
        lines = api.client.get("/metrics").text.splitlines()
        return [
            float(line.split()[1]) for line in lines if line.startswith(f"wearline_{name}_seconds")
        ]

    clock = Clock()
    with in_process(sqlite_url, clock) as api:
        api.population(weibull=(3, 100))
        api.asset()
        assert seconds(api, "ingest_lag") == []
        eventually(lambda: seconds(api, "oldest_forecast") == [0])
    with in_process(sqlite_url, clock, worker="none") as api:
        api.post(
            "/readings", [{"asset": "a", "time": clock() - late, "added": 1} for late in (500, 40)]
        )
        clock.advance(600)
        assert (seconds(api, "ingest_lag"), seconds(api, "oldest_forecast")) == ([40], [600])
