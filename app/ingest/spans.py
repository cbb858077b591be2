"""Cutting a life of any length into a bounded number of spans, for roll-ups and fits alike."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Self, TypeAlias

SignalRow: TypeAlias = tuple[float, Mapping[str, float]]
"""An age, and the signals' values at it."""

MOST_SPANS = 1_000
LAST_SPANS = 16
"""The spans at the end of a life that are cut again, each into this many."""

# No shift, day or week is a whole number of spans, so what is kept falls on every phase of them.
_UNIT = (1 + math.sqrt(5)) / 2


@dataclass(frozen=True, slots=True)
class Grid:
    """Widths only ever double as a life grows, so earlier spans nest in later ones."""

    width: float
    finer_from: float

    @classmethod
    def over(cls, first: float, last: float, most: int = MOST_SPANS) -> Self:
        extent = max(last - first, 1e-9 * abs(last), 1e-9)
        width = _UNIT * 2.0 ** math.ceil(math.log2(extent / most / _UNIT))
        return cls(width, last // width + 1 - LAST_SPANS)

    def coarse(self, place: float) -> float:
        return place // self.width

    def fine(self, place: float) -> float:
        span = place // self.width
        return span if span < self.finer_from else place * LAST_SPANS // self.width / LAST_SPANS


def thinned(rows: Iterable[SignalRow], grid: Grid) -> Iterator[SignalRow]:
    """The first row, and each signal's last value in each span, at its own age.

    Values are picked and not averaged, so they scatter as the next sample will.
    """
    rows = iter(rows)
    if (first := next(rows, None)) is not None:
        yield first
    for _, span in groupby(rows, lambda row: grid.fine(row[0])):
        later: set[str] = set()
        kept = []
        for age, signals in reversed(list(span)):
            if not later.issuperset(signals):
                kept.append((age, {k: x for k, x in signals.items() if k not in later}))
                later.update(signals)
        yield from reversed(kept)
