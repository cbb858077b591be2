from typing import Annotated

from fastapi import APIRouter, Path

from app.api.requests.parameters import Paging, PathId, PopulationFilter, ThePlant
from app.api.schemas.reviews import ImportOut
from app.fleet.importing import imports
from app.store.database import is_serial
from app.store.queries.imports import unknown

router = APIRouter(prefix="/imports", tags=["Imports"])

ImportId = Annotated[PathId, Path(examples=["1"])]


@router.get("")
def list_imports(
    plant: ThePlant, pager: Paging, population: PopulationFilter = None
) -> list[ImportOut]:
    """List the imports, newest first. To replace one, send the right file with `?replace=` its id."""
    page = imports.page(plant, population, pager.window)
    return [ImportOut.model_validate(each) for each in pager(page)]


@router.get("/{id}")
def read_import(plant: ThePlant, id: ImportId) -> ImportOut:
    """Read one import."""
    return ImportOut.model_validate(imports.read(plant, _number(id)))


@router.delete("/{id}", status_code=204)
def undo_import(plant: ThePlant, id: ImportId) -> None:
    """Take away what an import added, and put back what it changed."""
    imports.undo(plant, _number(id))


def _number(text: str) -> int:
    if not is_serial(text):
        raise unknown(text)
    return int(text)
