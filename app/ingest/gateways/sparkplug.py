"""Sparkplug B, as a host application that only listens.

An edge node names its metrics in a birth message, and may then send only their aliases. So each
node's births are remembered, and a node that is not understood is asked to send them again.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from app.errors import InvalidInputError
from app.ingest.gateways.quality import is_good
from app.ingest.gateways.sparkplug_schema import payload_class
from app.ingest.gateways.values import TagValue, as_text, bad_quality, tag_value

NAMESPACE = "spBv1.0/"
UNKNOWN_ALIAS = "unknown_alias"
REBIRTH_SECONDS = 10.0
MOST_NODES = 10_000
_REBIRTH, _SESSION = "Node Control/Rebirth", "bdSeq"
_NOT_DATA = ("Node Control/", "Device Control/", "Properties/", "Node Info/", "Device Info/")
_COMPRESSED = b"SPBV1.0_COMPRESSED"
_BOOLEAN = 11
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}
_VALUES = (
    "double_value",
    "float_value",
    "int_value",
    "long_value",
    "boolean_value",
    "string_value",
)


class Declared(NamedTuple):
    """What a birth says of a metric."""

    tag: str
    datatype: int


@dataclass(slots=True)
class _Node:
    """`asked_at` is the last request for a rebirth, and `lost_at` the first that is still open."""

    born: bool = False
    session: int | None = None
    sequence: int | None = None
    declared: dict[str, Declared] = field(default_factory=dict)
    asked_at: float | None = None
    lost_at: float | None = None


@dataclass(slots=True)
class DecodedMessage:
    """`rebirth` is the topic on which to ask for one.

    `resolved` gives the names of aliases whose values have waited for this birth `since` then.
    """

    values: list[TagValue] = field(default_factory=list)
    rebirth: str | None = None
    resolved: Mapping[str, Declared] = field(default_factory=dict)
    since: float = 0.0


class Host:
    def __init__(self, inflate: Callable[[bytes], bytes]) -> None:
        self._nodes: dict[str, _Node] = {}
        self._inflate = inflate

    def forget(self) -> None:
        """After a gap in the connection, in which any node may have been born again."""
        self._nodes.clear()

    def hear(self, topic: str, body: bytes, now: float) -> DecodedMessage:
        _, group, kind, name, device, *_ = *topic.split("/"), "", "", "", ""
        if group == "STATE" or kind in ("NCMD", "DCMD"):
            return DecodedMessage()
        if kind not in ("NBIRTH", "DBIRTH", "NDATA", "DDATA", "NDEATH", "DDEATH") or not name:
            raise InvalidInputError("The topic is not spBv1.0/group/type/node, with any device.")
        payload, key = self._parsed(body), f"{group}/{name}"
        if len(self._nodes) >= MOST_NODES and key not in self._nodes:
            del self._nodes[next(iter(self._nodes))]
        node, sender = self._nodes.setdefault(key, _Node()), f"{key}/{device}".rstrip("/")
        if kind == "NDEATH":
            # A broker may deliver an old session's will after the next one's birth.
            if node.session not in (None, _session_of(payload)):
                return DecodedMessage()
            self._nodes[key] = _Node()
            return DecodedMessage([_death(sender, now)])
        if kind == "NBIRTH":
            node.born, node.session, node.sequence = True, _session_of(payload), None
            node.declared.clear()
        in_step = _in_step(node, payload)
        heard = DecodedMessage([_death(sender, now)] if kind == "DDEATH" else [])
        if kind in ("DDEATH", "DBIRTH"):
            for old in [x for x in node.declared if x.startswith(f"{sender}/")]:
                del node.declared[old]
        if kind.endswith("BIRTH"):
            declared = dict(_declarations(sender, payload.metrics))
            node.declared |= declared
            if node.lost_at is not None:
                heard.resolved, heard.since = declared, node.lost_at
        time = payload.timestamp or now * 1_000
        heard.values += _values(node, sender, payload.metrics, time)
        unknown = any(x.fault and x.fault[0] == UNKNOWN_ALIAS for x in heard.values)
        if unknown or not (in_step and node.born):
            node.lost_at = node.lost_at or now
            if node.asked_at is None or now - node.asked_at >= REBIRTH_SECONDS:
                node.asked_at, heard.rebirth = now, f"{NAMESPACE}{group}/NCMD/{name}"
        return heard

    def _parsed(self, body: bytes) -> Any:
        from google.protobuf.message import DecodeError

        try:
            payload = payload_class().FromString(body)
            if payload.uuid == _COMPRESSED:
                payload = payload_class().FromString(self._inflate(payload.body))
        except DecodeError:
            raise InvalidInputError("It is no Sparkplug B payload.") from None
        return payload


def rebirth_request(now: float) -> bytes:
    payload = payload_class()(timestamp=int(now * 1_000))
    payload.metrics.add(name=_REBIRTH.encode(), datatype=_BOOLEAN, boolean_value=True)
    return bytes(payload.SerializeToString())


def named(value: TagValue, declared: Declared) -> TagValue:
    """A value that came by an alias, once a birth has told what that is."""
    number = None if value.value is None else float(_signed(value.value, declared.datatype))
    return replace(value, tag=declared.tag, value=number, fault=None)


def _session_of(payload: Any) -> int | None:
    own = (x for x in payload.metrics if x.name == _SESSION.encode())
    return next((x.long_value or x.int_value for x in own), None)


def _in_step(node: _Node, payload: Any) -> bool:
    """Messages are numbered from 0 to 255, and then from 0 again."""
    last, node.sequence = node.sequence, payload.seq if payload.HasField("seq") else node.sequence
    return last is None or not payload.HasField("seq") or payload.seq == (last + 1) % 256


def _death(sender: str, now: float) -> TagValue:
    reason = "the sender went offline, and its values are stale until it is born again"
    return TagValue(as_text(sender), None, now, 1, ("sender_offline", reason))


def _keys(owner: str, metric: Any) -> Iterator[str]:
    if metric.name:
        yield f"{owner}/{metric.name.decode(errors='replace')}"
    if metric.HasField("alias"):
        yield f"{owner}/#{metric.alias}"


def _declarations(owner: str, metrics: Iterable[Any]) -> Iterator[tuple[str, Declared]]:
    for metric in metrics:
        if keys := list(_keys(owner, metric)):
            yield from ((key, Declared(keys[0], metric.datatype)) for key in keys)
            yield from _declarations(keys[0], metric.template_value.metrics)


def _values(node: _Node, owner: str, metrics: Iterable[Any], time: float) -> Iterator[TagValue]:
    """A historical value has its own time, like any other. A transient one is not to be kept."""
    for metric in metrics:
        key = next(_keys(owner, metric), f"{owner}/#")
        declared = node.declared.get(key)
        tag, own_time = declared.tag if declared else key, metric.timestamp or time
        name = tag.removeprefix(f"{owner}/")
        if name == _SESSION or name.startswith(_NOT_DATA) or metric.is_transient:
            continue
        if metric.HasField("template_value"):
            if not metric.template_value.is_definition:
                for value in _values(node, tag, metric.template_value.metrics, own_time):
                    yield value if declared or metric.name else _unknown(value)
            continue
        cell = next((getattr(metric, x) for x in _VALUES if metric.HasField(x)), None)
        if metric.HasField("float_value"):
            cell = float(f"{cell:.7g}")
        elif isinstance(cell, bytes):
            cell = cell.decode(errors="replace")
        elif type(cell) is int:
            cell = _signed(cell, metric.datatype or (declared.datatype if declared else 0))
        value = tag_value(tag, None if metric.is_null else cell, own_time / 1_000, 1)
        if not is_good(quality := _quality(metric), "opc_da"):
            value.fault = bad_quality(quality)
        # Without the birth, a whole number's sign is as unknown as an alias's name.
        untyped = not (declared or metric.datatype) and type(cell) is int and cell >= 2**31
        yield _unknown(value) if untyped or not (declared or metric.name) else value


def _unknown(value: TagValue) -> TagValue:
    reason = "its birth message was not heard; the node is asked for another"
    return replace(value, fault=value.fault or (UNKNOWN_ALIAS, reason))


def _signed(number: float, datatype: int) -> float:
    """Signed whole numbers travel as unsigned ones."""
    bits = _SIGNED_BITS.get(datatype)
    return number if bits is None else (int(number) + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def _quality(metric: Any) -> int | None:
    pairs = zip(metric.properties.keys, metric.properties.values, strict=False)
    return next((x.int_value or x.long_value for key, x in pairs if key == b"Quality"), None)
