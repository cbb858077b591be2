from typing import Annotated

from fastapi import APIRouter, Path, Query

from app.api.requests.parameters import Ordinal, Paging, PopulationId, ThePlant
from app.api.schemas.degradation_models import DegradationModelOut
from app.api.schemas.life_models import LifeModelOut
from app.api.schemas.predictions import ErrorModelOut
from app.api.schemas.versions import PrunedOut, VersionOutline
from app.fleet.models import model_versions
from app.fleet.models.model_versions import Described
from app.store.queries.models import Role

router = APIRouter(prefix="/populations/{id}/{role}-model/versions", tags=["Model versions"])

WhichModel = Annotated[Role, Path(examples=["life"])]
AnyModel = LifeModelOut | DegradationModelOut | ErrorModelOut
_SCHEMAS: dict[Role, type[AnyModel]] = {
    "life": LifeModelOut,
    "degradation": DegradationModelOut,
    "error": ErrorModelOut,
}


@router.get("")
def list_versions(
    plant: ThePlant, id: PopulationId, role: WhichModel, pager: Paging
) -> list[VersionOutline]:
    """List a model's versions, newest first, each with what changed from the one before."""
    page = model_versions.versions(plant, id, role, pager.window)
    return [VersionOutline.between(before, after) for before, after in pager(page)]


@router.delete("")
def prune_versions(
    plant: ThePlant,
    id: PopulationId,
    role: WhichModel,
    keep: Annotated[int, Query(ge=1, le=10_000, description="How many of the newest stay.")] = 10,
    dry_run: bool = False,
) -> PrunedOut:
    """Delete old automatic refits. What serves, or a person fitted, gave or reviewed, stays."""
    gone = model_versions.prune(plant.dry_run() if dry_run else plant, id, role, keep)
    return PrunedOut(deleted=gone, dry_run=dry_run)


@router.get("/{version}")
def read_version(plant: ThePlant, id: PopulationId, role: WhichModel, version: Ordinal) -> AnyModel:
    """Read one version in full."""
    return _in_full(model_versions.describe(plant, id, role, version))


@router.post("/{version}/restore")
def restore_version(
    plant: ThePlant, id: PopulationId, role: WhichModel, version: Ordinal
) -> AnyModel:
    """Let this version serve. A fitted life or degradation model is refitted as lives end."""
    return _in_full(model_versions.restore(plant, id, role, version))


def _in_full(model: Described) -> AnyModel:
    return _SCHEMAS[model.stored.key.role].of(model)
