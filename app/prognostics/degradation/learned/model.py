"""The learned model in service: from samples to a forecast, with its caveats."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.prognostics.degradation.base import Assessment, DegradationModel, History, State
from app.prognostics.degradation.learned import memory
from app.prognostics.degradation.learned.committee import Committee, stretched
from app.prognostics.degradation.learned.features import Features
from app.prognostics.degradation.learned.gaps import Filler, Flags, observe
from app.prognostics.degradation.learned.intake import Intake
from app.prognostics.degradation.learned.storing import pack_part, unpack_part
from app.prognostics.residual import Spent
from app.prognostics.tabulated import SCORES, TabulatedResidual
from app.prognostics.values import Floats, Note, Packed

KIND = "learned"
LARGEST_VALUE = 1e100
_OLDEST = 1e6  # typical lives
_LATE_START = 0.15
_WORSE_BY = 0.05


@dataclass(frozen=True, slots=True)
class Scope:
    """What training covered, and how much each signal counted. Ages are in `typical_life`s.

    `limit` is the threshold as a standardised level of signal number `limited`, which is -1 where
    there is none. `towards` is 1 if that signal rises to it, and -1 if it falls.
    """

    typical_life: float
    oldest: float
    worst: float
    usual_start: float
    importance: Floats
    limited: float = -1.0
    threshold: float = 0.0
    limit: float = 0.0
    towards: float = 1.0


def table_of(history: History, names: Sequence[str]) -> Floats:
    """A history's values as (age, signal), NaN where there is none that can be used."""
    absent = np.full(len(history.ages), np.nan)
    table = np.column_stack([history.signals.get(name, absent) for name in names])
    return np.where(np.abs(table) <= LARGEST_VALUE, table, np.nan)


