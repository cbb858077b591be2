"""Several signals as one wear index, which is 0 for a new part and 1 at failure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from app.prognostics.degradation.base import History, State
from app.prognostics.degradation.path.constants import Filtering, FusionFit
from app.prognostics.degradation.path.traces import Trace, trace_of
from app.prognostics.degradation.path.transforms import LARGEST
from app.prognostics.values import Floats, Packed

INDEX = "the wear index"
_NEVER = -LARGEST
_EARLY, _LATE = np.linspace(0.02, 0.5, FusionFit.early), np.linspace(0.0, 1.0, FusionFit.late)


class FusedSignal(NamedTuple):
    """One signal's part of the index: weight·(value - new)/(worn - new)."""

    name: str
    new: float
    worn: float
    weight: float

    def is_idle(self, value: float) -> bool:
        """Whether this is a 0 that lies far outside all that a working part shows."""
        return value == 0.0 and not -0.1 <= self.new / (self.new - self.worn) <= 1.0


class FusedRun(NamedTuple):
    """The index wherever one was due, the weight on which each rests, and the state at each stop."""

    ages: Floats
    values: Floats
    weights: Floats
    states: list[State]


@dataclass(frozen=True, slots=True)
class Fusion:
    """A weighted mean of each signal's progress. A reading stays current for `memory` of usage.

    The state is the weight that has arrived since the last index, then each member's latest
    progress and its age.
    """

    members: tuple[FusedSignal, ...]
    memory: float

    def start(self) -> State:
        return (0.0, *(0.0, _NEVER) * len(self.members))

    def update(
        self, state: State, age: float, values: Mapping[str, float]
    ) -> tuple[State, float | None, float]:
        """The new state, the index if one is due, and the weight on which it rests.

        An index is due once most of that weight is news, so that signals which arrive one by one
        are not counted again with each other's arrival.
        """
        kept = list(state)
        total = current = 0.0
        for place, member in enumerate(self.members):
            name, new, worn, weight = member
            value = values.get(name)
            if value is not None and math.isfinite(value):
                kept[2 * place + 1] = min(max((value - new) / (worn - new), -1e6), 1e6)
                kept[2 * place + 2] = age
                kept[0] = min(kept[0] + weight, 1.0)
            if age - kept[2 * place + 2] <= self.memory:
                total += weight * kept[2 * place + 1]
                current += weight
        if current < Filtering.least_weight or kept[0] < 0.6 * current:
            return tuple(kept), None, current
        kept[0] = 0.0
        return tuple(kept), total / current, current

    def replay(self, ages: Floats, columns: Mapping[str, Floats], stops: Floats) -> FusedRun:
        """What `update` gives for each of these samples in turn. NaN is a value that is not sent."""
        rows, kept = np.arange(len(ages)), []
        total, current, news = np.zeros((3, len(ages)))
        lasts = np.searchsorted(ages, stops, side="right")
        for name, new, worn, weight in self.members:
            values = columns.get(name, np.full(len(ages), np.nan))
            sent = np.isfinite(values)
            latest = np.append(-1, np.maximum.accumulate(np.where(sent, rows, -1)))
            with np.errstate(over="ignore"):
                shares = np.minimum(np.maximum((values - new) / (worn - new), -1e6), 1e6)
            progress, since = np.append(shares, 0.0)[latest], np.append(ages, _NEVER)[latest]
            counts = weight * (ages - since[1:] <= self.memory)
            total += counts * progress[1:]
            current += counts
            news += weight * sent
            kept += [progress[lasts], since[lasts]]
        due, waiting = [], [0.0]
        for row, (more, weight) in enumerate(zip(news.tolist(), current.tolist(), strict=True)):
            waiting.append(min(waiting[-1] + more, 1.0))
            if more and weight >= Filtering.least_weight and waiting[-1] >= 0.6 * weight:
                due.append(row)
                waiting[-1] = 0.0
        states = np.column_stack([np.array(waiting)[lasts], *kept]).tolist()
        return FusedRun(ages[due], total[due] / current[due], current[due], [*map(tuple, states)])

    def without_idle(self, values: Mapping[str, float]) -> dict[str, float]:
        sent = ((x, values[x.name]) for x in self.members if x.name in values)
        return {x.name: value for x, value in sent if not x.is_idle(value)}

    def silent(self, state: State) -> list[FusedSignal]:
        """The members that have fallen behind the latest reading of any."""
        ages = state[2::2]
        oldest = max(ages) - self.memory
        return [member for member, age in zip(self.members, ages, strict=True) if age < oldest]

    def trace(self, history: History) -> Trace | None:
        """The index through one history."""
        own = [(member, trace_of(history, member.name)) for member in self.members]
        traces = [(member, trace) for member, trace in own if trace is not None]
        if not traces:
            return None
        ages = np.unique(np.concatenate([trace.ages for _, trace in traces]))
        total, current, news = np.zeros((3, len(ages)))
        for member, trace in traces:
            latest = np.searchsorted(trace.ages, ages, side="right") - 1
            weight = member.weight * ((latest >= 0) & (ages - trace.ages[latest] <= self.memory))
            total += weight * (trace.values[latest] - member.new) / (member.worn - member.new)
            current += weight
            news += weight * (trace.ages[latest] == ages)
        due = np.diff(np.floor(np.cumsum(news / np.maximum(current, 1e-9)) + 0.4), prepend=0) > 0
        due &= current >= Filtering.least_weight
        if due.sum() < 2:
            return None
        return Trace(ages[due], total[due] / current[due], history.end_age, history.failed)

    def weights(self) -> dict[str, float]:
        return {member.name: member.weight for member in self.members}

    def details(self) -> dict[str, float]:
        new = {f"{member.name}_when_new": member.new for member in self.members}
        return new | {f"{member.name}_at_failure": member.worn for member in self.members}

    def pack(self) -> Packed:
        return Packed(
            "fusion",
            words={"signals": tuple(member.name for member in self.members)},
            numbers={"memory": self.memory},
            arrays={"members": np.array([member[1:] for member in self.members])},
        )

    @classmethod
    def unpack(cls, packed: Packed) -> Self:
        rows = zip(packed.words["signals"], packed.arrays["members"].tolist(), strict=True)
        return cls(tuple(FusedSignal(name, *row) for name, row in rows), packed.numbers["memory"])


