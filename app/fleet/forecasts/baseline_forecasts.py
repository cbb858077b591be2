"""The answer for an asset that only a baseline alarm watches: a status, and no figure or date."""

import math

from app.fleet.forecasts.basis import signal_seen
from app.fleet.forecasts.forecasts import DatedReplacement, Forecast, Risk, Spread
from app.fleet.models.serving_models import ServingModels
from app.prognostics.degradation.tracking import Track
from app.prognostics.values import Estimate, Note
from app.store.queries.assets import Asset

_UNKNOWN = math.nan
_NO_ESTIMATE = Estimate(_UNKNOWN, _UNKNOWN, _UNKNOWN)


def baseline_forecast(
    asset: Asset, serving: ServingModels, track: Track | None, stale: Note | None, confidence: float
) -> Forecast:
    population, (seen, _) = serving.population, signal_seen(serving, track, asset.age)
    said = any(stale and note.code == stale.code for note in seen.notes)
    return Forecast(
        asset=asset.id,
        population=population.id,
        unit=population.unit,
        age=asset.age,
        as_of=asset.as_of,
        basis="baseline",
        status="warning" if seen.suspect else "nominal",
        confidence=confidence,
        health_index=_NO_ESTIMATE,
        rul=_NO_ESTIMATE,
        residual_life=Spread(_UNKNOWN, _UNKNOWN, _UNKNOWN, _UNKNOWN, _UNKNOWN),
        failure_risk=Risk(_UNKNOWN, _UNKNOWN),
        replacement=DatedReplacement(None, None, None, None, population.policy.effective_rule),
        order=None,
        usage_per_day=asset.daily_usage,
        models=serving.versions,
        backtest=None,
        notes=(*seen.notes, stale) if stale and not said else seen.notes,
        rung=serving.rungs["degradation"],
    )
