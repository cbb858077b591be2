"""Events, webhooks and their deliveries."""

from typing import Annotated

from pydantic import Field

from app.api.schemas.common import Answer, Body, Flag, Moment, Text, example
from app.store.queries.deliveries import DeliveryState
from app.store.queries.events import EventType, Facts

Types = Annotated[list[EventType], Field(max_length=20, description="Empty means every type.")]

_TIME = "2026-03-02T06:15:00Z"
_SENT = {"url": "https://cmms.example/hooks/wearline", "types": ["order_due", "replacement_due"]}
_WEBHOOK = {"id": "5c1f0e7a9b2d4c38a6e1f07d3b9c2a41", **_SENT, "created_at": _TIME}


class EventOut(Answer):
    model_config = example(
        {"id": 41, "type": "status_changed", "time": _TIME, "asset": "pump-7"}
        | {"population": "bearing"}
        | {"message": "The status of pump-7 is now warning. It was nominal."}
        | {
            "data": {"life": 1, "age": 610.0, "unit": "hours", "rul": 84.2}
            | {"status": "warning", "previous": "nominal"}
        }
    )
    id: int
    type: EventType
    time: Moment = Field(description="When the service noticed.")
    asset: str | None
    population: str
    message: str
    data: Facts


class WebhookIn(Body):
    model_config = example(_SENT)
    url: Text
    types: Types = Field(default_factory=list)


class WebhookPatch(Body):
    model_config = example({"types": ["status_changed"]})
    url: Text | None = None
    types: Types | None = None
    enabled: Flag | None = None


class WebhookOut(Answer):
    model_config = example(_WEBHOOK)
    id: str
    url: str
    types: Types
    created_at: Moment
    disabled_at: Moment | None = Field(None, description="While it is set, nothing is sent.")


class NewWebhookOut(WebhookOut):
    model_config = example({**_WEBHOOK, "secret": "whsec_ZXhhbXBsZQ=="})
    secret: str = Field(description="For checking signatures. It is not shown again.")


class DeliveryOut(Answer):
    model_config = example(
        {"id": "msg_9d4e2b7c61f84a0db3c5e8f1a7260b94", "event": 41, "type": "status_changed"}
        | {"state": "delivered", "attempts": 1, "next_attempt_at": None, "status": 204}
        | {"error": None, "created_at": _TIME}
    )
    id: str = Field(description="Sent as `webhook-id`, the same at every attempt.")
    event: int | None = Field(description="Null for a test message.")
    type: str
    state: DeliveryState
    attempts: int
    next_attempt_at: Moment | None
    status: int | None = Field(description="The receiver's HTTP status at the last attempt.")
    error: str | None
    created_at: Moment
