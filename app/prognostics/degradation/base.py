"""What every degradation model offers, and what it is fitted to."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, repeat
from statistics import median
from typing import Self, TypeAlias

import numpy as np

from app.errors import CannotFitError
from app.prognostics.covariates import Level
from app.prognostics.life import LifeModel
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats, Note, Packed

State: TypeAlias = tuple[float, ...]
"""All that a model remembers of one component: a fixed number of finite floats."""
Fan: TypeAlias = tuple[Floats, Floats, Floats]
"""The lower bound, median and upper bound of a signal to come."""


@dataclass(frozen=True, slots=True)
class History:
    """One component's signals, and how its life ended.

    `ages` rise strictly. Each signal has a value for each age, NaN where none was sent. Samples
    may run on past `end_age`. A component that has not `failed` was still working at `end_age`.
    `entry_age` is the age at which its record began: had it failed sooner, there would be none.
    """

    name: str
    ages: Floats
    signals: Mapping[str, Floats]
    end_age: float
    failed: bool
    entry_age: float = 0.0
    covariates: Mapping[str, Level] = field(default_factory=dict)
    mode: str | None = None

    @property
    def watched_from(self) -> float:
        """The age from which both its signals and its failure would have been recorded."""
        first = float(self.ages[0]) if self.ages.size else self.end_age
        return min(max(first, self.entry_age), self.end_age)


def signals_among(histories: Sequence[History], named: Sequence[str] | None) -> tuple[str, ...]:
    """The named signals, or else all. Where there is no history yet, any name is taken on trust."""
    held = sorted({name for history in histories for name in history.signals})
    if held and (missing := [name for name in named or () if name not in held]):
        raise CannotFitError(
            f"No history holds the signal '{missing[0]}'. Choose from: {', '.join(held)}."
        )
    return tuple(dict.fromkeys(named or held))


def without_young(histories: Sequence[History]) -> list[History]:
    """All but the working parts that have run under a quarter of the failures' median life."""
    lives = [history.end_age for history in histories if history.failed]
    young = median(lives) / 4 if lives else 0.0
    return [history for history in histories if history.failed or history.end_age >= young]


@dataclass(frozen=True, slots=True)
class Assessment:
    """What a model says of one component now.

    `residual` is None while the signal has nothing to say, and the life model should speak.
    `posterior` holds the model's own figures for display, such as `drift_mean`.
    `by_age`: the residual is from age alone, so a population's own life model is to be preferred.
    `suspect`: a jump towards failure is unconfirmed or unexplained, and deserves a warning.
    `steady`: the signal shows no wear, so the residual is no ground for planning work.
    `duty`: the conditions that are taken to come, if they set the pace of wear.
    """

    residual: ResidualLife | None
    posterior: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    by_age: bool = False
    suspect: bool = False
    steady: bool = False
    duty: Mapping[str, Level] = field(default_factory=dict)


class DegradationModel(ABC):
    """A filter with constant work per sample, and a forecast from its state."""

    @property
    @abstractmethod
    def signals(self) -> tuple[str, ...]:
        """The names of the signals that the model reads."""

    @property
    def context(self) -> tuple[str, ...]:
        """Those of the signals that tell the conditions, and show no wear."""
        return ()

    @property
    def covariates(self) -> tuple[str, ...]:
        """The names of the conditions that set the pace of wear."""
        return ()

    def under(self, covariates: Mapping[str, Level], duty: Mapping[str, Level]) -> Self:
        """The model for a part with these covariates, which is to run under this duty."""
        return self

    @property
    def by_age(self) -> LifeModel | None:
        """A life model from the same histories, for a population that has none of its own."""
        return None

    @property
    def holds_values(self) -> bool:
        """Whether a value stands until the next, so that a silent signal is not a stale one."""
        return False

    @property
    def resolution(self) -> float:
        """The span of age of which a track gives it one sample. With 0 it is given them all."""
        return 0.0

    def threshold_of(self, signal: str) -> float | None:
        """The exact level of this signal at which no life is left, if there is one."""
        return None

    @abstractmethod
    def start(self) -> State:
        """The state of a component of which nothing has been seen."""

    @abstractmethod
    def objection(self, signal: str, value: float) -> str | None:
        """Why this value must be left out of the update, or None if it can be used."""

    @abstractmethod
    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        """Take in one sample: usable values of one or more `signals`, at a later age."""

    @abstractmethod
    def assess(self, state: State, age: float) -> Assessment:
        """Forecast for a component that is working at `age`, at or after its last sample."""

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        """What it would have said at each of these rising ages, from the samples up to then.

        A model may do this in a quicker way, with the same result.
        """
        columns = [(x, history.signals[x].tolist()) for x in self.signals if x in history.signals]
        sample_ages = history.ages.tolist()
        state, index, found = self.start(), 0, []
        for age in ages.tolist():
            while index < len(sample_ages) and sample_ages[index] <= age:
                sent = ((name, column[index]) for name, column in columns)
                values = {name: x for name, x in sent if x == x and not self.objection(name, x)}
                if values:
                    state = self.update(state, sample_ages[index], values)
                index += 1
            found.append(self.assess(state, age))
        return found

    def fan(self, state: State, ages: Floats, confidence: float) -> Fan | None:
        """Where the signal is expected at these ages to come, if the model has a view on that."""
        return None

    @abstractmethod
    def pack(self) -> Packed:
        """The stored form."""


def usable(model: DegradationModel, history: History, signal: str) -> Floats:
    """A signal's column, with NaN for the values that the model objects to."""
    column = np.array(history.signals[signal], dtype=float)
    sent = np.flatnonzero(column == column)
    objections = map(model.objection, repeat(signal), column[sent].tolist())
    column[list(compress(sent.tolist(), objections))] = np.nan
    return column
