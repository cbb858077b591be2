"""Several models as one: their quantiles averaged, and the bounds corrected."""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, chain, pairwise

import numpy as np

from app.prognostics.degradation.backtest.calibration import Calibration
from app.prognostics.degradation.backtest.cross_validation import AGE_ALONE
from app.prognostics.degradation.base import Assessment, DegradationModel, Fan, History, State
from app.prognostics.life import LifeModel, unpack_life_model
from app.prognostics.residual import Spent
from app.prognostics.tabulated import LEVELS, TabulatedResidual
from app.prognostics.values import Floats, Packed

KIND = "blend"
_ALWAYS_SHOWN = ("threshold_crossed", "sample_held")


class Blend(DegradationModel):
    """A member with no weight only watches: if it crosses the threshold, no life is left."""

    def __init__(
        self,
        members: Mapping[str, DegradationModel],
        by_age: LifeModel | None,
        calibration: Calibration,
        longest: float,
    ) -> None:
        """`longest` stands in for a quantile that is unbounded."""
        self._members, self._by_age, self._calibration, self._longest = (
            members,
            by_age,
            calibration,
            longest,
        )
        ends = list(accumulate((len(member.start()) for member in members.values()), initial=0))
        self._slices = [slice(start, end) for start, end in pairwise(ends)]
        self._reads = [frozenset(member.signals) for member in members.values()]
        self._signals = tuple(dict.fromkeys(chain(*(x.signals for x in members.values()))))
        self._readers = {
            signal: [member for member in members.values() if signal in member.signals]
            for signal in self._signals
        }

    @property
    def signals(self) -> tuple[str, ...]:
        return self._signals

    @property
    def by_age(self) -> LifeModel | None:
        return self._by_age

    def threshold_of(self, signal: str) -> float | None:
        levels = (member.threshold_of(signal) for member in self._members.values())
        return next((level for level in levels if level is not None), None)

    def start(self) -> State:
        return tuple(chain(*(member.start() for member in self._members.values())))

    def objection(self, signal: str, value: float) -> str | None:
        reason = None
        for member in self._readers[signal]:
            if (reason := member.objection(signal, value)) is None:
                break
        return reason

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        updated: State = ()
        for member, own, reads in zip(
            self._members.values(), self._slices, self._reads, strict=True
        ):
            usable = {k: x for k, x in values.items() if k in reads and not member.objection(k, x)}
            updated += member.update(state[own], age, usable) if usable else state[own]
        return updated

    def assess(self, state: State, age: float) -> Assessment:
        members = zip(self._members.values(), self._slices, strict=True)
        return self._combine([member.assess(state[own], age) for member, own in members], age)

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        said = zip(
            *(member.replay(history, ages) for member in self._members.values()), strict=True
        )
        return [self._combine(each, age) for each, age in zip(said, ages.tolist(), strict=True)]

    def fan(self, state: State, ages: Floats, confidence: float) -> Fan | None:
        members = zip(self._members.values(), self._slices, strict=True)
        fans = (member.fan(state[own], ages, confidence) for member, own in members)
        return next((fan for fan in fans if fan is not None), None)

    def _combine(self, assessments: Sequence[Assessment], age: float) -> Assessment:
        if len(assessments) == 1 and self._calibration.is_plain:
            return assessments[0]
        said = dict(zip(self._members, assessments, strict=True))
        weights = self._calibration.weights
        posterior = {name: x for each in assessments for name, x in each.posterior.items()}
        notes = {
            note.code: note
            for name, each in said.items()
            for note in each.notes
            # A blend's residual life is always bounded, whatever a member thinks.
            if note.code in _ALWAYS_SHOWN or (name in weights and note.code != "may_never_cross")
        }
        shown, suspect = tuple(notes.values()), any(each.suspect for each in assessments)
        if "threshold_crossed" in notes and any(isinstance(x.residual, Spent) for x in assessments):
            return Assessment(Spent(), posterior, shown)
        spoken = {k: x.residual for k, x in said.items() if k in weights and x.residual is not None}
        if len(spoken) < len(weights):
            by_age = self._by_age.residual(age) if self._by_age else None
            if not spoken or by_age is None:
                return Assessment(by_age, posterior, shown, by_age=True, suspect=suspect)
            spoken = dict.fromkeys(weights, by_age) | spoken
        quantiles = {
            name: np.minimum(residual.quantiles(LEVELS), self._longest)[np.newaxis]
            for name, residual in spoken.items()
        }
        blended = self._calibration.apply(quantiles, np.array([age]))[0]
        steady = sum(weights.get(name, 0.0) for name, each in said.items() if each.steady) > 0.5
        shown = tuple(note for note in shown if steady or note.code != "no_trend")
        residual = TabulatedResidual.through(blended)
        return Assessment(residual, posterior, shown, suspect=suspect, steady=steady)

    def pack(self) -> Packed:
        calibration = self._calibration
        packed = Packed(
            KIND,
            words={"members": tuple(self._members), "weighted": tuple(calibration.weights)},
            numbers={"floor": calibration.floor, "longest": self._longest},
            arrays={
                "weights": np.array(list(calibration.weights.values())),
                "scales": np.array([calibration.lower_scales, calibration.upper_scales]),
            },
        )
        for name, member in self._members.items():
            packed = packed.holding(name, member.pack())
        return packed.holding(AGE_ALONE, self._by_age.pack()) if self._by_age else packed


def unpack_blend(packed: Packed, unpack: Callable[[Packed], DegradationModel]) -> Blend:
    weights = dict(zip(packed.words["weighted"], packed.arrays["weights"].tolist(), strict=True))
    lower, upper = packed.arrays["scales"].tolist()
    return Blend(
        {name: unpack(packed.part(name)) for name in packed.words["members"]},
        unpack_life_model(packed.part(AGE_ALONE)) if AGE_ALONE in packed.words else None,
        Calibration(weights, packed.numbers["floor"], tuple(lower), tuple(upper)),
        packed.numbers["longest"],
    )
