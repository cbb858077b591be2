"""Following an asset's samples with the models that serve it, from the last valid checkpoint."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from app.fleet.cache import Cache
from app.fleet.models.serving_models import ServingModels
from app.prognostics.degradation.tracking import Track, follow
from app.store.database import Transaction
from app.store.queries import assets, checkpoints, readings
from app.store.queries.assets import Asset
from app.store.queries.checkpoints import Checkpoint
from app.store.queries.readings import Sample

CHECKPOINT_LAG = 16
"""Samples that a checkpoint stays behind, so that a slightly late one does not void it."""
MOST_UNSETTLED = 2_000

_tracks: Cache[tuple[str, int], Checkpoint] = Cache(1_500)


def new_track(serving: ServingModels) -> Track | None:
    """None if no model reads samples."""
    model, clock = serving.degradation, serving.clock
    if model is None and clock is None:
        return None
    return Track(model.start() if model else (), load=Track(clock.start()) if clock else None)


def followed(
    serving: ServingModels, track: Track, samples: Sequence[tuple[float, Mapping[str, float]]]
) -> Track:
    if serving.degradation:
        track = follow(serving.degradation, track, samples)
    if track.load and (clock := serving.clock):
        track = replace(track, load=follow(clock, track.load, samples))
    return track


def current_track(transaction: Transaction, serving: ServingModels, asset: Asset) -> Track | None:
    """The running component's track, carried on from the last one that is still valid."""
    if (stamp := serving.track_stamp) is None:
        return None
    # The cached track must not be ahead of this transaction's view of the samples.
    point = _tracks.get((asset.id, asset.epoch))
    if point is None or point.model_stamp != stamp or point.serial > asset.ledger.serial:
        point = _stored_or_new(transaction, serving, stamp, asset)
    for chunk in _samples_after(transaction, asset, point):
        point = _advance(serving, point, chunk, asset)
    return _tracks.put((asset.id, asset.epoch), point).track


def track_and_checkpoint(
    transaction: Transaction, serving: ServingModels, asset: Asset
) -> tuple[Track | None, Checkpoint | None]:
    """The running component's track, and a newer checkpoint if one is worth storing."""
    if (stamp := serving.track_stamp) is None:
        return None, None
    point = stored = _stored_or_new(transaction, serving, stamp, asset)
    anchored = asset.ledger.odometer.time or 0.0
    tail: list[Sample] = []
    for chunk in _samples_after(transaction, asset, point):
        tail += chunk
        cut = len(tail) - CHECKPOINT_LAG
        # A sample after the last usage reading will move when the next one comes.
        while cut > max(len(tail) - MOST_UNSETTLED, 0) and tail[cut - 1].time > anchored:
            cut -= 1
        if cut >= CHECKPOINT_LAG:
            point, tail = _advance(serving, point, tail[:cut], asset), tail[cut:]
    track = _advance(serving, point, tail, asset).track if tail else point.track
    return track, None if point is stored else point


def _samples_after(
    transaction: Transaction, asset: Asset, point: Checkpoint
) -> Iterable[list[Sample]]:
    if not asset.ledger.serial:
        return ()
    assets.await_readings(transaction, [asset])
    return readings.samples(transaction, asset.id, asset.life, point.reached)


def _stored_or_new(
    transaction: Transaction, serving: ServingModels, stamp: int, asset: Asset
) -> Checkpoint:
    found = checkpoints.find(transaction, asset, stamp)
    return found or Checkpoint(stamp, new_track(serving) or Track(()))


def _advance(
    serving: ServingModels, point: Checkpoint, samples: list[Sample], asset: Asset
) -> Checkpoint:
    track = followed(serving, point.track, [(sample.age, sample.signals) for sample in samples])
    return Checkpoint(point.model_stamp, track, samples[-1][:3], asset.ledger.serial)
