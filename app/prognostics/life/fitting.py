"""The two ways to a life model: from records, or from parameters taken as known."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.prognostics.life.family import check_probability
from app.prognostics.life.lifetime import KnownLifetime
from app.prognostics.life.likelihood import log_likelihood
from app.prognostics.life.model import LifeModel
from app.prognostics.life.predictive import compile_predictive
from app.prognostics.life.records import LifeRecords, RecordCounts
from app.prognostics.life.registry import family_named
from app.prognostics.life.report import Derived, LifeReport, notes_on_fit, notes_on_mean
from app.prognostics.values import Progress, no_progress


@dataclass(frozen=True, slots=True)
class LifeFitRequest:
    family: str = "weibull"
    confidence: float = 0.9

    def __post_init__(self) -> None:
        family_named(self.family)
        check_probability("confidence", self.confidence)


@dataclass(frozen=True, slots=True)
class LifeFit:
    model: LifeModel
    report: LifeReport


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
        derived=Derived(*chosen.mean_and_sd(point)),
        records=RecordCounts(0, 0, 0, 0, 0),
        notes=(),
    )
    return LifeFit(LifeModel(chosen, point[:, np.newaxis]), report)


def fit_life_model(
    records: LifeRecords, request: LifeFitRequest, progress: Progress = no_progress
) -> LifeFit:
    """Report the maximum-likelihood fit, and forecast with the posterior predictive."""
    family = family_named(request.family)
    progress(0.0, "Estimating the parameters")
    inference = family.infer(records)
    progress(0.5, "Tabulating the predictive life")
    table = compile_predictive(family, inference.posterior)
    model = LifeModel(family, inference.posterior.draws, table)
    counts = records.counts()
    derived = Derived(*family.mean_and_sd(inference.best))
    estimates = zip(family.parameters, inference.best, inference.standard_errors, strict=True)
    report = LifeReport(
        family=family.name,
        parameters=family.values_at(inference.best),
        bounds={
            parameter.name: parameter.domain.fisher_bounds(best, error, request.confidence)
            for parameter, best, error in estimates
        },
        bounds_method="fisher",
        confidence=request.confidence,
        log_likelihood=float(log_likelihood(family, records.evidence(), inference.best)),
        derived=derived,
        records=counts,
        notes=(
            *notes_on_fit(records, counts, KnownLifetime(family, inference.best)),
            *notes_on_mean(model.residual(0.0).mean(), derived),
        ),
    )
    progress(1.0, "Fitted")
    return LifeFit(model, report)
