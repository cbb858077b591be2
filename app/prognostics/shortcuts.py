"""From columns of a table to a forecast in a few calls. A pandas DataFrame will do as a table."""

from collections.abc import Iterable
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import InvalidInputError
from app.prognostics.decisions import Policy, Situation, advise
from app.prognostics.degradation import (
    DegradationFitRequest,
    DegradationModel,
    History,
    ProvenFit,
    fit_degradation_model,
)
from app.prognostics.life import LifeFit, LifeFitRequest, LifeModel, LifeRecords, fit_life_model
from app.prognostics.values import Floats

__all__ = ["Policy", "advise", "fit_lives", "fit_signals", "forecast"]


class Columns(Protocol):
    """Columns by name, as in a DataFrame or a dict of lists."""

    def keys(self) -> Iterable[str]: ...

    def __getitem__(self, name: str, /) -> ArrayLike: ...


def fit_lives(age: ArrayLike, failed: ArrayLike, family: str = "weibull") -> LifeFit:
    """A life model from each part's age, and whether it failed or was still working."""
    records = LifeRecords.of(_numbers("age", age), _flags(failed))
    return fit_life_model(records, LifeFitRequest(family))


def fit_signals(
    samples: Columns, lives: Columns, threshold: float | None = None, kind: str = "auto"
) -> ProvenFit:
    """A model of the signals, with its backtest.

    `samples` has the columns component and age, and one for each signal. `lives` has component,
    age and failed. A component that `lives` lacks was still working at its last sample.
    """
    names = np.asarray(_column(lives, "component")).tolist()
    outcomes = (_numbers("age", _column(lives, "age")), _flags(_column(lives, "failed")))
    ends = dict(zip(names, zip(*outcomes, strict=True), strict=True))
    if len(ends) < len(names):
        raise InvalidInputError("A component has several rows in the lives. Give each one row.")
    owners = np.asarray(_column(samples, "component"))
    ages, signals = _signals(samples)
    histories = []
    for name in dict.fromkeys(owners.tolist()):
        rows = _in_order(ages, np.flatnonzero(owners == name))
        end, failed = ends.get(name, (ages[rows[-1]], False))
        own = {signal: values[rows] for signal, values in signals.items()}
        histories.append(History(str(name), ages[rows], own, float(end), bool(failed)))
    return fit_degradation_model(histories, DegradationFitRequest(kind, threshold=threshold))


def forecast(fit: LifeFit | ProvenFit, age: float, samples: Columns | None = None) -> Situation:
    """One working part's forecast, to read as `.residual` or to pass to `advise`.

    `samples` holds that part's own ages and signals. Those after `age` are not used.
    """
    model = fit.model
    if isinstance(model, LifeModel):
        if samples is not None:
            raise InvalidInputError("A life model reads no samples. Fit one with fit_signals.")
        return _by_age(model, age)
    history = _history(model, age, samples)
    said, life = model.replay(history, np.array([age], dtype=float))[0], model.by_age
    if said.residual is None or (life and (said.by_age or not history.ages.size)):
        if life is None:
            raise InvalidInputError("The model has no forecast for this part yet. Give samples.")
        return _by_age(life, age)
    gap = float(np.median(np.diff(history.ages))) if history.ages.size > 1 else None
    new_part = life.residual(0.0) if life else None
    return Situation(age, "degradation", said.residual, new_part, gap, steady=said.steady)


def _by_age(life: LifeModel, age: float) -> Situation:
    bounds = partial(life.quantile_bounds, age)
    return Situation(age, "life", life.residual(age), life.residual(0.0), None, bounds)


def _history(model: DegradationModel, age: float, samples: Columns | None) -> History:
    ages, signals = (np.zeros(0), {}) if samples is None else _signals(samples)
    if samples is not None and not signals.keys() & set(model.signals):
        raise InvalidInputError(f"The samples need a column of {' or '.join(model.signals)}.")
    rows = _in_order(ages, np.flatnonzero(ages <= age))
    return History("", ages[rows], {name: x[rows] for name, x in signals.items()}, age, False)


def _signals(samples: Columns) -> tuple[Floats, dict[str, Floats]]:
    ages = _numbers("age", _column(samples, "age"))
    if not (np.isfinite(ages) & (ages >= 0)).all():
        raise InvalidInputError("Every sample needs an age of 0 or more. Drop the rows without.")
    names = sorted(set(samples.keys()) - {"component", "age"})
    return ages, {name: _numbers(name, samples[name]) for name in names}


def _in_order(ages: Floats, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    rows = rows[np.argsort(ages[rows])]
    if (np.diff(ages[rows]) == 0).any():
        raise InvalidInputError("A part has two samples at one age. Keep one row for each age.")
    return rows


def _column(table: Columns, name: str) -> ArrayLike:
    if name not in set(table.keys()):
        raise InvalidInputError(f"The table has no column '{name}'. Add it, or rename one.")
    return table[name]


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InvalidInputError(f"'{name}' must hold numbers. Convert it, or drop it.") from None


def _flags(failed: ArrayLike) -> NDArray[np.bool_]:
    values = np.asarray(failed)
    if not all(type(x) in (bool, int, float) and x in (0, 1) for x in values.ravel().tolist()):
        raise InvalidInputError(
            "Each value of failed must be True or False. Compare a column of words with the word "
            "for a failure, as in status == 'F'."
        )
    return values.astype(bool)