@dataclass(frozen=True, eq=False)
class LearnedModel(DegradationModel):
    """Samples pass through the intake, the memory, the filler, the features and the committee."""

    names: tuple[str, ...]
    scope: Scope
    intake: Intake
    filler: Filler
    features: Features
    committee: Committee

    @property
    def signals(self) -> tuple[str, ...]:
        return self.names

    def threshold_of(self, signal: str) -> float | None:
        limited = int(self.scope.limited)
        return self.scope.threshold if limited >= 0 and signal == self.names[limited] else None

    def start(self) -> State:
        return tuple(memory.blank(len(self.names)).ravel().tolist())

    def objection(self, signal: str, value: float) -> str | None:
        return None if abs(value) <= LARGEST_VALUE else "it is too large to be a measurement"

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        sample = np.array([[values.get(name, math.nan) for name in self.names]])
        lives = min(age / self.scope.typical_life, _OLDEST)
        new = memory.remember(self._memory(state), lives, self.intake.standardise(sample)[0])
        return tuple(new.ravel().tolist())

    def assess(self, state: State, age: float) -> Assessment:
        return self._assess_all(self._memory(state)[None], [age])[0]

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        if not len(ages):
            return []
        life = self.scope.typical_life
        values = self.intake.standardise(table_of(history, self.names))
        sampled, stops = (np.minimum(x / life, _OLDEST) for x in (history.ages, ages))
        return self._assess_all(memory.recall(sampled, values, stops), ages.tolist())

    def pack(self) -> Packed:
        return (
            Packed(KIND, {"signals": self.names})
            .holding("scope", pack_part(self.scope))
            .holding("intake", pack_part(self.intake))
            .holding("filler", pack_part(self.filler))
            .holding("features", pack_part(self.features))
            .holding("committee", self.committee.pack())
        )

    def _memory(self, state: State) -> Floats:
        return np.fromiter(state, float, len(state)).reshape(memory.SLOTS, -1)

    def _assess_all(self, memories: Floats, ages: Sequence[float]) -> list[Assessment]:
        scope = self.scope
        summaries, missing, newest = observe(memories)
        crossed = self._crossed(memories)
        summaries = self.filler.fill(summaries, missing)
        late = (memories[:, memory.FIRST_AGE] > scope.usual_start + _LATE_START) & ~missing
        if late.any():
            new = summaries[:, memory.WHEN_NEW]
            new[:] = np.where(late, self.filler.means[memory.WHEN_NEW], new)
        sampled = np.maximum(newest, 0.0)
        logs = self.committee.quantiles(self.features.inputs(summaries, sampled))
        wear = self.features.wear(summaries)
        # Training says nothing of the errors in these cases, so the bounds are widened by rule.
        lost, unwatched = missing @ scope.importance, late @ scope.importance
        overage = np.log(np.maximum(sampled / scope.oldest, 1.0))
        doubt = 0.5 * lost**2 + 0.15 * unwatched + 0.5 * np.minimum(overage, 1.0)
        logs = stretched(logs, 1 + lost[:, None] / 2) + doubt[:, None] * SCORES
        # The learners level off beyond the worst wear that they saw, but life goes on shrinking.
        logs -= np.minimum(np.maximum(wear - scope.worst, 0.0) / _WORSE_BY / 4, 2.0)[:, None]
        usages = scope.typical_life * np.exp(np.minimum(logs, 20.0))
        found = []
        for row, age in enumerate(ages):
            posterior = {"health_index": float(wear[row])}
            if newest[row] < 0:
                found.append(Assessment(None))
            elif crossed[row]:
                name = self.names[int(scope.limited)]
                message = f"{name} has reached its failure threshold of {scope.threshold:g}."
                found.append(Assessment(Spent(), posterior, (Note("threshold_crossed", message),)))
            else:
                # Silence beyond the last quantile is no proof of failure, so it counts no further.
                silence = age - float(newest[row]) * scope.typical_life
                elapsed = min(silence, float(usages[row, -1])) if silence > 1e-12 * age else 0.0
                residual = TabulatedResidual.through(usages[row], elapsed)
                notes = self._notes(age, float(wear[row]), missing[row], unwatched[row] > 0.5)
                found.append(Assessment(residual, posterior, notes))
        return found

    def _crossed(self, memories: Floats) -> Flags:
        """The latest value and the shortest memory's level must both be past: not one spike."""
        scope, signal = self.scope, int(self.scope.limited)
        if signal < 0:
            return np.zeros(len(memories), dtype=bool)
        own = memories[:, :, signal]
        past: Flags = (own[:, memory.LAST_AGE] >= 0) & (
            scope.towards * (own[:, memory.LAST_VALUE] - scope.limit) >= 0
        )
        if past.any():
            levels = memory.summarise(own[:, :, None])[:, memory.LEVELS_AT.start, 0]
            past &= scope.towards * (levels - scope.limit) >= -0.01
        return past

    def _notes(self, age: float, wear: float, missing: Flags, late: bool) -> tuple[Note, ...]:
        notes = []
        oldest = self.scope.oldest * self.scope.typical_life
        if age > oldest * (1 + 1e-9):
            message = (
                f"This part is older than any that the model learned from ({oldest:g}), so the "
                "forecast is an extrapolation."
            )
            notes.append(Note("older_than_training", message))
        if wear > self.scope.worst + _WORSE_BY:
            message = (
                "The signals are worse than any that the model learned from, so the forecast is "
                "an extrapolation. Inspect the part and its sensors."
            )
            notes.append(Note("worse_than_training", message))
        if missing.any():
            names = ", ".join(x for x, lost in zip(self.names, missing, strict=True) if lost)
            message = (
                f"There is no recent value of {names}. The model stands in for it from the other "
                "signals, and widens the bounds. Check the sensor."
            )
            notes.append(Note("signal_missing", message))
        if late:
            message = (
                "This part was not monitored from new. The model takes the fleet's usual level "
                "when new, and widens the bounds."
            )
            notes.append(Note("monitored_late", message))
        return tuple(notes)


def unpack_learned_model(packed: Packed) -> LearnedModel:
    """Open a stored learned model."""
    return LearnedModel(
        tuple(packed.words["signals"]),
        unpack_part(Scope, packed.part("scope")),
        unpack_part(Intake, packed.part("intake")),
        unpack_part(Filler, packed.part("filler")),
        unpack_part(Features, packed.part("features")),
        Committee.unpack(packed.part("committee")),
    )
