"""Simulation studies, as the route and the command take them."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from app.api.schemas.common import Amount, Body, Flag, Name, Positive, Probability, example
from app.api.schemas.degradation_models import PathModelIn
from app.api.schemas.populations import RuleName
from app.prognostics.planning.systems import Block
from app.prognostics.simulation import HealthIndexStudy, LineStudy, sampling
from app.prognostics.simulation.health_index import Forecast
from app.prognostics.simulation.line_study import GivenLife, LineForecast, LinePolicy, SparesSupply

MOST_STATIONS, DEEPEST_LAYOUT = 50, 10
LARGEST_SEED = 2**32 - 1

Seed = Annotated[int, Field(strict=True, ge=0, le=LARGEST_SEED)]
Span = Annotated[Positive, Field(ge=1e-9)]


class HealthIndexStudyIn(Body):
    """Fit a Weibull to a few failures, and replace the next part when its health index is 1."""

    model_config = example(
        {"kind": "health_index", "shape": 6, "mean_life": 5.5, "failure_cost": 8_400_000}
        | {"part_value": 2_000_000, "interest_rate": 0.07, "forecasts": ["best_fit"]}
    )
    kind: Literal["health_index"]
    shape: float = Field(strict=True, ge=0.5, le=50, description="Of the true Weibull life.")
    mean_life: Span
    failure_cost: Amount
    part_value: Amount
    interest_rate: Amount = Field(description="Compounded over the life that is given up.")
    failures: int = Field(5, strict=True, ge=3, le=1000, description="Behind each fit.")
    trials: int = Field(20_000, strict=True, ge=2, le=200_000)
    safety_factor: float = Field(1.2, strict=True, ge=1, le=100)
    forecasts: list[Forecast] = Field(["best_fit", "predictive"], min_length=1, max_length=2)
    seed: Seed = 0

    def study(self) -> HealthIndexStudy:
        return HealthIndexStudy(
            **self.model_dump(exclude={"forecasts"}), forecasts=tuple(self.forecasts)
        )


class ConstantIn(Body):
    kind: Literal["constant"]
    value: Amount

    def duration(self) -> sampling.Duration:
        return sampling.Constant(self.value)


class ExponentialIn(Body):
    kind: Literal["exponential"]
    mean: Positive

    def duration(self) -> sampling.Duration:
        return sampling.Exponential(self.mean)


class NormalIn(Body):
    kind: Literal["normal"]
    mean: Positive
    sd: Amount

    def duration(self) -> sampling.Duration:
        return sampling.Normal(self.mean, self.sd)


class TriangularIn(Body):
    kind: Literal["triangular"]
    low: Amount
    mode: Amount
    high: Positive

    def duration(self) -> sampling.Duration:
        return sampling.Triangular(self.low, self.mode, self.high)


DurationIn = Annotated[
    ConstantIn | ExponentialIn | NormalIn | TriangularIn, Field(discriminator="kind")
]


class LineLayoutIn(Body):
    """Stations by name, and further blocks. Give `series` or `parallel`."""

    series: "list[_Member]" = Field([], max_length=MOST_STATIONS)
    parallel: "list[_Member]" = Field([], max_length=MOST_STATIONS)

    @model_validator(mode="after")
    def _is_one_block(self) -> Self:
        if bool(self.series) == bool(self.parallel):
            raise ValueError("give either series or parallel, with one member or more")
        if self._depth() > DEEPEST_LAYOUT:
            raise ValueError(f"nest blocks at most {DEEPEST_LAYOUT} deep")
        return self

    def _depth(self) -> int:
        members = self.series or self.parallel
        return 1 + max(0 if isinstance(x, str) else x._depth() for x in members)

    def block(self) -> Block:
        parts = tuple(x if isinstance(x, str) else x.block() for x in self.series or self.parallel)
        return Block(len(self.series) or 1, parts)


_Member = Annotated[
    Annotated[Name, Tag("station")] | Annotated[LineLayoutIn, Tag("block")],
    Discriminator(lambda member: "station" if isinstance(member, str) else "block"),
]
LineLayoutIn.model_rebuild()


class LineLifeIn(Body):
    family: Name
    parameters: dict[Name, Amount] = Field(max_length=10)


class LineSparesIn(Body):
    lead_time: Amount
    holding_cost: Amount = Field(0, description="Of a spare on the shelf, per unit of time.")
    shortage_cost: Amount = Field(0, description="Of a failed station's wait, per unit of time.")


class LinePolicyIn(Body):
    name: Name
    forecast: LineForecast = Field(
        description="none: run to failure. life: by age. population: by age, from the path "
        "model with no samples. signal: from each part's own samples."
    )
    rule: RuleName = "cost_rate"
    reliability: Probability = 0.9
    risk_threshold: Probability | None = None
    safety_factor: Positive = 1.2
    signal_safety_factor: Positive = 1.05
    freeze: Flag = Field(False, description="Keep a plan once it is within the lead time.")


class LineStudyIn(Body):
    """A production line under several policies. All times are in one unit."""

    model_config = example(
        {
            "kind": "line",
            "layout": {"parallel": ["a", "b"]},
            "stations": {name: {"kind": "constant", "value": 5} for name in "ab"},
            "arrivals": {"kind": "exponential", "mean": 3},
            "life": {"family": "weibull", "parameters": {"shape": 3, "scale": 800}},
            "planned_downtime": {"kind": "constant", "value": 30},
            "failure_downtime": {"kind": "normal", "mean": 300, "sd": 5},
            "planned_cost": 30,
            "failure_cost": 400,
            "policies": [{"name": "run", "forecast": "none"}, {"name": "age", "forecast": "life"}],
            "horizon": 10_000,
        }
    )
    kind: Literal["line"]
    layout: LineLayoutIn
    stations: dict[Name, DurationIn] = Field(
        min_length=1, max_length=MOST_STATIONS, description="Each one's processing time."
    )
    arrivals: DurationIn = Field(description="The time between jobs.")
    buffer: int = Field(10, strict=True, ge=1, le=10_000, description="Jobs that a queue holds.")
    life: LineLifeIn | None = None
    signal: PathModelIn | None = None
    sample_interval: Span | None = Field(None, description="Working time between samples.")
    defect_free: DurationIn | None = Field(None, description="Before the signal starts to grow.")
    failure_once_triggered: Literal["signal", "life"] = Field(
        "signal", description="life: once a sensor rule has acted, draw the failure from the life."
    )
    planned_downtime: DurationIn
    failure_downtime: DurationIn
    planned_cost: Positive
    failure_cost: Positive
    spares: LineSparesIn | None = Field(None, description="Absent: one is always at hand.")
    stop_together: Flag = Field(False, description="Every stop renews the whole line.")
    policies: list[LinePolicyIn] = Field(min_length=1, max_length=10)
    horizon: Span
    replications: int = Field(10, strict=True, ge=2, le=200)
    seed: Seed = 0

    def study(self) -> LineStudy:
        return LineStudy(
            layout=self.layout.block(),
            stations={name: time.duration() for name, time in self.stations.items()},
            arrivals=self.arrivals.duration(),
            planned_downtime=self.planned_downtime.duration(),
            failure_downtime=self.failure_downtime.duration(),
            planned_cost=self.planned_cost,
            failure_cost=self.failure_cost,
            policies=tuple(LinePolicy(**dict(each)) for each in self.policies),
            horizon=self.horizon,
            life=GivenLife(**dict(self.life)) if self.life else None,
            signal=self.signal.specification() if self.signal else None,
            sample_interval=self.sample_interval,
            spares=SparesSupply(**dict(self.spares)) if self.spares else None,
            stop_together=self.stop_together,
            buffer=self.buffer,
            replications=self.replications,
            seed=self.seed,
            defect_free=self.defect_free.duration() if self.defect_free else None,
            failure_once_triggered=self.failure_once_triggered,
        )


StudyIn = Annotated[HealthIndexStudyIn | LineStudyIn, Field(discriminator="kind")]
