"""An xlsx file's bytes to a grid of cells for each sheet."""

import io
import unicodedata
import warnings
import zipfile
from itertools import islice

from app.errors import InvalidInputError, TooLargeError, WearlineError
from app.ingest.limits import MOST_CELLS, MOST_COLUMNS, MOST_XLSX_BYTES

MOST_SHEETS = 50
_LONGEST_ROW_BYTES = 2 * 2**20


def sheets_of(body: bytes, wanted: str | None) -> dict[str, list[list[object]]]:
    """The visible sheets, or the one that is named. A formula gives its saved result."""
    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_XLSX_BYTES:
                raise TooLargeError(
                    f"The workbook unpacks to more than {MOST_XLSX_BYTES // 2**20} MB. Split it, "
                    "or save it as CSV."
                )
            _refuse_endless_rows(archive)
        with warnings.catch_warnings(action="ignore"):
            return _read(body, wanted)
    except WearlineError:
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML readers do
        raise InvalidInputError(
            f"The file is no readable xlsx workbook ({type(error).__name__}). Save it again as "
            "xlsx or CSV, and send it with `curl --data-binary @file`: `curl -d` damages it."
        ) from None


def _refuse_endless_rows(archive: zipfile.ZipFile) -> None:
    """openpyxl builds a whole row before its width can be checked."""
    for name in archive.namelist():
        if "worksheets/" in name:
            with archive.open(name) as sheet:
                while piece := sheet.read(_LONGEST_ROW_BYTES):
                    if len(piece) == _LONGEST_ROW_BYTES and b"row" not in piece:
                        raise TooLargeError(
                            "A sheet has megabytes outside its rows, or in one row. Save it as CSV."
                        )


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
    for sheet in islice(sheets, MOST_SHEETS):
        sheet.reset_dimensions()  # many writers state them wrongly
        grids[sheet.title] = []
        for row in sheet.iter_rows(values_only=True):
            cells += max(len(row), 1)
            if cells > MOST_CELLS:
                raise TooLargeError(f"The workbook has over {MOST_CELLS:,} cells. Split it.")
            grids[sheet.title].append([_plain(cell) for cell in row[: MOST_COLUMNS + 1]])
    book.close()
    return grids


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell).strip()
    return "" if cell is None else cell
