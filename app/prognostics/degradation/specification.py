"""What a user asks of a degradation model, and what is reported back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from app.prognostics.degradation.base import DegradationModel
from app.prognostics.values import Note

Crossing: TypeAlias = Literal["first_passage", "marginal"]
Direction: TypeAlias = Literal["rising", "falling"]


@dataclass(frozen=True, slots=True)
class PathParameters:
    """The population's prior, on the transformed signal. A falling signal has a negative drift."""

    intercept_mean: float
    intercept_variance: float
    drift_mean: float
    drift_variance: float
    diffusion_variance: float
    offset: float = 0.0
    correlation: float = 0.0
    noise_variance: float = 0.0


@dataclass(frozen=True, slots=True)
class PathSpecification:
    """A path model in full. With no `direction`, it is that from the intercept to the threshold."""

    kind: str
    signal: str
    threshold: float
    parameters: PathParameters
    crossing: Crossing = "first_passage"
    direction: Direction | None = None


@dataclass(frozen=True, slots=True)
class DegradationFitRequest:
    """What to fit. No `signals` means all; no `threshold` means that the failures decide it."""

    kind: str
    signals: tuple[str, ...] | None = None
    threshold: float | None = None
    crossing: Crossing = "first_passage"


@dataclass(frozen=True, slots=True)
class DegradationReport:
    """A model as the user sees it. `histories` counts those that it was fitted to.

    `weights` says how much each signal counts, where there are several. `details` holds figures
    that only one kind has, such as the scatter of a learned threshold.
    """

    kind: str
    signal: str | None
    signals: tuple[str, ...]
    threshold: float | None
    direction: Direction | None
    crossing: Crossing | None
    parameters: PathParameters | None
    histories: int
    notes: tuple[Note, ...] = ()
    weights: Mapping[str, float] = field(default_factory=dict)
    details: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class DegradationFit:
    """A model with its report."""

    model: DegradationModel
    report: DegradationReport