def fit_fusion(failures: Sequence[History], names: Sequence[str]) -> Fusion | None:
    """Least squares of 0 on early readings and 1 on the last, with no weight below 0.

    None where fewer than two signals earn a weight.
    """
    from scipy.optimize import nnls

    columns, gaps = {}, []
    for name in names:
        traces = [trace_of(history, name) for history in failures]
        held = [trace for trace in traces if trace is not None]
        if len(held) >= max(3, len(failures) / 2):
            columns[name] = np.array([_ends(trace) for trace in traces])
            gaps.append(float(np.median([trace.ages[-1] / len(trace.ages) for trace in held])))
    members, errors = [], []
    for name, ends in columns.items():
        new, worn = (
            float(np.nanmedian(ends[:, : FusionFit.early])),
            float(np.nanmedian(ends[:, FusionFit.early :])),
        )
        if abs(worn - new) > 1e-9 * abs(new):
            error = (ends - new) / (worn - new) - np.repeat(
                [0.0, 1.0], [FusionFit.early, FusionFit.late]
            )
            # Overshooting at failure does little harm, where a burst in early life does much.
            error[:, FusionFit.early :] = (
                np.clip(error[:, FusionFit.early :], -1.0, 1.0) * FusionFit.late_emphasis
            )
            error = np.clip(error, -10.0, 10.0).ravel()
            errors.append(np.where(np.isnan(error), np.sqrt(np.nanmean(error**2)), error))
            members.append(FusedSignal(name, new, worn, 0.0))
    if len(members) < 2:
        return None
    design = np.array(errors).T / math.sqrt(len(errors[0]))
    ridge = np.diag(
        np.sqrt((FusionFit.ridge + 2.0 / len(failures)) * (design**2).sum(axis=0) + 1e-12)
    )
    # The last row asks that the weights add up to 1; scaling afterwards makes it exact.
    rows = np.vstack([design, ridge, np.ones(len(members))])
    weights = nnls(rows, np.append(np.zeros(len(rows) - 1), 1.0))[0]
    weights[weights < min(FusionFit.slight_weight, 0.3 / len(members)) * weights.sum()] = 0.0
    if np.count_nonzero(weights) < 2:
        return None
    shares = (weights / weights.sum()).tolist()
    kept = [m._replace(weight=share) for m, share in zip(members, shares, strict=True) if share]
    life = float(np.median([history.end_age for history in failures]))
    return Fusion(tuple(kept), max(0.02 * life, 2.5 * float(np.median(gaps))))


def _ends(trace: Trace | None) -> Floats:
    """Readings from the first half of a life, and then from its very end."""
    if trace is None:
        return np.full(FusionFit.early + FusionFit.late, np.nan)
    last = len(trace.ages) - 1
    late = last - min(0.03 * last, FusionFit.late - 1.0) * _LATE
    return np.asarray(trace.values[np.rint(np.concatenate((last * _EARLY, late))).astype(int)])
