"""Signals that give the answer away, as a column of remaining life or a failure flag does.

No sensor is an exact function of how long its part has left. A column that was worked out
afterwards is, whatever it is called. A model that learns one scores well and cannot forecast.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.prognostics.degradation.base import History
from app.prognostics.values import Floats, Note

_LOOKED_AT = 20
_EXACT = 1e-6
_ROUNDED = 0.006
_FEWEST_AGREEMENTS, _FEWEST_SAMPLES = 3, 100

Trace = tuple[Floats, Floats, float]
"""A history's ages and values of one signal, and the age at which it ended."""


def leaking_signals(histories: Sequence[History]) -> list[str]:
    """It takes two histories of different lengths to tell."""
    chosen = [x for x in histories if x.failed] or list(histories)
    chosen = chosen[:: max(len(chosen) // _LOOKED_AT, 1)]
    found = []
    for name in dict.fromkeys(name for history in chosen for name in history.signals):
        traces = [_trace(x, name) for x in chosen if name in x.signals]
        traces = [trace for trace in traces if trace[0].size > 1]
        # It may count to the failure, or to the last row.
        to_last = [(ages, values, float(ages[-1])) for ages, values, _ in traces]
        if any(map(_gives_away, (traces, to_last))):
            found.append(name)
    return found


def without_leaks(
    histories: Sequence[History], named: Sequence[str] | None
) -> tuple[Sequence[History], tuple[Note, ...]]:
    """A signal that the user has `named` alone is theirs to judge, and is only warned of."""
    leaks = leaking_signals(histories)
    leaks = [name for name in leaks if named is None or name in named]
    held = set(named or (name for history in histories for name in history.signals))
    if not leaks:
        return histories, ()
    what = f"{', '.join(leaks)} follows exactly from when each part's record ends"
    if held <= set(leaks):
        message = f"{what}. If it was worked out afterwards, this model cannot forecast."
        return histories, (Note("signal_gives_answer", message),)
    kept = [
        replace(x, signals={k: y for k, y in x.signals.items() if k not in leaks})
        for x in histories
    ]
    message = f"{what}, so it gives the answer away, and was left out of the fit."
    return kept, (Note("signal_gives_answer", message),)


def _trace(history: History, name: str) -> Trace:
    values = history.signals[name]
    kept = np.isfinite(values) & (history.ages <= history.end_age)
    return history.ages[kept], values[kept], history.end_age


def _gives_away(traces: Sequence[Trace]) -> bool:
    if len({end for _, _, end in traces}) < 2:
        return False
    ages, values = (np.concatenate([trace[part] for trace in traces]) for part in (0, 1))
    ends = np.concatenate([np.full(x.size, end) for x, _, end in traces])
    if not (spread := float(np.ptp(values))) or ends.min() <= 0:
        return False
    with np.errstate(all="ignore"):
        if _follows(ages, values, spread):
            return False  # a second clock tells nothing that the age does not
        if np.allclose(values, ends, rtol=_EXACT) or _counts_down(traces):
            return True
        used = ages / ends
        shares = (whole * share for whole in (1, 100) for share in (used, 1 - used))
        if any(np.abs(values - share).max() <= _ROUNDED * share.max() for share in shares):
            return True
        left = np.round((ends - ages) / ends.max(), 9)
        # With few samples, a sharp real signal may fall in order by chance. Equal values do not.
        agreements = left.size - np.unique(left).size
        enough = agreements >= _FEWEST_AGREEMENTS or left.size >= _FEWEST_SAMPLES
        return enough and _follows(left, values, spread)


def _counts_down(traces: Sequence[Trace]) -> bool:
    """By exactly the usage, as remaining life does in a part that has yet to fail."""
    return all(np.ptp(ages + values) <= _EXACT * np.ptp(ages) for ages, values, _ in traces)


def _follows(cause: Floats, values: Floats, spread: float) -> bool:
    """Whether the values are one rising or falling function of the cause."""
    order = np.argsort(cause, kind="stable")
    moves, tolerance = np.diff(values[order]), _EXACT * spread
    same = np.abs(moves[np.diff(cause[order]) == 0]).max(initial=0.0) <= tolerance
    return bool(same and (moves.min() >= -tolerance or moves.max() <= tolerance))
