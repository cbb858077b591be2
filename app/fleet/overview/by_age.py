"""Summaries of many assets that go by their age alone.

One asset of each case gets a full forecast, which gives the status, action and notes of them all.
Their figures are worked out together.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from app.fleet.alerts import status_changes
from app.fleet.forecasts.forecasts import date_after
from app.fleet.forecasts.next_step import Misgivings, why_later, why_order, with_doubt
from app.fleet.forecasts.track_records import CONFIDENCE, step_at
from app.fleet.models.serving_models import ServingModels
from app.fleet.overview import outlooks
from app.fleet.overview.summarising import Fresh
from app.prognostics.decisions.health import RISK
from app.prognostics.decisions.many_ages import figures_at
from app.prognostics.life import AcceleratedLife, LifeModel
from app.store.database import Transaction
from app.store.queries import summaries
from app.store.queries.assets import Asset
from app.store.queries.kept_forecasts import KeptForecast

FEWEST = 20


def among(assets: Sequence[Asset], serving: ServingModels) -> list[Asset]:
    """Those of a population's assets of which nothing but the age is known, if they are many."""
    life = serving.life
    if life is None or isinstance(life, AcceleratedLife) or serving.covariate_names:
        return []
    plain = [
        asset
        for asset in assets
        if not (asset.ledger.last_sample or asset.ledger.odometer.quirk or asset.actions)
        and asset.spare_at is None
        and (asset.id, asset.life) not in serving.predicted
    ]
    return plain if len(plain) >= FEWEST else []


def summarise(
    transaction: Transaction,
    assets: Sequence[Asset],
    serving: ServingModels,
    now: float,
    in_full: Callable[[Asset], Fresh],
) -> Iterator[Fresh]:
    life, stamp = serving.life, serving.keys["life"].stamp
    assert life is not None  # `among` chose them.
    policy, unit = serving.population.policy, serving.population.unit
    doubt = Misgivings.of((), serving.rungs["life"], suspect=False)
    ages = np.array([asset.age for asset in assets])
    bounds = _bounds(transaction, assets, life, stamp)
    found = figures_at(life, policy, ages, np.array(bounds), CONFIDENCE)
    steps = [step_at(*x) for x in zip(ages.tolist(), found.residual[:, 0].tolist(), strict=True)]
    lasting = life.residuals(ages).survival(np.array(steps)[:, np.newaxis])[:, 0]
    columns = (
        *(found.case, found.health, found.rul, found.residual, found.replace_in, found.order_in),
        *(found.risk, np.clip(1 - lasting, 0.0, 1.0)),
    )
    examples: dict[tuple[int, bool, bool], Fresh] = {}
    for asset, own, step, *row in zip(
        assets, bounds, steps, *(x.tolist() for x in columns), strict=True
    ):
        case, health, rul, (median, lower, upper), due, order_in, risk, step_risk = row
        as_of, rate, replace_in = asset.as_of, asset.daily_usage, None if due == math.inf else due
        replace_date = date_after(as_of, replace_in, rate)
        key = (case, rate is None, replace_date is None)
        if (example := examples.get(key)) is None or case < 0 or example.kept is None:
            examples[key] = fresh = in_full(asset)
            fresh.summary = replace(fresh.summary, bounds=None if case < 0 else (stamp, *own))
            yield fresh
            continue
        like, order_date = example.summary, date_after(as_of, order_in, rate)
        reason, ordering = like.reason, like.action == "order"
        if ordering:
            reason = why_order("life", replace_in, policy, unit)
        elif replace_in:
            reason = with_doubt(why_later("life", replace_in, risk, policy, unit), doubt)
        summary = replace(
            like,
            asset=asset.id,
            age=asset.age,
            as_of=as_of,
            health_index=health,
            rul=rul[0],
            rul_lower=rul[1],
            rul_upper=rul[2],
            residual_life_median=median,
            residual_life_lower=lower,
            residual_life_upper=upper,
            replace_in=replace_in,
            replace_date=replace_date,
            order_in=None if like.order_in is None else order_in,
            order_date=order_date,
            advice_in=order_in if ordering else replace_in,
            advice_date=order_date if ordering else replace_date,
            reason=reason,
            bounds=(stamp, *own),
        )
        summary = replace(summary, need=summaries.need_of(summary))
        kept = KeptForecast(asset.age, step, step_risk, lower, median, upper)
        fresh = Fresh(asset, summary, outlooks.plain(asset, outlooks.BY_AGE), kept)
        fresh.valid_until = min(status_changes.dates_ahead(summary, now), default=None)
        yield fresh


def _bounds(
    transaction: Transaction, assets: Sequence[Asset], life: LifeModel, stamp: int
) -> list[tuple[float, float]]:
    known = summaries.known_bounds(transaction, [asset.id for asset in assets], stamp)
    for age in {asset.age for asset in assets} - known.keys():
        found = life.quantile_bounds(age, RISK, CONFIDENCE)
        known[age] = found.lower, found.upper
    return [known[asset.age] for asset in assets]
