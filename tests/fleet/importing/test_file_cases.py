"""Made-up files in the layouts that other tools write, each with its right answer."""

import csv
import re

import pytest
from pytest import approx  # noqa: PT013

from tests.service import NOW, codes, in_process
from tests.shared_data import data_file

LIFETIMES, HISTORIES = "/populations/p/lifetimes", "/populations/p/histories"


@pytest.fixture
def api(sqlite_url):
    with in_process(sqlite_url, clock=lambda: NOW) as service:
        service.population()
        yield service


def case(number):
    [path] = data_file("../cases/files").glob(f"{number:02}-*")
    return path.read_bytes()


def in_unit(api, unit):
    api.patch("/populations/p", {"unit": unit})


def weibull(api):
    return tuple(api.post("/populations/p/life-model/fit")["parameters"].values())


def lives(api):
    return [(row["age"], row["failed"]) for row in api.get(LIFETIMES)]


def signals(api, asset="a"):
    return [(x["time"][5:16], x["signals"]) for x in api.get(f"/assets/{asset}/readings")]


@pytest.mark.parametrize(
    ("number", "unit", "query", "fit"),
    [
        (1, "days", "", (4.097, 300.08)),
        (4, "hours", "", (5.9663, 6054.9)),
        (5, "hours", "", (2.6357, 3961.9)),
        (11, "hours", "", (3.2716, 4387.0)),
        (11, "hours", "?failed=true", (3.2716, 4387.0)),
        (14, "hours", "", (1.467, 2238.3)),
        (16, "hours", "", (2.0822, 3405.7)),
        (17, "days", "", (6.6129, 295.03)),
        (18, "hours", "", (4.0164, 4285.9)),
        (25, "hours", "", (4.1831, 1109.9)),
    ],
)
def test_each_sheet_of_lifetimes_gives_its_fit(api, number, unit, query, fit):
    in_unit(api, unit)
    api.post(LIFETIMES + query, case(number))
    assert weibull(api) == approx(fit, rel=3e-4)


def test_a_failure_with_no_date_is_refused(api):
    assert re.match(
        "Row 2: it failed, but has no date", api.post(LIFETIMES, case(2), expect=422)["detail"]
    )


def test_a_stand_in_for_no_date_is_no_life(api):
    in_unit(api, "days")
    api.post(LIFETIMES, case(3))
    assert lives(api) == [(286, True), (332, True), (402, True), (100, False)]
    for row, cause in [
        ("1900-01-01,2020-01-01,yes", "not known"),
        ("2020-01-01,1900-01-01,yes", "no date"),
        ("2020-01-01,2031-01-01,yes", "future"),
    ]:
        assert (
            cause in api.post(LIFETIMES, f"installed,removed,failed\n{row}\n", expect=422)["detail"]
        )


def test_a_censor_code_says_how_it_was_read_and_how_to_turn_it_round(api):
    in_unit(api, "months")
    [note] = api.post(f"{LIFETIMES}?dry_run=true", case(12))["read_as"]["notes"]
    api.post(LIFETIMES + re.search(r"\?words=\S+\w", note["message"])[0], case(12))
    assert weibull(api) == approx((4.8158, 26.298), rel=1e-4)


def test_repair_times_are_no_lives(api):
    in_unit(api, "days")
    answer = api.post(LIFETIMES, case(13))
    assert answer["read_as"]["unused"] == ["Subject", "Duration"]
    assert lives(api) == [(259, True), (322, True), (429, False)]


def test_reasons_in_words_are_known_or_asked_about_once(api):
    api.post(f"{LIFETIMES}?dry_run=true", case(26))
    sheet = case(26).replace(b"Seized", b"Worn").replace(b"Breakdown", b"Worn")
    refusal = api.post(LIFETIMES, sheet, expect=422)
    assert (refusal["detail"].count("'Worn'"), refusal["read_as"]["words"]["worn"]) == (1, None)
    api.post(f"{LIFETIMES}?words=Worn:failed", sheet)
    assert [failed for _, failed in lives(api)] == [1, 1, 0, 1, 1, 1, 0, 1]
    marked = api.post(LIFETIMES, "hours,failed\n5,X\n6,\n")["preview"]
    assert [row["failed"] for row in marked] == [True, False]


