"""A population's assets as the positions of a spares study, and what had to be left out."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean

from app.errors import ConflictError
from app.fleet.forecasts.advising import advice_for
from app.fleet.forecasts.basis import basis_at
from app.fleet.forecasts.forecasts import View, views_of
from app.fleet.forecasts.tracks import new_track
from app.fleet.models.serving_models import ServingModels, serving_models_of
from app.ingest.usage.registration import DAY
from app.prognostics.decisions import Situation, advise
from app.prognostics.life import AcceleratedLife
from app.prognostics.planning.spares import Position, Successor, shared_error
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Note
from app.store.database import Transaction, Window
from app.store.queries import assets, summaries
from app.store.queries.populations import Population
from app.store.queries.summaries import Summary, SummaryFilter

_NAMED = 3


@dataclass(frozen=True, slots=True)
class PositionCounts:
    """Each asset is counted once, under the first of these that holds."""

    no_model: int
    no_usage_rate: int
    counted: int


@dataclass(frozen=True, slots=True)
class Positions:
    population: Population
    positions: list[Position]
    successor: Successor | None
    counts: PositionCounts
    notes: tuple[Note, ...]
    shared: float = 0.0


def roster_of(transaction: Transaction, population_id: str, now: float, by_day: bool) -> Positions:
    """With `by_day` time is days from `now`; otherwise it is usage from each asset's known age."""
    serving = serving_models_of(transaction, population_id)
    listed = summaries.page(transaction, SummaryFilter(population_id), Window(), now).items
    stored = {each.summary.asset: each.summary for each in listed if each.current}
    members = assets.get_many(transaction, [each.summary.asset for each in listed])
    new_part = _new_part(serving)
    policy, replace_at = serving.population.policy, None
    if new_part is not None:
        replace_at = advise(Situation(0.0, "life", new_part, new_part), policy).replacement.at_age

    positions, risks, no_model, no_rate = [], [], [], []
    alike: dict[float, ResidualLife] = {}
    for asset, view in zip(members, views_of(transaction, members), strict=True):
        rate = asset.daily_usage if by_day else 1.0
        # A steady signal's time to the limit is only a floor, and would invent demand.
        if view is None or view.basis.situation.steady:
            no_model.append(asset.id)
            continue
        if not rate:
            no_rate.append(asset.id)
            continue
        residual, by_age = view.basis.situation.residual, view.basis.situation.basis == "life"
        pace = _pace(view.basis.situation, new_part) if serving.covariate_names else 1.0
        if by_age and not serving.covariate_names:
            residual = alike.setdefault(asset.age, residual)
            due = None if replace_at is None else max(replace_at - asset.age, 0.0)
        else:
            due = _advised(view, stored)
            if due != 0 and not by_age:
                risks.append(1.0 if due is None else residual.failure_probability(due))
        lag = max(now - asset.as_of, 0.0) / DAY if by_day else 0.0
        watched = not by_age or view.basis.moment is not None
        positions.append(Position(residual, due, rate, lag, watched, pace))

    successor = None
    if new_part is not None:
        missed = fmean(risks) if risks else 1 - policy.reliability
        successor = Successor(new_part, replace_at, 1 / policy.signal_safety_factor, missed)
    notes = (
        *_left_out(population_id, no_model, no_rate),
        *_assumed(serving, positions, successor),
    )
    counts = PositionCounts(len(no_model), len(no_rate), len(positions))
    shared = _shared(serving, replace_at) if positions else 0.0
    return Positions(serving.population, positions, successor, counts, notes, shared)


def _shared(serving: ServingModels, replace_at: float | None) -> float:
    """How far the life model's error moves all assets together, at the ages that they reach."""
    life = serving.life
    if life is None or life.draws.points.shape[-1] == 1:
        return 0.0
    new = life.residual(0.0)
    reached = (
        0.5 if replace_at is None else min(max(new.failure_probability(replace_at), 0.02), 0.5)
    )
    return shared_error(new, life.quantile_bounds(0.0, reached, 0.9), 0.9)


def _new_part(serving: ServingModels) -> ResidualLife | None:
    """What an asset would be told at age 0, before its first sample."""
    if serving.covariate_names and isinstance(by_age := serving.any_life, AcceleratedLife):
        return by_age.typical_life()
    try:
        life = basis_at(serving, new_track(serving), 0.0).situation.residual
    except ConflictError:
        return None
    return life if life.quantile(0.5) > 0 else None


def _pace(situation: Situation, typical: ResidualLife | None) -> float:
    own = situation.new_part.quantile(0.5) if situation.new_part else 0.0
    return typical.quantile(0.5) / own if typical and 0 < own < math.inf else 1.0


def _advised(view: View, stored: Mapping[str, Summary]) -> float | None:
    summary = stored.get(view.asset.id)
    if summary is not None and summary.basis == view.basis.situation.basis:
        return summary.replace_in
    return advice_for(view.serving, view.basis, 0.9).replacement.due_in


def _left_out(population_id: str, no_model: list[str], no_rate: list[str]) -> Iterator[Note]:
    if no_model:
        yield Note(
            "no_model",
            f"Left out for want of a model: {_some(no_model)}. Fit one with POST /populations/"
            f"{population_id}/life-model/fit, or give one with PUT on its life-model.",
        )
    if no_rate:
        yield Note(
            "no_usage_rate",
            f"Left out for want of a usage rate: {_some(no_rate)}. Set usage_per_day on each, "
            "send readings that span an hour or more, or ask with unit=usage.",
        )


def _assumed(
    serving: ServingModels, positions: list[Position], successor: Successor | None
) -> Iterator[Note]:
    if not positions:
        return
    if successor is None:
        yield Note(
            "renewals_not_counted",
            "No model gives a new part's life, so only the running parts are counted, and later "
            "periods are too low. Fit or give a life model.",
        )
    elif any(position.watched for position in positions):
        yield Note(
            "signal_renewals",
            f"Later parts on monitored assets are taken to be changed at {successor.life_used:.0%} "
            f"of their life, with {successor.missed:.1%} failing first. Trust the sum of planned "
            "replacements and failures more than its split.",
        )
    if successor is not None and serving.life is None:
        yield Note(
            "renewals_from_signal_model",
            "There is no life model, so a new part's life is the degradation model's forecast "
            "before any sample. Fit a life model to check it.",
        )
    if serving.life is None:
        yield Note(
            "shared_error_left_out",
            "With no life model, parts are treated as independent, though an error in the signal's "
            "model moves them all together. With many assets and few failures, allow more stock.",
        )


def _some(names: list[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + (f" and {more:,} more" if more > 0 else "")
