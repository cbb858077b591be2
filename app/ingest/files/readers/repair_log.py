"""A sheet with a row for each work order to the events of each position in the plant."""

import re
from collections.abc import Sequence
from dataclasses import replace

from app.errors import InvalidInputError
from app.ingest.cells import CLOCK_TOLERANCE, LARGEST_NUMBER
from app.ingest.files.columns.column import UNUSED, Column, name_key, rises
from app.ingest.files.options import ANY_OTHER, ambiguous
from app.ingest.files.roles import (
    life_details,
    life_roles,
    life_shapes,
    log_positions,
    unused,
    words,
)
from app.ingest.files.sheet import Sheet
from app.ingest.repairs import Log, Meaning, RepairEvent

_ONE_MACHINE = "the machine"
_DETAILS = ("mode", "covariate")
_CALLED_OFF = re.compile(
    r"can|canc|cancel+ed|void(ed)?|rejected|declined|deleted|duplicate|not (done|required)|skipped"
    r"|storniert|abgelehnt|annul[ée]e?|cancelad[ao]|(.* )?(dlfl|ncmp)( .*)?"
)
_NOT_YET_DONE = re.compile(
    r"open|new( request)?|pending|waiting.*|on hold|approved|w?appr|wsch|wmatl|crtd( .*)?|offen"
)


def read_log(sheet: Sheet, failures: Sheet | None, unit: str, now: float) -> Log:
    """`failures` lists the work orders that were failures, if the log itself does not say."""
    machine, when, meter = give_roles(sheet)
    machine, part = log_positions.with_site(sheet, machine), log_positions.part_column(sheet)
    if failures is not None and sheet.get("site"):
        raise InvalidInputError("Put each site into its machines' names, in both files.")
    outcome = sheet.get("failed", "censored")
    if outcome is not None:
        meanings: Sequence[Meaning | None] = words.meanings(sheet, outcome)
    else:
        meanings = [_outcome_of_all(sheet, when, apart=failures is not None)] * sheet.size
    called_off = _called_off(sheet, meanings)
    meanings = ["inspection" if row in called_off else x for row, x in enumerate(meanings)]
    sheet.settle_decimal_mark([*filter(None, [meter]), *life_details.numeric_covariates(sheet)])
    per_day = None if meter else sheet.per_day(unit)
    events = _events(sheet, (machine, part, when, meter), meanings, unit, now)
    failed = []
    if failures is not None:
        columns = _like(failures, machine, part, when, meter)
        failures.settle_decimal_mark(filter(None, columns[3:]))
        listed = _events(failures, columns, ["failed"] * failures.size, unit, now)
        spelt = {name_key(event.machine): event.machine for event in events}
        failed = [
            replace(x, machine=spelt.get(name_key(x.machine), x.machine), apart=True)
            for x in listed
        ]
    wanted = sheet.options.part
    if part is not None and wanted not in (None, ANY_OTHER):
        events, failed = (
            [x for x in each if x.part.casefold() == str(wanted).casefold()]
            for each in (events, failed)
        )
    from_new = sheet.options.from_new
    if from_new is None:
        closed = meter is not None and any(event.meaning == "end" for event in events)
        from_new = bool(
            meter
            and not meter.hints("meter")
            and (closed or "age" in meter.heading.lower().split())
        )
    return Log(events, failed, per_day, from_new and meter is not None)


def give_roles(sheet: Sheet) -> tuple[Column | None, Column | None, Column | None]:
    """The machine, the date and the meter. A log may lack any one of them."""
    found = life_shapes.machines(sheet)
    rivals = [x for x in found[1:] if x.hints("machine") and not _same_groups(x, found[0])]
    if rivals and 1 < len(rivals[0].distinct) < sheet.size:
        sheet.give("machine", [found[0], rivals[0]])
    machine = found[0] if found else None
    dated = life_shapes.date_columns(sheet)
    when = _when(sheet, dated)
    meter = sheet.get("meter", "age")
    if meter is not None and not meter.said:
        falls = not rises(meter.rough, life_shapes.in_order(sheet, machine, when))
        brief = meter.hints("duration") or life_shapes.is_repair_time(sheet, meter, machine, when)
        if when is not None and (brief or (falls and not meter.hints("meter"))):
            meter.role, meter = None, None
    if meter is None and when is not None and sheet.options.usage_per_day is None:
        groups = life_shapes.in_order(sheet, machine, when)
        for column in sheet.free("number"):
            hinted = column in life_roles.usage_columns(sheet) or column.hints("meter")
            if hinted and not column.hints("duration") and rises(column.rough, groups):
                raise sheet.ask(column, "rises as a machine's meter does", "meter")
    if when is None and meter is None:
        raise ambiguous(
            "No column says when each row's work was done",
            "?columns=time:heading or ?columns=meter:heading",
        )
    for column in sheet.columns:
        if column.role not in (
            None,
            UNUSED,
            "failed",
            "censored",
            "part",
            "site",
            "signal",
            *_DETAILS,
        ):
            column.role = None
    for role, chosen in (("machine", machine), ("time", when), ("meter", meter)):
        if chosen is not None:
            chosen.role = role
    return machine, when, meter


