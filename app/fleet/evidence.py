"""All that a population knows, imported or its own, in the form that a fit takes."""

from array import array
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, groupby, islice

import numpy as np

from app.errors import TooLargeError
from app.ingest.limits import MOST_SIGNAL_NAMES
from app.ingest.rows import Lifetime
from app.prognostics.degradation import History
from app.prognostics.life import LifeRecords
from app.prognostics.values import Floats
from app.store import assets, components, histories, readings
from app.store.database import Transaction, Window

Rows = Iterator[tuple[float, Mapping[str, float]]]
"""One history's samples, as (age, signals) in order of age."""

MOST_VALUES = 20_000_000
"""A fit holds several copies of what it reads, and at this many still runs in 2 GB."""
_ROWS_AT_ONCE = 250


def life_records(transaction: Transaction, population: str) -> LifeRecords:
    """Lifetimes, and as suspensions the running assets and the histories with no outcome."""
    rows = [part.lifetime for part in components.page(transaction, population, Window()).items]
    named = {row.component for row in rows}
    outlines = histories.outlines(transaction, population, Window()).items
    rows += [Lifetime(each.last_age, False) for each in outlines if each.component not in named]
    rows += [
        Lifetime(age, False, entry_age=min(entry_age, age))
        for _, _, age, entry_age in assets.running(transaction, population)
    ]
    return LifeRecords.of(
        [row.age for row in rows],
        [row.failed for row in rows],
        [row.count for row in rows],
        [row.entry_age for row in rows],
        [np.nan if row.last_ok_age is None else row.last_ok_age for row in rows],
    )


def signal_histories(transaction: Transaction, population: str) -> list[History]:
    """Imported histories, then finished lives, then running ones as suspensions."""
    parts = components.page(transaction, population, Window()).items
    outcomes = {part.lifetime.component: part.lifetime for part in parts}
    found, grids = [], _Grids()
    # A query for each history, since PostgreSQL's driver holds a whole result in memory.
    for outline in histories.outlines(transaction, population, Window()).items:
        name = outline.component
        rows = ((x.age, x.signals) for x in histories.samples(transaction, population, [name]))
        outcome = outcomes.get(name) or Lifetime(outline.last_age, False)
        found.append(grids.history(name, rows, outcome))
    lives = [(x.service.asset, x.service.life, x.lifetime) for x in parts if x.service is not None]
    lives += [
        (asset, life, Lifetime(age, False))
        for asset, life, age, _ in assets.running(transaction, population)
    ]
    found += (
        grids.history(f"{asset} life {life + 1}", _served(transaction, asset, life), outcome)
        for asset, life, outcome in lives
    )
    return _spelt_alike([history for history in found if len(history.ages)])


def served_samples(
    transaction: Transaction, asset: str, life: int
) -> dict[float, Mapping[str, float]]:
    """One sample for each age. As in a forecast, the latest value wins unless it is an idle 0."""
    return dict(_served(transaction, asset, life))


def _served(transaction: Transaction, asset: str, life: int) -> Rows:
    samples = chain.from_iterable(readings.samples(transaction, asset, life))
    for age, group in groupby(samples, lambda sample: sample.age):
        held: dict[str, float] = {}
        for sample in group:
            held |= {name: x for name, x in sample.signals.items() if x or name not in held}
        yield age, held


class _Grids:
    """Makes histories within a limit on them all: each holds its every signal at every age."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._values = 0

    def history(self, name: str, rows: Rows, outcome: Lifetime) -> History:
        ages = array("d")
        columns: dict[str, array[float]] = {}
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            sent = dict.fromkeys(chain.from_iterable(signals for _, signals in batch))
            new = [signal for signal in sent if signal not in columns]
            self._admit(name, new, len(ages) * len(new) + len(batch) * (len(columns) + len(new)))
            columns |= {signal: array("d", [np.nan]) * len(ages) for signal in new}
            ages.extend(age for age, _ in batch)
            for signal, column in columns.items():
                column.fromlist([signals.get(signal, np.nan) for _, signals in batch])
        arrays = {signal: np.array(column) for signal, column in columns.items()}
        return History(name, np.array(ages), arrays, outcome.age, outcome.failed)

    def _admit(self, name: str, signals: list[str], values: int) -> None:
        self._names.update(signals)
        self._values += values
        if len(self._names) > MOST_SIGNAL_NAMES or self._values > MOST_VALUES:
            raise TooLargeError(
                f"The histories hold over {MOST_SIGNAL_NAMES:,} signal names, or over "
                f"{MOST_VALUES:,} values (ages times signals), by the time {name!r} is read. Give "
                "a signal the same name on every asset, and delete what is not needed.",
                code="too_many_signals",
            )


def _spelt_alike(found: list[History]) -> list[History]:
    """Names that differ only in letter case are one signal, unless one history has both."""
    first: dict[str, str] = {}
    for name in (name for history in found for name in history.signals):
        first.setdefault(name.casefold(), name)

    def renamed(signals: Mapping[str, Floats]) -> dict[str, Floats]:
        spellings = Counter(name.casefold() for name in signals)
        return {
            first[name.casefold()] if spellings[name.casefold()] == 1 else name: values
            for name, values in signals.items()
        }

    return [replace(history, signals=renamed(history.signals)) for history in found]
