from typing import Annotated

from fastapi import APIRouter, Query

from app.api.parameters import (
    AssetId,
    IdempotencyKey,
    Ordinal,
    Paging,
    Rows,
    ThePlant,
    takes_rows,
)
from app.api.schemas.assets import (
    AssetOut,
    AssetReceiptOut,
    CorrectionIn,
    ReadingIn,
    ReadingOut,
    ReceiptOut,
    SampleIn,
    UsageIn,
)
from app.errors import InvalidInputError
from app.fleet import recording
from app.fleet.plant import Plant
from app.ingest import rows
from app.ingest.table import Table

router = APIRouter(tags=["Readings"])


@router.post(
    "/readings",
    openapi_extra=takes_rows(
        ReadingIn,
        [{"asset": "pump-7", "time": "2026-03-01T08:00:00Z", "meter": 18244}],
        "asset,time,meter,vibration\npump-7,2026-03-01T08:00:00Z,18244,0.0083\n",
    ),
)
def record_readings(
    plant: ThePlant, table: Rows, idempotency_key: IdempotencyKey = None
) -> ReceiptOut:
    """Record usage and signals of any assets. Good rows are kept, whatever the others are."""
    good, bad = rows.readings(table, plant.clock())
    receipt = recording.record(plant, good, idempotency_key)
    receipt.rejected = sorted([*bad, *receipt.rejected], key=lambda rejection: rejection.row)
    return ReceiptOut.model_validate(receipt)


@router.post(
    "/assets/{id}/usage",
    openapi_extra=takes_rows(UsageIn, {"age": 120}, "time,meter\n2026-03-01T08:00:00Z,18244\n"),
)
def record_usage(
    plant: ThePlant, id: AssetId, table: Rows, idempotency_key: IdempotencyKey = None
) -> AssetReceiptOut:
    """Record an age, a meter value or an increment. All rows are kept, or none."""
    return _record(plant, id, table, idempotency_key, need_signals=False)


@router.post(
    "/assets/{id}/samples",
    openapi_extra=takes_rows(
        SampleIn, {"age": 100, "signals": {"vibration": 0.0083}}, "age,vibration\n100,0.0083\n"
    ),
)
def record_samples(
    plant: ThePlant, id: AssetId, table: Rows, idempotency_key: IdempotencyKey = None
) -> AssetReceiptOut:
    """Record signal values. All rows are kept, or none.

    A sample's `age` also advances the asset. One with only a `time` takes its age from the usage
    around it.
    """
    return _record(plant, id, table, idempotency_key, need_signals=True)


@router.get("/assets/{id}/readings")
def list_readings(
    plant: ThePlant,
    id: AssetId,
    pager: Paging,
    life: Annotated[int | None, Query(ge=1, le=10**9, description="Only this component's.")] = None,
) -> list[ReadingOut]:
    """List an asset's readings, oldest first, each with the age that it stands for."""
    page = recording.page(plant, id, life and life - 1, pager.window)
    return [ReadingOut.of(reading) for reading in pager(page)]


@router.get("/assets/{id}/readings/{reading}")
def read_reading(plant: ThePlant, id: AssetId, reading: Ordinal) -> ReadingOut:
    """Read one reading."""
    return ReadingOut.of(recording.read(plant, id, reading))


@router.put(
    "/assets/{id}/readings/{reading}",
    openapi_extra=takes_rows(CorrectionIn, {"age": 120}, "age\n120\n"),
)
def correct_reading(plant: ThePlant, id: AssetId, reading: Ordinal, table: Rows) -> AssetOut:
    """Put the right reading in place of a wrong one. Without a `time` it keeps the old one's."""
    right = rows.all_or_none(rows.readings(table, plant.clock(), id))
    if len(right) != 1:
        raise InvalidInputError(f"The body has {len(right)} rows. Send the one right reading.")
    return AssetOut.of(recording.correct(plant, id, reading, right[0]))


@router.delete("/assets/{id}/readings/{reading}", status_code=204)
def delete_reading(plant: ThePlant, id: AssetId, reading: Ordinal) -> None:
    """Delete a wrong reading. Ages and forecasts are worked out again without it."""
    recording.correct(plant, id, reading, None)


def _record(
    plant: Plant, asset_id: str, table: Table, key: str | None, *, need_signals: bool
) -> AssetReceiptOut:
    batch = rows.all_or_none(
        rows.readings(table, plant.clock(), asset_id, need_signals=need_signals)
    )
    receipt, asset = recording.record_for(plant, asset_id, batch, key)
    return AssetReceiptOut(
        asset=asset.id, accepted=receipt.accepted, duplicates=receipt.duplicates, age=asset.age
    )
