"""Telegraf's metrics, and its JSON form of them."""

from collections.abc import Iterator, Mapping
from hashlib import sha256

from app.ingest.cells import LONGEST_NAME
from app.ingest.gateways.quality import is_good
from app.ingest.gateways.values import (
    LONGEST_TAG,
    PARTS,
    TagValue,
    as_text,
    bad_quality,
    tag_value,
    unreadable,
)

# Leaves room for the field's name, which alone tells one metric's tags apart.
_LONGEST_STEM = LONGEST_TAG - LONGEST_NAME - 1


def metric_values(
    name: object, tags: Mapping[str, object], fields: Mapping[str, object], time: object, row: int
) -> Iterator[TagValue]:
    """A field's tag is the measurement, the values of its tags but `host`, and the field's name."""
    stem = ".".join([str(name), *(str(tags[key]) for key in sorted(tags) if key != "host")])
    stem = stem[:_LONGEST_STEM]
    # Telegraf's Modbus input names the device in the tag `name`.
    asset = tags.get("asset", tags.get("name"))
    quality = fields.get("Quality", tags.get("Quality"))
    fault = None if is_good(quality, None) else bad_quality(quality)
    origin = as_text(str(tags["host"])) if "host" in tags else None
    source = PARTS.join([str(name), *(f"{k}={tags[k]}" for k in sorted(tags) if k != "Quality")])
    if len(source) > 2_000:
        source = source[:1_900] + sha256(source.encode(errors="replace")).hexdigest()
    for field, cell in fields.items():
        if field not in ("Quality", "DataType"):
            value = tag_value(f"{stem}.{field}", cell, time, row)
            value.fault, value.origin, value.source = fault or value.fault, origin, source
            if asset is not None:
                value.asset, value.field = as_text(str(asset)), as_text(field)
            yield value


def recognises(message: Mapping[str, object]) -> bool:
    return "metrics" in message or "fields" in message


def values_of(message: Mapping[str, object], row: int) -> Iterator[TagValue]:
    batch = message.get("metrics")
    for place, metric in enumerate(batch if isinstance(batch, list) else [message], row):
        match metric:
            case {"fields": dict(fields), **rest} if isinstance(tags := rest.get("tags", {}), dict):
                yield from metric_values(
                    rest.get("name", ""), tags, fields, rest.get("timestamp"), place
                )
            case _:
                yield unreadable(
                    metric, "a Telegraf metric needs fields and tags as objects", place
                )
