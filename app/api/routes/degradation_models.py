from fastapi import APIRouter, Response
from starlette.concurrency import run_in_threadpool

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import PopulationId, ThePlant
from app.api.responses.job_results import MAY_BE_A_JOB, PrefersAsync, accepted, fitted_model
from app.api.schemas.backtests import BacktestOut
from app.api.schemas.degradation_models import DegradationFitIn, DegradationModelOut, PathModelIn
from app.errors import ConflictError
from app.fleet.models import fitting, model_versions

router = APIRouter(prefix="/populations/{id}", tags=["Degradation models"], route_class=JsonRoute)


@router.put("/degradation-model")
def give_path_model(plant: ThePlant, id: PopulationId, body: PathModelIn) -> DegradationModelOut:
    """Give a path model whose population parameters are taken as known."""
    return DegradationModelOut.of(model_versions.give_path_model(plant, id, body.specification()))


@router.post("/degradation-model/fit", response_model=DegradationModelOut, responses=MAY_BE_A_JOB)
async def fit_degradation_model(
    plant: ThePlant,
    id: PopulationId,
    asynchronous: PrefersAsync,
    body: DegradationFitIn | None = None,
) -> DegradationModelOut | Response:
    """Fit a model to imported histories and to the population's own lives, ended or running.

    Every fit is backtested on held-out components. `auto` picks or blends by that backtest. With
    no history, name one signal and its threshold; with no threshold either, it gives a baseline alarm.
    """
    request = (body or DegradationFitIn()).request()
    job = await run_in_threadpool(fitting.request_degradation_fit, plant, id, request)
    return accepted(job) if asynchronous else DegradationModelOut.of(await fitted_model(plant, job))


@router.get("/degradation-model")
def read_degradation_model(plant: ThePlant, id: PopulationId) -> DegradationModelOut:
    """Read the degradation model that serves."""
    return DegradationModelOut.of(model_versions.describe(plant, id, "degradation"))


@router.delete("/degradation-model", status_code=204)
def withdraw_degradation_model(plant: ThePlant, id: PopulationId) -> None:
    """Let no degradation model serve: forecasts go by age alone."""
    model_versions.withdraw(plant, id, "degradation")


@router.get("/backtest")
def read_backtest(plant: ThePlant, id: PopulationId) -> BacktestOut:
    """The backtest of the degradation model that serves, and of each candidate for it."""
    model = DegradationModelOut.of(model_versions.describe(plant, id, "degradation"))
    if model.backtest is None:
        raise ConflictError(
            "The model's parameters were given, so it has no backtest. Fit one to the histories "
            f"with POST /populations/{id}/degradation-model/fit.",
            code="no_backtest",
        )
    return BacktestOut(**dict(model.backtest), version=model.version, notes=model.notes)