def _called_off(sheet: Sheet, meanings: Sequence[Meaning | None]) -> set[int]:
    """The rows whose status says that the work was not done. An open breakdown did happen."""
    rows: set[int] = set()
    for column in sheet.free("word", "status"):
        own = {
            row: word
            for row, text in enumerate(column.texts)
            if _CALLED_OFF.fullmatch(word := (text or "").casefold())
            or (meanings[row] == "not_failed" and _NOT_YET_DONE.fullmatch(word))
        }
        said = set(own.values())
        if own:
            column.role = "order_status"
            sheet.note(
                "orders_cancelled",
                f"{len(own):,} work order(s) end no life, since {column.heading!r} says "
                f"{' or '.join(sorted(said))}.",
            )
        rows |= own.keys()
    return rows


def _when(sheet: Sheet, dated: Sequence[Column]) -> Column | None:
    """The dates of one work order lie close together, so any that every row has will do."""
    if said := sheet.get("time"):
        return said
    whole = [column for column in dated if None not in sheet.rough_days(column)] or list(dated)
    for other in whole[1:]:
        pairs = zip(sheet.rough_days(whole[0]), sheet.rough_days(other), strict=True)
        gaps = sorted(abs(x - y) for x, y in pairs if type(x) is float and type(y) is float)
        if gaps and gaps[len(gaps) // 2] > life_shapes.ONE_JOB and len(other.distinct) > 1:
            sheet.give("time", [whole[0], other])
    return whole[0] if whole else None


def _same_groups(one: Column, other: Column) -> bool:
    return (
        len(set(zip(one.texts, other.texts, strict=True)))
        == len(set(one.texts))
        == len(set(other.texts))
    )


def _outcome_of_all(sheet: Sheet, when: Column | None, *, apart: bool) -> Meaning:
    if apart:
        return "not_failed"
    unused.question_a_default_outcome(sheet)
    failed = sheet.options.failed
    if failed is None and not (when and when.hints("failure")):
        raise ambiguous(
            "No column says which of these work orders were failures. If another file lists them, "
            "send both: curl -F file=@log.csv -F failures=@failures.csv. Otherwise say so",
            "?failed=true if they all were, or ?failed=false if none was,",
        )
    return "not_failed" if failed is False else "failed"


Columns = tuple[Column | None, Column | None, Column | None, Column | None]


def _like(failures: Sheet, *own: Column | None) -> Columns:
    """The columns of the failures that hold what the log's machine, part, date and meter do."""
    found: list[Column | None] = []
    for column in own:
        match = None
        if column is not None:
            free = [x for x in failures.columns if x not in found and x.kind == column.kind]
            named = set(column.distinct)
            same = [x for x in free if x.heading.casefold() == column.heading.casefold()]
            alike = [x for x in free if column.kind == "date" or (named & set(x.distinct))]
            alike.sort(
                key=lambda x: (
                    -len(named & set(x.distinct)) / len(x.distinct),
                    not x.hints("failure"),
                )
            )
            match = next(iter(same or alike), None)
            if match is None and (column.role != "part" or len(named) > 1):
                raise InvalidInputError(
                    f"The file of failures has no column like {column.heading!r}. Head one so."
                )
        found.append(match)
    if own[1] is not None and found[1] is None:
        found[1] = Column(own[1].heading, 0, [own[1].texts[0]] * failures.size)
    return found[0], found[1], found[2], found[3]


def _events(
    sheet: Sheet, columns: Columns, meanings: Sequence[Meaning | None], unit: str, now: float
) -> list[RepairEvent]:
    machine, part, when, meter = columns
    empty = [None] * sheet.size
    times = sheet.days(when)[0]
    meters = sheet.usages(meter, unit) if meter else empty
    whose = machine.texts if machine else [_ONE_MACHINE] * sheet.size
    parts = part.texts if part else empty
    spelt: dict[str, str] = {}
    events, faults = [], []
    life_details.give_mode(sheet)
    modes, covariates = life_details.modes_of(sheet), life_details.covariates_of(sheet)
    for row, meaning in enumerate(meanings):
        time, usage, name = times[row], meters[row], whose[row]
        fault = sheet.broken.get(row)
        if name is None:
            fault = "it names no machine"
        elif type(usage if meter else time) is not float:
            said = (meter or when).cells[row] if meter or when else ""  # type: ignore[union-attr]
            fault = f"its {'meter' if meter else 'date'} is {said!r}; give it, or leave the row out"
        elif type(usage) is float and not 0 <= usage <= LARGEST_NUMBER:
            fault = f"its meter is {usage:g}, which no meter shows; correct it"
        elif type(time) is float and time > now + CLOCK_TOLERANCE:
            fault = "its date is in the future; leave out work that is only planned"
        elif (
            part
            and parts[row] is None
            and meaning in ("failed", "not_failed")
            and len(part.distinct) > 1
        ):
            fault = "it names no part"
        if fault and meaning != "inspection":
            faults.append((row + 1, fault))
        elif not fault and name and meaning:
            name = spelt.setdefault(name_key(name), name)
            place = (
                parts[row]
                or (part and sheet.options.part != ANY_OTHER and sheet.options.part)
                or ""
            )
            dated = time if type(time) is float else None
            events.append(
                RepairEvent(
                    name,
                    place,
                    dated,
                    usage if type(usage) is float else None,
                    meaning,
                    row + 1,
                    mode=modes[row],
                    covariates=covariates[row],
                )
            )
    if faults:
        listed = " ".join(f"Row {row}: {fault}." for row, fault in faults[:5])
        more = f" {len(faults) - 5} more rows are wrong too." if len(faults) > 5 else ""
        raise InvalidInputError(f"{listed}{more} Nothing was stored.", code="invalid_rows")
    return events
