"""Fitting a life model to records with covariates or failure modes."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.errors import CannotFitError
from app.prognostics.covariates import TermKind, known_modes
from app.prognostics.life.accelerated import regressions
from app.prognostics.life.accelerated.causes import FailureCause
from app.prognostics.life.accelerated.design import Design
from app.prognostics.life.accelerated.effects import effects_of, notes_on_effects
from app.prognostics.life.accelerated.model import AcceleratedLife
from app.prognostics.life.accelerated.regressions import CauseRegression
from app.prognostics.life.accelerated.reports import AcceleratedReport, ModeReport
from app.prognostics.life.accelerated.sample import ConditionedLives, conditioned
from app.prognostics.life.distribution import ParametricLife
from app.prognostics.life.estimation.likelihood import log_likelihood
from app.prognostics.life.estimation.optimizer import find_maximum
from app.prognostics.life.estimation.regression import ErrorLaw
from app.prognostics.life.estimation.regression_posterior import (
    DRAWS,
    RegressionPosterior,
    regression_posterior,
)
from app.prognostics.life.families.log_location_scale import LogLocationScale
from app.prognostics.life.families.weibull import Weibull
from app.prognostics.life.family import Family, Inference
from app.prognostics.life.records import LifeRecords
from app.prognostics.life.report import notes_on_fit
from app.prognostics.values import Floats, Note, Progress, no_progress

MOST_MODES = 20
Baseline = Callable[[LifeRecords], Inference]


@dataclass(frozen=True, slots=True, eq=False)
class AcceleratedFit:
    """`shares` has each cause's part in the failures of each of the `lives`."""

    model: AcceleratedLife
    report: AcceleratedReport
    lives: ConditionedLives
    shares: Floats


def fit_accelerated_life(
    records: LifeRecords,
    family: Family,
    kinds: Mapping[str, TermKind],
    *,
    by_mode: bool = False,
    confidence: float = 0.9,
    baseline: Baseline | None = None,
    progress: Progress = no_progress,
) -> AcceleratedFit:
    """`baseline` fits the family to lives that are alike, where a regression cannot stand in."""
    lives = conditioned(records, kinds)
    fitter = _Fitter(lives, confidence, progress)
    if isinstance(family, LogLocationScale) and baseline is None:
        fit = fitter.by_mode(family) if by_mode else fitter.pooled(family)
    elif by_mode:
        raise CannotFitError(
            "Each mode is fitted as a Weibull or a lognormal, with no prior or fixed shape. Ask "
            "for one of those, or leave by_mode out."
        )
    else:
        fit = fitter.scaled(family, baseline or (lambda x: family.infer(x, confidence, progress)))
    notes = (*_left_out(lives.left_out, kinds), *fit.report.notes)
    return replace(fit, report=replace(fit.report, notes=notes))


