"""API keys, and the notifications that go to people."""

from typing import Annotated, Literal, Self

from pydantic import Field

from app.api.schemas.common import Answer, Body, Flag, Moment, Name, Text, example
from app.store.database import fields_of
from app.store.queries.keys import KeyScope
from app.store.queries.webhooks import Webhook

_HOST = r"[A-Za-z0-9]([A-Za-z0-9-]{0,62}\.?){0,20}"
Address = Annotated[
    str, Field(max_length=254, pattern=rf"^[A-Za-z0-9_+'-]+(\.[A-Za-z0-9_+'-]+)*@{_HOST}$")
]
Login = Annotated[str, Field(min_length=1, max_length=500, pattern=r"^[ -~]+$")]
Hour = Annotated[int, Field(strict=True, ge=0, le=23)]
Locations = Annotated[list[Name], Field(max_length=100, description="Empty means the whole plant.")]
_TIME = "2026-03-02T08:00:00Z"
_KEY = {"id": "5c1f0e7a", "name": "Day shift", "scopes": ["read", "plan"], "created_at": _TIME}
_MAIL = {"host": "mail.example", "port": 587, "security": "starttls"} | {
    "sender": "wearline@plant.example",
    "recipients": ["planning@plant.example"],
}


class KeyIn(Body):
    model_config = example({"name": "Day shift", "scopes": ["read", "plan"]})
    name: Text = Field(description="It is shown as who did what.")
    scopes: Annotated[list[KeyScope], Field(max_length=len(KeyScope))]


class KeyOut(Answer):
    model_config = example(_KEY | {"revoked_at": None})
    id: str
    name: str
    scopes: list[KeyScope]
    created_at: Moment
    revoked_at: Moment | None


class NewKeyOut(KeyOut):
    model_config = example(_KEY | {"revoked_at": None, "secret": "wl_5c1f0e7a_example"})
    secret: str = Field(description="It is not shown again.")


class MailIn(Body):
    host: Annotated[str, Field(min_length=1, max_length=253, pattern=r"^[A-Za-z0-9.:_-]+$")]
    port: Annotated[int, Field(strict=True, ge=1, le=65_535)] = 587
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Address
    recipients: Annotated[list[Address], Field(min_length=1, max_length=50)]
    username: Login | None = None
    password: Login | None = Field(None, description="It is stored encrypted, and never shown.")


class NotificationIn(Body):
    model_config = example({"kind": "email", "name": "Planning", "mail": _MAIL})
    kind: Literal["email", "slack", "teams"]
    name: Name
    url: Text | None = Field(
        None, description="A chat's webhook. It is encrypted, and never shown."
    )
    mail: MailIn | None = None
    locations: Locations = Field(default_factory=list)
    digest_hour: Hour | None = Field(6, description="Null sends alarms only.")
    timezone: Name = "UTC"


class NotificationPatch(Body):
    model_config = example({"digest_hour": 7})
    name: Name | None = None
    locations: Locations | None = None
    digest_hour: Hour | None = None
    timezone: Name | None = None
    enabled: Flag | None = None


class MailOut(Answer):
    host: str
    port: int
    security: str
    sender: str
    recipients: list[str]
    username: str | None = None


class NotificationOut(Answer):
    model_config = example(
        {
            "id": "5c1f0e7a9b2d4c38a6e1f07d3b9c2a41",
            "kind": "email",
            "name": "Planning",
            "mail": _MAIL,
        }
        | {"locations": [], "digest_hour": 6, "timezone": "UTC", "enabled": True}
    )
    id: str
    kind: str
    name: str
    mail: MailOut | None
    locations: list[str]
    digest_hour: int | None
    timezone: str
    enabled: bool

    @classmethod
    def of(cls, stored: Webhook) -> Self:
        assert stored.audience is not None
        own = {"id": stored.id, "enabled": stored.disabled_at is None}
        return cls.model_validate(fields_of(stored.audience) | own)
