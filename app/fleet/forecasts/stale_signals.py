"""Noticing by the clock that a sensor has stopped sending, when no usage arrives to show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from statistics import median

from app.fleet.models.serving_models import ServingModels
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import arrivals
from app.store.queries.assets import Asset

SHORTEST_SECONDS = 3_600.0
SETTLING_SECONDS = 600.0
FEWEST_ARRIVALS = 5
USUAL_GAPS = 10
LONGEST_GAPS = 2


@dataclass(frozen=True, slots=True)
class StaleSignal:
    """A note if the sensor is silent now; else when to look again, if ever."""

    note: Note | None = None
    look_again_at: float | None = None


def stale_signal_of(
    transaction: Transaction, asset: Asset, now: float, serving: ServingModels
) -> StaleSignal:
    last_sample = asset.ledger.last_sample
    by_exception = serving.degradation is not None and serving.degradation.holds_values
    if last_sample is None or by_exception or asset.ledger.odometer.running is False:
        return StaleSignal()
    taken = last_sample[1]
    if now < taken + SHORTEST_SECONDS:
        # A sensor that is sending costs no query.
        return StaleSignal(look_again_at=taken + SHORTEST_SECONDS)
    # The gaps that a roll-up leaves are not the sensor's, so what it has thinned is a last resort.
    times = arrivals.recent(transaction, asset, asset.ledger.rolled_until)
    if len(times) < FEWEST_ARRIVALS and asset.ledger.rolled_until:
        times = arrivals.recent(transaction, asset, 0.0)
    if len(times) < FEWEST_ARRIVALS:
        return StaleSignal()
    last, allowed = times[-1], allowed_silence(times)
    # Old samples, or a load just after registering, are history and say nothing of a sensor.
    if last - taken > allowed or last - asset.registration.time < SETTLING_SECONDS:
        return StaleSignal()
    if now < last + allowed:
        return StaleSignal(look_again_at=last + allowed)
    message = (
        f"The signal is stale: no sample has come since {datetime.fromtimestamp(last, UTC):%F %R} "
        "UTC, far longer than is usual for it. Check the sensor and its gateway."
    )
    return StaleSignal(Note("stale_signal", message))


def allowed_silence(times: Sequence[float]) -> float:
    """Seconds. The longest gap counts, so that nights and weekends that were seen before pass."""
    gaps = [later - earlier for earlier, later in pairwise(times)]
    return max(SHORTEST_SECONDS, USUAL_GAPS * median(gaps), LONGEST_GAPS * max(gaps))
