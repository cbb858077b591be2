"""Keeping the tag map, and looking into what was set aside."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.errors import NotFoundError, TooLargeError
from app.fleet.plant import Plant
from app.fleet.readings import ingestion
from app.fleet.records.lifetimes import Imported
from app.ingest.tags import TagRule
from app.prognostics.values import Note
from app.store.database import Page, Transaction, Window
from app.store.queries import counters, set_aside, tags
from app.store.queries.imports import Changes
from app.store.queries.set_aside import Cause, Held, SetAsideFilter

MOST_RULES = 200_000
MOST_PATTERNS = 1_000
MOST_CAUSES = 500


@dataclass(frozen=True, slots=True)
class Backlog:
    count: int
    limit: int
    full: bool
    dropped: int
    causes: list[Cause]


def add(plant: Plant, rules: Sequence[TagRule]) -> Imported:
    """A rule replaces the one for the same tag. What waited for it is replayed."""
    by_tag = {rule.tag: rule for rule in rules}
    with plant.database.write() as transaction:
        tags.begin_change(transaction)
        stored = {rule.tag: rule for rule in tags.page(transaction, Window()).items}
        every = stored | by_tag
        if len(every) > MOST_RULES or sum("*" in x or "{" in x for x in every) > MOST_PATTERNS:
            raise TooLargeError(
                f"The tag map holds {MOST_RULES:,} rules at most, {MOST_PATTERNS:,} of them patterns. "
                "Cover more tags with each pattern."
            )
        new = [rule for tag, rule in by_tag.items() if tag not in stored]
        changed = [rule for tag, rule in by_tag.items() if stored.get(tag, rule) != rule]
        tags.add(transaction, new)
        for rule in changed:
            tags.save(transaction, rule)
    notes: tuple[Note, ...] = ()
    if (new or changed) and (replayed := ingestion.replay(plant, SetAsideFilter()).accepted):
        notes = (Note("replayed", f"{replayed} reading(s) that were set aside are now stored."),)
    changes = [(rule.tag, stored.get(rule.tag)) for rule in (*new, *changed)]
    return Imported(len(new), len(changed), len(rules) - len(changes), notes, changes)


def take_back(transaction: Transaction, changes: Changes) -> None:
    """Readings that came by the rules stay."""
    tags.begin_change(transaction)
    for tag, _ in changes:
        tags.remove(transaction, tag)
    tags.add(transaction, [TagRule(**old) for _, old in changes if old])


def page(plant: Plant, window: Window) -> Page[TagRule]:
    with plant.database.read() as transaction:
        return tags.page(transaction, window)


def read(plant: Plant, tag: str) -> TagRule:
    with plant.database.read() as transaction:
        return _find(transaction, tag)


def delete(plant: Plant, tag: str) -> None:
    with plant.database.write() as transaction:
        tags.begin_change(transaction)
        tags.remove(transaction, _find(transaction, tag).tag)


def held(plant: Plant, wanted: SetAsideFilter, window: Window) -> Page[Held]:
    with plant.database.read() as transaction:
        return set_aside.page(transaction, wanted, window)


def backlog(plant: Plant) -> Backlog:
    with plant.database.read() as transaction:
        count, limit = counters.read(transaction, "set_aside"), plant.settings.set_aside_limit
        dropped = counters.read(transaction, "set_aside_dropped")
        causes = set_aside.causes(transaction, MOST_CAUSES)
    return Backlog(count, limit, count >= limit, dropped, causes)


def discard(plant: Plant, wanted: SetAsideFilter) -> None:
    with plant.database.write() as transaction:
        set_aside.clear(transaction, wanted)


def _find(transaction: Transaction, tag: str) -> TagRule:
    rule = tags.find(transaction, tag)
    if rule is None:
        raise NotFoundError(
            f"There is no rule for {tag!r}. GET /tags lists them.", code="unknown_tag"
        )
    return rule
