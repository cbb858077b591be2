"""Fitting one model to a population's lives, and saying which of them decide it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import orjson
from pydantic import TypeAdapter

from app.errors import CannotFitError
from app.fleet.models import influence, training_data
from app.fleet.models.influence import InfluentialRecords
from app.fleet.plant import Plant
from app.fleet.records import doubts
from app.fleet.records.doubts import Doubt
from app.fleet.records.lives import Life, counted, records_of
from app.prognostics.covariates import TermKind
from app.prognostics.degradation import (
    DegradationFitRequest,
    DegradationModel,
    fit_degradation_model,
)
from app.prognostics.degradation.influence import life_left_without
from app.prognostics.life import (
    LifeFit,
    LifeFitRequest,
    LifeModel,
    LifeRecords,
    assess_life_model,
    choose_life_model,
    fit_life_model,
)
from app.prognostics.values import Note, Progress
from app.store.database import fields_of
from app.store.queries import assets, models, populations

_DAYS, _USUAL_DAY = 365.0, 24.0
_LIFE_REQUEST = TypeAdapter(LifeFitRequest)
_DEGRADATION_REQUEST = TypeAdapter(DegradationFitRequest)


@dataclass(frozen=True, slots=True)
class LifeChoice:
    """A request to compare the families and take the best."""

    confidence: float = 0.9
    family: str = "auto"
    covariates: Mapping[str, TermKind] | None = None
    by_mode: bool = False


_LIFE_CHOICE = TypeAdapter(LifeChoice)


@dataclass(frozen=True, slots=True)
class Trained:
    """`lives` are those that it was fitted to. `report` holds all but the notes."""

    model: LifeModel | DegradationModel
    report: Mapping[str, object]
    notes: tuple[Note, ...]
    lives: Sequence[Life]


def fit_life(
    plant: Plant, population_id: str, request: str, progress: Progress, automatic: bool
) -> Trained:
    """A fit that a user asked for believes every record, and says which of them are doubted."""
    choice = _LIFE_CHOICE.validate_json(request)
    with plant.database.read() as transaction:
        population = populations.get(transaction, population_id)
        lives = counted(transaction, population_id)
        doubted = doubts.screen(transaction, lives, population.unit)
        signal_model = models.find(transaction, population_id, "degradation")
        names = list(choice.covariates or ())
        loads = (
            training_data.signal_histories(transaction, population_id, lives, names)
            if names
            else []
        )
    lives = recorded = doubts.cautious(lives, doubted) if automatic else lives
    by_signal = orjson.loads(signal_model.report) if signal_model else {}
    if filled := by_signal.get("filled_lives"):
        mode = next(iter(by_signal.get("modes", ())), None)
        lives = [_filled_in(life, filled, mode) for life in lives]
    records = training_data.with_loads(lives, loads, names)
    if choice.family == "auto":
        usual = LifeFitRequest(covariates=choice.covariates, by_mode=choice.by_mode)
        fit = choose_life_model(
            records, choice.confidence, progress, covariates=usual.covariates, by_mode=usual.by_mode
        )
        requests = [replace(usual, family=fit.report.family, confidence=choice.confidence), usual]
    else:
        requests = [_LIFE_REQUEST.validate_json(request)]
        fit = assess_life_model(records, requests[0], progress)
    progress(1.0, "Finding the records that decide it")
    refit = partial(_first_fit, requests)
    found = influence.for_life_fit(
        lives, [] if automatic else doubted, population, fit.model, refit, records
    )
    report = fields_of(fit.report) | {"goodness": fit.goodness, "comparison": fit.comparison}
    report |= {"charts": fit.charts} if fit.charts else {}
    notes = (*fit.report.notes, *_notes(found, doubted, population.unit))
    if count := sum(x is not y for x, y in zip(lives, recorded, strict=True)):
        report["records"], notes = records_of(recorded).counts(), (_filled_note(count), *notes)
    return Trained(fit.model, report | {"deciding_records": found}, notes, recorded)


def _filled_in(life: Life, filled: Mapping[str, float], mode: str | None) -> Life:
    own, age = life.lifetime, filled.get(life.history or "")
    if age is None or own.failed or own.age > age:
        return life
    return replace(life, lifetime=replace(own, age=age, failed=True, mode=mode))


def _filled_note(count: int) -> Note:
    return Note(
        "lives_filled_in",
        f"{count:,} parts that did not fail were worn, by their signals, and would soon have. "
        "Counting them as ordinary survivors would make lives look too long, so each counts as "
        "failing when its signal said that it would.",
    )


def fit_degradation(
    plant: Plant, population_id: str, request: str, progress: Progress, automatic: bool
) -> Trained:
    with plant.database.read() as transaction:
        unit = populations.get(transaction, population_id).unit
        lives = counted(transaction, population_id)
        doubted = doubts.screen(transaction, lives, unit)
        if automatic:
            # The path of a doubted life ends at an age that is not believed.
            subjects = {doubt.life.subject for doubt in doubted}
            lives = [life for life in lives if life.subject not in subjects]
        histories = training_data.signal_histories(transaction, population_id, lives)
        daily = assets.usual_usage_per_day(transaction, population_id)
    wanted = _DEGRADATION_REQUEST.validate_json(request)
    signals = wanted.signals and training_data.as_spelt_in(histories, wanted.signals)
    wanted = replace(wanted, signals=signals, usage_per_year=_DAYS * (daily or _USUAL_DAY))
    fit = fit_degradation_model(histories, wanted, progress)
    progress(1.0, "Finding the records that decide it")
    names = {history.name for history in histories}
    lives = [life for life in lives if life.history in names]
    without = partial(life_left_without, histories, wanted, fit)
    found = influence.for_signal_fit(lives, doubted, unit, without)
    report = fields_of(fit.report) | {"backtest": fit.card, "predictions": fit.predictions}
    report["filled_lives"] = fit.filled_lives
    notes = (*fit.report.notes, *_notes(found, doubted, unit))
    return Trained(fit.model, report | {"deciding_records": found}, notes, lives)


def _first_fit(requests: Sequence[LifeFitRequest], records: LifeRecords) -> LifeFit:
    try:
        return fit_life_model(records, requests[0])
    except CannotFitError:
        if len(requests) == 1:
            raise
        return _first_fit(requests[1:], records)


def _notes(
    found: Sequence[InfluentialRecords], doubted: Sequence[Doubt], unit: str
) -> tuple[Note, ...]:
    # A stored note never changes, but the doubt may be settled tomorrow.
    notes = doubts.note_on(doubted, unit)
    dated = (replace(x, message=f"When this was fitted: {x.message}") for x in notes)
    return (*influence.notes_on(found), *dated)
