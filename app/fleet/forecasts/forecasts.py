"""What the models say of one asset now."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal

import numpy as np

from app.errors import ConflictError
from app.fleet.forecasts.advising import advice_for, due_now
from app.fleet.forecasts.basis import ForecastBasis
from app.fleet.forecasts.external_basis import basis_with, recent_predictions
from app.fleet.forecasts.next_step import Misgivings, NextStep, next_step
from app.fleet.forecasts.situations import Exposure, ModeRisk
from app.fleet.forecasts.stale_signals import stale_signal_of
from app.fleet.forecasts.tracks import current_track
from app.fleet.models.model_versions import refit_notes, review_notes
from app.fleet.models.rungs import BY_AGE_OF_HISTORIES, EXTERNAL, Rung
from app.fleet.models.serving_models import BacktestSummary, ServingModels, serving_models_of
from app.fleet.plant import Plant
from app.ingest.usage.meter import QUIRKS
from app.ingest.usage.registration import DAY
from app.prognostics.covariates import Level
from app.prognostics.decisions import Basis, Policy, Status
from app.prognostics.decisions.hysteresis import worst
from app.prognostics.degradation.backtest.notes import notes_on_bounds
from app.prognostics.degradation.tracking import Track
from app.prognostics.residual import ResidualLife
from app.prognostics.values import Estimate, Note
from app.store.database import Transaction
from app.store.queries import assets
from app.store.queries.assets import Asset

LATEST_DATE = datetime(9000, 1, 1, tzinfo=UTC).timestamp()
QUIRK_NOTE_DAYS = 30
WORN = "An inspection found it worn."
_DUTY_IGNORED = Note(
    "duty_ignored", "An outside prediction speaks for this asset, and the duty does not change it."
)
_THRESHOLD_BY_AGE = Note(
    "threshold_by_age",
    "This forecast is from age alone, where a risk threshold that suits a sharp prediction is "
    "reached late. Send a prediction or samples, or use the cost_rate rule.",
)


@dataclass(frozen=True, slots=True)
class Spread:
    median: float
    mean: float
    lower: float
    upper: float
    never_fails: float


@dataclass(frozen=True, slots=True)
class Risk:
    horizon: float
    probability: float


@dataclass(frozen=True, slots=True)
class DatedOrder:
    due_in: float | None
    at_age: float | None
    date: float | None
    cost_rate: float | None


@dataclass(frozen=True, slots=True)
class DatedReplacement(DatedOrder):
    rule: str


@dataclass(frozen=True, slots=True)
class Spare:
    """The one that is kept for an asset. One that is on order has the date when it is expected."""

    state: Literal["on_hand", "on_order"]
    date: float | None

    @staticmethod
    def of(asset: Asset) -> "Spare | None":
        if asset.spare_at is None:
            return None
        return Spare("on_order", asset.spare_at) if asset.spare_at else Spare("on_hand", None)


@dataclass(frozen=True, slots=True)
class Forecast:
    """Times are epoch seconds. What is unbounded is infinite, and what is unknown is NaN.

    `doubted`: the part is to be inspected before it is replaced.
    """

    asset: str
    population: str
    unit: str
    age: float
    as_of: float
    basis: Basis | Literal["baseline"]
    status: Status
    confidence: float
    health_index: Estimate
    rul: Estimate
    residual_life: Spread
    failure_risk: Risk
    replacement: DatedReplacement
    order: DatedOrder | None
    usage_per_day: float | None
    models: Mapping[str, int]
    backtest: BacktestSummary | None
    notes: tuple[Note, ...]
    rung: Rung
    advice: NextStep
    health_status: Status | None = None
    spare: Spare | None = None
    doubted: bool = False
    found_worn: bool = False
    exposure: Exposure | None = None
    modes: tuple[ModeRisk, ...] = ()


@dataclass(frozen=True, slots=True)
class View:
    """An asset with all that is needed to forecast for it. `stale` tells of a quiet sensor."""

    asset: Asset
    serving: ServingModels
    basis: ForecastBasis
    stale: Note | None = None


def view_of(plant: Plant, asset_id: str, duty: Mapping[str, Level] | None = None) -> View:
    with plant.database.read() as transaction:
        asset = assets.get(transaction, asset_id)
        serving = serving_models_of(transaction, asset.population).under(asset.covariates, duty)
        track = current_track(transaction, serving, asset)
        stale = stale_signal_of(transaction, asset, plant.clock(), serving)
        return view_with(transaction, asset, serving, track, stale.note)


def view_with(
    transaction: Transaction,
    asset: Asset,
    serving: ServingModels,
    track: Track | None,
    stale: Note | None = None,
) -> View:
    recent = recent_predictions(transaction, serving, asset)
    return View(asset, serving, basis_with(serving, track, asset.age, recent), stale)


def views_of(transaction: Transaction, assets: Iterable[Asset]) -> list[View | None]:
    """One view for each asset, in order. None where no model speaks for it."""
    known: dict[str, ServingModels] = {}
    views: list[View | None] = []
    for asset in assets:
        if asset.population not in known:
            known[asset.population] = serving_models_of(transaction, asset.population)
        serving = known[asset.population].under(asset.covariates)
        track = current_track(transaction, serving, asset)
        try:
            views.append(view_with(transaction, asset, serving, track))
        except ConflictError:
            views.append(None)
    return views


def revision_of(plant: Plant, asset_id: str) -> int | None:
    """A number that changes whenever the asset's forecast may have."""
    return assets.revision(plant.database, asset_id)


