"""Forecasts for held-out components, beside what then happened."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.errors import CannotFitError
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.life import LifeFitRequest, LifeModel, LifeRecords, fit_life_model
from app.prognostics.tabulated import LEVELS
from app.prognostics.values import Floats, Progress

AGE_ALONE = "age_alone"
FRACTIONS = np.arange(1, 20) / 20
"""The fractions of its life at which each held-out component is forecast."""
LOWER, MEDIAN, UPPER = (int(np.flatnonzero(level == LEVELS)[0]) for level in (0.05, 0.5, 0.95))
CONFIDENCE = 0.9
UNBOUNDED_LIVES = 20.0
"""An unbounded quantile counts as this many of the longest life."""

_SCORED = [LOWER, MEDIAN, UPPER]
_MOST_SCORED = 160
_MOST_SAMPLES = 150_000

Fitter = Callable[[Sequence[History]], Mapping[str, DegradationModel | CannotFitError]]


@dataclass(frozen=True, slots=True, eq=False)
class Cases:
    """A row for each forecast. `quantiles` has, for each candidate, a column for each level."""

    component: NDArray[np.intp]
    fold: NDArray[np.intp]
    fraction: Floats
    age: Floats
    life: Floats
    quantiles: Mapping[str, Floats]

    @property
    def truth(self) -> Floats:
        return self.life - self.age

    @property
    def components(self) -> int:
        return len(np.unique(self.component))

    def where(self, chosen: NDArray[np.bool_]) -> Self:
        quantiles = {name: rows[chosen] for name, rows in self.quantiles.items()}
        who = (self.component[chosen], self.fold[chosen])
        return type(self)(
            *who, self.fraction[chosen], self.age[chosen], self.life[chosen], quantiles
        )

    def losses(self, quantiles: Floats) -> Floats:
        """Each case's mean pinball loss at the 5, 50 and 95% points, in % of the life."""
        errors = self.truth[:, np.newaxis] - quantiles[:, _SCORED]
        pinball = np.maximum(LEVELS[_SCORED] * errors, (LEVELS[_SCORED] - 1) * errors)
        losses: Floats = 100 * pinball.mean(axis=1) / self.life
        return losses

    def by_component(self, values: Floats) -> Floats:
        """Each component's mean."""
        _, index, counts = np.unique(self.component, return_inverse=True, return_counts=True)
        return np.bincount(index, values) / counts


def failures_among(histories: Sequence[History]) -> list[int]:
    """Which histories can be scored: failed ones with a sample before the end. Shortest first."""
    found = [i for i, x in enumerate(histories) if x.failed and _stops(x)[0].size]
    return sorted(found, key=lambda index: histories[index].end_age)


def fold_count(histories: Sequence[History]) -> int:
    """More folds waste fewer histories, which matters when they are few and a fit is quick."""
    failures = len(failures_among(histories))
    samples = sum(len(history.ages) * len(history.signals) for history in histories)
    return min(failures, 8 if samples < 20_000 else 5 if failures < 40 else 4)


def folds_of(histories: Sequence[History], count: int) -> NDArray[np.intp]:
    """Deal whole components out in order of life, so that each fold has short and long ones."""
    order = sorted(
        range(len(histories)), key=lambda i: (not histories[i].failed, histories[i].end_age)
    )
    folds = np.empty(len(histories), dtype=np.intp)
    folds[order] = np.arange(len(histories)) % count
    return folds


def age_alone(histories: Sequence[History]) -> LifeModel | None:
    """The Weibull of these histories' outcomes, if they give one."""
    records = LifeRecords.of([x.end_age for x in histories], [x.failed for x in histories])
    try:
        return fit_life_model(records, LifeFitRequest()).model
    except CannotFitError:
        return None


def hold_out(
    histories: Sequence[History], fit: Fitter, progress: Progress
) -> tuple[Cases | None, dict[str, str]]:
    """Forecast each failure with models fitted without it. Say why any candidate dropped out."""
    failures = failures_among(histories)
    scored = set(failures[:: -(-len(failures) // _MOST_SCORED) or 1])
    count = fold_count(histories)
    if count == 0:
        return None, {}
    folds = folds_of(histories, max(count, 2))
    longest = UNBOUNDED_LIVES * max(history.end_age for history in histories)
    rows: list[tuple[int, int, float, float, float]] = []
    found: dict[str, list[Floats]] = {}
    refusals: dict[str, str] = {}
    for fold in range(count):
        progress(fold / count, f"Backtesting on held-out components, {fold + 1} of {count}")
        training = [history for history, own in zip(histories, folds, strict=True) if own != fold]
        baseline, models = age_alone(training), dict(fit(training))
        if baseline is None:
            refusals[AGE_ALONE] = (
                "Too few failures are left for a life model when some are held out."
            )
        refusals |= {k: x.message for k, x in models.items() if isinstance(x, CannotFitError)}
        for index in sorted(scored.intersection(np.flatnonzero(folds == fold).tolist())):
            history = _thinned(histories[index], _MOST_SAMPLES // len(scored))
            fractions, ages = _stops(history)
            rows += [
                (index, fold, x, age, history.end_age)
                for x, age in zip(fractions, ages, strict=True)
            ]
            by_age = np.full((len(ages), len(LEVELS)), longest)
            if baseline is not None:
                by_age = np.array(
                    [baseline.residual(age).quantiles(LEVELS) for age in ages.tolist()]
                )
            found.setdefault(AGE_ALONE, []).append(by_age.reshape(-1, len(LEVELS)))
            for name, model in models.items():
                if name not in refusals and isinstance(model, DegradationModel):
                    found.setdefault(name, []).append(_quantiles(model, history, ages, by_age))
    if not rows:
        return None, refusals
    quantiles = {
        k: np.minimum(np.concatenate(x), longest) for k, x in found.items() if k not in refusals
    }
    table = np.array(rows).T
    component, fold_of_case = table[:2].astype(np.intp)
    return Cases(component, fold_of_case, table[2], table[3], table[4], quantiles), refusals


def _quantiles(model: DegradationModel, history: History, ages: Floats, by_age: Floats) -> Floats:
    """As in service, age alone speaks while the model has nothing to say."""
    rows = [
        fallback if said.residual is None else said.residual.quantiles(LEVELS)
        for said, fallback in zip(model.replay(history, ages), by_age, strict=True)
    ]
    return np.array(rows).reshape(-1, len(LEVELS))


def _stops(history: History) -> tuple[Floats, Floats]:
    """Each life fraction that has a sample before it, and the age of the last such sample."""
    if history.end_age <= 0:
        return FRACTIONS[:0], FRACTIONS[:0]
    last = np.searchsorted(history.ages, FRACTIONS * history.end_age, side="right") - 1
    return FRACTIONS[last >= 0], history.ages[last[last >= 0]]


def _thinned(history: History, most: int) -> History:
    step = len(history.ages) // most + 1
    signals = {name: values[::step] for name, values in history.signals.items()}
    return replace(history, ages=history.ages[::step], signals=signals)
