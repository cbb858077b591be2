"""The life model with covariates or failure modes, and its stored form."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from app.prognostics.covariates import Level, key_of
from app.prognostics.life.accelerated.causes import Competing, FailureCause, unpack_cause
from app.prognostics.life.accelerated.design import Design, unpack_design
from app.prognostics.life.accelerated.exposure import ExposureClock, LoadHistory
from app.prognostics.life.accelerated.prospect import Prospect, log_rates
from app.prognostics.life.estimation.predictive import PredictiveTable, compile_draws
from app.prognostics.life.model import LifeModel
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats, Packed

ACCELERATED = "accelerated_life"


class AcceleratedLife(LifeModel):
    """As a plain life model, it speaks for a part of whose conditions nothing is known.

    `under` gives that for steady conditions. For one part's own, follow them with a `clock`, and
    ask for the `prospect` of its service.
    """

    def __init__(
        self, design: Design, causes: Sequence[FailureCause], table: PredictiveTable | None = None
    ) -> None:
        self.design, self.causes = design, tuple(causes)
        self._slopes = np.array([cause.best_slopes for cause in causes])
        self._clocks = lru_cache(maxsize=4_096)(self._clock)
        self._new_parts: dict[object, ResidualLife] = {}
        form, draws = Competing(causes), self._draws_under({}, self.causes)
        super().__init__(form, draws, table or compile_draws(form, draws))

    @property
    def modes(self) -> tuple[str, ...]:
        return tuple(cause.mode for cause in self.causes if cause.mode is not None)

    @property
    def steepest_mode(self) -> str:
        """The one whose lives scatter least, as those of wear-out do."""

        def scatter(cause: FailureCause) -> float:
            early, late = cause.family.age_at(np.array([-2.0, 0.0]), cause.best_point)
            return float(late / early)

        return str(min(self.causes, key=scatter).mode)

    def under(self, covariates: Mapping[str, Level], without: Collection[str] = ()) -> LifeModel:
        """The life under steady conditions, if the modes in `without` were done away with."""
        causes = [cause for _, cause in self._but(without)]
        form, draws = Competing(causes), self._draws_under(covariates, causes)
        return LifeModel(form, draws, compile_draws(form, draws))

    def clock(self, covariates: Mapping[str, Level]) -> ExposureClock:
        return self._clocks(tuple(covariates.items()))

    def prospect(self, service: LoadHistory, without: Collection[str] = ()) -> Prospect:
        return Prospect(self._but(without), service, self.design.examples)

    def new_part(self, service: LoadHistory) -> ResidualLife:
        """The life of a new part under that future duty. Like duties get the very same object."""
        service = service.renewed()
        key = tuple(np.round(x, 9).tobytes() for x in (np.log(service.rate), service.future))
        key += (service.known.tobytes(),)
        if (found := self._new_parts.get(key)) is None:
            if len(self._new_parts) >= 1_000:
                self._new_parts.clear()
            found = self._new_parts[key] = self.prospect(service).residual
        return found

    def typical_life(self, covariates: Mapping[str, Level] | None = None) -> ResidualLife:
        """A new part's, with every covariate but these at its typical value."""
        clock = self.clock(covariates or {})
        service = clock.service(clock.start(), 0.0)
        return self.new_part(replace(service, known=np.ones_like(service.known)))

    def pack(self) -> Packed:
        assert self._table is not None
        names = tuple(f"cause{index}" for index in range(len(self.causes)))
        packed = Packed(ACCELERATED, {"causes": names}, arrays={"knots": self._table.knots})
        for name, cause in zip(names, self.causes, strict=True):
            packed = packed.holding(name, cause.pack())
        return packed.holding("design", self.design.pack())

    def _clock(self, covariates: tuple[tuple[str, Level], ...]) -> ExposureClock:
        return ExposureClock(self.design, self._slopes, dict(covariates))

    def _but(self, modes: Collection[str]) -> list[tuple[int, FailureCause]]:
        gone = {key_of(mode) for mode in modes}
        return [(i, x) for i, x in enumerate(self.causes) if key_of(x.mode or "") not in gone]

    def _draws_under(
        self, covariates: Mapping[str, Level], causes: Sequence[FailureCause]
    ) -> Floats:
        clock = self.clock(covariates)
        service = clock.service(clock.start(), 0.0)
        x, unknown = service.future[0], self.design.examples * ~service.known[:, np.newaxis]
        rows = [
            (each.points, log_rates(each, x, unknown) - each.best_slopes @ x) for each in causes
        ]
        return np.vstack([row for pair in rows for row in pair])


def unpack_accelerated_life(packed: Packed) -> AcceleratedLife:
    return AcceleratedLife(
        unpack_design(packed.part("design")),
        [unpack_cause(packed.part(name)) for name in packed.words["causes"]],
        PredictiveTable(np.asarray(packed.arrays["knots"], float)),
    )
