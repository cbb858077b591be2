"""An xlsx file's bytes to a grid of cells for each sheet."""

import io
import re
import unicodedata
import warnings
import zipfile

from app.errors import InvalidInputError, TooLargeError, WearlineError
from app.ingest.limits import MOST_CELLS, MOST_COLUMNS, MOST_XLSX_BYTES

_MOST_SHEET_ROWS = 2**20  # as in Excel
_MOST_STYLE_ELEMENTS = 500_000
_LONGEST_ELEMENT_BYTES = 2 * 2**20
_ROW = re.compile(rb"<(?:\w{1,20}:)?row[\s/>]")
_TEXT = re.compile(rb"<(?:\w{1,20}:)?si[\s/>]")


def sheets_of(body: bytes, wanted: str | None) -> dict[str, list[list[object]]]:
    """The visible sheets, or the one that is named. A formula gives its saved result."""
    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_XLSX_BYTES:
                raise TooLargeError(
                    f"The workbook unpacks to more than {MOST_XLSX_BYTES // 2**20} MB. Split it, "
                    "or save it as CSV."
                )
            _refuse_what_fills_memory(archive)
        with warnings.catch_warnings(action="ignore"):
            return _read(body, wanted)
    except WearlineError:
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML readers do
        raise InvalidInputError(
            f"The file is no readable xlsx workbook ({type(error).__name__}). Save it again as "
            "xlsx or CSV, and send it with `curl --data-binary @file`: `curl -d` damages it."
        ) from None


def _refuse_what_fills_memory(archive: zipfile.ZipFile) -> None:
    """openpyxl builds each row, all shared texts and all styles before any can be counted."""
    for name in archive.namelist():
        if "worksheets/" in name:
            _count(archive, name, _ROW, "A sheet has megabytes outside its rows, or in one row.")
        elif "sharedStrings" in name:
            if _count(archive, name, _TEXT, "The workbook has megabytes in one text.") > MOST_CELLS:
                raise TooLargeError(f"The workbook has over {MOST_CELLS:,} texts. Split it.")
        elif name.endswith(("styles.xml", "workbook.xml")):
            content = archive.read(name)
            if content.count(b"<") - content.count(b"</") > _MOST_STYLE_ELEMENTS:
                raise TooLargeError("The workbook has too many styles or names. Save it as CSV.")


def _count(archive: zipfile.ZipFile, name: str, start: re.Pattern[bytes], too_long: str) -> int:
    """How many elements have this start. None may be very long."""
    count = 0
    with archive.open(name) as part:
        while piece := part.read(_LONGEST_ELEMENT_BYTES):
            found = len(start.findall(piece))
            if not found and len(piece) == _LONGEST_ELEMENT_BYTES:
                raise TooLargeError(f"{too_long} Save it as CSV.")
            count += found
    return count


def _read(body: bytes, wanted: str | None) -> dict[str, list[list[object]]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(body), read_only=True, data_only=True, keep_links=False)
    sheets = [
        x
        for x in book.worksheets
        if x.title == wanted or (not wanted and x.sheet_state == "visible")
    ]
    if not sheets:
        raise InvalidInputError(
            f"There is no such sheet. Choose from: {', '.join(book.sheetnames)}."
        )
    grids: dict[str, list[list[object]]] = {}
    cells = 0
    for sheet in sheets:
        sheet.reset_dimensions()  # many writers state them wrongly
        grid = grids[sheet.title] = []
        for row in sheet.iter_rows(values_only=True):
            cells += max(len(row), 1)
            if cells > MOST_CELLS:
                raise TooLargeError(f"The workbook has over {MOST_CELLS:,} cells. Split it.")
            if len(grid) == _MOST_SHEET_ROWS:
                raise TooLargeError(f"A sheet has over {_MOST_SHEET_ROWS:,} rows. Split it.")
            grid.append([_plain(cell) for cell in row[: MOST_COLUMNS + 1]])
    book.close()
    return grids


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell).strip()
    return "" if cell is None else cell
