"""The tag map: from a sender's tags to an asset's meter, signal or running flag."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from app.errors import InvalidInputError
from app.ingest import cells, rows
from app.ingest.files.layouts import METER_NAMES, RUNNING_NAMES, Layout, plain
from app.ingest.gateways.values import LONGEST_TAG, TagValue
from app.ingest.rows import Reading, Row
from app.ingest.table import Table

Target: TypeAlias = Literal["signal", "meter", "age", "running", "ignore"]

LAYOUT = Layout(
    {
        "tag": "pattern tagname",
        "asset": "assetid",
        "target": "kind role type",
        "signal": "signalname",
        "scale": "factor gain",
        "offset": "",
        "ignore_quality": "",
    },
    needed=("tag",),
)
_WILDCARD = re.compile(r"(\*|\{\w+\})")
_SELF_NAMED: dict[str, Target] = {
    **dict.fromkeys(["meter", *METER_NAMES.split()], "meter"),
    **dict.fromkeys(["running", *RUNNING_NAMES.split()], "running"),
    "age": "age",
}


@dataclass(frozen=True, slots=True)
class TagRule:
    """In `tag`, * is any text, and {name} is any text that `asset` and `signal` can repeat."""

    tag: str
    target: Target
    asset: str | None = None
    signal: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    ignore_quality: bool = False

    def __post_init__(self) -> None:
        if self.target != "ignore" and self.asset is None:
            raise InvalidInputError("asset is missing; name it, or set target to ignore")
        if (self.target == "signal") != (self.signal is not None):
            raise InvalidInputError("give signal a name if, and only if, target is signal")
        for used in _WILDCARD.findall(f"{self.asset} {self.signal}"):
            if used != "*" and used not in self.tag:
                raise InvalidInputError(f"{used} is not in the tag's pattern; put it there too")


@dataclass(frozen=True, slots=True)
class TagTarget:
    """A rule with no tag stands for a value that names its own asset."""

    asset: str
    signal: str
    rule: TagRule
    by_origin: bool = False


class TagMap:
    """An exact tag wins, then the pattern with the most literal text."""

    def __init__(self, rules: Iterable[TagRule]) -> None:
        self._exact = {rule.tag: rule for rule in rules}
        pieces = [(_WILDCARD.split(tag), rule) for tag, rule in self._exact.items()]
        self._patterns = [each for each in pieces if len(each[0]) > 1]
        self._patterns.sort(key=lambda each: (-len("".join(each[0][::2])), each[1].tag))

    def destination(
        self, tag: str, origin: str | None, asset: str | None, field: str | None
    ) -> TagTarget | None:
        """A rule with an @ in it is tried first, on the tag, an @ and the origin."""
        if origin is not None and (found := self._by_rule(f"{tag}@{origin}", by_origin=True)):
            return found
        if (found := self._by_rule(tag, by_origin=False)) or asset is None or field is None:
            return found
        target = _SELF_NAMED.get(plain(field), "signal")
        return TagTarget(asset, field, TagRule("", target, "", "" if target == "signal" else None))

    def _by_rule(self, tag: str, *, by_origin: bool) -> TagTarget | None:
        if rule := self._exact.get(tag):
            return TagTarget(rule.asset or "", rule.signal or "", rule, by_origin)
        for pieces, rule in self._patterns:
            if (not by_origin or "@" in rule.tag) and (found := _match(pieces, tag)) is not None:
                names = (_fill(template, found) for template in (rule.asset, rule.signal))
                return TagTarget(next(names), next(names), rule, by_origin)
        return None


def reading_of(value: TagValue, destination: TagTarget, now: float) -> Reading:
    rule = destination.rule
    number = cells.number("the scaled value", (value.value or 0.0) * rule.scale + rule.offset)
    time = None if value.time is None else cells.possible_time(value.time, now)
    reading = Reading(cells.name("asset", destination.asset), time, row=value.row)
    match rule.target:
        case "meter":
            reading.meter = number
        case "age":
            reading.age = cells.amount("age", number)
        case "running":
            reading.running = number != 0
        case _:
            reading.signals = {cells.name("signal", destination.signal): number}
    return reading


def merged(readings: Sequence[Reading]) -> list[Reading]:
    """One reading for an asset's signals of one instant."""
    signals: dict[tuple[str, float | None], dict[str, float]] = {}
    result = []
    for reading in readings:
        held = signals.get((reading.asset, reading.time))
        if reading.signals and held is not None and held.keys().isdisjoint(reading.signals):
            held.update(reading.signals)
            continue
        if reading.signals:
            reading.signals = signals[reading.asset, reading.time] = dict(reading.signals)
        result.append(reading)
    return result


def rules_of(table: Table) -> list[TagRule]:
    return rows.all_or_none(rows.sift(table, lambda row, _: _rule(row)))


def _rule(row: Row) -> TagRule:
    rows.refuse_unknown(row, LAYOUT.names)
    tag, signal = rows.required(row, "tag"), rows.optional(row, "signal", cells.name)
    if (
        not isinstance(tag, str)
        or not 0 < len(tag) <= 2 * LONGEST_TAG
        or not cells.is_printable(tag)
    ):
        raise InvalidInputError(f"tag must be text of 1 to {2 * LONGEST_TAG} printable characters")
    said = str(row.get("target") or "signal").lower()
    target = next((each for each in get_args(Target) if each == said), None)
    if target is None:
        raise InvalidInputError(f"target is {cells.shown(said)}; use {', '.join(get_args(Target))}")
    scale = rows.optional(row, "scale", cells.number)
    return TagRule(
        tag,
        target,
        rows.optional(row, "asset", cells.name),
        signal,
        1.0 if scale is None else scale,
        rows.optional(row, "offset", cells.number) or 0.0,
        rows.optional(row, "ignore_quality", cells.flag) or False,
    )


def _match(pieces: Sequence[str], tag: str) -> dict[str, str] | None:
    """Each wildcard takes the shortest text that it can, so there is no backtracking."""
    place, end = len(pieces[0]), len(tag) - len(pieces[-1])
    if place > end or not tag.startswith(pieces[0]) or not tag.endswith(pieces[-1]):
        return None
    found = {}
    for index in range(1, len(pieces), 2):
        literal = pieces[index + 1]
        stop = end if index == len(pieces) - 2 else tag.find(literal, place, end)
        if stop < 0:
            return None
        found[pieces[index]], place = tag[place:stop], stop + len(literal)
    return found


def _fill(template: str | None, found: dict[str, str]) -> str:
    return _WILDCARD.sub(lambda name: found.get(name[0], name[0]), template or "")
