"""A machine's assets share its location, its meter and its duty."""

import pytest

from tests.service import codes


@pytest.fixture
def pump(api):
    api.population(weibull=(3, 1000))
    api.population("seal", weibull=(2, 500))
    api.asset("loose")
    api.post("/machines", {"id": "P-7", "location": "Hall", "meter": 5000, "usage_per_day": 16})
    api.asset("bearing", machine="P-7", age=100)
    api.asset("seal", "seal", machine="P-7")
    return api


def ages(api):
    return [api.age(name) for name in ("bearing", "seal", "loose")]


def test_a_reading_is_sent_once_by_any_route(pump):
    for accepted in (2, 0):
        assert pump.post("/machines/P-7/readings", {"meter": 5001})["accepted"] == accepted
    assert ages(pump) == [101, 1, 0]
    pump.post("/readings", [{"asset": "P-7", "added": 20, "signals": {"load": 0.8}}])
    assert ages(pump) == [121, 21, 0]
    assert pump.get("/assets/seal/readings")[-1]["signals"] == {"load": 0.8}
    pump.post("/tags", {"tag": "P7.Heat", "asset": "P-7", "signal": "heat"})
    pump.post("/ingest", {"values": [{"id": "P7.Heat", "v": 61, "q": True}]})
    assert {"heat": 61} in [row["signals"] for row in pump.get("/assets/bearing/readings")]


def test_a_later_part_starts_from_the_meter_as_it_stands(pump):
    pump.post("/machines/P-7/readings", {"meter": 5001})
    pump.patch("/assets/loose", {"machine": "P-7"})
    pump.post("/assets/seal/replacements", {"failed": True})
    pump.post("/machines/P-7/readings", {"meter": 5002})
    assert ages(pump) == [102, 1, 1]
    assert pump.get("/machines/P-7")["meter"] == 5002


def test_a_mistyped_first_meter_can_be_corrected(pump):
    pump.post("/machines/P-7/readings", {"meter": 5001})
    assert pump.patch("/machines/P-7", {"meter": 5000.5})["meter"] == 5001
    assert ages(pump) == [100.5, 0.5, 0]


def test_the_duty_reaches_every_asset_and_stays_when_the_machine_goes(pump):
    pump.patch("/assets/seal", {"covariates": {"make": "A"}})
    pump.patch("/machines/P-7", {"usage_per_day": 8, "covariates": {"load": 2}})
    pump.patch("/machines/P-7", {"covariates": {"heat": 60}})
    pump.delete("/machines/P-7")
    seal = pump.get("/assets/seal")
    assert (seal["usage_per_day"], seal["machine"]) == (8, None)
    assert seal["covariates"] == {"make": "A", "heat": 60}


def test_lists_filter_by_machine_and_location(pump):
    for path in ("/fleet?location=Hall", "/fleet?machine=P-7", "/work-list?days=999&location=Hall"):
        found = {(row["asset"], row["machine"], row["location"]) for row in pump.get(path)}
        assert found == {("bearing", "P-7", "Hall"), ("seal", "P-7", "Hall")}
    assert pump.get("/locations") == [{"name": "Hall"}]
    assert len(pump.get("/fleet")) == 3


def test_what_a_machine_cannot_share_is_refused(pump):
    assert "meter" in pump.post("/machines/P-7/readings", {"age": 5}, expect=422)["detail"]
    assert "meter" in pump.post("/readings", [{"asset": "P-7", "age": 5}])["rejected"][0]["reason"]
    pump.post("/populations", {"id": "valve", "unit": "cycles"})
    pump.post("/assets", {"id": "v", "population": "valve", "machine": "P-7"}, expect=409)
    pump.post("/machines", {"id": "new", "assets": ["loose", "nobody"]}, expect=404)
    assert pump.get("/assets/loose")["machine"] is None
    assert ages(pump) == [100, 0, 0]


def test_a_list_that_is_sent_again_is_a_duplicate(pump):
    listed = [{"id": "fan", "population": "p", "machine": "P-7"}]
    assert [pump.post("/assets", listed)["duplicates"] for _ in range(2)] == [0, 1]


def test_an_id_in_another_case_or_spacing_gets_did_you_mean(pump):
    assert "Did you mean 'P-7'?" in pump.get("/machines/p 7", expect=404)["detail"]
    assert "Did you mean 'bearing'?" in pump.get("/assets/Bear ing/rul", expect=404)["detail"]
    rejected = pump.post("/readings", [{"asset": "SEAL", "age": 1}])["rejected"]
    assert "Did you mean 'seal'?" in rejected[0]["reason"]
    assert codes(pump.asset("Loose")) == ["similar_id"]
    assert [x["id"] for x in pump.get("/assets?like=LOOSE")] == ["Loose", "loose"]
