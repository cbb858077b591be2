"""Checking a life model with covariates or modes, and the points of its charts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from app.prognostics.covariates import Level, text_of
from app.prognostics.life.accelerated.causes import FailureCause
from app.prognostics.life.accelerated.design import Term
from app.prognostics.life.accelerated.fitting import AcceleratedFit
from app.prognostics.life.checks.goodness_of_fit import Goodness, PlotPoint, check_fit, plot_points
from app.prognostics.life.checks.nonparametric import estimate_survival
from app.prognostics.life.distribution import ParametricLife
from app.prognostics.life.estimation.predictive import compile_draws
from app.prognostics.life.model import LifeModel
from app.prognostics.values import Floats

_MOST_GROUPS, _MOST_POINTS, _MOST_LIVES = 8, 60, 300
_STRESSES, _LINE_POINTS = 15, 16
_WORST_FIRST = ("doubtful", "good", "too_few_failures")


@dataclass(frozen=True, slots=True)
class LinePoint:
    age: float
    failure_probability: float


@dataclass(frozen=True, slots=True)
class GroupPlot:
    """The probability plot of one mode, or of one `level` of a covariate, with the model's line."""

    mode: str | None
    covariate: str | None
    level: str | None
    points: tuple[PlotPoint, ...]
    line: tuple[LinePoint, ...]


@dataclass(frozen=True, slots=True)
class StressPoint:
    """A new part's life at this value, with the other covariates typical."""

    value: Level
    lower: float
    median: float
    upper: float


@dataclass(frozen=True, slots=True)
class SeenLife:
    value: Level
    age: float
    failed: bool


@dataclass(frozen=True, slots=True)
class StressChart:
    covariate: str
    curve: tuple[StressPoint, ...]
    lives: tuple[SeenLife, ...]


@dataclass(frozen=True, slots=True)
class LifeCharts:
    life_against_stress: tuple[StressChart, ...] = ()
    probability_plots: tuple[GroupPlot, ...] = ()


def check_groups(fit: AcceleratedFit, confidence: float) -> tuple[Goodness, LifeCharts]:
    """Each cause is checked on the ages that its lives would have had under typical conditions."""
    checks, plots = [], []
    for cause, shares in zip(fit.model.causes, fit.shares, strict=True):
        found = _check(fit, cause, _drawn(fit.shares, shares), confidence)
        if cause.mode is not None:
            ages = _line_ages(found.points)
            with np.errstate(all="ignore"):
                logs = ParametricLife(cause.family, cause.best_point).log_cumulative_hazard(ages)
            line = _line(ages, np.exp(-np.exp(np.minimum(logs, 600.0))))
            plots.append(GroupPlot(cause.mode, None, None, _thinned(found.points), line))
            found = replace(found, message=f"For the mode {cause.mode}: {found.message}")
        checks.append(found)
    worst = min(checks, key=lambda each: _WORST_FIRST.index(each.verdict))
    if len(checks) > 1:
        whole = estimate_survival(fit.lives.records, confidence)
        worst = replace(worst, points=plot_points(whole, fit.model))
    stresses = []
    for index, term in enumerate(fit.model.design.terms):
        values = _values(fit, index)
        stresses.append(_stress_chart(fit, term, values, confidence))
        plots += _level_plots(fit, term, values, confidence)
    return worst, LifeCharts(tuple(stresses), tuple(plots))


def _drawn(every: Floats, own: Floats) -> NDArray[np.bool_]:
    """Whole failures for a check: those of unknown mode are dealt out in step with their shares."""
    return np.diff(np.floor(own.cumsum() + 0.5), prepend=0.0) > 0 if len(every) > 1 else own > 0


def _check(
    fit: AcceleratedFit, cause: FailureCause, failed: NDArray[np.bool_], confidence: float
) -> Goodness:
    alike = fit.lives.at_typical(cause.best_slopes)
    others = alike.failed & ~failed & ~np.isnan(alike.last_ok_age)
    midway = (np.fmax(alike.last_ok_age, alike.entry_age) + alike.age) / 2
    alike = replace(
        alike,
        age=np.where(others, np.minimum(midway, alike.age), alike.age),
        failed=failed & alike.failed,
        last_ok_age=np.where(failed, alike.last_ok_age, np.nan),
    )
    model = LifeModel(cause.family, cause.points, compile_draws(cause.family, cause.points))
    return check_fit(alike, model, confidence)


