"""The fleet list, and keeping its summaries current."""

import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from app.errors import ConflictError, UnavailableError
from app.fleet.alerts import events, status_changes
from app.fleet.forecasts.answers import view_unless_baseline
from app.fleet.forecasts.baseline_forecasts import baseline_forecast
from app.fleet.forecasts.forecasts import Forecast, forecast
from app.fleet.forecasts.stale_signals import stale_signal_of
from app.fleet.forecasts.track_records import to_keep
from app.fleet.forecasts.tracks import track_and_checkpoint
from app.fleet.models.serving_models import ServingModels, serving_models_of
from app.fleet.overview import cover, snoozes, work_items
from app.fleet.plant import Plant
from app.fleet.readings import ages
from app.prognostics.values import Note
from app.store.database import Page, Transaction, Window
from app.store.queries import (
    assets,
    checkpoints,
    kept_forecasts,
    machines,
    populations,
    stock,
    summaries,
    tasks,
)
from app.store.queries.assets import Asset
from app.store.queries.checkpoints import Checkpoint
from app.store.queries.kept_forecasts import KeptForecast
from app.store.queries.summaries import Listed, Renewal, Summary, SummaryFilter

BATCH = 200
PATIENCE_SECONDS = 3.0
RETRY_SECONDS = 600.0
_FAILED = "forecast_failed"

logger = logging.getLogger(__name__)


class _Fresh(NamedTuple):
    asset: Asset
    summary: Summary
    valid_until: float | None
    checkpoint: Checkpoint | None
    kept: KeptForecast | None


def fleet(plant: Plant, wanted: SummaryFilter, window: Window) -> Page[Listed]:
    catch_up(plant, wanted.population, window.limit)
    with plant.database.read() as transaction:
        require_known(transaction, wanted)
        return summaries.page(transaction, wanted, window, plant.clock())


def require_known(transaction: Transaction, wanted: SummaryFilter) -> None:
    if wanted.population is not None:
        populations.get(transaction, wanted.population)
    if wanted.machine is not None:
        machines.get(transaction, wanted.machine)
    if wanted.location is not None:
        machines.require_locations(transaction, wanted.location)


def catch_up(plant: Plant, population: str | None = None, page: int | None = None) -> None:
    """Renew the outdated summaries if they are few, or no more than the reader asks for.

    So a small plant reads its own writes. A longer backlog is left to the workers, and its rows
    say that they are not current.
    """
    most, deadline = max(BATCH, page or 0), time.monotonic() + PATIENCE_SECONDS
    # On a full disk the list can still be read.
    with suppress(UnavailableError):
        with plant.database.read() as transaction:
            due = summaries.due(transaction, plant.clock(), most + 1, population)
        for start in range(0, len(due) if len(due) <= most else 0, BATCH):
            if time.monotonic() < deadline:
                renew_all(plant, due[start : start + BATCH])


def settle_spares(plant: Plant, population: str) -> bool:
    """Share its spares out by the latest readings. False if its stock was never set."""
    if not stock.is_set(plant.database, population):
        return False
    catch_up(plant, population)
    return True


def renew(plant: Plant, asset_ids: Sequence[str]) -> None:
    """Renew those of a few summaries that are out of date."""
    with plant.database.read() as transaction:
        due = summaries.due_among(transaction, asset_ids, plant.clock())
    if due:
        renew_all(plant, due)


def renew_all(plant: Plant, asset_ids: list[str]) -> None:
    """Spares are shared out before anything is stored, so that no covered order is announced."""
    fresh, now = _work_out(plant, asset_ids)
    moved = cover.share_out(plant, {each.asset.id: each.summary for each in fresh})
    again = _store(plant, [each for each in fresh if each.asset.id not in moved], now) | moved
    for chunk in (sorted(again)[start : start + BATCH] for start in range(0, len(again), BATCH)):
        _store(plant, *_work_out(plant, chunk))


