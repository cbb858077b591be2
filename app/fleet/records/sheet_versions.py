"""Recognising a sheet of lifetimes as a new edition of an earlier one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from app.ingest.rows import Lifetime
from app.store.queries.components import Component

FEWEST_SHARED = 3
_MOSTLY, _NEARLY_ALL = 0.6, 0.9


def by_import(parts: Iterable[Component]) -> dict[int, list[Lifetime]]:
    """Each import's rows, in their order, oldest import first."""
    sheets: defaultdict[int, list[Lifetime]] = defaultdict(list)
    for part in sorted(parts, key=lambda part: (part.import_id, part.id)):
        sheets[part.import_id or 0].append(part.lifetime)
    return sheets


def earlier_edition(sheets: dict[int, list[Lifetime]], sent: Sequence[Lifetime]) -> int | None:
    """The latest import that holds mostly the same rows."""
    for import_id, sheet in reversed(sheets.items()):
        if min(len(sheet), len(sent)) < FEWEST_SHARED:
            continue
        old, rows = _comparable(sheet, sent), _comparable(sent, sheet)
        single = _single(rows)
        # Rows that repeat within a sheet, as inspection data does, also agree by chance.
        theirs = _single(old)
        if len(single & theirs) >= max(FEWEST_SHARED, _MOSTLY * min(len(single), len(theirs))):
            return import_id
        in_place = sum(x == y for x, y in zip(old, rows, strict=False))
        enough = max(min(_NEARLY_ALL * len(rows), len(rows) - 1), FEWEST_SHARED)
        if len(old) == len(rows) and in_place >= enough:
            return import_id
    return None


def _comparable(rows: Sequence[Lifetime], others: Sequence[Lifetime]) -> Sequence[Lifetime]:
    """A sheet may come again with its modes, or with more covariates."""
    if not any(row.mode or row.covariates for row in rows):
        return rows
    names = {name for row in others for name, _ in row.covariates}
    modes = any(row.mode for row in others)
    return [
        replace(
            row,
            mode=row.mode if modes else None,
            covariates=tuple(pair for pair in row.covariates if pair[0] in names),
        )
        for row in rows
    ]


def _single(rows: Iterable[Lifetime]) -> set[Lifetime]:
    return {row for row, count in Counter(rows).items() if count == 1}
