"""The fleet list, and keeping its summaries current."""

import logging
import time
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from app.errors import ConflictError, UnavailableError
from app.fleet import changes, events, ledger
from app.fleet.external import outlook_with, recent_predictions
from app.fleet.forecasts import Forecast, View, forecast
from app.fleet.knowledge import Knowledge, knowledge_of
from app.fleet.outlook import track_and_checkpoint
from app.fleet.plant import Plant
from app.fleet.silence import silence_of
from app.prognostics.values import Note
from app.store import assets, checkpoints, populations, summaries
from app.store.assets import Asset
from app.store.checkpoints import Checkpoint
from app.store.database import Page, Transaction, Window
from app.store.summaries import Filter, Listed, Renewal, Summary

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


def fleet(plant: Plant, wanted: Filter, window: Window) -> Page[Listed]:
    """Summaries that are out of date are worked out first, for as long as a reader would wait."""
    deadline, reached = time.monotonic() + PATIENCE_SECONDS, ""
    # On a full disk the list can still be read, and its rows say that they are not current.
    with suppress(UnavailableError):
        while (reached := refresh(plant, reached)) and time.monotonic() < deadline:
            pass
    with plant.database.read() as transaction:
        if wanted.population is not None:
            populations.get(transaction, wanted.population)
        return summaries.page(transaction, wanted, window, plant.clock())


def refresh(plant: Plant, after: str) -> str:
    """Renew a batch of outdated summaries, in order of id. Return where to go on, or "" at the end.

    Going on from there, and not from the start, gives every asset its turn when readings come
    faster than summaries are made.
    """
    with plant.database.read() as transaction:
        due = summaries.due(transaction, plant.clock(), BATCH, after)
    if due:
        _refresh(plant, due)
    return due[-1] if len(due) == BATCH else ""


def _refresh(plant: Plant, asset_ids: list[str]) -> None:
    known: dict[str, Knowledge] = {}
    fresh = []
    next_ticks = _tick(plant, asset_ids)
    now = plant.clock()
    with plant.database.read() as transaction:
        for asset in assets.get_many(transaction, asset_ids):
            if asset.population not in known:
                known[asset.population] = knowledge_of(transaction, asset.population)
            silence = silence_of(transaction, asset, now)
            summary, checkpoint = _summary(
                transaction, asset, known[asset.population], silence.note
            )
            moments = [next_ticks.get(asset.id), silence.look_again_at]
            moments += changes.dates_ahead(summary, now)
            if summary.notes == _FAILED:
                moments.append(now + RETRY_SECONDS)
            valid_until = min((x for x in moments if x is not None), default=None)
            fresh.append(_Fresh(asset, summary, valid_until, checkpoint))
    _store(plant, fresh, now)


def _store(plant: Plant, fresh: list[_Fresh], now: float) -> None:
    """Store the summaries and announce what is news. On SQLite, readings wait meanwhile."""
    renewals, news, reached, fell_silent = [], [], [], []
    with plant.database.write() as transaction:
        stored = summaries.lock(transaction, [each.asset.id for each in fresh])
        for asset, summary, valid_until, checkpoint in fresh:
            old = stored.get(asset.id)
            if old is None or old.latest < asset.revision:
                continue  # the asset was deleted, though another may have its id
            if (old.revision, old.announced.time) > (asset.revision, now):
                continue  # another replica has stored a later summary
            changed, announced = changes.compare(old, summary, asset.life, now)
            news += changed
            renewals.append(Renewal(asset, summary, announced, valid_until))
            if checkpoint is not None:
                reached.append((asset, checkpoint))
            if summary.stale_signal and not old.summary.stale_signal:
                fell_silent.append(asset)
        summaries.save(transaction, renewals)
        checkpoints.save(transaction, reached)
        for asset in fell_silent:
            summaries.void_forecast(transaction, asset)
        events.announce(transaction, news)


def _tick(plant: Plant, asset_ids: list[str]) -> dict[str, float | None]:
    """Age the machines that never stop, and say when each is to be aged again."""
    with plant.database.read() as transaction:
        by_clock = assets.on_the_clock(transaction, asset_ids)
    if not by_clock:
        return {}
    with plant.database.write() as transaction:
        found = assets.get_many(transaction, by_clock, lock=True)
        next_ticks = {asset.id: ledger.tick(asset, plant.clock()) for asset in found}
        assets.save_states(transaction, found)
    return next_ticks


def _summary(
    transaction: Transaction, asset: Asset, knowledge: Knowledge, silence: Note | None
) -> tuple[Summary, Checkpoint | None]:
    checkpoint = None
    try:
        track, checkpoint = track_and_checkpoint(transaction, knowledge, asset)
        recent = recent_predictions(transaction, knowledge, asset)
        outlook = outlook_with(knowledge, track, asset.age, recent)
        return _summarise(forecast(View(asset, knowledge, outlook, silence))), checkpoint
    except ConflictError as error:
        reason = error.code
    except Exception:
        # One asset's fault must not take the whole list away.
        logger.exception("no forecast for asset %r", asset.id)
        reason = _FAILED
    unit = knowledge.population.unit
    bare = Summary(asset.id, asset.population, unit, asset.age, asset.as_of, notes=reason)
    return replace(bare, stale_signal=silence is not None), checkpoint


def _summarise(full: Forecast) -> Summary:
    codes = [note.code for note in full.notes]
    return Summary(
        full.asset,
        full.population,
        full.unit,
        full.age,
        full.as_of,
        full.status,
        full.basis,
        full.health_index.value,
        full.rul.value,
        full.rul.lower,
        full.rul.upper,
        full.residual_life.median,
        full.residual_life.lower,
        full.residual_life.upper,
        full.replacement.due_in,
        full.replacement.date,
        full.order.due_in if full.order else None,
        full.order.date if full.order else None,
        "stale_signal" in codes,
        " ".join(codes),
    )
