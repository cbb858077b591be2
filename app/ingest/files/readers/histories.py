"""A sheet of past parts' signals to rows of samples, and to any lifetimes that it flags."""

import numpy as np

from app.errors import InvalidInputError
from app.ingest.files.columns.column import Column, groups_of, name_key, rises, steps
from app.ingest.files.options import ambiguous
from app.ingest.files.roles import life_roles, qualities, signals, snapshots, words
from app.ingest.files.sheet import Sheet
from app.prognostics.degradation.base import History
from app.prognostics.degradation.cleaning.leaks import leaking_signals

_LOOKED_AT = 20


def history_rows(sheet: Sheet, unit: str) -> tuple[list[object], list[dict[str, object]]]:
    _give_roles(sheet)
    whose, moment = sheet.get("component"), sheet.get("age", "time")
    assert whose is not None and moment is not None  # noqa: PT018 - the roles are asked for
    qualities.give_roles(sheet)
    signals.find_points(sheet, whose.texts, (sheet.get("time") or moment).cells)
    columns = signals.value_columns(sheet)
    sheet.settle_decimal_mark([*sheet.every("age"), *columns])
    if sheet.get("failed") or not sheet.get("age"):
        followed = snapshots.follow(sheet, unit)
    else:
        followed = snapshots.Followed(whose.texts, sheet.usages(moment, unit), [])
    values = signals.signals_of(sheet, columns)
    dropped = _drop_bad(sheet, values)
    rows: list[object] = []
    for row, own in enumerate(values):
        fields = {"component": followed.names[row], "age": followed.ages[row], "signals": own}
        sample = {name: x for name, x in fields.items() if x is not None}
        rows.append(InvalidInputError(sheet.broken[row]) if row in sheet.broken else sample)
        if row in dropped and not own:
            rows[-1] = None
    _note_like_names(sheet, whose)
    _note_leaks(sheet, followed, values)
    return rows, [each for _, each in followed.lifetimes] if sheet.get("failed") else []


def _give_roles(sheet: Sheet) -> None:
    if sheet.read_as.header_row is None and not sheet.options.names:
        _by_place(sheet)
    if sheet.get("component") is None:
        found = [x for x in sheet.free(None, "serial", "machine") if x.kind == "word" or x.is_whole]
        found = [
            x for x in found if not x.hints("usage", "series") and len(x.distinct) < sheet.size
        ]
        sheet.give("component", [x for x in found if x.hints("serial")] or found)
    whose = sheet.get("component")
    if sheet.get("age") is None and whose is not None:
        groups = groups_of(whose.texts)
        found = [x for x in life_roles.usage_columns(sheet) if rises(x.rough, groups)]
        if sheet.give("age", found) is None:
            sheet.give("time", sheet.free("date"))
    flags = [x for x in sheet.free(None, "failure") if words.is_flag(x)]
    outcomes = [x for x in sheet.free("word", "status") if words.known_share(x) == 1]
    outcomes = [x for x in outcomes if "failed" in map(words.usual_meaning, x.distinct)]
    if whose and len(flags or outcomes) == 1 and _marks_failures((flags or outcomes)[0], whose):
        sheet.give("failed", flags or outcomes)
    if sheet.get("age") is None or whose is None:
        snapshots.give_roles(sheet)
    elif sheet.get("failed") and len(sheet.free("date")) == 1:
        sheet.give("time", sheet.free("date"))


def _by_place(sheet: Sheet) -> None:
    """With no header, the usual layout is a part's number, its age, and then the signals."""
    first, second = [*sheet.columns, None][:2]
    if not sheet.get("component", "age") and first and second and len(sheet.columns) > 2:
        groups = groups_of(first.texts)
        if len(groups) <= sheet.size / 2 and min(steps(second.rough, groups), default=0) > 0:
            first.role, second.role = "component", "age"
    if not (sheet.get("component") and sheet.get("age", "time")):
        raise ambiguous(
            "The file has no header. Name its columns by their places",
            "?columns=component:1,age:2, or all the headings as ?names=component,age,vibration,",
        )
    sheet.note("no_header", "The file has no header. ?names=a,b,c gives its columns headings.")


def _marks_failures(flag: Column, whose: Column) -> bool:
    """Not a label that is set for the last so many rows of every part, nor for all of them."""
    set_ = [
        words.flag(x) is True or words.usual_meaning(str(x).lower()) == "failed" for x in flag.cells
    ]
    runs = [[set_[row] for row in rows] for rows in groups_of(whose.texts)]
    starts = sum(
        now and not before for run in runs for before, now in zip([False, *run], run, strict=False)
    )
    return sum(set_) <= 1.5 * starts


def _drop_bad(sheet: Sheet, values: list[dict[str, object]]) -> set[int]:
    dropped = set()
    for column, marked in signals.bad_cells(sheet).items():
        for row, _ in marked:
            dropped.add(row)
            for name in signals.name_in(values[row], column) if column else list(values[row]):
                del values[row][name]
    if dropped:
        sheet.note("bad_quality", f"Values marked as bad were left out of {len(dropped):,} row(s).")
    return dropped


def _note_like_names(sheet: Sheet, whose: Column) -> None:
    spelt: dict[str, str] = {}
    for name in filter(None, dict.fromkeys(whose.texts)):
        if (other := spelt.setdefault(name_key(name), name)) != name:
            message = (
                f"{other!r} and {name!r} are taken for two parts. If they are one, spell it alike."
            )
            sheet.note("like_names", message)
            return


def _note_leaks(
    sheet: Sheet, followed: snapshots.Followed, values: list[dict[str, object]]
) -> None:
    histories = []
    for rows in groups_of(followed.names)[:_LOOKED_AT]:
        by_age = {age: values[row] for row in rows if type(age := followed.ages[row]) is float}
        if not by_age:
            continue
        ages = sorted(by_age)
        series = {
            name: np.array(
                [x if type(x := by_age[age].get(name)) is float else np.nan for age in ages]
            )
            for name in values[rows[0]]
        }
        histories.append(History("", np.array(ages), series, ages[-1], False))
    if leaks := leaking_signals(histories):
        sheet.note(
            "signal_gives_answer",
            f"{', '.join(leaks)} follows exactly from when each part's record ends, so it gives the "
            "answer away. It is stored, but is left out of a fit.",
        )
