"""Holding a drastic automatic refit for a person, and carrying out what they decide."""

from collections.abc import Sequence
from dataclasses import dataclass

import orjson

from app.fleet.alerts import events
from app.fleet.models import influence, model_versions
from app.fleet.models.influence import NamedRecord
from app.fleet.records.lives import Life
from app.fleet.review.impact import Impact
from app.store.database import Transaction
from app.store.queries import models as stored_models
from app.store.queries import verdicts
from app.store.queries.events import Facts, NewEvent
from app.store.queries.models import StoredModel
from app.store.queries.verdicts import Ruling

_MOST_DISPUTED = 1_000


@dataclass(frozen=True, slots=True)
class Hold:
    """`message` says what would change, and names the `cause`."""

    message: str
    cause: list[NamedRecord]


def hold_for(
    transaction: Transaction, serving: StoredModel, lives: Sequence[Life], impact: Impact, unit: str
) -> Hold:
    cause = influence.cause_of_change(transaction, lives, serving.created_at)
    why = f" The likeliest cause is {influence.listed(cause, unit)}." if cause else ""
    message = (
        f"A refit of the {serving.key.role} model of {serving.key.population} waits for a person, "
        f"and version {serving.key.version} serves meanwhile. If it is accepted: "
        f"{impact.told(unit)}{why}"
    )
    return Hold(message, [NamedRecord.of(life) for life in cause[:_MOST_DISPUTED]])


def announce(transaction: Transaction, held: StoredModel, hold: Hold, impact: Impact) -> None:
    key, first = held.key, hold.cause[0] if hold.cause else None
    facts: Facts = {"role": key.role, "version": key.version, "review": subject_of(held)}
    facts |= {"replace_at_before": impact.replace_at_before}
    facts |= {"replace_at_after": impact.replace_at_after, "alarms_cleared": impact.alarms_cleared}
    if first is not None:
        facts |= {"cause": first.subject, "cause_asset": first.asset}
    event = NewEvent("refit_held", held.created_at, None, key.population, hold.message, facts)
    events.announce(transaction, [event])


def subject_of(held: StoredModel) -> str:
    return f"model-{held.key.role}-{held.key.version}"


def hold_of(held: StoredModel) -> Hold:
    stored = orjson.loads(held.report)["hold"]
    return Hold(stored["message"], [NamedRecord(**each) for each in stored["cause"]])


def reject(transaction: Transaction, held: StoredModel) -> None:
    """Its cause becomes a doubted record, or else the next refit would be the same."""
    population, role = held.key.population, held.key.role
    model_versions.begin_change(transaction, population, role)
    stored_models.end_review(transaction, population, role, "rejected")
    for record in hold_of(held).cause:
        verdicts.put(transaction, Ruling(population, record.subject, "disputed", record.age))
