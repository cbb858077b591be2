"""What the user is told about a life model with covariates or failure modes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from app.prognostics.life.accelerated.effects import Effect
from app.prognostics.life.report import LifeReport
from app.prognostics.values import Bounds


@dataclass(frozen=True, slots=True)
class ModeReport:
    """One mode, with the others as suspensions.

    `failures` includes its part of those of unknown mode. `share` is the chance that it is the
    one that ends a new part's life. Without it, the median and B10 lives would be `median_gain`
    and `b10_gain` times as long.
    """

    family: str
    parameters: Mapping[str, float]
    bounds: Mapping[str, Bounds]
    coefficients: Mapping[str, float]
    intercept: float | None
    effects: tuple[Effect, ...]
    failures: float
    share: float = 1.0
    median_gain: float | None = None
    b10_gain: float | None = None


@dataclass(frozen=True, slots=True)
class AcceleratedReport(LifeReport):
    """With `modes`, each has its own parameters and coefficients, and there are none here.

    The parameters hold where every x is 0, or else under the `typical` conditions.
    """

    coefficients: Mapping[str, float] = field(default_factory=dict)
    intercept: float | None = None
    effects: tuple[Effect, ...] = ()
    parameters_at: Literal["zero", "typical"] = "zero"
    typical: Mapping[str, float] = field(default_factory=dict)
    modes: Mapping[str, ModeReport] = field(default_factory=dict)
