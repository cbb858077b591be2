from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse

from app.api.monitoring.prometheus import exposition
from app.api.requests.parameters import ThePlant
from app.errors import UnavailableError
from app.fleet.overview import fleet_counts

MOST_ASSETS = 10_000
MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_EXAMPLE = """\
wearline_database_up 1.0
wearline_asset_rul{asset="pump-7",population="bearing",unit="hours"} 212.5
"""

router = APIRouter(tags=["Service"])


@router.get(
    "/metrics",
    response_class=PlainTextResponse,
    responses={200: {"content": {"text/plain": {"example": _EXAMPLE}}}},
)
def read_metrics(
    request: Request,
    plant: ThePlant,
    max_assets: Annotated[
        int,
        Query(ge=0, le=MOST_ASSETS, description="How many assets get series, most urgent first."),
    ] = 1_000,
) -> Response:
    """The service's figures and each asset's, for Prometheus. Answers without the database too."""
    traffic, lag = request.app.state.counts.total()
    try:
        taken = fleet_counts.take(plant, max_assets, lag)
    except UnavailableError:
        taken = None
    return Response(exposition(traffic, taken), media_type=MEDIA_TYPE)
