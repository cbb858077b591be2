"""Any gateway's payload, told apart by its shape."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from app.errors import InvalidInputError, TooLargeError
from app.ingest.gateways import kepware, line_protocol, opc_ua, telegraf
from app.ingest.gateways.values import PARTS, TagValue, as_text, unreadable, unreadable_body
from app.ingest.limits import MOST_ROWS
from app.ingest.table import Upload, read_json

_FORMATS = (telegraf, kepware, opc_ua)
_UNKNOWN = "it is not Telegraf, Kepware or OPC UA JSON, nor a row with an asset"


@dataclass(frozen=True, slots=True)
class Payload:
    """`rows` are in Wearline's own form, as /readings takes them, by their places."""

    values: list[TagValue]
    rows: dict[int, object] = field(default_factory=dict)


def read_lines(body: bytes, precision: str = "ns") -> Payload:
    text = body.decode("utf-8-sig", errors="replace")
    return Payload(_bounded(line_protocol.values_of(text, precision)))


def read_payload(body: bytes, precision: str = "ns", topic: str | None = None) -> Payload:
    """What cannot be read becomes an unreadable value, so that no sender retries it for ever.

    An MQTT `topic` is the origin of values whose format names none.
    """
    if not Upload(body).is_json:
        return read_lines(body, precision)
    try:
        document = read_json(body)
    except InvalidInputError as error:
        return Payload([unreadable_body(body[:500].decode(errors="replace"), body, error.message)])
    payload = Payload([])
    for row, message in enumerate(document if isinstance(document, list) else [document], 1):
        known = [
            each for each in _FORMATS if isinstance(message, dict) and each.recognises(message)
        ]
        if isinstance(message, dict) and "asset" in message:
            payload.rows[row] = message
        elif known:
            payload.values.extend(_bounded(known[0].values_of(message, row)))
        elif isinstance(message, dict) and opc_ua.is_minimal(message):
            payload.values.extend(_bounded(opc_ua.minimal_values(message, row)))
        else:
            payload.values.append(unreadable(message, _UNKNOWN, row))
        if len(payload.values) + len(payload.rows) > MOST_ROWS:
            raise _too_many()
    for value in payload.values if topic else ():
        if value.source is not None and not value.source.strip(PARTS):
            value.origin = value.source = as_text(topic)
    return payload


def _bounded(values: Iterable[TagValue]) -> list[TagValue]:
    found = list(islice(values, MOST_ROWS + 1))
    if len(found) > MOST_ROWS:
        raise _too_many()
    return found


def _too_many() -> TooLargeError:
    return TooLargeError(f"The payload holds over {MOST_ROWS:,} values. Send smaller batches.")
