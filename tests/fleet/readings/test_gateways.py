"""What gateways send, the tag map, and what is set aside."""

import gzip

import pytest

from tests.service import codes, in_process
from tests.shared_data import data_file

THEN = "2026-10-14T06:30:00"
RULES = """tag,asset,target,signal
Kiln.Fan{n}.RunHours,fan-{n},meter,
*Fan{n}.VibDE,fan-{n},signal,vib_de
Fan{n}.{name},fan-{n},signal,{name}
"""


@pytest.fixture
def api(api):
    api.population(weibull=(3, 800))
    api.asset("fan-31")
    return api


def gathered(api, asset="fan-31"):
    found = {}
    for reading in api.get(f"/assets/{asset}/readings"):
        found |= reading["signals"] | {x: reading[x] for x in ("meter", "running") if reading[x]}
    return found


def aside(api):
    return [each["code"] for each in api.get("/set-aside")]


@pytest.mark.parametrize(
    ("name", "values", "held"),
    [
        ("telegraf.lp", {"vib_de": 2.37, "meter": 18244, "vib_nde": 3}, ["bad_quality"]),
        ("telegraf_single.json", {"vib_de": 2.37}, []),
        ("telegraf_batch.json", {"vib_de": 2.37, "meter": 18244, "running": True}, []),
        ("kepware.json", {"vib_de": 2.37, "meter": 18244}, ["bad_quality"]),
        ("opcua_pubsub.json", {"vib_de": 2.37}, ["bad_quality"]),
        ("opc_publisher_samples.json", {"vib_de": 2.37}, []),
    ],
)
def test_each_format_gives_the_same_readings_gzipped_and_once(api, name, values, held):
    api.post("/tags", RULES)
    body = data_file(f"../gateways/{name}").read_bytes()
    api.post("/ingest", gzip.compress(body), headers={"Content-Encoding": "gzip"})
    assert api.post("/ingest", body, headers={"Content-Type": "text/plain"})["accepted"] == 0
    assert (gathered(api), aside(api)) == (values, held)
    assert all(each["time"].startswith(THEN) for each in api.get("/assets/fan-31/readings"))


def test_line_protocols_escapes_and_types(api):
    api.asset("fan 31,east")
    api.post("/write", data_file("../gateways/line_protocol_edges.lp").read_bytes(), expect=204)
    assert gathered(api, "fan 31,east") == {"starts": 412, "running": True, "disp": 1.2e-3}
    assert (gathered(api), aside(api)) == ({"vib_de": 2.4}, ["not_a_number"])


@pytest.mark.parametrize("path", ["/write?db=x&precision=s", "/api/v2/write?bucket=x&precision=s"])
def test_a_bad_line_never_fails_the_batch(api, path):
    lines = [
        "m,asset=fan-31 x=1 1791959400",
        "nonsense",
        "m,asset=fan-31 y=2 5",
        "m,asset=gone x=1",
    ]
    api.post(path, "\n".join(lines), expect=204)
    assert gathered(api) == {"x": 1}
    assert sorted(aside(api)) == ["impossible_time", "unknown_asset", "unreadable"]
    assert api.post("/set-aside/replay?use_arrival_time=true") == {
        "accepted": 1,
        "duplicates": 0,
        "set_aside": 2,
    }
    api.asset("gone")
    assert (gathered(api), gathered(api, "gone"), aside(api)) == (
        {"x": 1, "y": 2},
        {"x": 1},
        ["unreadable"],
    )


def test_influx_clients_get_the_answers_that_they_expect(api):
    assert api.post("/query", "q=CREATE+DATABASE+telegraf") == {"results": [{}]}
    assert api.client.head("/ping").status_code == 204
    error = api.post("/write?precision=fortnights", "m x=1", expect=400)
    assert error["error"] == error["message"]


@pytest.mark.parametrize(
    "body", [b'{"broken', b'{"other": "a"}', b"\x1f\x8bnot gzip", b'{"asset": "fan-31"}']
)
def test_an_unreadable_payload_is_set_aside_so_that_it_is_not_retried_for_ever(api, body):
    assert api.post("/ingest", body)["set_aside"] == 1
    assert aside(api) == ["unreadable"]


def test_an_unknown_tag_waits_for_its_rule_and_is_then_scaled(api):
    values = [
        {"id": "T1", "v": 100, "q": True},
        {"id": "T2", "v": 7, "q": False},
        {"id": "Junk", "v": 1},
    ]
    api.post("/ingest", {"timestamp": 1791959400000, "values": values})
    assert {x["tag"]: x["code"] for x in api.get("/set-aside/summary")["causes"]}[
        "T1"
    ] == "unknown_tag"
    rules = [{"tag": "T1", "asset": "fan-31", "signal": "heat", "scale": 1.8, "offset": 32}]
    rules += [{"tag": "T*", "asset": "fan-31", "signal": "x", "ignore_quality": True}]
    assert codes(api.post("/tags", [*rules, {"tag": "*", "target": "ignore"}])) == ["replayed"]
    assert (gathered(api), api.get("/set-aside/summary")["count"]) == ({"heat": 212, "x": 7}, 0)
    assert api.post("/tags", api.client.get("/tags?format=csv").text)["duplicates"] == 3
    api.delete("/tags/T1")
    api.get("/tags/T1", expect=404)


def test_rows_for_an_unknown_asset_are_rejected_kept_and_replayed(api):
    receipt = api.post("/readings", [{"asset": "late", "age": 5}, {"asset": "late", "age": "x"}])
    assert (len(receipt["rejected"]), receipt["set_aside"]) == (2, 1)
    assert api.asset("late")["age"] == 5


def test_equal_increments_for_an_unknown_asset_each_count_unless_they_are_a_retry(api):
    shift = {"asset": "later", "added": 8}
    api.post("/readings", [shift, shift])
    for _ in range(2):
        api.post("/readings", [shift, shift], headers={"Idempotency-Key": "monday"})
    api.post("/ingest", [shift])
    assert api.post("/set-aside/replay")["set_aside"] == 5
    api.population("late")
    assert api.asset("later", "late")["age"] == 40


def test_a_gateways_rejected_rows_keep_their_numbers(api):
    rows = [{"other": 1}, {"asset": "nobody"}, {"other": 2}, {"asset": "nobody", "age": 1}]
    assert [each["row"] for each in api.post("/ingest", rows)["rejected"]] == [1, 2, 3, 4]


def test_a_senders_wrong_setting_is_refused_so_that_no_batch_is_lost_unseen(api):
    line = "m,asset=fan-31 x=1"
    assert "precision" in api.post("/ingest?precision=x", line, expect=422)["detail"]
    api.post("/ingest", line, headers={"Content-Encoding": "zstd"}, expect=422)
    assert aside(api) == []


def test_a_full_store_gives_up_what_cannot_be_mended_first_and_says_so(database_url):
    with in_process(database_url, set_aside_limit=3) as api:
        api.post("/ingest", "junk\nm a=1 1791959400000000000\nm b=1 1791959400000000000")
        assert codes(api.post("/ingest", "m c=1,d=1 1791959400000000000")) == ["set_aside_full"]
        assert [each["tag"] for each in api.get("/set-aside")] == ["m.a", "m.b", "m.c"]
        summary = api.get("/set-aside/summary")
        assert (summary["full"], summary["dropped"]) == (True, 2)
        api.delete("/set-aside")
        assert api.get("/set-aside/summary") == summary | {
            "count": 0,
            "full": False,
            "dropped": 0,
            "causes": [],
        }
