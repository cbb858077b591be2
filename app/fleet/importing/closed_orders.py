"""Changes in a repair log that are news to an asset become its replacements, each once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from app.fleet.assets import replacements
from app.fleet.plant import Plant
from app.ingest import cells
from app.ingest.repairs import RepairEvent
from app.ingest.rows import optional
from app.ingest.usage.registration import DAY
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import assets, components, machines
from app.store.queries.assets import Asset

SAME_JOB_DAYS = 4
"""An order is often closed, or a replacement typed in, a long weekend after the work."""


@dataclass(slots=True)
class TakenIn:
    """`added` has each new replacement's asset and component. `known` holds positions and times."""

    added: list[tuple[str, int]] = field(default_factory=list)
    known: set[tuple[str, float]] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)


def owners(
    transaction: Transaction, population: str, changes: Mapping[str, Sequence[RepairEvent]]
) -> dict[str, Asset]:
    """The asset at each position: one with its name or its machine's, or the machine's only one."""
    at = {position: events[0].machine for position, events in changes.items() if events}
    members = machines.members(transaction, set(at.values()))
    names = {*map(id_of, changes), *at.values()}.union(*members.values())
    own = {x.id: x for x in assets.get_many(transaction, names) if x.population == population}
    found = {position: own[id_of(position)] for position in changes if id_of(position) in own}
    parts: dict[str, int] = {}
    for machine in at.values():
        parts[machine] = parts.get(machine, 0) + 1
    for position, machine in at.items():
        fitted = [
            own[x] for x in ([machine] if machine in own else members.get(machine, ())) if x in own
        ]
        if position not in found and len(fitted) == parts[machine] == 1:
            found[position] = fitted[0]
    return found


def id_of(position: str) -> str:
    return position[: cells.LONGEST_NAME].strip()


def take_in(
    plant: Plant, found: Mapping[str, Asset], changes: Mapping[str, Sequence[RepairEvent]]
) -> TakenIn:
    """What came before an asset was registered is in its registered age, and stays a record."""
    taken = TakenIn()
    with plant.database.write() as transaction:
        for position, asset in sorted(found.items(), key=lambda pair: pair[1].id):
            dated = {x.time: x for x in changes[position] if x.time is not None}
            served = components.served_in(transaction, asset.id) if asset.life else []
            known = set(_matched(list(dated), [service.ending.time for _, service in served]))
            for time, event in dated.items():
                if time not in known and asset.registration.time < time <= plant.clock() + DAY:
                    taken.added.append((asset.id, _record(plant, transaction, asset, event)))
                    known.add(time)
            taken.known |= {(position, time) for time in known}
    if taken.added:
        names = ", ".join(list(dict(taken.added))[:3])
        message = f"{len(taken.added):,} change(s) are now replacements, as in {names}."
        taken.notes.append(Note("replacements_recorded", message))
    return taken


def take_back(transaction: Transaction, added: Sequence[tuple[str, int]], now: float) -> None:
    for asset_id, component_id in reversed(added):
        for part, service in components.served_in(transaction, asset_id):
            if part.id == component_id:
                replacements.take_back(transaction, asset_id, service.life + 1, now)


def _record(plant: Plant, transaction: Transaction, asset: Asset, event: RepairEvent) -> int:
    failed, time = event.meaning == "failed", min(event.time or 0.0, plant.clock())
    mode = optional({"mode": event.mode}, "mode", cells.name) if failed else None
    done = replacements.record(plant, asset.id, failed=failed, time=time, mode=mode, again=True)
    return components.served_in(transaction, asset.id)[done.number - 1][0].id


def _matched(logged: Sequence[float], recorded: Sequence[float]) -> Iterator[float]:
    """Each recorded replacement accounts for one logged change, the nearest pairs first."""
    pairs = sorted(
        (abs(time - other), time, place)
        for time in logged
        for place, other in enumerate(recorded)
        if abs(time - other) <= SAME_JOB_DAYS * DAY
    )
    times, places = set(), set()
    for _, time, place in pairs:
        if time not in times and place not in places:
            times.add(time)
            places.add(place)
            yield time
