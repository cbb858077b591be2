"""A request body to numbered rows: one JSON object, a JSON array, CSV or xlsx."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import orjson

from app.errors import InvalidInputError, TooLargeError
from app.ingest import cells
from app.ingest.files.formats import flux
from app.ingest.files.layouts import HISTORIES, LIFETIMES, READINGS, Layout
from app.ingest.files.opening import give_plain_roles, open_sheet
from app.ingest.files.options import FileError, Options, ReadAs
from app.ingest.files.readers import readings
from app.ingest.files.readers.histories import history_rows
from app.ingest.files.readers.lives import life_rows
from app.ingest.files.readers.plain_rows import plain_rows
from app.ingest.files.readers.repair_log import read_log
from app.ingest.files.roles import life_roles, life_shapes, snapshots
from app.ingest.files.sheet import Sheet
from app.ingest.files.summary import summary_of, told
from app.ingest.gateways.values import TagValue
from app.ingest.json_shape import check_shape
from app.ingest.limits import MOST_ROWS
from app.ingest.repairs import LoggedLives, lives_of

_JSON_START = re.compile(rb"\s*(\{|\[(?!(?!true|false|null|NaN|Infinity)[A-Za-z]))")
"""A heading such as [Time] starts no array."""


@dataclass(frozen=True, slots=True)
class Table:
    """Rows as clean JSON has them. Row 1 is the first row of data.

    A row that cannot be read is kept as it came, or as its error, so that it can be refused alone.
    A historian's export names tags and no assets, and gives `tag_values` in place of rows.
    `places` numbers rows that came among other things. `outcomes` are the lifetimes that a file of
    histories flags, and `log` is what a repair log tells beyond its rows.
    """

    rows: list[object]
    read_as: ReadAs
    tag_values: list[TagValue] = field(default_factory=list)
    single: bool = False
    places: list[int] | None = None
    outcomes: Sequence[object] = ()
    log: LoggedLives | None = None


@dataclass(frozen=True, slots=True)
class Upload:
    """What was sent, and what the user said of it. `failures` is a second file, for a repair log."""

    body: bytes
    options: Options = field(default_factory=Options)
    failures: bytes | None = None

    @property
    def is_json(self) -> bool:
        return bool(_JSON_START.match(self.body[:4_096].removeprefix(codecs.BOM_UTF8)))

    def table(
        self, layout: Layout, unit: str = "", now: float = 0.0, *, tags: bool = False
    ) -> Table:
        """`unit` and `now` turn dates into ages. With `tags`, a file need not name assets."""
        if not self.body or self.body.isspace():
            raise InvalidInputError("The body is empty. Send JSON, CSV or an xlsx file.")
        if self.failures is not None and (layout is not LIFETIMES or self.is_json):
            raise InvalidInputError("A file of failures goes with a repair log, sent as lifetimes.")
        if self.is_json:
            document = read_json(self.body)
            rows = document if isinstance(document, list) else [document]
            if len(rows) > MOST_ROWS:
                raise TooLargeError(f"There are over {MOST_ROWS:,} rows. Send them in parts.")
            return Table(rows, ReadAs("json"), single=not isinstance(document, list))
        read_as = ReadAs("csv", roles={role: told(role) for role in layout.every_role})
        if tags and flux.recognises(self.body):
            read_as.shape, values = "export", flux.values_of(self.body, self.options, read_as)
            read_as.summary = summary_of(read_as)
            return Table([], read_as, values)
        sheet = open_sheet(self.body, layout, self.options, read_as)
        try:
            give_plain_roles(sheet, layout)
            return self._read(sheet, layout, unit, now, tags=tags)
        except InvalidInputError as error:
            raise FileError(error.message, code=error.code, read_as=read_as) from None
        finally:
            sheet.account()
            read_as.summary = summary_of(read_as)

    def _read(self, sheet: Sheet, layout: Layout, unit: str, now: float, *, tags: bool) -> Table:
        read_as = sheet.read_as
        if layout is LIFETIMES:
            life_roles.give_roles(sheet, unit, now)
            read_as.shape = "log" if self.failures else life_shapes.shape_of(sheet)
            if read_as.shape == "log":
                return self._log(sheet, unit, now)
            if read_as.shape == "snapshots":
                return _placed(snapshots.lifetime_rows(sheet, unit), read_as)
            return _placed(life_rows(sheet, unit, now), read_as)
        if layout is HISTORIES:
            read_as.shape = "histories"
            rows, outcomes = history_rows(sheet, unit)
            kept = [(place, row) for place, row in enumerate(rows, 1) if row is not None]
            return replace(_placed(kept, read_as), outcomes=outcomes)
        if layout is not READINGS:
            return Table(plain_rows(sheet, layout, unit, now), read_as)
        if readings.give_roles(sheet, any_asset=tags):
            read_as.shape = "export"
            return Table([], read_as, readings.tag_values(sheet))
        read_as.shape = "readings"
        return _placed(readings.reading_rows(sheet), read_as)

    def _log(self, sheet: Sheet, unit: str, now: float) -> Table:
        failures, options = None, self.options
        if self.failures is not None:
            own = replace(options, columns={}, ignored=(), kept=(), names=(), sheet=None)
            failures = open_sheet(self.failures, LIFETIMES, own, ReadAs("csv"))
        until = None
        if options.until is not None:
            until = cells.moment("until", f"{options.until}T00:00:00Z", now)
        log = lives_of(read_log(sheet, failures, unit, now), now, until)
        sheet.read_as.notes += log.notes
        rows = [
            (
                x.row,
                {
                    "component": x.name,
                    "age": x.age,
                    "failed": x.failed,
                    "entry_age": x.entry_age,
                    **x.details,
                },
            )
            for x in log.lives
        ]
        return replace(_placed(rows, sheet.read_as), log=log)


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


def _placed(rows: Sequence[tuple[int, object]], read_as: ReadAs) -> Table:
    return Table([row for _, row in rows], read_as, places=[place for place, _ in rows])
