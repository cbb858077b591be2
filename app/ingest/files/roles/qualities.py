"""Columns that say which of a file's values are not to be trusted."""

import re
from collections.abc import Sequence

from app.ingest.files.columns.column import Column
from app.ingest.files.columns.headings import words_of
from app.ingest.files.layouts import plain
from app.ingest.files.options import ANY_OTHER, ambiguous
from app.ingest.files.roles import words
from app.ingest.files.sheet import Sheet
from app.ingest.gateways.quality import OPC_DA_GOOD, System, is_good, is_quality_word

_ABOUT = (
    *("quality", "qual", "q", "status", "validity", "flag", "code", "value", "is"),
    *("good", "valid", "ok", "questionable", "bad", "invalid", "suspect", "uncertain"),
)
_HARMLESS = re.compile("alarm|substitut|annotat|marker")
_SENSOR_TROUBLE = re.compile(
    r"(sensor|cable|wire|comm\w*|signal|device) ?(fault|fail|error|break|los)|time ?out|offline"
    r"|disconnect|no (data|signal)|out of range|(over|under) ?range|open circuit|stale|drahtbruch"
)


def give_roles(sheet: Sheet) -> None:
    """In a tall export any status is the value's. Elsewhere it may be a verdict on the machine."""
    tag = sheet.get("tag") if sheet.get("value") else None
    for column in sheet.free():
        if column.kind == "empty" or not column.headed:
            continue
        worded = column.kind == "word" and all(map(is_quality_word, column.distinct))
        flagged = column.hints("good", "bad") and words.is_flag(column)
        coded = column.is_whole and _holds_codes(column) and not column.hints("usage")
        status = "status" in plain(column.heading) and len(set(column.texts)) > 1
        if (column.hints("quality") and (column.kind == "word" or coded)) or (
            tag and (worded or flagged or coded or status)
        ):
            column.role = "quality"
        elif worded and not all(is_good(word, None) for word in column.distinct):
            if subject_of(sheet, column) is None and sheet.get("asset", "component"):
                why = "may mark values that are not to be trusted, or say how the machine is"
                raise sheet.ask(column, why, "quality")
            column.role = "quality"
        elif (flagged or (coded and column.hints("status"))) and subject_of(sheet, column):
            column.role = "quality"
        elif _tells_of_trouble(column) or (tag and _marks_values(column, tag)):
            raise sheet.ask(
                column, "may mark values that are not to be trusted", "quality", "point"
            )


def _tells_of_trouble(column: Column) -> bool:
    few = column.kind == "word" and len(column.distinct) <= 50
    return few and any(map(_SENSOR_TROUBLE.search, column.distinct))


def _marks_values(column: Column, tag: Column) -> bool:
    """A flag or a few words, which change from one of a tag's values to another."""
    if column.hints("category", "series", "unit", "machine") or _HARMLESS.search(
        plain(column.heading)
    ):
        return False
    few = words.is_flag(column) or (column.kind == "word" and len(column.distinct) <= 12)
    return few and len(set(zip(tag.texts, column.texts, strict=True))) > len(set(tag.texts))


def subject_of(sheet: Sheet, quality: Column) -> Column | None:
    """The one column that it speaks for, as "Vib quality" does for "Vib". None is the whole row."""
    if own := _stem(quality):
        found = (x for x in sheet.columns if x is not quality and x.role in (None, "signal", "tag"))
        return next((x for x in found if x.kind == "number" and _stem(x) == own), None)
    several = len([x for x in sheet.columns if plain(x.heading) == plain(quality.heading)]) > 1
    return sheet.columns[quality.place - 1] if several and quality.place else None


def verdicts(sheet: Sheet, column: Column) -> list[bool]:
    """Whether each row's value is good. An empty cell is."""
    sheet.saved(column)
    is_flag = column.hints("good", "bad") and words.is_flag(column)
    said, system = sheet.options.words, None if is_flag else _system(sheet, column)
    # Beside a word that is known to be good, any other quality is not.
    understood = column.hints("quality") and any(
        is_good(word, system) or is_quality_word(word) or word[0].isdigit()
        for word in column.distinct
    )
    known: dict[str, bool | None] = {}
    for word in column.distinct:
        if word in said:
            known[word] = said[word] == "good"
        elif ANY_OTHER in said:
            known[word] = said[ANY_OTHER] == "good"
        elif column.hints("good", "bad") and word in words.YES_NO:
            known[word] = words.YES_NO[word] == column.hints("good")
        elif word.isdigit() or is_quality_word(word) or understood:
            known[word] = is_good(word, system)
        else:
            known[word] = None
    shown = list(known.items())[:50]
    sheet.read_as.words |= {k: None if x is None else "good" if x else "bad" for k, x in shown}
    if unknown := [word for word, good in known.items() if good is None]:
        raise ambiguous(
            f"{column.heading!r} holds {', '.join(map(repr, unknown[:12]))}. Say whether each is "
            f"good or bad; {ANY_OTHER} stands for all the rest",
            f"?words={unknown[0]}:good,{ANY_OTHER}:bad or ?columns=ignore:{column.named}",
        )
    return [known.get((text or "").casefold(), True) is True for text in column.texts]


def _stem(column: Column) -> Sequence[str]:
    heading = column.heading.rpartition(" (")[0] or column.heading
    return [word for word in words_of(heading).split() if word not in _ABOUT]


def _holds_codes(column: Column) -> bool:
    codes = set(column.filled)
    return bool(codes & {*map(float, OPC_DA_GOOD)} or max(codes) >= 2**30) and len(codes) <= 12


def _system(sheet: Sheet, column: Column) -> System | None:
    """OPC UA calls 0 good, and OPC DA calls it bad. WinCC's validity is good at 1."""
    codes = {int(x) for x in column.distinct if x.isascii() and x.isdigit() and len(x) < 12}
    if plain(column.heading) == "validity":
        return "wincc"
    said = sheet.options.words
    if sheet.options.quality or ANY_OTHER in said or all(str(code) in said for code in codes):
        return sheet.options.quality
    if plain(column.heading) == "statuscode" or max(codes) > 65_535:
        return "opc_ua"
    if not codes.intersection(OPC_DA_GOOD) and (0 in codes or not column.hints("quality")):
        raise ambiguous(
            f"Under {column.heading!r}, 0 is good in OPC UA, and bad in OPC DA",
            f"?quality=opc_ua or ?quality=opc_da or, for other codes, ?words=0:good,{ANY_OTHER}:bad",
        )
    return "opc_da"
