"""A stored filter state for each running component, so that no forecast starts from nothing."""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import orjson
from sqlalchemy import select

from app.prognostics.degradation.tracking import Moment, Track
from app.store import direct
from app.store.database import Transaction, dump, fields_of
from app.store.queries.assets import Asset
from app.store.tables import checkpoints

_UNCHANGED = "WHERE id = ? AND epoch = ?"
_REACH = f"UPDATE assets SET checkpoint_age = ?, checkpoint_time = ? {_UNCHANGED}"
_SAVE = f"""
    INSERT INTO checkpoints (asset_id, content) SELECT id, ? FROM assets {_UNCHANGED}
    ON CONFLICT (asset_id) DO UPDATE SET content = excluded.content"""


@dataclass(frozen=True, slots=True)
class Checkpoint:
    """The track of the model with this stamp, up to the sample at (age, time, serial).

    `serial` is the last reading that the asset had when it was worked out.
    """

    model_stamp: int
    track: Track
    reached: tuple[float, float, int] = (-1.0, 0.0, 0)
    serial: int = 0


def find(transaction: Transaction, asset: Asset, model_stamp: int) -> Checkpoint | None:
    if asset.checkpoint is None:
        return None
    query = select(checkpoints.c.content).where(checkpoints.c.asset_id == asset.id)
    content = orjson.loads(transaction.execute(query).scalar_one())
    if content["model_stamp"] != model_stamp:
        return None
    track = _track(content["track"])
    return Checkpoint(model_stamp, track, tuple(content["reached"]), content["serial"])


def _track(stored: dict[str, Any]) -> Track:
    recent = tuple(Moment(age, gap, b64decode(text)) for age, gap, text in stored["recent"])
    stored |= {"before": tuple(stored["before"]), "gaps": tuple(stored["gaps"]), "recent": recent}
    stored["unsettled"] = tuple(map(tuple, stored.get("unsettled", ())))
    stored["load"] = stored.get("load") and _track(stored["load"])
    return Track(**stored)


def save(transaction: Transaction, new: Sequence[tuple[Asset, Checkpoint]]) -> None:
    """Store each, unless its asset's samples were rewritten since it was worked out.

    The assets must be locked.
    """
    reached = [(*point.reached[:2], asset.id, asset.epoch) for asset, point in new]
    direct.for_each(transaction, _REACH, reached)
    texts = [(_text(point), asset.id, asset.epoch) for asset, point in new]
    direct.for_each(transaction, _SAVE, texts)


def _text(checkpoint: Checkpoint) -> str:
    track = checkpoint.track
    recent = [(x.age, x.gap, b64encode(x.packed).decode()) for x in track.recent]
    load = track.load and fields_of(track.load) | {"recent": ()}
    stored = fields_of(track) | {"recent": recent, "load": load}
    return dump(fields_of(checkpoint) | {"track": stored})
