"""An asset's answer: a forecast if any model gives one, and otherwise its baseline alarm's word."""

from collections.abc import Mapping

from app.errors import ConflictError
from app.fleet.forecasts.baseline_forecasts import baseline_forecast
from app.fleet.forecasts.forecasts import Forecast, View, forecast, view_with
from app.fleet.forecasts.stale_signals import stale_signal_of
from app.fleet.forecasts.tracks import current_track
from app.fleet.models.serving_models import ServingModels, serving_models_of
from app.fleet.plant import Plant
from app.prognostics.covariates import Level
from app.prognostics.degradation.tracking import Track
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import assets
from app.store.queries.assets import Asset


def read(
    plant: Plant,
    asset_id: str,
    confidence: float,
    horizon: float | None,
    duty: Mapping[str, Level] | None = None,
) -> tuple[int, Forecast]:
    """With the revision of the asset that it was made from."""
    with plant.database.read() as transaction:
        asset = assets.get(transaction, asset_id)
        serving = serving_models_of(transaction, asset.population).under(asset.covariates, duty)
        track = current_track(transaction, serving, asset)
        stale = stale_signal_of(transaction, asset, plant.clock(), serving).note
        view = view_unless_baseline(transaction, asset, serving, track, stale)
    if view is None:
        return asset.revision, baseline_forecast(asset, serving, track, stale, confidence)
    return asset.revision, forecast(view, confidence, horizon)


def view_unless_baseline(
    transaction: Transaction,
    asset: Asset,
    serving: ServingModels,
    track: Track | None,
    stale: Note | None,
) -> View | None:
    """None where only a baseline alarm speaks for the asset."""
    try:
        return view_with(transaction, asset, serving, track, stale)
    except ConflictError:
        if not serving.watches_baseline:
            raise
    return None
