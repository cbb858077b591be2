"""The fleet list, and keeping its summaries current."""

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from operator import attrgetter

from msgspec.structs import replace

from app.errors import UnavailableError
from app.fleet.alerts import events, status_changes
from app.fleet.models.serving_models import serving_models_of
from app.fleet.overview import by_age, cover, snoozes, work_items
from app.fleet.overview.summarising import Fresh, summarise
from app.fleet.plant import Plant
from app.fleet.readings import ages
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
from app.store.queries.summaries import Listed, Renewal, SummaryFilter

BATCH = 200
PATIENCE_SECONDS = 3.0
_LARGEST_PAGE = 10_000
_POPULATION = attrgetter("population")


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


def catch_up(plant: Plant, population: str | None = None, page: int | None = 0) -> None:
    """Renew the outdated summaries if they are few, or no more than the reader asks for.

    So a small plant reads its own writes. A longer backlog is left to the workers, and its rows
    say that they are not current. A `page` of None is the whole list.
    """
    most = max(BATCH, _LARGEST_PAGE if page is None else page)
    deadline = time.monotonic() + PATIENCE_SECONDS
    # On a full disk the list can still be read.
    with suppress(UnavailableError):
        with plant.database.read() as transaction:
            due = summaries.due(transaction, plant.clock(), most + 1, population)
        if len(due) > most:
            return
        for start in range(0, len(due), BATCH):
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


def work_out(
    plant: Plant, transaction: Transaction, asset_ids: Sequence[str], now: float
) -> list[Fresh]:
    """These assets' summaries as they should be. Nothing is stored."""
    fresh: list[Fresh] = []
    members = sorted(assets.get_many(transaction, asset_ids), key=_POPULATION)
    for population, own in ((name, list(group)) for name, group in groupby(members, _POPULATION)):
        serving = serving_models_of(transaction, population)
        in_full = partial(summarise, plant, transaction, serving=serving, now=now)
        if plain := by_age.among(own, serving):
            fresh += by_age.summarise(transaction, plain, serving, now, in_full)
        done = {asset.id for asset in plain}
        fresh += [in_full(asset) for asset in own if asset.id not in done]
    return sorted(fresh, key=lambda each: each.asset.id)


def _work_out(plant: Plant, asset_ids: list[str]) -> tuple[list[Fresh], float]:
    next_ticks = _tick(plant, asset_ids)
    now = plant.clock()
    with plant.database.read() as transaction:
        fresh = work_out(plant, transaction, asset_ids, now)
    for each in fresh if next_ticks else ():
        each.look_again(next_ticks.get(each.asset.id))
    return fresh, now


def _store(plant: Plant, fresh: list[Fresh], now: float) -> set[str]:
    """Store the summaries and announce what is news. On SQLite, readings wait meanwhile.

    Return the assets that the end of a snooze has outdated.
    """
    woken: set[str] = set()
    renewals, news, reached, fell_silent, keeping = [], [], [], [], []
    with plant.database.write() as transaction:
        stored = summaries.lock(transaction, [each.asset.id for each in fresh])
        for each in fresh:
            asset, summary, kept = each.asset, each.summary, each.kept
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
            renewals.append(
                Renewal(asset, old.latest, summary, announced, each.valid_until, each.outlook)
            )
            if each.checkpoint is not None:
                reached.append((asset, each.checkpoint))
            if summary.stale_signal and not old.summary.stale_signal:
                fell_silent.append(asset)
        summaries.save(transaction, renewals, now)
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
