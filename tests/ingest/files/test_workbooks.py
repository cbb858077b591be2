"""Workbooks that unpack within the limit, and would still fill the memory."""

import io
import zipfile

import pytest
from openpyxl import Workbook

from app.errors import TooLargeError
from app.ingest.files.layouts import LIFETIMES
from app.ingest.limits import MOST_CELLS
from app.ingest.table import Upload


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def with_part(name, content):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(saved(Workbook()))) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for other in source.namelist():
            if other != name:
                target.writestr(other, source.read(other))
        target.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "element", "count", "cause"),
    [
        ("xl/sharedStrings.xml", b"<si/>", MOST_CELLS + 100, "4,000,000 texts"),
        ("xl/sharedStrings.xml", b"<r><t>a</t></r>", 300_000, "in one text"),
        ("xl/styles.xml", b"<xf/>", 500_001, "styles"),
        ("xl/worksheets/sheet1.xml", b"<c><v>arrow</v></c>", 300_000, "in one row"),
    ],
)
def test_a_swollen_part_is_refused_before_it_is_parsed(name, element, count, cause):
    with pytest.raises(TooLargeError, match=cause):
        Upload(with_part(name, element * count)).table(LIFETIMES)


def test_a_sheet_longer_than_excel_allows_is_refused():
    sheet = (
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        '<sheetData><row r="1048577"/></sheetData></worksheet>'
    )
    with pytest.raises(TooLargeError, match="1,048,576 rows"):
        Upload(with_part("xl/worksheets/sheet1.xml", sheet)).table(LIFETIMES)


def test_the_rows_are_found_on_the_last_of_many_sheets():
    book = Workbook()
    *_, last = (book.create_sheet() for _ in range(60))
    last.append(["age", "failed"])
    last.append([5, True])
    assert Upload(saved(book)).table(LIFETIMES).rows == [{"age": 5, "failed": True}]
