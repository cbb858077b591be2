"""Whose age the registered age is, once replacements are dated before the registration.

An asset list may give the age of the part that is in the machine today, or count from an
installation that later replacements have overtaken. Only the other records can tell which.
"""

from collections.abc import Sequence

from msgspec.structs import replace

from app.ingest.usage.meter import passed
from app.ingest.usage.odometer import Entry
from app.ingest.usage.registration import DAY, Ending, Registration

MEASURED_TOLERANCE = 0.05
RATE_TOLERANCE = 0.1


def with_past(registration: Registration, endings: Sequence[Ending]) -> Registration:
    """The registration with its count of the replacements before it."""
    replaced = sum(ending.timed and ending.time < registration.time for ending in endings)
    return replace(registration, replaced=replaced, life=replaced if registration.life else 0)


def registered_life(
    given: Registration, endings: Sequence[Ending], first: Entry | None, last: Entry | None
) -> int:
    """The first component, 0, or the one that was in place at the registration.

    `first` is the asset's first reading of usage, and `last` the last one before the registration.
    """
    if not given.replaced or not given.age:
        return 0
    return given.replaced if _fits_the_last_part(given, endings, first, last) else 0


def _fits_the_last_part(
    given: Registration, endings: Sequence[Ending], first: Entry | None, last: Entry | None
) -> bool:
    since = endings[given.replaced - 1].time
    if given.installed is not None:
        return given.installed >= since - DAY
    # A meter that is first read in the last life takes its start from the answer to this question.
    measured = last and first and (first.life < given.replaced or first.age is not None)
    if measured and last and last.life == given.replaced and last.time > since:
        age = last.usage * (given.time - since) / (last.time - since)
        return min(abs(given.age - x) for x in (age, last.usage)) <= MEASURED_TOLERANCE * given.age
    if first is not None and first.life == 0 and _starts_from(given, first):
        return False
    if by_dates := given.by_dates(since, given.time):
        return given.age <= (1 + RATE_TOLERANCE) * by_dates
    # With no rate, the registered age is all that is known of the first part, unless told more.
    most = passed(given.counting, since, given.time)
    told = endings[0].age is not None or (first is not None and first.life == 0)
    return told and given.time - since >= DAY and (most is None or given.age <= most)


def _starts_from(given: Registration, first: Entry) -> bool:
    """Whether the history goes on from the registered values, and does not lead up to them."""
    if first.age is not None:
        return first.age >= given.age
    return first.meter is None or given.meter is None or first.meter >= given.meter
