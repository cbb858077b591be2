"""One series, one signal; and quality as each sender's specification has it."""

import pytest

from tests.service import NOW, codes, in_process
from tests.shared_data import data_file

EVERY_TAG = {"tag": "*.{name}", "asset": "a", "signal": "{name}"}


@pytest.fixture
def api(database_url):
    with in_process(database_url, clock=lambda: NOW + 43_200) as service:
        service.population(weibull=(3, 8000))
        yield service


def send(api, name):
    return api.post("/ingest", data_file(f"../cases/gateways/{name}").read_bytes())


def series(api, asset="a"):
    found = {}
    for reading in api.get(f"/assets/{asset}/readings"):
        for name, value in (reading["signals"] | {"meter": reading["meter"]}).items():
            if value is not None:
                found.setdefault(name, []).append(value)
    return found


def aside(api):
    return sorted({(x["code"], x["tag"]) for x in api.get("/set-aside")})


def test_two_sensors_stay_apart_and_a_person_is_told(api):
    api.asset("both")
    assert "second_series" in codes(send(api, "telegraf_two_sensors.lp"))
    found = series(api, "both")
    assert (min(found["vibration"]), max(found["vibration NDE"]) < 3) == (10.8, True)
    [review] = [x for x in api.get("/reviews") if "vibration NDE" in x["message"]]
    api.post(review["accept"])
    api.post(
        "/write", "vib,asset=both,position=DE vibration=12\nvib,asset=both,position=NDE vibration=3"
    )
    assert 3 in series(api, "both")["vibration"]
    assert series(api, "both")["vibration DE"] == [12]


def test_a_rule_outranks_a_series_that_names_itself(api):
    api.asset()
    lines = "m,asset=a,end=NDE v=2 {0}\nm,asset=a,end=DE v=9 {0}"
    api.post("/write?precision=s", lines.format(int(NOW)))
    api.post("/tags", {"tag": "m.a.DE.v", "asset": "a", "signal": "v"})
    api.post("/write?precision=s", lines.format(int(NOW) + 60))
    assert series(api) == {"v": [2, 9], "v DE": [9], "v NDE": [2]}


def test_two_slaves_feed_one_meter_no_more(api):
    api.asset("mb")
    send(api, "telegraf_two_slaves.lp")
    assert series(api, "mb") == {
        "meter": [1000, 1001, 1002, 1003],
        "vibration": [2.1] * 4,
        "vibration 2": [9.7] * 4,
    }
    api.asset("other")
    api.post("/tags", {"tag": "modbus.mb.2.*.run_hours", "asset": "other", "target": "meter"})
    assert (api.age("other"), aside(api)) == (3, [])


def test_a_sender_on_a_new_host_takes_over_all_its_series_at_once(api):
    api.asset()
    for minute, host in enumerate(("old", "new")):
        api.post("/write?precision=s", f"m,asset=a,host={host} v={minute},w=5 {int(NOW) + minute}")
    api.post(api.get("/reviews")[0]["accept"])
    api.post("/write?precision=s", f"m,asset=a,host=new v=7,w=8 {int(NOW) + 9}")
    assert (series(api)["v"], series(api)["w"], api.get("/reviews")) == ([0, 7], [5, 8], [])


@pytest.mark.parametrize("backwards", [False, True])
def test_hours_are_the_meter_and_a_counter_is_a_signal(api, backwards):
    api.asset("cn")
    if backwards:
        api.post("/write", "s7comm,asset=cn counter=49000i,run_hours=999i 1797998400000000000")
    send(api, "telegraf_counter.lp")
    assert (api.age("cn"), series(api, "cn")["counter"][-1]) == (4 + backwards, 53_600)


def test_rules_can_see_the_writer(api):
    for name in ("pump-1", "pump-2"):
        api.asset(name)
    api.post("/tags", {"tag": "Vibration", "asset": "pump-1", "signal": "v"})
    send(api, "opcua_two_writers.json")
    assert series(api, "pump-1") == {"v": [2.1, 2.1]}
    assert ("second_series", "Vibration@plc/Pump2") in aside(api)
    rule = {"asset": "pump-{n}", "tag": "Vibration@*/Pump{n}", "signal": "v"}
    api.post("/tags", [rule, {"asset": "pump-{n}", "tag": "RunHours@*{n}", "target": "ignore"}])
    assert (series(api, "pump-2"), aside(api)) == ({"v": [9.7, 9.7]}, [])


def test_rules_can_see_the_endpoint(api):
    api.asset()
    samples = [{"NodeId": "i=1", "EndpointUrl": f"opc.tcp://{x}", "Value": x} for x in (1, 2)]
    api.post("/ingest", samples)
    api.post("/tags", {"tag": aside(api)[1][1], "asset": "a", "signal": "v"})
    assert series(api) == {"v": [2]}


@pytest.mark.parametrize(
    ("name", "stored", "bad"),
    [
        ("opcua_variant_statuscode.json", {}, ["ua1.Run", "ua1.Vib"]),
        ("opcua_variant_statuscode_105.json", {}, ["ua1.Vib"]),
        ("opcua_header_status.json", {"Vib": [2.5], "Hours": [1000]}, ["ua3.Temp"]),
        ("opcua_status_uint16.json", {}, ["ua4.Vib"]),
        ("opcua_null_source_time.json", {"Vib": [2.5]}, []),
        ("opcua_minimal.json", {"Vib": [2.5], "Hours": [1000]}, []),
        ("kepware_q.json", {"Vib": [2.5], "Temp": [2.5], "Run": [1], "Hours": [3]}, []),
        ("quality_number.lp", {"a": [1], "b": [1]}, []),
        ("quality_number.json", {"c": [1]}, ["opc.q1.d"]),
    ],
)
def test_quality_is_read_as_each_specification_says(api, name, stored, bad):
    api.asset()
    api.post("/tags", EVERY_TAG | ({"tag": "opc.q1.{name}"} if "number" in name else {}))
    send(api, name)
    assert (series(api), aside(api)) == (stored, [("bad_quality", tag) for tag in bad])


@pytest.mark.parametrize(
    "quality", [0, 192, 24, 0x8000_0000, 0x4000_0000, "Good", "Bad", True, False]
)
def test_json_and_line_protocol_read_a_quality_alike(api, quality):
    api.asset()
    written = (
        f'"{quality}"' if isinstance(quality, str) else f"{quality}i".lower().replace("ei", "e")
    )
    api.post("/ingest", f"m,asset=a x=1,Quality={written}")
    api.post(
        "/ingest", {"name": "m", "tags": {"asset": "a"}, "fields": {"y": 1, "Quality": quality}}
    )
    is_good = any(quality is x for x in (0, 192, True)) or quality == "Good"
    assert list(series(api)) == (["x", "y"] if is_good else [])


def test_no_tag_can_crowd_a_real_assets_reading_out(database_url):
    with in_process(database_url, set_aside_limit=200) as api:
        for start in range(0, 400, 100):
            times = range(1_790_000_000 + start, 1_790_000_100 + start)
            api.post("/write?precision=s", "\n".join(f"cpu,cpu=0 idle=1,user=2 {x}" for x in times))
            if start == 100:
                api.post("/write", "kiln,asset=late vibration=2.4")
        api.population()
        api.asset("late")
        assert series(api, "late") == {"vibration": [2.4]}
        assert api.get("/set-aside/summary")["count"] <= 200
