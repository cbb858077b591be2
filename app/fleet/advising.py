"""Advice for one asset, with a status that does not flap from sample to sample."""

from collections.abc import Iterator
from dataclasses import replace

from app.fleet.cache import Cache
from app.fleet.knowledge import Knowledge
from app.fleet.outlook import Outlook
from app.prognostics.decisions import Advice, Situation, advise
from app.prognostics.decisions.steadiness import Standing, standing_of, steady_status, worst
from app.prognostics.degradation.tracking import Moment, Track
from app.prognostics.values import Note

_HELD = Note(
    "status_held",
    "The latest sample reads a little better than those before it. The status is held until the "
    "recovery is clear.",
)
_standings: Cache[int, Standing] = Cache(50_000)


def advice_for(knowledge: Knowledge, outlook: Outlook, confidence: float) -> Advice:
    """The status depends on the stored samples alone, never on when anyone asked."""
    advice = advise(outlook.situation, knowledge.population.policy, confidence)
    track = outlook.track
    if outlook.situation.basis == "degradation" and track is not None:
        now = _standing(knowledge, outlook.situation, advice)
        if outlook.moment is not None and outlook.moment.age == outlook.situation.age:
            _standings.put(_key(knowledge, outlook.moment), now)
        status = steady_status(now, _earlier(knowledge, track))
        if status != advice.status:
            advice = replace(advice, status=status, notes=(*advice.notes, _HELD))
    return replace(advice, status=worst(advice.status, "warning")) if outlook.suspect else advice


def _earlier(knowledge: Knowledge, track: Track) -> Iterator[Standing]:
    model, life = knowledge.degradation, knowledge.life
    for moment in reversed(track.recent):
        key = _key(knowledge, moment)
        standing = _standings.get(key)
        if standing is None and model is not None:
            said = model.assess(moment.state(), moment.age)
            if said.residual is None or said.by_age:
                return
            new_part = life.residual(0.0) if life else None
            situation = Situation(moment.age, "degradation", said.residual, new_part, moment.gap)
            advice = advise(situation, knowledge.population.policy)
            standing = _standings.put(key, _standing(knowledge, situation, advice))
        if standing is not None:
            yield standing


def _standing(knowledge: Knowledge, situation: Situation, advice: Advice) -> Standing:
    next_look = knowledge.population.policy.inspection_interval or situation.sample_gap
    return standing_of(advice, situation.age, next_look)


def _key(knowledge: Knowledge, moment: Moment) -> int:
    return hash((knowledge.stamp, moment))
