from typing import Annotated

import numpy as np
import orjson
from fastapi import APIRouter, Query, Response
from starlette.concurrency import run_in_threadpool

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import Confidence, Duty, PopulationId, ThePlant
from app.api.responses.job_results import MAY_BE_A_JOB, PrefersAsync, accepted, fitted_model
from app.api.responses.lists import CSV_TOO, WantsCsv, csv_response
from app.api.schemas.covariates import LifeChartsOut, duty_of
from app.api.schemas.life_models import (
    MOST_AGES,
    CurvePoint,
    CurvesOut,
    GuessIn,
    LifeFitIn,
    LifeModelIn,
    LifeModelOut,
    PlotPointOut,
    PriorIn,
)
from app.errors import InvalidInputError
from app.fleet.models import fitting, model_versions
from app.fleet.models.fitting import LifeChoice
from app.fleet.models.model_versions import Described
from app.fleet.plant import Plant
from app.ingest import cells
from app.prognostics.life import LifeFitRequest, Prior, given_life_model, life_curves

router = APIRouter(
    prefix="/populations/{id}/life-model", tags=["Life models"], route_class=JsonRoute
)
unsaved = APIRouter(tags=["Life models"], route_class=JsonRoute)


@router.put("")
def give_life_model(plant: ThePlant, id: PopulationId, body: LifeModelIn) -> LifeModelOut:
    """Give a life model whose parameters are taken as known."""
    return LifeModelOut.of(model_versions.give_life_model(plant, id, body.family, body.parameters))


@router.post("/fit", response_model=LifeModelOut, responses=MAY_BE_A_JOB)
async def fit_life_model(
    plant: ThePlant, id: PopulationId, asynchronous: PrefersAsync, body: LifeFitIn | None = None
) -> LifeModelOut | Response:
    """Fit a life model to the population's records. Running assets count as suspensions.

    With a `prior`, the records update it. `auto` compares the families and takes the best.
    """
    request = await run_in_threadpool(_request, plant, id, body or LifeFitIn())
    job = await run_in_threadpool(fitting.request_life_fit, plant, id, request)
    return accepted(job) if asynchronous else LifeModelOut.of(await fitted_model(plant, job))


@router.get("")
def read_life_model(plant: ThePlant, id: PopulationId) -> LifeModelOut:
    """Read the life model that serves."""
    return LifeModelOut.of(model_versions.describe(plant, id, "life"))


@router.delete("", status_code=204)
def withdraw_life_model(plant: ThePlant, id: PopulationId) -> None:
    """Let no life model serve."""
    model_versions.withdraw(plant, id, "life")


@router.get("/curves", response_model=CurvesOut, responses=CSV_TOO)
def read_life_curves(
    plant: ThePlant,
    id: PopulationId,
    as_csv: WantsCsv,
    ages: Annotated[str | None, Query(examples=["100,500,1000"])] = None,
    confidence: Confidence = 0.9,
    duty: Duty = None,
) -> CurvesOut | Response:
    """A new part's survival, density and hazard with bands, and its B-lives.

    At these ages, or else over its whole life. Conditions that `duty` leaves out are as mixed
    as in the records.
    """
    grid = None
    if ages is not None:
        grid = np.array([cells.amount("an entry of ages", age) for age in ages.split(",")])
        if grid.size > MOST_AGES:
            raise InvalidInputError(f"There are {grid.size} ages. Ask for {MOST_AGES} at most.")
    stored, model = model_versions.serving_life_model(plant, id)
    report = LifeModelOut.of(Described(stored))
    if duty:
        model = fitting.under_duty(model, duty_of(duty))
    answer = CurvesOut.of(life_curves(model, grid, confidence), report.version, report)
    return csv_response(CurvePoint, answer.points, "curves") if as_csv else answer


@router.get("/probability-plot", response_model=list[PlotPointOut], responses=CSV_TOO)
def read_probability_plot(
    plant: ThePlant, id: PopulationId, as_csv: WantsCsv
) -> list[PlotPointOut] | Response:
    """The share failed by each age, from the fit's records alone. Empty for given parameters."""
    goodness = orjson.loads(model_versions.describe(plant, id, "life").stored.report).get(
        "goodness"
    )
    points = [PlotPointOut.model_validate(each) for each in goodness["points"]] if goodness else []
    return csv_response(PlotPointOut, points, "probability-plot") if as_csv else points


@router.get("/charts")
def read_life_charts(plant: ThePlant, id: PopulationId) -> LifeChartsOut:
    """Life against each covariate, and a probability plot for each level and each mode.

    A plot has up to 60 points, and a covariate up to 8 plots. Empty for a model with neither.
    """
    report = orjson.loads(model_versions.describe(plant, id, "life").stored.report)
    return LifeChartsOut.model_validate(report.get("charts", {}))


@unsaved.post("/life-curves", response_model=CurvesOut, responses=CSV_TOO)
def try_life_parameters(body: GuessIn, as_csv: WantsCsv) -> CurvesOut | Response:
    """The curves of a guess, or the reason why it cannot work. Nothing is saved."""
    fit = given_life_model(body.family, body.parameters)
    grid = None if body.ages is None else np.array(body.ages)
    answer = CurvesOut.of(life_curves(fit.model, grid), None, fit.report)
    return csv_response(CurvePoint, answer.points, "curves") if as_csv else answer


def _prior(plant: Plant, population: str, family: str, prior: PriorIn) -> Prior:
    if prior.population is None:
        return prior.to_prior()
    if prior.model_dump(exclude_none=True).keys() - {"population", "strength"}:
        raise InvalidInputError(
            "A prior from a population takes only a strength. Leave the rest out."
        )
    return fitting.prior_from(plant, population, prior.population, family, prior.strength)


def _request(plant: Plant, population: str, body: LifeFitIn) -> LifeFitRequest | LifeChoice:
    if body.family != "auto":
        prior = _prior(plant, population, body.family, body.prior) if body.prior else None
        return LifeFitRequest(
            body.family, body.confidence, prior, body.fixed_shape, body.covariates, body.by_mode
        )
    if body.prior is not None or body.fixed_shape is not None:
        raise InvalidInputError(
            "A prior or a fixed shape belongs to one family. Name it, not auto."
        )
    return LifeChoice(body.confidence, covariates=body.covariates, by_mode=body.by_mode)
