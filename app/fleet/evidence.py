"""All that a population knows, imported or its own, in the form that a fit takes."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from app.errors import TooLargeError
from app.ingest.limits import MOST_SIGNAL_NAMES
from app.ingest.rows import Lifetime
from app.prognostics.degradation import History
from app.prognostics.life import LifeRecords
from app.prognostics.values import Floats
from app.store import assets, components, histories, readings
from app.store.database import Transaction, Window

SamplesByAge = dict[float, Mapping[str, float]]

MOST_VALUES = 50_000_000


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
    for name, group in groupby(histories.samples(transaction, population), lambda x: x.component):
        by_age: SamplesByAge = {sample.age: sample.signals for sample in group}
        outcome = outcomes.get(name) or Lifetime(max(by_age), False)
        found.append(grids.history(name, by_age, outcome))
    lives = [(x.service.asset, x.service.life, x.lifetime) for x in parts if x.service is not None]
    lives += [
        (asset, life, Lifetime(age, False))
        for asset, life, age, _ in assets.running(transaction, population)
    ]
    for asset, life, outcome in lives:
        if by_age := served_samples(transaction, asset, life):
            found.append(grids.history(f"{asset} life {life + 1}", by_age, outcome))
    return _spelt_alike(found)


def served_samples(transaction: Transaction, asset: str, life: int) -> SamplesByAge:
    """One sample for each age. As in a forecast, the latest value wins unless it is an idle 0."""
    by_age: dict[float, dict[str, float]] = {}
    for chunk in readings.samples(transaction, asset, life):
        for sample in chunk:
            held = by_age.setdefault(sample.age, {})
            fresh = {name: x for name, x in sample.signals.items() if x or name not in held}
            held.update(fresh)
    return dict(by_age)


class _Grids:
    """Makes histories within a limit on them all: each holds every signal at every age."""

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._values = 0

    def history(self, name: str, by_age: SamplesByAge, outcome: Lifetime) -> History:
        rows = list(by_age.values())
        names = dict.fromkeys(signal for row in rows for signal in row)
        self._names.update(names)
        self._values += len(rows) * len(names)
        if len(self._names) > MOST_SIGNAL_NAMES or self._values > MOST_VALUES:
            raise TooLargeError(
                f"The histories hold over {MOST_SIGNAL_NAMES:,} signal names, or over "
                f"{MOST_VALUES:,} values (ages times signals), by the time {name!r} is read. Give "
                "a signal the same name on every asset, and delete what is not needed.",
                code="too_many_signals",
            )
        signals = {signal: np.array([row.get(signal, np.nan) for row in rows]) for signal in names}
        return History(name, np.array(list(by_age)), signals, outcome.age, outcome.failed)


def _spelt_alike(found: list[History]) -> list[History]:
    """Names that differ only in letter case are one signal, unless one history has both."""
    first: dict[str, str] = {}
    for name in (name for history in found for name in history.signals):
        first.setdefault(name.casefold(), name)

    def renamed(signals: Mapping[str, Floats]) -> dict[str, Floats]:
        usual = {name: first[name.casefold()] for name in signals}
        return {name if usual[name] in signals else usual[name]: x for name, x in signals.items()}

    return [replace(history, signals=renamed(history.signals)) for history in found]
