"""A path model from stated parameters, checked and reported."""

import math
from dataclasses import asdict

from app.errors import InvalidInputError
from app.prognostics.degradation.path.crossing import CROSSINGS
from app.prognostics.degradation.path.fusion import Fusion
from app.prognostics.degradation.path.model import PathModel
from app.prognostics.degradation.path.transforms import LARGEST, Transform, transform_of
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationReport,
    PathSpecification,
)
from app.prognostics.values import Note


def given_path_model(
    specification: PathSpecification, fusion: Fusion | None = None
) -> DegradationFit:
    """The model that a specification states, or the reason that it cannot work."""
    parameters = specification.parameters
    transform = transform_of(specification)
    if not specification.signal:
        raise InvalidInputError("The signal has no name. Name the one that the model should read.")
    if specification.direction not in (None, "rising", "falling"):
        raise InvalidInputError("direction must be 'rising' or 'falling', or be left out.")
    check_crossing(specification.crossing)
    _check_parameters(specification)
    check_threshold(specification.threshold, transform)
    model = PathModel(specification, fusion)
    sign = 1.0 if model.direction == "rising" else -1.0
    start = transform.value(parameters.intercept_mean)
    if sign * (transform.level(specification.threshold) - parameters.intercept_mean) <= 0.0:
        raise InvalidInputError(
            f"A new part's {model.direction} signal would start at {start:g}, already at or past "
            f"the threshold of {specification.threshold:g}. Check the threshold, the direction "
            "and intercept_mean, which for an exponential model is ln(signal - offset)."
        )
    onset = specification.onset_level
    if onset is not None and sign * (specification.threshold - onset) <= 0.0:
        raise InvalidInputError(
            f"onset_level is {onset:g}, at or past the threshold of {specification.threshold:g}. "
            "Give a level between a sound part's and the threshold."
        )
    notes = []
    if sign * parameters.drift_mean <= 0.0:
        message = (
            f"A typical signal starts at {start:g} and does not drift toward the threshold of "
            f"{specification.threshold:g}. Check the threshold, and the sign of drift_mean."
        )
        notes.append(Note("drift_away_from_threshold", message))
    if parameters.offset and "offset" not in transform.SHAPED_BY:
        notes.append(Note("offset_unused", f"A {specification.kind} model ignores the offset."))
    report = DegradationReport(
        kind=specification.kind,
        signal=None if fusion else specification.signal,
        signals=model.signals,
        threshold=specification.threshold,
        direction=model.direction,
        crossing=specification.crossing,
        parameters=parameters,
        histories=0,
        notes=tuple(notes),
        weights=fusion.weights() if fusion else {},
        details=_details(specification, transform) | (fusion.details() if fusion else {}),
    )
    return DegradationFit(model, report)


def _details(specification: PathSpecification, transform: Transform) -> dict[str, float]:
    """The figures beyond the textbook's that this model uses."""
    optional = {
        "threshold_sd": specification.threshold_sd,
        "run_in": specification.run_in,
        "reflected": float(specification.reflected),
        **asdict(specification.scatter),
    }
    details = {name: value for name, value in optional.items() if value}
    if "power" in transform.SHAPED_BY:
        details["power"] = transform.power
    if specification.onset_level is not None:
        details["onset_level"] = specification.onset_level
    return details


def check_crossing(crossing: str) -> None:
    if crossing not in CROSSINGS:
        raise InvalidInputError(
            f"There is no crossing form '{crossing}'. Use one of: {', '.join(CROSSINGS)}."
        )


def check_threshold(threshold: float, transform: Transform) -> None:
    check_size("threshold", threshold)
    if objection := transform.objection(threshold):
        raise InvalidInputError(
            f"The threshold cannot be reached: {objection}. Raise it, or use a linear model."
        )


def check_size(name: str, value: float) -> None:
    if not math.isfinite(value) or abs(value) >= LARGEST:
        raise InvalidInputError(f"{name} is {value:g}. Give a number below {LARGEST:g} in size.")


def _check_parameters(specification: PathSpecification) -> None:
    parameters = specification.parameters
    amounts = {
        "threshold_sd": specification.threshold_sd,
        "run_in": specification.run_in,
        **asdict(specification.scatter),
    }
    check_size("onset_level", specification.onset_level or 0.0)
    for name, value in (asdict(parameters) | amounts).items():
        check_size(name, value)
        if (name.endswith("_variance") or name in amounts) and value < 0.0:
            raise InvalidInputError(f"{name} is {value:g}. It must be 0 or more.")
    if abs(parameters.correlation) > 1.0:
        raise InvalidInputError(f"correlation is {parameters.correlation:g}. Give -1 to 1.")
    if abs(parameters.power) > 10.0:
        raise InvalidInputError(f"power is {parameters.power:g}. Give -10 to 10.")
    if parameters.scale < 1.0 / LARGEST:
        raise InvalidInputError(f"scale is {parameters.scale:g}. Give a number above 0.")
