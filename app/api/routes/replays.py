from fastapi import APIRouter, Response
from starlette.concurrency import run_in_threadpool

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import PopulationId, ThePlant
from app.api.responses.job_results import MAY_BE_A_JOB, PrefersAsync, accepted, result_of
from app.api.responses.lists import CSV_TOO, WantsCsv, csv_response
from app.api.schemas.replays import ReplayedPolicyOut, ReplayIn, ReplayOut
from app.fleet.planning import replays

router = APIRouter(prefix="/populations/{id}", tags=["Policy replay"], route_class=JsonRoute)


@router.post("/policy-replay", response_model=ReplayOut, responses=MAY_BE_A_JOB | CSV_TOO)
async def replay_policies(
    plant: ThePlant,
    id: PopulationId,
    asynchronous: PrefersAsync,
    as_csv: WantsCsv,
    body: ReplayIn | None = None,
) -> ReplayOut | Response:
    """What each replacement policy would have cost on the population's own lives.

    Every component is advised by models that were fitted without it.
    """
    overrides = replays.Overrides(**(body or ReplayIn()).model_dump())
    job = await run_in_threadpool(replays.request, plant, id, overrides)
    return accepted(job) if asynchronous else _answer(await result_of(plant, job), as_csv)


@router.get("/policy-replay", response_model=ReplayOut, responses=CSV_TOO)
def read_policy_replay(plant: ThePlant, id: PopulationId, as_csv: WantsCsv) -> ReplayOut | Response:
    """The latest replay. It is kept for a month."""
    return _answer(replays.latest(plant, id), as_csv)


def _answer(result: str, as_csv: bool) -> ReplayOut | Response:
    replay = ReplayOut.model_validate_json(result)
    return csv_response(ReplayedPolicyOut, replay.policies, "policy-replay") if as_csv else replay
