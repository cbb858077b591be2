"""Fit a path model: what to read, any flat phase, then the shape, prior and threshold."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.degradation.base import History
from app.prognostics.degradation.cleaning.cleaner import fit_cleaner, noting_left_out
from app.prognostics.degradation.path.blocks import Frame, blocks_of
from app.prognostics.degradation.path.constants import PathData
from app.prognostics.degradation.path.estimation.priors import (
    PriorEstimate,
    estimate_prior,
    widening,
)
from app.prognostics.degradation.path.estimation.shape import straightest_shape
from app.prognostics.degradation.path.estimation.signal_selection import (
    SignalSource,
    choose_source,
    evenly,
    shortfall,
)
from app.prognostics.degradation.path.estimation.tuning import tuned
from app.prognostics.degradation.path.given import check_crossing, check_size, given_path_model
from app.prognostics.degradation.path.onset import FlatPhase, find_flat_phase
from app.prognostics.degradation.path.traces import Trace
from app.prognostics.degradation.path.transforms import Transform, transform_class
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    PathSpecification,
)
from app.prognostics.values import Note


def fit_path_model(histories: Sequence[History], request: DegradationFitRequest) -> DegradationFit:
    """Fit the kind of path model that the request names, to stand alone with no cleaner."""
    cleaner = fit_cleaner(histories, request.signals, request.threshold)
    clean = [cleaner.clean(history) for history in histories]
    return noting_left_out(_fit_model(clean, request, precleaned=False), histories, clean)


def fit_precleaned_path_model(
    histories: Sequence[History], request: DegradationFitRequest
) -> DegradationFit:
    """The same from clean histories, for a model that will have a cleaner before it."""
    return _fit_model(histories, request, precleaned=True)


def _fit_model(
    histories: Sequence[History], request: DegradationFitRequest, *, precleaned: bool
) -> DegradationFit:
    transform_class(request.kind)
    check_crossing(request.crossing)
    check_size("threshold", request.threshold or 0.0)
    source = choose_source(histories, request)
    threshold = _usual_end(source) if request.threshold is None else request.threshold
    sign = math.copysign(1.0, _frame(source, threshold).reach)
    flat = find_flat_phase(source.units, sign, threshold)
    if flat and _can_carry(replace(source, units=flat.units), sign, threshold):
        worn = replace(source, units=flat.units)
    else:
        flat, worn = None, source
    specification, notes = _fit(worn, request, threshold)
    if flat and sign * (specification.threshold - flat.level) > 0.0:
        specification = replace(specification, onset_level=flat.level, run_in=flat.run_in)
        notes.append(_flat_note(source.signal, flat))
    try:
        fit = given_path_model(replace(specification, precleaned=precleaned), source.fusion)
    except InvalidInputError as error:
        raise CannotFitError(f"The fitted model cannot work. {error.message}") from error
    notes = [*source.notes, *notes, *fit.report.notes]
    return DegradationFit(
        fit.model, replace(fit.report, histories=len(source.units), notes=tuple(notes))
    )


def _usual_end(source: SignalSource) -> float:
    finals = [unit.values[-1] for unit in source.units if unit.failed]
    if not finals:
        raise CannotFitError(
            f"No history of {source.signal} ends in a failure, so the threshold cannot be "
            "learned. Give a threshold, or import histories of parts that failed."
        )
    return float(np.median(finals))


def _can_carry(worn: SignalSource, sign: float, threshold: float) -> bool:
    """Whether the stretches after onset are enough for a path of their own."""
    if shortfall(worn) or not any(unit.failed for unit in worn.units):
        return False
    return sign * (threshold - float(np.median([unit.values[0] for unit in worn.units]))) > 0.0


def _frame(source: SignalSource, threshold: float) -> Frame:
    firsts = [unit.values[: 1 + len(unit.ages) // 50].mean() for unit in source.units]
    new = float(np.median(firsts))
    if abs(threshold - new) <= 1e-9 * abs(threshold):
        raise CannotFitError(
            f"New parts already show {new:g} for {source.signal}, the same as the threshold. "
            "Give another threshold, or choose a signal that changes with wear."
        )
    life = float(np.mean([unit.ages[-1] for unit in source.units]))
    return Frame(new, threshold - new, life)


def _fit(
    source: SignalSource, request: DegradationFitRequest, threshold: float
) -> tuple[PathSpecification, list[Note]]:
    """The textbook fit by likelihood, or one tuned on forecasts where that is clearly better."""
    kind, learned = transform_class(request.kind), request.threshold is None
    frame = _frame(source, threshold)
    searched = [source.units[place] for place in evenly(len(source.units), PathData.most_searched)]
    blocks = blocks_of([frame.standard(unit) for unit in searched], threshold_given=not learned)
    shape = straightest_shape(kind, blocks, frame)
    transform = shape.transform(kind, frame)
    levels = _levels(source, transform)
    try:
        estimate = estimate_prior(levels)
    except np.linalg.LinAlgError as error:
        raise CannotFitError(
            f"The samples of {source.signal} do not determine a path. Look for wild values, and "
            "for histories whose samples are all at nearly one age."
        ) from error
    deviation = 0.0
    if learned:
        threshold, deviation = _learn_threshold(levels, estimate, transform, frame)
    plain = PathSpecification(
        request.kind,
        source.signal,
        threshold,
        replace(
            estimate.parameters,
            offset=transform.offset,
            power=transform.power,
            scale=transform.scale,
        ),
        request.crossing,
        "rising" if frame.reach > 0.0 else "falling",
        deviation,
        reflected=transform.side < 0.0,
    )
    better = tuned(plain, shape, blocks, frame, threshold_learned=learned)
    return better or plain, _notes(source, better or plain, tuned_fit=better is not None)


def _levels(source: SignalSource, transform: Transform) -> list[Trace]:
    """Thinned traces on the level's scale. Long steps show the diffusion that forecasts meet."""
    units = []
    for unit in source.units:
        places = evenly(len(unit.ages), PathData.most_samples)
        places = [place for place in places if not transform.objection(unit.values[place])]
        if len(places) >= 2:
            levels = np.array([transform.level(value) for value in unit.values[places].tolist()])
            units.append(replace(unit, ages=unit.ages[places], values=levels))
    if reason := shortfall(replace(source, units=tuple(units))):
        raise CannotFitError(reason)
    return units


