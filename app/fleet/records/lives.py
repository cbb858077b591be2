"""Every life that a population knows of: imported, ended, running, or told only by a history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.ingest.rows import Lifetime
from app.prognostics.covariates import Level
from app.prognostics.life import LifeRecords
from app.store.database import Transaction, Window
from app.store.queries import assets, components, histories, verdicts
from app.store.queries.components import Component
from app.store.queries.verdicts import Ruling, VerdictState

_SAME_AGE = 1.5
"""A verdict lapses once the age is this many times what it was, or that much less."""


@dataclass(frozen=True, slots=True)
class Life:
    """`subject` names it in a review. `number` counts an asset's components from 1."""

    subject: str
    lifetime: Lifetime
    part: Component | None = None
    asset: str | None = None
    number: int | None = None
    verdict: VerdictState | None = None

    @property
    def history(self) -> str | None:
        """The name of its signals in a fit."""
        return f"{self.asset} life {self.number}" if self.asset else self.lifetime.component

    def told(self, unit: str) -> str:
        """As the subject of a sentence."""
        own, age = self.lifetime, f"{self.lifetime.age:,.6g} {unit}"
        if self.asset is not None and self.part is None:
            return f"the part in {self.asset} (running at {age})"
        outcome = f"{'failed' if own.failed else 'still working'} at {age}"
        if self.asset is not None:
            return f"replacement {self.number} of {self.asset} ({outcome})"
        if self.part is None:
            return f"history {own.component} ({outcome})"
        name = "" if own.component is None else f"{own.component}, "
        many = "" if own.count == 1 else f"{own.count:,} parts "
        return f"record {self.part.id} ({name}{many}{outcome})"


def subject_of(component_id: int) -> str:
    return f"life-{component_id}"


def of_parts(transaction: Transaction, population: str, parts: Sequence[Component]) -> list[Life]:
    return _of_parts(parts, verdicts.of(transaction, population))


def _of_parts(parts: Sequence[Component], rulings: Mapping[str, Ruling]) -> list[Life]:
    found = []
    for part in parts:
        subject, at = subject_of(part.id), part.service
        asset, number = (at.asset, at.life + 1) if at else (None, None)
        verdict = _standing(rulings.get(subject), part.lifetime.age)
        found.append(Life(subject, part.lifetime, part, asset, number, verdict))
    return found


def every(transaction: Transaction, population: str) -> list[Life]:
    """Lifetimes, then as suspensions the histories with no outcome and the running assets."""
    rulings = verdicts.of(transaction, population)
    parts = components.page(transaction, population, Window()).items
    running = assets.running(transaction, population)
    stated = {asset.id: asset.covariates for asset, _ in running if asset.covariates}
    found = [_inheriting(life, stated.get(life.asset or "")) for life in _of_parts(parts, rulings)]
    named = {part.lifetime.component for part in parts}
    for outline in histories.outlines(transaction, population, Window()).items:
        if outline.component not in named:
            subject, age = f"history-{outline.component}", outline.last_age
            verdict = _standing(rulings.get(subject), age)
            found.append(Life(subject, Lifetime(age, False, outline.component), verdict=verdict))
    for asset, entry_age in running:
        subject, covariates = f"running-{asset.id}", tuple(asset.covariates.items())
        own = Lifetime(asset.age, False, entry_age=entry_age, covariates=covariates)
        verdict = _standing(rulings.get(subject), asset.age)
        found.append(Life(subject, own, None, asset.id, asset.life + 1, verdict))
    return found


def _inheriting(life: Life, stated: Mapping[str, Level] | None) -> Life:
    """A covariate that an asset was given later holds for its earlier parts too."""
    if not stated:
        return life
    covariates = tuple({**stated, **dict(life.lifetime.covariates)}.items())
    return replace(life, lifetime=replace(life.lifetime, covariates=covariates))


def counted(transaction: Transaction, population: str) -> list[Life]:
    """All but those that a person has rejected."""
    return [life for life in every(transaction, population) if life.verdict != "rejected"]


def records_of(lives: Sequence[Life]) -> LifeRecords:
    rows = [life.lifetime for life in lives]
    return LifeRecords.of(
        [row.age for row in rows],
        [row.failed for row in rows],
        [row.count for row in rows],
        [row.entry_age for row in rows],
        [np.nan if row.last_ok_age is None else row.last_ok_age for row in rows],
        covariates=[dict(x.covariates) for x in rows] if any(x.covariates for x in rows) else (),
        modes=[row.mode for row in rows] if any(row.mode for row in rows) else (),
    )


def _standing(ruling: Ruling | None, age: float) -> VerdictState | None:
    stands = ruling is not None and ruling.age / _SAME_AGE <= age <= ruling.age * _SAME_AGE
    return ruling.state if ruling and stands else None
