"""How an asset's forecast moved as its readings came in."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from app.errors import ConflictError
from app.fleet.assets import replacements
from app.fleet.forecasts.advising import advice_for
from app.fleet.forecasts.basis import ForecastBasis
from app.fleet.forecasts.external_basis import RECENT, basis_with, recent_predictions
from app.fleet.forecasts.forecasts import Spread, spread_of
from app.fleet.forecasts.tracks import followed, new_track
from app.fleet.models.serving_models import ServingModels, serving_models_of
from app.fleet.plant import Plant
from app.prognostics.decisions import Basis, Status
from app.prognostics.degradation.tracking import Track
from app.prognostics.values import Estimate
from app.store.database import Page, Transaction, Window
from app.store.queries import assets, readings
from app.store.queries.assets import Asset
from app.store.queries.readings import StoredReading


@dataclass(frozen=True, slots=True)
class PastForecast:
    age: float
    time: float
    basis: Basis
    status: Status
    health_index: Estimate
    rul: Estimate
    residual_life: Spread
    replace_in: float | None
    signals: Mapping[str, float]
    signal_level: float | None


@dataclass(frozen=True, slots=True)
class AssetHistory:
    asset: Asset
    serving: ServingModels
    readings: Page[StoredReading]
    forecasts: list[PastForecast]
    replacements: list[replacements.RecordedReplacement]


def history(
    plant: Plant, asset_id: str, window: Window, points: int, confidence: float
) -> AssetHistory:
    """The running component's readings, and forecasts at up to `points` of their ages.

    Each forecast comes from the models that serve now and what was known by its own age.
    """
    with plant.database.read() as transaction:
        asset = assets.get(transaction, asset_id)
        serving = serving_models_of(transaction, asset.population).under(asset.covariates)
        said = recent_predictions(transaction, serving, asset, None)
        said_at = {each.age: each.time for each in said}
        ages = sorted((said_at | dict(readings.ages(transaction, asset_id, asset.life))).items())
        chosen = np.linspace(len(ages) - 1, 0, min(points, len(ages))).round().astype(int)
        stops = [ages[index] for index in reversed(chosen)]
        tracks = _tracks(transaction, serving, asset, [age for age, _ in stops])
        forecasts = []
        for (age, time), track in zip(stops, tracks, strict=True):
            end = bisect_right(said, age, key=lambda each: each.age)
            with suppress(ConflictError):  # no model could speak at that age
                basis = basis_with(serving, track, age, said[max(end - RECENT, 0) : end])
                forecasts.append(_forecast(serving, basis, time, confidence))
        return AssetHistory(
            asset,
            serving,
            readings.page(transaction, asset_id, asset.life, window),
            forecasts,
            replacements.all_of(transaction, asset_id),
        )


def _tracks(
    transaction: Transaction, serving: ServingModels, asset: Asset, stops: list[float]
) -> Iterator[Track | None]:
    track, done = new_track(serving), 0
    if track is None:
        yield from (None for _ in stops)
        return
    samples = (x for chunk in readings.samples(transaction, asset.id, asset.life) for x in chunk)
    for stop, group in groupby(samples, lambda sample: bisect_left(stops, sample.age)):
        yield from (track for _ in range(done, stop))
        track, done = followed(serving, track, [(x.age, x.signals) for x in group]), stop
    yield from (track for _ in range(done, len(stops)))


def _forecast(
    serving: ServingModels, basis: ForecastBasis, time: float, confidence: float
) -> PastForecast:
    situation, advice = basis.situation, advice_for(serving, basis, confidence)
    return PastForecast(
        age=situation.age,
        time=time,
        basis=situation.basis,
        status=advice.status,
        health_index=advice.health_index,
        rul=advice.rul,
        residual_life=spread_of(situation.residual, confidence),
        replace_in=advice.replacement.due_in,
        signals=basis.track.values if basis.track and basis.track.age == situation.age else {},
        signal_level=basis.posterior.get("signal_level"),
    )
