"""Working out one asset's summary from its full forecast."""

import logging

from msgspec import Struct
from msgspec.structs import replace

from app.errors import ConflictError
from app.fleet.alerts import status_changes
from app.fleet.forecasts.answers import view_unless_baseline
from app.fleet.forecasts.baseline_forecasts import baseline_forecast
from app.fleet.forecasts.forecasts import Forecast, forecast
from app.fleet.forecasts.stale_signals import stale_signal_of
from app.fleet.forecasts.track_records import CONFIDENCE, to_keep
from app.fleet.forecasts.tracks import track_and_checkpoint
from app.fleet.models.serving_models import ServingModels
from app.fleet.overview import outlooks, snoozes
from app.fleet.plant import Plant
from app.store.database import Transaction
from app.store.queries import summaries
from app.store.queries.assets import Asset
from app.store.queries.checkpoints import Checkpoint
from app.store.queries.kept_forecasts import KeptForecast
from app.store.queries.summaries import Summary

RETRY_SECONDS = 600.0

logger = logging.getLogger(__name__)


class Fresh(Struct):
    """All that is stored of an asset's forecast, and when time alone will outdate it."""

    asset: Asset
    summary: Summary
    outlook: bytes
    kept: KeptForecast | None = None
    checkpoint: Checkpoint | None = None
    valid_until: float | None = None

    def look_again(self, *moments: float | None) -> None:
        known = [x for x in (self.valid_until, *moments) if x is not None]
        self.valid_until = min(known) if known else None


def summarise(
    plant: Plant, transaction: Transaction, asset: Asset, serving: ServingModels, now: float
) -> Fresh:
    serving = serving.under(asset.covariates)
    stale = stale_signal_of(transaction, asset, now, serving)
    bare = Summary(asset.id, asset.population, serving.population.unit, asset.age, asset.as_of)
    bare = replace(bare, stale_signal=stale.note is not None)
    fresh = Fresh(asset, bare, outlooks.plain(asset))
    try:
        track, fresh.checkpoint = track_and_checkpoint(transaction, serving, asset)
        view = view_unless_baseline(transaction, asset, serving, track, stale.note)
        if view is None:
            full = baseline_forecast(asset, serving, track, stale.note, CONFIDENCE)
        else:
            full = forecast(view, CONFIDENCE)
            fresh.outlook = outlooks.outlook_of(view, full.replacement.due_in)
        fresh.summary, fresh.kept = _brief(full), to_keep(full, view)
    except ConflictError as error:
        fresh.summary = replace(bare, notes=error.code)
    except Exception as error:
        if plant.database.is_outage(error):
            raise
        # One asset's fault must not take the whole list away.
        logger.exception("no forecast for asset %r", asset.id)
        fresh.summary = replace(bare, notes="forecast_failed")
        fresh.look_again(now + RETRY_SECONDS)
    fresh.look_again(stale.look_again_at, *status_changes.dates_ahead(fresh.summary, now))
    fresh.look_again(*snoozes.dates_ahead(asset.actions, now))
    return fresh


def _brief(full: Forecast) -> Summary:
    codes = [note.code for note in full.notes]
    summary = Summary(
        asset=full.asset,
        population=full.population,
        unit=full.unit,
        age=full.age,
        as_of=full.as_of,
        status=full.status,
        basis=full.basis,
        health_index=None if full.basis == "baseline" else full.health_index.value,
        rul=full.rul.value,
        rul_lower=full.rul.lower,
        rul_upper=full.rul.upper,
        residual_life_median=full.residual_life.median,
        residual_life_lower=full.residual_life.lower,
        residual_life_upper=full.residual_life.upper,
        replace_in=full.replacement.due_in,
        replace_date=full.replacement.date,
        order_in=full.order.due_in if full.order else None,
        order_date=full.order.date if full.order else None,
        stale_signal="stale_signal" in codes,
        notes=" ".join(codes),
        action=full.advice.action,
        advice_in=full.advice.due_in,
        advice_date=full.advice.date,
        reason=full.advice.reason,
        health_status=full.health_status,
        doubted=full.doubted,
    )
    summary = replace(summary, need=summaries.need_of(summary))
    if full.spare is None:
        return summary
    return replace(
        summary, order_in=None, order_date=None, spare=full.spare.state, spare_date=full.spare.date
    )
