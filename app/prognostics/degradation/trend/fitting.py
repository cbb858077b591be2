"""Fitting a trend model to any number of histories, from none up, failed or not."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from app.errors import CannotFitError
from app.prognostics.degradation.base import History, signals_among
from app.prognostics.degradation.path.estimation.signal_selection import (
    SignalSource,
    choose_source,
    evenly,
)
from app.prognostics.degradation.path.traces import Trace, prognostic_score, trace_of
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    DegradationReport,
    Direction,
)
from app.prognostics.degradation.trend.constants import TrendFit
from app.prognostics.degradation.trend.correction import PartRows, fit_correction
from app.prognostics.degradation.trend.lines import Lines
from app.prognostics.degradation.trend.model import TREND, TrendModel, lines_at
from app.prognostics.degradation.trend.nearest import NearestTrend
from app.prognostics.degradation.trend.rule import Limit, trend_of
from app.prognostics.values import Note

_SIGNS: dict[Direction | None, float] = {"rising": 1.0, "falling": -1.0, None: 0.0}


def fit_trend_model(histories: Sequence[History], request: DegradationFitRequest) -> DegradationFit:
    names = signals_among(histories, request.signals)
    if len(names) > 1 and request.threshold is not None and not _any_traced(histories, names):
        return _fit_nearest(names, request.threshold, request.direction)
    source = _source(histories, request)
    units = [source.units[place] for place in evenly(len(source.units), TrendFit.most_parts)]
    ends = [Lines().after(unit.ages, unit.values) for unit in units]
    limit = _limit(units, ends, request, source.signal)
    parts = [rows for unit in units if (rows := _rows(unit, limit))]
    failures = sum(part.failed for part in parts)
    correction = fit_correction(parts) if parts else None
    model = TrendModel(source.signal, limit, correction, source.fusion, failures)
    details = {"failures": float(failures)}
    if limit.scatter:
        details["threshold_sd"] = limit.scatter
    if limit.new is not None:
        details["level_when_new"] = limit.new
    report = DegradationReport(
        kind=TREND,
        signal=source.signal,
        signals=model.signals,
        threshold=limit.level,
        direction=next(name for name, sign in _SIGNS.items() if sign == limit.sign),
        crossing=None,
        parameters=None,
        histories=len(parts),
        notes=source.notes,
        weights=source.fusion.weights() if source.fusion else {},
        details=details,
    )
    return DegradationFit(model, report)


def _any_traced(histories: Sequence[History], names: Sequence[str]) -> bool:
    return any(trace_of(history, name) for history in histories for name in names)


def _fit_nearest(
    names: tuple[str, ...], level: float, direction: Direction | None
) -> DegradationFit:
    message = (
        f"A threshold belongs to one signal, and {len(names)} are named. Each asset will follow "
        "the one that begins nearest to it. Name one signal to be sure."
    )
    report = DegradationReport(
        kind=TREND,
        signal=None,
        signals=names,
        threshold=level,
        direction=direction,
        crossing=None,
        parameters=None,
        histories=0,
        notes=(Note("signal_chosen", message),),
    )
    return DegradationFit(NearestTrend(names, Limit(level, sign=_SIGNS[direction])), report)


def _source(histories: Sequence[History], request: DegradationFitRequest) -> SignalSource:
    """As for a path model, but one history will do, or none if the signal is named."""
    names = signals_among(histories, request.signals)
    with suppress(CannotFitError):
        return choose_source(histories, request)
    sources = [
        SignalSource(name, tuple(x for history in histories if (x := trace_of(history, name))))
        for name in names
    ]
    if len(sources) == 1:
        return sources[0]
    if traced := [source for source in sources if source.units]:
        best = max(traced, key=lambda each: prognostic_score(each.units, request.threshold))
        message = (
            f"Of {len(names)} signals, the model reads only {best.signal}. Name one to choose."
        )
        return replace(best, notes=(Note("signal_chosen", message),))
    raise CannotFitError(
        'Nothing tells which signal to follow. Name one, as in "signals": ["vibration"], with its '
        "threshold, or import histories."
    )


def _limit(
    units: Sequence[Trace], ends: Sequence[Lines], request: DegradationFitRequest, signal: str
) -> Limit:
    level, scatter, sign = request.threshold, 0.0, _SIGNS[request.direction]
    new = float(np.median([x.start for x in ends])) if ends else None
    if level is None:
        failed = [lines for lines, unit in zip(ends, units, strict=True) if unit.failed]
        finals, starts = [x.fitted().levels[-1] for x in failed], [x.start for x in failed]
        if new is None or not finals:
            raise CannotFitError(
                f"No history of {signal} ends in a failure, so the threshold cannot be learned. "
                "Give a threshold, or import histories of parts that failed."
            )
        level = float(np.median(finals))
        steps = np.median(
            [np.median(np.abs(np.diff(unit.values))) for unit in units if unit.failed]
        )
        moved = np.median([x - y for x, y in zip(finals, starts, strict=True)])
        if min(abs(level - new), abs(moved)) <= TrendFit.least_steps * steps:
            raise CannotFitError(
                f"The parts that failed show much the same {signal} as new ones, so no threshold "
                "can be learned. Give one, or choose a signal that changes with wear."
            )
        guess = TrendFit.limit_scatter * (level - new)
        deviation = 1.48 * float(np.median(np.abs(np.array(finals) - level)))
        scatter = math.sqrt((guess**2 + (len(finals) - 1) * deviation**2) / len(finals))
    if new is None or sign * (level - new) < 0:
        return Limit(level, scatter, None, sign)
    if abs(level - new) <= 1e-9 * abs(level):
        raise CannotFitError(
            f"New parts already show {new:g} for {signal}, the same as the threshold. Give "
            "another threshold, or choose a signal that changes with wear."
        )
    return Limit(level, scatter, new, math.copysign(1.0, level - new))


def _rows(unit: Trace, limit: Limit) -> PartRows | None:
    """A part that has reached a given limit ended there, whatever became of it afterwards."""
    ages, end_age, failed = unit.ages, unit.end_age, unit.failed
    if not limit.scatter and (reached := limit.reached_at(ages, unit.values)) is not None:
        end_age, failed = reached, True
    ages = ages[ages < end_age] if failed else ages
    if ages.size < 2:
        return None
    shares = np.arange(1, TrendFit.rows_per_part + 1) / (TrendFit.rows_per_part + failed / 2)
    wanted = ages[0] + shares * ((end_age if failed else ages[-1]) - ages[0]) * (1 + 1e-12)
    stops = ages[np.unique(np.maximum(np.searchsorted(ages, wanted, side="right") - 1, 1))]
    trends = [trend_of(lines, limit) for lines in lines_at(unit.ages, unit.values, stops)]
    features = np.array([trend.features for trend in trends])
    return PartRows(stops, features, np.array([x.log_residual for x in trends]), end_age, failed)
