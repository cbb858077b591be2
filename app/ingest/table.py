"""A request body to numbered rows: one JSON object, a JSON array, CSV or xlsx."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import orjson

from app.errors import InvalidInputError, TooLargeError
from app.ingest.files import records
from app.ingest.files.layouts import LIFETIMES, Layout
from app.ingest.files.options import Options, ReadAs, ambiguous
from app.ingest.files.sheet import Sheet, read_sheet
from app.ingest.gateways.values import TagValue, as_text, bad_quality, tag_value
from app.ingest.json_shape import check_shape
from app.ingest.limits import MOST_ROWS, MOST_TAG_VALUES

_JSON_STARTS = (b"{", b"[")


@dataclass(frozen=True, slots=True)
class Table:
    """Rows as clean JSON has them. Row 1 is the first row of data.

    A row that cannot be read is kept as it came, or as its error, so that it can be refused alone.
    A historian's export names tags and no assets, and gives `tag_values` in place of rows.
    `places` numbers rows that came among other things.
    """

    rows: list[object]
    read_as: ReadAs
    tag_values: list[TagValue] = field(default_factory=list)
    single: bool = False
    places: list[int] | None = None


@dataclass(frozen=True, slots=True)
class Upload:
    """What was sent, and what the user said of it."""

    body: bytes
    options: Options = field(default_factory=Options)

    @property
    def is_json(self) -> bool:
        return self.body[:4_096].removeprefix(codecs.BOM_UTF8).lstrip().startswith(_JSON_STARTS)

    def table(
        self, layout: Layout, unit: str = "", now: float = 0.0, *, tags: bool = False
    ) -> Table:
        """`unit` and `now` turn dates into ages. With `tags`, a file need not name assets."""
        if not self.body or self.body.isspace():
            raise InvalidInputError("The body is empty. Send JSON, CSV or an xlsx file.")
        if self.is_json:
            document = read_json(self.body)
            rows = document if isinstance(document, list) else [document]
            if len(rows) > MOST_ROWS:
                raise TooLargeError(f"There are over {MOST_ROWS:,} rows. Send them in parts.")
            return Table(rows, ReadAs("json"), single=not isinstance(document, list))
        sheet = read_sheet(self.body, layout, self.options)
        named = sheet.columns.keys()
        dated = tags and not named.isdisjoint(("time", "date"))
        export = dated and ("asset" not in named or "value" in named)
        fields, rest = records.fields_of(sheet, layout, self.options, export=export)
        if export:
            values = list(islice(_tag_values(sheet, fields, rest), MOST_TAG_VALUES + 1))
            if len(values) > MOST_TAG_VALUES:
                raise TooLargeError(
                    f"The export holds over {MOST_TAG_VALUES:,} values. Send it in parts."
                )
            return Table([], sheet.read_as, values)
        records.check_unit(sheet, unit)
        fields = records.with_ages(sheet, fields, unit, self.options, now)
        if layout is LIFETIMES and "failed" not in fields:
            if self.options.failed is None:
                raise ambiguous(
                    "No column says which parts failed", "?failed=true if they all did,"
                )
            fields["failed"] = [self.options.failed] * len(sheet.rows)
        rows = records.rows_of(sheet, fields, rest, layout.rest)
        for row in rows:
            if isinstance(row, dict) and row.pop("quality", True) is False:
                row["bad_quality"] = True
        return Table(rows, sheet.read_as)


def read_json(content: bytes) -> object:
    check_shape(content)
    try:
        return orjson.loads(content.removeprefix(codecs.BOM_UTF8))
    except orjson.JSONDecodeError as error:
        raise InvalidInputError(
            f"The body is not valid JSON: {error}. Check its quotes, commas and brackets; NaN and "
            "Infinity are not JSON.",
            code="invalid_json",
        ) from None


def _tag_values(sheet: Sheet, fields: records.Columns, rest: records.Columns) -> Iterator[TagValue]:
    """A tall export has a row for each value. A wide one has a column for each tag."""
    tall = "value" in fields
    columns = {
        sheet.header[sheet.columns[x]]: fields[x]
        for x in ("meter", "running", "age", "added")
        if x in fields
    }
    columns |= rest
    sheet.read_as.columns |= dict.fromkeys(columns, "ignored" if tall else "tag")
    for index, time in enumerate(fields["time"]):
        if tall:
            cells = {str(fields["tag"][index] or ""): fields["value"][index]}
        else:
            cells = {name: values[index] for name, values in columns.items()}
        for tag, cell in cells.items():
            # WinCC marks its own starts and stops with rows named $RT_...$.
            if cell is None or tag.startswith("$RT_"):
                continue
            value = tag_value(tag, cell, "(empty)" if time is None else time, index + 1)
            if "asset" in fields and (asset := fields["asset"][index]):
                value.asset, value.field = as_text(asset), value.tag
            if index in sheet.broken:
                value.fault = ("unreadable", sheet.broken[index])
            elif not tag:
                value.fault = ("unreadable", "the row names no tag")
            elif "quality" in fields and not fields["quality"][index]:
                value.fault = bad_quality(sheet.rows[index][sheet.columns["quality"]])
            yield value