@pytest.mark.parametrize("number", [27, 28])
def test_a_formula_that_was_never_worked_out_is_refused(api, number):
    assert api.post(LIFETIMES, case(number), expect=422)["code"] == "formula_not_calculated"


def test_hours_and_minutes_are_hours(api):
    api.post(LIFETIMES, case(29))
    assert lives(api) == [(1180.5, True), (900, False)]


def test_a_repair_log_gives_lives_and_its_last_parts_can_become_assets(api):
    in_unit(api, "days")
    assert codes(api.post(LIFETIMES, case(21))) == ["running_parts"]
    ended = [(161, True), (210, True), (259, True), (133, False)]
    assert sorted(lives(api)) == sorted([*ended, (702, False), (646, False)])
    fit = weibull(api)
    import_id = api.post(f"{LIFETIMES}?register=true", case(21))["import_id"]
    assert (lives(api), api.age("3"), api.age("5")) == (ended, 702, 646)
    assert weibull(api) == approx(fit)
    assert api.post(f"{LIFETIMES}?register=true", case(21))["accepted"] == 0
    api.delete(f"/imports/{import_id}")
    assert api.get("/assets") == []


@pytest.mark.parametrize(
    ("name", "shape", "scale", "failures"),
    [("valve_seats", 1.39958, 553.643, 48), ("halfbeak", 2.76031, 5.44726, 71)],
)
def test_the_real_logs_give_their_reference_trends(api, name, shape, scale, failures):
    answer = api.post(LIFETIMES, data_file(f"logs/{name}.csv").read_bytes())
    trend = answer["trend"]
    assert (trend["shape"], trend["scale"]) == approx((shape, scale), rel=1e-5)
    assert (trend["failures"], "failures_come_sooner" in codes(answer["read_as"])) == (
        failures,
        True,
    )


def test_a_log_takes_its_failures_from_a_second_file(api):
    def send(query):
        return api.client.post(LIFETIMES + query, files=files).json()

    in_unit(api, "days")
    files = {"file": "azure_maint", "failures": "azure_failures"}
    files = {name: data_file(f"logs/{x}.csv").read_bytes() for name, x in files.items()}
    assert "failures=@" in api.post(f"{LIFETIMES}?part=comp1", files["file"], expect=422)["detail"]
    assert "?part=comp2" in send("")["detail"]
    notes = codes(send("?part=comp1")["read_as"])
    assert {"log_stops", "failures_begin_later"} <= set(notes)
    listed = csv.DictReader(files["failures"].decode().splitlines())
    assert sum(failed for _, failed in lives(api)) == sum(x["failure"] == "comp1" for x in listed)
    assert send("?part=*&dry_run=true")["trend"]["failures"] == 761
    machines = data_file("logs/azure_machines.csv").read_bytes()
    assert api.post("/assets?population=p", machines)["accepted"] == 100


def test_a_tall_history_has_a_signal_for_each_sensor(api):
    api.post(HISTORIES, case(6))
    assert [row["signals"] for row in api.get(f"{HISTORIES}/F1")] == [
        {"vibration": 1.9, "temperature": 58},
        {"vibration": 2.7, "temperature": 61},
        {"vibration": 4.4},
    ]


@pytest.mark.parametrize("heading", [b"RUL", b"s22"])
def test_a_column_that_gives_the_answer_away_is_left_out_of_the_fit(api, heading):
    in_unit(api, "cycles")
    answer = api.post(HISTORIES, case(9).replace(b"RUL", heading))
    api.post(LIFETIMES, "unit,cycles,failed\n1,90,1\n2,110,1\n3,120,1\n")
    fit = api.post("/populations/p/degradation-model/fit", {"kind": "exponential"})
    assert fit["signals"] == ["wear"]
    assert "signal_gives_answer" in set(codes(answer["read_as"])) & set(codes(fit))


def test_a_no_break_space_is_a_space(api):
    api.post(HISTORIES, case(15))
    assert [(x["component"], x["samples"]) for x in api.get(HISTORIES)] == [("Fan A", 3)]


@pytest.mark.parametrize(
    ("query", "first"),
    [("", "column 3"), ("?columns=component:1,age:2", "column 3"), ("?names=unit,age,a,b,c", "a")],
)
def test_with_no_header_no_row_is_taken_for_one(api, query, first):
    assert api.post(HISTORIES + query, case(20))["accepted"] == 5
    assert api.get(f"{HISTORIES}/1")[0]["signals"][first] == 0.004


