"""Kepware's IoT Gateway: {"timestamp", "values": [{"id", "v", "q", "t"}]}."""

from collections.abc import Iterator, Mapping

from app.ingest.gateways.quality import is_good
from app.ingest.gateways.values import TagValue, bad_quality, tag_value, unreadable


def recognises(message: Mapping[str, object]) -> bool:
    return "values" in message


def values_of(message: Mapping[str, object], row: int) -> Iterator[TagValue]:
    items = message["values"]
    for place, item in enumerate(items if isinstance(items, list) else [items], row):
        if not isinstance(item, dict) or "id" not in item:
            yield unreadable(item, "a Kepware value needs an id", place)
            continue
        time = item.get("t", message.get("timestamp"))
        value = tag_value(item["id"], item.get("v"), time, place)
        quality = item.get("q", True)
        # A template can send OPC DA's number in place of true or false.
        if quality is None or not is_good(quality, "flag"):
            value.fault = bad_quality(quality)
        value.source = ""
        yield value
