"""Gateways' payloads, the tag map, and what was set aside."""

from typing import Self

from pydantic import Field

from app.api.schemas.common import Answer, Body, Flag, Moment, Name, Number, example
from app.ingest.tags import Target
from app.store.database import fields_of
from app.store.queries.set_aside import Held

RULE_EXAMPLE = {"tag": "Kiln.Fan{n}.RunHours", "asset": "fan-{n}", "target": "meter"}


class TagRuleIn(Body):
    tag: str = Field(
        description="* is any text. {name} is too, and `asset` or `signal` can use it."
    )
    asset: Name | None = None
    target: Target = "signal"
    signal: Name | None = None
    scale: Number = Field(1, description="The value is multiplied by this, then `offset` is added.")
    offset: Number = 0
    ignore_quality: Flag = False


class TagRuleOut(Answer):
    model_config = example(RULE_EXAMPLE | {"scale": 1, "offset": 0, "ignore_quality": False})
    tag: str
    asset: str | None = None
    target: Target
    signal: str | None = None
    scale: float
    offset: float
    ignore_quality: bool


class HeldOut(Answer):
    model_config = example(
        {
            "id": 1,
            "code": "unknown_tag",
            "reason": "no rule of the tag map matches; POST /tags adds one",
            "tag": "Kiln.Fan31.VibDE",
            "asset": None,
            "received_at": "2026-03-01T08:00:01Z",
            "content": {"value": 2.37, "time": 1772352000},
        }
    )
    id: int
    code: str
    reason: str
    tag: str | None
    asset: str | None
    received_at: Moment
    content: dict[str, object]

    @classmethod
    def of(cls, held: Held) -> Self:
        shown = ("value", "time", "age", "meter", "added", "running", "signals", "origin", "raw")
        content = {k: x for k, x in fields_of(held.item).items() if k in shown and x is not None}
        return cls.model_validate(fields_of(held) | {"tag": held.shown_tag, "content": content})


class CauseOut(Answer):
    code: str
    tag: str | None
    asset: str | None
    count: int
    last_received_at: Moment
    reason: str


class BacklogOut(Answer):
    model_config = example({"count": 0, "limit": 100000, "full": False, "dropped": 0, "causes": []})
    count: int
    limit: int
    full: bool
    dropped: int = Field(description="Lost for lack of room, since the store was last emptied.")
    causes: list[CauseOut] = Field(description="The 500 commonest.")


class RetriedOut(Answer):
    model_config = example({"accepted": 120, "duplicates": 0, "set_aside": 3})
    accepted: int
    duplicates: int
    set_aside: int = Field(description="Those that still cannot be used.")


class InfluxResults(Answer):
    model_config = example({"results": [{}]})
    results: list[dict[str, int]]
