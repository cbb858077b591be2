from typing import Annotated

from fastapi import APIRouter, Path

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import Paging, PathId, ThePlant
from app.api.schemas.files import MappingIn, MappingOut, options_of
from app.fleet.importing import mappings
from app.ingest import cells
from app.store.queries.mappings import FileMapping

router = APIRouter(prefix="/mappings", tags=["Imports"], route_class=JsonRoute)

MappingId = Annotated[PathId, Path(examples=["sap-export"])]


@router.post("", status_code=201)
def save_mapping(plant: ThePlant, body: MappingIn) -> MappingOut:
    """Save a file's options under a name, or replace them. `?mapping=` then applies them."""
    options_of(body.options)
    mapping = FileMapping(cells.name("id", body.id), body.options)
    return MappingOut.model_validate(mappings.save(plant, mapping))


@router.get("")
def list_mappings(plant: ThePlant, pager: Paging) -> list[MappingOut]:
    """List the saved mappings, in order of id."""
    return [MappingOut.model_validate(each) for each in pager(mappings.page(plant, pager.window))]


@router.get("/{id}")
def read_mapping(plant: ThePlant, id: MappingId) -> MappingOut:
    """Read one mapping."""
    return MappingOut.model_validate(mappings.read(plant, id))


@router.delete("/{id}", status_code=204)
def delete_mapping(plant: ThePlant, id: MappingId) -> None:
    """Delete a mapping."""
    mappings.delete(plant, id)
