"""Learning what is usual for a signal, from histories that may be dirty themselves."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.prognostics.degradation.base import History, without_young
from app.prognostics.values import ERROR_CODES, Floats, Packed

UNLIMITED = 1e100
"""Stands for no limit where a number must be finite. No measurement is as large."""
BAND_EDGES = (0.01, 0.03, 0.08, 0.2, 0.5, 0.8, 0.92, 0.97, 0.99)
FEWEST_STEPS = 8
FEWEST_STEPS_IN_BAND = 20
MOST_STEPS = 10_000
SHORTEST_STUCK_RUN = 8
FAR_RANGES = 3
HARMLESS_SHARE = 0.02  # of the way from new to failed: a step too small to be worth holding
SCALARS = (
    "gap", "low", "high", "start", "failure", "direction", "zero_level", "longest_run",
    "longest_zero_run", "sweep",
)  # fmt: skip
TABLES = ("edges", "reaches", "speeds")


@dataclass(frozen=True, slots=True)
class SignalProfile:
    """What is usual for one signal. The defaults find nothing unusual.

    `edges` cut its levels into bands. In each band, `reaches` is the largest believable step over
    the usual `gap` between samples, and `speeds` is what each further unit of age adds to it.
    Parts go from `start` to `failure`, between `low` and `high`. `direction` is that of wear:
    1, -1, or 0 if there is none. A zero is a measurement while the signal's size is at most
    `zero_level`, which is negative if it never is. Longer runs of one value are stuck. Where samples
    are sparse, a step over a share of the part's age may go that share of `sweep` further.
    """

    edges: tuple[float, ...] = ()
    reaches: tuple[float, ...] = (UNLIMITED,)
    speeds: tuple[float, ...] = (0.0,)
    gap: float = 1.0
    low: float = -UNLIMITED
    high: float = UNLIMITED
    start: float = 0.0
    failure: float = 0.0
    direction: float = 0.0
    zero_level: float = UNLIMITED
    longest_run: float = UNLIMITED
    longest_zero_run: float = UNLIMITED
    sweep: float = 0.0

    def is_far(self, value: float) -> bool:
        """Whether a value is several times the histories' whole range outside it."""
        margin = FAR_RANGES * (self.high - self.low)
        return not self.low - margin <= value <= self.high + margin

    def is_code(self, value: float) -> bool:
        """Whether a value is one that loggers send for a fault, and is out of range."""
        return not abs(value) < UNLIMITED or (
            value in ERROR_CODES and not self.low <= value <= self.high
        )

    def is_usual_first(self, value: float) -> bool:
        """Whether a first value, with nothing to compare it with, can be believed."""
        failed = self.direction * (value - self.failure) > 0
        return self.low <= value <= self.high and not failed

    def is_large(self, level: float, step: float) -> bool:
        """Whether a step is a quarter of the way left to failure, and a tenth of the whole way."""
        left = self.direction * (self.failure - level)
        return step > max(left / 4, abs(self.failure - self.start) / 10)

    def pack(self) -> Packed:
        return Packed(
            "habits",
            numbers={name: float(getattr(self, name)) for name in SCALARS},
            arrays={name: np.array(getattr(self, name), dtype=float) for name in TABLES},
        )


def unpack_profile(packed: Packed) -> SignalProfile:
    """Open a stored profile."""
    edges, reaches, speeds = (tuple(packed.arrays[name].tolist()) for name in TABLES)
    return SignalProfile(
        edges, reaches, speeds, *(packed.numbers.get(name, 0.0) for name in SCALARS)
    )


@dataclass(frozen=True, slots=True)
class _Runs:
    """One history's signal with each run of one value counted once, so a stuck one weighs little.

    `ages` and `values` leave out zeros. `before_zeros` holds the values that a zero followed.
    """

    ages: Floats
    values: Floats
    before_zeros: Floats
    starts_at_zero: bool
    longest: float
    longest_zero: float
    gap: float
    failed: bool


