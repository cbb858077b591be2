from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from app.api.requests.parameters import (
    PopulationId,
    ThePlant,
)
from app.api.responses.lists import CSV_TOO, WantsCsv, csv_response
from app.api.schemas.spares import FleetSparesOut, SparesOut, SparesRow
from app.fleet.planning import spares
from app.fleet.planning.spares import SparesQuery, Unit

router = APIRouter(tags=["Spares"])


async def _question(
    unit: Annotated[Unit, Query(description="What periods are measured in.")] = "days",
    period: Annotated[
        float | None, Query(ge=1e-6, le=1e15, description="A period's length. By default, 30 days.")
    ] = None,
    periods: Annotated[int, Query(ge=1, le=120)] = 12,
    confidence: Annotated[float, Query(ge=0.01, le=0.998, description="Of the bounds.")] = 0.9,
    service_level: Annotated[
        float, Query(ge=0.01, le=0.999, description="The chance that the stock does not run out.")
    ] = 0.95,
) -> SparesQuery:
    return SparesQuery(unit, period, periods, confidence, service_level)


Asked = Annotated[SparesQuery, Depends(_question)]


@router.get("/populations/{id}/spares", response_model=SparesOut, responses=CSV_TOO)
def read_population_spares(
    plant: ThePlant, id: PopulationId, question: Asked, as_csv: WantsCsv
) -> SparesOut | Response:
    """Planned replacements and failures by period, renewals included, and the stock they need."""
    answer = SparesOut.model_validate(spares.population_spares(plant, id, question))
    return csv_response(SparesRow, answer.rows(), "spares") if as_csv else answer


@router.get("/spares", response_model=FleetSparesOut, responses=CSV_TOO)
def read_fleet_spares(
    plant: ThePlant, question: Asked, as_csv: WantsCsv
) -> FleetSparesOut | Response:
    """Each population's demand for spares, and the fleet's total."""
    answer = FleetSparesOut.model_validate(spares.fleet_spares(plant, question))
    rows = (row for part in (*answer.populations, answer.total) for row in part.rows())
    return csv_response(SparesRow, rows, "spares") if as_csv else answer
