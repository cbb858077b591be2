"""OPC UA PubSub JSON, and the flat samples of Azure's OPC Publisher."""

from collections.abc import Iterator, Mapping
from typing import Any

from app.ingest.gateways.values import TagValue, opc_ua_fault, tag_value, unreadable

_NO_DATA = (
    "ua-keepalive",
    "ua-metadata",
    "ua-status",
    "ua-connection",
    "ua-application",
    "ua-event",
)


def recognises(message: Mapping[str, object]) -> bool:
    return any(key in message for key in ("Messages", "Payload", "MessageType", "NodeId"))


def values_of(message: Mapping[str, object], row: int) -> Iterator[TagValue]:
    inner = message.get("Messages", message)
    for place, data_set in enumerate(inner if isinstance(inner, list) else [inner], row):
        match data_set:
            case {"MessageType": kind} if kind in _NO_DATA:
                pass
            case {"Payload": dict(payload), **rest}:
                yield from (_value(tag, field, rest, place) for tag, field in payload.items())
            case {"NodeId": node, **rest}:
                yield _value(node, rest.get("Value"), rest, place)
            case _:
                yield unreadable(data_set, "an OPC UA message needs a Payload or a NodeId", place)


def _value(tag: object, field: object, data_set: Mapping[Any, object], row: int) -> TagValue:
    """A field is a bare value, a Variant with a Body, or a DataValue around either."""
    own = field if isinstance(field, dict) else {"Value": field}
    cell = own.get("Value", own.get("Body"))
    if isinstance(cell, dict):
        cell = cell.get("Body", cell.get("Value"))
    time = own.get("SourceTimestamp") or own.get("ServerTimestamp") or data_set.get("Timestamp")
    value = tag_value(tag, cell, time, row)
    said = (x[key] for x in (own, data_set) for key in ("StatusCode", "Status") if key in x)
    status = next(said, None)
    value.fault = opc_ua_fault(status) or value.fault
    return value
