"""Checking a model that has seen no failure on the time to a level that its parts did reach."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.prognostics.degradation.backtest.completion import completed
from app.prognostics.degradation.backtest.cross_validation import hold_out
from app.prognostics.degradation.backtest.notes import FEWEST_TO_JUDGE
from app.prognostics.degradation.backtest.report import LevelCheck, score_candidate
from app.prognostics.degradation.base import History
from app.prognostics.degradation.candidates import fit_round, trend_of_all
from app.prognostics.degradation.path.traces import trace_of
from app.prognostics.degradation.specification import DegradationFitRequest, DegradationReport
from app.prognostics.degradation.trend import TREND
from app.prognostics.degradation.trend.rule import Limit
from app.prognostics.values import no_progress

_LEAST_SHARE = 0.1


def check_levels(
    histories: Sequence[History], request: DegradationFitRequest, report: DegradationReport
) -> LevelCheck | None:
    """The level is that which half of the parts have passed. None if too few have moved."""
    new, limit, signal = report.details.get("level_when_new"), report.threshold, str(report.signal)
    traced = [(x, trace) for x in histories if (trace := trace_of(x, signal))]
    if new is None or limit is None or len(traced) < FEWEST_TO_JUDGE:
        return None
    shares = [((trace.values - new) / (limit - new)) for _, trace in traced]
    held = [np.minimum(x[:-1], x[1:]).max() for x in shares]
    share = min(float(np.median(held)), 1.0)
    if share < _LEAST_SHARE:
        return None
    lower = Limit(new + share * (limit - new), sign=float(np.sign(limit - new)))
    ends = [lower.reached_at(trace.ages, trace.values) for _, trace in traced]
    cut = [
        history if end is None else replace(history, end_age=end, failed=True)
        for (history, _), end in zip(traced, ends, strict=True)
    ]
    asked = replace(request, signals=(signal,), threshold=lower.level)
    if (whole := trend_of_all(cut, asked)) is None:
        return None
    cases, _ = hold_out(
        cut, lambda x: fit_round(x, asked, [TREND]).candidates(), no_progress, completed(cut, whole)
    )
    if cases is None or TREND not in cases.quantiles:
        return None
    scores = score_candidate(TREND, 1.0, cases, cases.quantiles[TREND]).overall
    return LevelCheck(lower.level, share, cases.components, scores.coverage) if scores else None