@dataclass(frozen=True, slots=True, eq=False)
class _Fitter:
    lives: ConditionedLives
    confidence: float
    progress: Progress

    def pooled(self, family: LogLocationScale) -> AcceleratedFit:
        found = regressions.regress(family.errors, self.lives.terms.of_columns(self.lives.distinct))
        cause, own, posterior = self._cause(family, found, None)
        height = found.terms.log_likelihood(family.errors, posterior.best[:, np.newaxis])[0]
        report = self._report(cause, own, float(height), posterior.best.size)
        return self._alone(cause, replace(report, sampling=posterior.sampling))

    def scaled(self, family: Family, baseline: Baseline) -> AcceleratedFit:
        """Any family, with its time scaled. The doubt about b is that of a Weibull regression."""
        lives, weibull = self.lives, Weibull()
        found = regressions.regress(weibull.errors, lives.terms.of_columns(lives.distinct))
        posterior = self._posterior(weibull.errors, found)
        slopes, height = posterior.best[2:], -math.inf
        axes = np.diag(posterior.draws()[2:].std(axis=1))
        inference = baseline(lives.at_typical(self._whole(slopes)))
        for _ in range(2 if slopes.size else 0):
            climb = lambda b, at=inference.best: self._heights(family, at, b)  # noqa: E731
            better, higher = find_maximum(climb, slopes, axes)
            if higher < height + 0.1:
                break
            slopes, height = better, higher
            inference = baseline(lives.at_typical(self._whole(slopes)))
        shift = np.append(np.zeros(2), slopes - posterior.best[2:])
        posterior = replace(
            posterior, best=posterior.best + shift, fits=posterior.fits + shift[:, np.newaxis]
        )
        cause, own, _ = self._cause(weibull, found, None, posterior)
        draws = inference.posterior.draws if inference.posterior else inference.best[:, np.newaxis]
        points = draws[:, np.linspace(0, draws.shape[1] - 1, DRAWS).round().astype(int)]
        cause = replace(cause, family=family, best_point=inference.best, points=points)
        own = replace(own, parameters=family.values_at(inference.best), bounds=inference.bounds)
        height = float(self._heights(family, inference.best, slopes[:, np.newaxis])[0])
        report = self._report(cause, own, height, inference.free_parameters + slopes.size)
        report = replace(report, intercept=None, parameters_at="typical")
        notes = (*inference.notes, *report.notes)
        return self._alone(cause, replace(report, sampling=inference.sampling, notes=notes))

    def by_mode(self, family: LogLocationScale) -> AcceleratedFit:
        records, law = self.lives.records, family.errors
        modes, own, unknown = _modes_of(records)
        found, shares = regressions.regress_modes(law, self.lives, modes, own)
        fits = [self._cause(family, each, mode) for mode, each in zip(modes, found, strict=True)]
        model = AcceleratedLife(self.lives.design, [cause for cause, _, _ in fits])
        reports = dict(zip(modes, _ranked(model, [own for _, own, _ in fits]), strict=True))
        new_part, counts = model.residual(0.0), records.counts()
        lives = new_part.quantiles((np.arange(1_000) + 0.5) / 1_000)
        report = AcceleratedReport(
            family=family.name,
            parameters={},
            bounds={},
            bounds_method="posterior",
            confidence=self.confidence,
            log_likelihood=regressions.log_likelihood_of_modes(law, found, shares, records.count),
            derived={"mean": new_part.mean(), "sd": float(np.minimum(lives, 1e150).std())},
            records=counts,
            notes=(
                *_notes_on_modes(reports, unknown),
                *notes_on_fit(records, counts, model.lifetime, assisted=False),
            ),
            free_parameters=sum(each.estimate.fit.size for each in found),
            typical=_typical(self.lives.design),
            modes=dict(sorted(reports.items(), key=lambda pair: -pair[1].share)),
        )
        return AcceleratedFit(model, report, self.lives, shares)

    def _posterior(self, law: ErrorLaw, found: CauseRegression) -> RegressionPosterior:
        return regression_posterior(
            law, found.terms, found.restraint, found.estimate, self.progress
        )

    def _cause(
        self,
        family: LogLocationScale,
        found: CauseRegression,
        mode: str | None,
        posterior: RegressionPosterior | None = None,
    ) -> tuple[FailureCause, ModeReport, RegressionPosterior]:
        posterior = posterior or self._posterior(family.errors, found)
        design, distinct = self.lives.design, self.lives.distinct
        best, draws, to_point = posterior.best, posterior.draws(), family.from_regression
        cause = FailureCause(
            mode,
            family,
            best_point=to_point @ best[:2],
            best_slopes=self._whole(best[2:]),
            points=to_point @ draws[:2],
            slopes=self._whole(draws[2:]),
        )
        zero = (-design.centre / design.scale)[distinct]
        intercept = float(best[1] + zero @ best[2:])
        effects = effects_of(design, distinct, found.open, posterior, self.confidence)
        report = ModeReport(
            family=family.name,
            parameters=family.values_at(to_point @ np.array([best[0], intercept])),
            bounds=family.bounds_from(posterior, zero, self.confidence),
            coefficients={k: b.value for each in effects for k, b in each.coefficients.items()},
            intercept=intercept,
            effects=effects,
            failures=float(found.terms.failures.sum()),
        )
        return cause, report, posterior

    def _whole(self, slopes: Floats) -> Floats:
        """With a 0 for each column that is left out."""
        whole = np.zeros((self.lives.distinct.size, *slopes.shape[1:]))
        whole[self.lives.distinct] = slopes
        return whole

    def _heights(self, family: Family, point: Floats, slopes: Floats) -> Floats:
        """The log-likelihood for each column of slopes: at typical conditions, and ln(du/dt)."""
        terms = self.lives.terms
        at_failure = terms.failed @ (terms.spells.x_then if terms.spells else terms.x)
        found = np.array(
            [
                log_likelihood(family, self.lives.at_typical(b).evidence(), point) - at_failure @ b
                for b in self._whole(slopes).T
            ]
        )
        return np.where(np.isfinite(found), found, -np.inf)

    def _report(
        self, cause: FailureCause, own: ModeReport, height: float, free: int
    ) -> AcceleratedReport:
        family, alike = cause.family, self.lives.at_typical(cause.best_slopes)
        counts, best = self.lives.records.counts(), ParametricLife(family, cause.best_point)
        return AcceleratedReport(
            family=family.name,
            parameters=own.parameters,
            bounds=own.bounds,
            bounds_method="posterior",
            confidence=self.confidence,
            log_likelihood=height,
            derived=family.derived(cause.best_point),
            records=counts,
            notes=(
                *notes_on_effects(own.effects),
                *notes_on_fit(alike, counts, best, assisted=False),
                *family.notes_on(cause.best_point),
            ),
            free_parameters=free,
            coefficients=own.coefficients,
            intercept=own.intercept,
            effects=own.effects,
            typical=_typical(self.lives.design),
        )

    def _alone(self, cause: FailureCause, report: AcceleratedReport) -> AcceleratedFit:
        shares = self.lives.records.failed[np.newaxis].astype(float)
        return AcceleratedFit(
            AcceleratedLife(self.lives.design, [cause]), report, self.lives, shares
        )


