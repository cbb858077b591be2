"""Answering for a job: when it is done, or at once if the client prefers."""

import asyncio
from typing import Annotated, Any

import orjson
from fastapi import Depends, Header, Response
from starlette.concurrency import run_in_threadpool

from app.api.schemas.versions import JobOut
from app.fleet import jobs
from app.fleet.models import model_versions
from app.fleet.models.model_versions import Described
from app.fleet.plant import Plant
from app.store.queries.jobs import Job

MAY_BE_A_JOB: dict[int | str, dict[str, Any]] = {
    202: {"model": JobOut, "description": "With `Prefer: respond-async`: the job to poll."}
}


async def _prefers_async(
    prefer: Annotated[str, Header(description="`respond-async` answers 202 and a job.")] = "",
) -> bool:
    return "respond-async" in prefer.lower()


PrefersAsync = Annotated[bool, Depends(_prefers_async)]


def accepted(job: Job) -> Response:
    headers = {"Location": f"/jobs/{job.id}", "Preference-Applied": "respond-async"}
    return Response(JobOut.of(job).model_dump_json(), 202, headers, "application/json")


async def result_of(plant: Plant, job: Job) -> str:
    """Wait for a job, on whichever replica it runs, and raise its error if it fails."""
    pause = 0.01
    while job.result is None:
        if job.failure is not None:
            raise jobs.error_of(job.failure)
        await asyncio.sleep(pause)
        pause = min(pause * 1.3, 0.25)
        job = await run_in_threadpool(jobs.read, plant, job.id)
    return job.result


async def fitted_model(plant: Plant, job: Job) -> Described:
    result = orjson.loads(await result_of(plant, job))
    return await run_in_threadpool(
        model_versions.describe, plant, str(job.population), result["role"], result["version"]
    )
