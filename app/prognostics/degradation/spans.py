"""Cutting a life of any length into a bounded number of spans.

A roll-up, a fit and a forecast all take each signal's last value in a span. So a model is served
samples like those that it learned from, and misses none that a roll-up has deleted.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self, TypeAlias

SignalRow: TypeAlias = tuple[float, Mapping[str, float]]
"""An age, and the signals' values at it."""

MOST_SPANS = 1_000
LAST_SPANS = 16
"""The spans at the end of a life that are cut again, each into this many."""
LAST_VALUES = 3
"""Of each signal, which a forecast takes beside the newest, so that a jump is confirmed at once."""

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


def sifted(
    rows: Sequence[SignalRow], width: float, next_age: float, whole: Collection[str]
) -> tuple[list[SignalRow], int]:
    """What is left of a stream's latest rows, and how many of those no later row can change.

    Each signal keeps its last value in each span and its last few. Those in `whole` keep all.
    """
    left: list[SignalRow] = []
    later: dict[str, tuple[int, float]] = {}
    current, unsettled = next_age // width, 0
    for age, signals in reversed(rows):
        span, kept = age // width, {}
        for name, value in signals.items():
            count, following = later.get(name, (0, math.inf))
            later[name] = count + 1, span
            if name in whole or span != following or count < LAST_VALUES:
                kept[name] = value
                if name not in whole and span in (following, current):
                    unsettled = len(left) + 1
        if kept:
            left.append((age, kept))
    # A signal that falls silent must not hold the others up.
    return left[::-1], len(left) - min(unsettled, LAST_VALUES * len(later))
