"""Files as people save them."""

import gzip
import io
from datetime import datetime

import pytest
from openpyxl import Workbook

from tests.service import BEARING_PATH
from tests.shared_data import data_file

LIFETIMES = "/populations/p/lifetimes"
CLEAN = "component,age,failed\nLüfter,1234.5,true\nb,900,false\n"
RECORDS = [("Lüfter", 1234.5, True), ("b", 900, False)]


@pytest.fixture
def api(sqlite_api):
    sqlite_api.population()
    return sqlite_api


def workbook(**sheets):
    book, file = Workbook(), io.BytesIO()
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(file)
    return file.getvalue()


def stored(api):
    return [(each["component"], each["age"], each["failed"]) for each in api.get(LIFETIMES)]


SAVED = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "german": "sep=;\nComponent;Age;Failed\nLüfter;1.234,5;WAHR\nb;900;FALSCH\n",
    "titled": "Failures, line 2\n\n,UNIT,Time (h),Status,Remark\n,Lüfter,1 234.5,F,noisy\n\n,b,900,S,\n",
    "censored": 'serial,hours,censored\nLüfter,"1,234.5",0\nb,900,1\n',
    "units and total": "part,age,failed\n,[h],\nLu\u0308fter,１２３４.５,1\nb,900,0\nTotal,2134.5,\n",
    "event": "unit|life|event\nLüfter|1.2345E3|yes\nb|900|no\n",
    "xlsx": workbook(
        notes=[["by shift B"]], data=[["Log"], [], ["Part", "Hours", "Failed"], *RECORDS]
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_clean_files_records(api, way):
    api.post(LIFETIMES, SAVED[way])
    assert stored(api) == RECORDS


@pytest.mark.parametrize(
    ("body", "option", "age"),
    [
        ('age,failed\n"1,234",true\n', "decimal=comma", 1.234),
        ("age;failed\n1.234;true\n", "decimal=comma", 1234),
        ("installed,removed,failed\n03/04/2026,03/05/2026,1\n", "date_order=mdy", 24),
        ("installed,removed,failed\n03/04/2026,03/05/2026,1\n", "date_order=dmy", 720),
        ("hours,cycles,failed\n5,70,1\n", "columns=age:cycles", 70),
        ("Wert,failed\n5,1\n", "columns=age:Wert", 5),
        ("ttf\n5\n", "failed=true", 5),
        ("unit,age,failed\nНасос,5,1\n".encode("cp1251"), "encoding=cp1251", 5),
        (workbook(a=[["age", "failed"], [1, 1]], b=[["age", "failed"], [2, 1]]), "sheet=b", 2),
    ],
    ids=lambda value: value if isinstance(value, str) and "=" in value else "",
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(api, body, option, age):
    assert option.partition("=")[0] + "=" in api.post(LIFETIMES, body, expect=422)["detail"]
    api.post(f"{LIFETIMES}?{option}", body)
    assert stored(api)[0][1] == age


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("age (days),failed\n5,1\n", "not in hours"),
        ("age,failed,countt\n5,1,2\n", "count"),
        ("age,failed\n1,5,1\n", "more cells"),
        ("age,failed\n5,F\n6,F\n", "failed or false"),
        ("age,failed\ndays,\n5,1\n", "not in hours"),
        (CLEAN.encode() + b"\xff,1,1\n", "line 4"),
        ("age,status\n5,2\n", "Row 1"),
        ('age,failed,note\n5,1,"open\n6,1,\n7,1,\n', "quotes"),
        (b"\xd0\xcf\x11\xe0 old", "xlsx"),
    ],
)
def test_what_would_be_misread_is_refused(api, body, cause):
    assert cause in api.post(LIFETIMES, body, expect=422)["detail"]


def test_dates_give_ages_and_a_part_with_no_end_date_is_running(api):
    api.plant.clock = lambda: datetime.fromisoformat("2026-01-31T09:00Z").timestamp()
    first, last = datetime.fromisoformat("2026-01-01"), datetime.fromisoformat("2026-01-11")
    lines = [["Install date", "Failure date"], [first, last], [first, None]]
    api.post(f"{LIFETIMES}?usage_per_day=8", workbook(log=lines))
    assert stored(api) == [(None, 80, True), (None, 240, False)]


def test_a_dry_run_of_a_form_upload_says_how_it_was_read_and_stores_nothing(api):
    answer = api.client.post(
        f"{LIFETIMES}?dry_run=true", files={"file": SAVED["titled"].encode()}
    ).json()
    assert (answer["accepted"], answer["read_as"]["header_row"]) == (2, 3)
    columns = {"UNIT": "component", "Time (h)": "age", "Status": "failed", "Remark": "ignored"}
    assert answer["read_as"]["columns"] == columns
    assert answer["preview"][0] == {"component": "Lüfter", "age": 1234.5, "failed": True}
    assert stored(api) == []


def test_an_asset_list_has_labels_and_is_taken_all_or_none(api):
    body = "Machine;Hours;Line\n007;12,5;A\nfan;0;B\n"
    assert api.post("/assets?population=p", body)["accepted"] == 2
    assert api.post("/assets?population=p", body)["duplicates"] == 2
    assert (api.age("007"), api.get("/assets/007")["labels"]) == (12.5, {"Line": "A"})
    api.post("/assets?population=p", "id,age\nnew,1\nfan,9\n", expect=409)
    assert (
        "row 2" in api.post("/assets?population=p", "id,age\nnew,1\nx,-9\n", expect=422)["detail"]
    )
    assert len(api.get("/assets")) == 2


def test_a_signals_letter_case_does_not_matter(api):
    api.put("/populations/p/degradation-model", BEARING_PATH)
    api.asset()
    api.post("/assets/a/samples", "AGE,VIBRATION\n2,0.0024\n")
    assert api.get("/assets/a/residual-life")["posterior"]["samples"] == 1


@pytest.mark.parametrize(
    ("name", "tag", "aside"),
    [
        ("ignition_wide.csv", "Kiln/Fan31/VibDE", ["unknown_tag"] * 2),
        ("pi_tall.csv", "K4.FAN31.VIB", ["not_a_number"] * 2),
        ("wincc_latin1.csv", "Gebläse31_Schwingung", ["bad_quality"]),
    ],
)
def test_historian_exports_go_through_the_tag_map_in_their_time_zone(api, name, tag, aside):
    api.asset()
    api.post("/tags", {"tag": tag, "asset": "a", "signal": "vibration"})
    body = data_file(f"../gateways/{name}").read_bytes()
    assert "timezone=" in api.post("/readings", body, expect=422)["detail"]
    api.post("/readings?timezone=Europe/Berlin", body)
    [reading] = api.get("/assets/a/readings")
    assert (reading["time"], reading["signals"]) == ("2026-10-14T06:30:00Z", {"vibration": 2.37})
    assert [each["code"] for each in api.get("/set-aside")] == aside


@pytest.mark.parametrize("step", [1, -1])
def test_the_hour_that_comes_twice_is_told_apart_by_order(api, step):
    api.asset()
    times = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    lines = [f"a,25.10.2026,{time},{age}" for age, time in enumerate(times)][::step]
    api.post("/readings?timezone=Europe/Berlin", "\n".join(["asset,date,time,age", *lines]))
    found = [(each["time"][11:16], each["age"]) for each in api.get("/assets/a/readings")]
    assert found == list(
        zip(["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"], range(6), strict=True)
    )
    alone = "asset,time,age\na,2026-10-25 02:30,9\n"
    assert "clocks" in api.post("/readings?timezone=Europe/Berlin", alone)["rejected"][0]["reason"]
