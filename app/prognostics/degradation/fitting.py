"""Fitting a degradation model together with its backtest; and `auto`, which chooses by it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.degradation.backtest import cross_validation as held_out
from app.prognostics.degradation.backtest.calibration import (
    Calibration,
    fit_calibration,
    out_of_sample,
)
from app.prognostics.degradation.backtest.cross_validation import AGE_ALONE, MEDIAN, Cases
from app.prognostics.degradation.backtest.notes import FEWEST_TO_JUDGE, notes_on
from app.prognostics.degradation.backtest.report import (
    BacktestReport,
    CandidateScores,
    cautious_age_loss,
    score_candidate,
)
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.blend import Blend
from app.prognostics.degradation.cleaning.cleaner import (
    CleanedModel,
    Cleaner,
    fit_cleaner,
    noting_left_out,
)
from app.prognostics.degradation.cleaning.leaks import without_leaks
from app.prognostics.degradation.path import PATH_KINDS
from app.prognostics.degradation.registry import AUTO, FITS, KINDS
from app.prognostics.degradation.specification import (
    DegradationFit,
    DegradationFitRequest,
    DegradationReport,
)
from app.prognostics.values import Floats, Note, Progress, no_progress

_BACKTEST_SHARE = 0.8


@dataclass(frozen=True, slots=True, eq=False)
class Predictions:
    """Held-out forecasts: at each age, the median failure age, and the one that came to pass."""

    age: Floats
    predicted: Floats
    actual: Floats


@dataclass(frozen=True, slots=True)
class ProvenFit:
    """`leader` is the candidate with the most say, and its kind, before any blending."""

    model: DegradationModel
    report: DegradationReport
    card: BacktestReport
    predictions: Predictions | None
    leader: tuple[str, DegradationModel] | None = None


def fit_degradation_model(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress = no_progress
) -> ProvenFit:
    """Fit the kind that the request names, and backtest it against age alone."""
    if request.kind not in KINDS:
        raise InvalidInputError(
            f"There is no kind '{request.kind}'. Use one of: {', '.join(KINDS)}."
        )
    progress(0.0, "Fitting to all the histories")
    histories, request, leaks = _honest(histories, request)
    judged = len(held_out.failures_among(histories)) >= FEWEST_TO_JUDGE
    kinds = [request.kind] if request.kind != AUTO else list(FITS if judged else PATH_KINDS)
    cleaner, fits, refusals = _fit_round(histories, request, kinds)
    if not fits:
        raise next(iter(refusals.values()))

    def candidates(training: Sequence[History]) -> dict[str, DegradationModel | CannotFitError]:
        return _fit_round(training, request, list(fits)).candidates()

    def stage(share: float, step: str) -> None:
        progress(1 - _BACKTEST_SHARE * (1 - share), step)

    cases, reasons = held_out.hold_out(histories, candidates, stage)
    reasons |= {kind: error.message for kind, error in refusals.items()}
    tried = dict(cases.quantiles) if cases else {}
    if request.kind == AUTO and cases and judged and set(tried) - {AGE_ALONE}:
        censored = _is_censored(histories)
        calibration = fit_calibration(cases, PATH_KINDS, censored=censored)
        tried[AUTO] = out_of_sample(cases, PATH_KINDS, censored=censored)
        chosen, weights = AUTO, {**calibration.weights, AUTO: 1.0}
        fit = _blended(histories, request, fits, calibration, cases)
    else:
        chosen = _best(list(fits), cases)
        weights = {chosen: 1.0}
        alone = _blend(histories, {chosen: fits[chosen]}, Calibration(weights, floor=0.0))
        fit = DegradationFit(alone, fits[chosen].report)
    card = _card(chosen, weights, cases, tried, reasons)
    notes = (*leaks, *notes_on(card), *fit.report.notes)
    predictions = None
    if cases and chosen in tried:
        predictions = Predictions(cases.age, cases.age + tried[chosen][:, MEDIAN], cases.life)
    progress(1.0, "Done")
    kind = max(fits, key=lambda name: weights.get(name, 0.0))
    leader, report = (
        (kind, CleanedModel(cleaner, fits[kind].model)),
        replace(fit.report, notes=notes),
    )
    return ProvenFit(CleanedModel(cleaner, fit.model), report, card, predictions, leader)


def fit_candidate(
    histories: Sequence[History], request: DegradationFitRequest, kind: str
) -> DegradationModel:
    """One kind alone, with no backtest."""
    histories, request, _ = _honest(histories, request)
    model = _fit_round(histories, request, [kind]).candidates()[kind]
    if isinstance(model, CannotFitError):
        raise model
    return model


def fit_without_each_fold(
    histories: Sequence[History], request: DegradationFitRequest, progress: Progress = no_progress
) -> list[DegradationModel]:
    """For each history, the model that the request gives when that history's fold is left out.

    The candidates are fitted once for each fold. As in the backtest of `auto`, a fold's calibration
    comes from the other folds' forecasts. It takes `FEWEST_TO_JUDGE` failed histories.
    """
    histories, request, _ = _honest(histories, request)
    kinds = list(FITS) if request.kind == AUTO else [request.kind]
    rounds: list[tuple[Sequence[History], _Round]] = []

    def candidates(training: Sequence[History]) -> dict[str, DegradationModel | CannotFitError]:
        part = _fit_round(training, request, kinds)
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
        models.append(CleanedModel(cleaner, model))
    return [models[fold] for fold in held_out.folds_of(histories, len(models))]


def _honest(
    histories: Sequence[History], request: DegradationFitRequest
) -> tuple[Sequence[History], DegradationFitRequest, tuple[Note, ...]]:
    """Without the signals that give the answer away."""
    kept, notes = without_leaks(histories, request.signals)
    if kept is not histories and request.signals:
        gone = {name for x in histories for name in x.signals} - {
            y for x in kept for y in x.signals
        }
        request = replace(request, signals=tuple(x for x in request.signals if x not in gone))
    return kept, request, notes


class _Round(NamedTuple):
    """Fits to one set of histories, which share a cleaner."""

    cleaner: Cleaner
    fits: dict[str, DegradationFit]
    refusals: dict[str, CannotFitError]

    def candidates(self) -> dict[str, DegradationModel | CannotFitError]:
        cleaned = {kind: CleanedModel(self.cleaner, fit.model) for kind, fit in self.fits.items()}
        return {**cleaned, **self.refusals}


def _fit_round(
    histories: Sequence[History], request: DegradationFitRequest, kinds: Sequence[str]
) -> _Round:
    cleaner = fit_cleaner(histories, request.signals, request.threshold)
    clean = [cleaner.clean(history) for history in histories]
    fits, refusals = {}, {}
    for kind in kinds:
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                fit = FITS[kind](clean, replace(request, kind=kind))
            fits[kind] = noting_left_out(fit, histories, clean)
        except (CannotFitError, InvalidInputError) as error:
            refusals[kind] = CannotFitError(error.message, code=error.code)
        except ArithmeticError:
            refusals[kind] = CannotFitError(
                f"The ages or values are too extreme for a model of kind '{kind}'. Look for "
                "histories in another unit than the rest, and for wild ages and values."
            )
    return _Round(cleaner, fits, refusals)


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
    watched = request.threshold is not None and not set(names) & set(PATH_KINDS)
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
        held_out.UNBOUNDED_LIVES * max(history.end_age for history in histories),
    )


def _card(
    chosen: str,
    weights: Mapping[str, float],
    cases: Cases | None,
    tried: Mapping[str, Floats],
    reasons: Mapping[str, str],
) -> BacktestReport:
    grades = {
        name: CandidateScores(name, weights.get(name, 0.0), why) for name, why in reasons.items()
    }
    if cases is None:
        return BacktestReport(chosen, 0, 0, None, None, None, tuple(grades.values()))
    grades = {
        k: score_candidate(k, weights.get(k, 0.0), cases, x) for k, x in tried.items()
    } | grades
    own, by_age = grades[chosen].overall, grades[AGE_ALONE].overall
    return BacktestReport(
        chosen=chosen,
        components=cases.components,
        forecasts=len(cases.age),
        coverage=own.coverage if own else None,
        loss=own.loss if own else None,
        loss_by_age_alone=by_age.loss if by_age else None,
        candidates=tuple(grades.values()),
        loss_by_cautious_age=cautious_age_loss(cases),
    )
