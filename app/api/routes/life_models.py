from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query, Response
from starlette.concurrency import run_in_threadpool

from app.api.answers import CSV_TOO, WantsCsv, csv_response
from app.api.parameters import PopulationId, ThePlant
from app.api.schemas.life_models import CurvePoint, CurvesOut, LifeFitIn, LifeModelIn, LifeModelOut
from app.api.waiting import MAY_BE_A_JOB, PrefersAsync, accepted, fitted_model
from app.fleet import fitting, models
from app.ingest import cells
from app.prognostics.life import LifeFitRequest

router = APIRouter(prefix="/populations/{id}/life-model", tags=["Life models"])


@router.put("")
def give_life_model(plant: ThePlant, id: PopulationId, body: LifeModelIn) -> LifeModelOut:
    """Give a life model whose parameters are taken as known."""
    return LifeModelOut.of(models.give_life_model(plant, id, body.family, body.parameters))


@router.post("/fit", response_model=LifeModelOut, responses=MAY_BE_A_JOB)
async def fit_life_model(
    plant: ThePlant, id: PopulationId, asynchronous: PrefersAsync, body: LifeFitIn | None = None
) -> LifeModelOut | Response:
    """Fit a life model to the population's records. Running assets count as suspensions."""
    body = body or LifeFitIn()
    request = LifeFitRequest(body.family, body.confidence)
    job = await run_in_threadpool(fitting.request_life_fit, plant, id, request)
    return accepted(job) if asynchronous else LifeModelOut.of(await fitted_model(plant, job))


@router.get("")
def read_life_model(plant: ThePlant, id: PopulationId) -> LifeModelOut:
    """Read the life model that serves."""
    return LifeModelOut.of(models.describe(plant, id, "life"))


@router.delete("", status_code=204)
def withdraw_life_model(plant: ThePlant, id: PopulationId) -> None:
    """Let no life model serve."""
    models.withdraw(plant, id, "life")


@router.get("/curves", response_model=CurvesOut, responses=CSV_TOO)
def read_life_curves(
    plant: ThePlant,
    id: PopulationId,
    as_csv: WantsCsv,
    ages: Annotated[str | None, Query(examples=["100,500,1000"])] = None,
) -> CurvesOut | Response:
    """A new part's survival, density and hazard: at these ages, or over its whole life."""
    version, model = models.serving_life_model(plant, id)
    if ages is None:
        grid = np.linspace(0.0, min(model.residual(0.0).quantile(0.99), 1e100), 101)
    else:
        grid = np.array([cells.amount("an entry of ages", age) for age in ages.split(",")])
    curves = model.curves(grid)
    points = [
        CurvePoint(age=age, survival=survival, density=density, hazard=hazard)
        for age, survival, density, hazard in zip(
            curves.age, curves.survival, curves.density, curves.hazard, strict=True
        )
    ]
    if as_csv:
        return csv_response(CurvePoint, points, "curves")
    return CurvesOut(version=version, points=points)
