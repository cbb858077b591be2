"""Telling a replacement that is posted again from a new one."""

from collections.abc import Sequence

from app.errors import ConflictError
from app.fleet.records.doubts import NEGLIGIBLE
from app.ingest.usage.meter import CLOCK_ERROR, passed
from app.ingest.usage.registration import DAY
from app.store.database import Transaction
from app.store.queries import readings
from app.store.queries.assets import Asset
from app.store.queries.components import Component, Service

SAME_MOMENT = 60.0
"""Seconds. A sender may stamp each attempt anew, or drop the fraction of a second."""
_NEGLIGIBLE_AT_ONCE = 0.1

Served = Sequence[tuple[Component, Service]]


def repeated(
    transaction: Transaction, asset: Asset, served: Served, new: Service, failed: bool
) -> int | None:
    """The number of the replacement that this one repeats. The asset's age must be current."""
    for part, old in served:
        same_facts = (part.lifetime.failed, old.ending.age) == (failed, new.ending.age)
        same_key = new.idempotency_key is not None and new.idempotency_key == old.idempotency_key
        # One that is said to be another can only repeat one of which that was said too.
        comparable = old.again or not new.again
        same_time = new.ending.timed and old.ending.timed and old.ending.time == new.ending.time
        if same_key or (same_time and comparable):
            if same_facts:
                return old.life + 1
            if same_key or not any(_same_again(x, new, failed) for x in served):
                raise ConflictError(
                    f"Replacement {old.life + 1} has the same time or Idempotency-Key, but other "
                    f"facts. Correct it with PATCH /assets/{{id}}/replacements/{old.life + 1}; "
                    'or, if this is another one, send "again": true.',
                    code="already_exists",
                )
            continue
        alike = same_facts and comparable and new.idempotency_key is None
        if alike and _follows_closely(transaction, asset, served, old, new):
            return old.life + 1
    return None


def _same_again(stored: tuple[Component, Service], new: Service, failed: bool) -> bool:
    part, old = stored
    return old.ending == new.ending and part.lifetime.failed == failed


def _follows_closely(
    transaction: Transaction, asset: Asset, served: Served, old: Service, new: Service
) -> bool:
    """Whether the part between the two has had no usage to speak of."""
    seconds, given = abs(new.ending.time - old.ending.time), asset.registration
    is_last = old.life + 1 == asset.life
    if new.ending.timed:
        if seconds > SAME_MOMENT:
            return False
        if not is_last or asset.as_of > new.ending.time + SAME_MOMENT:
            return True
    elif not is_last:
        return False
    usage, clocked = asset.age, given.counting.source == "clock"
    if not asset.ledger.odometer.told:
        usage = usage or given.by_dates(old.ending.time, new.ending.time)
    if usage == 0:
        return seconds <= DAY or not old.ending.timed
    ran = passed(given.counting, 0.0, seconds)
    last = readings.usage_reading(transaction, asset.id, (asset.life + 1, 0.0, 0))
    if last is not None and not last.timed and not clocked:
        # Undated usage that outruns the clock is a script's replay of another life.
        if last.age is not None and usage > (ran or 0.0):
            return False
        if ran is not None and usage > ran + given.counting.scale:
            return False
    longest = max(part.lifetime.age for part, _ in served)
    if seconds <= SAME_MOMENT:
        return usage <= max(_NEGLIGIBLE_AT_ONCE * longest, CLOCK_ERROR * (ran or 0.0))
    return seconds <= DAY and usage <= NEGLIGIBLE * longest