def test_an_asset_lists_hours_are_asked_about(api):
    detail = api.post("/assets?population=p", case(10), expect=422)["detail"]
    assert "?columns=age:Operating Hours" in detail
    api.post("/assets?population=p&columns=age:Operating Hours", case(10))
    assert api.age("CP-21") == 14_350


def test_a_value_marked_bad_is_set_aside(api):
    api.asset()
    api.post("/tags", {"tag": "C3.Vib", "asset": "a", "signal": "v"})
    api.post("/readings", case(7))
    assert [x["v"] for _, x in signals(api)] == [2.3, 2.4]
    assert [x["code"] for x in api.get("/set-aside")] == ["bad_quality"]


@pytest.mark.parametrize("path", ["/readings", "/assets/a/samples"])
def test_each_tag_takes_its_own_time(api, path):
    api.asset()
    api.post("/tags", {"tag": "{name}", "asset": "a", "signal": "{name}"})
    api.post(f"{path}?timezone=UTC", case(8))
    assert ("10-17T18:00", {"Temp ValueY": 74}) in signals(api)
    assert ("10-14T06:10", {"Vib ValueY": 2.2}) in signals(api)


def test_a_value_below_the_detection_limit_keeps_its_row(api):
    api.asset("gb-3")
    answer = api.post("/readings?timezone=UTC", case(19))
    assert (answer["accepted"], codes(answer["read_as"])) == (4, ["beyond_limit"])
    assert signals(api, "gb-3")[1][1] == {"Fe": 27, "Cu": 0.5, "Pb": 0.5}


def test_a_flux_export_is_read_table_by_table(api):
    api.asset("fx1")
    second = "\n#datatype,string,long,dateTime:RFC3339,string,string,string,long\n"
    second += ",result,table,_time,asset,_field,_measurement,_value\n"
    second += ",,1,2026-10-14T06:00:00Z,fx1,heat,pumps,55\n"
    api.post("/readings", case(22) + second.encode())
    assert [x for _, x in signals(api, "fx1")] == [
        {"vibration": 3.1, "heat": 55},
        {"vibration": 3.3},
    ]


def test_a_unit_in_the_cells_is_read_if_it_is_one(api):
    api.asset()
    answer = api.post("/assets/a/samples?timezone=UTC", case(23))
    assert [x["Gearbox temp"] for _, x in signals(api)] == [61.4, 62]
    assert answer["read_as"]["units"] == {"Gearbox temp": "°C"}
    mixed = case(23).replace("62.0 °C".encode(), "143 °F".encode())
    assert api.post("/readings?timezone=UTC", mixed, expect=422)["code"] == "mixed_units"


@pytest.mark.parametrize("first", ["1H", "Drive end"])
def test_each_point_of_a_route_is_a_signal(api, first):
    api.asset("rt1")
    api.post("/readings?timezone=UTC", case(24).replace(b"1H", first.encode()))
    found = {name: x for _, row in signals(api, "rt1") for name, x in row.items()}
    assert found == {f"{k} Overall (mm/s)": x for k, x in ((first, 6.8), ("1V", 2.4), ("2A", 1.3))}


def test_the_answer_says_how_it_was_read_and_a_mapping_reads_the_next_file_alike(api):
    sheet = "Pos,Wert,Art,Bemerkung\na,{},PM01,x\nb,900,PM02,y\n"
    options = {"columns": "age:Wert,failed:Art", "words": "PM01:failed,*:not_failed"}
    api.post("/mappings", {"id": "sap", "options": options})
    assert api.post(f"{LIFETIMES}?mapping=sap", sheet.format(700))["read_as"]["summary"] == (
        "Each row is the life of one part, or of a group of like parts. It reads 'Wert' as the age; "
        "'Art' as whether it failed. It takes 'pm01' as failed; 'pm02' as not failed. It does not "
        "use 'Pos' and 'Bemerkung'."
    )
    assert lives(api) == [(700, True), (900, False)]
    api.post("/mappings", {"id": "odd", "options": {"colums": "age:1"}}, expect=422)
    api.delete("/mappings/sap")
    api.post(f"{LIFETIMES}?mapping=sap", sheet, expect=404)