def _quantile(values: Floats | Sequence[float], share: float) -> float:
    """The nearest order statistic: on short arrays, far quicker than numpy's quantile."""
    return float(np.sort(values)[round(share * (len(values) - 1))])


def _runs(history: History, signal: str) -> _Runs | None:
    if signal not in history.signals:
        return None
    usable = (np.abs(history.signals[signal]) < UNLIMITED) & (history.ages <= history.end_age)
    ages, values = history.ages[usable], history.signals[signal][usable]
    if len(values) < 2:
        return None
    bounds = np.concatenate(([True], values[1:] != values[:-1], [True])).nonzero()[0]
    firsts, lengths = bounds[:-1], bounds[1:] - bounds[:-1]
    distinct = values[firsts]
    zero = distinct == 0
    return _Runs(
        ages=ages[firsts[~zero]],
        values=distinct[~zero],
        before_zeros=distinct[:-1][zero[1:]],
        starts_at_zero=bool(zero[0]),
        longest=float(lengths[~zero].max(initial=0)),
        longest_zero=float(lengths[zero].max(initial=0)),
        gap=_quantile(ages[1:] - ages[:-1], 0.5),
        failed=history.failed,
    )


def _reach(steps: Floats) -> float:
    """Three times the 90% point of the steps' sizes: five deviations, if they are normal.

    Spikes in the histories inflate that point, so it is capped at four times the median.
    """
    sizes = np.abs(steps)
    return 3 * min(_quantile(sizes, 0.9), 4 * _quantile(sizes, 0.5))


def _bands(
    levels: Floats, steps: Floats, gaps: Floats
) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]:
    """Edges, reaches and speeds. Bands are narrow at the extremes, where wear speeds up."""
    order = np.argsort(levels)
    cuts = [0]
    for share in BAND_EDGES:
        cut = int(share * len(order))
        if min(cut - cuts[-1], len(order) - cut) >= FEWEST_STEPS_IN_BAND:
            cuts.append(cut)
    reaches, speeds = [], []
    for first, last in pairwise([*cuts, len(order)]):
        band = order[first:last]
        reach = _reach(steps[band])
        drift = float(np.clip(steps[band], -reach, reach).sum()) / float(gaps[band].sum())
        reaches.append(reach)
        speeds.append(min(3 * abs(drift), UNLIMITED))
    return tuple(levels[order[cuts[1:]]].tolist()), tuple(reaches), tuple(speeds)


