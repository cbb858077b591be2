"""How much usage one reading adds, as far as the clock and the readings before it allow."""

from app.ingest.usage.meter import HOUR, Counting, Meter, Step, counts_between, passed, step
from app.ingest.usage.odometer import Entry, Odometer
from app.ingest.usage.registration import Registration

WILD_AGE = 5.0
"""Times the most that it could be. A digit too many gives 10; a stale age gives far less."""
WILD_INCREMENT = 2.0


def gain(registration: Registration, counting: Counting, odometer: Odometer, entry: Entry) -> float:
    """The usage that an anchor adds to the odometer's age."""
    ran = 0.0
    if odometer.running is not None:
        ran = odometer.seconds_running(entry.time) / HOUR * (counting.per_hour or 0.0)
        odometer.ran += ran
    if entry.meter is not None:
        if odometer.meter is None or odometer.untied:
            return _first_meter(registration, counting, odometer, entry, entry.meter)
        return _by_meter(counting, odometer, entry, odometer.meter, entry.meter)
    if entry.age is not None:
        return _by_age(counting, odometer, entry, entry.age)
    if entry.added is not None:
        return _by_increment(counting, odometer, entry, entry.added)
    return 0.0 if odometer.told else ran


def flag(odometer: Odometer, entry: Entry, quirk: str) -> None:
    odometer.quirk, odometer.quirk_time = quirk, entry.time
    entry.quirk = entry.quirk or quirk


def _by_age(counting: Counting, odometer: Odometer, entry: Entry, age: float) -> float:
    odd, odometer.odd_age = odometer.odd_age, None
    if entry.verdict == "accepted":
        odometer.age = odometer.anchor_age = min(odometer.age, age)
    elif entry.timed:
        ran = passed(counting, odometer.told_at, entry.time)
        wild = ran is not None and odometer.age > 0 and age > WILD_AGE * (odometer.age + ran)
        if wild and (odd is None or age < odd):
            odometer.odd_age = age
            flag(odometer, entry, "age_jumped")
            return 0.0
        if odd is not None:
            flag(odometer, entry, "age_too_fast" if wild else "age_glitch")
        elif odometer.timed and age < odometer.anchor_age:
            flag(odometer, entry, "age_fell")
    return max(age - odometer.age, 0.0)


def _by_increment(counting: Counting, odometer: Odometer, entry: Entry, added: float) -> float:
    # The first increment may reach back before the registration, and undated ones before anything.
    since = odometer.told_at if entry.timed and odometer.told else None
    if since is None or entry.time - since < HOUR or entry.verdict == "accepted":
        return added
    ran = passed(counting, since, entry.time)
    if ran is None or added <= WILD_INCREMENT * ran:
        return added
    flag(odometer, entry, "added_too_much")
    return ran


def _by_meter(
    counting: Counting, odometer: Odometer, entry: Entry, meter: Meter, value: float
) -> float:
    time = entry.time if entry.timed else None
    moved = step(counting, meter, value, time, odometer.ran)
    if entry.verdict == "accepted" and moved.quirk != "meter_wrapped":
        counted = max((value - meter.value) * counting.scale - meter.credited, 0.0)
        moved = Step(Meter(value, time, resets=meter.resets + (value < meter.value)), counted)
    if moved.meter.value != meter.value:
        odometer.ran = 0.0
        odometer.quirk = None if odometer.quirk == "meter_frozen" else odometer.quirk
    odometer.meter = moved.meter
    rests = moved.quirk == "meter_frozen" and odometer.running is not None and not moved.gained
    if moved.quirk and not rests:
        flag(odometer, entry, moved.quirk)
    # Usage that was told in another way since the meter's last reading is not booked twice.
    return max(odometer.meter_age + moved.gained - odometer.age, 0.0)


def _first_meter(
    registration: Registration, counting: Counting, odometer: Odometer, entry: Entry, value: float
) -> float:
    """Tie the meter to the age. A reading after the registration finds that done already."""
    known, time = registration.meter, entry.time if entry.timed else None
    odd = odometer.meter if odometer.untied else None
    odometer.meter, odometer.meter_age, odometer.untied = Meter(value, time), odometer.age, False
    if known is None:
        return 0.0
    seconds = None if entry.verdict == "accepted" else abs(registration.time - entry.time)
    back = counts_between(counting, value, known, seconds)
    ahead = counts_between(counting, known, value, seconds)
    if back is not None and (value <= known or ahead is None):
        if odometer.life == registration.life:
            # The part was younger then. A past replacement shows that it was not yet put in.
            age = registration.age - back * counting.scale
            odometer.age = odometer.meter_age = max(age, 0.0) if registration.replaced else age
        gained = 0.0
    elif ahead is not None:
        # The registration describes the start of a history that is being loaded.
        odometer.meter_age = registration.age if odometer.life == 0 else 0.0
        gained = max(odometer.meter_age + ahead * counting.scale - odometer.age, 0.0)
    else:
        return _untied(registration, counting, odometer, entry, odd, value)
    if odd is not None:
        flag(odometer, entry, "meter_glitch")
    return gained


def _untied(
    registration: Registration,
    counting: Counting,
    odometer: Odometer,
    entry: Entry,
    odd: Meter | None,
    value: float,
) -> float:
    """Backfill that does not fit the registered meter is a slip, or from before a reset."""
    counts = None
    if odd is not None and value > odd.value:
        counts = counts_between(counting, odd.value, value, entry.time - (odd.since or 0.0))
    if odd is None or counts is None:
        odometer.untied = True
        flag(odometer, entry, "meter_fell" if value < (registration.meter or 0) else "meter_jumped")
        return 0.0
    if odometer.life == registration.life:
        since = registration.by_dates(odd.since or entry.time, registration.time)
        odometer.age = odometer.meter_age = max(registration.age - since, 0.0) if since else 0.0
    flag(odometer, entry, "meter_reset")
    return counts * counting.scale
