"""Files that could be misread give the right rows, a note, or a refusal that names the cause."""

import io
from datetime import datetime

import pytest
from openpyxl import Workbook

from app.errors import InvalidInputError
from app.ingest import rows
from app.ingest.files.layouts import HISTORIES, LIFETIMES, READINGS
from app.ingest.files.options import Options
from app.ingest.table import Upload

NOW = 1.8e9


def read(body, layout=LIFETIMES, unit="hours", **options):
    upload = Upload(body.encode() if isinstance(body, str) else body, Options(**options))
    return upload.table(layout, unit, NOW, tags=layout is READINGS)


def tag_values(body):
    values = read(body, READINGS, timezone="UTC").tag_values
    return [(x.tag, x.asset, x.fault[0] if x.fault else x.value) for x in values]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("age,failed\n10²,1\n", "age is '10²'"),
        ('age,failed\n="125,1\n', "send a number"),
        ("age,status\n5,on\n6,off\n", "words=on:failed"),
        ("Number,age,failed\n1,5,1\n2,6,1\n3,7,0\n", "columns=count:Number"),
        ("installed,removed\n2020-01-01,2021-01-01\n", "failed=true"),
        ("age,failed,entry age (days)\n50,1,2\n", "not in hours"),
        ("Age (yrs),failed\n5,1\n", "not in hours"),
        ("days,failed\n,[-]\n5,1\n", "not in hours"),
        ("age,failed\n", "no rows under it"),
        ('age,failed,note\n5,1,"open\n6,1,shut', "from line 2"),
        ('age,failed,note\r5,1,"open\r6,1,\r', "from line 2"),
        ('age, failed, note\n5, 1, "open\n6, 1, shut\n', "from line 2"),
        ('age,failed,note\n4,1,worn\n5,1,"\n6,1,"\n', "from line 3"),
        ('age,note,failed\n5,",1\n6,",1\n', "from line 2"),
    ],
)
def test_lifetimes_that_would_be_misread_are_refused(body, cause):
    with pytest.raises(InvalidInputError) as refusal:
        rows.lifetimes(read(body))
    assert cause in refusal.value.message


def test_a_heading_that_runs_its_words_together_still_names_its_unit():
    with pytest.raises(InvalidInputError, match="not in days"):
        read("RunHours,failed\n5,1\n", unit="days")


@pytest.mark.parametrize(
    ("heading", "unit", "noted"),
    [
        ("km", "hours", True),
        ("Age (1000 km)", "hours", True),
        ("hours", "cycles", True),
        ("Cycle", "cycles", False),
        ("Time (h)", "operating hours", False),
        ("age", "km", False),
    ],
)
def test_a_unit_that_cannot_be_compared_gets_a_note(heading, unit, noted):
    notes = read(f"{heading},failed\n5,1\n", unit=unit).read_as.notes
    assert [note.code for note in notes] == ["unit_assumed"] * noted


def test_counts_that_run_1_2_3_are_taken_once_the_user_says_so():
    table = read("n,age,failed\n1,5,1\n2,6,1\n3,7,0\n", columns={"count": "n"})
    assert [each.count for each in rows.lifetimes(table)] == [1, 2, 3]


def test_a_remark_may_run_over_several_lines():
    body = 'age,failed,note\n5,1,"noisy, hot,\nthen seized, twice\nchanged"\n6,0,\n'
    assert [each.age for each in rows.lifetimes(read(body))] == [5, 6]


def test_a_cell_that_is_kept_from_excel_is_unwrapped():
    table = read('part,age,failed\n="007",="12.5",1\n')
    assert table.rows == [{"component": "007", "age": 12.5, "failed": True}]


@pytest.mark.parametrize(("encoding", "text"), [("utf-7", "+2AA-"), ("unicode_escape", r"\ud800")])
def test_an_encoding_that_gives_half_a_character_is_refused(encoding, text):
    with pytest.raises(InvalidInputError, match="cannot be read as"):
        read(f"age,failed,{text}\n5,1,x\n", encoding=encoding)


def test_dates_and_flags_are_no_signals_in_either_format():
    lines = [
        ["part", "age", "taken", "oiled", "x"],
        ["a", 5, datetime.fromordinal(739_000), True, 2],
    ]
    book, file = Workbook(), io.BytesIO()
    for line in lines:
        book.active.append(line)
    book.save(file)
    for body in (file.getvalue(), "\n".join(",".join(map(str, line)) for line in lines)):
        assert read(body, HISTORIES).rows == [{"component": "a", "age": 5, "signals": {"x": 2}}]


@pytest.mark.parametrize(("day", "clock"), [("2026-03-01", ""), ("2026-03-01", "25:00 pm")])
def test_a_time_of_day_is_not_made_up(day, clock):
    table = read(f"asset,date,time,age\na,{day},{clock},1\n", READINGS, timezone="UTC")
    good, [bad] = rows.readings(table, NOW)
    assert not good
    assert bad.reason.startswith("time is")


def test_a_lone_column_of_values_is_each_assets_signal():
    table = read("asset,time,value\na,1790000000,1\nb,1790000000,2\n", READINGS)
    found = [(x.asset, x.signals) for x in rows.readings(table, NOW)[0]]
    assert found == [("a", {"value": 1}), ("b", {"value": 2})]


@pytest.mark.parametrize(
    ("header", "cure"),
    [
        ("Which,time,value", "columns=tag:Which"),
        ("tag,time,Level", "columns=value:Level"),
        ("tag,time,hours", "columns=value:"),
    ],
)
def test_half_a_tall_export_is_refused(header, cure):
    with pytest.raises(InvalidInputError, match=cure):
        read(f"{header}\nT1,1790000000,1\n", READINGS)


def test_a_wide_export_loses_no_column():
    found = tag_values("time,Added,Fan/On\n2026-03-01 08:00,2,true\n")
    assert found == [("Added", None, 2), ("Fan/On", None, 1)]


def test_a_tall_exports_empty_cell_names_no_tag_or_asset():
    found = tag_values("asset,tag,time,value\n,T1,1790000000,1\na,,1790000000,2\n")
    assert found == [("T1", None, 1), ("", "a", "unreadable")]
