"""Which model speaks for an asset, and the residual life that it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from app.errors import ConflictError
from app.fleet.forecasts.situations import Exposure, ModeRisk, by_age, by_signal
from app.fleet.models.serving_models import ServingModels
from app.prognostics.decisions import Situation
from app.prognostics.degradation import Assessment, DegradationModel
from app.prognostics.degradation.tracking import Moment, Track, assess_track, state_of
from app.prognostics.values import Note


@dataclass(frozen=True, slots=True)
class ForecastBasis:
    """`moment` is the degradation model's state after the newest sample."""

    situation: Situation
    track: Track | None = None
    moment: Moment | None = None
    posterior: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    suspect: bool = False
    exposure: Exposure | None = None
    modes: tuple[ModeRisk, ...] = ()


def signal_seen(
    serving: ServingModels, track: Track | None, age: float
) -> tuple[Assessment, Moment | None]:
    """What the degradation model says, and its state after the newest sample if there is one."""
    model = serving.degradation
    if model is None or track is None:
        return Assessment(None), None
    state = state_of(model, track)
    seen = assess_track(model, track, state, age)
    if track.age is not None and (track.wear_age is not None or not model.context):
        return seen, Moment.of(track.age, track.gaps, state)
    notes = (x for x in seen.notes if serving.life is None or x.code == "samples_left_out")
    return replace(seen, notes=(*notes, _no_samples(model))), None


def basis_at(serving: ServingModels, track: Track | None, age: float) -> ForecastBasis:
    """The signal speaks once it has something to say. Until then the life model does."""
    (seen, moment), gap = signal_seen(serving, track, age), track.usual_gap if track else None
    speaks = not seen.by_age and (moment is not None or serving.life is None)
    found = by_signal(serving, seen, age, gap, track) if speaks else None
    if found is None and (life := serving.any_life):
        found = by_age(serving, life, track, age)
    if found is None:
        root = f"/populations/{serving.population.id}"
        cure = (
            f"Send failure records with POST {root}/lifetimes and then POST {root}/life-model/fit, "
            f"which also takes a data sheet as its prior. Or send a signal's limit to POST {root}"
            f"/degradation-model/fit, or known parameters to PUT {root}/life-model."
        )
        if serving.degradation and not serving.watches_baseline:
            cure = f"Send it samples of {', '.join(serving.degradation.signals)}, with their ages."
        raise ConflictError(
            f"Population {serving.population.id!r} has no life model, and no signal gives a "
            f"residual life for this asset. {cure}",
            code="no_model",
        )
    posterior = seen.posterior if moment or speaks else {}
    said = {note.code for note in seen.notes}
    notes = (*seen.notes, *(note for note in found.notes if note.code not in said))
    return ForecastBasis(
        *(found.situation, track, moment, posterior, notes, seen.suspect),
        exposure=found.exposure,
        modes=found.modes,
    )


def _no_samples(model: DegradationModel) -> Note:
    names = [name for name in model.signals if name not in model.context]
    return Note(
        "no_samples",
        f"This component has no usable sample of {', '.join(names)} yet, so the forecast "
        "is the population's. Send some to /assets/{id}/samples.",
    )