def _learn_threshold(
    levels: Sequence[Trace], estimate: PriorEstimate, transform: Transform, frame: Frame
) -> tuple[float, float]:
    """The median and scatter of the failures' last levels, each carried on to its failure."""
    finals = [
        float(unit.values[-1] + drift * (unit.end_age - unit.ages[-1]))
        for unit, drift in zip(levels, estimate.unit_drifts, strict=True)
        if unit.failed
    ]
    if len(finals) < 2:
        # One failure shows no scatter, and none at all would be the boldest guess.
        return frame.new + frame.reach, 0.25 * abs(frame.reach)
    threshold = transform.value(float(np.median(finals)))
    variance = float(np.var(finals, ddof=1))
    variance = max(variance - estimate.parameters.noise_variance, 0.1 * variance)
    variance *= widening(max(len(finals) - 1, 2)) * (1.0 + 1.0 / len(finals))
    return threshold, math.sqrt(variance) / transform.slope(threshold)


def _notes(
    source: SignalSource, specification: PathSpecification, *, tuned_fit: bool
) -> list[Note]:
    notes = []
    if specification.threshold_sd:
        message = (
            f"The threshold was learned from {sum(unit.failed for unit in source.units)} "
            f"failure(s). It is {specification.threshold:.4g}, give or take "
            f"{specification.threshold_sd:.2g} from part to part, and the bounds allow for that."
        )
        notes.append(Note("threshold_learned", message))
    if tuned_fit:
        message = (
            "The paths do not wander quite as the textbook model assumes, so the parameters were "
            "chosen for how well they forecast these histories' lives."
        )
        notes.append(Note("tuned_on_forecasts", message))
    if len(source.units) < PathData.few_histories:
        message = (
            f"Only {len(source.units)} histories show how parts differ, so the bounds have been "
            "widened. More histories will narrow them."
        )
        notes.append(Note("few_histories", message))
    return notes


def _flat_note(signal: str, flat: FlatPhase) -> Note:
    message = (
        f"The histories run flat before they wear. Forecasts go by age until {signal} stays past "
        f"{flat.level:.4g}."
    )
    if flat.unannounced:
        message += f" {flat.unannounced} part(s) failed with no such warning."
    return Note("flat_phase", message)
