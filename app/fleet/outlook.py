"""Which model speaks for an asset, and the residual life that it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from app.errors import ConflictError
from app.fleet import models
from app.fleet.plant import Plant
from app.prognostics.decisions import Situation
from app.prognostics.degradation import Assessment, DegradationModel
from app.prognostics.degradation.tracking import Track, assess_track, follow
from app.prognostics.life import LifeModel
from app.prognostics.values import Note
from app.store import checkpoints, populations, readings
from app.store import models as stored_models
from app.store.assets import Asset
from app.store.checkpoints import Checkpoint
from app.store.database import Transaction
from app.store.models import ModelKey, Role
from app.store.populations import Population
from app.store.readings import Sample

CHECKPOINT_LAG = 16
"""Samples that a checkpoint stays behind, so that a slightly late one does not void it."""
MOST_UNSETTLED = 2_000


@dataclass(frozen=True, slots=True)
class Knowledge:
    """A population with the models that serve it."""

    population: Population
    keys: Mapping[Role, ModelKey]
    life: LifeModel | None
    degradation: DegradationModel | None


@dataclass(frozen=True, slots=True)
class Outlook:
    situation: Situation
    posterior: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def knowledge_of(plant: Plant, transaction: Transaction, population: str) -> Knowledge:
    keys = stored_models.serving_keys(transaction, population)
    life, degradation = keys.get("life"), keys.get("degradation")
    return Knowledge(
        populations.get(transaction, population),
        keys,
        models.open_life_model(plant, transaction, life) if life else None,
        models.open_degradation_model(plant, transaction, degradation) if degradation else None,
    )


def outlook_at(knowledge: Knowledge, track: Track | None, age: float) -> Outlook:
    """The signal speaks once it has something to say. Until then the life model does."""
    life, degradation = knowledge.life, knowledge.degradation
    new_part = life.residual(0.0) if life else None
    notes: tuple[Note, ...] = ()
    seen = Assessment(None)
    if degradation is not None and track is not None:
        seen = assess_track(degradation, track, age)
        notes = seen.notes
        if track.age is None:
            notes = (*notes, _no_samples(degradation))
        if seen.residual is not None and (track.age is not None or life is None):
            situation = Situation(age, "degradation", seen.residual, new_part, track.usual_gap)
            return Outlook(situation, seen.posterior, notes)
        if track.age is None:
            notes = tuple(note for note in notes if note.code in ("no_samples", "samples_left_out"))
    if life is None:
        root = f"/populations/{knowledge.population.id}"
        raise ConflictError(
            f"Population {knowledge.population.id!r} has no model to go on. Send failure records "
            f"with POST {root}/lifetimes and then POST {root}/life-model/fit, or give known "
            f"parameters with PUT {root}/life-model.",
            code="no_model",
        )
    bounds = partial(life.quantile_bounds, age)
    gap = track.usual_gap if track else None
    return Outlook(Situation(age, "life", life.residual(age), new_part, gap, bounds), {}, notes)


def current_track(
    plant: Plant, transaction: Transaction, knowledge: Knowledge, asset: Asset
) -> Track | None:
    """The running component's track, carried on from the last one that is still valid."""
    model = knowledge.degradation
    if model is None:
        return None
    stamp = knowledge.keys["degradation"].stamp
    # The cached track must not be ahead of this transaction's view of the samples.
    point = plant.tracks.get((asset.id, asset.epoch))
    if point is None or point.model_stamp != stamp or point.serial > asset.ledger.serial:
        point = _stored_or_new(transaction, model, stamp, asset)
    for chunk in readings.samples(transaction, asset.id, asset.life, point.reached):
        point = _advance(model, point, chunk, asset)
    return plant.tracks.put((asset.id, asset.epoch), point).track


def track_and_checkpoint(
    transaction: Transaction, knowledge: Knowledge, asset: Asset
) -> tuple[Track | None, Checkpoint | None]:
    """The running component's track, and a newer checkpoint if one is worth storing."""
    model = knowledge.degradation
    if model is None:
        return None, None
    point = stored = _stored_or_new(transaction, model, knowledge.keys["degradation"].stamp, asset)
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
