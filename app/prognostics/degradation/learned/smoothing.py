"""What is remembered of each signal: enough for a straight-line fit at several memories.

Samples are joined by straight lines, and the line is integrated exactly against a fading weight.
So the result depends on the signal's course in age, and not on how often it was sampled.

With s the usage before the newest sample in units of a memory, the sums are A = ∫ y·exp(-s) ds and
B = ∫ y·s·exp(-s) ds. Ages here are in typical lives. A memory is an array (..., slot, signal).
"""

import numpy as np
from numpy.typing import NDArray

from app.prognostics.degradation.learned.constants import Serving
from app.prognostics.values import Floats

FIRST_AGE, LAST_AGE, LAST_VALUE, NEW_SUM = range(4)
_A = slice(4, 4 + len(Serving.spans))
_B = slice(4 + len(Serving.spans), 4 + 2 * len(Serving.spans))
SLOTS = 4 + 2 * len(Serving.spans)
UNSEEN = -1.0

# A summary is an array (..., entry, signal) with these entries.
LATEST, WHEN_NEW = 0, 1
LEVELS_AT = slice(2, 2 + len(Serving.spans))
SLOPES_AT = slice(2 + len(Serving.spans), 2 + 2 * len(Serving.spans))
ENTRIES = 2 + 2 * len(Serving.spans)

_TINY = 1e-12
_VALUES_AT_ONCE = 200_000  # the arithmetic makes many copies of what it works on


def blank(signals: int) -> Floats:
    """The memory of a component of which nothing has been seen."""
    memory = np.zeros((SLOTS, signals))
    memory[[FIRST_AGE, LAST_AGE]] = UNSEEN
    return memory


def _moments(steps: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """exp(-h), and ∫ s^k·exp(-s) ds from 0 to h for k = 0, 1, 2."""
    fade = np.exp(-steps)
    zeroth = -np.expm1(-steps)
    edge = steps * fade
    first = zeroth - edge
    return fade, zeroth, first, 2 * first - steps * edge


def _pieces(steps: Floats, before: Floats, after: Floats) -> tuple[Floats, Floats, Floats]:
    """The fade over a straight piece of signal, and what the piece adds to A and B."""
    fade, zeroth, first, second = _moments(steps)
    tilt = (before - after) / (steps + _TINY)
    return fade, after * zeroth + tilt * first, after * first + tilt * second


def _new_piece(since_first: Floats, gaps: Floats, before: Floats, after: Floats) -> Floats:
    """The area under the part of a piece that lies within `Serving.new_span` of the first sample."""
    inside = np.minimum(np.maximum(Serving.new_span - since_first, 0.0), gaps)
    return inside * (before + (after - before) * inside / (2 * gaps + _TINY))


def remember(memory: Floats, age: float, values: Floats) -> Floats:
    """Take in one sample, which is NaN for each signal that was not sent."""
    last, before = memory[LAST_AGE], memory[LAST_VALUE]
    seen = last >= 0
    gaps = np.maximum(age - last, 0.0) * seen
    steps = gaps / Serving.spans
    fade, into_a, into_b = _pieces(steps, before, values)
    new = np.empty_like(memory)
    new[FIRST_AGE] = np.where(seen, memory[FIRST_AGE], age)
    new[LAST_AGE] = age
    new[LAST_VALUE] = values
    new[NEW_SUM] = memory[NEW_SUM] + _new_piece(last - memory[FIRST_AGE], gaps, before, values)
    new[_A] = fade * memory[_A] + into_a
    new[_B] = fade * (memory[_B] + steps * memory[_A]) + into_b
    return np.where(np.isnan(values), memory, new)


def recall(ages: Floats, values: Floats, stops: Floats) -> Floats:
    """The memory at each of the rising `stops`, as `remember` would build it from (age, signal)."""
    memories = np.tile(blank(values.shape[1]), (len(stops), 1, 1))
    sent = ~np.isnan(values)
    together: dict[tuple[int, bytes], list[int]] = {}
    width = 1 + _VALUES_AT_ONCE // max(len(ages), 1)
    for signal in range(values.shape[1]):
        together.setdefault((signal // width, sent[:, signal].tobytes()), []).append(signal)
    for signals in together.values():
        rows = sent[:, signals[0]]
        newest = np.searchsorted(ages[rows], stops, side="right") - 1
        begun = np.flatnonzero(newest >= 0)
        if len(begun):
            ends, place = np.unique(newest[begun], return_inverse=True)
            used = slice(ends[-1] + 1)
            found = _recall_whole(ages[rows][used], values[:, signals][rows][used], ends)
            memories[np.ix_(begun, np.arange(SLOTS), np.array(signals))] = found[place]
    return memories


def _recall_whole(ages: Floats, values: Floats, ends: NDArray[np.intp]) -> Floats:
    """Sum the pieces between one end and the next, then join the sums by a doubling scan."""
    previous = np.maximum(np.arange(len(ages)) - 1, 0)
    gaps, before = ages - ages[previous], values[previous]
    starts = np.concatenate(([0], ends[:-1] + 1))
    _, into_a, into_b = _pieces(
        gaps[:, None, None] / Serving.spans, before[:, None], values[:, None]
    )
    ahead = (np.repeat(ages[ends], ends - starts + 1) - ages)[:, None, None] / Serving.spans
    fade = np.exp(-ahead)
    a = np.add.reduceat(fade * into_a, starts)
    b = np.add.reduceat(fade * (into_b + ahead * into_a), starts)
    shift = 1
    while shift < len(ends):
        ahead = (ages[ends[shift:]] - ages[ends[:-shift]])[:, None, None] / Serving.spans
        fade = np.exp(-ahead)
        b[shift:] += fade * (b[:-shift] + ahead * a[:-shift])
        a[shift:] += fade * a[:-shift]
        shift *= 2
    new = _new_piece((ages[previous] - ages[0])[:, None], gaps[:, None], before, values)
    memories = np.empty((len(ends), SLOTS, values.shape[1]))
    memories[:, FIRST_AGE] = ages[0]
    memories[:, LAST_AGE] = ages[ends, None]
    memories[:, LAST_VALUE] = values[ends]
    memories[:, NEW_SUM] = np.cumsum(new, axis=0)[ends]
    memories[:, _A], memories[:, _B] = a, b
    return memories


def summarise(memories: Floats) -> Floats:
    """For (row, slot, signal): the latest value, the level when new, and each level and slope.

    Level and slope are those of the weighted least-squares line, at the signal's newest sample.
    """
    if memories.size > _VALUES_AT_ONCE and len(memories) > 1:
        return np.concatenate([summarise(half) for half in np.array_split(memories, 2)])
    latest = memories[:, LAST_VALUE, None]
    watched = memories[:, LAST_AGE, None] - memories[:, FIRST_AGE, None]
    _, zeroth, first, second = _moments(watched / Serving.spans)
    weight = zeroth + _TINY
    centre = first / weight
    mean = (memories[:, _A] + _TINY * latest) / weight
    spread = second / weight - centre**2 + (Serving.shortest_trend / Serving.spans) ** 2 / 12
    rise = (centre * mean - memories[:, _B] / weight) / spread
    when_new = (memories[:, NEW_SUM, None] + _TINY * latest) / (
        np.minimum(watched, Serving.new_span) + _TINY
    )
    return np.concatenate((latest, when_new, mean + rise * centre, rise / Serving.spans), axis=1)
