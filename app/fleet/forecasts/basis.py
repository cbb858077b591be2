"""Which model speaks for an asset, and the residual life that it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from app.errors import ConflictError
from app.fleet.cache import Cache
from app.fleet.models.serving_models import ServingModels
from app.prognostics.decisions import Situation
from app.prognostics.degradation import Assessment, DegradationModel
from app.prognostics.degradation.tracking import Moment, Track, assess_track, follow, state_of
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import checkpoints, readings
from app.store.queries.assets import Asset
from app.store.queries.checkpoints import Checkpoint
from app.store.queries.readings import Sample

CHECKPOINT_LAG = 16
"""Samples that a checkpoint stays behind, so that a slightly late one does not void it."""
MOST_UNSETTLED = 2_000
_tracks: Cache[tuple[str, int], Checkpoint] = Cache(1_500)


@dataclass(frozen=True, slots=True)
class ForecastBasis:
    """`moment` is the degradation model's state after the newest sample."""

    situation: Situation
    track: Track | None = None
    moment: Moment | None = None
    posterior: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    suspect: bool = False


def signal_seen(
    serving: ServingModels, track: Track | None, age: float
) -> tuple[Assessment, Moment | None]:
    """What the degradation model says, and its state after the newest sample if there is one."""
    model = serving.degradation
    if model is None or track is None:
        return Assessment(None), None
    state = state_of(model, track)
    seen = assess_track(model, track, state, age)
    if track.age is not None:
        return seen, Moment.of(track.age, track.gaps, state)
    notes = (x for x in seen.notes if serving.life is None or x.code == "samples_left_out")
    return replace(seen, notes=(*notes, _no_samples(model))), None


def signal_situation(
    serving: ServingModels, seen: Assessment, age: float, gap: float | None
) -> Situation | None:
    """None if the signal has nothing to say, or shows no wear and a life model knows better."""
    life = serving.life
    if seen.residual is None or seen.by_age or (seen.steady and life):
        return None
    new_part = life.residual(0.0) if life else None
    return Situation(age, "degradation", seen.residual, new_part, gap, steady=seen.steady)


def basis_at(serving: ServingModels, track: Track | None, age: float) -> ForecastBasis:
    """The signal speaks once it has something to say. Until then the life model does."""
    (seen, moment), gap = signal_seen(serving, track, age), track.usual_gap if track else None
    speaks = not seen.by_age and (moment is not None or serving.life is None)
    if speaks and (by_signal := signal_situation(serving, seen, age, gap)):
        situation = by_signal
    elif life := serving.any_life:
        bounds = partial(life.quantile_bounds, age)
        situation = Situation(age, "life", life.residual(age), life.residual(0.0), gap, bounds)
    else:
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
    return ForecastBasis(situation, track, moment, posterior, seen.notes, seen.suspect)


def current_track(transaction: Transaction, serving: ServingModels, asset: Asset) -> Track | None:
    """The running component's track, carried on from the last one that is still valid."""
    model = serving.degradation
    if model is None:
        return None
    stamp = serving.keys["degradation"].stamp
    # The cached track must not be ahead of this transaction's view of the samples.
    point = _tracks.get((asset.id, asset.epoch))
    if point is None or point.model_stamp != stamp or point.serial > asset.ledger.serial:
        point = _stored_or_new(transaction, model, stamp, asset)
    for chunk in readings.samples(transaction, asset.id, asset.life, point.reached):
        point = _advance(model, point, chunk, asset)
    return _tracks.put((asset.id, asset.epoch), point).track


def track_and_checkpoint(
    transaction: Transaction, serving: ServingModels, asset: Asset
) -> tuple[Track | None, Checkpoint | None]:
    """The running component's track, and a newer checkpoint if one is worth storing."""
    model = serving.degradation
    if model is None:
        return None, None
    point = stored = _stored_or_new(transaction, model, serving.keys["degradation"].stamp, asset)
    anchored = asset.ledger.odometer.time or 0.0
    tail: list[Sample] = []
    for chunk in readings.samples(transaction, asset.id, asset.life, point.reached):
        tail += chunk
        cut = len(tail) - CHECKPOINT_LAG
        # A sample after the last usage reading will move when the next one comes.
        while cut > max(len(tail) - MOST_UNSETTLED, 0) and tail[cut - 1].time > anchored:
            cut -= 1
        if cut >= CHECKPOINT_LAG:
            point, tail = _advance(model, point, tail[:cut], asset), tail[cut:]
    track = _advance(model, point, tail, asset).track if tail else point.track
    return track, None if point is stored else point


def _stored_or_new(
    transaction: Transaction, model: DegradationModel, stamp: int, asset: Asset
) -> Checkpoint:
    return checkpoints.find(transaction, asset, stamp) or Checkpoint(stamp, Track(model.start()))


def _advance(
    model: DegradationModel, point: Checkpoint, samples: list[Sample], asset: Asset
) -> Checkpoint:
    track = follow(model, point.track, ((sample.age, sample.signals) for sample in samples))
    return Checkpoint(point.model_stamp, track, samples[-1][:3], asset.ledger.serial)


def _no_samples(model: DegradationModel) -> Note:
    return Note(
        "no_samples",
        f"This component has no usable sample of {', '.join(model.signals)} yet, so the forecast "
        "is the population's. Send some to /assets/{id}/samples.",
    )
