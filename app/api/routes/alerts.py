from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response

from app.api.requests.bodies import JsonRoute
from app.api.requests.parameters import (
    LARGEST_PAGE,
    PAGE,
    Limit,
    Offset,
    Paging,
    PathId,
    PopulationFilter,
    ThePlant,
)
from app.api.responses.lists import CSV_TOO, WantsCsv, csv_response, page_headers
from app.api.schemas.alerts import (
    DeliveryOut,
    EventOut,
    NewWebhookOut,
    WebhookIn,
    WebhookOut,
    WebhookPatch,
)
from app.api.schemas.common import Name
from app.fleet.alerts import events, webhooks
from app.store.database import Window
from app.store.queries.events import EventFilter, EventType

router = APIRouter(tags=["Alerts"], route_class=JsonRoute)

WebhookId = Annotated[PathId, Path(examples=["5c1f0e7a9b2d4c38a6e1f07d3b9c2a41"])]


@router.get("/events", response_model=list[EventOut], responses=CSV_TOO)
def list_events(
    plant: ThePlant,
    request: Request,
    response: Response,
    as_csv: WantsCsv,
    asset: Annotated[Name | None, Query(description="Only this asset's.")] = None,
    population: PopulationFilter = None,
    type: EventType | None = None,
    limit: Limit | None = None,
    offset: Offset = 0,
) -> list[EventOut] | Response:
    """What has changed or fallen due, newest first. A page of CSV holds 10,000 by default."""
    window = Window(limit or (LARGEST_PAGE if as_csv else PAGE), offset)
    page = events.page(plant, EventFilter(asset, population, type), window)
    rows = [EventOut.model_validate(event) for event in page.items]
    answer = csv_response(EventOut, rows, "events") if as_csv else response
    answer.headers.update(page_headers(request, page, window))
    return answer if as_csv else rows


@router.post("/webhooks", status_code=201)
def create_webhook(plant: ThePlant, body: WebhookIn) -> NewWebhookOut:
    """Have events from now on sent to a URL. Only this answer shows the signing secret."""
    return NewWebhookOut.model_validate(webhooks.create(plant, body.url, body.types))


@router.get("/webhooks")
def list_webhooks(plant: ThePlant, pager: Paging) -> list[WebhookOut]:
    """List the webhooks, oldest first."""
    return [WebhookOut.model_validate(x) for x in pager(webhooks.page(plant, pager.window))]


@router.get("/webhooks/{id}")
def read_webhook(plant: ThePlant, id: WebhookId) -> WebhookOut:
    """Read a webhook, without its secret."""
    return WebhookOut.model_validate(webhooks.read(plant, id))


@router.patch("/webhooks/{id}")
def change_webhook(plant: ThePlant, id: WebhookId, body: WebhookPatch) -> WebhookOut:
    """Change the URL or the types. Deliveries that wait go to the new URL."""
    return WebhookOut.model_validate(webhooks.change(plant, id, body.url, body.types, body.enabled))


@router.delete("/webhooks/{id}", status_code=204)
def delete_webhook(plant: ThePlant, id: WebhookId) -> None:
    """Delete a webhook and its deliveries, sent or not."""
    webhooks.delete(plant, id)


@router.get("/webhooks/{id}/deliveries")
def list_deliveries(plant: ThePlant, id: WebhookId, pager: Paging) -> list[DeliveryOut]:
    """What was sent or waits to be, newest first, with the outcome of the last attempt."""
    page = webhooks.deliveries_of(plant, id, pager.window)
    return [DeliveryOut.model_validate(each) for each in pager(page)]


@router.post("/webhooks/{id}/test", status_code=202)
def send_test_message(plant: ThePlant, id: WebhookId) -> DeliveryOut:
    """Queue a signed message of type `test`. Its outcome appears among the deliveries."""
    return DeliveryOut.model_validate(webhooks.queue_test(plant, id))
