"""What letting another model serve would do to a population's advice."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import median

from app.errors import ConflictError
from app.fleet.forecasts.advising import advice_for
from app.fleet.forecasts.forecasts import view_with
from app.fleet.forecasts.tracks import track_and_checkpoint
from app.fleet.models.influence import replacement_age, told_age
from app.fleet.models.serving_models import ServingModels, serving_models_of
from app.prognostics.decisions import Advice
from app.prognostics.degradation import DegradationModel
from app.prognostics.degradation.tracking import Track
from app.prognostics.life import LifeModel
from app.store.database import Transaction, new_stamp
from app.store.queries import assets, summaries
from app.store.queries.assets import Asset
from app.store.queries.models import ModelKey, Role

MOST_COMPARED = 400
FAR_LATER = 1.5
"""Times the replacement age. See docs/methods/doubts.md for how often true records move it this far."""
_MOST_NAMED = 5


@dataclass(frozen=True, slots=True)
class Impact:
    """Replacement ages are a new part's by age alone, or the assets' median for a signal model.

    None is run to failure. The lists name only the first few assets.
    """

    replace_at_before: float | None
    replace_at_after: float | None
    assets_compared: int
    alarms_cleared: int
    alarms_raised: int
    cleared: list[str]
    raised: list[str]

    @property
    def drastic(self) -> bool:
        """Whether it clears an alarm, or puts maintenance off by far."""
        before, after = self.replace_at_before, self.replace_at_after
        later = before is not None and (after is None or after > FAR_LATER * before)
        return later or self.alarms_cleared > 0

    def told(self, unit: str) -> str:
        before, after = (told_age(x, unit) for x in (self.replace_at_before, self.replace_at_after))
        text = f"The advice goes from {before} to {after}."
        if before == after:
            text = f"The advice stays at {after}."
        for word, count, names in (
            ("cleared", self.alarms_cleared, self.cleared),
            ("raised", self.alarms_raised, self.raised),
        ):
            more = f" and {count - len(names):,} more" if count > len(names) else ""
            text += f" Alarms {word}: {', '.join(names)}{more}." if count else ""
        return text


def impact_of(
    transaction: Transaction, population: str, model: LifeModel | DegradationModel
) -> Impact | None:
    """None if there was no advice before. In a large fleet, the likeliest to change are compared."""
    old = serving_models_of(transaction, population)
    if old.life is None and old.degradation is None:
        return None
    role: Role = "life" if isinstance(model, LifeModel) else "degradation"
    stamp = new_stamp()
    new = replace(old, stamp=stamp, keys={**old.keys, role: ModelKey(population, role, 0, stamp)})
    if isinstance(model, LifeModel):
        new = new.with_models(model, old.degradation)
    else:
        new = new.with_models(old.life, model)
    pairs: dict[str, tuple[Advice, Advice]] = {}
    chosen = summaries.nearest_to_alarm(transaction, population, MOST_COMPARED)
    for asset in assets.get_many(transaction, chosen):
        was, now = old.under(asset.covariates), new.under(asset.covariates)
        track = fresh = track_and_checkpoint(transaction, was, asset)[0]
        if now.track_stamp != was.track_stamp:
            fresh = track_and_checkpoint(transaction, now, asset)[0]
        with suppress(ConflictError):  # no model spoke for it
            before = _advice(transaction, was, asset, track)
            pairs[asset.id] = before, _advice(transaction, now, asset, fresh)
    cleared = [name for name, (x, y) in pairs.items() if x.status == "alarm" != y.status]
    raised = [name for name, (x, y) in pairs.items() if x.status != "alarm" == y.status]
    if isinstance(model, LifeModel) and old.any_life is not None:
        ages = [replacement_age(x, old.population.policy) for x in (old.any_life, model)]
    else:
        ages = [_median_age([pair[side] for pair in pairs.values()]) for side in (0, 1)]
    return Impact(
        replace_at_before=ages[0],
        replace_at_after=ages[1],
        assets_compared=len(pairs),
        alarms_cleared=len(cleared),
        alarms_raised=len(raised),
        cleared=cleared[:_MOST_NAMED],
        raised=raised[:_MOST_NAMED],
    )


def _advice(
    transaction: Transaction, serving: ServingModels, asset: Asset, track: Track | None
) -> Advice:
    return advice_for(serving, view_with(transaction, asset, serving, track).basis, 0.9)


def _median_age(advice: list[Advice]) -> float | None:
    ages = [math.inf if x.replacement.at_age is None else x.replacement.at_age for x in advice]
    return middle if ages and (middle := median(ages)) < math.inf else None
