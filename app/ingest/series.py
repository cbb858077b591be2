"""One series, one signal: which of the series that would feed an asset's signal or meter may."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b

from app.ingest.cells import LONGEST_NAME
from app.ingest.files.layouts import METER_NAMES, plain
from app.ingest.gateways.values import PARTS, TagValue
from app.ingest.tags import TagTarget

MOST_SERIES = 32
"""That would feed one signal. A sender with a tag that keeps changing makes ever more."""
_METERS = ["meter", *METER_NAMES.replace("counter", "").split(), "counter"]


@dataclass(frozen=True, slots=True)
class Series:
    """A tag value without its value and time. `source` holds all that tells its sender apart."""

    tag: str
    origin: str | None
    source: str | None
    asset: str | None
    field: str | None

    @staticmethod
    def of(value: TagValue) -> "Series":
        return Series(value.tag, value.origin, value.source, value.asset, value.field)

    @property
    def identity(self) -> str:
        whole = f"{self.source}\n{self.tag}\n{self.field}"
        return blake2b(whole.encode(errors="replace"), digest_size=8).hexdigest()

    @property
    def qualified(self) -> str:
        return self.tag if self.origin is None else f"{self.tag}@{self.origin}"

    @property
    def preference(self) -> int:
        """Among fields that would be the meter, hours come before a mere counter."""
        name = plain(self.field or "")
        return _METERS.index(name) if name in _METERS else 0


def rivals(routed: Sequence[tuple[Series, TagTarget]]) -> dict[Series, Series]:
    """Each series that may not feed its destination, and the one that does. Earlier ones win.

    Rules may send several tags to one place, and a rule that names the origin may send several
    origins. A series that names its own asset gives way to any rule.
    """
    ruled = next((series for series, to in routed if to.rule.tag), None)
    holders: dict[str | None, Series] = {} if ruled is None else {None: ruled}
    found = {}
    for series, to in routed:
        if to.by_origin:
            continue
        holder = holders.setdefault(series.tag if to.rule.tag else None, series)
        if holder != series:
            found[series] = holder
    return found


def name_apart(series: Series, holder: Series, to: TagTarget) -> str | None:
    """The signal that a second series is kept as. None where it cannot be one."""
    if to.rule.tag or series.field is None:
        return None
    if series.field != holder.field and to.rule.target == "meter":
        return series.field
    if to.rule.target != "signal":
        return None
    theirs = (holder.source or "").split(PARTS)
    own = [x.rpartition("=")[2] for x in (series.source or "").split(PARTS) if x not in theirs]
    name = f"{series.field} {' '.join(own)}".strip()
    if not own or len(name) > LONGEST_NAME:
        return f"{series.field[:150]} {series.identity[:6]}"
    return name
