"""Tag values to readings: through the tag map, and with each series kept apart from its rivals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from app.errors import InvalidInputError
from app.fleet.cache import Cache
from app.ingest import tags
from app.ingest.gateways.values import TagValue
from app.ingest.rows import Reading
from app.ingest.series import MOST_SERIES, Series, name_apart, rivals
from app.ingest.tags import TagMap, TagRule, TagTarget
from app.prognostics.values import Note
from app.store.database import Transaction, Window
from app.store.queries import assets
from app.store.queries import series as stored_series
from app.store.queries import tags as stored_tags
from app.store.queries.series import StoredSeries
from app.store.queries.set_aside import Held

SECOND_SERIES = "second_series"
_UNKNOWN = ("unknown_tag", "no rule of the tag map matches; POST /tags adds one")
_AS_SIGNAL = TagRule("", "signal", "", "")
_maps: Cache[int, TagMap] = Cache(2)

Arrived = tuple[TagValue, float]


@dataclass(frozen=True, slots=True)
class SeriesConflict:
    """A series that would feed what `holder` does. It is kept as the signal `apart`, if as any."""

    heard: StoredSeries
    holder: Series
    to: TagTarget
    apart: str | None

    @property
    def told(self) -> str:
        what = self.to.signal if self.to.rule.target == "signal" else f"the {self.to.rule.target}"
        kept = "is set aside" if self.apart is None else f"is kept as the signal {self.apart!r}"
        return (
            f"{self.holder.qualified} feeds {what} of {self.to.asset}, so "
            f"{self.heard.series.qualified} {kept}. A rule for that tag can send it elsewhere."
        )


class Router:
    """For one transaction."""

    def __init__(self, transaction: Transaction) -> None:
        stamp = stored_tags.stamp(transaction)
        self._map = _maps.get(stamp) or _maps.put(
            stamp, TagMap(stored_tags.page(transaction, Window()).items)
        )
        self._transaction = transaction
        self._routes: dict[Series, TagTarget | None] = {}
        self._conflicts: dict[Series, SeriesConflict] = {}
        self.notes: list[Note] = []

    def destination(self, series: Series) -> TagTarget | None:
        if series not in self._routes:
            self._routes[series] = self._map.destination(
                series.tag, series.origin, series.asset, series.field
            )
        return self._routes[series]

    def assets_of(self, every: Iterable[Series]) -> set[str]:
        return {to.asset for to in map(self.destination, every) if to and to.asset}

    def admit(self, every: Iterable[Series], known: Iterable[str]) -> None:
        """Record the series that are new to the `known` assets, which must be locked."""
        names = set(known)
        arrived = [(x, to) for x in every if (to := self.destination(x)) and to.asset in names]
        # A file's tags have no sender, and claim nothing beyond that file.
        sent = sorted({to.asset for series, to in arrived if series.source is not None})
        heard = stored_series.of(self._transaction, sent)
        seen, rank = {(x.asset, x.series) for x in heard}, max((x.rank for x in heard), default=0)
        new = [
            StoredSeries(to.asset, series, rank + place, reviewed=True)
            for place, (series, to) in enumerate(sorted(arrived, key=lambda x: x[0].preference), 1)
            if (to.asset, series) not in seen
        ]
        crowded = {
            x.series for group in self._groups([*heard, *new]) for x, _ in group[MOST_SERIES:]
        }
        for conflict in self.conflicts([*heard, *new]):
            series = conflict.heard.series
            self._conflicts[series] = (
                replace(conflict, apart=None) if series in crowded else conflict
            )
        fresh = [x for x in new if x.series in self._conflicts and x.series not in crowded]
        self.notes += [Note(SECOND_SERIES, self._conflicts[x.series].told) for x in fresh[:3]]
        stored_series.add(
            self._transaction,
            [
                replace(x, reviewed=x.series not in self._conflicts)
                for x in new
                if x.series.source is not None and x.series not in crowded
            ],
        )

    def conflicts(self, heard: Sequence[StoredSeries]) -> Iterator[SeriesConflict]:
        for group in (group for group in self._groups(heard) if len(group) > 1):
            holders = rivals([(each.series, to) for each, to in group])
            for each, to in group:
                if holder := holders.get(each.series):
                    yield SeriesConflict(each, holder, to, name_apart(each.series, holder, to))

    def reading(
        self, series: Series, arrived: Arrived, now: float, *, shared: bool
    ) -> Reading | Held | None:
        """None if a rule ignores it. A `shared` tag came from several origins, and is shown with its own."""
        (value, received_at), to = arrived, self.destination(series)
        if to is not None and to.rule.target == "ignore":
            return None
        fault, conflict = value.fault, self._conflicts.get(series) if self._conflicts else None
        if (
            to
            and to.rule.ignore_quality
            and fault
            and fault[0] == "bad_quality"
            and value.value is not None
        ):
            fault = None
        if to and conflict and conflict.apart is not None:
            to = TagTarget(to.asset, conflict.apart, _AS_SIGNAL)
        elif conflict:
            fault, shared = fault or (SECOND_SERIES, conflict.told), True
        if to is not None and fault is None:
            try:
                return tags.reading_of(value, to, now)
            except InvalidInputError as error:
                fault = (error.code, error.message)
        code, reason = fault or _UNKNOWN
        shown = series.qualified if shared else None
        return Held(value, code, reason, to.asset if to else None, received_at, tag=shown)

    def _groups(
        self, heard: Sequence[StoredSeries]
    ) -> Iterable[list[tuple[StoredSeries, TagTarget]]]:
        """Those that go to one place, by the rules as they are now."""
        groups: defaultdict[tuple[object, ...], list[tuple[StoredSeries, TagTarget]]] = defaultdict(
            list
        )
        for each in heard:
            to = self.destination(each.series)
            if to and to.asset == each.asset and to.rule.target != "ignore":
                signal = to.signal.casefold() if to.rule.target == "signal" else None
                groups[to.asset, to.rule.target, signal, each.series.source is None].append(
                    (each, to)
                )
        return groups.values()


def open_conflicts(transaction: Transaction, population: str) -> list[SeriesConflict]:
    names = stored_series.unreviewed_assets(transaction, population)
    found = Router(transaction).conflicts(stored_series.of(transaction, names)) if names else ()
    return [conflict for conflict in found if not conflict.heard.reviewed]


def decide(transaction: Transaction, population: str, identity: str, *, takes_over: bool) -> bool:
    """A sender that has only a new host or address takes over all its series at once."""
    every = open_conflicts(transaction, population)
    for chosen in (each for each in every if each.heard.series.identity == identity):
        alike = [x for x in every if x is chosen or _move(x) == (_move(chosen) or False)]
        assets.lock_many(transaction, {each.heard.asset for each in alike})
        for each in alike:
            stored_series.decide(transaction, each.heard, first=takes_over)
        return True
    return False


def _move(conflict: SeriesConflict) -> tuple[str | None, str | None] | None:
    new, old = conflict.heard.series, conflict.holder
    return (old.origin, new.origin) if new.tag == old.tag else None
