"""The Bayesian path model: fusion, onset and the filter, and the forecast that follows."""

import math
from collections.abc import Mapping
from dataclasses import asdict, fields
from itertools import islice
from typing import cast

import numpy as np
from scipy.special import ndtri

from app.prognostics.degradation.base import Assessment, DegradationModel, Fan, History, State
from app.prognostics.degradation.path.constants import Filtering
from app.prognostics.degradation.path.crossing import CROSSINGS, Approach
from app.prognostics.degradation.path.filtering.kalman import FilterState, predict
from app.prognostics.degradation.path.filtering.signal_filter import SampleCounts, SignalFilter
from app.prognostics.degradation.path.fusion import Fusion
from app.prognostics.degradation.path.onset import OnsetState
from app.prognostics.degradation.path.residual import PathResidual
from app.prognostics.degradation.path.transforms import LARGEST
from app.prognostics.degradation.specification import (
    Crossing,
    Direction,
    PathParameters,
    PathSpecification,
    SignalScatter,
)
from app.prognostics.residual import ResidualLife, Spent
from app.prognostics.values import Floats, Note, Packed

# A state is a FilterState, SampleCounts, an OnsetState, the latest value, and any Fusion's state.
_TALLY = len(FilterState._fields)
_WATCH = _TALLY + len(SampleCounts._fields)
_INCREDIBLE = 100
_LATEST = _WATCH + len(OnsetState._fields)
_FUSION = _LATEST + 1
_UNLIKELY = math.log(0.01)
_HOPELESS = -1e9


