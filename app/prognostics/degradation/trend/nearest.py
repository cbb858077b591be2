"""One limit and several signals, with no history to tell whose limit it is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from app.prognostics.degradation.base import Assessment, DegradationModel, State
from app.prognostics.degradation.trend.lines import Lines
from app.prognostics.degradation.trend.model import TrendModel
from app.prognostics.degradation.trend.rule import Limit
from app.prognostics.values import Note, Packed

NEAREST = "nearest_trend"


@dataclass(frozen=True, slots=True)
class NearestTrend(DegradationModel):
    """Each part follows the signal whose first samples lie nearest the limit."""

    names: tuple[str, ...]
    limit: Limit

    @property
    def signals(self) -> tuple[str, ...]:
        return self.names

    def start(self) -> State:
        return Lines().state() * len(self.names)

    def objection(self, signal: str, value: float) -> str | None:
        return TrendModel(signal, self.limit).objection(signal, value)

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        return sum((model.update(own, age, values) for model, own in self._members(state)), ())

    def assess(self, state: State, age: float) -> Assessment:
        seen = [(model, own) for model, own in self._members(state) if Lines.of(own).samples]
        if not seen:
            return Assessment(None)
        model, own = min(seen, key=lambda each: abs(Lines.of(each[1]).start - self.limit.level))
        message = (
            f"The threshold is taken to be that of {model.signal}, which began nearest to it. If "
            "it is not, fit again and name only its signal."
        )
        said = model.assess(own, age)
        return replace(said, notes=(*said.notes, Note("signal_chosen", message)))

    def pack(self) -> Packed:
        numbers = {"level": self.limit.level, "sign": self.limit.sign}
        return Packed(NEAREST, {"signals": self.names}, numbers)

    def _members(self, state: State) -> list[tuple[TrendModel, State]]:
        size = len(state) // len(self.names)
        return [
            (TrendModel(name, self.limit), state[place * size : (place + 1) * size])
            for place, name in enumerate(self.names)
        ]


def unpack_nearest_trend(packed: Packed) -> NearestTrend:
    limit = Limit(packed.numbers["level"], sign=packed.numbers["sign"])
    return NearestTrend(packed.words["signals"], limit)
