"""What a production-line study states, and the limits on its size."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.decisions import Policy
from app.prognostics.degradation import PathSpecification, given_path_model
from app.prognostics.life import given_life_model
from app.prognostics.planning.systems import Block
from app.prognostics.simulation.sampling import Duration

MOST_OPERATIONS = 20_000_000
MOST_SAMPLES = 20_000_000
MOST_FORECASTS = 300_000
MOST_PARTS = 300_000

LineForecast: TypeAlias = Literal["none", "life", "population", "signal"]


@dataclass(frozen=True, slots=True)
class GivenLife:
    family: str
    parameters: Mapping[str, float]


@dataclass(frozen=True, slots=True)
class SparesSupply:
    """Each station orders its own spare. Costs are for each unit of time."""

    lead_time: float
    holding_cost: float = 0.0
    shortage_cost: float = 0.0


@dataclass(frozen=True, slots=True)
class LinePolicy:
    """A forecast and a rule. With `freeze`, a plan is final once it is within the lead time."""

    name: str
    forecast: LineForecast
    rule: str = "cost_rate"
    reliability: float = 0.9
    risk_threshold: float | None = None
    safety_factor: float = 1.2
    signal_safety_factor: float = 1.05
    freeze: bool = False


@dataclass(frozen=True, slots=True)
class LineStudy:
    """Parts fail when their `signal` reaches its threshold or, without one, by their `life`.

    The signal starts to grow after a `defect_free` time. Once a policy has acted on it, the
    failure comes from the signal still, or is drawn afresh from the life, as in Kaiser's thesis.
    """

    layout: Block
    stations: Mapping[str, Duration]
    arrivals: Duration
    planned_downtime: Duration
    failure_downtime: Duration
    planned_cost: float
    failure_cost: float
    policies: tuple[LinePolicy, ...]
    horizon: float
    life: GivenLife | None = None
    signal: PathSpecification | None = None
    sample_interval: float | None = None
    spares: SparesSupply | None = None
    stop_together: bool = False
    buffer: int = 10
    replications: int = 10
    seed: int = 0
    kind: Literal["line"] = "line"
    defect_free: Duration | None = None
    failure_once_triggered: Literal["signal", "life"] = "signal"

    def __post_init__(self) -> None:
        if Counter(self.layout.places()) != Counter(self.stations.keys()):
            raise InvalidInputError(
                f"The layout holds {', '.join(self.layout.places())}, but the stations are "
                f"{', '.join(self.stations)}. Put each station in the layout exactly once."
            )
        if self.stop_together and self.spares:
            raise InvalidInputError(
                "Spares are ordered station by station, so they cannot be used with "
                "stop_together. Leave one of the two out."
            )
        self._check_wear()
        self._check_policies()
        self._check_size()

    def policy_for(self, chosen: LinePolicy) -> Policy:
        spares = self.spares
        costed = spares if spares and (spares.holding_cost or spares.shortage_cost) else None
        return Policy(
            planned_cost=self.planned_cost,
            failure_cost=self.failure_cost,
            holding_cost=costed.holding_cost if costed else None,
            shortage_cost=costed.shortage_cost if costed else None,
            lead_time=spares.lead_time if spares else None,
            inspection_interval=self.sample_interval,
            rule=chosen.rule,
            reliability=chosen.reliability,
            safety_factor=chosen.safety_factor,
            signal_safety_factor=chosen.signal_safety_factor,
            risk_threshold=chosen.risk_threshold,
        )

    def _check_wear(self) -> None:
        if self.life:
            given_life_model(self.life.family, self.life.parameters)
        elif not self.signal:
            raise InvalidInputError("Nothing says how parts fail. Give a life, a signal or both.")
        if not self.signal and (self.defect_free or self.failure_once_triggered == "life"):
            raise InvalidInputError(
                "defect_free and failure_once_triggered belong to a signal. Give one, or leave "
                "them out."
            )
        if self.signal:
            given_path_model(self.signal)
            if self.sample_interval is None:
                raise InvalidInputError("A signal is read at intervals. Give sample_interval.")
            if self.signal.onset_level is not None or self.signal.threshold_sd:
                raise InvalidInputError(
                    "A simulated signal degrades from new to a fixed threshold. Leave out "
                    "onset_level and threshold_sd."
                )

    def _check_policies(self) -> None:
        if len({each.name for each in self.policies}) < len(self.policies):
            raise InvalidInputError("Two policies have the same name. Give each its own.")
        for each in self.policies:
            self.policy_for(each)
            if each.forecast in ("population", "signal") and not self.signal:
                raise InvalidInputError(
                    f"The policy '{each.name}' forecasts from a signal, and the study has none. "
                    "Give a signal, or use the forecast 'life'."
                )
            if each.freeze and not (self.spares and each.forecast == "signal"):
                raise InvalidInputError(
                    f"The policy '{each.name}' has nothing to freeze: that needs spares and the "
                    "forecast 'signal'. Leave freeze out."
                )

    def _check_size(self) -> None:
        time = self.horizon * self.replications * len(self.policies)
        arriving = _rate(self.arrivals)
        working = sum(min(arriving, _rate(each)) for each in self.stations.values())
        check_size("arrivals and operations", time * (arriving + working), MOST_OPERATIONS)
        if self.signal and self.sample_interval:
            check_size("samples", time * len(self.stations) / self.sample_interval, MOST_SAMPLES)


def _rate(duration: Duration) -> float:
    return 1 / max(float(duration.draw(np.random.default_rng(0), 1000).mean()), 1e-100)


def check_size(what: str, count: float, most: int) -> None:
    if count > most:
        raise InvalidInputError(
            f"The study needs more than {most:,} {what}. Shorten the horizon, use fewer "
            "replications or policies, and check that all times are in the same unit.",
            code="study_too_large",
        )
