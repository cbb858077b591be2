from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.api.requests.parameters import (
    PAGE,
    AssetId,
    Confidence,
    Duty,
    Limit,
    LocationFilter,
    MachineFilter,
    Offset,
    Paging,
    PopulationFilter,
    PopulationId,
    ThePlant,
)
from app.api.responses.lists import CSV_TOO, WantsCsv, csv_response, page_headers
from app.api.schemas.assets import ReadingOut
from app.api.schemas.backtests import TrackRecordOut
from app.api.schemas.common import Text
from app.api.schemas.covariates import duty_of
from app.api.schemas.forecasts import FleetRow, ForecastOut, HistoryOut, ResidualLifeOut
from app.fleet.cache import Cache
from app.fleet.forecasts import answers, forecast_history, forecasts, track_records
from app.fleet.forecasts.distribution import distribution
from app.fleet.overview import fleet_list
from app.fleet.plant import Plant
from app.prognostics.decisions import Status
from app.store.database import Window, fields_of
from app.store.queries.summaries import SummaryFilter

router = APIRouter(tags=["Forecasts"])

Points = Annotated[int, Query(ge=2, le=2_000, description="The most points to answer with.")]
Horizon = Annotated[
    float | None,
    Query(ge=0, le=1e100, description="Of the failure risk. By default, the lead time."),
]
_answers: Cache[tuple[str, float, float | None], tuple[int, bytes]] = Cache(20_000)


@router.get("/assets/{id}/rul", response_model=ForecastOut)
async def read_forecast(
    plant: ThePlant,
    id: AssetId,
    confidence: Confidence = 0.9,
    horizon: Horizon = None,
    duty: Duty = None,
) -> Response:
    """How long the component has left, how sure that is, and when to order and replace.

    Without a `duty`, the conditions to come are like the asset's recent ones.
    """
    if duty:
        _, asked = await run_in_threadpool(
            answers.read, plant, id, confidence, horizon, duty_of(duty)
        )
        return Response(
            ForecastOut.model_validate(asked).model_dump_json(), media_type="application/json"
        )
    cached = _answers.get((id, confidence, horizon))
    if cached is not None and plant.database.is_sqlite:
        # A look at a local file costs less than the hop to a thread.
        if cached[0] == forecasts.revision_of(plant, id):
            return Response(cached[1], media_type="application/json")
        cached = None
    body = await run_in_threadpool(_answer, plant, id, confidence, horizon, cached)
    return Response(body, media_type="application/json")


def _answer(
    plant: Plant,
    asset_id: str,
    confidence: float,
    horizon: float | None,
    cached: tuple[int, bytes] | None,
) -> bytes:
    if cached is None or cached[0] != forecasts.revision_of(plant, asset_id):
        revision, answer = answers.read(plant, asset_id, confidence, horizon)
        # Whether it gets a spare depends on the other assets too, so this answer is never kept.
        if answer.advice.action == "order" and fleet_list.settle_spares(plant, answer.population):
            revision, answer = -1, answers.read(plant, asset_id, confidence, horizon)[1]
        cached = (revision, ForecastOut.model_validate(answer).model_dump_json().encode())
        _answers.put((asset_id, confidence, horizon), cached)
    return cached[1]


@router.get("/assets/{id}/residual-life")
def read_residual_life(
    plant: ThePlant, id: AssetId, points: Points = 200, duty: Duty = None
) -> ResidualLifeOut:
    """The whole distribution of the usage left until failure, and the model's posterior."""
    return ResidualLifeOut.model_validate(
        distribution(forecasts.view_of(plant, id, duty_of(duty)), points)
    )


@router.get("/assets/{id}/history")
def read_history(
    plant: ThePlant, id: AssetId, pager: Paging, points: Points = 200, confidence: Confidence = 0.9
) -> HistoryOut:
    """The running component's readings, and how its forecast moved.

    Each forecast comes from the samples up to its own age. `limit` and `offset` page the readings.
    """
    found = forecast_history.history(plant, id, pager.window, points, confidence)
    population = found.serving.population
    return HistoryOut.model_validate(
        {
            "asset": found.asset.id,
            "population": population.id,
            "unit": population.unit,
            "readings": [ReadingOut.of(reading) for reading in pager(found.readings)],
            "forecasts": found.forecasts,
            "replacements": found.replacements,
            "models": found.serving.versions,
        }
    )


@router.get("/populations/{id}/track-record")
def read_track_record(plant: ThePlant, id: PopulationId) -> TrackRecordOut:
    """How the forecasts that were given at the time have held since, over the latest 20,000."""
    return TrackRecordOut.model_validate(track_records.read(plant, id))


@router.get("/fleet", response_model=list[FleetRow], responses=CSV_TOO)
def read_fleet(
    plant: ThePlant,
    request: Request,
    response: Response,
    as_csv: WantsCsv,
    population: PopulationFilter = None,
    status: Status | Literal["unknown"] | None = None,
    search: Annotated[
        Text | None, Query(description="Part of an id, a machine or a label.")
    ] = None,
    machine: MachineFilter = None,
    location: LocationFilter = None,
    limit: Limit | None = None,
    offset: Offset = 0,
) -> list[FleetRow] | Response:
    """A row for each asset, most urgent first. Without a `limit`, CSV holds every row."""
    window = Window(limit or (None if as_csv else PAGE), offset)
    page = fleet_list.fleet(
        plant, SummaryFilter(population, status, search, machine, location), window
    )
    rows = [FleetRow.model_validate(fields_of(x.summary) | fields_of(x)) for x in page.items]
    answer = csv_response(FleetRow, rows, "fleet") if as_csv else response
    answer.headers.update(page_headers(request, page, window))
    return answer if as_csv else rows