def _wear(runs: Sequence[_Runs], step: float, threshold: float | None) -> tuple[float, float, int]:
    """The start, the failure level and the direction, which four histories in five must share."""
    starts = np.array([sorted(x.values[:3])[min(len(x.values), 3) // 2] for x in runs])
    ends = np.array([sorted(x.values[-3:])[min(len(x.values), 3) // 2] for x in runs])
    start = _quantile(starts, 0.5)
    if threshold is not None:
        return start, threshold, int(np.sign(threshold - start))
    failed = np.array([x.failed for x in runs])
    if failed.any():
        starts, ends = starts[failed], ends[failed]
    move = _quantile(ends - starts, 0.5)
    direction = int(np.sign(move))
    failure = _quantile(ends, 0.5)
    shared = np.mean(direction * (ends - starts) > 0) >= 0.8 and abs(move) > 2 * step
    # A level at which young parts often dwell, as with a bearing's kurtosis, is no sign of failure.
    young = (direction * (x.values[: len(x.values) // 2] - failure) > 0 for x in runs)
    telling = np.mean([(x[:-2] & x[1:-1] & x[2:]).any() for x in young]) < 0.25
    return start, failure, direction if shared and telling else 0


def _zero_level(runs: Sequence[_Runs], levels: Floats, steps: Floats) -> float:
    """Zeros are measurements only if other values come within a step or two of zero."""
    nearest = np.argsort(np.abs(levels))[: max(FEWEST_STEPS, len(levels) // 20)]
    step = _quantile(np.abs(steps[nearest]), 0.5)
    if _quantile(np.abs(levels[nearest]), 0.1) > 2 * step:
        return 0.0 if np.mean([x.starts_at_zero for x in runs]) > 0.5 else -1.0
    before = np.abs(np.concatenate([x.before_zeros for x in runs]))
    # Idle zeros in the histories follow any level, and true ones follow low levels.
    return max(step, 2 * _reach(before) / 3) if len(before) >= FEWEST_STEPS else step


def _longest(lengths: Sequence[float]) -> float:
    """Far longer than the longest run of a typical history, which a few stuck ones do not move."""
    return max(SHORTEST_STUCK_RUN, 5 * _quantile(lengths, 0.5))


def _are_sparse(histories: Sequence[History]) -> bool:
    """Whether many lives have so few samples that holding one back would leave a model blind."""
    return _quantile([x.ages.size for x in without_young(histories)], 0.25) < FEWEST_STEPS


def _from_threshold(threshold: float) -> SignalProfile:
    """With no history, the threshold is all that tells the signal's size."""
    size = abs(threshold)
    return SignalProfile(
        reaches=(size / 2,), low=-4 * size, high=4 * size, zero_level=size / 10, sweep=size
    )


def fit_profile(
    histories: Sequence[History], signal: str, threshold: float | None
) -> SignalProfile:
    """Learn one signal's profile. What the histories are too few to show is left unlimited."""
    # Many young parts would crowd the bands, and make the steps of worn ones look wild.
    runs = [x for history in without_young(histories) if (x := _runs(history, signal))]
    moving = [x for x in runs if len(x.values)]
    if not moving:
        return _from_threshold(threshold) if threshold else SignalProfile()
    values = np.concatenate([x.values for x in moving])
    gap = _quantile([x.gap for x in runs], 0.5)
    if len(values) - len(moving) < FEWEST_STEPS:
        # Constant, or hardly seen: there are no steps to learn from.
        level = _quantile(values, 0.5)
        size = max(abs(level), abs(threshold or 0))
        zeros = any(x.longest_zero for x in runs) or np.ptp(values) > abs(level) / 2
        constant = min(x.longest for x in moving) >= SHORTEST_STUCK_RUN
        return SignalProfile(
            reaches=(HARMLESS_SHARE * size if constant else UNLIMITED,),
            gap=gap,
            low=level - size,
            high=level + size,
            zero_level=UNLIMITED if zeros else -1.0,
        )

    follows = np.ones(len(values), dtype=bool)
    follows[np.cumsum([len(x.values) for x in moving]) - 1] = False
    at = follows.nonzero()[0][:: 1 + (len(values) - len(moving)) // MOST_STEPS].copy()
    levels = np.sort(sliding_window_view(np.pad(values, 2, mode="edge"), 5)[at], axis=1)[:, 2]
    steps = values[at + 1] - values[at]
    ages = np.concatenate([x.ages for x in moving])
    edges, reaches, speeds = _bands(levels, steps, ages[at + 1] - ages[at])
    start, failure, direction = _wear(moving, _quantile(np.abs(steps), 0.5), threshold)
    reaches = tuple(max(x, HARMLESS_SHARE * abs(failure - start)) for x in reaches)
    # Over a long gap wear may speed up, so no band is slower than twice a whole life's average.
    life = max(gap, _quantile([x.ages[-1] - x.ages[0] for x in moving], 0.5))
    speeds = tuple(max(x, 2 * abs(failure - start) / life) for x in speeds)
    low = min(_quantile(levels, 0.001), start, failure) - reaches[0]
    high = max(_quantile(levels, 0.999), start, failure) + reaches[-1]
    # A signal that mostly stands still may do so for a whole life.
    still = _quantile([len(x.values) / max(x.longest, 1) for x in moving], 0.5) < 1
    return SignalProfile(
        edges,
        reaches,
        speeds,
        gap=gap,
        low=low,
        high=high,
        start=start,
        failure=failure,
        direction=direction,
        zero_level=_zero_level(runs, levels, steps),
        longest_run=_longest([x.longest for x in runs]) * (4 if still else 1),
        longest_zero_run=_longest([x.longest_zero for x in runs]),
        sweep=high - low if _are_sparse(histories) else 0.0,
    )
