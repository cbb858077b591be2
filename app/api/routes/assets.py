import math
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import ValidationError

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import (
    AssetId,
    IdempotencyKey,
    MachineFilter,
    Ordinal,
    Paging,
    PopulationFilter,
    ThePlant,
)
from app.api.requests.uploads import Rows, takes_rows
from app.api.responses.problems import as_request_error
from app.api.schemas.assets import (
    AssetIn,
    AssetOut,
    AssetPatch,
    ReplacementIn,
    ReplacementOut,
    ReplacementPatch,
)
from app.api.schemas.common import Name
from app.api.schemas.populations import ImportedOut
from app.errors import InvalidInputError, TooLargeError
from app.fleet.assets import asset_lists, assets, populations, replacements
from app.fleet.assets.assets import Description
from app.ingest import cells, rows
from app.ingest.files.layouts import ASSETS
from app.ingest.limits import MOST_LISTED_ASSETS
from app.store.database import Page

router = APIRouter(prefix="/assets", tags=["Assets"], route_class=JsonRoute)

_YEAR_1800 = -5_364_662_400
_CLEARABLE = ("meter", "usage_per_day", "meter_modulus", "installed", "entry_age", "machine")


@router.post(
    "",
    status_code=201,
    openapi_extra=takes_rows(
        AssetIn,
        {"id": "pump-7", "population": "bearing", "usage_per_day": 16},
        "id,population,age,line\npump-7,bearing,120,2\n",
    ),
)
def register_assets(
    sent: Rows,
    population: Annotated[Name | None, Query(description="For rows that name none.")] = None,
) -> AssetOut | ImportedOut:
    """Register a position in the plant, with the component that is in it; or a list of them.

    A list is taken all or none. In a file, any other column is a label.
    """
    plant = sent.plant
    unit = populations.read(plant, population).unit if population else "its population's unit"
    table = sent.upload.table(ASSETS, unit, plant.clock())
    if len(table.rows) > MOST_LISTED_ASSETS:
        raise TooLargeError(f"The list has over {MOST_LISTED_ASSETS:,} assets. Send it in parts.")
    default = {"population": population} if population else {}

    def describe(row: rows.Row, place: int) -> Description:
        try:
            fields = AssetIn.model_validate({**default, **row}).model_dump()
            return Description(**_with_times(fields, plant.clock()))
        except ValidationError as error:
            raise as_request_error(
                error, ("body",) if table.single else ("body", f"row {place}")
            ) from None

    descriptions = rows.all_or_none(rows.sift(table, describe))
    if table.single:
        asset = asset_lists.register(plant, descriptions[0])
        return AssetOut.of(asset, asset_lists.notes_on_id(plant, asset.id))
    return ImportedOut.of(
        *sent.store(table, "assets", None, lambda x, _: asset_lists.register_all(x, descriptions))
    )


def _with_times(fields: dict[str, Any], now: float) -> dict[str, Any]:
    if fields.get("installed") is None:
        return fields
    installed = cells.epoch_seconds("installed", fields["installed"])
    if installed > now + cells.CLOCK_TOLERANCE:
        raise InvalidInputError("installed is in the future; give when the part was put in")
    if installed < _YEAR_1800:
        raise InvalidInputError("installed is before 1800; give when the part was put in")
    return fields | {"installed": installed}


@router.get("")
def list_assets(
    plant: ThePlant,
    pager: Paging,
    population: PopulationFilter = None,
    machine: MachineFilter = None,
    like: Annotated[Name | None, Query(description="This id, in any case or spacing.")] = None,
) -> list[AssetOut]:
    """List the assets, in order of id."""
    page = assets.page(plant, population, pager.window, machine, like)
    return [AssetOut.of(asset) for asset in pager(page)]


@router.get("/{id}")
def read_asset(plant: ThePlant, id: AssetId) -> AssetOut:
    """Read an asset and its component's age."""
    return AssetOut.of(assets.read(plant, id))


@router.patch("/{id}")
def change_asset(plant: ThePlant, id: AssetId, body: AssetPatch) -> AssetOut:
    """Change the fields that are sent. Null clears `meter`, `meter_modulus` or `usage_per_day`.

    A new rate, scale, modulus or usage source holds from now, unless `since` dates it back.
    """
    sent = _with_times(body.model_dump(exclude_unset=True, exclude={"since"}), plant.clock())
    changes = {name: x for name, x in sent.items() if x is not None or name in _CLEARABLE}
    since = None
    if body.since is not None:
        since = -math.inf if body.since == "start" else cells.epoch_seconds("since", body.since)
        since = since if since > _YEAR_1800 else -math.inf
    return AssetOut.of(assets.change(plant, id, changes, since))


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
    """End a component's life and start a new one. The population learns from it.

    It is safe to retry. Dated ones may come in any order, and from before the registration.
    """
    time = None if body.time is None else cells.moment("time", body.time, plant.clock())
    replacement = replacements.record(
        plant,
        id,
        failed=body.failed,
        age=body.age,
        time=time,
        idempotency_key=idempotency_key,
        again=body.again,
        mode=body.mode,
        covariates=body.covariates,
        new_covariates=body.new_covariates,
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
    """Correct whether the old component had failed, its age, mode or covariates, or the time."""
    time = None if body.time is None else cells.moment("time", body.time, plant.clock())
    details = body.model_dump(include={"mode"}, exclude_unset=True)
    details |= body.model_dump(include={"covariates"}, exclude_none=True)
    corrected = replacements.correct(plant, id, number, body.failed, body.age, time, **details)
    return ReplacementOut.model_validate(corrected)


@router.delete("/{id}/replacements/{number}", status_code=204)
def undo_replacement(plant: ThePlant, id: AssetId, number: Ordinal) -> None:
    """Take back a replacement: the old component runs on, with the readings since."""
    replacements.undo(plant, id, number)
