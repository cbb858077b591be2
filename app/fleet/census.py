"""The state of the plant at one moment, for monitoring."""

from dataclasses import dataclass

from app.fleet.plant import Plant
from app.store import census, counters, summaries
from app.store.database import Window
from app.store.summaries import Filter, Summary


@dataclass(frozen=True, slots=True)
class Census:
    assets_by_status: dict[str, int]
    jobs_by_state: dict[str, int]
    forecasts_pending: int
    set_aside: int
    set_aside_limit: int
    set_aside_dropped: int
    most_urgent: list[Summary]
    left_out: int


def take(plant: Plant, most_assets: int) -> Census:
    """Only reads, so that a scrape never waits for a writer. The worker renews the summaries."""
    now = plant.clock()
    with plant.database.read() as transaction:
        page = summaries.page(transaction, Filter(), Window(most_assets), now)
        return Census(
            census.assets_by_status(transaction),
            census.jobs_by_state(transaction),
            census.summaries_due(transaction, now),
            counters.read(transaction, "set_aside"),
            plant.settings.set_aside_limit,
            counters.read(transaction, "set_aside_dropped"),
            [listed.summary for listed in page.items],
            page.total - len(page.items),
        )
