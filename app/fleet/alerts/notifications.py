"""Telling people by e-mail, Slack or Teams: at once of an alarm, and once a day of the rest."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from app.errors import ConflictError, InvalidInputError
from app.fleet.alerts import destinations, encryption, letters
from app.fleet.alerts.letters import Letter
from app.fleet.plant import Plant
from app.store.database import Page, Transaction, Window, dump
from app.store.queries import deliveries, events, machines, webhooks
from app.store.queries.deliveries import Delivery, OutboxMessage
from app.store.queries.events import Event
from app.store.queries.machines import Machine
from app.store.queries.webhooks import Audience, Webhook

MOST_NOTIFICATIONS = 50
MOST_DIGESTED = 50_000
SETTLING_SECONDS = 60.0
"""An event is dated before it is stored, so a digest waits this long for the last ones."""


def create(plant: Plant, audience: Audience, url: str | None, password: str | None) -> Webhook:
    """The secret is a chat's URL, or a mail server's password."""
    _check(audience, url, password)
    now, secret = plant.clock(), url or password
    stored = encryption.encrypt(plant, secret) if secret else ""
    new = Webhook(uuid.uuid4().hex, stored, "", (), now, audience=audience, digested_until=now)
    with plant.database.write() as transaction:
        if len(_every(transaction)) >= MOST_NOTIFICATIONS:
            raise ConflictError(
                f"There can be {MOST_NOTIFICATIONS} notifications. Delete one first."
            )
        machines.require_locations(transaction, *audience.locations)
        webhooks.add(transaction, new)
    return new


def page(plant: Plant, window: Window) -> Page[Webhook]:
    with plant.database.read() as transaction:
        return Page.cut(_every(transaction), window)


def change(
    plant: Plant, notification_id: str, changes: Mapping[str, Any], enabled: bool | None
) -> Webhook:
    """Where it goes cannot be changed, so that a stored secret never goes anywhere new."""
    with plant.database.write() as transaction:
        old = webhooks.get(transaction, notification_id, lock=True, for_people=True)
        assert old.audience is not None
        new = replace(old, audience=replace(old.audience, **changes))
        _check_zone(changes.get("timezone", "UTC"))
        machines.require_locations(transaction, *changes.get("locations", ()))
        if enabled is not None:
            new = replace(new, disabled_at=None if enabled else plant.clock())
        webhooks.save(transaction, new)
    return new


def delete(plant: Plant, notification_id: str) -> None:
    with plant.database.write() as transaction:
        found = webhooks.get(transaction, notification_id, lock=True, for_people=True)
        webhooks.remove(transaction, found.id)


def deliveries_of(plant: Plant, notification_id: str, window: Window) -> Page[Delivery]:
    with plant.database.read() as transaction:
        found = webhooks.get(transaction, notification_id, for_people=True)
        return deliveries.page(transaction, found.id, window)


def queue_test(plant: Plant, notification_id: str) -> Delivery:
    letter = Letter("A test from Wearline", ["Alarms and the daily digest will come this way."])
    with plant.database.write() as transaction:
        found = webhooks.get(transaction, notification_id, lock=True, for_people=True)
        message = OutboxMessage(None, "test", dump(letter))
        delivery = deliveries.add(transaction, found.id, message, plant.clock())
    plant.wake_worker()
    return delivery


def queue_alarms(transaction: Transaction, every: Sequence[Webhook], news: Sequence[Event]) -> None:
    """Alarms that were noticed together make one message."""
    people = [x for x in every if x.audience and x.disabled_at is None]
    urgent = [event for event in news if letters.is_urgent(event)] if people else []
    places = _places(transaction, urgent)
    for each in people:
        if own := _concerning(each, urgent, places):
            message = OutboxMessage(own[0].id, "alarm", dump(letters.alarm_letter(own, places)))
            deliveries.add(transaction, each.id, message, own[0].time)


def queue_digests(plant: Plant) -> bool:
    """A day on which nothing happened has none."""
    now = plant.clock()
    with plant.database.read() as transaction:
        due = [each.id for each in _every(transaction) if _digest_due(each, now)]
    for name in due:
        with plant.database.write() as transaction:
            each = webhooks.get(transaction, name, lock=True, for_people=True)
            if not _digest_due(each, now):
                continue  # another replica has queued it
            until = now - SETTLING_SECONDS
            found = events.between(transaction, each.digested_until or 0.0, until, MOST_DIGESTED)
            rest = [event for event in found if not letters.is_urgent(event)]
            places = _places(transaction, rest)
            if each.disabled_at is None and (own := _concerning(each, rest, places)):
                message = OutboxMessage(None, "digest", dump(letters.digest_letter(own, places)))
                deliveries.add(transaction, each.id, message, now)
            webhooks.save(transaction, replace(each, digested_until=until))
    return False


def _digest_due(each: Webhook, now: float) -> bool:
    audience = each.audience
    if audience is None or audience.digest_hour is None:
        return False
    zone = ZoneInfo(audience.timezone)
    last = datetime.fromtimestamp(each.digested_until or 0.0, zone)
    hour = datetime.combine(last.date(), time(audience.digest_hour), zone)
    following = hour if hour > last else hour + timedelta(days=1)
    return following.timestamp() + SETTLING_SECONDS <= now


def _every(transaction: Transaction) -> list[Webhook]:
    return [each for each in webhooks.every(transaction) if each.audience]


def _places(transaction: Transaction, news: Sequence[Event]) -> dict[str, Machine]:
    return machines.holding(transaction, list({event.asset for event in news if event.asset}))


def _concerning(each: Webhook, news: Sequence[Event], places: Mapping[str, Machine]) -> list[Event]:
    wanted = each.audience.locations if each.audience else ()
    here = {name for name, machine in places.items() if machine.location in wanted}
    return [event for event in news if not wanted or event.asset in here]


def _check(audience: Audience, url: str | None, password: str | None) -> None:
    _check_zone(audience.timezone)
    mail = audience.mail
    if audience.kind != "email":
        if url is None or mail or password:
            raise InvalidInputError(
                f"{audience.kind.title()} needs its webhook's url, and no mail."
            )
        destinations.parse(url)
        return
    if mail is None or url:
        raise InvalidInputError("E-mail needs the mail server and the addresses, and no url.")
    destinations.refuse_link_local([mail.host])
    if (mail.username is None) != (password is None):
        raise InvalidInputError("Give both the username and the password, or neither.")
    if password and mail.security == "none":
        raise InvalidInputError(
            "A password is never sent unencrypted. Set security to starttls or tls."
        )


def _check_zone(name: str) -> None:
    if name != "UTC" and name not in available_timezones():
        raise InvalidInputError(f"There is no timezone {name!r}. Give one such as Europe/Berlin.")
