"""All that a population knows, imported or its own, in the form that a fit takes."""

from array import array
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice

import numpy as np

from app.errors import TooLargeError
from app.fleet.records.lives import Life, counted, records_of
from app.ingest.limits import MOST_SIGNAL_NAMES
from app.ingest.rows import Lifetime
from app.prognostics.degradation import History
from app.prognostics.degradation.conditions.pace import covariates_of
from app.prognostics.degradation.spans import MOST_SPANS, Grid, SignalRow, thinned
from app.prognostics.life import LifeRecords
from app.prognostics.values import Floats
from app.store.database import Transaction, Window
from app.store.queries import histories, long_lives, readings

Rows = Iterator[SignalRow]
"""One history's samples, as (age, signals) in order of age."""

MOST_VALUES = 20_000_000
"""A fit holds several copies of what it reads, and at this many still runs in 2 GB."""
_ROWS_AT_ONCE = 250


def life_records(transaction: Transaction, population: str) -> LifeRecords:
    return records_of(counted(transaction, population))


def signal_histories(
    transaction: Transaction,
    population: str,
    lives: Sequence[Life] | None = None,
    only: Collection[str] | None = None,
) -> list[History]:
    """Those of these lives, or of all: imported ones, then finished lives, then running ones.

    A long one is thinned to the values that a roll-up keeps, so that a roll-up changes no fit.
    """
    lives = counted(transaction, population) if lives is None else lives
    outcomes = {life.lifetime.component: life.lifetime for life in lives}
    found, grids = [], _Grids(only)
    # A query for each history, since PostgreSQL's driver holds a whole result in memory.
    for outline in histories.outlines(transaction, population, Window()).items:
        if outcome := outcomes.get(name := outline.component):
            rows: Rows = (
                (x.age, x.signals) for x in histories.samples(transaction, population, [name])
            )
            if outline.samples > MOST_SPANS:
                rows = thinned(rows, Grid.over(outline.first_age, outline.last_age))
            found.append(grids.history(name, rows, outcome))
    for life in lives:
        if life.asset and life.number:
            served = _served(transaction, life.asset, life.number - 1)
            if long_lives.is_long(transaction, life.asset, life.number - 1, MOST_SPANS):
                extent = long_lives.extent(transaction, life.asset, life.number - 1, "usage")
                served = thinned(served, Grid.over(*extent))
            found.append(grids.history(str(life.history), served, life.lifetime))
    return _spelt_alike([history for history in found if len(history.ages)])


def with_loads(
    lives: Sequence[Life], found: Sequence[History], names: Sequence[str]
) -> LifeRecords:
    """The records of these lives, in which a covariate that was sent as a signal varies."""
    by_name = {history.name: history for history in found if history.signals}
    if not by_name:
        return records_of(lives)
    rows = [
        covariates_of(by_name[life.history], names)
        if life.history in by_name
        else dict(life.lifetime.covariates)
        for life in lives
    ]
    return replace(records_of(lives), covariates=tuple(rows))


def as_spelt_in(found: Sequence[History], signals: Sequence[str]) -> tuple[str, ...]:
    """These names in the letter case that the histories use."""
    held = {name for history in found for name in history.signals}
    spelt = {name.casefold(): name for name in sorted(held)}
    return tuple(name if name in held else spelt.get(name.casefold(), name) for name in signals)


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

    def __init__(self, only: Collection[str] | None = None) -> None:
        self._only = only and {name.casefold() for name in only}
        self._names: set[str] = set()
        self._values = 0

    def history(self, name: str, rows: Rows, outcome: Lifetime) -> History:
        ages = array("d")
        columns: dict[str, array[float]] = {}
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            sent = dict.fromkeys(chain.from_iterable(signals for _, signals in batch))
            new = [signal for signal in sent if signal not in columns]
            new = [x for x in new if x.casefold() in self._only] if self._only else new
            self._admit(name, new, len(ages) * len(new) + len(batch) * (len(columns) + len(new)))
            columns |= {signal: array("d", [np.nan]) * len(ages) for signal in new}
            ages.extend(age for age, _ in batch)
            for signal, column in columns.items():
                column.fromlist([signals.get(signal, np.nan) for _, signals in batch])
        arrays = {signal: np.array(column) for signal, column in columns.items()}
        ending = (outcome.age, outcome.failed, outcome.entry_age)
        stated = dict(outcome.covariates)
        return History(name, np.array(ages), arrays, *ending, covariates=stated, mode=outcome.mode)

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
