"""An xlsx file's bytes to a grid of cells for each sheet."""

import io
import re
import unicodedata
import warnings
import zipfile
from dataclasses import dataclass

from app.errors import InvalidInputError, TooLargeError, WearlineError
from app.ingest.limits import MOST_CELLS, MOST_COLUMNS, MOST_XLSX_BYTES

_MOST_SHEET_ROWS = 2**20  # as in Excel
_MOST_STYLE_ELEMENTS = 500_000
_LONGEST_ELEMENT_BYTES = 2 * 2**20
_ROW = re.compile(rb"<(?:\w{1,20}:)?row[\s/>]")
_TEXT = re.compile(rb"<(?:\w{1,20}:)?si[\s/>]")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f(?: [^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)(?:<(?:\w+:)?v>([^<]*))?"
)
_ADDRESS = re.compile(rb'\br="([A-Z]+\d+)"')
_STALE = re.compile(rb'fullCalcOnLoad="(1|true)"')


@dataclass(frozen=True, slots=True)
class Unsaved:
    """A formula that no spreadsheet has worked out. It is an error only in a column that is used."""

    address: str

    def __str__(self) -> str:
        return ""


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
    from openpyxl.utils.cell import coordinate_to_tuple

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
        for address in _unsaved(body, sheet._worksheet_path):  # type: ignore[attr-defined]
            line, place = coordinate_to_tuple(address)
            if line <= len(grid) and place <= len(grid[line - 1]):
                grid[line - 1][place - 1] = Unsaved(address)
    book.close()
    return grids


def _unsaved(body: bytes, part: str) -> list[str]:
    """Scripts save a formula with no result, or with 0 for each and a request to work them out."""
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        formulas = _FORMULA.findall(archive.read(part))
        books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        stale = any(map(_STALE.search, books)) and all(x in (b"", b"0") for _, x in formulas)
    empty = (cell for cell, saved in formulas if stale or not (saved or b't="str"' in cell))
    return [found[1].decode() for cell in empty if (found := _ADDRESS.search(cell))]


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell).strip()
    return "" if cell is None else cell
