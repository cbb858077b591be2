"""One value of one tag, whichever gateway sent it."""

import re
from dataclasses import dataclass

from app.errors import InvalidInputError
from app.ingest import cells

Fault = tuple[str, str]
"""A code, and the reason in words."""

LONGEST_TAG = 500
OPC_DA_GOOD = range(192, 220)
OPC_UA_GOOD = range(2**30)
_STATUS_CODE = re.compile(r"0x([0-9a-f]{1,8})\b", re.IGNORECASE)


@dataclass(slots=True)
class TagValue:
    """`time` is in epoch seconds, and not yet checked against the clock.

    Some senders name the `asset` and `field` themselves, and then need no tag map.
    """

    tag: str
    value: float | None
    time: float | None
    row: int
    fault: Fault | None = None
    asset: str | None = None
    field: str | None = None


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


def bad_quality(said: object) -> Fault:
    return "bad_quality", f"the sender marked its quality as {cells.shown(said)}"


def opc_ua_fault(status: object) -> Fault | None:
    """An OPC UA status is good if its top two bits are 0. It comes as a number, a name or both."""
    said = status
    if isinstance(status, dict):
        status = status.get("Code", status.get("Symbol"))
    if isinstance(status, str):
        # The wording varies between servers and versions; the hex code does not.
        code = _STATUS_CODE.search(status[:500])
        status = int(code[1], 16) if code else status.lower().startswith(("good", "ok"))
    if status is None or status is True or (type(status) is int and status in OPC_UA_GOOD):
        return None
    return bad_quality(said)


def as_text(tag: object) -> str:
    return cells.made_printable((tag if isinstance(tag, str) else repr(tag))[:LONGEST_TAG])
