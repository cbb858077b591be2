"""Forecasts for held-out components, beside what then happened."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.errors import CannotFitError
from app.prognostics.degradation.backtest.spells import Spells, spell_length, spell_starts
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

SCORED = [LOWER, MEDIAN, UPPER]
_MOST_SCORED = 160
_MOST_SAMPLES = 150_000
MOST_FOLDS = 8
_MOST_COPIED = 3_000_000
"""Values. Each process holds several copies of them, so a larger fit stays in one."""
_NO_LIFE_MODEL = "Too few failures are left for a life model when some are held out."

Fitter = Callable[[Sequence[History]], Mapping[str, DegradationModel | CannotFitError]]


@dataclass(frozen=True, slots=True, eq=False)
class Cases:
    """A row for each forecast. `quantiles` has, for each candidate, a column for each level.

    The `filled` components did not fail, and their `life` is a forecast. `spells` are further
    forecasts, for counting failures.
    """

    component: NDArray[np.intp]
    fold: NDArray[np.intp]
    fraction: Floats
    age: Floats
    life: Floats
    quantiles: Mapping[str, Floats]
    filled: frozenset[int] = frozenset()
    spells: Spells | None = None

    @property
    def truth(self) -> Floats:
        return self.life - self.age

    @property
    def components(self) -> int:
        return len(np.unique(self.component))

    @property
    def filled_in(self) -> int:
        return len(self.filled.intersection(self.component.tolist()))

    @property
    def mostly_filled(self) -> bool:
        return 2 * self.filled_in > self.components

    def where(self, chosen: NDArray[np.bool_]) -> Self:
        quantiles = {name: rows[chosen] for name, rows in self.quantiles.items()}
        who = (self.component[chosen], self.fold[chosen])
        return type(self)(
            *who, self.fraction[chosen], self.age[chosen], self.life[chosen], quantiles, self.filled
        )

    def losses(self, quantiles: Floats) -> Floats:
        """Each case's mean pinball loss at the 5, 50 and 95% points, in % of the life."""
        return self.losses_at(quantiles[:, SCORED])

    def losses_at(self, points: Floats) -> Floats:
        """The same from those three points alone, of one candidate or a stack of them."""
        errors = self.truth[:, np.newaxis] - points
        pinball = np.maximum(LEVELS[SCORED] * errors, (LEVELS[SCORED] - 1) * errors)
        losses: Floats = 100 * pinball.mean(axis=-1) / self.life
        return losses

    def by_component(self, values: Floats) -> Floats:
        """Each component's mean."""
        _, index, counts = np.unique(self.component, return_inverse=True, return_counts=True)
        return np.bincount(index, values) / counts


def failures_among(histories: Sequence[History]) -> list[int]:
    """Which histories can be scored: failed ones with a sample before the end. Shortest first."""
    found = [i for i, x in enumerate(histories) if x.failed and _stops(x, x.end_age)[0].size]
    return sorted(found, key=lambda index: histories[index].end_age)


def fold_count(histories: Sequence[History]) -> int:
    """More folds waste fewer histories, which matters when they are few and a fit is quick."""
    failures = len(failures_among(histories))
    return min(
        failures, MOST_FOLDS if _values_in(histories) < 20_000 else 5 if failures < 40 else 4
    )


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
    records = LifeRecords.of(
        [x.end_age for x in histories],
        [x.failed for x in histories],
        entry_age=[min(x.entry_age, x.end_age) for x in histories],
    )
    try:
        return fit_life_model(records, LifeFitRequest()).model
    except CannotFitError:
        return None


def hold_out(
    histories: Sequence[History],
    fit: Fitter,
    progress: Progress,
    outcomes: Sequence[History] | None = None,
    *,
    meanwhile: Callable[[], Mapping[str, str]] | None = None,
) -> tuple[Cases | None, dict[str, str]]:
    """Forecast components with models fitted without them. Say why any candidate dropped out.

    `outcomes` are the histories with some lives filled in as failures, to be scored like the rest.
    Given `meanwhile`, the folds run in as many processes as `joblib.parallel_config` allows, and
    it runs here beside them. It returns candidates that are to be dropped, with the reasons.
    """
    from joblib import Parallel, delayed

    outcomes = outcomes or histories
    if not (count := fold_count(outcomes)):
        return None, dict(meanwhile()) if meanwhile else {}
    count = max(count, 2)
    scored = frozenset(_at_most(failures_among(outcomes), _MOST_SCORED))
    plan = _Plan(histories, outcomes, folds_of(histories, count), scored, _watched(histories))
    work = (delayed(plan.run)(fold, fit) for fold in range(count))
    apart = meanwhile is not None and _values_in(histories) <= _MOST_COPIED
    coming = Parallel(None if apart else 1, return_as="generator")(work)
    dropped = meanwhile() if meanwhile else {}
    progress(0.0, f"Backtesting on held-out components, 1 of {count}")
    done: list[_Fold] = []
    for each in coming:
        done.append(each)
        if (number := len(done)) < count:
            progress(number / count, f"Backtesting on held-out components, {number + 1} of {count}")
    refusals = {name: reason for fold in done for name, reason in fold.refusals.items()}
    refusals |= dropped
    if not (rows := [row for fold in done for row in fold.rows]):
        return None, refusals
    found = [each for fold in done for each in fold.found]
    said = {k: np.concatenate([x[k] for x in found]) for k in found[0] if k not in refusals}
    case = np.array([flag for fold in done for flag in fold.is_case])
    spells = [spell for fold in done for spell in fold.spells]
    table = np.array(rows).T
    component, fold_of_case = table[:2].astype(np.intp)
    cases = Cases(
        component,
        fold_of_case,
        fraction=table[2],
        age=table[3],
        life=table[4],
        quantiles={name: x[case] for name, x in said.items()},
        filled=frozenset(index for index in scored if not histories[index].failed),
        spells=Spells.of(spells, spell_length(histories), {k: x[~case] for k, x in said.items()}),
    )
    return cases, refusals


