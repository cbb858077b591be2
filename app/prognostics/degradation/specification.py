"""What a user asks of a degradation model, and what is reported back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from app.prognostics.covariates import TermKind, check_kinds
from app.prognostics.degradation.base import DegradationModel
from app.prognostics.life.accelerated.effects import Effect
from app.prognostics.values import Note

Crossing: TypeAlias = Literal["first_passage", "marginal"]
Direction: TypeAlias = Literal["rising", "falling"]


@dataclass(frozen=True, slots=True)
class PathParameters:
    """The population's prior, on the transformed signal. A falling signal has a negative drift.

    Only the `power` kind reads `power` and `scale`.
    """

    intercept_mean: float
    intercept_variance: float
    drift_mean: float
    drift_variance: float
    diffusion_variance: float
    offset: float = 0.0
    correlation: float = 0.0
    noise_variance: float = 0.0
    power: float = 0.0
    scale: float = 1.0


@dataclass(frozen=True, slots=True)
class SignalScatter:
    """Scatter in the signal's own units, which a curved scale would stretch unevenly.

    Each part reads high or low by a constant, with `baseline_variance`. A reading has a variance
    of `sensor_variance` + `sensor_growth`·(the signal's change since new)². Slow ripples with
    `ripple_variance` last for `ripple_span` of usage, so that closer readings repeat each other.
    """

    baseline_variance: float = 0.0
    sensor_variance: float = 0.0
    sensor_growth: float = 0.0
    ripple_variance: float = 0.0
    ripple_span: float = 0.0


@dataclass(frozen=True, slots=True)
class PathSpecification:
    """A path model in full. With no `direction`, it is that from the intercept to the threshold.

    `threshold_sd` and `onset_level` are in the signal's units. With an `onset_level`, the path's
    time counts from when the signal passes it, which is not looked for before the age `run_in`.
    `reflected`: the signal lies below the offset, and not above it. `precleaned`: a cleaner has
    taken out spikes and idle zeros already, so that the filter believes every sample.
    """

    kind: str
    signal: str
    threshold: float
    parameters: PathParameters
    crossing: Crossing = "first_passage"
    direction: Direction | None = None
    threshold_sd: float = 0.0
    onset_level: float | None = None
    run_in: float = 0.0
    reflected: bool = False
    scatter: SignalScatter = SignalScatter()
    precleaned: bool = False


@dataclass(frozen=True, slots=True)
class DegradationFitRequest:
    """What to fit. No `signals` means all; no `threshold` means that the failures decide it.

    `direction` is that of wear, where the first samples should not decide it. A baseline alarm is
    set for `false_alarms_per_year` on an asset that gains `usage_per_year`.

    `covariates` set the pace of wear. `conditions` are the signals that move a reading at once,
    and `modes` the failures that the signals foretell. Both are found if they are None.
    """

    kind: str
    signals: tuple[str, ...] | None = None
    threshold: float | None = None
    crossing: Crossing = "first_passage"
    direction: Direction | None = None
    false_alarms_per_year: float = 1.0
    usage_per_year: float = 8760.0
    covariates: Mapping[str, TermKind] | None = None
    conditions: tuple[str, ...] | None = None
    modes: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        check_kinds(self.covariates or {})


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
    conditions: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()
    coefficients: Mapping[str, float] = field(default_factory=dict)
    effects: tuple[Effect, ...] = ()


@dataclass(frozen=True, slots=True)
class DegradationFit:
    """A model with its report."""

    model: DegradationModel
    report: DegradationReport