def _typical(design: Design) -> dict[str, float]:
    numeric = (pair for pair in zip(design.terms, design.places, strict=True) if not pair[0].levels)
    return {term.name: term.unscaled(float(design.centre[place][0])) for term, place in numeric}


def _modes_of(records: LifeRecords) -> tuple[list[str], list[str | None], int]:
    """The modes, commonest first; each record's; and how many failures have none."""
    failed = (records.failed & (records.age > 0)).tolist()
    given = records.modes or (None,) * len(failed)
    own = known_modes(mode if did else None for mode, did in zip(given, failed, strict=True))
    counts = Counter[str]()
    for mode, count in zip(own, records.count.tolist(), strict=True):
        if mode is not None:
            counts[mode] += int(count)
    if not counts:
        raise CannotFitError(
            "No failure on record has a mode. Add a mode to the failures, in a file as a column "
            "headed mode, or leave by_mode out.",
            code="no_modes",
        )
    if len(counts) > MOST_MODES:
        raise CannotFitError(
            f"The failures have {len(counts)} different modes, and a fit takes {MOST_MODES}. If "
            "they are free text, group them into a few.",
            code="too_many_modes",
        )
    modes = sorted(counts, key=lambda mode: (-counts[mode], mode))
    return modes, own, records.counts().failures - counts.total()


def _ranked(model: AcceleratedLife, reports: Sequence[ModeReport]) -> Iterator[ModeReport]:
    clock, levels = model.clock({}), np.array([0.5, 0.1])
    service = clock.service(clock.start(), 0.0)
    whole = model.prospect(service)
    for mode, report, share in zip(model.modes, reports, whole.shares().tolist(), strict=True):
        if len(reports) == 1:
            yield report
            continue
        rest = model.prospect(service, [mode]).residual
        median, b10 = (rest.quantiles(levels) / whole.residual.quantiles(levels)).tolist()
        yield replace(report, share=share, median_gain=max(median, 1.0), b10_gain=max(b10, 1.0))


def _notes_on_modes(reports: Mapping[str, ModeReport], unknown: int) -> Iterator[Note]:
    if unknown:
        yield Note(
            "unknown_modes",
            f"Failures of unknown mode: {unknown:,}. Each is shared among the known modes, by how "
            "likely each was at its age.",
        )
    if rare := [k for k, x in reports.items() if x.failures < regressions.FEWEST_FOR_SHAPE]:
        yield Note(
            "rare_mode",
            f"Too few failures tell the shape of {', '.join(rare)}, so it is taken to be near that "
            "of chance failures. If that is another mode misspelt, correct the record.",
        )
    notes = (x for mode, own in reports.items() for x in notes_on_effects(own.effects, mode))
    yield from dict.fromkeys(notes)


def _left_out(count: int, kinds: Mapping[str, TermKind]) -> Iterator[Note]:
    if count:
        yield Note(
            "records_lack_covariates",
            f"Parts that are left out of the fit because they lack {' or '.join(kinds)}: {count:,}. "
            "If they are mostly failures, or mostly survivors, that bends the model. Give them "
            "their covariates.",
        )
