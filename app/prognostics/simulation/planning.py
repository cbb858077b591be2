"""What a policy would do with a part, worked out by the code that advises on real assets."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from app.errors import CannotFitError
from app.prognostics.decisions import Advice, Policy, Situation, advise
from app.prognostics.degradation import PathSpecification, given_path_model
from app.prognostics.degradation.path.transforms import transform_of
from app.prognostics.degradation.tracking import Track, follow, state_of
from app.prognostics.life import LifeFitRequest, fit_life_model, given_life_model
from app.prognostics.planning.systems import SystemLife
from app.prognostics.residual import ResidualLife
from app.prognostics.simulation import line_study
from app.prognostics.simulation.line_study import LinePolicy, LineStudy, check_size
from app.prognostics.simulation.sampling import records_of
from app.prognostics.simulation.wear import Part, part_by_life, part_by_signal
from app.prognostics.values import Note

PAST_LIVES = 200
"""The simulated lives that a Weibull is fitted to, where the study states no life."""

_TIME_SHARE, _GAP_SHARE = 0.5, 0.2
_MOST_UNREAD = 1_000


@dataclass(frozen=True, slots=True)
class Schedule:
    """The ages at which to order and to replace, unless the part fails first.

    At `triggered_at` the plan became final, or the signal's rule first called for a replacement.
    """

    order_at: float = math.inf
    replace_at: float = math.inf
    triggered_at: float | None = None

    @classmethod
    def of(cls, advice: Advice, age: float) -> "Schedule":
        due_in = advice.replacement.due_in
        return cls(
            age + advice.order.due_in if advice.order else math.inf,
            math.inf if due_in is None else age + due_in,
        )


class Watcher:
    """Follows parts by their signal, and acts on the latest advice.

    Every sample is taken in. Unless `thorough`, fresh advice waits until half of the time to the
    next action has gone, or the signal has covered a fifth of its way to the threshold.
    """

    def __init__(self, signal: PathSpecification, interval: float, thorough: bool = False) -> None:
        self.model = given_path_model(signal).model
        self.forecasts = 0
        self._name, self._interval, self._thorough = signal.signal, interval, thorough
        self._transform = transform_of(signal)
        self._threshold = self._transform.level(signal.threshold)

    def schedule(
        self, part: Part, policy: Policy, freeze: bool = False, *, at_trigger: bool = False
    ) -> Schedule:
        """With `at_trigger`, the median that reliability_then_median waits for is not moved again."""
        track, unread = Track(self.model.start()), []
        order_at, plan, review_at, review_gap = math.inf, Schedule(), 0.0, math.inf
        for number, level in enumerate(map(float, part.levels), start=1):
            age, gap = part.onset + number * self._interval, abs(self._threshold - level)
            unread.append((number * self._interval, {self._name: self._transform.value(level)}))
            review = self._thorough or age >= review_at or gap <= review_gap
            if review or len(unread) == _MOST_UNREAD:
                track, unread = follow(self.model, track, unread), []
            if not review:
                continue
            plan = self._plan(track, age, policy)
            next_sample = age + self._interval
            if plan.order_at < next_sample:
                order_at = min(order_at, plan.order_at)
            final = freeze and plan.replace_at - age <= (policy.lead_time or 0.0)
            final = final or (at_trigger and plan.triggered_at is not None)
            if final or plan.replace_at < next_sample:
                return Schedule(min(order_at, plan.order_at), plan.replace_at, age)
            action = min(plan.replace_at, plan.order_at if order_at == math.inf else math.inf)
            if freeze:
                action = min(action, plan.replace_at - (policy.lead_time or 0.0))
            review_at, review_gap = age + _TIME_SHARE * (action - age), (1 - _GAP_SHARE) * gap
        return Schedule(order_at)

    def _plan(self, track: Track, age: float, policy: Policy) -> Schedule:
        self.forecasts += 1
        check_size("forecasts", self.forecasts, line_study.MOST_FORECASTS)
        residual = self.model.assess(state_of(self.model, track), track.age or 0.0).residual
        assert residual is not None  # Only a model with an onset level has nothing to say.
        situation = Situation(age, "degradation", residual, sample_gap=self._interval)
        plan, risk = Schedule.of(advise(situation, policy), age), 1 - policy.reliability
        waits = policy.effective_rule == "reliability_then_median"
        if waits and residual.failure_probability(self._interval) >= risk:
            return replace(plan, triggered_at=age)
        return plan


class Planner:
    """A study's parts, and each policy's schedule for them."""

    def __init__(self, study: LineStudy) -> None:
        self._study = study
        self._interval = study.sample_interval or math.inf
        self._watcher = Watcher(study.signal, self._interval) if study.signal else None
        self._fixed: dict[LinePolicy, Schedule] = {}
        self._used = Counter[str]()
        self.notes: list[Note] = []

    def new_part(self, random: Generator) -> Part:
        study = self._study
        if study.signal:
            part = part_by_signal(study.signal, self._interval, study.horizon, random)
            if study.defect_free or study.failure_once_triggered == "life":
                own = random.spawn(1)[0]
                onset = float(study.defect_free.draw(own, 1)[0]) if study.defect_free else 0.0
                part = replace(part, life=onset + part.life, onset=onset, luck=own.random())
        else:
            part = part_by_life(self._life, random)
        self._used.update(parts=1, samples=part.levels.size)
        check_size("parts", self._used["parts"], line_study.MOST_PARTS)
        check_size("samples", self._used["samples"], 2 * line_study.MOST_SAMPLES)
        return part

    def schedule(self, chosen: LinePolicy, part: Part) -> Schedule:
        if self._watcher and chosen.forecast == "signal":
            policy, redrawn = self._study.policy_for(chosen), self._study.failure_once_triggered
            return self._watcher.schedule(part, policy, chosen.freeze, at_trigger=redrawn == "life")
        return Schedule() if self._study.stop_together else self.fixed(chosen)

    def life_under(self, schedule: Schedule, part: Part) -> float:
        """The age at which the part would fail."""
        age = schedule.triggered_at
        if age is None or self._study.failure_once_triggered == "signal":
            return part.life
        reached = self._life.failure_probability(age)
        return max(self._life.quantile(min(reached + part.luck * (1 - reached), 1 - 1e-12)), age)

    def fixed(self, chosen: LinePolicy) -> Schedule:
        """The schedule from age alone: a part's, or the whole line's if it stops together."""
        if chosen.forecast in ("none", "signal"):
            return Schedule()
        if chosen not in self._fixed:
            study = self._study
            new = self._life if chosen.forecast == "life" else self._population()
            if study.stop_together:
                new = SystemLife(study.layout, dict.fromkeys(study.stations, new))
            advice = advise(Situation(0.0, "life", new, new), study.policy_for(chosen))
            self._fixed[chosen] = Schedule.of(advice, 0.0)
            if advice.replacement.due_in is None:
                message = f"Under '{chosen.name}' the rule advises running every part to failure."
                self.notes.append(Note("run_to_failure", message))
        return self._fixed[chosen]

    def _population(self) -> ResidualLife:
        """The path model before any sample (Lu and Meeker)."""
        assert self._watcher is not None  # LineStudy refuses this forecast without a signal.
        residual = self._watcher.model.assess(self._watcher.model.start(), 0.0).residual
        assert residual is not None
        return residual

    @cached_property
    def _life(self) -> ResidualLife:
        study = self._study
        if study.life:
            return given_life_model(study.life.family, study.life.parameters).model.residual(0.0)
        random = np.random.default_rng(study.seed)
        lives = np.array([self.new_part(random).life for _ in range(PAST_LIVES)])
        try:
            fit = fit_life_model(records_of(lives[lives > 0], study.horizon), LifeFitRequest())
        except CannotFitError as error:
            raise CannotFitError(
                "No Weibull fits the simulated lives: too few end within the horizon, or all end "
                "at one age. Lengthen the horizon, or give a life."
            ) from error
        shape, scale = fit.report.parameters["shape"], fit.report.parameters["scale"]
        message = (
            f"The life model is a Weibull fitted to {PAST_LIVES} simulated lives: shape "
            f"{shape:.3g}, scale {scale:.4g}."
        )
        self.notes.append(Note("life_fitted", message))
        return fit.model.residual(0.0)