class PathModel(DegradationModel):
    """level = θ + β·t + σW(t), measured with noise (Gebraeel), with t counted from onset."""

    def __init__(self, specification: PathSpecification, fusion: Fusion | None = None) -> None:
        self.specification = specification
        self._signal = specification.signal
        self._fusion = fusion
        self._filter = SignalFilter(specification)
        self._sign = self._filter.sign
        self.direction: Direction = "rising" if self._sign > 0.0 else "falling"
        self._diffusion = specification.parameters.diffusion_variance
        self._law = CROSSINGS[specification.crossing]
        self._signals = tuple(fusion.weights()) if fusion else (self._signal,)

    @property
    def signals(self) -> tuple[str, ...]:
        return self._signals

    def threshold_of(self, signal: str) -> float | None:
        given = self.specification
        return given.threshold if signal == self._signal and not given.threshold_sd else None

    def start(self) -> State:
        fused = self._fusion.start() if self._fusion else ()
        new = self._filter.signal_level(self._filter.prior, self._filter.prior.level)
        return (*self._filter.prior, *SampleCounts(), *OnsetState(), new, *fused)

    def objection(self, signal: str, value: float) -> str | None:
        if not math.isfinite(value):
            return f"{value} is not a finite number"
        flat_phase = self.specification.onset_level is not None
        if self._fusion or self._filter.linearises or flat_phase:
            return None
        return self._filter.transform.objection(value)

    def update(self, state: State, age: float, values: Mapping[str, float]) -> State:
        age, fused, weight = min(age, LARGEST), state[_FUSION:], 1.0
        if self._fusion:
            values = values if self.specification.precleaned else self._fusion.without_idle(values)
            fused, value, weight = self._fusion.update(fused, age, values)
        else:
            value = values.get(self._signal)
        return (*self._after(state[:_FUSION], age, value, weight), *fused)

    def replay(self, history: History, ages: Floats) -> list[Assessment]:
        if not (self._fusion and self.specification.precleaned):
            return super().replay(history, ages)
        run = self._fusion.replay(history.ages, history.signals, ages)
        rows = zip(run.ages.tolist(), run.values.tolist(), run.weights.tolist(), strict=True)
        counts = np.diff(np.searchsorted(run.ages, ages, side="right"), prepend=0).tolist()
        state, found = self.start()[:_FUSION], []
        for age, count, fused in zip(ages.tolist(), counts, run.states, strict=True):
            for sampled, value, weight in islice(rows, count):
                state = self._after(state, min(sampled, LARGEST), value, weight)
            found.append(self.assess((*state, *fused), age))
        return found

    def _after(self, state: State, age: float, value: float | None, weight: float) -> State:
        """The state, without a fusion's part, after a value that rests on this weight."""
        if value is None or self.objection(self._signal, value):
            return state
        signal_filter, doubt = self._filter, max(weight, Filtering.least_weight) ** -2
        filtered, counts = (
            FilterState._make(state[:_TALLY]),
            SampleCounts._make(state[_TALLY:_WATCH]),
        )
        phase = OnsetState._make(state[_WATCH:_LATEST])
        if (onset := self.specification.onset_level) is not None:
            if value == 0.0 and not self.specification.precleaned:
                return (*filtered, *counts._replace(idle=counts.idle + 1.0), *state[_WATCH:])
            phase = phase.after(age, self._onset_weight(phase, age, value, onset))
            if not phase.beyond:
                return (
                    *signal_filter.prior,
                    *SampleCounts(0.0, counts.idle, counts.spikes),
                    *phase,
                    value,
                )
        if signal_filter.linearises or not signal_filter.transform.objection(value):
            filtered, counts = signal_filter.update(filtered, counts, age - phase.age, value, doubt)
        return (*filtered, *counts, *phase, value)

    def _onset_weight(self, phase: OnsetState, age: float, value: float, onset: float) -> float:
        """Two samples past the threshold are onset enough, even during run-in."""
        if self._filter.is_past(value):
            return Filtering.confirmations - 1.0
        looking = phase.declared or age >= self.specification.run_in
        return float(looking and self._sign * (value - onset) > 0.0)

    def _before_onset(self, phase: OnsetState) -> bool:
        return self.specification.onset_level is not None and not phase.declared

    def assess(self, state: State, age: float) -> Assessment:
        filtered, counts = (
            FilterState._make(state[:_TALLY]),
            SampleCounts._make(state[_TALLY:_WATCH]),
        )
        phase, signal_filter = OnsetState._make(state[_WATCH:_LATEST]), self._filter
        caveats = self._caveats(state, counts, phase.age)
        if self._before_onset(phase):
            message = (
                f"There is no sign of a defect yet: {self._signal} has not stayed past its onset "
                f"level of {self.specification.onset_level:.4g}. The forecast goes by age alone."
            )
            return Assessment(
                None,
                {"signal_level": state[_LATEST]},
                (Note("before_onset", message), *caveats),
                suspect=signal_filter.is_past(state[_LATEST]),
            )
        elapsed = max(min(age, LARGEST) - phase.age - filtered.age, 0.0)
        residual, notes = self._forecast(filtered, elapsed)
        posterior = {
            "intercept_mean": self._sign * filtered.intercept,
            "intercept_variance": filtered.intercept_variance,
            "drift_mean": self._sign * filtered.drift,
            "drift_variance": filtered.drift_variance,
            "level": self._sign * filtered.level,
            "level_variance": filtered.level_variance,
            "signal_level": signal_filter.signal_level(filtered, filtered.level),
            "last_sample_age": phase.age + filtered.age,
            "samples": counts.used,
        }
        if phase.declared:
            posterior["onset_age"] = phase.age
        suspect = counts.held_side > 0.0 and signal_filter.is_past(counts.held_value)
        latest, limit = state[_LATEST], abs(self.specification.threshold)
        if limit and abs(latest) > _INCREDIBLE * limit and signal_filter.is_past(latest):
            message = (
                f"{self._signal} reads {latest:g}, over {_INCREDIBLE} times its threshold, which "
                "looks like an error code. Check the sensor and the component."
            )
            caveats.append(Note("sensor_fault", message))
        return Assessment(residual, posterior, (*notes, *caveats), suspect=suspect)

    def _caveats(self, state: State, counts: SampleCounts, onset_age: float) -> list[Note]:
        notes = []
        if counts.held_side:
            message = (
                f"The reading of {counts.held_value:.4g} for {self._signal} at age "
                f"{onset_age + counts.held_age:g} is far from what was expected. It is held back "
                "until the next reading confirms or refutes it."
            )
            notes.append(Note("sample_held", message))
        if counts.spikes:
            message = f"{counts.spikes:.0f} lone spike(s) in {self._signal} were left out."
            notes.append(Note("spikes_left_out", message))
        if counts.idle:
            message = (
                f"{counts.idle:.0f} reading(s) of exactly 0 in {self._signal} were left out, as "
                "coming from a standing machine. If it was running, check the sensor."
            )
            notes.append(Note("idle_samples_left_out", message))
        if self._fusion and (silent := self._fusion.silent(state[_FUSION:])):
            lost = sum(member.weight for member in silent)
            outcome = (
                "rests on the others" if 1.0 - lost >= Filtering.least_weight else "is not updated"
            )
            message = (
                f"There is no recent reading of {', '.join(member.name for member in silent)}, "
                f"with {lost:.0%} of the weight, so {self._signal} {outcome}. Check the sensors."
            )
            notes.append(Note("signals_missing", message))
        return notes

    def _forecast(self, filtered: FilterState, elapsed: float) -> tuple[ResidualLife, list[Note]]:
        threshold, scatter = self.specification.threshold, self.specification.threshold_sd
        level, slope = self._filter.locate(filtered, threshold)
        gap = level - filtered.level
        # Only the gap matters, so the threshold's scatter counts as doubt about the level.
        variance = filtered.reading_variance(slope) + min(slope * scatter, LARGEST) ** 2
        notes = []
        if gap <= 0.0 and not (scatter and variance):
            message = f"The failure threshold of {threshold:g} has been reached by {self._signal}."
            return Spent(), [Note("threshold_crossed", message)]
        if gap <= 0.0:
            message = (
                f"Parts fail on average when {self._signal} reaches {threshold:.4g}, give or take "
                f"{scatter:.2g}. This one is past that, and can fail at any time."
            )
            notes.append(Note("past_usual_threshold", message))
            gap = max(gap, -Filtering.furthest_past * math.sqrt(variance))
        covariance = filtered.level_drift + slope * filtered.baseline_drift
        approach = Approach(
            gap, filtered.drift, filtered.drift_variance, self._diffusion, variance, covariance
        )
        residual = PathResidual(self._law(approach), elapsed, approach.typical_usage())
        if residual.log_survived < _UNLIKELY and gap > 0.0:
            message = (
                f"By its trend, {self._signal} should have reached the threshold by now. Take a "
                "new reading: this forecast rests on the part having lasted against the odds."
            )
            notes.append(Note("crossing_overdue", message))
        if residual.log_survived < _HOPELESS:
            # Differences of such logs are rounding error, and the life left is all but nil.
            return Spent(), notes
        never = residual.never_fails()
        if never >= 0.05:
            message = (
                f"On its present trend there is a {never:.0%} chance that {self._signal} never "
                "reaches the threshold. The part can still fail in other ways."
            )
            notes.append(Note("may_never_cross", message))
        return residual, notes

    def fan(self, state: State, ages: Floats, confidence: float) -> Fan | None:
        """The lower bound, median and upper bound of the noise-free signal at these ages.

        None before onset. Ages before the last sample get that sample's figures.
        """
        filtered, phase = FilterState._make(state[:_TALLY]), OnsetState._make(state[_WATCH:_LATEST])
        if self._before_onset(phase):
            return None
        score, rows = float(ndtri(0.5 + confidence / 2.0)), []
        baseline = score * math.sqrt(filtered.baseline_variance)
        for age in ages.tolist():
            then = predict(filtered, min(age, LARGEST) - phase.age, self._diffusion)
            reach = score * math.sqrt(then.level_variance)
            low, middle, high = sorted(
                self._filter.signal_level(then, then.level + step) for step in (-reach, 0, reach)
            )
            product = then.level_variance * then.baseline_variance
            link = min(max(then.baseline_level / math.sqrt(product), -1.0), 1.0) if product else 0.0
            apart = baseline * math.sqrt(1.0 - link * link)
            down, up = (
                math.hypot(x + link * baseline, apart) for x in (middle - low, high - middle)
            )
            rows.append((middle - down, middle, middle + up))
        lower, median, upper = np.array(rows, dtype=float).reshape(-1, 3).T
        return lower, median, upper

    def pack(self) -> Packed:
        given = self.specification
        numbers = {
            "threshold": given.threshold,
            "threshold_sd": given.threshold_sd,
            "run_in": given.run_in,
            "reflected": float(given.reflected),
            **asdict(given.parameters),
            **asdict(given.scatter),
        }
        if given.onset_level is not None:
            numbers["onset_level"] = given.onset_level
        if given.precleaned:
            numbers["precleaned"] = 1.0
        words = {
            "signal": (given.signal,),
            "crossing": (given.crossing,),
            "direction": (self.direction,),
        }
        packed = Packed(given.kind, words, numbers)
        return packed.holding("fusion", self._fusion.pack()) if self._fusion else packed


def unpack_path_model(packed: Packed) -> PathModel:
    numbers = packed.numbers
    parameters, scatter = (
        {field.name: numbers[field.name] for field in fields(group) if field.name in numbers}
        for group in (PathParameters, SignalScatter)
    )
    specification = PathSpecification(
        kind=packed.kind,
        signal=packed.words["signal"][0],
        threshold=numbers["threshold"],
        parameters=PathParameters(**parameters),
        crossing=cast(Crossing, packed.words["crossing"][0]),
        direction=cast(Direction, packed.words["direction"][0]),
        threshold_sd=numbers.get("threshold_sd", 0.0),
        onset_level=numbers.get("onset_level"),
        run_in=numbers.get("run_in", 0.0),
        reflected=bool(numbers.get("reflected")),
        scatter=SignalScatter(**scatter),
        precleaned=bool(numbers.get("precleaned")),
    )
    fusion = Fusion.unpack(packed.part("fusion")) if "fusion" in packed.words else None
    return PathModel(specification, fusion)
