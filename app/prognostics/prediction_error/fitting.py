"""An error model from predictions whose outcome is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from app.errors import CannotFitError
from app.prognostics.prediction_error.model import (
    HIGHEST_DEGREE,
    SMALLEST_SD,
    ErrorModel,
    is_invertible,
    is_positive,
)
from app.prognostics.prediction_error.normal import failure_chance
from app.prognostics.values import Floats, Note

FEWEST_PREDICTIONS = 10
FEWEST_PARTS = 3
_ENOUGH_PARTS = 20
_FEWEST_IN_BIN = 3
_MOST_PREDICTIONS = 20_000
_FOLDS = 5
_CONFIDENCE = 0.9
_WIDENINGS = np.geomspace(1.0, 10.0, 81)


@dataclass(frozen=True, slots=True)
class Bin:
    """The errors in one tenth of life. `sd` is about the fitted mean."""

    life_fraction: float
    predictions: int
    mean: float
    sd: float


@dataclass(frozen=True, slots=True)
class ErrorDiagnostics:
    """`coverage`: the share of these same failures that lay within their 90% bounds."""

    predictions: int
    components: int
    coverage: float


@dataclass(frozen=True, slots=True)
class ErrorReport:
    parameters: ErrorModel
    records: ErrorDiagnostics | None = None
    bins: tuple[Bin, ...] = ()
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, slots=True)
class ErrorFit:
    model: ErrorModel
    report: ErrorReport


def given_error_model(mean: Sequence[float], sd: Sequence[float]) -> ErrorFit:
    model = ErrorModel(tuple(mean), tuple(sd))
    return ErrorFit(model, ErrorReport(model))


def fit_error_model(
    ages: Floats,
    predicted: Floats,
    actual: Floats,
    names: Sequence[str | None] | None = None,
    mean_degree: int | None = None,
    sd_degree: int = 1,
) -> ErrorFit:
    """Least squares for the mean error, and for its sd in tenths of life.

    Rows with the same name and actual failure age are one part. With no `mean_degree`, the lowest
    is taken that predicts held-out parts about as well as any.
    """
    keys = list(zip(names or [None] * ages.size, actual.tolist(), strict=True))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    parts = np.array([numbers[key] for key in keys], dtype=np.intp)
    usable = (ages >= 0) & (ages <= actual) & (predicted > 0) & (predicted / 100 < actual)
    rows = np.flatnonzero(usable)
    left_out = ages.size - rows.size
    if rows.size > _MOST_PREDICTIONS:
        rows = np.random.default_rng(0).choice(rows, _MOST_PREDICTIONS, replace=False)
    ages, predicted, actual, parts = ages[rows], predicted[rows], actual[rows], parts[rows]
    count = np.unique(parts).size
    if rows.size < FEWEST_PREDICTIONS or count < FEWEST_PARTS:
        raise CannotFitError(
            f"An error model needs {FEWEST_PREDICTIONS} past predictions of {FEWEST_PARTS} failed "
            f"parts or more, and there are {rows.size} of {count}. Send more, or give its "
            "coefficients."
        )
    fractions, errors = ages / actual, predicted / actual - 1
    span = float(fractions.min()), float(fractions.max())
    grid = np.linspace(*span, 201)
    mean = _mean(fractions, errors, parts, grid, mean_degree)
    bins = tuple(_bins(fractions, errors, errors - polyval(fractions, mean)))
    model = ErrorModel(mean, _sd(bins, grid, sd_degree), span)
    widening, coverage = _widening(model, ages, predicted, actual)
    model = replace(model, widening=widening)
    evidence = ErrorDiagnostics(rows.size, count, coverage)
    notes = tuple(_notes(model, evidence, left_out, mean_degree or 1, sd_degree))
    return ErrorFit(model, ErrorReport(model, evidence, bins, notes))


def _polynomial(
    x: Floats, y: Floats, degree: int, weights: Floats | None = None
) -> tuple[float, ...]:
    weights = np.ones(x.size) if weights is None else weights
    design = np.vander(x, degree + 1, increasing=True) * weights[:, None]
    return tuple(np.linalg.lstsq(design, y * weights, rcond=None)[0].tolist())


def _mean(
    fractions: Floats, errors: Floats, parts: NDArray[np.intp], grid: Floats, wanted: int | None
) -> tuple[float, ...]:
    highest = min(wanted or HIGHEST_DEGREE, np.unique(fractions.round(1)).size - 1)
    fits = {degree: _polynomial(fractions, errors, degree) for degree in range(1, highest + 1)}
    fits = {degree: fit for degree, fit in fits.items() if is_invertible(fit, grid)}
    if not fits:
        return (float(errors.mean()),)
    if wanted is not None:
        return fits[max(fits)]
    folds = np.unique(parts, return_inverse=True)[1] % _FOLDS
    losses = dict.fromkeys(fits, 0.0)
    for degree in fits:
        for fold in np.unique(folds):
            held = folds == fold
            fit = _polynomial(fractions[~held], errors[~held], degree)
            losses[degree] += float(np.sum((errors[held] - polyval(fractions[held], fit)) ** 2))
    good_enough = 1.02 * min(losses.values()) + 1e-12
    return fits[min(degree for degree, loss in losses.items() if loss <= good_enough)]


def _bins(fractions: Floats, errors: Floats, residuals: Floats) -> Iterator[Bin]:
    tenths = np.minimum(np.floor(fractions * 10), 9)
    groups = [tenths == tenth for tenth in range(10)]
    groups = [rows for rows in groups if rows.sum() >= _FEWEST_IN_BIN]
    for rows in groups or [tenths >= 0]:
        count = int(rows.sum())
        sd = float(np.sqrt(np.sum(residuals[rows] ** 2) / (count - 1)))
        yield Bin(float(fractions[rows].mean()), count, float(errors[rows].mean()), sd)


def _sd(bins: tuple[Bin, ...], grid: Floats, wanted: int) -> tuple[float, ...]:
    fractions, counts, sds = np.array([(x.life_fraction, x.predictions, x.sd) for x in bins]).T
    pooled = max(float(np.sqrt(np.average(sds**2, weights=counts))), SMALLEST_SD)
    # The standard error of an sd is in proportion to it, so the accurate end of life counts most.
    weights = np.sqrt(counts) / np.maximum(sds, pooled / 10)
    for degree in range(min(wanted, len(bins) - 1), 0, -1):
        fit = _polynomial(fractions, sds, degree, weights)
        lift = max(sds.min() / 2, 2 * SMALLEST_SD) - np.min(polyval(grid, fit))
        fit = (fit[0] + max(float(lift), 0.0), *fit[1:])
        if is_positive(fit, grid):
            return fit
    return (pooled,)


def _widening(
    model: ErrorModel, ages: Floats, predicted: Floats, actual: Floats
) -> tuple[float, float]:
    """The least factor on the sd at which the bounds hold on these rows, and their coverage.

    Correcting a bias that changes with age stretches the scatter too, which sd(p) leaves out.
    """
    mean, sd = model.correct(ages, predicted)
    running = ages < actual
    start, end = ((ages - mean) / sd)[running], ((actual - mean) / sd)[running]
    best = (1.0, 0.0)
    for widening in _WIDENINGS.tolist() if running.any() else ():
        places = failure_chance(start / widening, end / widening)
        coverage = float(np.mean(np.abs(places - 0.5) <= _CONFIDENCE / 2))
        if coverage > best[1]:
            best = (widening, coverage)
        if coverage >= _CONFIDENCE:
            break
    return best


def _notes(
    model: ErrorModel, evidence: ErrorDiagnostics, left_out: int, mean_degree: int, sd_degree: int
) -> Iterator[Note]:
    if left_out:
        yield Note(
            "predictions_left_out",
            f"{left_out} prediction(s) were left out of the error model: unbounded, made after "
            "the failure, or over 100 times the life.",
        )
    if evidence.components < _ENOUGH_PARTS:
        yield Note(
            "few_predicted_failures",
            f"The error model rests on {evidence.components} failed parts, so its bounds may be "
            "too narrow. Fit it again as more fail.",
        )
    if len(model.mean) <= mean_degree or len(model.sd) <= sd_degree:
        yield Note(
            "degree_lowered",
            "The past predictions do not support the degree that was asked for, so the error "
            "model uses a lower one.",
        )
    if model.span[0] > 0.25 or model.span[1] < 0.85:
        yield Note(
            "part_of_life",
            f"The past predictions were made from {model.span[0]:.0%} to {model.span[1]:.0%} of "
            "life. Outside that, the error is taken to be as at the nearer end.",
        )
    if model.widening > 1.1:
        yield Note(
            "sd_widened",
            f"The error's sd is multiplied by {model.widening:.2f}, because the plain 90% bounds "
            "missed too many of the past failures.",
        )
    if evidence.coverage < _CONFIDENCE - 0.05:
        yield Note(
            "errors_not_normal",
            f"The 90% bounds held for only {evidence.coverage:.0%} of the past predictions: a "
            "normal error does not describe this predictor well. Allow a margin.",
        )
