from typing import Annotated

from fastapi import APIRouter, Path, Request

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import Paging, PathId, ThePlant
from app.api.schemas.access import (
    KeyIn,
    KeyOut,
    NewKeyOut,
    NotificationIn,
    NotificationOut,
    NotificationPatch,
)
from app.api.schemas.alerts import DeliveryOut
from app.fleet import keys
from app.fleet.alerts import notifications
from app.store.database import Page, fields_of
from app.store.queries.webhooks import Audience, MailSettings

router = APIRouter(route_class=JsonRoute)

KeyId = Annotated[PathId, Path(examples=["5c1f0e7a"])]
NotificationId = Annotated[PathId, Path(examples=["5c1f0e7a9b2d4c38a6e1f07d3b9c2a41"])]


@router.get("/keys", tags=["Keys"])
def list_keys(plant: ThePlant, pager: Paging) -> list[KeyOut]:
    """List the keys, oldest first, without their secrets."""
    return [KeyOut.model_validate(x) for x in pager(Page.cut(keys.every(plant), pager.window))]


@router.post("/keys", status_code=201, tags=["Keys"])
def create_key(plant: ThePlant, request: Request, body: KeyIn) -> NewKeyOut:
    """Make a key, of which there can be 1,000. The first locks the service, so it must be an admin's."""
    key, secret = keys.create_remotely(plant, body.name, body.scopes)
    request.app.state.keyring.refresh()
    return NewKeyOut.model_validate(fields_of(key) | {"secret": secret})


@router.delete("/keys/{id}", status_code=204, tags=["Keys"])
def revoke_key(plant: ThePlant, request: Request, id: KeyId) -> None:
    """Revoke a key, unless it is the last admin's."""
    keys.revoke_remotely(plant, id)
    request.app.state.keyring.refresh()


@router.post("/notifications", status_code=201, tags=["Alerts"])
def create_notification(plant: ThePlant, body: NotificationIn) -> NotificationOut:
    """Have people told of alarms at once, and of the rest each day. There can be 50."""
    mail = MailSettings(**body.mail.model_dump(exclude={"password"})) if body.mail else None
    audience = Audience(**body.model_dump(exclude={"url", "mail"}), mail=mail)
    password = body.mail.password if body.mail else None
    return NotificationOut.of(notifications.create(plant, audience, body.url, password))


@router.get("/notifications", tags=["Alerts"])
def list_notifications(plant: ThePlant, pager: Paging) -> list[NotificationOut]:
    """List the notifications, oldest first, without their secrets."""
    return [NotificationOut.of(x) for x in pager(notifications.page(plant, pager.window))]


@router.patch("/notifications/{id}", tags=["Alerts"])
def change_notification(
    plant: ThePlant, id: NotificationId, body: NotificationPatch
) -> NotificationOut:
    """Change what is told and when, or pause it. To send it elsewhere, add another."""
    changes = body.model_dump(exclude={"enabled"}, exclude_none=True)
    changes |= body.model_dump(include={"digest_hour"}, exclude_unset=True)
    return NotificationOut.of(notifications.change(plant, id, changes, body.enabled))


@router.delete("/notifications/{id}", status_code=204, tags=["Alerts"])
def delete_notification(plant: ThePlant, id: NotificationId) -> None:
    """Delete a notification, with its secret and its deliveries."""
    notifications.delete(plant, id)


@router.get("/notifications/{id}/deliveries", tags=["Alerts"])
def list_notification_deliveries(
    plant: ThePlant, id: NotificationId, pager: Paging
) -> list[DeliveryOut]:
    """What was sent or waits to be, newest first."""
    page = notifications.deliveries_of(plant, id, pager.window)
    return [DeliveryOut.model_validate(each) for each in pager(page)]


@router.post("/notifications/{id}/test", status_code=202, tags=["Alerts"])
def send_test_notification(plant: ThePlant, id: NotificationId) -> DeliveryOut:
    """Queue a test message. Its outcome appears among the deliveries."""
    return DeliveryOut.model_validate(notifications.queue_test(plant, id))
