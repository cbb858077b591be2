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


def advice_for(serving: ServingModels, basis: ForecastBasis, confidence: float) -> Advice:
    """The status depends on the stored samples alone, never on when anyone asked."""
    advice = advise(basis.situation, serving.population.policy, confidence)
    track = basis.track
    if basis.situation.basis == "degradation" and track is not None and not serving.duty:
        now = _standing(serving, basis.situation, advice)
        if basis.moment and basis.moment.age == basis.situation.age and not track.load:
            _standings.put(_key(serving, basis.moment), now)
        status = steady_status(now, _earlier(serving, track))
        if status != advice.status:
            advice = replace(advice, status=status, notes=(*advice.notes, _HELD))
    return replace(advice, status=worst(advice.status, "warning")) if basis.suspect else advice


def _earlier(serving: ServingModels, track: Track) -> Iterator[Standing]:
    model = serving.degradation
    for moment in reversed(track.recent):
        key = _key(serving, moment)
        standing = _standings.get(key)
        if standing is None and model is not None:
            said = model.assess(moment.state(), moment.age)
            if (found := by_signal(serving, said, moment.age, moment.gap)) is None:
                return
            situation = found.situation
            advice = advise(situation, serving.population.policy)
            standing = _standings.put(key, _standing(serving, situation, advice))
        if standing is not None:
            yield standing


def _standing(serving: ServingModels, situation: Situation, advice: Advice) -> Standing:
    next_look = serving.population.policy.inspection_interval or situation.sample_gap
    return standing_of(advice, situation.age, next_look)


def _key(serving: ServingModels, moment: Moment) -> int:
    return hash((serving.stamp, moment))
