from typing import Annotated

from fastapi import APIRouter, Query

from app.api.requests.parameters import AssetId, IdempotencyKey, Ordinal, Paging, ThePlant
from app.api.requests.uploads import Rows, Sent, takes_rows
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
from app.fleet.plant import Plant
from app.fleet.readings import ingestion, recording
from app.ingest import rows
from app.ingest.files.layouts import READINGS

router = APIRouter(tags=["Readings"])


@router.post(
    "/readings",
    openapi_extra=takes_rows(
        ReadingIn,
        [{"asset": "pump-7", "time": "2026-03-01T08:00:00Z", "meter": 18244}],
        "asset,time,meter,vibration\npump-7,2026-03-01T08:00:00Z,18244,0.0083\n",
    ),
)
def record_readings(sent: Rows, idempotency_key: IdempotencyKey = None) -> ReceiptOut:
    """Record usage and signals of any assets. Good rows are kept, whatever the others are.

    A historian's export, wide or tall, names no assets: its tags go through the tag map.
    """
    table = sent.upload.table(READINGS, tags=True)

    def take(plant: Plant, _: int = 0) -> ingestion.IngestResult:
        return ingestion.take_table(plant, table, idempotency_key)

    if sent.is_import(table):
        return ReceiptOut.of(*sent.store(table, "readings", None, take))
    return ReceiptOut.of(take(sent.plant), sent.report(table))


@router.post(
    "/assets/{id}/usage",
    openapi_extra=takes_rows(UsageIn, {"age": 120}, "time,meter\n2026-03-01T08:00:00Z,18244\n"),
)
def record_usage(
    id: AssetId, sent: Rows, idempotency_key: IdempotencyKey = None
) -> AssetReceiptOut:
    """Record an age, a meter value or an increment. All rows are kept, or none."""
    return _record(sent, id, idempotency_key, need_signals=False)


@router.post(
    "/assets/{id}/samples",
    openapi_extra=takes_rows(
        SampleIn, {"age": 100, "signals": {"vibration": 0.0083}}, "age,vibration\n100,0.0083\n"
    ),
)
def record_samples(
    id: AssetId, sent: Rows, idempotency_key: IdempotencyKey = None
) -> AssetReceiptOut:
    """Record signal values. All rows are kept, or none.

    A sample's `age` also advances the asset. One with only a `time` takes its age from the usage
    around it.
    """
    return _record(sent, id, idempotency_key, need_signals=True)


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
def correct_reading(id: AssetId, reading: Ordinal, sent: Rows) -> AssetOut:
    """Put the right reading in place of a wrong one. Without a `time` it keeps the old one's."""
    plant, table = sent.plant, sent.upload.table(READINGS)
    right = rows.all_or_none(rows.readings(table, plant.clock(), id))
    if len(right) != 1:
        raise InvalidInputError(f"The body has {len(right)} rows. Send the one right reading.")
    return AssetOut.of(recording.correct(plant, id, reading, right[0]))


@router.delete("/assets/{id}/readings/{reading}", status_code=204)
def delete_reading(plant: ThePlant, id: AssetId, reading: Ordinal) -> None:
    """Delete a wrong reading. Ages and forecasts are worked out again without it."""
    recording.correct(plant, id, reading, None)


def _record(sent: Sent, asset_id: str, key: str | None, *, need_signals: bool) -> AssetReceiptOut:
    plant, table = sent.plant, sent.upload.table(READINGS)
    batch = rows.all_or_none(
        rows.readings(table, plant.clock(), asset_id, need_signals=need_signals)
    )
    own: dict[str, object] = {"asset": asset_id}

    def record(plant: Plant, _: int = 0) -> recording.Receipt:
        receipt, asset = recording.record_for(plant, asset_id, batch, key)
        own["age"] = asset.age
        return receipt

    if sent.is_import(table):
        receipt, report = sent.store(table, "readings", None, record)
    else:
        receipt, report = record(plant), sent.report(table)
    return AssetReceiptOut.of(receipt, own | report)
