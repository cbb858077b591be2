"""Which lives are doubted, why, and how a refit counts them until a person decides.

Nothing here is stored. A doubt follows from the records as they are, so it goes when its cause does.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from app.fleet.records.lives import Life, records_of
from app.ingest.usage.meter import HOUR, usage_per_hour
from app.ingest.usage.registration import DAY, Ending, Registration
from app.prognostics.covariates import Level
from app.prognostics.life.checks.outliers import find_outliers
from app.prognostics.values import Note
from app.store.database import Transaction
from app.store.queries import assets
from app.store.queries.components import Service

NEGLIGIBLE = 0.01
"""Of the life before it: what a part has used when a replacement is posted again."""
_DATES_SLACK, _REGISTERED_SLACK, _READINGS_SLACK = 1.05, 2.0, 3.0
_TIME_UNITS = ("seconds", "minutes", "hours", "days")
_MOST_NAMED = 3


@dataclass(frozen=True, slots=True)
class Doubt:
    """`reason` is a sentence. `suggested_age` is what the likeliest slip would have been."""

    life: Life
    code: str
    reason: str
    suggested_age: float | None = None


def screen(transaction: Transaction, lives: Sequence[Life], unit: str) -> list[Doubt]:
    """`lives` are a population's, without the rejected ones."""
    ended = {life.asset for life in lives if life.asset and life.part}
    given = {asset.id: asset.registration for asset in assets.get_many(transaction, ended)}
    found = {doubt.life.subject: doubt for doubt in own_doubts(lives, given, unit)}
    rest = [life for life in lives if life.subject not in found]
    trusted = np.array([life.verdict == "accepted" for life in rest], bool)
    origin = np.array([(life.part and life.part.import_id) or 0 for life in rest], float)
    sides = find_outliers(records_of(rest), trusted, origin)
    believed = [life for life, side in zip(rest, sides, strict=True) if not side]
    usual = _failure_ages(believed)
    doubts = [_with_slip(doubt, usual, unit) for doubt in found.values()]
    ran_apart = _apart_from(believed) if sides.any() else bool
    for index in (row for row in np.flatnonzero(sides) if not ran_apart(rest[row])):
        code, word = ("far_longer", "beyond") if sides[index] > 0 else ("far_shorter", "short of")
        reason = (
            f"It is far {word} all the others: the failures lie from {usual[0]:,.6g} to "
            f"{usual[-1]:,.6g} {unit}."
        )
        doubts.append(_with_slip(Doubt(rest[index], code, reason), usual, unit))
    return doubts


def _apart_from(believed: Sequence[Life]) -> Callable[[Life], bool]:
    """Whether a part ran under conditions that no believed failure did, which may explain its age."""
    known: defaultdict[str, set[Level]] = defaultdict(set)
    for name, level in (
        x for life in believed if life.lifetime.failed for x in life.lifetime.covariates
    ):
        known[name].add(level)

    def is_new(name: str, level: Level) -> bool:
        if isinstance(level, str):
            return level not in known[name]
        numbers = [x for x in known[name] if not isinstance(x, str)]
        return not (numbers and min(numbers) <= level <= max(numbers))

    return lambda life: any(x in known and is_new(x, y) for x, y in life.lifetime.covariates)


def own_doubts(
    lives: Sequence[Life], given: Mapping[str, Registration], unit: str
) -> Iterator[Doubt]:
    """Those that need no comparison with the rest of the population."""
    served = {(life.asset, life.number): life for life in lives if life.asset and life.part}
    for life in lives:
        service, doubt = life.part and life.part.service, None
        if service and service.recount:
            doubt = _recounted(life, *service.recount, unit)
        elif life.verdict == "disputed":
            doubt = Doubt(life, "disputed", "It caused a refit that a person rejected.")
        elif service and life.verdict != "accepted":
            before = served.get((service.asset, service.life))
            doubt = _against_dates(life, service, before, given[service.asset], unit)
        if doubt is not None:
            yield doubt


def cautious(lives: Sequence[Life], doubts: Sequence[Doubt]) -> list[Life]:
    """The lives as an automatic refit counts them.

    A doubted record may shorten the life but never lengthen it, and its own age is not believed.
    So an early failure counts as one at some time before the earliest that is believed, which
    holds if it is true and is cautious if it is a slip. Any other doubted record is left out.
    """
    doubted = {doubt.life.subject for doubt in doubts}
    kept = [life for life in lives if life.subject not in doubted]
    usual = _failure_ages(kept)
    for doubt in doubts:
        own = doubt.life.lifetime
        if usual and own.failed and 0 < own.age < median(usual) and doubt.code != "recorded_twice":
            early = replace(own, age=max(own.age, usual[0]), last_ok_age=0.0)
            kept.append(replace(doubt.life, lifetime=early))
    return kept


