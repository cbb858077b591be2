"""A life model's curves and B-lives, with bands from the posterior."""

from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInputError
from app.prognostics.checks import require_probability
from app.prognostics.life.model import LifeModel
from app.prognostics.values import Floats

_B_PERCENTS = (1, 5, 10, 50)
_AGES_A_BATCH = 256


@dataclass(frozen=True, slots=True, eq=False)
class Band:
    """A curve with its pointwise bounds."""

    value: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, slots=True)
class BLife:
    """The age by which `percent` of new parts have failed."""

    percent: int
    value: float
    lower: float
    upper: float


@dataclass(frozen=True, slots=True, eq=False)
class BandedCurves:
    """A new part's curves. At age 0 the density and hazard may be infinite."""

    age: Floats
    survival: Band
    density: Band
    hazard: Band
    b_lives: tuple[BLife, ...]
    confidence: float


def life_curves(
    model: LifeModel, ages: Floats | None = None, confidence: float = 0.9
) -> BandedCurves:
    """The predictive curves, within central posterior bands that are widened to contain them."""
    require_probability("confidence", confidence)
    ages = _default_ages(model) if ages is None else np.asarray(ages, dtype=float)
    if ages.ndim != 1 or not ages.size:
        raise InvalidInputError("Give a list of one or more ages, or none for the default grid.")
    curves = model.curves(ages)
    values = np.array([curves.survival, curves.density, curves.hazard])
    lower = upper = values
    if model.draws.points.shape[1] > 1:
        batches = np.array_split(ages, -(-ages.size // _AGES_A_BATCH))
        ends = np.concatenate([_central(model, batch, confidence) for batch in batches], axis=-1)
        lower, upper = np.fmin(ends[0], values), np.fmax(ends[1], values)
    survival, density, hazard = (Band(*rows) for rows in zip(values, lower, upper, strict=True))
    b_lives = tuple(_b_life(model, percent, confidence) for percent in _B_PERCENTS)
    return BandedCurves(ages, survival, density, hazard, b_lives, confidence)


def _central(model: LifeModel, ages: Floats, confidence: float) -> Floats:
    """Indexed by end (lower, upper), curve (survival, density, hazard) and age."""
    with np.errstate(all="ignore"):
        spent = np.exp(model.draws.log_cumulative_hazard(ages[:, np.newaxis]))
        log_hazard = model.draws.log_hazard(ages[:, np.newaxis])
        density = np.where(np.isinf(spent), 0.0, np.exp(log_hazard - spent))
        ordered = np.sort([np.exp(-spent), density, np.exp(log_hazard)], axis=-1)
    # Order statistics, since interpolating between infinite hazards would give NaN.
    outside = int((1 - confidence) / 2 * ordered.shape[-1])
    return np.array([ordered[..., outside], ordered[..., -1 - outside]])


def _b_life(model: LifeModel, percent: int, confidence: float) -> BLife:
    value = model.residual(0.0).quantile(percent / 100)
    bounds = model.quantile_bounds(0.0, percent / 100, confidence)
    return BLife(percent, value, min(bounds.lower, value), max(bounds.upper, value))


def _default_ages(model: LifeModel) -> Floats:
    """About 200 ages above 0: even, with more where burn-in and wear-out bend the curves.

    The range is the typical draw's, since the predictive's own tail can be vastly longer.
    """
    shares = np.concatenate([[0.001], np.linspace(0.02, 0.98, 33), [0.9, 0.999]])
    with np.errstate(all="ignore"):
        lives = model.draws.age_at(np.log(-np.log1p(-shares))[:, np.newaxis])
    typical = np.median(np.clip(lives, 1e-290, 1e290), axis=1)
    end = min(typical[-1], 3 * typical[-2])
    even = np.linspace(0.0, end, 141)[1:]
    early = np.geomspace(min(typical[0], even[0] / 10), even[6], 27, endpoint=False)
    return np.unique(np.concatenate([early, even, typical[:-2][typical[:-2] < end]]))
