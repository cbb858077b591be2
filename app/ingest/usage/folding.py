"""Folding the readings of one span into the few that tell the same usage and the same trend."""

import math
from collections.abc import Callable, Sequence
from itertools import chain, pairwise

from msgspec.structs import asdict, replace

from app.ingest.usage.odometer import STANDING, Duty, Entry, Odometer, RolledUp

Follow = Callable[[Odometer, Sequence[Entry]], Odometer]
"""Where an odometer stands after these entries, on which it sets what is derived."""

_FROZEN = "meter_frozen"
_USUAL = (None, STANDING, _FROZEN)
# They set the observed rate and date a note. No age depends on them.
_INCIDENTAL = ("anchors", "recent_usage", "recent_days", "quirk", "quirk_time")


def fold(
    span: Sequence[Entry], start: Odometer, follow: Follow, *, keep_first: bool
) -> tuple[list[Entry], Odometer]:
    """The entries to keep, and the odometer after them.

    Each choice is replayed, and taken only if it leaves the odometer where all the readings do.
    """
    places = _telling(span) | ({0} if keep_first else set())
    end = follow(start, span)
    for more in (_none, _turns, _anchors):
        places |= more(span)
        if len(places) == len(span):
            break
        chosen = sorted(places)
        kept = _folded(span, chosen, start)
        reached = follow(start, kept)
        quirks = ({entry.quirk, span[at].quirk} for entry, at in zip(kept, chosen, strict=True))
        if _agree(reached, end) and all(len(x) == 1 or x == {None, _FROZEN} for x in quirks):
            return kept, end
    return list(span), end


def _telling(span: Sequence[Entry]) -> set[int]:
    """The last reading of each signal and of each kind of usage, and all that are odd."""
    samples: dict[str, int] = {}
    last: dict[str, int] = {"any": len(span) - 1}
    odd: set[int] = set()
    flags = []
    for place, entry in enumerate(span):
        if entry.quirk not in _USUAL or entry.verdict:
            odd |= {place, last.get("meter", place), last.get("age", place)}
        if entry.signals and entry.quirk != STANDING:
            for name, value in entry.signals.items():
                # As in a forecast, a 0 at the same age is from a standing machine.
                if value or name not in samples or span[samples[name]].usage != entry.usage:
                    samples[name] = place
        if entry.meter is not None:
            if "meter" not in last or span[last["meter"]].meter != entry.meter:
                last["moved"] = place
            last["meter"] = place
        elif entry.age is not None:
            last["age"] = place
        elif entry.added is not None:
            last["added"] = place
        if entry.running is not None:
            flags.append(place)
    kept = {*samples.values(), *last.values(), *odd}
    for time in {span[place].time for place in kept} if flags else ():
        kept.update([place for place in flags if span[place].time <= time][-1:])
    if len({span[place].running for place in flags}) > 1 or any(map(_duty_of, span)):
        kept.add(next(place for place, entry in enumerate(span) if entry.is_anchor))
    return kept


def _none(_: Sequence[Entry]) -> set[int]:
    return set()


def _turns(span: Sequence[Entry]) -> set[int]:
    """The first and last anchor, and those on either side of a change of quirk."""
    anchors = sorted(_anchors(span))
    turns = (pair for pair in pairwise(anchors) if span[pair[0]].quirk != span[pair[1]].quirk)
    return {*anchors[:1], *anchors[-1:], *chain.from_iterable(turns)}


def _anchors(span: Sequence[Entry]) -> set[int]:
    return {place for place, entry in enumerate(span) if entry.is_anchor}


def _folded(span: Sequence[Entry], places: Sequence[int], start: Odometer) -> list[Entry]:
    """Each kept entry stands for those between it and the kept one before."""
    kept = {
        place: replace(span[place], rolled_up=_summary(span[before + 1 : place + 1]))
        for before, place in pairwise([-1, *places])
    }
    flag, increments, seconds, lost_flags = replace(start), [], 0.0, False
    anchor: Entry | None = None
    for place, entry in enumerate(span):
        if not entry.is_anchor:
            continue
        seconds += flag.seconds_running(entry.time)
        switched = entry.running not in (None, flag.running)
        flag.time = entry.time
        flag.follow_flag(entry)
        own = kept.get(place)
        if entry.added is not None and entry.meter is entry.age is None:
            increments.append(entry.added)
            if own is not None:
                if len(increments) > 1:
                    own.added = math.fsum(increments)
                    own.rolled_up = replace(_record(own), summed=True)
                increments = []
        if own is None:
            lost_flags = lost_flags or switched or flag.duty is not None
            continue
        if anchor is not None and (lost_flags or _duty_of(anchor)) and entry.time > anchor.time:
            duty = Duty(seconds / (entry.time - anchor.time), entry.time)
            anchor.rolled_up = replace(_record(anchor), duty=duty)
        anchor, seconds, lost_flags = own, 0.0, False
    return list(kept.values())


def _summary(entries: Sequence[Entry]) -> RolledUp | None:
    own = entries[-1].rolled_up
    if len(entries) == 1:
        return own
    count, since = 0, math.inf
    values: dict[str, list[float]] = {}
    for entry in entries:
        earlier = entry.rolled_up
        count += earlier.count if earlier else 1
        since = min(since, earlier.since if earlier else entry.time)
        for signals in (entry.signals, earlier and earlier.lowest, earlier and earlier.highest):
            for name, value in signals.items() if signals else ():
                values.setdefault(name, []).append(value)
    return replace(
        own or RolledUp(count, since),
        count=count,
        since=since,
        lowest={name: min(each) for name, each in values.items()},
        highest={name: max(each) for name, each in values.items()},
    )


def _record(entry: Entry) -> RolledUp:
    return entry.rolled_up or RolledUp(1, entry.time)


def _duty_of(entry: Entry) -> Duty | None:
    return entry.rolled_up.duty if entry.rolled_up else None


def _agree(one: Odometer, other: Odometer) -> bool:
    theirs = asdict(other)
    return all(_same(x, theirs[name]) for name, x in asdict(one).items() if name not in _INCIDENTAL)


def _same(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-13, abs_tol=1e-7)
    return one == other