def _values(fit: AcceleratedFit, index: int) -> Floats:
    """Each record's mean value, or the number of its level."""
    design, x = fit.model.design, fit.lives.x
    term, place = design.terms[index], design.places[index]
    plain = x[:, place] * design.scale[place] + design.centre[place]
    if term.levels:
        return np.asarray(np.column_stack([1 - plain.sum(axis=1), plain]).argmax(axis=1), float)
    return np.array([float(f"{term.unscaled(each):.9g}") for each in plain[:, 0].tolist()])


def _stress_chart(
    fit: AcceleratedFit, term: Term, values: Floats, confidence: float
) -> StressChart:
    records = fit.lives.records
    levels: list[Level] = list(term.levels)
    levels = levels or list(np.unique(np.linspace(term.low, term.high, _STRESSES)).tolist())
    shares = np.array([(1 - confidence) / 2, 0.5, (1 + confidence) / 2])
    lives = (fit.model.typical_life({term.name: x}).quantiles(shares).tolist() for x in levels)
    curve = (StressPoint(level, *life) for level, life in zip(levels, lives, strict=True))
    rows = np.unique(np.linspace(0, values.size - 1, _MOST_LIVES).round().astype(int))
    seen = (
        SeenLife(term.levels[int(value)] if term.levels else value, age, failed)
        for value, age, failed in zip(
            *(x[rows].tolist() for x in (values, records.age, records.failed)), strict=True
        )
        if age > 0
    )
    return StressChart(term.name, tuple(curve), tuple(dict.fromkeys(seen)))


def _level_plots(
    fit: AcceleratedFit, term: Term, values: Floats, confidence: float
) -> Iterator[GroupPlot]:
    groups = values
    if not term.levels and np.unique(values).size > _MOST_GROUPS:
        groups = np.quantile(values, [1 / 3, 2 / 3]).searchsorted(values).astype(float)
    for group in np.unique(groups).tolist()[:_MOST_GROUPS]:
        own = groups == group
        ends = (float(f"{x:.4g}") for x in (values[own].min(), values[own].max()))
        label = " to ".join(dict.fromkeys(map(text_of, ends)))
        records = fit.lives.records.without(np.flatnonzero(~own).tolist())
        points = plot_points(estimate_survival(records, confidence), fit.model)
        ages = _line_ages(points)
        x, counts = fit.lives.x[own][:_MOST_LIVES], records.count[:_MOST_LIVES]
        with np.errstate(all="ignore"):
            spent = sum(_spent(cause, ages, x) for cause in fit.model.causes)
        line = _line(ages, np.exp(-spent) @ counts / counts.sum())
        level = term.levels[int(group)] if term.levels else label
        yield GroupPlot(None, term.name, level, _thinned(points), line)


def _spent(cause: FailureCause, ages: Floats, x: Floats) -> Floats:
    worn = ages[:, np.newaxis] * np.exp(-x @ cause.best_slopes)
    return np.exp(cause.family.log_cumulative_hazard(worn, cause.best_point))


def _line_ages(points: tuple[PlotPoint, ...]) -> Floats:
    if not points:
        return np.zeros(0)
    return np.geomspace(points[0].age / 1.3, points[-1].age * 1.3, _LINE_POINTS)


def _line(ages: Floats, survival: Floats) -> tuple[LinePoint, ...]:
    pairs = zip(ages.tolist(), (1 - survival).tolist(), strict=True)
    return tuple(LinePoint(age, share) for age, share in pairs if 1e-5 < share < 1 - 1e-5)


def _thinned(points: tuple[PlotPoint, ...]) -> tuple[PlotPoint, ...]:
    return points[:: -(-len(points) // _MOST_POINTS) or 1]
