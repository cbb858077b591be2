"""Fit a path model: choose the signal, estimate the prior, and settle the threshold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.degradation.base import History
from app.prognostics.degradation.path.given import check_crossing, check_threshold, given_path_model
from app.prognostics.degradation.path.priors import PriorEstimate, estimate_prior
from app.prognostics.degradation.path.traces import Traces, prognostic_score, traces_of
from app.prognostics.degradation.path.transforms import Transform, transform_for
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    PathSpecification,
)
from app.prognostics.values import Note, Progress

FEWEST_HISTORIES = 3
FEW_HISTORIES = 10


def fit_path_model(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress
) -> DegradationFit:
    transform = transform_for(request.kind)
    check_crossing(request.crossing)
    if request.threshold is not None:
        check_threshold(request.threshold, transform)
    progress(0.0, "Reading the histories")
    traces, notes = _choose_signal(histories, request, transform)
    progress(0.3, f"Fitting the paths of {traces.signal}")
    try:
        estimate = estimate_prior(traces.units)
    except np.linalg.LinAlgError as error:
        raise CannotFitError(
            f"The samples of {traces.signal} do not determine a path. Look for wild values, and "
            "for histories whose samples are all at nearly one age."
        ) from error
    threshold = request.threshold
    if threshold is None:
        threshold, note = _learn_threshold(traces, estimate, transform)
        notes.append(note)
    if len(traces.units) < FEW_HISTORIES:
        message = (
            f"Only {len(traces.units)} histories show how parts differ, so the bounds have been "
            "widened. More histories will narrow them."
        )
        notes.append(Note("few_histories", message))
    try:
        fit = given_path_model(
            PathSpecification(
                request.kind, traces.signal, threshold, estimate.parameters, request.crossing
            )
        )
    except InvalidInputError as error:
        raise CannotFitError(f"The fitted model cannot work. {error.message}") from error
    progress(1.0, "Done")
    report = replace(fit.report, histories=len(traces.units), notes=(*notes, *fit.report.notes))
    return DegradationFit(fit.model, report)


def _choose_signal(
    histories: Sequence[History], request: DegradationFitRequest, transform: Transform
) -> tuple[Traces, list[Note]]:
    held = sorted({name for history in histories for name in history.signals})
    if not held:
        raise CannotFitError(
            f"There are no signal histories. Import at least {FEWEST_HISTORIES}, or give the "
            "model's parameters yourself."
        )
    if missing := [name for name in request.signals or () if name not in held]:
        raise CannotFitError(
            f"No history holds the signal '{missing[0]}'. Choose from: {', '.join(held)}."
        )
    candidates = [traces_of(histories, name, transform) for name in request.signals or held]
    usable = [traces for traces in candidates if _shortfall(traces) is None]
    if not usable:
        raise CannotFitError(str(_shortfall(max(candidates, key=lambda each: len(each.units)))))
    level = None if request.threshold is None else transform.level(request.threshold)
    best = max(usable, key=lambda traces: prognostic_score(traces, level))
    notes = list(best.notes)
    if len(candidates) > 1:
        message = (
            f"A path model reads one signal. Of {len(candidates)}, {best.signal} was chosen for "
            "its steady trend and consistent final level. Name one signal to choose another."
        )
        notes.append(Note("signal_chosen", message))
    return best, notes


def _shortfall(traces: Traces) -> str | None:
    """Why these traces cannot determine a prior, or None."""
    if len(traces.units) < FEWEST_HISTORIES:
        return (
            f"A fit needs {FEWEST_HISTORIES} histories with two or more usable samples of "
            f"{traces.signal}, and found {len(traces.units)}. Import more (running parts count), "
            "or give the parameters yourself. If values are 0 or below, use a linear model."
        )
    if sum(len(unit.ages) - 2 for unit in traces.units) < 3:
        return (
            f"The histories have too few samples of {traces.signal} to show its scatter. Import "
            "histories with three or more samples each."
        )
    if all(np.ptp(unit.levels) < 1e-100 for unit in traces.units):
        return f"{traces.signal} never changes, so it shows no wear. Choose another signal."
    return None


def _learn_threshold(
    traces: Traces, estimate: PriorEstimate, transform: Transform
) -> tuple[float, Note]:
    """The median of the failures' last levels, each carried on to the age of failure."""
    finals = [
        float(unit.levels[-1] + drift * (unit.end_age - unit.ages[-1]))
        for unit, drift in zip(traces.units, estimate.unit_drifts, strict=True)
        if unit.failed
    ]
    if not finals:
        raise CannotFitError(
            f"No history of {traces.signal} ends in a failure, so the threshold cannot be "
            "learned. Give a threshold, or import histories of parts that failed."
        )
    threshold = transform.value(float(np.median(finals)))
    message = (
        f"The threshold of {threshold:.4g} is the median final level of {len(finals)} failure(s), "
        f"which ended between {transform.value(min(finals)):.4g} and "
        f"{transform.value(max(finals)):.4g}. The bounds take it as exact, so they are too narrow "
        "if parts fail at very different levels."
    )
    return threshold, Note("threshold_learned", message)
