"""Ending a snooze, or an acknowledgement, when its time is up or things get clearly worse."""

from collections.abc import Sequence
from dataclasses import replace

from app.fleet.alerts.status_changes import event_of
from app.store.database import Transaction
from app.store.queries import actions
from app.store.queries.actions import PlannerAction
from app.store.queries.assets import Asset
from app.store.queries.events import NewEvent
from app.store.queries.summaries import RANKS, Summary

_CLEARLY_SHORTER = 0.5


def dates_ahead(held: Sequence[PlannerAction], now: float) -> list[float]:
    """When a snooze ends, and when scheduled work falls due."""
    ends = [action.until for action in held if action.until is not None]
    return ends + [action.date for action in held if action.date and action.date > now]


def review(
    transaction: Transaction, asset: Asset, new: Summary, now: float
) -> list[NewEvent] | None:
    """End what no longer holds, and return the news; None if all holds. Lock the asset first."""
    ended = [
        replace(action, ended_at=now, ended_because=cause)
        for action in asset.actions
        if (cause := _cause(action, new, now))
    ]
    if not ended:
        return None
    actions.save(transaction, asset.id, ended)
    causes = [action.ended_because for action in ended if action.until is not None]
    message = f"The snooze of {asset.id} has ended, because {causes[0]}." if causes else None
    return [event_of("snooze_ended", message, new, asset.life, now)] if message else []


def _cause(action: PlannerAction, new: Summary, now: float) -> str | None:
    if action.kind != "acknowledge" and action.until is None:
        return None
    if RANKS[new.status] < min(RANKS[action.status], RANKS["nominal"]):
        return f"its status has risen to {new.status}"
    if action.median and new.residual_life_median is not None:
        # Growing older by the usage since then was foreseen. Using up all of it was not.
        foreseen = action.median - max(new.age - action.age, 0.0)
        if new.residual_life_median < _CLEARLY_SHORTER * foreseen or not new.residual_life_median:
            return "the life that it has left has more than halved"
    return "its time is up" if action.until is not None and action.until <= now else None
