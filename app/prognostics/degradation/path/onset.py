"""The flat phase before a defect: watching for its end, and finding it in histories."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.prognostics.degradation.path.constants import Filtering, OnsetRule
from app.prognostics.degradation.path.traces import Trace


class OnsetState(NamedTuple):
    """`beyond` counts samples past the level since `age`, `inside` the latest run short of it."""

    age: float = 0.0
    beyond: float = 0.0
    inside: float = 0.0

    @property
    def declared(self) -> bool:
        return self.beyond >= Filtering.confirmations

    def after(self, age: float, weight: float) -> "OnsetState":
        """Take in a sample that counts `weight` toward onset, or 0 if it is inside the level."""
        if weight:
            return OnsetState(self.age if self.beyond else age, self.beyond + weight, 0.0)
        if self.declared and self.inside + 1.0 < Filtering.retractions:
            return OnsetState(self.age, self.beyond, self.inside + 1.0)
        return OnsetState()


@dataclass(frozen=True, slots=True)
class FlatPhase:
    """The rule for onset, and the traces from onset on, with ages counted from it.

    `unannounced` counts the failures that came before onset was declared.
    """

    level: float
    run_in: float
    units: tuple[Trace, ...]
    unannounced: int


def find_flat_phase(units: Sequence[Trace], sign: float, threshold: float) -> FlatPhase | None:
    """The flat phase, if most worn parts spent a good share of life with no trend at all.

    The onset level is four robust standard deviations past the readings of early life, and more
    where that would have raised many false onsets. None too where onset would be a poor warning: a
    sharply bent scale from age 0 then forecasts better.
    """
    worn = [u for u in units if u.failed or (sign * (u.values[-1] - threshold) >= 0.0)]
    worn = [unit for unit in worn if len(unit.ages) >= 5 * Filtering.confirmations]
    if len(worn) < 3:
        return None
    spots = np.linspace(0.05, 0.35, 40)
    early = sign * np.array([np.interp(spots * u.ages[-1], u.ages, u.values) for u in worn])
    usual = float(np.median(early))
    reach = sign * threshold - usual
    margin = max(
        OnsetRule.deviations * 1.4826 * float(np.median(np.abs(early - usual))), 0.05 * reach
    )
    if margin > 0.5 * reach:
        return None
    level = usual + margin
    starts = [_last_start(unit, sign, level) for unit in worn]
    onsets = np.array([u.ages[min(i, len(u.ages) - 1)] for u, i in zip(worn, starts, strict=True)])
    if np.median(onsets / [unit.ages[-1] for unit in worn]) < OnsetRule.shortest_flat_share:
        return None
    flats = [sign * u.values[:i] for u, i in zip(worn, starts, strict=True) if i >= 8]
    quarters = [np.array_split(flat, 4) for flat in flats]
    rises = np.array([np.median(parts[2]) - np.median(parts[1]) for parts in quarters])
    if not flats or (np.mean(rises > 0.0) >= 0.75 and np.median(rises) > 0.04 * margin):
        return None
    longest_run_in = 0.5 * float(np.quantile(onsets, 0.1))
    levels = np.geomspace(margin, 0.5 * reach, 6) + usual
    false_shares = [_false_share(worn, sign, level, longest_run_in) for level in levels]
    allowed = max(OnsetRule.tolerated_false_share, 1.2 * min(false_shares))
    level = float(levels[np.argmax(np.array(false_shares) <= allowed)])
    run_in = _run_in(worn, sign, level, longest_run_in)
    after, unannounced = [], 0
    for unit in units:
        start = _last_start(unit, sign, level)
        if start < len(unit.ages):
            age = float(unit.ages[start])
            ages, values = unit.ages[start:] - age, unit.values[start:]
            after.append(Trace(ages, values, unit.end_age - age, unit.failed, onset=age))
        else:
            unannounced += unit.failed
    if min(false_shares) > OnsetRule.most_false_share or _is_erratic(after):
        return None
    return FlatPhase(sign * level, run_in, tuple(after), unannounced)


def _is_erratic(after: Sequence[Trace]) -> bool:
    """Whether the warning that onset gives varies too much for one normal drift to describe."""
    warnings = [unit.end_age for unit in after if unit.failed]
    return (
        len(warnings) > 1 and float(np.std(np.log(warnings), ddof=1)) > OnsetRule.most_log_scatter
    )


def _last_start(unit: Trace, sign: float, level: float) -> int:
    """The index of the onset that an OnsetState would hold at the trace's end, or the trace's length."""
    beyond = (sign * unit.values > level).astype(np.uint8).tobytes()
    withdrawn = beyond.rfind(bytes(Filtering.retractions))
    start = beyond.find(b"\x01" * Filtering.confirmations, max(withdrawn, 0))
    return start if start >= 0 else len(beyond)


def _false_share(worn: Sequence[Trace], sign: float, level: float, run_in: float) -> float:
    """Of the life spent past the level after run-in, the share that came before the last onset."""
    false = true = 0.0
    for unit in worn:
        start = _last_start(unit, sign, level)
        beyond = ((sign * unit.values > level) & (unit.ages >= run_in))[:start]
        false += (beyond[2:] & beyond[1:-1] & beyond[:-2]).sum() / len(unit.ages)
        true += 1.0 - start / len(unit.ages)
    return false / (false + true) if true else 1.0


def _run_in(worn: Sequence[Trace], sign: float, level: float, longest: float) -> float:
    """The latest early age, up to `longest`, at which a sound part still read past the level."""
    latest = 0.0
    for unit in worn:
        early = (sign * unit.values > level)[unit.ages <= longest].astype(np.uint8).tobytes()
        start = early.rfind(b"\x01" * Filtering.confirmations)
        if start >= 0:
            latest = max(
                latest, float(unit.ages[min(start + Filtering.confirmations, len(unit.ages) - 1)])
            )
    return min(1.2 * latest, longest)