def note_on(doubts: Sequence[Doubt], unit: str) -> tuple[Note, ...]:
    if not doubts:
        return ()
    named = " ".join(f"Doubted: {x.life.told(unit)}. {x.reason}" for x in doubts[:_MOST_NAMED])
    more = f" So are {len(doubts) - _MOST_NAMED:,} more." if len(doubts) > _MOST_NAMED else ""
    cure = "Automatic refits do not believe it until it is accepted or corrected: see GET /reviews."
    return (Note("life_doubted", f"{named}{more} {cure}"),)


def _recounted(life: Life, age: float, entry_age: float, unit: str) -> Doubt:
    watched = "from new" if entry_age == 0 else f"from age {entry_age:,.6g}"
    reason = (
        f"An older release worked it out. Its readings and dates give {age:,.6g} {unit}, watched "
        f"{watched}. Accept to take that, or reject to keep what is stored."
    )
    return Doubt(life, "recounted", reason, age)


def _against_dates(
    life: Life, service: Service, before: Life | None, given: Registration, unit: str
) -> Doubt | None:
    age, ending, per_hour = life.lifetime.age, service.ending, usage_per_hour(unit)
    if before and before.part and before.part.service:
        start, start_age = before.part.service.ending, 0.0
    else:
        start, start_age = Ending(given.time, True, None), _REGISTERED_SLACK * given.age
    seconds = ending.time - start.time
    most = math.inf if per_hour is None else max(seconds, 0.0) / HOUR * per_hour
    if life.lifetime.failed and ending.age is None and not service.again:
        slight = before and age <= min(
            NEGLIGIBLE * before.lifetime.age, most + given.counting.scale
        )
        if slight and seconds < DAY:
            reason = "It came just after the one before. If it was posted twice, undo it."
            return Doubt(life, "recorded_twice", reason)
        if age == 0 and (seconds >= DAY or service.life < given.replaced):
            reason = "Nothing tells its usage. Give its age, or send the readings of that time."
            return Doubt(life, "age_unknown", reason)
    if ending.age is not None and (service.counted_age or 0.0) > _READINGS_SLACK * age:
        reason = f"Its readings had already reached {service.counted_age:,.6g} {unit}."
        return Doubt(life, "below_readings", reason)
    # Undated lives that take under an hour are a script's replay, and have no dates to go by.
    dated = (start.timed and ending.timed) or seconds >= HOUR
    known = before is not None or (service.life == 0 and given.age > 0 and seconds >= 0)
    # A replacement is often dated only to the day.
    if dated and known and per_hour and age > start_age + _DATES_SLACK * most + 24 * per_hour:
        reason = (
            f"Its dates allow {start_age / _REGISTERED_SLACK + most:,.6g} {unit} at most. Check "
            "its age, and that day and month are not swapped."
        )
        return Doubt(life, "beyond_dates", reason)
    return None


def _failure_ages(lives: Sequence[Life]) -> list[float]:
    return sorted(x.lifetime.age for x in lives if x.lifetime.failed and x.lifetime.age > 0)


def _with_slip(doubt: Doubt, usual: Sequence[float], unit: str) -> Doubt:
    """Name the slip that would bring the age nearest to the usual, if one brings it among them."""
    age = doubt.life.lifetime.age
    if not usual or not age or doubt.code in ("recounted", "recorded_twice"):
        return doubt
    slips = {1.0: ""}
    for factor in (10, 100, 1_000):
        slips[factor] = f"{factor:,} times too large"
        slips[1 / factor] = f"{factor:,} times too small"
    if own := usage_per_hour(unit):
        others = {(usage_per_hour(word) or own) / own: word for word in _TIME_UNITS}
        slips = {x: f"in {word} instead of {unit}" for x, word in others.items()} | slips
    # A part that had not failed is, on average, half-way there.
    typical = median(usual) * (1.0 if doubt.life.lifetime.failed else 0.5)
    best = min(slips, key=lambda x: abs(math.log(age) - math.log(x) - math.log(typical)))
    if not slips[best] or not usual[0] / 5 <= age / best <= 2 * usual[-1]:
        return doubt
    right = float(f"{age / best:.10g}")
    reason = f"{doubt.reason} It may be {slips[best]}: {right:,.6g} would fit."
    return replace(doubt, reason=reason, suggested_age=right)
