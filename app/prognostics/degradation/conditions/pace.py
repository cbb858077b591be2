"""Learning how conditions set the pace of wear, and putting histories on the clock of exposure."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from app.errors import CannotFitError
from app.prognostics.covariates import Covariates, Level, TermKind, Varying, named
from app.prognostics.degradation.base import History
from app.prognostics.life import LifeRecords
from app.prognostics.life.accelerated.exposure import RECENT
from app.prognostics.life.accelerated.fitting import AcceleratedFit, fit_accelerated_life
from app.prognostics.life.accelerated.regressions import regress
from app.prognostics.life.families.lognormal import Lognormal
from app.prognostics.values import Floats

_FOLDS = 10
_LOSS_PER_ERROR = 0.25  # The mean pinball loss of a normal forecast, over its mean absolute error.


@dataclass(frozen=True, slots=True, eq=False)
class ExposureScale:
    """A history's exposure: `worn` at each of the `ages` at which its rate changed."""

    ages: Floats
    worn: Floats
    rates: Floats

    def exposure(self, ages: Floats) -> Floats:
        at = self.ages.searchsorted(ages, "right") - 1
        found: Floats = self.worn[at] + (ages - self.ages[at]) * self.rates[at]
        return found

    def age(self, exposure: float) -> float:
        at = int(self.worn.searchsorted(exposure, "right")) - 1
        return float(self.ages[at] + (exposure - self.worn[at]) / self.rates[at])

    def duty_loss(self, life: float) -> float:
        """What not knowing the duty to come adds to the backtest's loss, in % of this life."""
        stops = life * np.arange(1, 10) / 10
        ends = np.minimum(np.append(self.ages, np.inf) / stops[:, np.newaxis], 1.0)
        left = self.exposure(np.array([life])) - self.exposure(stops)
        errors = left / (np.diff(ends**RECENT) @ self.rates) - (life - stops)
        return float(100 * _LOSS_PER_ERROR * np.abs(errors).mean() / life)

    def applied(self, history: History) -> History:
        worn = self.exposure(history.ages)
        rising = np.diff(worn, prepend=-1.0) > 0
        end, entry = self.exposure(np.array([history.end_age, history.entry_age])).tolist()
        signals = {name: values[rising] for name, values in history.signals.items()}
        return replace(history, ages=worn[rising], signals=signals, end_age=end, entry_age=entry)


def covariates_of(history: History, names: Sequence[str]) -> Covariates:
    """Those that it sent as signals vary."""
    found: dict[str, Level | Varying] = {}
    for name in names:
        stated, values = named(history.covariates, name), named(history.signals, name)
        if values is not None and (sent := np.isfinite(values)).any():
            found[name] = Varying(history.ages[sent], values[sent], stated)
        elif stated is not None:
            found[name] = stated
    return found or history.covariates


def fit_pace(outcomes: Sequence[History], kinds: Mapping[str, TermKind]) -> AcceleratedFit:
    records = LifeRecords.of(
        [history.end_age for history in outcomes],
        [history.failed for history in outcomes],
        entry_age=[min(history.entry_age, history.end_age) for history in outcomes],
        covariates=[covariates_of(history, list(kinds)) for history in outcomes],
    )
    return fit_accelerated_life(records, Lognormal(), kinds)


def exposure_scales(histories: Sequence[History], fit: AcceleratedFit) -> dict[int, ExposureScale]:
    """By the place of each history that has every covariate, with coefficients fitted without it.

    The histories then scatter as a new part will, and the model that learns from them knows that.
    """
    design, lives = fit.model.design, fit.lives
    names = [term.name for term in design.terms]
    courses = {i: design.course(covariates_of(x, names)) for i, x in enumerate(histories)}
    kept = [(index, course) for index, course in courses.items() if course is not None]
    folds = np.empty(len(kept), np.intp)
    folds[np.lexsort((lives.records.age, ~lives.records.failed))] = np.arange(len(kept)) % _FOLDS
    terms, slopes = lives.terms.of_columns(lives.distinct), []
    for fold in range(min(_FOLDS, len(kept))):
        inside, own = folds[terms.row] != fold, fit.model.causes[0].best_slopes.copy()
        rest = replace(terms, survived=terms.survived * inside, failed=terms.failed * inside)
        with suppress(CannotFitError):
            own[lives.distinct] = regress(Lognormal.errors, rest).estimate.coefficients
        slopes.append(own)
    scales = {}
    for fold, (index, (ages, x)) in zip(folds.tolist(), kept, strict=True):
        rates = np.exp(np.clip(-x @ slopes[fold], -20.0, 20.0))
        scales[index] = ExposureScale(
            ages, np.append(0.0, np.cumsum(np.diff(ages) * rates[:-1])), rates
        )
    return scales
