"""A path model from stated parameters, checked and reported."""

import math
from dataclasses import asdict

from app.errors import InvalidInputError
from app.prognostics.degradation.path.crossing import CROSSINGS
from app.prognostics.degradation.path.model import PathModel
from app.prognostics.degradation.path.transforms import LARGEST, Transform, transform_for
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationReport,
    PathParameters,
    PathSpecification,
)
from app.prognostics.values import Note


def given_path_model(specification: PathSpecification) -> DegradationFit:
    """The model that a specification states, or the reason that it cannot work."""
    parameters = specification.parameters
    transform = transform_for(specification.kind, parameters.offset)
    if not specification.signal:
        raise InvalidInputError("The signal has no name. Name the one that the model should read.")
    if specification.direction not in (None, "rising", "falling"):
        raise InvalidInputError("direction must be 'rising' or 'falling', or be left out.")
    check_crossing(specification.crossing)
    _check_parameters(parameters)
    check_threshold(specification.threshold, transform)
    model = PathModel(specification)
    sign = 1.0 if model.direction == "rising" else -1.0
    start = transform.value(parameters.intercept_mean)
    if sign * (transform.level(specification.threshold) - parameters.intercept_mean) <= 0.0:
        raise InvalidInputError(
            f"A new part's {model.direction} signal would start at {start:g}, already at or past "
            f"the threshold of {specification.threshold:g}. Check the threshold, the direction "
            "and intercept_mean, which for an exponential model is ln(signal - offset)."
        )
    notes = []
    if sign * parameters.drift_mean <= 0.0:
        message = (
            f"A typical signal starts at {start:g} and does not drift toward the threshold of "
            f"{specification.threshold:g}. Check the threshold, and the sign of drift_mean."
        )
        notes.append(Note("drift_away_from_threshold", message))
    if parameters.offset and transform.value(0.0) == transform_for(specification.kind).value(0.0):
        notes.append(Note("offset_unused", f"A {specification.kind} model ignores the offset."))
    report = DegradationReport(
        kind=specification.kind,
        signal=specification.signal,
        signals=model.signals,
        threshold=specification.threshold,
        direction=model.direction,
        crossing=specification.crossing,
        parameters=parameters,
        histories=0,
        notes=tuple(notes),
    )
    return DegradationFit(model, report)


def check_crossing(crossing: str) -> None:
    if crossing not in CROSSINGS:
        raise InvalidInputError(
            f"There is no crossing form '{crossing}'. Use one of: {', '.join(CROSSINGS)}."
        )


def check_threshold(threshold: float, transform: Transform) -> None:
    _check_size("threshold", threshold)
    if objection := transform.objection(threshold):
        raise InvalidInputError(
            f"The threshold cannot be reached: {objection}. Raise it, or use a linear model."
        )


def _check_size(name: str, value: float) -> None:
    if not math.isfinite(value) or abs(value) >= LARGEST:
        raise InvalidInputError(f"{name} is {value:g}. Give a number below {LARGEST:g} in size.")


def _check_parameters(parameters: PathParameters) -> None:
    for name, value in asdict(parameters).items():
        _check_size(name, value)
        if name.endswith("_variance") and value < 0.0:
            raise InvalidInputError(f"{name} is {value:g}. A variance must be 0 or more.")
    if abs(parameters.correlation) > 1.0:
        raise InvalidInputError(f"correlation is {parameters.correlation:g}. Give -1 to 1.")
