"""Acknowledging, snoozing and scheduling an asset's work, and recording what an inspection found."""

from dataclasses import replace

from app.errors import ConflictError, InvalidInputError
from app.fleet.overview import fleet_list
from app.fleet.plant import Plant
from app.fleet.readings.ages import lock_with_population
from app.ingest.usage.registration import DAY
from app.store.database import Page, Transaction, Window
from app.store.queries import actions, assets, machines, shutdowns, summaries
from app.store.queries.actions import PlannerAction

LONGEST_SNOOZE_DAYS = 366
_TAKES = {
    "acknowledge": (),
    "snooze": ("until",),
    "schedule": ("date", "shutdown"),
    "inspect": ("finding", "until"),
}


def record(plant: Plant, asset_id: str, action: PlannerAction) -> PlannerAction:
    _check(action)
    fleet_list.renew(plant, [asset_id])
    with plant.database.write() as transaction:
        if action.shutdown is not None:
            action = replace(action, date=_start_of(transaction, action.shutdown, asset_id))
        asset = lock_with_population(transaction, asset_id)
        seen = summaries.lock(transaction, [asset_id])[asset_id].summary
        action = replace(
            action,
            life=asset.life,
            status=seen.status,
            age=seen.age,
            median=seen.residual_life_median,
        )
        if action.kind == "schedule" or action.finding == "worn":
            cause = "the work was scheduled" if action.date else "an inspection found it worn"
            snoozes = [x for x in asset.actions if x.until is not None]
            ended = [replace(x, ended_at=action.time, ended_because=cause) for x in snoozes]
            actions.save(transaction, asset_id, ended)
        added = actions.add(transaction, asset_id, action)
    fleet_list.renew(plant, [asset_id])
    return added


def page(plant: Plant, asset_id: str, window: Window) -> Page[tuple[PlannerAction, bool]]:
    """Newest first, each with whether it still holds."""
    fleet_list.renew(plant, [asset_id])
    with plant.database.read() as transaction:
        held = {action.id for action in assets.get(transaction, asset_id).actions}
        found = actions.page(transaction, asset_id, window)
    return Page([(action, action.id in held) for action in found.items], found.total)


def undo(plant: Plant, asset_id: str, action_id: int) -> None:
    with plant.database.write() as transaction:
        assets.lock(transaction, asset_id)
        actions.remove(transaction, asset_id, action_id)
    fleet_list.renew(plant, [asset_id])


def _check(action: PlannerAction) -> None:
    kind, until = action.kind, action.until
    given = [x for x in ("until", "date", "shutdown", "finding") if getattr(action, x) is not None]
    if stray := [name for name in given if name not in _TAKES[kind]]:
        raise InvalidInputError(f"To {kind} takes no {stray[0]}. Leave it out.")
    if kind == "schedule" and len(given) != 1:
        raise InvalidInputError("Give either a date or a shutdown for the work.")
    if kind == "snooze" and until is None:
        raise InvalidInputError("A snooze needs an end. Give until.")
    if kind == "inspect" and action.finding is None:
        raise InvalidInputError("Give the finding: sound, worn or sensor_fault.")
    if action.finding == "worn" and until is not None:
        raise InvalidInputError("A worn part is due now. Leave until out, and schedule the work.")
    if until is not None and not 0 < until - action.time <= LONGEST_SNOOZE_DAYS * DAY:
        raise InvalidInputError("Give an until that is in the future, and at most a year ahead.")
    if action.date is not None and action.date < action.time - DAY:
        raise InvalidInputError(
            "That date is past. Give a later one, or record the replacement if it was done."
        )


def _start_of(transaction: Transaction, shutdown_id: str, asset_id: str) -> float:
    shutdown = shutdowns.get(transaction, shutdown_id, lock=True)
    assets.get(transaction, asset_id)
    if not shutdown.stops(machines.holding(transaction, [asset_id]).get(asset_id)):
        raise ConflictError(
            f"Shutdown {shutdown_id!r} stops only {shutdown.machine_id or shutdown.location}, and "
            f"{asset_id!r} is not there. Choose another shutdown, or give a date.",
            code="not_stopped",
        )
    return shutdown.start
