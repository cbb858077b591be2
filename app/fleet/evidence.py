"""All that a population knows, imported or its own, in the form that a fit takes."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from app.ingest.rows import Lifetime
from app.prognostics.degradation import History
from app.prognostics.life import LifeRecords
from app.prognostics.values import Floats
from app.store import assets, components, histories, readings
from app.store.database import Transaction, Window

SamplesByAge = dict[float, Mapping[str, float]]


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
    found = []
    for name, group in groupby(histories.samples(transaction, population), lambda x: x.component):
        by_age: SamplesByAge = {sample.age: sample.signals for sample in group}
        found.append(_history(name, by_age, outcomes.get(name) or Lifetime(max(by_age), False)))
    lives = [(x.service.asset, x.service.life, x.lifetime) for x in parts if x.service is not None]
    lives += [
        (asset, life, Lifetime(age, False))
        for asset, life, age, _ in assets.running(transaction, population)
    ]
    for asset, life, outcome in lives:
        if by_age := served_samples(transaction, asset, life):
            found.append(_history(f"{asset} life {life + 1}", by_age, outcome))
    return _spelt_alike(found)


def served_samples(transaction: Transaction, asset: str, life: int) -> SamplesByAge:
    """One sample for each age. As in a forecast, the latest value wins unless it is an idle 0."""
    by_age: SamplesByAge = {}
    for chunk in readings.samples(transaction, asset, life):
        for sample in chunk:
            held = by_age.get(sample.age, {})
            fresh = {name: x for name, x in sample.signals.items() if x or name not in held}
            by_age[sample.age] = {**held, **fresh}
    return by_age


def _history(name: str, by_age: SamplesByAge, outcome: Lifetime) -> History:
    rows = list(by_age.values())
    names = dict.fromkeys(signal for row in rows for signal in row)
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
