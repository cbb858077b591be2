from contextlib import AsyncExitStack
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from starlette.concurrency import run_in_threadpool

from app.api.requests.bodies import BROKEN_GZIP, body_of_rows
from app.api.requests.parameters import ThePlant
from app.api.responses.problems import problem_of
from app.api.schemas.assets import ReceiptOut
from app.api.schemas.ingestion import InfluxResults
from app.errors import InvalidInputError, WearlineError
from app.fleet.plant import Plant
from app.fleet.readings import ingestion
from app.ingest.gateways.values import unreadable
from app.ingest.payloads import Payload, read_lines, read_payload

router = APIRouter(tags=["Gateways"])

Precision = Annotated[str, Query(description="Of line protocol's timestamps: ns, us, ms or s.")]
INFLUX_HEADERS = {"X-Influxdb-Version": "1.8.10", "X-Influxdb-Build": "Wearline"}
_INFLUX_CODES = {413: "request too large", 503: "unavailable"}
_LINES = {"schema": {"type": "string"}, "example": "kiln,asset=fan-31 vib_de=2.4,run_hours=18244i"}
_KEPWARE = {"values": [{"id": "Kiln.Fan31.VibDE", "v": 2.37, "q": True, "t": 1772352000000}]}
_TAKES_LINES: dict[str, Any] = {"requestBody": {"content": {"text/plain": _LINES}}}
_TAKES_ANY: dict[str, Any] = {
    "requestBody": {
        "content": {"application/json": {"schema": {}, "example": _KEPWARE}, "text/plain": _LINES}
    }
}
_REFUSED: dict[int | str, dict[str, Any]] = {
    status: {
        "description": "InfluxDB's form of error, with `error`, `code` and `message`.",
        "content": {"application/json": {"schema": {"type": "object"}}},
    }
    for status in ("4XX", "503")
}


@router.post("/write", status_code=204, openapi_extra=_TAKES_LINES, responses=_REFUSED)
@router.post(
    "/api/v2/write",
    name="write_v2",
    status_code=204,
    openapi_extra=_TAKES_LINES,
    responses=_REFUSED,
)
async def write_lines(plant: ThePlant, request: Request, precision: Precision = "ns") -> Response:
    """InfluxDB line protocol. A line that cannot be used is set aside, and never fails the batch."""
    try:
        async with body_of_rows(request) as body:
            receipt = await run_in_threadpool(_take_lines, plant, body, precision or "ns")
    except WearlineError as error:
        return influx_error(error)
    return Response(
        status_code=204, headers=INFLUX_HEADERS | {"X-Set-Aside": str(receipt.set_aside)}
    )


def influx_error(error: WearlineError) -> Response:
    """Version 1 clients log `error`, and version 2 clients `code` and `message`."""
    usual = problem_of(error)
    status = 400 if usual.status_code == 422 else usual.status_code
    code = _INFLUX_CODES.get(status, "invalid")
    headers = {k: x for k, x in usual.headers.items() if not k.startswith("content-")}
    return JSONResponse(
        {"error": error.message, "code": code, "message": error.message}, status, headers
    )


@router.get("/ping", status_code=204)
@router.head("/ping", name="ping_head", status_code=204)
async def ping() -> Response:
    """What InfluxDB clients ask to see whether the server is there."""
    return Response(status_code=204, headers=INFLUX_HEADERS)


@router.get("/query")
@router.post("/query", name="query_post")
async def query(response: Response) -> InfluxResults:
    """An empty result, for clients that first create their database. No query is run."""
    response.headers.update(INFLUX_HEADERS)
    return InfluxResults(results=[{}])


@router.post("/ingest", openapi_extra=_TAKES_ANY)
async def ingest(plant: ThePlant, request: Request, precision: Precision = "ns") -> ReceiptOut:
    """Telegraf JSON, Kepware JSON, OPC UA PubSub JSON, line protocol, or rows as for /readings.

    Whatever cannot be used is set aside with its reason, and the answer is still 200. An unknown
    `precision` or content encoding is refused.
    """
    async with AsyncExitStack() as turn:
        try:
            body = await turn.enter_async_context(body_of_rows(request))
            payload = await run_in_threadpool(read_payload, body, precision)
        except InvalidInputError as error:
            if error.code != BROKEN_GZIP:
                raise  # the sender's settings are wrong, and every batch would be lost unseen
            payload = Payload([unreadable("(the whole body)", error.message, 1)])
        receipt = await run_in_threadpool(ingestion.take_payload, plant, payload)
    return ReceiptOut.model_validate(receipt)


def _take_lines(plant: Plant, body: bytes, precision: str) -> ingestion.IngestResult:
    return ingestion.take_payload(plant, read_lines(body, precision))
