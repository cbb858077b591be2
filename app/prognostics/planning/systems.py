"""The residual life of series, parallel and k-of-n blocks of independent parts."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from app.errors import InvalidInputError
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats

MOST_SHARED = 6
"""Parts that stand in more than one place. Each doubles the work on the blocks that hold one."""

_GRID_LEVELS = np.array([1e-9, 1e-6, 1e-3, 0.05, 0.5, 0.95, 0.999, 1 - 1e-9])
_REFINEMENTS, _POINTS = 4, 33
_BATCH = 4096  # Cases times points worked on at a time, to stay within the processor's cache.
_MEAN_NODES, _MEAN_WEIGHTS = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True, slots=True)
class Block:
    """Works while `need` of its parts do: all of them in series, one in parallel."""

    need: int
    parts: "tuple[Block | str, ...]"

    def __post_init__(self) -> None:
        if not 1 <= self.need <= len(self.parts):
            raise InvalidInputError(
                f"A block needs {self.need} of its {len(self.parts)} parts. Give it one part or "
                "more, and a k from 1 to their number."
            )

    def places(self) -> Iterator[str]:
        """Each member, once for every place in which it stands."""
        for part in self.parts:
            yield from [part] if isinstance(part, str) else part.places()

    def shared(self) -> list[str]:
        names = [name for name, count in Counter(self.places()).items() if count > 1]
        if len(names) > MOST_SHARED:
            raise InvalidInputError(
                f"{len(names)} assets stand in more than one place, and {MOST_SHARED} is the most. "
                "Redraw the system with a shared asset in series with the blocks that it serves."
            )
        return names

    def reliability(self, members: Mapping[str, Floats]) -> Floats:
        """The chance of working, from each member's. Exact for shared members too."""
        shared, size = self.shared(), len(next(iter(members.values())))
        step = _BATCH >> len(shared)
        batches = (
            self._over_cases(shared, {name: x[first : first + step] for name, x in members.items()})
            for first in range(0, max(size, 1), step)
        )
        total: Floats = np.concatenate(list(batches))
        return np.clip(total, 0.0, 1.0)

    def _over_cases(self, shared: list[str], members: Mapping[str, Floats]) -> Floats:
        # Given whether each shared member works, the blocks are independent again. Those cases lie
        # along a new first axis, so what no shared member touches is worked out only once.
        cases = np.array(list(product((0.0, 1.0), repeat=len(shared))))
        given, chances = dict(members), np.ones((len(cases), 1))
        for name, states in zip(shared, cases.T, strict=True):
            given[name] = states[:, np.newaxis]
            chances = chances * np.where(given[name], members[name], 1 - members[name])
        total: Floats = (chances * self._working(given)).sum(axis=0)
        return total

    def _working(self, members: Mapping[str, Floats]) -> Floats:
        """The same for members that are independent."""
        chances = [members[x] if isinstance(x, str) else x._working(members) for x in self.parts]
        spare = len(chances) - self.need
        if spare < self.need:
            return _at_most(spare, [1 - chance for chance in chances])
        return 1 - _at_most(self.need - 1, chances)

    def is_up(self, members: Mapping[str, NDArray[np.bool_]]) -> NDArray[np.bool_]:
        """Whether it works, from whether each member does."""
        states = [members[x] if isinstance(x, str) else x.is_up(members) for x in self.parts]
        return np.asarray(np.sum(states, axis=0) >= self.need)


def _at_most(most: int, chances: list[Floats]) -> Floats:
    """The chance that no more than `most` of these independent events happen."""
    axes = min(chance.ndim for chance in chances)
    plain = _counts(most, [chance for chance in chances if chance.ndim == axes]).cumsum(axis=0)
    by_case = _counts(most, [chance for chance in chances if chance.ndim > axes])
    return np.asarray(
        sum(chance * plain[min(most - n, len(plain) - 1)] for n, chance in enumerate(by_case))
    )


