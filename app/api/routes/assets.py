from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api.parameters import (
    AssetId,
    IdempotencyKey,
    Ordinal,
    Paging,
    PopulationFilter,
    ThePlant,
)
from app.api.schemas.assets import (
    AssetIn,
    AssetOut,
    AssetPatch,
    ReplacementIn,
    ReplacementOut,
    ReplacementPatch,
)
from app.fleet import assets, replacements
from app.fleet.assets import Description
from app.ingest import cells
from app.store.database import Page

router = APIRouter(prefix="/assets", tags=["Assets"])

_CLEARABLE = ("meter", "usage_per_day")


@router.post("", status_code=201)
def register_asset(plant: ThePlant, body: AssetIn) -> AssetOut:
    """Register a position in the plant, with the component that is in it."""
    return AssetOut.of(assets.register(plant, Description(**body.model_dump())))


@router.get("")
def list_assets(
    plant: ThePlant, pager: Paging, population: PopulationFilter = None
) -> list[AssetOut]:
    """List the assets, in order of id."""
    return [AssetOut.of(asset) for asset in pager(assets.page(plant, population, pager.window))]


@router.get("/{id}")
def read_asset(plant: ThePlant, id: AssetId) -> AssetOut:
    """Read an asset and its component's age."""
    return AssetOut.of(assets.read(plant, id))


@router.patch("/{id}")
def change_asset(plant: ThePlant, id: AssetId, body: AssetPatch) -> AssetOut:
    """Change the fields that are sent. Null clears `meter` or `usage_per_day`."""
    sent = body.model_dump(exclude_unset=True)
    changes = {name: x for name, x in sent.items() if x is not None or name in _CLEARABLE}
    return AssetOut.of(assets.change(plant, id, lambda old: replace(old, **changes)))


@router.delete("/{id}", status_code=204)
def delete_asset(
    plant: ThePlant,
    id: AssetId,
    keep_lives: Annotated[bool, Query(description="Keep its ended lives as records.")] = True,
) -> None:
    """Delete an asset and its readings. By default the population keeps what it learned."""
    assets.delete(plant, id, keep_lives=keep_lives)


@router.post(
    "/{id}/replacements",
    status_code=201,
    responses={200: {"model": ReplacementOut, "description": "It was recorded before."}},
)
def record_replacement(
    plant: ThePlant,
    id: AssetId,
    body: ReplacementIn,
    response: Response,
    idempotency_key: IdempotencyKey = None,
) -> ReplacementOut:
    """End this component's life and start a new one. The population learns from it."""
    time = None if body.time is None else cells.moment("time", body.time, plant.clock())
    replacement = replacements.record(
        plant, id, failed=body.failed, age=body.age, time=time, idempotency_key=idempotency_key
    )
    if replacement.duplicate:
        response.status_code = 200
    return ReplacementOut.model_validate(replacement)


@router.get("/{id}/replacements")
def list_replacements(plant: ThePlant, id: AssetId, pager: Paging) -> list[ReplacementOut]:
    """List an asset's replacements, oldest first."""
    page = Page.cut(replacements.listed(plant, id), pager.window)
    return [ReplacementOut.model_validate(each) for each in pager(page)]


@router.get("/{id}/replacements/{number}")
def read_replacement(plant: ThePlant, id: AssetId, number: Ordinal) -> ReplacementOut:
    """Read one replacement."""
    return ReplacementOut.model_validate(replacements.read(plant, id, number))


@router.patch("/{id}/replacements/{number}")
def correct_replacement(
    plant: ThePlant, id: AssetId, number: Ordinal, body: ReplacementPatch
) -> ReplacementOut:
    """Correct whether the old component had failed, or its age."""
    corrected = replacements.correct(plant, id, number, body.failed, body.age)
    return ReplacementOut.model_validate(corrected)


@router.delete("/{id}/replacements/{number}", status_code=204)
def undo_replacement(plant: ThePlant, id: AssetId, number: Ordinal) -> None:
    """Take back the latest replacement: the old component runs on, with the readings since."""
    replacements.undo(plant, id, number)
