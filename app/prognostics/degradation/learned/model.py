"""The learned model in service: from samples to a forecast, with its caveats."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from app.prognostics.degradation.base import Assessment, DegradationModel, History, State
from app.prognostics.degradation.learned import smoothing
from app.prognostics.degradation.learned.constants import Serving
from app.prognostics.degradation.learned.ensemble import Ensemble, stretched
from app.prognostics.degradation.learned.features import Features
from app.prognostics.degradation.learned.imputation import Flags, Imputer, observe
from app.prognostics.degradation.learned.preprocessing import Preprocessor
from app.prognostics.degradation.learned.serialisation import pack_part, unpack_part
from app.prognostics.residual import Spent
from app.prognostics.tabulated import SCORES, TabulatedResidual
from app.prognostics.values import Floats, Note, Packed

KIND = "learned"
LARGEST_VALUE = 1e100
_OLDEST = 1e6  # typical lives


@dataclass(frozen=True, slots=True)
class TrainingRange:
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
    """Samples pass through preprocessing, smoothing, imputation, features and the ensemble."""

    names: tuple[str, ...]
    training_range: TrainingRange
    preprocessor: Preprocessor
    imputer: Imputer
    features: Features
    ensemble: Ensemble

    @property
    def signals(self) -> tuple[str, ...]:
        return self.names

    def threshold_of(self, signal: str) -> float | None:
        limited = int(self.training_range.limited)
        return (
            self.training_range.threshold
            if limited >= 0 and signal == self.names[limited]
            else None
        )

    def start(self) -> State:
        return tuple(smoothing.blank(len(self.names)).ravel().tolist())

    def objection(self, signal: str, value: float) -> str | None:
        return None if abs(value) <= LARGEST_VALUE else "it is too large to be a measurement"

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        sample = np.array([[values.get(name, math.nan) for name in self.names]])
        lives = min(age / self.training_range.typical_life, _OLDEST)
        new = smoothing.remember(
            self._memory(state), lives, self.preprocessor.standardise(sample)[0]
        )
        return tuple(new.ravel().tolist())

    def assess(self, state: State, age: float) -> Assessment:
        return self._assess_all(self._memory(state)[None], [age])[0]

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        if not len(ages):
            return []
        life = self.training_range.typical_life
        values = self.preprocessor.standardise(table_of(history, self.names))
        sampled, stops = (np.minimum(x / life, _OLDEST) for x in (history.ages, ages))
        return self._assess_all(smoothing.recall(sampled, values, stops), ages.tolist())

    def pack(self) -> Packed:
        return (
            Packed(KIND, {"signals": self.names})
            .holding("scope", pack_part("scope", self.training_range))
            .holding("intake", pack_part("intake", self.preprocessor))
            .holding("filler", pack_part("filler", self.imputer))
            .holding("features", pack_part("features", self.features))
            .holding("committee", self.ensemble.pack())
        )

    def _memory(self, state: State) -> Floats:
        return np.fromiter(state, float, len(state)).reshape(smoothing.SLOTS, -1)

    def _assess_all(self, memories: Floats, ages: Sequence[float]) -> list[Assessment]:
        training_range = self.training_range
        summaries, missing, newest = observe(memories)
        crossed = self._crossed(memories)
        summaries = self.imputer.fill(summaries, missing)
        late = (
            memories[:, smoothing.FIRST_AGE] > training_range.usual_start + Serving.late_start
        ) & ~missing
        if late.any():
            new = summaries[:, smoothing.WHEN_NEW]
            new[:] = np.where(late, self.imputer.means[smoothing.WHEN_NEW], new)
        sampled = np.maximum(newest, 0.0)
        logs = self.ensemble.quantiles(self.features.inputs(summaries, sampled))
        wear = self.features.wear(summaries)
        # Training says nothing of the errors in these cases, so the bounds are widened by rule.
        lost, unwatched = missing @ training_range.importance, late @ training_range.importance
        overage = np.log(np.maximum(sampled / training_range.oldest, 1.0))
        doubt = 0.5 * lost**2 + 0.15 * unwatched + 0.5 * np.minimum(overage, 1.0)
        logs = stretched(logs, 1 + lost[:, None] / 2) + doubt[:, None] * SCORES
        # The learners level off beyond the worst wear that they saw, but life goes on shrinking.
        logs -= np.minimum(
            np.maximum(wear - training_range.worst, 0.0) / Serving.worse_by / 4, 2.0
        )[:, None]
        usages = training_range.typical_life * np.exp(np.minimum(logs, 20.0))
        found = []
        for row, age in enumerate(ages):
            posterior = {"health_index": float(wear[row])}
            if newest[row] < 0:
                found.append(Assessment(None))
            elif crossed[row]:
                name = self.names[int(training_range.limited)]
                message = (
                    f"{name} has reached its failure threshold of {training_range.threshold:g}."
                )
                found.append(Assessment(Spent(), posterior, (Note("threshold_crossed", message),)))
            else:
                # Silence beyond the last quantile is no proof of failure, so it counts no further.
                silence = age - float(newest[row]) * training_range.typical_life
                elapsed = min(silence, float(usages[row, -1])) if silence > 1e-12 * age else 0.0
                residual = TabulatedResidual.through(usages[row], elapsed)
                notes = self._notes(age, float(wear[row]), missing[row], unwatched[row] > 0.5)
                found.append(Assessment(residual, posterior, notes))
        return found

    def _crossed(self, memories: Floats) -> Flags:
        """The latest value and the shortest memory's level must both be past: not one spike."""
        training_range, signal = self.training_range, int(self.training_range.limited)
        if signal < 0:
            return np.zeros(len(memories), dtype=bool)
        own = memories[:, :, signal]
        past: Flags = (own[:, smoothing.LAST_AGE] >= 0) & (
            training_range.towards * (own[:, smoothing.LAST_VALUE] - training_range.limit) >= 0
        )
        if past.any():
            levels = smoothing.summarise(own[:, :, None])[:, smoothing.LEVELS_AT.start, 0]
            past &= training_range.towards * (levels - training_range.limit) >= -0.01
        return past

    def _notes(self, age: float, wear: float, missing: Flags, late: bool) -> tuple[Note, ...]:
        notes = []
        oldest = self.training_range.oldest * self.training_range.typical_life
        if age > oldest * (1 + 1e-9):
            message = (
                f"This part is older than any that the model learned from ({oldest:g}), so the "
                "forecast is an extrapolation."
            )
            notes.append(Note("older_than_training", message))
        if wear > self.training_range.worst + Serving.worse_by:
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
        unpack_part(TrainingRange, packed.part("scope")),
        unpack_part(Preprocessor, packed.part("intake")),
        unpack_part(Imputer, packed.part("filler")),
        unpack_part(Features, packed.part("features")),
        Ensemble.unpack(packed.part("committee")),
    )
