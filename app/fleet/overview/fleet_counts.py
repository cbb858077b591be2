"""The state of the plant at one moment, for monitoring."""

from dataclasses import dataclass

from app.fleet.plant import Plant
from app.store.database import Window
from app.store.queries import counters, counts, summaries
from app.store.queries.summaries import Summary, SummaryFilter


@dataclass(frozen=True, slots=True)
class FleetCounts:
    assets_by_status: dict[str, int]
    jobs_by_state: dict[str, int]
    forecasts_pending: int
    oldest_summary: float | None
    deliveries_due: int
    ingest_lag: float | None
    set_aside: int
    set_aside_limit: int
    set_aside_dropped: int
    most_urgent: list[Summary]
    left_out: int


def take(plant: Plant, most_assets: int, ingest_lag: float | None) -> FleetCounts:
    """Only reads, so that a scrape never waits for a writer. The worker renews the summaries."""
    now = plant.clock()
    with plant.database.read() as transaction:
        page = summaries.page(transaction, SummaryFilter(), Window(most_assets), now)
        pending = counts.summaries_due(transaction, now)
        swept = counters.read(transaction, "summaries_swept_at")
        return FleetCounts(
            assets_by_status=counts.assets_by_status(transaction),
            jobs_by_state=counts.jobs_by_state(transaction),
            forecasts_pending=pending,
            oldest_summary=(max(now - swept, 0.0) if pending else 0.0) if swept else None,
            deliveries_due=counts.deliveries_due(transaction, now),
            ingest_lag=ingest_lag,
            set_aside=counters.read(transaction, "set_aside"),
            set_aside_limit=plant.settings.set_aside_limit,
            set_aside_dropped=counters.read(transaction, "set_aside_dropped"),
            most_urgent=[listed.summary for listed in page.items],
            left_out=page.total - len(page.items),
        )
