from fastapi import APIRouter, Response
from starlette.concurrency import run_in_threadpool

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import ThePlant
from app.api.responses.job_results import MAY_BE_A_JOB, PrefersAsync, accepted, result_of
from app.api.schemas.simulations import RESULT, ResultOut
from app.api.schemas.studies import StudyIn
from app.fleet.planning import simulations

router = APIRouter(tags=["Simulation"], route_class=JsonRoute)


@router.post("/simulations", response_model=ResultOut, responses=MAY_BE_A_JOB)
async def run_simulation(
    plant: ThePlant, asynchronous: PrefersAsync, body: StudyIn
) -> ResultOut | Response:
    """Simulate the health-index study, or a production line under several policies.

    The same study and seed give the same result, here and from `wearline simulate`.
    """
    job = await run_in_threadpool(lambda: simulations.request_simulation(plant, body.study()))
    return accepted(job) if asynchronous else RESULT.validate_json(await result_of(plant, job))
