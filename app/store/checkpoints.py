"""A stored filter state for each running component, so that no forecast starts from nothing."""

from base64 import b64decode, b64encode
from dataclasses import dataclass

import orjson
from sqlalchemy import delete, insert, select, update

from app.prognostics.degradation.tracking import Moment, Track
from app.store.assets import Asset
from app.store.database import Transaction, dump, fields_of
from app.store.tables import assets, checkpoints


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
    track = content["track"]
    recent = tuple(Moment(age, gap, b64decode(text)) for age, gap, text in track["recent"])
    track |= {"before": tuple(track["before"]), "gaps": tuple(track["gaps"]), "recent": recent}
    return Checkpoint(model_stamp, Track(**track), tuple(content["reached"]), content["serial"])


def save(transaction: Transaction, asset: Asset, checkpoint: Checkpoint) -> None:
    """Store it, unless the asset's samples were rewritten since it was worked out."""
    age, time, _ = checkpoint.reached
    unchanged = update(assets).where(assets.c.id == asset.id, assets.c.epoch == asset.epoch)
    if transaction.execute(unchanged.values(checkpoint_age=age, checkpoint_time=time)).rowcount:
        transaction.execute(delete(checkpoints).where(checkpoints.c.asset_id == asset.id))
        transaction.execute(
            insert(checkpoints).values(asset_id=asset.id, content=_text(checkpoint))
        )


def _text(checkpoint: Checkpoint) -> str:
    recent = [(x.age, x.gap, b64encode(x.packed).decode()) for x in checkpoint.track.recent]
    return dump(fields_of(checkpoint) | {"track": fields_of(checkpoint.track) | {"recent": recent}})