def _work_out(plant: Plant, asset_ids: list[str]) -> tuple[list[_Fresh], float]:
    known: dict[str, ServingModels] = {}
    fresh = []
    next_ticks = _tick(plant, asset_ids)
    now = plant.clock()
    with plant.database.read() as transaction:
        for asset in assets.get_many(transaction, asset_ids):
            if asset.population not in known:
                known[asset.population] = serving_models_of(transaction, asset.population)
            serving = known[asset.population].under(asset.covariates)
            stale = stale_signal_of(transaction, asset, now, serving)
            summary, checkpoint, kept = _summary(plant, transaction, asset, serving, stale.note)
            moments = [next_ticks.get(asset.id), stale.look_again_at]
            moments += status_changes.dates_ahead(summary, now)
            moments += snoozes.dates_ahead(asset.actions, now)
            if summary.notes == _FAILED:
                moments.append(now + RETRY_SECONDS)
            valid_until = min((x for x in moments if x is not None), default=None)
            fresh.append(_Fresh(asset, summary, valid_until, checkpoint, kept))
    return fresh, now


def _store(plant: Plant, fresh: list[_Fresh], now: float) -> set[str]:
    """Store the summaries and announce what is news. On SQLite, readings wait meanwhile.

    Return the assets that the end of a snooze has outdated.
    """
    woken: set[str] = set()
    renewals, news, reached, fell_silent, keeping = [], [], [], [], []
    with plant.database.write() as transaction:
        stored = summaries.lock(transaction, [each.asset.id for each in fresh])
        for asset, summary, valid_until, checkpoint, kept in fresh:
            old = stored.get(asset.id)
            if old is None or old.latest < asset.revision:
                continue  # the asset was deleted, though another may have its id
            if (old.revision, old.announced.time) > (asset.revision, now):
                continue  # another replica has stored a later summary
            changed, announced = status_changes.compare(old, summary, asset.life, now)
            news += changed
            if asset.actions and old.latest == asset.revision:
                ended = snoozes.review(transaction, asset, summary, now)
                news += ended or []
                woken |= set() if ended is None else {asset.id}
            told = old.announced
            if told.life == asset.life and told.kept_from <= asset.age <= told.kept_until:
                announced = replace(announced, kept_from=told.kept_from, kept_until=told.kept_until)
            elif kept is not None:
                keeping.append((asset, kept))
                announced = replace(announced, kept_from=kept.age, kept_until=kept.age + kept.step)
            renewals.append(Renewal(asset, summary, announced, valid_until))
            if checkpoint is not None:
                reached.append((asset, checkpoint))
            if summary.stale_signal and not old.summary.stale_signal:
                fell_silent.append(asset)
        summaries.save(transaction, renewals)
        rows = [row for x in renewals for row in work_items.rows_of(_as_listed(x), now)]
        tasks.replace(transaction, [x.asset.id for x in renewals], rows)
        checkpoints.save(transaction, reached)
        kept_forecasts.add(transaction, keeping, now)
        for asset in fell_silent:
            summaries.void_forecast(transaction, asset)
        events.announce(transaction, news)
    if news:
        plant.wake_worker()
    return woken


def _as_listed(renewal: Renewal) -> Listed:
    asset = renewal.asset
    return Listed(renewal.summary, {}, True, asset.machine, None, asset.life, asset.actions)


def _tick(plant: Plant, asset_ids: list[str]) -> dict[str, float | None]:
    """Age the machines that never stop, and say when each is to be aged again."""
    with plant.database.read() as transaction:
        by_clock = assets.on_the_clock(transaction, asset_ids)
    if not by_clock:
        return {}
    with plant.database.write() as transaction:
        found = assets.get_many(transaction, by_clock, lock=True)
        next_ticks = {asset.id: ages.tick(asset, plant.clock()) for asset in found}
        assets.save_states(transaction, found)
    return next_ticks


def _summary(
    plant: Plant, transaction: Transaction, asset: Asset, serving: ServingModels, stale: Note | None
) -> tuple[Summary, Checkpoint | None, KeptForecast | None]:
    checkpoint = None
    try:
        track, checkpoint = track_and_checkpoint(transaction, serving, asset)
        view = view_unless_baseline(transaction, asset, serving, track, stale)
        full = forecast(view) if view else baseline_forecast(asset, serving, track, stale, 0.9)
        return _summarise(full), checkpoint, to_keep(full, view)
    except ConflictError as error:
        reason = error.code
    except Exception as error:
        if plant.database.is_outage(error):
            raise
        # One asset's fault must not take the whole list away.
        logger.exception("no forecast for asset %r", asset.id)
        reason = _FAILED
    unit = serving.population.unit
    bare = Summary(asset.id, asset.population, unit, asset.age, asset.as_of, notes=reason)
    return replace(bare, stale_signal=stale is not None), checkpoint, None


def _summarise(full: Forecast) -> Summary:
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
