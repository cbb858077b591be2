"""What a path model will read: one signal, or an index of several."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

import numpy as np

from app.errors import CannotFitError
from app.prognostics.degradation.base import History, signals_among, without_young
from app.prognostics.degradation.path.constants import PathData
from app.prognostics.degradation.path.fusion import INDEX, Fusion, fit_fusion
from app.prognostics.degradation.path.traces import Trace, prognostic_score, trace_of
from app.prognostics.degradation.specification import DegradationFitRequest
from app.prognostics.values import Note


@dataclass(frozen=True, slots=True)
class SignalSource:
    signal: str
    units: tuple[Trace, ...]
    fusion: Fusion | None = None
    notes: tuple[Note, ...] = ()


def evenly(count: int, most: int) -> list[int]:
    """Up to `most` indices, spread over `count`."""
    return [int(place) for place in np.linspace(0, count - 1, min(count, most))]


_chosen: ContextVar[tuple[Sequence[History], list[SignalSource]]] = ContextVar("chosen")


@contextmanager
def one_source_for(histories: Sequence[History]) -> Iterator[None]:
    """Within it, fits to these histories differ only in their kind, and share one choice."""
    token = _chosen.set((histories, []))
    try:
        yield
    finally:
        _chosen.reset(token)


def choose_source(histories: Sequence[History], request: DegradationFitRequest) -> SignalSource:
    shared, known = _chosen.get((None, []))
    if shared is not histories:
        return _choose(histories, request)
    if not known:
        known.append(_choose(histories, request))
    return known[0]


def _choose(histories: Sequence[History], request: DegradationFitRequest) -> SignalSource:
    if not any(history.signals for history in histories):
        raise CannotFitError(
            f"There are no signal histories. Import at least {PathData.fewest_histories}, or give the "
            "model's parameters yourself."
        )
    names = list(signals_among(histories, request.signals))
    histories = _capped(
        histories, max(min(PathData.most_histories, PathData.most_traces // len(names)), 40)
    )
    if len(names) > 1 and request.threshold is None and (fused := _fused(histories, names)):
        return fused
    candidates = [_source(name, (trace_of(h, name) for h in histories)) for name in names]
    usable = [source for source in candidates if shortfall(source) is None]
    if not usable:
        raise CannotFitError(str(shortfall(max(candidates, key=lambda each: len(each.units)))))
    best = usable[0]
    if len(usable) > 1:
        best = max(usable, key=lambda source: prognostic_score(source.units, request.threshold))
    notes = []
    if unused := len(histories) - len(best.units):
        message = (
            f"Histories left out for having under two usable samples of {best.signal}: {unused}."
        )
        notes.append(Note("histories_left_out", message))
    if len(names) > 1:
        reason = "has the steadiest trend and the most consistent final level"
        if request.threshold is not None:
            reason = "ends nearest the threshold, which can only be in one signal's units"
        message = (
            f"Of {len(names)} signals, the model reads only {best.signal}: it {reason}. Name one "
            "signal to choose another. Fusing them needs three failures and no given threshold."
        )
        notes.append(Note("signal_chosen", message))
    return replace(best, notes=tuple(notes))


def _capped(histories: Sequence[History], most: int) -> list[History]:
    """An even sample of a large fleet, without the parts that have barely run."""
    telling = without_young(histories)
    pool = telling if len(telling) >= PathData.fewest_histories else histories
    failures = [history for history in pool if history.failed]
    running = [history for history in pool if not history.failed]
    share = max(round(most * len(failures) / len(pool)), min(len(failures), most // 4))
    kept = [failures[place] for place in evenly(len(failures), share)]
    return kept + [running[place] for place in evenly(len(running), most - len(kept))]


def _source(
    signal: str, traces: Iterable[Trace | None], fusion: Fusion | None = None
) -> SignalSource:
    return SignalSource(signal, tuple(trace for trace in traces if trace is not None), fusion)


def _fused(histories: Sequence[History], names: Sequence[str]) -> SignalSource | None:
    failures = [history for history in histories if history.failed]
    fusion = fit_fusion(
        [failures[place] for place in evenly(len(failures), PathData.most_fused)], names
    )
    if fusion is None:
        return None
    source = _source(INDEX, map(fusion.trace, histories), fusion)
    message = (
        f"{len(fusion.members)} of {len(names)} signals are fused into a wear index, which is "
        "about 0 for a new part and 1 at failure. The threshold and the levels are the index's."
    )
    return None if shortfall(source) else replace(source, notes=(Note("signals_fused", message),))


def shortfall(source: SignalSource) -> str | None:
    """Why these traces cannot determine a prior, or None."""
    if len(source.units) < PathData.fewest_histories:
        return (
            f"A fit needs {PathData.fewest_histories} histories with two or more usable samples of "
            f"{source.signal}, and found {len(source.units)}. Import more (running parts count), "
            "or give the parameters yourself."
        )
    if sum(len(unit.ages) - 2 for unit in source.units) < 3:
        return (
            f"The histories have too few samples of {source.signal} to show its scatter. Import "
            "histories with three or more samples each."
        )
    if all(np.ptp(unit.values) < 1e-100 for unit in source.units):
        return f"{source.signal} never changes, so it shows no wear. Choose another signal."
    return None
