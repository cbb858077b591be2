"""Which position of the plant a work order is about: its machine, and the part that was changed."""

import re

from app.ingest.files.columns.column import Column, groups_of
from app.ingest.files.columns.headings import words_of
from app.ingest.files.options import ANY_OTHER, ambiguous
from app.ingest.files.sheet import Sheet

_SHOWN = 8
_COMMON_PARTS = re.compile(
    r"\b(bearing|seal|belt|filter|impeller|coupling|gearbox|motor|valve|chain|hose|battery|brake"
    r"|tyre|tire|blade|liner|roller|sensor|gasket|shaft|lager|dichtung|riemen)s?\b"
)


def with_site(sheet: Sheet, machine: Column | None) -> Column | None:
    """The machines' names, each led by its site where "pump 1" stands at several."""
    if machine is None:
        return None
    if site := sheet.get("site"):
        pairs = zip(site.texts, machine.texts, strict=True)
        names = [f"{where or ''} {name}".strip() if name else "" for where, name in pairs]
        return Column(machine.heading, machine.place, names)
    for column in sheet.free(None, "place"):
        if any(
            len({column.texts[row] for row in rows} - {None}) > 1
            for rows in groups_of(machine.texts)
        ):
            why = f"differs between rows of one {machine.heading!r}, which may then be several machines"
            raise sheet.ask(column, why, "site")
    return machine


def part_column(sheet: Sheet) -> Column | None:
    """The part of each row. Where a text names it among other words, the part alone."""
    found = [
        x
        for x in sheet.free(None, "part")
        if x.kind != "date" and not x.hints("no_life", "serial", "count")
    ]
    part = sheet.give("part", [x for x in found if 0 < len(x.distinct) < max(sheet.size, 2)][:1])
    wanted = sheet.options.part
    if part is None:
        _question_texts(sheet)
        if wanted is not None:
            raise ambiguous("No column names the part that was changed", "?columns=part:heading")
        return None
    names = list(dict.fromkeys(filter(None, part.texts)))
    sheet.read_as.parts = list(dict.fromkeys([*_parts_in(part), *names]))[:50]
    if wanted == ANY_OTHER or (
        wanted.casefold() in part.distinct if wanted else len(part.distinct) < 2
    ):
        return part
    if wanted and (sought := words_of(wanted)):
        own = [bool(re.search(rf"\b{sought}s?\b", words_of(text or ""))) for text in part.texts]
        if any(own):
            sheet.note(
                "part_in_text", f"The {sum(own):,} row(s) that mention {wanted!r} were taken."
            )
            return Column(part.heading, part.place, [wanted if x else "another part" for x in own])
    raise ambiguous(
        f"{part.heading!r} names {', '.join(names[:_SHOWN])}, and a population is one kind of "
        "part. Say which to import; or that they are all of one kind, each in a place of its "
        "own; or that every row renews the same part",
        f"?part={names[0]} or ?part={ANY_OTHER} or ?columns=ignore:{part.named}",
    )


def _question_texts(sheet: Sheet) -> None:
    for column in sheet.free("word"):
        if not column.hints("machine") and len(named := _parts_in(column)) > 1:
            raise ambiguous(
                f"{column.heading!r} tells of work on {', '.join(named[:_SHOWN])}, and a population "
                "is one kind of part. Say which to import, or that every row renews the same part",
                f"?columns=part:{column.named}&part={named[0]} or ?columns=ignore:{column.named}",
            )


def _parts_in(column: Column) -> list[str]:
    """The common parts that its texts name among other words."""
    found = (_COMMON_PARTS.search(words_of(text)) for text in column.distinct if " " in text)
    return list(dict.fromkeys(each[1] for each in found if each))
