"""Fitting a life model together with its check, and choosing a family by the data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from app.errors import CannotFitError
from app.prognostics.covariates import TermKind
from app.prognostics.life.checks.goodness_of_fit import Goodness, Verdict, check_fit
from app.prognostics.life.checks.groups import LifeCharts, check_groups
from app.prognostics.life.fitting import LifeFitRequest, fit_life_model
from app.prognostics.life.model import LifeModel
from app.prognostics.life.records import LifeRecords
from app.prognostics.life.registry import FAMILIES
from app.prognostics.life.report import LifeReport
from app.prognostics.values import Note, Progress, no_progress

_USUAL = "weibull"  # Of two that fit alike, it expects the more failures, both early and late.
_CLEAR_EVIDENCE = 2.0
"""A lead in BIC below this is, on Kass and Raftery's scale, not worth more than a mention."""


@dataclass(frozen=True, slots=True)
class Candidate:
    """One family's showing. An unsupported one has a reason, and no figures or verdict."""

    family: str
    supported: bool
    reason: str | None
    log_likelihood: float | None
    free_parameters: int
    criterion: float | None
    """BIC: lower is better."""
    verdict: Verdict | None
    chosen: bool


@dataclass(frozen=True, slots=True)
class AssessedFit:
    model: LifeModel
    report: LifeReport
    goodness: Goodness
    comparison: tuple[Candidate, ...]
    """Empty where the family was named."""
    charts: LifeCharts | None = None


def assess_life_model(
    records: LifeRecords, request: LifeFitRequest, progress: Progress = no_progress
) -> AssessedFit:
    """Fit the requested family, and check the fit against the records."""
    fit = fit_life_model(records, request, lambda share, step: progress(0.9 * share, step))
    progress(0.9, "Checking the fit")
    if fit.accelerated:
        goodness, charts = check_groups(fit.accelerated, request.confidence)
    else:
        goodness, charts = check_fit(records, fit.model, request.confidence), None
    report = fit.report
    if goodness.verdict == "doubtful":
        report = replace(report, notes=(*report.notes, Note("doubtful_fit", goodness.message)))
    progress(1.0, "Fitted")
    return AssessedFit(fit.model, report, goodness, (), charts)


def choose_life_model(
    records: LifeRecords,
    confidence: float = 0.9,
    progress: Progress = no_progress,
    *,
    covariates: Mapping[str, TermKind] | None = None,
    by_mode: bool = False,
) -> AssessedFit:
    """Fit every family, and keep the simplest that no other clearly beats.

    Where none can be fitted, the error is that of the first family, the Weibull.
    """
    fits: dict[str, AssessedFit] = {}
    refusals: dict[str, CannotFitError] = {}
    for index, name in enumerate(FAMILIES):
        request = LifeFitRequest(name, confidence, covariates=covariates, by_mode=by_mode)
        try:
            fits[name] = assess_life_model(records, request, _stage(progress, index, name))
        except CannotFitError as refusal:
            refusals[name] = refusal
    if not fits:
        raise next(iter(refusals.values()))
    criteria = {name: _criterion(fit.report) for name, fit in fits.items()}
    close = [name for name in fits if criteria[name] <= min(criteria.values()) + _CLEAR_EVIDENCE]
    chosen = min(close, key=lambda x: (fits[x].report.free_parameters, x != _USUAL, criteria[x]))
    comparison = tuple(
        _fitted(fits[name], name == chosen) if name in fits else _refused(name, refusals[name])
        for name in FAMILIES
    )
    progress(1.0, "Fitted")
    return replace(fits[chosen], comparison=comparison)


def _stage(progress: Progress, index: int, name: str) -> Progress:
    return lambda share, step: progress((index + share) / len(FAMILIES), f"{step} ({name})")


def _criterion(report: LifeReport) -> float:
    """BIC = -2·log-likelihood + parameters·ln(failures) (Schwarz; Volinsky and Raftery).

    Failures, not parts, measure the information in censored records.
    """
    if report.log_likelihood is None:
        return math.inf
    penalty = report.free_parameters * math.log(max(report.records.failures, 1))
    return penalty - 2 * report.log_likelihood


def _fitted(fit: AssessedFit, chosen: bool) -> Candidate:
    return Candidate(
        family=fit.report.family,
        supported=True,
        reason=None,
        log_likelihood=fit.report.log_likelihood,
        free_parameters=fit.report.free_parameters,
        criterion=_criterion(fit.report),
        verdict=fit.goodness.verdict,
        chosen=chosen,
    )


def _refused(name: str, refusal: CannotFitError) -> Candidate:
    return Candidate(
        family=name,
        supported=False,
        reason=refusal.message,
        log_likelihood=None,
        free_parameters=len(FAMILIES[name].parameters),
        criterion=None,
        verdict=None,
        chosen=False,
    )
