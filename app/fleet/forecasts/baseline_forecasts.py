"""The answer for an asset that only a baseline alarm watches: a status, and no figure or date."""

import math

from app.fleet.forecasts.basis import signal_seen
from app.fleet.forecasts.forecasts import (
    WORN,
    DatedReplacement,
    Forecast,
    Risk,
    Spare,
    Spread,
    found_worn,
)
from app.fleet.forecasts.next_step import Misgivings, NextStep, look_at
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
    notes = (*seen.notes, stale) if stale and not said else seen.notes
    rung, rule = serving.rungs["degradation"], population.policy.effective_rule
    sign, worn = Misgivings.of(notes, rung, seen.suspect).sign, found_worn(asset)
    replacement = DatedReplacement(None, None, None, None, rule)
    if worn:
        step = NextStep("replace", 0.0, asset.as_of, WORN)
        replacement = DatedReplacement(0.0, asset.age, asset.as_of, None, rule)
    elif sign:
        step = look_at(sign)
    elif any(note.code in ("learning_baseline", "no_samples") for note in notes):
        step = NextStep("none", None, None, "Its baseline is being learned.")
    else:
        step = NextStep("none", None, None, "Its signal is at its healthy level.")
    return Forecast(
        asset=asset.id,
        population=population.id,
        unit=population.unit,
        age=asset.age,
        as_of=asset.as_of,
        basis="baseline",
        status="alarm" if worn else "warning" if sign else "nominal",
        confidence=confidence,
        health_index=_NO_ESTIMATE,
        rul=_NO_ESTIMATE,
        residual_life=Spread(_UNKNOWN, _UNKNOWN, _UNKNOWN, _UNKNOWN, _UNKNOWN),
        failure_risk=Risk(_UNKNOWN, _UNKNOWN),
        replacement=replacement,
        order=None,
        usage_per_day=asset.daily_usage,
        models=serving.versions,
        backtest=None,
        notes=notes,
        rung=rung,
        advice=step,
        spare=Spare.of(asset),
        found_worn=worn,
    )
