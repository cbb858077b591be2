from typing import Annotated

from fastapi import APIRouter, Path

from app.api.requests.parameters import Paging, PathId, PopulationFilter, ThePlant
from app.api.schemas.versions import JobOut
from app.fleet import jobs

router = APIRouter(prefix="/jobs", tags=["Jobs"])

JobId = Annotated[PathId, Path(examples=["5c1d7e0a9b3f4a21b6f08e7d2c4a9f10"])]


@router.get("")
def list_jobs(plant: ThePlant, pager: Paging, population: PopulationFilter = None) -> list[JobOut]:
    """List jobs, newest first."""
    return [JobOut.of(job) for job in pager(jobs.page(plant, population, pager.window))]


@router.get("/{id}")
def read_job(plant: ThePlant, id: JobId) -> JobOut:
    """Poll a job for its progress, and then its result or its error."""
    return JobOut.of(jobs.read(plant, id))


@router.delete("/{id}", status_code=204)
def delete_job(plant: ThePlant, id: JobId) -> None:
    """Forget a job. One that has not ended is cancelled, and stores nothing."""
    jobs.delete(plant, id)
