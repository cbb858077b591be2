"""A model that stands around another, and passes on whatever it does not change."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from app.prognostics.covariates import Level
from app.prognostics.degradation.base import Assessment, DegradationModel, Fan, State
from app.prognostics.life import LifeModel
from app.prognostics.values import Floats


@dataclass(frozen=True, eq=False)
class Wrapper(DegradationModel):
    """Its own state comes first, and the inner model's after it."""

    inner: DegradationModel

    def own_start(self) -> State:
        return ()

    def split(self, state: State) -> tuple[State, State]:
        size = len(self.own_start())
        return state[:size], state[size:]

    @cached_property
    def signals(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.inner.signals, *self.context)))

    @property
    def context(self) -> tuple[str, ...]:
        return self.inner.context

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.inner.covariates

    @property
    def by_age(self) -> LifeModel | None:
        return self.inner.by_age

    @property
    def holds_values(self) -> bool:
        return self.inner.holds_values

    @property
    def resolution(self) -> float:
        return self.inner.resolution

    def under(self, covariates: Mapping[str, Level], duty: Mapping[str, Level]) -> Self:
        return replace(self, inner=self.inner.under(covariates, duty))

    def threshold_of(self, signal: str) -> float | None:
        return self.inner.threshold_of(signal)

    def start(self) -> State:
        return self.own_start() + self.inner.start()

    def objection(self, signal: str, value: float) -> str | None:
        return self.inner.objection(signal, value) if signal in self.inner.signals else None

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        own, inner = self.split(state)
        return own + self.passed_on(inner, age, values)

    def passed_on(self, inner: State, age: float, values: Mapping[str, float]) -> State:
        """The inner model's state after those of the values that it can use."""
        model = self.inner
        usable = {k: values[k] for k in model.signals if k in values}
        usable = {k: x for k, x in usable.items() if not model.objection(k, x)}
        return model.update(inner, age, usable) if usable else inner

    def assess(self, state: State, age: float) -> Assessment:
        return self.inner.assess(self.split(state)[1], age)

    def fan(self, state: State, ages: Floats, confidence: float) -> Fan | None:
        return self.inner.fan(self.split(state)[1], ages, confidence)
