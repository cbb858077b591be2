"""No bytes make a parser raise anything but its own error."""

import io
import json
import zipfile
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from app.errors import WearlineError
from app.ingest import rows, tags
from app.ingest.files import layouts
from app.ingest.files.options import Options
from app.ingest.payloads import read_payload
from app.ingest.table import Upload
from app.store.database import dump

NOW = 1.8e9
KEYS = "metrics fields tags name timestamp values id v q t Messages Payload Value StatusCode Code "
KEYS += "NodeId MessageType SourceTimestamp Body asset Quality age failed signals time meter tag"
LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8)
DOCUMENTS = st.recursive(
    LEAVES,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=5)
    ),
    max_leaves=15,
)
HEADINGS = "age failed censored component count asset time date tag value quality meter x installed removed id"
CELLS = st.sampled_from(
    ["", "1", "1,5", "1.234", "F", "t", "0", "03/04/2026", "31.02.2026 25:61", "14-Oct-26 08:30:00",
     "0001-01-01", "9999-12-31T23:59:59-23:00", "2026-10-25 02:30", '"', "1e999", "9" * 400, "46309.5", "\0"]
) | st.text(max_size=4)  # fmt: skip
TABLES = st.builds(
    lambda header, lines, mark: "\n".join(mark.join(line) for line in [header, *lines]).encode(),
    st.lists(st.sampled_from(HEADINGS.split()), min_size=1, max_size=5, unique=True),
    st.lists(st.lists(CELLS, min_size=1, max_size=5), max_size=4),
    st.sampled_from(",;\t"),
)
LINES = st.lists(st.sampled_from([*'mab,= "\\\n#1i-', "=1", " f=1", " 179", "9" * 30])).map("".join)
READERS = [
    (layouts.LIFETIMES, rows.lifetimes),
    (layouts.HISTORIES, rows.history_samples),
    (layouts.READINGS, lambda table: rows.readings(table, NOW)),
    (layouts.ASSETS, lambda table: table.rows),
    (tags.LAYOUT, tags.rules_of),
]


def read_in_every_way(body):
    for value in read_payload(body).values:
        assert json.loads(dump(value))["fault"] or value.value is not None
    for layout, read in READERS:
        upload = Upload(body, Options(timezone="Europe/Berlin"))
        with suppress(WearlineError):
            read(upload.table(layout, "hours", NOW, tags=layout is layouts.READINGS))


@settings(max_examples=300, suppress_health_check=[HealthCheck.too_slow])
@pytest.mark.parametrize(
    "bodies",
    [st.binary(), DOCUMENTS.map(lambda x: json.dumps(x).encode()), TABLES, LINES.map(str.encode)],
    ids=["bytes", "json", "csv", "lines"],
)
@given(data=st.data())
def test_any_body_is_read_or_refused(bodies, data):
    read_in_every_way(data.draw(bodies))


@pytest.fixture(scope="module")
def workbook():
    """Without the time of saving, so that every run damages the same bytes."""
    book, saved, undated = Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["age", "failed"])
    book.active.append([5, True])
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            if name != "docProps/core.xml":
                target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    assert Upload(undated.getvalue()).table(layouts.LIFETIMES).rows == [{"age": 5, "failed": True}]
    return undated.getvalue()


@settings(suppress_health_check=[HealthCheck.too_slow])
@given(place=st.integers(4, 4_000), noise=st.binary(max_size=4))
def test_a_damaged_workbook_is_read_or_refused(workbook, place, noise):
    read_in_every_way(workbook[:place] + noise + workbook[place + 2 :])
