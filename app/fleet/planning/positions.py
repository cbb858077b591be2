"""A population's assets as the positions of a spares study, and what had to be left out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from app.errors import ConflictError
from app.fleet.forecasts.basis import basis_at
from app.fleet.forecasts.tracks import new_track
from app.fleet.models.serving_models import ServingModels, serving_models_of
from app.fleet.overview import fleet_list, outlooks
from app.fleet.overview.outlooks import Outlooks
from app.fleet.plant import Plant
from app.ingest.usage.registration import DAY
from app.prognostics.decisions import Situation, advise
from app.prognostics.life import AcceleratedLife
from app.prognostics.planning.spares import (
    Counts,
    PositionTable,
    Successor,
    shared_error,
    tables_by_age,
)
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Floats, Note
from app.store.database import Transaction
from app.store.queries import summaries
from app.store.queries.populations import Population

Flags = NDArray[np.bool_]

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
    tables: list[PositionTable]
    successor: Successor | None
    counts: PositionCounts
    notes: tuple[Note, ...]
    shared: float = 0.0


def roster_of(
    plant: Plant, transaction: Transaction, population_id: str, now: float, by_day: bool
) -> Positions:
    """With `by_day` time is days from `now`; otherwise it is usage from each asset's known age."""
    serving = serving_models_of(transaction, population_id)
    names, seen = _outlooks(plant, transaction, population_id, now)
    new_part = _new_part(serving)
    policy, replace_at = serving.population.policy, None
    if new_part is not None:
        replace_at = advise(Situation(0.0, "life", new_part, new_part), policy).replacement.at_age
    rate = seen.rate if by_day else np.ones(len(names))
    lag = np.maximum(now - seen.as_of, 0.0) / DAY * by_day
    no_model = seen.kind == outlooks.NO_FORECAST
    counted = ~no_model & (rate > 0)
    paced = (seen.new_life > 0) & np.isfinite(seen.new_life) & (new_part is not None)
    pace = np.ones(len(names))
    pace[paced] = (new_part.quantile(0.5) if new_part else 0.0) / seen.new_life[paced]
    figures = (rate, lag, seen.watched, pace)

    def table(chosen: Flags, tables: Floats, row: Counts, due: Floats) -> PositionTable:
        rate, lag, watched, pace = (column[chosen] for column in figures)
        return PositionTable(tables, row, due, rate, lag, watched > 0, pace)

    tabulated, aged = seen.kind == outlooks.TABULATED, counted & (seen.kind == outlooks.BY_AGE)
    rows, own = np.flatnonzero(counted[tabulated]), counted & tabulated
    tables = [table(own, seen.tables.astype(float), rows, seen.replace_in[own])]
    if aged.any() and (life := serving.any_life):
        due = np.maximum((math.inf if replace_at is None else replace_at) - seen.age[aged], 0.0)
        tables.append(table(aged, *tables_by_age(life, seen.age[aged]), due))
    successor = None
    if new_part is not None:
        risks = seen.risk[counted & ~np.isnan(seen.risk)]
        missed = float(risks.mean()) if risks.size else 1 - policy.reliability
        successor = Successor(new_part, replace_at, 1 / policy.signal_safety_factor, missed)
    left_out = [list(compress(names, x.tolist())) for x in (no_model, ~no_model & ~counted)]
    counts = PositionCounts(len(left_out[0]), len(left_out[1]), int(counted.sum()))
    notes, shared = list(_left_out(population_id, *left_out)), 0.0
    if counts.counted:
        notes += _assumed(serving, bool(seen.watched[counted].any()), successor)
        shared = _shared(serving, replace_at)
    return Positions(serving.population, tables, successor, counts, tuple(notes), shared)


def _outlooks(
    plant: Plant, transaction: Transaction, population_id: str, now: float
) -> tuple[list[str], Outlooks]:
    """As stored, in order of id. Only those that are out of date are worked out."""
    found = summaries.outlooks(transaction, population_id)
    if outdated := summaries.due(transaction, now, None, population_id):
        fresh = fleet_list.work_out(plant, transaction, outdated, now)
        found |= {each.asset.id: each.outlook for each in fresh}
    names = sorted(found)
    return names, outlooks.unpacked([found[name] for name in names])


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


def _assumed(serving: ServingModels, watched: bool, successor: Successor | None) -> Iterator[Note]:
    if successor is None:
        yield Note(
            "renewals_not_counted",
            "No model gives a new part's life, so only the running parts are counted, and later "
            "periods are too low. Fit or give a life model.",
        )
    elif watched:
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
