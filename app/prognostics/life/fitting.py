"""The two ways to a life model: from records, or from parameters taken as known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.checks import require_probability
from app.prognostics.covariates import TermKind, check_kinds
from app.prognostics.life.accelerated.fitting import AcceleratedFit, fit_accelerated_life
from app.prognostics.life.distribution import ParametricLife
from app.prognostics.life.estimation.likelihood import log_likelihood
from app.prognostics.life.estimation.posterior import update_prior
from app.prognostics.life.estimation.predictive import compile_predictive
from app.prognostics.life.estimation.prior import Prior
from app.prognostics.life.estimation.weibayes import weibayes
from app.prognostics.life.family import Family, Inference
from app.prognostics.life.model import LifeModel
from app.prognostics.life.records import LifeRecords, RecordCounts
from app.prognostics.life.registry import family_named
from app.prognostics.life.report import LifeReport, notes_on_fit, notes_on_mean, notes_on_prior
from app.prognostics.values import Progress, no_progress


@dataclass(frozen=True, slots=True)
class LifeFitRequest:
    """A `fixed_shape` makes the fit Weibayes: only the Weibull scale is estimated.

    `covariates` gives each one's kind of term. `by_mode` fits each failure mode by itself.
    """

    family: str = "weibull"
    confidence: float = 0.9
    prior: Prior | None = None
    fixed_shape: float | None = None
    covariates: Mapping[str, TermKind] | None = None
    by_mode: bool = False

    def __post_init__(self) -> None:
        family = family_named(self.family)
        require_probability("confidence", self.confidence)
        check_kinds(self.covariates or {})
        if self.fixed_shape is not None:
            self._check_fixed_shape(family, self.fixed_shape)
        if self.prior is not None:
            self.prior.belief_in(family)

    def _check_fixed_shape(self, family: Family, shape: float) -> None:
        if all(parameter.name != "shape" for parameter in family.parameters):
            raise InvalidInputError(
                f"The {family.name} family has no shape to fix. Leave fixed_shape out, or fix a "
                "parameter with a prior range whose ends are equal."
            )
        if self.prior is not None:
            raise InvalidInputError(
                "Give a prior or a fixed_shape, not both. To fix the shape within a prior, give "
                "it a range whose ends are equal."
            )
        if not 0.01 <= shape <= 1000:
            raise InvalidInputError(f"The fixed_shape must lie from 0.01 to 1000, not {shape}.")


@dataclass(frozen=True, slots=True)
class LifeFit:
    model: LifeModel
    report: LifeReport
    accelerated: AcceleratedFit | None = None


def given_life_model(family: str, parameters: Mapping[str, float]) -> LifeFit:
    """A model whose parameters are taken as known."""
    chosen = family_named(family)
    point = chosen.point_of(parameters)
    report = LifeReport(
        family=chosen.name,
        parameters={p.name: float(parameters[p.name]) for p in chosen.parameters},
        bounds={},
        bounds_method=None,
        confidence=None,
        log_likelihood=None,
        derived=chosen.derived(point),
        records=RecordCounts(0, 0, 0, 0, 0),
        notes=tuple(chosen.notes_on(point)),
    )
    return LifeFit(LifeModel(chosen, point[:, np.newaxis]), report)


def fit_life_model(
    records: LifeRecords, request: LifeFitRequest, progress: Progress = no_progress
) -> LifeFit:
    """Report the best fit, and forecast with the posterior predictive.

    The best fit is the maximum-likelihood estimate or, with a prior, the posterior's mode.
    """
    family = family_named(request.family)
    progress(0.0, "Estimating the parameters")
    if request.covariates or request.by_mode:
        return _accelerated(family, records, request, progress)
    inference = _infer(family, records, request, progress)
    progress(0.8, "Tabulating the predictive life")
    best, posterior = inference.best, inference.posterior
    if posterior is None:
        model = LifeModel(family, best[:, np.newaxis])
    else:
        model = LifeModel(family, posterior.draws, compile_predictive(family, posterior))
    counts = records.counts()
    derived = family.derived(best)
    assisted = request.prior is not None or request.fixed_shape is not None
    fixed = {name: end.lower for name, end in inference.bounds.items() if end.lower == end.upper}
    report = LifeReport(
        family=family.name,
        parameters=family.values_at(best) | fixed,
        bounds=inference.bounds,
        bounds_method=inference.bounds_method,
        confidence=request.confidence,
        log_likelihood=float(log_likelihood(family, records.evidence(), best)),
        derived=derived,
        records=counts,
        notes=(
            *notes_on_prior(request.prior),
            *inference.notes,
            *notes_on_fit(records, counts, ParametricLife(family, best), assisted=assisted),
            *family.notes_on(best),
            *notes_on_mean(model.residual(0.0).mean(), derived),
        ),
        free_parameters=inference.free_parameters,
        prior=request.prior,
        sampling=inference.sampling,
    )
    progress(1.0, "Fitted")
    return LifeFit(model, report)


def _accelerated(
    family: Family, records: LifeRecords, request: LifeFitRequest, progress: Progress
) -> LifeFit:
    assisted = request.prior is not None or request.fixed_shape is not None
    fit = fit_accelerated_life(
        records,
        family,
        request.covariates or {},
        by_mode=request.by_mode,
        confidence=request.confidence,
        baseline=(lambda alike: _infer(family, alike, request, progress)) if assisted else None,
        progress=progress,
    )
    notes = (*notes_on_prior(request.prior), *fit.report.notes)
    progress(1.0, "Fitted")
    return LifeFit(fit.model, replace(fit.report, notes=notes, prior=request.prior), fit)


def _infer(
    family: Family, records: LifeRecords, request: LifeFitRequest, progress: Progress
) -> Inference:
    if request.prior is not None:
        belief = request.prior.belief_in(family)
        return update_prior(family, records, belief, request.confidence, progress)
    if request.fixed_shape is not None:
        return weibayes(records, request.fixed_shape, request.confidence)
    return family.infer(records, request.confidence, progress)
