"""What to inspect, order and replace, a page at a time."""

from app.fleet.overview import fleet_list
from app.fleet.overview.work_items import WorkListEntry, entry_of
from app.fleet.plant import Plant
from app.ingest.usage.registration import DAY
from app.store.database import Page, Window
from app.store.queries import summaries, tasks
from app.store.queries.summaries import SummaryFilter


def work_list(
    plant: Plant, wanted: SummaryFilter, days: float, window: Window
) -> Page[WorkListEntry]:
    fleet_list.catch_up(plant, wanted.population, window.limit)
    now = plant.clock()
    with plant.database.read() as transaction:
        fleet_list.require_known(transaction, wanted)
        page = tasks.page(transaction, wanted, now + days * DAY, window)
        listed = summaries.of_assets(transaction, list({name for name, _ in page.items}), now)
    return Page([entry_of(listed[name], action, now) for name, action in page.items], page.total)
