"""One value of one tag, whichever gateway sent it."""

from base64 import b64encode
from dataclasses import dataclass

from app.errors import InvalidInputError
from app.ingest import cells

Fault = tuple[str, str]
"""A code, and the reason in words."""

LONGEST_TAG = 500
LONGEST_KEPT_BODY = 16_384
NOT_STORED = "not_stored"
PARTS = "\x1f"


@dataclass(slots=True)
class TagValue:
    """`time` is in epoch seconds, and not yet checked against the clock.

    Some senders name the `asset` and `field` themselves, and then need no tag map.
    `origin` is the host, writer or endpoint, as a rule names it. `source` is all that tells the
    sender's series apart, in `PARTS`. `raw` is a whole body that could not be used, in base 64.
    """

    tag: str
    value: float | None
    time: float | None
    row: int
    fault: Fault | None = None
    asset: str | None = None
    field: str | None = None
    origin: str | None = None
    source: str | None = None
    raw: str | None = None


def tag_value(tag: object, value: object, time: object, row: int) -> TagValue:
    found = TagValue(as_text(tag), None, None, row)
    try:
        found.time = None if time is None else cells.epoch_seconds("time", time)
        flag = (
            {"true": True, "false": False}.get(value.lower()) if isinstance(value, str) else value
        )
        found.value = float(flag) if isinstance(flag, bool) else cells.number("the value", value)
    except InvalidInputError as error:
        code = "not_a_number" if time is None or found.time is not None else "unreadable"
        found.fault = (code, error.message)
    return found


def unreadable(text: object, reason: str, row: int) -> TagValue:
    return TagValue(as_text(text), None, None, row, ("unreadable", reason))


def unreadable_body(name: str, body: bytes, reason: str) -> TagValue:
    value = unreadable(name, reason, 1)
    value.raw = b64encode(body[:LONGEST_KEPT_BODY]).decode()
    return value


def bad_quality(said: object) -> Fault:
    return "bad_quality", f"the sender marked its quality as {cells.shown(said)}"


def as_text(tag: object) -> str:
    return cells.made_printable((tag if isinstance(tag, str) else repr(tag))[:LONGEST_TAG])
