"""A model of wear that runs on exposure in place of age."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from app.prognostics.covariates import Level
from app.prognostics.degradation.base import Assessment, DegradationModel, Fan, History, State
from app.prognostics.degradation.conditions.wrapper import Wrapper
from app.prognostics.life import AcceleratedLife, LifeModel
from app.prognostics.life.accelerated.exposure import ExposureClock, LoadHistory
from app.prognostics.life.accelerated.model import unpack_accelerated_life
from app.prognostics.life.accelerated.prospect import log_rates
from app.prognostics.residual import ResidualLife, Spent, Stretched
from app.prognostics.tabulated import LEVELS, SCORES, TabulatedResidual
from app.prognostics.values import Floats, Packed

EXPOSED = "exposed"
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class ExposedModel(Wrapper):
    """`pace` is the regression that gives the exposure. It `is_life` if it rests on real failures.

    `on_usage`: the inner model reads the loads as signals and runs on usage, and only a duty that
    is asked for changes its pace.

    The state is the exposure at the inner model's last sample, and then the clock's.
    """

    pace: AcceleratedLife
    is_life: bool
    on_usage: bool = False
    stated: Mapping[str, Level] = field(default_factory=dict)
    duty: Mapping[str, Level] = field(default_factory=dict)

    @cached_property
    def _clock(self) -> ExposureClock:
        return self.pace.clock(self.stated)

    @property
    def covariates(self) -> tuple[str, ...]:
        return self._clock.signals

    @cached_property
    def context(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.inner.context, *self._clock.signals)))

    @property
    def by_age(self) -> LifeModel | None:
        return self.pace if self.is_life else None

    def under(self, covariates: Mapping[str, Level], duty: Mapping[str, Level]) -> Self:
        return replace(self, stated=covariates, duty=duty)

    def own_start(self) -> State:
        return (-1.0, *self._clock.start())

    def objection(self, signal: str, value: float) -> str | None:
        own = self._clock.objection(signal, value) if signal in self.covariates else None
        return own or super().objection(signal, value)

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        own, inner = self.split(state)
        clock = self._clock.update(own[1:], age, values)
        if (worn := age if self.on_usage else self._clock.exposure(clock)) <= own[0]:
            return (own[0], *clock, *inner)
        return (worn, *clock, *self.passed_on(inner, worn, values))

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        own = self.under({**history.covariates, **self.stated}, self.duty)
        return DegradationModel.replay(own, history, ages)

    def service(self, state: State, age: float) -> LoadHistory:
        return self._clock.service(self.split(state)[0][1:], age, self.duty)

    def assess(self, state: State, age: float) -> Assessment:
        own, inner = self.split(state)
        worn = self._clock.exposure(self._clock.update(own[1:], age, {}))
        said, service = (
            self.inner.assess(inner, age if self.on_usage else worn),
            self.service(state, age),
        )
        residual = said.residual
        if residual is not None and not isinstance(residual, Spent):
            if not self.on_usage:
                residual = self._in_usage(residual, service, worn)
            elif self.duty:
                usual = self._clock.service(own[1:], age).rate[0]
                residual = Stretched(residual, float(usual / service.rate[0]))
        figures = {**said.posterior, "exposure": worn, "exposure_rate": float(service.rate[0])}
        notes = (*said.notes, *self._clock.notes(service))
        return replace(said, residual=residual, posterior=figures, notes=notes, duty=service.duty)

    def fan(self, state: State, ages: Floats, confidence: float) -> Fan | None:
        own, inner = self.split(state)
        if self.on_usage:
            return self.inner.fan(inner, ages, confidence)
        worn = self._clock.exposure(self._clock.update(own[1:], float(ages[0]), {}))
        rate = self.service(state, float(ages[0])).rate[0]
        return self.inner.fan(inner, worn + (ages - ages[0]) * rate, confidence)

    def _in_usage(self, residual: ResidualLife, service: LoadHistory, worn: float) -> ResidualLife:
        """Wider by the doubt about the rate to come, less what the histories already held."""
        cause, examples = self.pace.causes[0], self.pace.design.examples
        unknown = examples * ~service.known[:, np.newaxis]
        past, future = (log_rates(cause, x[0], unknown) for x in (service.past, service.future))
        usual = float(
            ((cause.slopes - cause.best_slopes[:, np.newaxis]) * examples).sum(axis=0).var()
        )
        quantiles = residual.quantiles(LEVELS)
        middle = float(quantiles[len(LEVELS) // 2])
        # The further a part has come, the more its own signal has shown of its pace.
        untold = (middle / (middle + worn)) ** 2 if 0 < middle < math.inf else 1.0
        variance = float((future - past).var() + service.wander[0] ** 2)
        variance += untold * max(float(past.var()) - usual, 0.0)
        if variance < _NEGLIGIBLE or not 0 < middle < math.inf:
            return Stretched(residual, 1 / float(service.rate[0]))
        logs = np.log(np.maximum(quantiles, 1e-12 * middle) / middle)
        logs = np.sign(SCORES) * np.sqrt(logs**2 + variance * SCORES**2)
        return TabulatedResidual.through(middle / service.rate[0] * np.exp(logs))

    def pack(self) -> Packed:
        packed = Packed(
            EXPOSED, numbers={"is_life": float(self.is_life), "on_usage": float(self.on_usage)}
        )
        return packed.holding("pace", self.pace.pack()).holding("inner", self.inner.pack())


def unpack_exposed(packed: Packed, unpack: Callable[[Packed], DegradationModel]) -> ExposedModel:
    pace = unpack_accelerated_life(packed.part("pace"))
    is_life, on_usage = (bool(packed.numbers[name]) for name in ("is_life", "on_usage"))
    return ExposedModel(unpack(packed.part("inner")), pace, is_life, on_usage)
