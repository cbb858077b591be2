"""When an outside prediction speaks for an asset, in place of the population's own models."""

import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from app.errors import ConflictError
from app.fleet.forecasts.basis import ForecastBasis, basis_at
from app.fleet.models.serving_models import ServingModels
from app.prognostics.decisions import Policy, Situation
from app.prognostics.degradation.tracking import Track
from app.prognostics.prediction_error.normal import NormalResidual
from app.prognostics.residual import Spent
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import predictions
from app.store.queries.assets import Asset
from app.store.queries.predictions import Prediction

RECENT = 8
"""The predictions that give the usual gap between them."""
_LIKELY = 0.1
_OVERRULED = Note(
    "prediction_overruled",
    "The asset's own signal leaves it no life, so the outside prediction is set aside.",
)
_SOONER = Note(
    "signal_disagrees",
    "The asset's own signal points to a failure well before the outside prediction. Inspect it.",
)
_PASSED = Note(
    "predicted_age_passed",
    "The part has outlived its predicted failure age. Check that failure_age is an age, and not "
    "the usage that is left.",
)


def recent_predictions(
    transaction: Transaction, serving: ServingModels, asset: Asset, count: int | None = RECENT
) -> list[Prediction]:
    """The running component's, oldest first. One that has none costs no query."""
    if (asset.id, asset.life) not in serving.predicted:
        return []
    return predictions.latest(transaction, asset, asset.life, asset.age, count)


def last_valid_age(prediction: Prediction, policy: Policy) -> float:
    """By default a prediction holds for a tenth of its life, or two inspections if longer."""
    usual = max(prediction.failure_age / 10, 2 * (policy.inspection_interval or 0.0))
    return prediction.age + (prediction.valid_for or usual)


def no_error_model(population: str) -> Note:
    root = f"/populations/{population}"
    return Note(
        "no_error_model",
        "The outside prediction is kept but not used, because its accuracy is unknown. Send past "
        f"predictions with POST {root}/predictions and then POST {root}/error-model/fit, or give "
        f"the coefficients with PUT {root}/error-model.",
    )


def basis_with(
    serving: ServingModels, track: Track | None, age: float, recent: Sequence[Prediction]
) -> ForecastBasis:
    """The newest prediction speaks while it is fresh, unless the signal says the part is spent."""
    if not recent:
        return basis_at(serving, track, age)
    newest = recent[-1]
    if serving.error is None:
        return _without(serving, track, age, no_error_model(serving.population.id))
    mean, sd = serving.error.failure_age(newest.age, newest.failure_age)
    valid_until = last_valid_age(newest, serving.population.policy)
    if age > valid_until:
        # Silence from the predictor must not clear the warning that it last gave.
        due = NormalResidual(mean, sd, newest.age).failure_probability(age - newest.age) > _LIKELY
        own = _without(serving, track, age, _stale(newest, valid_until, due))
        return replace(own, suspect=own.suspect or due)

    residual = NormalResidual(mean, sd, age)
    notes = [*serving.error_notes, *([_PASSED] if mean < age else [])]
    signal = _by_signal(serving, track, age)
    suspect = False
    if signal is not None:
        if isinstance(signal.situation.residual, Spent):
            return replace(signal, notes=(*signal.notes, _OVERRULED))
        sooner = signal.situation.residual.quantile(0.5) < residual.quantile(0.05)
        sooner = sooner and signal.situation.basis == "degradation"
        crossed = any(note.code == "threshold_crossed" for note in signal.notes)
        suspect = sooner or crossed or signal.suspect
        notes += [*(signal.notes if suspect else ()), *([_SOONER] if sooner else [])]
    gaps = [later.age - earlier.age for earlier, later in pairwise(recent)]
    gap = statistics.median(gaps) if gaps else track.usual_gap if track else None
    new_part = serving.life.residual(0.0) if serving.life else None
    figures = {
        "predicted_at_age": newest.age,
        "predicted_failure_age": newest.failure_age,
        "corrected_failure_age": mean,
        "failure_age_sd": sd,
    }
    situation = Situation(age, "external", residual, new_part, gap)
    return ForecastBasis(situation, track, None, figures, tuple(notes), suspect)


def _by_signal(serving: ServingModels, track: Track | None, age: float) -> ForecastBasis | None:
    if track is None or track.age is None:
        return None
    try:
        return basis_at(serving, track, age)
    except ConflictError:
        return None


def _without(serving: ServingModels, track: Track | None, age: float, why: Note) -> ForecastBasis:
    try:
        own = basis_at(serving, track, age)
    except ConflictError as error:
        raise ConflictError(f"{why.message} {error.message}", code=error.code) from None
    return replace(own, notes=(*own.notes, why))


def _stale(prediction: Prediction, valid_until: float, due: bool) -> Note:
    warning = " By that prediction the part is near failure: inspect it." if due else ""
    return Note(
        "stale_prediction",
        f"The outside prediction made at age {prediction.age:.5g} held until age "
        f"{valid_until:.5g}, and is no longer used. Send a new one to /assets/{{id}}/predictions."
        + warning,
    )
