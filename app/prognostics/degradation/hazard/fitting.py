"""Fitting the hazard model by Poisson regression on the time that each part was at risk."""

import math
from collections.abc import Sequence

import numpy as np

from app.errors import CannotFitError
from app.prognostics.degradation.base import History, signals_among
from app.prognostics.degradation.hazard.model import (
    BAND_STARTS,
    HAZARD,
    HazardModel,
    SignalScales,
    log_age,
    values_at,
)
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    DegradationReport,
)
from app.prognostics.values import Floats

FEWEST_FAILURES = 10
_MOST_VALUES = 600_000
_PRIOR_SPREAD = 1.0
"""Of each coefficient: around 0 in the first band, and around the last band's in the others."""
_BAND_WIDTHS = np.diff(BAND_STARTS, append=1.0)
_PIECES = 4
_LOWEST_AGEING = -0.8


def fit_hazard_model(
    histories: Sequence[History],
    request: DegradationFitRequest,
    fewest_failures: int = FEWEST_FAILURES,
) -> DegradationFit:
    watched = [x for x in histories if x.watched_from < x.end_age]
    failures = sum(history.failed for history in watched)
    if failures < fewest_failures or not watched:
        raise CannotFitError(
            f"A hazard model needs {FEWEST_FAILURES} histories that end in a failure, and found "
            f"{failures}. Import more, or fit `auto`."
        )
    names = signals_among(watched, request.signals)
    spans = np.array([x.end_age - x.watched_from for x in watched])
    span, scales = float(np.median(spans)), _scales(watched, names)
    step = max(span * _BAND_WIDTHS[0], spans.sum() * len(names) / _MOST_VALUES)
    # Landmarks that are offset from part to part cannot all miss a short-lived warning.
    ages = [
        np.arange(x.watched_from + step * (place * 0.618 % 1), x.end_age, step, dtype=float)
        for place, x in enumerate(watched)
    ]
    counts = [x.size for x in ages]
    values = [values_at(x, names, scales.usual, at) for x, at in zip(watched, ages, strict=True)]
    terms, age = scales.terms(np.concatenate(values)), np.concatenate(ages) / span
    left = np.repeat([x.end_age for x in watched], counts) / span - age
    failed = np.repeat([x.failed for x in watched], counts)
    rows = [np.zeros(2 + terms.shape[1])]
    rows[0][0] = math.log((failures + 0.5) * span / spans.sum())
    for start, width in zip(BAND_STARTS, _BAND_WIDTHS, strict=True):
        # A wide band needs fewer landmarks. It is cut into pieces, in each of which age is fixed.
        stride, piece = max(int(width / _PIECES / (step / span)), 1), width / _PIECES
        landmark, number = np.nonzero(
            left[::stride, np.newaxis] > start + piece * np.arange(_PIECES)
        )
        row, ahead = landmark * stride, start + piece * number
        exposure = np.minimum(left[row] - ahead, piece)
        events = failed[row] & (left[row] <= ahead + piece)
        design = np.column_stack(
            (np.ones(row.size), log_age(age[row] + ahead + piece / 2), terms[row])
        )
        # A failure falls in this band for several landmarks, and must count once.
        once = min(stride * step / span / width, 1.0)
        rows.append(_poisson(design, once * events, once * exposure, rows[-1]))
    coefficients = np.array(rows[1:])
    coefficients[:, 1] = np.maximum(coefficients[:, 1], _LOWEST_AGEING)
    model = HazardModel(names, scales, span, coefficients)
    return DegradationFit(model, _report(model, terms, len(watched)))


def _scales(histories: Sequence[History], names: tuple[str, ...]) -> SignalScales:
    rows = []
    for name in names:
        sent = [x.signals[name] for x in histories if name in x.signals]
        sent = [kept for x in sent if (kept := x[np.isfinite(x)]).size] or [np.zeros(1)]
        firsts, values = np.array([x[0] for x in sent]), np.concatenate(sent)
        usual = float(np.quantile(firsts, 0.5, method="lower"))
        resting, apart = np.mean(firsts == usual) > 0.5, np.abs(values[values != usual] - usual)
        unit = np.quantile(apart, 0.02 if resting else 0.5) if apart.size else 1.0
        rows.append((usual, unit, *np.clip((values.min(), values.max()), -1e100, 1e100), resting))
    return SignalScales(*np.array(rows, dtype=float).reshape(-1, 5).T)


def _poisson(design: Floats, events: Floats, exposure: Floats, prior: Floats) -> Floats:
    """The posterior mode, by Newton's method with steps that are halved until they gain."""

    def cost(weights: Floats) -> float:
        logs = np.minimum(design @ weights, 50.0)
        apart = (weights - prior) / _PRIOR_SPREAD
        return float(exposure @ np.exp(logs) - events @ logs + apart @ apart / 2)

    weights, least = prior, cost(prior)
    for _ in range(50):
        expected = exposure * np.exp(np.minimum(design @ weights, 50.0))
        slope = design.T @ (events - expected) - (weights - prior) / _PRIOR_SPREAD**2
        curvature = (design.T * expected) @ design + np.eye(prior.size) / _PRIOR_SPREAD**2
        step = np.linalg.lstsq(curvature, slope)[0]
        if slope @ step < 1e-6:
            break
        while (tried := cost(weights + step)) > least and np.abs(step).max() > 1e-9:
            step /= 2
        weights, least = weights + step, tried
    return weights


def _report(model: HazardModel, terms: Floats, histories: int) -> DegradationReport:
    first, count = model.coefficients[0], len(model.names)
    effects = terms * first[2:]
    swings = (
        (effects[:, :count] + effects[:, count:]).std(axis=0) if len(terms) else np.zeros(count)
    )
    details = {"weibull_shape": 1 + float(first[1])}
    for place, name in enumerate(model.names):
        details[f"{name}_ratio_per_doubling"] = 2 ** float(first[2 + place])
        if model.scales.resting[place]:
            details[f"{name}_ratio_once_moved"] = math.exp(first[2 + count + place])
    return DegradationReport(
        kind=HAZARD,
        signal=model.names[0] if count == 1 else None,
        signals=model.names,
        threshold=None,
        direction=None,
        crossing=None,
        parameters=None,
        histories=histories,
        weights=dict(zip(model.names, (swings / (swings.sum() or 1.0)).tolist(), strict=True)),
        details=details,
    )
