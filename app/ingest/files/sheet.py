"""A file's table as columns, each of which has a role or is known to be unused."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain

from app.errors import InvalidInputError
from app.ingest.files.columns import dates, numbers
from app.ingest.files.columns.column import UNUSED, Column, Kind
from app.ingest.files.columns.headings import Hint
from app.ingest.files.formats.workbook import Unsaved
from app.ingest.files.layouts import unit_in
from app.ingest.files.options import Options, ReadAs, ambiguous
from app.ingest.usage.meter import usage_per_hour
from app.prognostics.values import Note


@dataclass(slots=True)
class Sheet:
    """Every column has a cell for each row. `broken` says what is wrong with some of the rows."""

    columns: list[Column]
    broken: dict[int, str]
    options: Options
    read_as: ReadAs
    _mark: str | None = field(default=None, init=False)
    _rough_days: dict[Column, list[object]] = field(default_factory=dict, init=False)

    @property
    def size(self) -> int:
        return len(self.columns[0].cells)

    def get(self, *roles: str) -> Column | None:
        """The column with the first of these roles that any has."""
        return next((x for role in roles for x in self.columns if x.role == role), None)

    def every(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def free(self, kind: Kind | None = None, *hints: Hint) -> list[Column]:
        """The columns with no role yet that hold this, and are headed like any of these."""
        return [
            column
            for column in self.columns
            if column.role is None
            and kind in (None, column.kind)
            and (not hints or column.hints(*hints))
        ]

    def give(self, role: str, candidates: Sequence[Column]) -> Column | None:
        """Fill a role that is open, or ask which of several candidates should."""
        if self.get(role) is None and candidates:
            if len(candidates) > 1:
                first, second = candidates[:2]
                raise ambiguous(
                    f"Both {first.heading!r} and {second.heading!r} could be the {role}",
                    f"?columns={role}:{first.named} or ?columns={role}:{second.named}",
                )
            candidates[0].role = role
        return self.get(role)

    def ask(self, column: Column, why: str, *roles: str) -> InvalidInputError:
        """The question about a column that looks as if it mattered."""
        cures = [f"?columns={role}:{column.named}" for role in (*roles, "ignore")]
        return ambiguous(f"{column.heading!r} {why}", " or ".join(cures))

    def note(self, code: str, message: str) -> None:
        if (note := Note(code, message)) not in self.read_as.notes:
            self.read_as.notes.append(note)

    def settle_decimal_mark(self, numeric: Iterable[Column]) -> None:
        """All the columns of numbers share one, so any of them can show it."""
        cells = chain.from_iterable(column.cells for column in numeric)
        self._mark = self.read_as.decimal = numbers.decimal_mark(cells, self.options, self.read_as)

    def numbers(self, column: Column, *, limits: bool = False) -> list[object]:
        """A float, None, or the cell if it is neither. With `limits`, <1 and >500 count too."""
        mark = self._mark or "point"
        values = [numbers.to_number(cell, mark) for cell in self.saved(column)]
        odd = [
            row
            for row, value in enumerate(values)
            if value is not None and type(value) is not float
        ]
        units = set()
        for row in odd:
            if limits and str(column.cells[row]).lower() in numbers.NOT_DETECTED:
                values[row] = None
                self.note("not_detected", "A value marked as not detected is taken for no value.")
            quantity = numbers.quantity(column.cells[row], mark)
            if quantity is not None and (limits or not quantity.beyond):
                values[row] = quantity.value
                units.add(quantity.unit)
                if quantity.beyond:
                    self.note("beyond_limit", numbers.LIMIT_RULE)
        if len(units - {""}) > 1:
            raise InvalidInputError(
                f"{column.heading!r} holds several units: {', '.join(sorted(units - {''})[:5])}. "
                "Convert them to one.",
                code="mixed_units",
            )
        for unit in units - {""}:
            self.read_as.units[column.heading] = unit
        for code in numbers.no_value_codes(values) if limits else ():
            self.note("no_value_code", f"{code:g} under {column.heading!r} is taken for no value.")
            values = [None if value == code else value for value in values]
        return values

    def usages(self, column: Column, unit: str) -> list[object]:
        """Days must not be taken for hours. Units that cannot be compared get a note."""
        values = self.numbers(column)
        named = self.read_as.units.get(column.heading) or unit_in(column.heading)
        times, rest = numbers.multiple_in(named)
        if times != numbers.multiple_in(unit)[0] == 1 and (not rest or _is_same(rest, unit)):
            self.note("unit_converted", f"{column.heading!r} was multiplied by {times:,}.")
            return [x * times if type(x) is float else x for x in values]
        stated, own = usage_per_hour(named), usage_per_hour(unit)
        if stated and own:
            if stated != own:
                raise InvalidInputError(
                    f"The column {column.heading!r} is not in {unit}, which the population counts. "
                    "Convert it, or use a population in that unit."
                )
        elif named and not _is_same(named, unit):
            counted = unit or "the unit of the population"
            self.note(
                "unit_assumed", f"{column.heading!r} was not converted, and counts in {counted}."
            )
        return values

    def dates(self, columns: Sequence[Column]) -> list[list[object]]:
        """Columns of dates are written alike, so any of them can show the order of day and month."""
        cells = [cell for column in columns for cell in self.saved(column)]
        found = dates.read_dates(cells, self.options, self.read_as)
        return [found[start : start + self.size] for start in range(0, len(found), self.size)]

    def days(self, *columns: Column | None) -> list[list[object]]:
        """Each date as epoch seconds of its own wall clock. A stand-in for "no date" is None."""
        read = iter(self.dates([column for column in columns if column]))
        return [
            [_seconds(x) for x in next(read)] if each else [None] * self.size for each in columns
        ]

    def rough_days(self, column: Column | None) -> list[object]:
        """The same, near enough to tell a role by, whether or not the column is used."""
        if column is None:
            return [None] * self.size
        if column not in self._rough_days:
            try:
                found = dates.read_dates(column.cells, self.options, ReadAs(""))
            except InvalidInputError:
                found = dates.read_dates(column.cells, Options(date_order="dmy"), ReadAs(""))
            self._rough_days[column] = [_seconds(day) for day in found]
        return self._rough_days[column]

    def per_day(self, unit: str) -> float:
        """The usage that a day stands for, where ages come from dates."""
        per_hour = usage_per_hour(unit)
        per_day = self.options.usage_per_day or (per_hour and 24 * per_hour)
        if not per_day:
            raise ambiguous(f"Dates do not tell the usage in {unit}", "?usage_per_day=")
        rate = "and every day counts" if per_day == 1 else f"at {per_day:g} {unit} a day"
        self.note(
            "ages_from_dates", f"Ages come from the dates, {rate}. ?usage_per_day= changes that."
        )
        return per_day

    def saved(self, column: Column) -> Sequence[object]:
        if self.read_as.format == "xlsx":
            for cell in (cell for cell in column.cells if isinstance(cell, Unsaved)):
                raise InvalidInputError(
                    f"Cell {cell.address} of {column.heading!r} is a formula whose result was never "
                    "worked out. Open the workbook in Excel or LibreOffice, recalculate, and save "
                    "it once.",
                    code="formula_not_calculated",
                )
        return column.cells

    def account(self) -> None:
        """Write what each column was taken for into the report."""
        shown = [x for x in self.columns if x.headed or x.kind != "empty"]
        self.read_as.columns = {column.heading: column.role or UNUSED for column in shown}
        self.read_as.unused = [x.heading for x in shown if x.role in (None, UNUSED)]
        self.read_as.places = {column.heading: column.place + 1 for column in shown}
        self.read_as.examples = {x.heading: [str(y)[:40] for y in x.sample[:3]] for x in shown}


def _seconds(day: object) -> object:
    if isinstance(day, float) and day > dates.SMALLEST_EPOCH:
        return day / 1e3 if day > 1e11 else day
    if dates.is_no_date(day):
        return None
    return day.replace(tzinfo=UTC).timestamp() if isinstance(day, datetime) else str(day)


def _is_same(*units: str) -> bool:
    return len({usage_per_hour(unit) or unit.lower().rstrip("s") for unit in units}) == 1
