"""Fitting a degradation model together with its backtest; and `auto`, which chooses by it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.degradation.backtest import cross_validation as held_out
from app.prognostics.degradation.backtest.calibration import (
    Calibration,
    fit_calibration,
    out_of_sample,
)
from app.prognostics.degradation.backtest.completion import completed, removed_on_condition
from app.prognostics.degradation.backtest.cross_validation import AGE_ALONE, MEDIAN, Cases
from app.prognostics.degradation.backtest.notes import FEWEST_TO_JUDGE, notes_on
from app.prognostics.degradation.backtest.report import BacktestReport, backtest_report
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.baseline import BASELINE, fit_baseline_model
from app.prognostics.degradation.blend import Blend
from app.prognostics.degradation.candidates import Round, fit_round, trend_of_all
from app.prognostics.degradation.cleaning.cleaner import CleanedModel
from app.prognostics.degradation.hazard import HAZARD, fit_hazard_model
from app.prognostics.degradation.hazard_backtest import backtest_hazard, mostly_survive
from app.prognostics.degradation.learned.model import KIND as LEARNED
from app.prognostics.degradation.level_check import check_levels
from app.prognostics.degradation.path import PATH_KINDS
from app.prognostics.degradation.preparation import prepare
from app.prognostics.degradation.registry import AUTO, FITS, KINDS
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    DegradationReport,
)
from app.prognostics.degradation.trend import TREND
from app.prognostics.values import Floats, Progress, no_progress

_BACKTEST_SHARE = 0.8
_CLEARLY_BETTER = 0.85
_WATCH_THRESHOLD = (*PATH_KINDS, TREND)


@dataclass(frozen=True, slots=True, eq=False)
class Predictions:
    """Held-out forecasts: at each age, the median failure age, and the one that came to pass."""

    age: Floats
    predicted: Floats
    actual: Floats


@dataclass(frozen=True, slots=True)
class ProvenFit:
    """`leader` is the candidate with the most say, and its kind, before any blending.

    Where parts were removed for their signal, `filled_lives` has the age that each would have
    reached, by the name of its history.
    """

    model: DegradationModel
    report: DegradationReport
    card: BacktestReport
    predictions: Predictions | None
    leader: tuple[str, DegradationModel] | None = None
    filled_lives: Mapping[str, float] = field(default_factory=dict)


def fit_degradation_model(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress = no_progress
) -> ProvenFit:
    """Fit the kind that the request names, and backtest it against age alone.

    `auto` takes as much as the histories bear: a baseline alarm, a trend to the limit, a hazard
    model, or a blend of the models of wear.
    """
    if request.kind not in KINDS:
        raise InvalidInputError(
            f"There is no kind '{request.kind}'. Use one of: {', '.join(KINDS)}."
        )

    def stage(share: float, step: str) -> None:
        progress(1 - _BACKTEST_SHARE * (1 - share), step)

    progress(0.0, "Fitting to all the histories")
    ready = prepare(histories, request)
    fit = _fit_and_test(ready.histories, ready.request, stage)
    loss = (
        fit.card.loss if request.kind == AUTO and fit.card.components >= FEWEST_TO_JUDGE else None
    )
    if loss and ready.on_usage and ready.duty_loss > loss / 2:
        rival = _fit_and_test(ready.on_usage.histories, ready.on_usage.request, stage)
        if (rival.card.loss or math.inf) < _CLEARLY_BETTER * math.hypot(loss, ready.duty_loss):
            ready, fit = ready.on_usage, rival
    checks = () if fit.report.kind == BASELINE else notes_on(fit.card)
    details = {
        **fit.report.details,
        "failed_histories": float(sum(x.failed for x in ready.histories)),
    }
    report = replace(fit.report, notes=(*checks, *fit.report.notes), details=details)
    progress(1.0, "Done")
    return replace(
        fit,
        model=ready.wrapped(fit.model, report.kind),
        report=ready.told(report),
        leader=fit.leader and (fit.leader[0], ready.wrapped(fit.leader[1])),
        filled_lives=ready.as_ages(fit.filled_lives),
    )


def _fit_and_test(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress
) -> ProvenFit:
    automatic, limited = request.kind == AUTO, request.threshold is not None
    any_failed = any(history.failed for history in histories)
    learns = any_failed and request.kind not in (HAZARD, BASELINE)
    # Enough failures and no working part leave a trend nothing to fill in or to decide.
    whole = len(held_out.failures_among(histories)) >= max(len(histories), FEWEST_TO_JUDGE)
    trend = trend_of_all(histories, request) if learns and not whole else None
    outcomes = completed(histories, trend) if trend else histories
    judged = len(held_out.failures_among(outcomes)) >= FEWEST_TO_JUDGE
    if request.kind == BASELINE or (automatic and not (limited or judged or trend)):
        fit = fit_baseline_model(histories, request)
        return ProvenFit(fit.model, fit.report, backtest_report(BASELINE, {}, None, {}, {}), None)
    if request.kind == HAZARD or (
        automatic and not limited and mostly_survive(histories, outcomes)
    ):
        fit = fit_hazard_model(histories, request)
        if card := backtest_hazard(histories, request, progress):
            return ProvenFit(fit.model, fit.report, card, None)
    kinds = (list(FITS) if judged else [TREND]) if automatic else [request.kind]
    proven = _fit_wear(histories, outcomes, request, kinds, progress)
    if not any_failed and proven.leader and proven.leader[0] == TREND:
        check = check_levels(histories, request, proven.report)
        proven = replace(proven, card=replace(proven.card, level_check=check))
        outcomes = completed(histories, proven.model)
    return replace(proven, filled_lives=removed_on_condition(histories, outcomes))


def _fit_wear(
    histories: Sequence[History],
    outcomes: Sequence[History],
    request: DegradationFitRequest,
    kinds: Sequence[str],
    progress: Progress,
) -> ProvenFit:
    @cache
    def whole() -> Round:
        return fit_round(histories, request, kinds)

    def refused() -> dict[str, str]:
        if not whole().fits:
            raise next(iter(whole().refusals.values()))
        return {kind: error.message for kind, error in whole().refusals.items()}

    candidates = partial(_candidates, request, kinds)
    # One kind takes less time than starting other processes would, unless it is the learned one.
    if LEARNED in kinds:
        cases, reasons = held_out.hold_out(
            histories, candidates, progress, outcomes, meanwhile=refused
        )
    else:
        refused()
        cases, reasons = held_out.hold_out(histories, candidates, progress, outcomes)
    cleaner, fits, _ = whole()
    tried = dict(cases.quantiles) if cases else {}
    judged = cases is not None and cases.components >= FEWEST_TO_JUDGE
    if request.kind == AUTO and cases and judged and set(tried) - {AGE_ALONE}:
        censored = _is_censored(outcomes)
        calibration = fit_calibration(cases, PATH_KINDS, censored=censored)
        tried[AUTO] = out_of_sample(cases, PATH_KINDS, censored=censored)
        chosen, weights = AUTO, {**calibration.weights, AUTO: 1.0}
        fit = _blended(outcomes, request, fits, calibration, cases)
        if spells := cases.spells:
            blended = {**spells.quantiles, AUTO: calibration.apply(spells.quantiles, spells.age)}
            cases = replace(cases, spells=replace(spells, quantiles=blended))
    else:
        chosen = _best(list(fits), cases)
        weights = {chosen: 1.0}
        alone = _blend(outcomes, {chosen: fits[chosen]}, Calibration(weights, floor=0.0))
        fit = DegradationFit(alone, fits[chosen].report)
    predictions = None
    if cases and chosen in tried:
        real = np.array([histories[index].failed for index in cases.component])
        ages = cases.age[real]
        predictions = Predictions(ages, ages + tried[chosen][real, MEDIAN], cases.life[real])
    kind = max(fits, key=lambda name: weights.get(name, 0.0))
    return ProvenFit(
        CleanedModel(cleaner, fit.model),
        fit.report,
        backtest_report(chosen, weights, cases, tried, reasons),
        predictions,
        (kind, CleanedModel(cleaner, fits[kind].model)),
    )


def _candidates(
    request: DegradationFitRequest, kinds: Sequence[str], training: Sequence[History]
) -> dict[str, DegradationModel | CannotFitError]:
    return fit_round(training, request, kinds).candidates()


def fit_candidate(
    histories: Sequence[History], request: DegradationFitRequest, kind: str
) -> DegradationModel:
    """One kind alone, with no backtest."""
    ready = prepare(histories, request)
    model = fit_round(ready.histories, ready.request, [kind]).candidates()[kind]
    if isinstance(model, CannotFitError):
        raise model
    return ready.wrapped(model)


def fit_without_each_fold(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress = no_progress
) -> list[DegradationModel]:
    """For each history, the model that the request gives when that history's fold is left out.

    The candidates are fitted once for each fold. As in the backtest of `auto`, a fold's calibration
    comes from the other folds' forecasts. It takes `FEWEST_TO_JUDGE` failed histories.
    """
    ready, count = prepare(histories, request), len(histories)
    histories, request = ready.histories, ready.request
    if request.kind in (HAZARD, BASELINE):
        raise CannotFitError(f"A {request.kind} model cannot be replayed. Choose a model of wear.")
    kinds = list(FITS) if request.kind == AUTO else [request.kind]
    rounds: list[tuple[Sequence[History], Round]] = []

    def candidates(training: Sequence[History]) -> dict[str, DegradationModel | CannotFitError]:
        part = fit_round(training, request, kinds)
        rounds.append((training, part))
        return part.candidates()

    cases, reasons = held_out.hold_out(histories, candidates, progress)
    usable = [kind for kind in kinds if kind not in reasons]
    if cases is None or not usable:
        raise CannotFitError(reasons.get(kinds[0], "No history has failed. Send some that have."))
    models = []
    for fold, (training, (cleaner, fitted, _)) in enumerate(rounds):
        fits, others = {kind: fitted[kind] for kind in usable}, cases.where(cases.fold != fold)
        if request.kind == AUTO:
            calibration = fit_calibration(others, PATH_KINDS, censored=_is_censored(training))
            model = _blended(training, request, fits, calibration, others).model
        else:
            model = _blend(training, fits, Calibration({request.kind: 1.0}, floor=0.0))
        models.append(ready.wrapped(CleanedModel(cleaner, model)))
    folds = dict(zip(ready.places, held_out.folds_of(histories, len(models)).tolist(), strict=True))
    return [models[folds.get(place, 0)] for place in range(count)]


def _best(kinds: Sequence[str], cases: Cases | None) -> str:
    """By the backtest; without one, the most flexible path, which comes last."""
    if cases and (scored := [kind for kind in kinds if kind in cases.quantiles]):
        return min(scored, key=lambda kind: cases.losses(cases.quantiles[kind]).mean())
    return ([kind for kind in kinds if kind in PATH_KINDS] or kinds)[-1]


def _is_censored(histories: Sequence[History]) -> bool:
    lives = [history.end_age for history in histories if history.failed]
    usual = float(np.median(lives))
    return sum(not x.failed and x.end_age >= usual for x in histories) > 0.1 * len(lives)


def _blended(
    histories: Sequence[History],
    request: DegradationFitRequest,
    fits: Mapping[str, DegradationFit],
    calibration: Calibration,
    cases: Cases,
) -> DegradationFit:
    names = [kind for kind in fits if kind in calibration.weights]
    # Even without a say in the forecast, a path model watches a threshold that the user gave.
    watched = request.threshold is not None and not set(names) & set(_WATCH_THRESHOLD)
    if watched or not names:
        names.insert(0, _best([kind for kind in fits if kind in PATH_KINDS] or list(fits), cases))
    members = {kind: fits[kind] for kind in names}
    model = _blend(histories, members, calibration)
    heaviest = members[max(members, key=lambda kind: calibration.weights.get(kind, 0.0))].report
    notes = {note.code: note for fit in members.values() for note in fit.report.notes}
    report = replace(
        members[names[0]].report,
        kind=AUTO,
        signals=model.signals,
        histories=heaviest.histories,
        weights=heaviest.weights,
        notes=tuple(notes.values()),
    )
    stretch = {"lower_stretch": calibration.lower_scales, "upper_stretch": calibration.upper_scales}
    details = {**report.details, **{name: float(np.mean(x)) for name, x in stretch.items()}}
    return DegradationFit(model, replace(report, details=details))


def _blend(
    histories: Sequence[History], members: Mapping[str, DegradationFit], calibration: Calibration
) -> Blend:
    return Blend(
        {kind: fit.model for kind, fit in members.items()},
        held_out.age_alone(histories),
        calibration,
        held_out.UNBOUNDED_LIVES * max((x.end_age for x in histories), default=1.0),
    )
