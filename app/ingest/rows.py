"""Rows of a table to lifetimes, history samples and readings."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import count
from typing import TypeVar

from app.errors import InvalidInputError
from app.ingest import cells
from app.ingest.limits import MOST_COVARIATES, MOST_SIGNALS
from app.ingest.table import Table
from app.prognostics.covariates import Level

Row = Mapping[str, object]
Pairs = tuple[tuple[str, Level], ...]
Parsed = TypeVar("Parsed")

LIFETIME_FIELDS: tuple[str, ...] = (
    "age",
    "failed",
    "component",
    "count",
    "entry_age",
    "last_ok_age",
)
LIFETIME_FIELDS += ("mode", "covariates")
HISTORY_FIELDS = ("component", "age", "signals")
READING_FIELDS = ("asset", "time", "age", "meter", "added", "running", "signals", "bad_quality")
SHOWN_REJECTIONS = 5


@dataclass(frozen=True, slots=True)
class Lifetime:
    """How long `count` parts lasted, or have lasted so far."""

    age: float
    failed: bool
    component: str | None = None
    count: int = 1
    entry_age: float = 0.0
    last_ok_age: float | None = None
    mode: str | None = None
    covariates: Pairs = ()

    def __post_init__(self) -> None:
        if self.covariates != ():  # They may come from JSON, and must compare and hash alike.
            object.__setattr__(self, "covariates", tuple(sorted(dict(self.covariates).items())))
        if self.entry_age > self.age:
            raise InvalidInputError(
                f"entry_age {self.entry_age:g} is after age {self.age:g}; entry_age is the age at "
                "which records of the part began"
            )
        if self.last_ok_age is not None and not self.failed:
            raise InvalidInputError("last_ok_age is for failures; drop it, or set failed to true")
        if self.last_ok_age is not None and self.last_ok_age > self.age:
            raise InvalidInputError(
                f"last_ok_age {self.last_ok_age:g} is after age {self.age:g}; it is the last age "
                "at which the part was seen working"
            )
        if self.component is not None and self.count != 1:
            raise InvalidInputError("a named component is one part; drop the name or the count")


@dataclass(frozen=True, slots=True)
class HistorySample:
    component: str
    age: float
    signals: Mapping[str, float]


@dataclass(slots=True)
class Reading:
    """What a sender reported of one asset. `row` is its place in what was sent."""

    asset: str
    time: float | None = None
    age: float | None = None
    meter: float | None = None
    added: float | None = None
    signals: Mapping[str, float] | None = None
    row: int = 1
    running: bool | None = None


@dataclass(frozen=True, slots=True)
class Rejection:
    """`reading` is there if the row is well formed, and worth keeping until the cause is mended."""

    row: int
    reason: str
    code: str = "invalid_input"
    reading: Reading | None = None


class _UnusableError(InvalidInputError):
    def __init__(self, reading: Reading, message: str, code: str) -> None:
        super().__init__(message, code=code)
        self.reading = reading


def sift(table: Table, parse: Callable[[Row, int], Parsed]) -> tuple[list[Parsed], list[Rejection]]:
    """The rows that can be read, and why each of the others cannot."""
    good, bad = [], []
    for place, row in zip(table.places or count(1), table.rows, strict=False):
        try:
            if isinstance(row, InvalidInputError):
                raise row
            if not isinstance(row, dict):
                raise InvalidInputError(f"the row is {cells.shown(row)}; send a JSON object")
            good.append(parse(row, place))
        except _UnusableError as error:
            bad.append(Rejection(place, error.message, error.code, error.reading))
        except InvalidInputError as error:
            bad.append(Rejection(place, error.message, error.code))
    return good, bad


def all_or_none(sifted: tuple[list[Parsed], list[Rejection]]) -> list[Parsed]:
    good, bad = sifted
    if bad:
        listed = " ".join(f"Row {each.row}: {each.reason}." for each in bad[:SHOWN_REJECTIONS])
        more = len(bad) - SHOWN_REJECTIONS
        rest = f" {more} more rows are wrong too." if more > 0 else ""
        raise InvalidInputError(f"{listed}{rest} Nothing was stored.", code="invalid_rows")
    return good


def lifetimes(table: Table) -> list[Lifetime]:
    return all_or_none(sift(table, lambda row, _: _lifetime(row)))


def history_samples(table: Table) -> list[HistorySample]:
    return all_or_none(sift(table, lambda row, _: _history_sample(row)))


def readings(
    table: Table, now: float, asset: str | None = None, *, need_signals: bool = False
) -> tuple[list[Reading], list[Rejection]]:
    """Readings of any asset, or of the given one alone."""

    def parse(row: Row, place: int) -> Reading:
        reading = _reading(row, asset)
        reading.row = place
        if need_signals and not reading.signals:
            raise InvalidInputError('signals is missing; send {"signals": {"vibration": 0.8}}')
        if row.get("bad_quality"):
            raise _UnusableError(reading, "its quality is marked as bad", "bad_quality")
        if reading.time is not None:
            try:
                reading.time = cells.possible_time(reading.time, now)
            except InvalidInputError as error:
                raise _UnusableError(reading, error.message, error.code) from None
        return reading

    return sift(table, parse)


def _lifetime(row: Row) -> Lifetime:
    refuse_unknown(row, LIFETIME_FIELDS)
    failed = cells.flag("failed", required(row, "failed"))
    return Lifetime(
        age=cells.amount("age", required(row, "age")),
        failed=failed,
        component=optional(row, "component", cells.name),
        count=optional(row, "count", cells.count) or 1,
        entry_age=optional(row, "entry_age", cells.amount) or 0.0,
        last_ok_age=optional(row, "last_ok_age", cells.amount),
        mode=None if row.get("mode") == "" else optional(row, "mode", cells.name),
        covariates=optional(row, "covariates", covariates) or (),
    )


def covariates(field: str, given: object) -> Pairs:
    if not isinstance(given, dict) or len(given) > MOST_COVARIATES:
        raise InvalidInputError(
            f'{field} must be an object of up to {MOST_COVARIATES} values, such as {{"celsius": 80}}'
        )
    return tuple(
        (
            cells.name("a covariate's name", k),
            (cells.name if isinstance(x, str) else cells.number)(k, x),
        )
        for k, x in given.items()
        if x is not None and x != ""
    )


def _history_sample(row: Row) -> HistorySample:
    signals = _signals(row, HISTORY_FIELDS)
    if not signals:
        raise InvalidInputError("there is no signal value; send signals, or in CSV a column each")
    return HistorySample(
        cells.name("component", required(row, "component")),
        cells.amount("age", required(row, "age")),
        signals,
    )


def _reading(row: Row, asset: str | None) -> Reading:
    signals = _signals(row, READING_FIELDS)
    if asset is None:
        asset = cells.name("asset", required(row, "asset"))
    elif optional(row, "asset", cells.name) not in (None, asset):
        raise InvalidInputError(f"asset is not {asset!r}; send rows of several assets to /readings")
    time = row.get("time")
    age = optional(row, "age", cells.amount)
    meter = optional(row, "meter", cells.number)
    added = optional(row, "added", cells.amount)
    usages = (age is not None) + (meter is not None) + (added is not None)
    if usages > 1:
        raise InvalidInputError("send only one of age, meter and added")
    running = optional(row, "running", cells.flag)
    if not usages and not signals and running is None:
        raise InvalidInputError(
            "there is nothing to record; send age, meter, added, running or signals"
        )
    when = None if time is None else cells.epoch_seconds("time", time)
    return Reading(asset, when, age, meter, added, signals or None, running=running)


def _signals(row: Row, fields: Collection[str]) -> dict[str, float]:
    refuse_unknown(row, fields)
    given = row.get("signals")
    if given is None:
        return {}
    if not isinstance(given, dict):
        raise InvalidInputError('signals must be an object such as {"vibration": 0.8}')
    if len(given) > MOST_SIGNALS:
        raise InvalidInputError(
            f"it has {len(given)} signals; send the {MOST_SIGNALS} that matter most"
        )
    return {
        cells.name("a signal's name", signal): cells.number(signal, value)
        for signal, value in given.items()
        if value is not None
    }


def refuse_unknown(row: Row, fields: Collection[str]) -> None:
    for field in row:
        if field not in fields:
            raise InvalidInputError(f"{cells.shown(field)} is no field; use {', '.join(fields)}")


def required(row: Row, field: str) -> object:
    value = row.get(field)
    if value is None:
        raise InvalidInputError(f"{field} is missing; every row needs it")
    return value


def optional(row: Row, field: str, read: Callable[[str, object], Parsed]) -> Parsed | None:
    value = row.get(field)
    return None if value is None else read(field, value)