@dataclass(slots=True)
class _Fold:
    """`found` has each held-out component's forecasts: first its cases, and then its spells."""

    refusals: dict[str, str]
    rows: list[tuple[int, int, float, float, float]] = field(default_factory=list)
    spells: list[tuple[float, float, float, float]] = field(default_factory=list)
    is_case: list[bool] = field(default_factory=list)
    found: list[dict[str, Floats]] = field(default_factory=list)


@dataclass(frozen=True, slots=True, eq=False)
class _Plan:
    histories: Sequence[History]
    outcomes: Sequence[History]
    folds: NDArray[np.intp]
    scored: frozenset[int]
    watched: Mapping[int, float]

    def run(self, fold: int, fit: Fitter) -> _Fold:
        histories, scored, watched = self.histories, self.scored, self.watched
        length, longest = spell_length(histories), max(history.end_age for history in histories)
        inside = self.folds != fold
        baseline = age_alone(list(compress(self.outcomes, inside)))
        models = dict(fit(list(compress(histories, inside))))
        done = _Fold({} if baseline else {AGE_ALONE: _NO_LIFE_MODEL})
        done.refusals |= {k: x.message for k, x in models.items() if isinstance(x, CannotFitError)}
        usable = {k: x for k, x in models.items() if isinstance(x, DegradationModel)}
        for index in sorted(scored.union(watched).intersection(np.flatnonzero(~inside).tolist())):
            history = _thinned(histories[index], _MOST_SAMPLES // len(scored))
            life = self.outcomes[index].end_age
            fractions, ages = _stops(history, life if index in scored else 0.0)
            starts = spell_starts(history, length) if index in watched else ages[:0]
            done.rows += [(index, fold, x, y, life) for x, y in zip(fractions, ages, strict=True)]
            done.spells += [(x, history.end_age, history.failed, watched[index]) for x in starts]
            done.is_case += [True] * ages.size + [False] * starts.size
            said = _forecasts(usable, baseline, history, np.concatenate((ages, starts)))
            done.found.append(
                {k: np.minimum(x, UNBOUNDED_LIVES * longest) for k, x in said.items()}
            )
        return done


def _values_in(histories: Sequence[History]) -> int:
    return sum(len(history.ages) * len(history.signals) for history in histories)


def _at_most(indices: list[int], most: int) -> list[int]:
    return indices[:: -(-len(indices) // most) or 1]


def _watched(histories: Sequence[History]) -> dict[int, float]:
    """A sample of the failed and of the other components, with how many each stands for."""
    order = sorted(range(len(histories)), key=lambda index: histories[index].end_age)
    watched: dict[int, float] = {}
    for failed in True, False:
        alike = [index for index in order if histories[index].failed == failed]
        if chosen := _at_most(alike, _MOST_SCORED):
            watched |= dict.fromkeys(chosen, len(alike) / len(chosen))
    return watched


def _forecasts(
    models: Mapping[str, DegradationModel], life: LifeModel | None, history: History, ages: Floats
) -> dict[str, Floats]:
    """Each candidate's quantiles at these ages, which may be in any order."""
    rising, places = np.unique(ages, return_inverse=True)
    by_age = np.full((rising.size, len(LEVELS)), np.inf)
    if life is not None and rising.size:
        by_age = np.array([life.residual(age).quantiles(LEVELS) for age in rising.tolist()])
    said = {name: _quantiles(model, history, rising, by_age) for name, model in models.items()}
    return {name: rows[places] for name, rows in ({AGE_ALONE: by_age} | said).items()}


def _quantiles(model: DegradationModel, history: History, ages: Floats, by_age: Floats) -> Floats:
    """As in service, age alone speaks while the model has nothing to say."""
    rows = [
        fallback if said.residual is None else said.residual.quantiles(LEVELS)
        for said, fallback in zip(model.replay(history, ages), by_age, strict=True)
    ]
    return np.array(rows).reshape(-1, len(LEVELS))


def _stops(history: History, life: float) -> tuple[Floats, Floats]:
    """Each fraction of the life that was lived and has a sample before it, and that sample's age."""
    if life <= 0:
        return FRACTIONS[:0], FRACTIONS[:0]
    last = np.searchsorted(history.ages, FRACTIONS * life, side="right") - 1
    seen = (last >= 0) & (history.end_age >= FRACTIONS * life)
    return FRACTIONS[seen], history.ages[last[seen]]


def _thinned(history: History, most: int) -> History:
    step = len(history.ages) // most + 1
    signals = {name: values[::step] for name, values in history.signals.items()}
    return replace(history, ages=history.ages[::step], signals=signals)
