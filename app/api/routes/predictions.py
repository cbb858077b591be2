from typing import Annotated

from fastapi import APIRouter, Query

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import AssetId, Paging, PopulationId, ThePlant
from app.api.requests.uploads import Rows, takes_rows
from app.api.schemas.common import Name
from app.api.schemas.populations import ImportedOut
from app.api.schemas.predictions import (
    ErrorFitIn,
    ErrorModelIn,
    ErrorModelOut,
    PastPredictionIn,
    PastPredictionOut,
    PredictionIn,
    PredictionOut,
    RiskThresholdOut,
)
from app.fleet.forecasts import predictions
from app.fleet.models import error_models, model_versions
from app.fleet.models.error_models import ErrorFitRequest
from app.ingest import cells
from app.ingest.predictions import LAYOUT, past_predictions

router = APIRouter(tags=["Outside predictions"], route_class=JsonRoute)


@router.post(
    "/populations/{id}/predictions",
    openapi_extra=takes_rows(
        PastPredictionIn,
        [{"component": "b-101", "age": 400, "predicted_age": 510, "actual_age": 640}],
        "component,age,predicted_age,actual_age\nb-101,400,510,640\n",
    ),
)
def add_past_predictions(id: PopulationId, sent: Rows) -> ImportedOut:
    """Add predictions whose outcome is known, all or none. Sending them twice changes nothing."""
    table = sent.upload.table(LAYOUT)
    rows = past_predictions(table)
    return ImportedOut.of(
        *sent.store(
            table, "predictions", id, lambda plant, _: predictions.add_past(plant, id, rows)
        )
    )


@router.get("/populations/{id}/predictions")
def list_past_predictions(
    plant: ThePlant, id: PopulationId, pager: Paging
) -> list[PastPredictionOut]:
    """List the imported past predictions, and those of assets whose part has since failed."""
    page = predictions.past(plant, id, pager.window)
    return [PastPredictionOut.model_validate(row) for row in pager(page)]


@router.delete("/populations/{id}/predictions", status_code=204)
def delete_past_predictions(
    plant: ThePlant,
    id: PopulationId,
    component: Annotated[Name | None, Query(description="Only this component's.")] = None,
) -> None:
    """Delete the imported past predictions. The error model stays as it is."""
    predictions.delete_past(plant, id, component)


@router.put("/populations/{id}/error-model")
def give_error_model(plant: ThePlant, id: PopulationId, body: ErrorModelIn) -> ErrorModelOut:
    """Give the coefficients of the predictor's mean error and of its sd."""
    return ErrorModelOut.of(error_models.give(plant, id, body.mean, body.sd))


@router.post("/populations/{id}/error-model/fit")
def fit_error_model(
    plant: ThePlant, id: PopulationId, body: ErrorFitIn | None = None
) -> ErrorModelOut:
    """Fit the error model to past predictions, or to the degradation model's backtest.

    It is never refitted automatically.
    """
    body = body or ErrorFitIn()
    request = ErrorFitRequest(body.source, body.mean_degree, body.sd_degree)
    return ErrorModelOut.of(error_models.fit(plant, id, request))


@router.get("/populations/{id}/error-model")
def read_error_model(plant: ThePlant, id: PopulationId) -> ErrorModelOut:
    """Read the error model that serves."""
    return ErrorModelOut.of(model_versions.describe(plant, id, "error"))


@router.delete("/populations/{id}/error-model", status_code=204)
def withdraw_error_model(plant: ThePlant, id: PopulationId) -> None:
    """Let no error model serve: outside predictions are kept, and not used."""
    model_versions.withdraw(plant, id, "error")


@router.get("/populations/{id}/risk-threshold")
def read_risk_threshold(
    plant: ThePlant,
    id: PopulationId,
    threshold: Annotated[
        float | None, Query(gt=0, lt=1, description="One to cost. By default, the policy's.")
    ] = None,
    inspection_interval: Annotated[
        float | None, Query(ge=1e-30, le=1e100, description="By default, the policy's.")
    ] = None,
    constant_sd: Annotated[
        float | None,
        Query(ge=1e-4, le=100, description="To compare with. By default, the average over life."),
    ] = None,
) -> RiskThresholdOut:
    """What each risk threshold costs, and the best, beside age replacement and constant accuracy.

    Errors at successive inspections are taken as independent: check the result with
    POST /populations/{id}/policy-replay.
    """
    found = error_models.study(plant, id, threshold, inspection_interval, constant_sd)
    return RiskThresholdOut.model_validate(found)


@router.post("/assets/{id}/predictions")
def add_prediction(plant: ThePlant, id: AssetId, body: PredictionIn) -> PredictionOut:
    """Post an outside model's failure age. It drives the forecast until it goes stale.

    An `age` beyond the asset's own is recorded as a reading too.
    """
    time = None if body.time is None else cells.moment("time", body.time, plant.clock())
    return PredictionOut.model_validate(
        predictions.add(
            plant, id, body.failure_age, age=body.age, time=time, valid_for=body.valid_for
        )
    )


@router.get("/assets/{id}/predictions")
def list_predictions(plant: ThePlant, id: AssetId, pager: Paging) -> list[PredictionOut]:
    """List an asset's outside predictions, newest first."""
    page = predictions.page(plant, id, pager.window)
    return [PredictionOut.model_validate(each) for each in pager(page)]


@router.delete("/assets/{id}/predictions", status_code=204)
def delete_predictions(
    plant: ThePlant,
    id: AssetId,
    age: Annotated[
        float | None, Query(ge=0, le=1e100, description="Only the one made at this age.")
    ] = None,
    life: Annotated[
        int | None, Query(ge=1, le=2**31 - 1, description="Of an earlier component, from 1.")
    ] = None,
) -> None:
    """Delete the running component's predictions, or one of them."""
    predictions.delete(plant, id, life and life - 1, age)
