"""The posterior of each cause of failure, and all of them side by side as one life."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from app.prognostics.life.family import Family, HazardForm
from app.prognostics.life.registry import family_named
from app.prognostics.values import Floats, Packed

_LARGEST_LOG_AGE = 690.0
_ROOT_STEPS = 24


@dataclass(frozen=True, slots=True, eq=False)
class FailureCause:
    """One failure mode, or all failures together if `mode` is None.

    `points` are draws of its life under typical conditions, and `slopes` the same draws of b.
    """

    mode: str | None
    family: Family
    best_point: Floats
    best_slopes: Floats
    points: Floats
    slopes: Floats

    def pack(self) -> Packed:
        words = {"family": (self.family.name,), "mode": () if self.mode is None else (self.mode,)}
        arrays = {"best_point": self.best_point, "best_slopes": self.best_slopes}
        arrays |= {"points": self.points, "slopes": self.slopes}
        return Packed("cause", words, arrays=arrays)


def unpack_cause(packed: Packed) -> FailureCause:
    names = ("best_point", "best_slopes", "points", "slopes")
    return FailureCause(
        next(iter(packed.words["mode"]), None),
        family_named(packed.words["family"][0]),
        *(np.asarray(packed.arrays[name], float) for name in names),
    )


class Competing(HazardForm):
    """The first failure by any cause. A point stacks each cause's, with ln(its rate of ageing)."""

    def __init__(self, causes: Sequence[FailureCause]) -> None:
        self._families = [cause.family for cause in causes]
        ends = accumulate((len(cause.points) + 1 for cause in causes), initial=0)
        self._places = list(pairwise(ends))
        self.name = causes[0].family.name
        self.parameters = tuple(each for cause in causes for each in cause.family.parameters)

    def log_cumulative_hazard(self, ages: Floats, points: Floats) -> Floats:
        logs = [x.log_cumulative_hazard(ages * np.exp(y), z) for x, y, z in self._each(points)]
        return np.asarray(np.logaddexp.reduce(logs))

    def log_hazard(self, ages: Floats, points: Floats) -> Floats:
        logs = [x.log_hazard(ages * np.exp(y), z) + y for x, y, z in self._each(points)]
        return np.asarray(np.logaddexp.reduce(logs))

    def age_at(self, log_cumulative_hazards: Floats, points: Floats) -> Floats:
        """Between the ages at which one cause alone has an equal share of H, and all of it."""
        high = self._soonest(log_cumulative_hazards, points)
        if len(self._families) > 1:
            low = self._soonest(log_cumulative_hazards - np.log(len(self._families)), points)
            for _ in range(_ROOT_STEPS):
                middle = (low + high) / 2
                past = self.log_cumulative_hazard(np.exp(middle), points) > log_cumulative_hazards
                low, high = np.where(past, low, middle), np.where(past, middle, high)
        return np.exp(high)

    def _soonest(self, logs: Floats, points: Floats) -> Floats:
        ages = np.min([np.log(x.age_at(logs, z)) - y for x, y, z in self._each(points)], axis=0)
        return np.asarray(np.clip(ages, -_LARGEST_LOG_AGE, _LARGEST_LOG_AGE))

    def _each(self, points: Floats) -> list[tuple[Family, Floats, Floats]]:
        return [
            (family, points[end - 1], points[start : end - 1])
            for family, (start, end) in zip(self._families, self._places, strict=True)
        ]
