"""What an asset takes from the machine that it joins."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.errors import ConflictError
from app.prognostics.covariates import Level
from app.store.database import Transaction
from app.store.queries import assets, machines, populations
from app.store.queries.assets import Asset
from app.store.queries.machines import Machine

MOST_ASSETS = 100


def assets_of(transaction: Transaction, machine_id: str) -> list[Asset]:
    members = machines.members(transaction, [machine_id])
    return assets.get_many(transaction, members.get(machine_id, ()))


def meter_of(machine: Machine, members: Sequence[Asset]) -> float | None:
    read = [
        (odometer.time, odometer.meter.value)
        for odometer in (asset.ledger.odometer for asset in members)
        if odometer.meter is not None and odometer.time is not None
    ]
    return max(read)[1] if read else machine.meter


def inherited(
    transaction: Transaction, machine_id: str, unit: str, covariates: Mapping[str, Level]
) -> dict[str, Any]:
    """Fields of an asset's description. The machine must have room, and count the same unit."""
    machine, members = machines.get(transaction, machine_id), assets_of(transaction, machine_id)
    if len(members) >= MOST_ASSETS:
        raise ConflictError(
            f"Machine {machine_id!r} has {MOST_ASSETS} assets already. Split it in two.",
            code="too_many_assets",
        )
    counted = populations.get(transaction, members[0].population).unit if members else unit
    if counted != unit:
        raise ConflictError(
            f"The meter of machine {machine_id!r} counts {counted}, and this asset counts {unit}. "
            "Put it on a machine of its own, at the same location.",
            code="unit_mismatch",
        )
    shared = {"meter": meter_of(machine, members), "usage_per_day": machine.usage_per_day}
    shared_too: dict[str, Any] = {name: x for name, x in shared.items() if x is not None}
    if machine.covariates:
        shared_too["covariates"] = {**machine.covariates, **covariates}
    if members:
        counting = members[0].registration.counting
        if (counting.scale, counting.modulus) != (1.0, None):
            shared_too |= {"meter_scale": counting.scale, "meter_modulus": counting.modulus}
    return shared_too
