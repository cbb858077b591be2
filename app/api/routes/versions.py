from typing import Annotated

from fastapi import APIRouter, Path

from app.api.parameters import Ordinal, Paging, PopulationId, ThePlant
from app.api.schemas.degradation_models import DegradationModelOut
from app.api.schemas.life_models import LifeModelOut
from app.api.schemas.versions import VersionOutline
from app.fleet import models
from app.fleet.models import Described
from app.store.models import Role

router = APIRouter(prefix="/populations/{id}/{role}-model/versions", tags=["Model versions"])

WhichModel = Annotated[Role, Path(examples=["life"])]


@router.get("")
def list_versions(
    plant: ThePlant, id: PopulationId, role: WhichModel, pager: Paging
) -> list[VersionOutline]:
    """List a model's versions, newest first, each with what changed from the one before."""
    page = models.versions(plant, id, role, pager.window)
    return [VersionOutline.between(before, after) for before, after in pager(page)]


@router.get("/{version}")
def read_version(
    plant: ThePlant, id: PopulationId, role: WhichModel, version: Ordinal
) -> LifeModelOut | DegradationModelOut:
    """Read one version in full."""
    return _in_full(models.describe(plant, id, role, version))


@router.post("/{version}/restore")
def restore_version(
    plant: ThePlant, id: PopulationId, role: WhichModel, version: Ordinal
) -> LifeModelOut | DegradationModelOut:
    """Let this version serve. If it was fitted, the next life that ends refits it the same way."""
    return _in_full(models.restore(plant, id, role, version))


def _in_full(model: Described) -> LifeModelOut | DegradationModelOut:
    return (LifeModelOut if model.stored.key.role == "life" else DegradationModelOut).of(model)
