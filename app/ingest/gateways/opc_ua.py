"""OPC UA PubSub JSON (OPC 10000-14), and the flat samples of Azure's OPC Publisher."""

from collections.abc import Iterator, Mapping
from typing import Any

from app.ingest.gateways.quality import is_good
from app.ingest.gateways.values import PARTS, TagValue, as_text, bad_quality, tag_value, unreadable

_NO_DATA = (
    *("ua-keepalive", "ua-metadata", "ua-status", "ua-connection", "ua-application"),
    *("ua-endpoints", "ua-event"),
)
_STATUS_TYPE = (19, "StatusCode")
_STATUSES = ("StatusCode", "Status")
_TIMES = ("SourceTimestamp", "ServerTimestamp")
_VARIANT = ("Type", "UaType", "Body")
_NO_TIME = ("0001-01-01", "1601-01-01", "9999-12-31")
_OTHER_FORMATS = ("time", "timestamp", "ts", "signals", "age", "meter", "added", "running")

Fields = Mapping[Any, object]


def recognises(message: Mapping[str, object]) -> bool:
    return any(key in message for key in ("Messages", "Payload", "MessageType", "NodeId"))


def is_minimal(message: Mapping[str, object]) -> bool:
    """The layout with no header holds only fields. One with a time or an id is some other format."""
    plain = all(key.lower() not in (*_OTHER_FORMATS, "id", "tag", "name") for key in message)
    return plain and any(type(_cell(field)[0]) in (int, float, bool) for field in message.values())


def minimal_values(message: Mapping[str, object], row: int) -> Iterator[TagValue]:
    return (_value(tag, field, {}, row) for tag, field in message.items())


def values_of(message: Mapping[str, object], row: int) -> Iterator[TagValue]:
    inner = message.get("Messages", message)
    network = {key: message[key] for key in ("PublisherId", "WriterGroupName") if key in message}
    for place, data_set in enumerate(inner if isinstance(inner, list) else [inner], row):
        match data_set:
            case {"MessageType": kind} if kind in _NO_DATA:
                pass
            case {"Payload": dict(payload), **rest}:
                header = network | rest
                yield from (_value(tag, field, header, place) for tag, field in payload.items())
            case {"NodeId": node, **rest}:
                status = {key: rest[key] for key in _STATUSES if key in rest}
                field = rest.get("Value")
                field = status | field if isinstance(field, dict) else status | {"Value": field}
                yield _value(node, field, network | rest, place)
            case dict(fields) if inner is not message and is_minimal(fields):
                yield from (_value(tag, field, network, place) for tag, field in fields.items())
            case _:
                yield unreadable(data_set, "an OPC UA message needs a Payload or a NodeId", place)


def _value(tag: object, field: object, header: Fields, row: int) -> TagValue:
    """A field is a bare value, a Variant, or a DataValue around either."""
    own: Fields = field if isinstance(field, dict) else {}
    cell, is_status = _cell(field)
    times = (*(own.get(key) for key in _TIMES), header.get("Timestamp"))
    time = next((x for x in times if x and not str(x).startswith(_NO_TIME)), None)
    value = tag_value(tag, cell, time, row)
    status = next((own[key] for key in _STATUSES if key in own), None)
    # The header speaks for a whole message, and a DataValue leaves out a status that is good.
    if not _is_data_value(own):
        status = _overall(next((header[key] for key in _STATUSES if key in header), None))
    if is_status:  # a Variant holds the status in place of a value that is bad
        value.value, value.fault = None, bad_quality(cell)
    elif not is_good(status, "opc_ua"):
        value.fault = bad_quality(status)
    _name_the_writer(value, header)
    return value


def _cell(field: object) -> tuple[object, bool]:
    """The value inside, and whether it is a status code."""
    is_status = False
    for _ in range(2):
        if isinstance(field, dict):
            is_status = is_status or field.get("Type", field.get("UaType")) in _STATUS_TYPE
            if "Code" in field or "Symbol" in field:
                return field, True
            field = field.get("Body", field.get("Value"))
    return field, is_status


def _is_data_value(own: Fields) -> bool:
    is_variant = any(key in own for key in _VARIANT)
    return any(key in own for key in (*_STATUSES, *_TIMES)) or ("Value" in own and not is_variant)


def _overall(status: object) -> object:
    """A header may hold only the code's high 16 bits, as the binary encoding does."""
    return status << 16 if type(status) is int and 0 < status < 2**16 else status


def _name_the_writer(value: TagValue, header: Fields) -> None:
    def first(*keys: str) -> str:
        return next((str(header[key]) for key in keys if header.get(key) is not None), "")

    sender = [
        first("EndpointUrl", "ApplicationUri"),
        first("PublisherId"),
        first("WriterGroupName"),
    ]
    named = "/".join(filter(None, [*sender, first("DataSetWriterName", "DataSetWriterId")]))
    value.origin = as_text(named) if named else None
    value.source = PARTS.join([*sender, first("DataSetWriterId", "DataSetWriterName")])[:2_000]
