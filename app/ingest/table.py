"""A request body to numbered rows: one JSON object, a JSON array, or CSV."""

import codecs
import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass

import orjson

from app.errors import InvalidInputError


@dataclass(frozen=True, slots=True)
class Table:
    """Rows of named cells, in order. Row 1 is the first row of data.

    In a `flat` table, which CSV gives, each signal is a column of its own. A row that is not a
    mapping is kept as it came, so that it can be refused alone.
    """

    rows: list[object]
    flat: bool


def read_table(body: bytes) -> Table:
    content = body.removeprefix(codecs.BOM_UTF8).strip()
    if not content:
        raise InvalidInputError("The body is empty. Send a JSON object, a JSON array or CSV.")
    if content[:1] in b"{[":
        document = read_json(content)
        return Table(document if isinstance(document, list) else [document], flat=False)
    return Table(_csv_rows(content), flat=True)


def read_json(content: bytes) -> object:
    try:
        return orjson.loads(content)
    except orjson.JSONDecodeError as error:
        raise InvalidInputError(
            f"The body is not valid JSON: {error}. Check its quotes, commas and brackets; NaN and "
            "Infinity are not JSON.",
            code="invalid_json",
        ) from None


def _csv_rows(content: bytes) -> list[object]:
    try:
        reader = csv.reader(io.StringIO(content.decode(), newline=""), strict=True)
        lines = [[cell.strip() for cell in line] for line in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise InvalidInputError(
            f"The body is neither JSON nor CSV in UTF-8: {error}. Save the file as CSV UTF-8."
        ) from None
    lines = [line for line in lines if any(line)]
    if len(lines) < 2:
        raise InvalidInputError(
            "The CSV needs a header and at least one row. `curl -d @file` strips the line ends: "
            "use `curl --data-binary @file`."
        )
    header = lines[0]
    if len(set(header)) < len(header) or not all(header):
        raise InvalidInputError("Give each column of the CSV a name of its own in the first line.")
    return [_row(header, line) for line in lines[1:]]


def _row(header: list[str], line: list[str]) -> Mapping[str, str] | list[str]:
    if len(line) != len(header):
        return line
    return {column: cell for column, cell in zip(header, line, strict=True) if cell}