def _counts(most: int, chances: list[Floats]) -> Floats:
    """The chances that 0, 1, ... of these independent events happen, up to `most`."""
    rows = min(most, len(chances)) + 1
    counts = np.eye(rows, 1).reshape(rows, *(1,) * (chances[0].ndim if chances else 0))
    # Small arrays go first, so that the table grows to its full shape as late as it can.
    for seen, chance in enumerate(sorted(chances, key=np.size), start=1):
        if (shape := np.broadcast_shapes(counts.shape, chance.shape)) != counts.shape:
            counts = np.broadcast_to(counts, shape).copy()
        reached = counts[: seen + 1]
        raised = reached[:-1] * chance
        reached *= 1 - chance
        reached[1:] += raised
    return counts


class Rescaled(ResidualLife):
    """A residual life on another clock, on which `rate` of its usage passes in one unit."""

    def __init__(self, life: ResidualLife, rate: float) -> None:
        self._life, self._rate = life, rate

    def survival(self, after: Floats) -> Floats:
        return self._life.survival(after * self._rate)

    def density(self, after: Floats) -> Floats:
        return self._life.density(after * self._rate) * self._rate

    def quantiles(self, probabilities: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self._life.quantiles(probabilities) / self._rate

    def mean(self) -> float:
        return self._life.mean() / self._rate

    def never_fails(self) -> float:
        return self._life.never_fails()


class SystemLife(ResidualLife):
    """The time until a block stops working, if nothing is repaired. Lives share one clock."""

    def __init__(self, block: Block, lives: Mapping[str, ResidualLife]) -> None:
        self._block, self._lives = block, {name: lives[name] for name in block.places()}
        marks = np.concatenate([life.quantiles(_GRID_LEVELS) for life in self._lives.values()])
        marks = marks[(marks > 1e-300) & (marks < 1e150)]
        first, last = (marks.min() / 10, marks.max() * 10) if marks.size else (1.0, 2.0)
        self._grid: Floats = np.append(0.0, np.geomspace(float(first), float(last), 200))
        self._failed = np.maximum.accumulate(1 - self.survival(self._grid))

    def survival(self, after: Floats) -> Floats:
        return self._block.reliability({k: life.survival(after) for k, life in self._lives.items()})

    def density(self, after: Floats) -> Floats:
        step = np.maximum(after, self._grid[1]) * 1e-5
        before = np.maximum(after - step, 0.0)
        fall = self.survival(before) - self.survival(after + step)
        density: Floats = np.maximum(fall, 0.0) / (after + step - before)
        return density

    def quantiles(self, probabilities: Floats) -> Floats:
        index = np.searchsorted(self._failed, probabilities)
        reached = index < len(self._grid)
        high = self._grid[np.minimum(index, len(self._grid) - 1)]
        low = self._grid[np.maximum(index - 1, 0)]
        rows = np.arange(len(probabilities))
        for _ in range(_REFINEMENTS):
            times = np.linspace(low, high, _POINTS, axis=1)
            failed = 1 - self.survival(times.ravel()).reshape(times.shape)
            first = np.clip((failed < probabilities[:, np.newaxis]).sum(axis=1), 1, _POINTS - 1)
            low, high = times[rows, first - 1], times[rows, first]
        return np.where(reached, (low + high) / 2, np.inf)

    def mean(self) -> float:
        if self.never_fails() > 1e-4:
            return math.inf
        # Nodes crowd towards the ends, where the quantile function is steepest.
        even = (_MEAN_NODES + 1) / 2
        levels = np.minimum(even**2 * (3 - 2 * even), 1 - 2 * self.never_fails())
        return float(self.quantiles(levels) @ (3 * even * (1 - even) * _MEAN_WEIGHTS))

    def never_fails(self) -> float:
        limits = {name: np.array([life.never_fails()]) for name, life in self._lives.items()}
        return float(self._block.reliability(limits)[0])

    def importance(self, after: float) -> dict[str, float]:
        """For each member, the share of the risk by `after` that would go if it could not fail.

        This is Lambert's criticality importance.
        """
        count, at = len(self._lives), np.array([after])
        members = {}
        for index, (name, life) in enumerate(self._lives.items()):
            members[name] = np.full(count + 1, life.survival(at)[0])
            members[name][index] = 1.0
        *mended, as_it_is = self._block.reliability(members).tolist()
        risk = max(1 - as_it_is, 1e-300)
        shares = (min(max((each - as_it_is) / risk, 0.0), 1.0) for each in mended)
        return dict(zip(self._lives, shares, strict=True))
