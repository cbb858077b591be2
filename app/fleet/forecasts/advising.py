"""Advice for one asset, with a status that does not flap from sample to sample."""

from collections.abc import Iterator
from dataclasses import replace

from app.fleet.cache import Cache
from app.fleet.forecasts.basis import ForecastBasis
from app.fleet.forecasts.situations import by_signal
from app.fleet.models.serving_models import ServingModels
from app.prognostics.decisions import Advice, Situation, advise
from app.prognostics.decisions.hysteresis import Standing, standing_of, steady_status, worst
from app.prognostics.degradation.tracking import Moment, Track
from app.prognostics.values import Note

_HELD = Note(
    "status_held",
    "The latest sample reads a little better than those before it. The status is held until the "
    "recovery is clear.",
)
_standings: Cache[int, Standing] = Cache(50_000)


def advice_for(
    serving: ServingModels, basis: ForecastBasis, confidence: float, has_spare: bool = False
) -> Advice:
    """The status depends on the stored samples alone, never on when anyone asked.

    With a spare the order is still timed, but does not bear on the status.
    """
    whole = advise(basis.situation, serving.population.policy, confidence)
    advice = whole.with_spare() if has_spare else whole
    track = basis.track
    if basis.situation.basis == "degradation" and track is not None and not serving.duty:
        now = _standing(serving, basis.situation, advice)
        if basis.moment and basis.moment.age == basis.situation.age and not track.load:
            _standings.put(_key(serving, basis.moment, has_spare), now)
        status = steady_status(now, _earlier(serving, track, has_spare))
        if status != advice.status:
            advice = replace(advice, status=status, notes=(*advice.notes, _HELD))
    advice = replace(advice, order=whole.order) if has_spare else advice
    if advice.status == "alarm" and advice.replacement.due_in != 0:
        advice = due_now(advice, basis.situation.age)
    return replace(advice, status=worst(advice.status, "warning")) if basis.suspect else advice


def due_now(advice: Advice, age: float) -> Advice:
    """The advice for a part that is to be replaced now, whatever its rule says."""
    replacement = replace(advice.replacement, due_in=0.0, at_age=age)
    order = advice.order and replace(advice.order, due_in=0.0, at_age=min(advice.order.at_age, age))
    return replace(advice, status="alarm", replacement=replacement, order=order)


def _earlier(serving: ServingModels, track: Track, has_spare: bool) -> Iterator[Standing]:
    model = serving.degradation
    for moment in reversed(track.recent):
        key = _key(serving, moment, has_spare)
        standing = _standings.get(key)
        if standing is None and model is not None:
            said = model.assess(moment.state(), moment.age)
            if (found := by_signal(serving, said, moment.age, moment.gap)) is None:
                return
            situation = found.situation
            advice = advise(situation, serving.population.policy)
            advice = advice.with_spare() if has_spare else advice
            standing = _standings.put(key, _standing(serving, situation, advice))
        if standing is not None:
            yield standing


def _standing(serving: ServingModels, situation: Situation, advice: Advice) -> Standing:
    next_look = serving.population.policy.inspection_interval or situation.sample_gap
    return standing_of(advice, situation.age, next_look)


def _key(serving: ServingModels, moment: Moment, has_spare: bool) -> int:
    return hash((serving.stamp, moment, has_spare))