def forecast(view: View, confidence: float = 0.9, horizon: float | None = None) -> Forecast:
    asset, population, situation = view.asset, view.serving.population, view.basis.situation
    spare, worn = Spare.of(asset), found_worn(asset)
    advice = advice_for(view.serving, view.basis, confidence, spare is not None)
    advice = due_now(advice, situation.age) if worn else advice
    spread = spread_of(situation.residual, confidence)
    if horizon is None:
        horizon = _usual_horizon(population.policy, situation.age, spread.median)
    rate = asset.daily_usage

    def date(due_in: float | None) -> float | None:
        return date_after(asset.as_of, due_in, rate)

    change, order = advice.replacement, advice.order
    replacement = DatedReplacement(
        change.due_in, change.at_age, date(change.due_in), change.cost_rate, change.rule
    )
    notes = (*view.basis.notes, *advice.notes, *_notes(asset, spread, replacement, rate))
    notes += (*view.serving.policy_notes, *refit_notes(population, view.serving.keys))
    notes += review_notes(view.serving.held)
    if view.stale and all(note.code != view.stale.code for note in notes):
        notes += (view.stale,)
    if situation.basis == "life" and population.policy.effective_rule == "risk_threshold":
        notes += (_THRESHOLD_BY_AGE,)
    if situation.basis == "external" and view.serving.duty:
        notes += (_DUTY_IGNORED,)
    proof = view.serving.proof if situation.basis == "degradation" else None
    if proof is not None:
        notes += tuple(notes_on_bounds(proof.coverage, proof.components))
    rung = _rung(view.serving, situation.basis)
    doubt = Misgivings() if worn else Misgivings.of(notes, rung, view.basis.suspect)
    to_do = replace(advice, order=None) if spare else advice
    step = next_step(to_do, situation, population.policy, population.unit, doubt)
    return Forecast(
        asset=asset.id,
        population=population.id,
        unit=population.unit,
        age=situation.age,
        as_of=asset.as_of,
        basis=situation.basis,
        status=worst(advice.status, "warning") if doubt.sign else advice.status,
        confidence=confidence,
        health_index=advice.health_index,
        rul=advice.rul,
        residual_life=spread,
        failure_risk=Risk(horizon, situation.residual.failure_probability(horizon)),
        replacement=replacement,
        order=DatedOrder(order.due_in, order.at_age, date(order.due_in), order.cost_rate)
        if order
        else None,
        usage_per_day=rate,
        models=view.serving.versions,
        backtest=proof,
        notes=notes,
        rung=rung,
        advice=replace(step, date=date(step.due_in), reason=WORN if worn else step.reason),
        health_status=advice.health_status,
        spare=spare,
        doubted=doubt.first is not None,
        found_worn=worn,
        exposure=view.basis.exposure,
        modes=view.basis.modes,
    )


def found_worn(asset: Asset) -> bool:
    return any(action.finding == "worn" for action in asset.actions)


def _rung(serving: ServingModels, basis: Basis) -> Rung:
    if basis == "external":
        return EXTERNAL
    return serving.rungs.get(basis, BY_AGE_OF_HISTORIES)


def spread_of(residual: ResidualLife, confidence: float) -> Spread:
    tail = (1 - confidence) / 2
    lower, median, upper = residual.quantiles(np.array([tail, 0.5, 1 - tail])).tolist()
    return Spread(median, residual.mean(), lower, upper, residual.never_fails())


def date_after(start: float, usage: float | None, rate: float | None) -> float | None:
    if usage == 0:
        return start
    if usage is None or rate is None:
        return None
    date = start + usage / rate * DAY
    return date if date < LATEST_DATE else None


def _usual_horizon(policy: Policy, age: float, median: float) -> float:
    """The lead time, else the inspection interval, else about a tenth of the expected life."""
    life = age + median if math.isfinite(median) else age
    return policy.lead_time or policy.inspection_interval or float(f"{life / 10:.1g}")


def _notes(
    asset: Asset, spread: Spread, replacement: DatedReplacement, rate: float | None
) -> Iterator[Note]:
    unbounded = [name for name in ("median", "mean", "upper") if math.isinf(getattr(spread, name))]
    if unbounded:
        cause = "its tail is too long"
        if spread.never_fails > 0:
            cause = f"the chance that it never fails this way is {spread.never_fails:.2g}"
        yield Note(
            "unbounded", f"The residual life has no finite {' or '.join(unbounded)}: {cause}."
        )
    if replacement.date is None and replacement.due_in is not None:
        if rate is None:
            yield Note(
                "no_usage_rate",
                "Dates need a usage rate. Set usage_per_day on the asset, or send readings that "
                "span an hour or more.",
            )
        else:
            yield Note("date_out_of_range", "The replacement is too far off to be given a date.")
    odometer = asset.ledger.odometer
    recent = asset.as_of - odometer.quirk_time < QUIRK_NOTE_DAYS * DAY
    if odometer.quirk is not None and odometer.life == asset.life and recent:
        yield Note(odometer.quirk, QUIRKS[odometer.quirk])
