from fastapi import APIRouter

from app.api.requests.parameters import ThePlant
from app.api.schemas.common import Health

router = APIRouter(tags=["Service"])


@router.get("/healthz")
async def alive() -> Health:
    """Whether the process answers. Touches no database."""
    return Health(status="ok")


@router.get("/readyz")
def ready(plant: ThePlant) -> Health:
    """Whether the database answers too; 503 if it does not."""
    plant.database.check()
    return Health(status="ok")
