"""How well a life model fits its records, and when to doubt it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.prognostics.life.checks.nonparametric import SurvivalEstimate, estimate_survival
from app.prognostics.life.distribution import LifeDistribution
from app.prognostics.life.model import LifeModel
from app.prognostics.life.records import LifeRecords, LikelihoodTerms
from app.prognostics.values import Floats

Verdict: TypeAlias = Literal["good", "doubtful", "too_few_failures"]

_LEVEL = 0.05
_LEVEL_WITH_FEW = 0.001  # The test is rough there, so only a glaring conflict counts.
_FEWEST_FAILURES, _FEWEST_BANDS = 10, 3
_FAILURES_A_BAND, _MOST_BANDS, _SLICES_A_BAND = 3, 30, 6
_NEVER_ABSORBED = 0.25  # Over √failures. Set by simulation, to hold the level at 20 records.
_SIMULATIONS = 3999
_MOST_POINTS = 300


@dataclass(frozen=True, slots=True)
class PlotPoint:
    """The share failed by an age. On Weibull paper, x = ln(age) and y = ln(-ln(1 - share))."""

    age: float
    failure_probability: float
    lower: float
    upper: float
    x: float
    y: float


@dataclass(frozen=True, slots=True)
class Goodness:
    verdict: Verdict
    message: str
    p_value: float | None
    """The chance that a true model would fit as badly. None with `too_few_failures`."""
    largest_gap: float | None
    """Between the model's survival and the records' own. None without failures."""
    largest_gap_age: float | None
    points: tuple[PlotPoint, ...]


@dataclass(frozen=True, slots=True, eq=False)
class _Bands:
    """Failures seen in bands of age, and those that each posterior draw (a column) expects."""

    edges: Floats
    observed: Floats
    expected_by_draw: Floats

    @property
    def expected(self) -> Floats:
        means: Floats = np.maximum(self.expected_by_draw.mean(axis=1), 1e-12)
        return means


def check_fit(records: LifeRecords, model: LifeModel, confidence: float = 0.9) -> Goodness:
    """Judge a model that was fitted to these records, or whose parameters were given.

    `confidence` is that of the plot points' bounds; the verdict does not depend on it.
    """
    estimate = estimate_survival(records, confidence)
    gap, gap_age = _largest_gap(estimate, model)
    verdict, message, p_value = _judge(records, model)
    if verdict != "too_few_failures" and gap is not None:
        message += (
            f" The model's survival is furthest from the records' at age {gap_age:.6g}, "
            f"by {100 * gap:.2g} percentage points."
        )
    return Goodness(verdict, message, p_value, gap, gap_age, plot_points(estimate, model))


def _judge(records: LifeRecords, model: LifeModel) -> tuple[Verdict, str, float | None]:
    evidence, failures = records.evidence(), records.counts().failures
    # A point may carry derived coordinates after those of the parameters.
    draws = model.draws.points[: len(model.draws.family.parameters)]
    # With no more bands than estimated parameters, any records can be matched.
    fewest_bands = max(_FEWEST_BANDS, 1 + int((draws != draws[:, :1]).any(axis=1).sum()))
    fewest_failures = max(_FEWEST_FAILURES, _FAILURES_A_BAND * fewest_bands)
    too_few = (
        f"Too few failures to check the model against: the records hold {failures}, and a check "
        f"needs {fewest_failures}, spread over {fewest_bands} or more ages. Until then, the "
        "shape of the life curve is an assumption."
    )
    if not (failures or evidence.survived.count.size):
        return "too_few_failures", too_few, None
    bands = _count_in_bands(evidence, model)
    p_value = _p_value(bands, len(draws))
    is_enough = failures >= fewest_failures and (bands.observed > 0.5).sum() >= fewest_bands
    if p_value < (_LEVEL if is_enough else _LEVEL_WITH_FEW):
        return "doubtful", _where_to_doubt(bands), p_value
    if not is_enough:
        return "too_few_failures", too_few, None
    agreement = (
        f"The model agrees with the {failures} failures, as far as they can tell. Beyond age "
        f"{bands.edges[-1]:.6g} there are no records to check it against."
    )
    return "good", agreement, p_value


def _band_edges(evidence: LikelihoodTerms) -> Floats:
    """Bands with about equal numbers of failures, which span all the ages watched."""
    within, survived = evidence.failed_within, evidence.survived
    failure_ages = np.concatenate([evidence.failure_age, within.end])
    seen = np.concatenate([failure_ages, within.start, survived.start, survived.end])
    ages, group = np.unique(failure_ages, return_inverse=True)
    if ages.size < 2:
        return np.array([seen.min(), seen.max()])
    so_far = np.bincount(group, np.concatenate([evidence.failure_count, within.count])).cumsum()
    bands = int(np.clip(so_far[-1] // _FAILURES_A_BAND, 1, _MOST_BANDS))
    # The rarest early and late failures get bands of their own: burn-in and wear-out show there.
    shares = (1 - np.cos(np.pi * np.arange(1, bands) / bands)) / 2
    spare = so_far[-1] - bands * _FAILURES_A_BAND
    targets = _FAILURES_A_BAND * np.arange(1, bands) + spare * shares
    cuts = np.unique(np.minimum(so_far.searchsorted(targets), ages.size - 2))
    # An inspection is a natural edge. Exact ages are often rounded, so cut midway between them.
    inner = np.where(np.isin(ages[cuts], within.end), ages[cuts], (ages[cuts] + ages[cuts + 1]) / 2)
    edges = np.append(seen.min(), inner)
    # A long spell without failures after the last one is evidence too, of a defective few.
    quiet_from = 2 * ages[-1] - edges[-1]
    return np.append(edges, [quiet_from, seen.max()] if quiet_from < seen.max() else seen.max())


def _spent(lifetime: LifeDistribution, ages: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.exp(np.minimum(lifetime.log_cumulative_hazard(ages), 25.0))


def _count_in_bands(evidence: LikelihoodTerms, model: LifeModel) -> _Bands:
    """Expected failures are the hazard summed over the parts at risk (Akritas, 1988).

    A failure within an interval is spread over it, with its time at risk, as the model would.
    """
    edges = _band_edges(evidence)
    slices = np.linspace(edges[:-1], edges[1:], _SLICES_A_BAND, endpoint=False, axis=1)
    ages = np.append(slices, edges[-1])
    levels = _spent(model.lifetime, ages)
    survived, within = evidence.survived, evidence.failed_within
    exposure = _capped_sums(_spent(model.lifetime, survived.end), survived.count, levels)
    exposure -= _capped_sums(_spent(model.lifetime, survived.start), survived.count, levels)
    band = edges[1:-1].searchsorted(evidence.failure_age)
    observed = np.bincount(band, evidence.failure_count, edges.size - 1).astype(float)
    if within.count.size:
        start = _spent(model.lifetime, within.start)
        width = np.maximum(_spent(model.lifetime, within.end) - start, 1e-200)
        weights, beyond = within.count / -np.expm1(-width), np.exp(-width)
        failed = np.zeros(ages.size)
        for index, (age, level) in enumerate(zip(ages, levels, strict=True)):
            part = np.where(within.end <= age, width, np.clip(level - start, 0.0, width))
            failed[index] = -np.expm1(-part) @ weights
            exposure[index] += failed[index] - (part * beyond) @ weights
        observed += np.maximum(np.diff(failed[::_SLICES_A_BAND]), 0.0)
    at_risk = np.maximum(np.diff(exposure), 0.0) / np.maximum(np.diff(levels), 1e-200)
    at_risk = np.minimum(at_risk, survived.count.sum() + within.count.sum())
    hazards = np.diff(_spent(model.draws, ages[:, np.newaxis]), axis=0)
    by_slice = (at_risk[:, np.newaxis] * hazards).reshape(observed.size, _SLICES_A_BAND, -1)
    return _Bands(edges, observed, by_slice.sum(axis=1))


def _capped_sums(values: Floats, counts: Floats, caps: Floats) -> Floats:
    """Σ count·min(value, cap), for each of the rising caps."""
    slot, size = caps.searchsorted(values), caps.size + 1
    below = np.bincount(slot, counts * values, size).cumsum()[:-1]
    sums: Floats = below + caps * (counts.sum() - np.bincount(slot, counts, size).cumsum()[:-1])
    return sums


def _deviance_residuals(observed: Floats, expected: Floats) -> Floats:
    """±√(2(O·ln(O/E) - O + E)), which is close to standard normal even for small counts."""
    deviance = observed * np.log(np.maximum(observed, 1e-12) / expected) - observed + expected
    residuals: Floats = np.sign(observed - expected) * np.sqrt(2 * np.maximum(deviance, 0.0))
    return residuals


def _p_value(bands: _Bands, parameters: int) -> float:
    """Test the running sum of the residuals, squared and weighted after Anderson and Darling.

    Fitting absorbs part of the residuals: their covariance is I - C, where C is the posterior
    covariance of the expected counts, each over its standard deviation. That holds for a fit, a
    prior, a fixed shape and given parameters (C = 0), so the null is simulated without refitting.
    """
    expected = bands.expected
    deviations = np.sqrt(expected)[:, np.newaxis]
    spread = (bands.expected_by_draw - expected[:, np.newaxis]) / deviations
    absorbed, directions = np.linalg.eigh(spread @ spread.T / spread.shape[1])
    absorbed[:-parameters] = 0.0
    # The covariance is a linear approximation, which overstates what a small sample absorbs.
    most = 1 - _NEVER_ABSORBED / np.sqrt(max(bands.observed.sum(), _FEWEST_FAILURES))
    noise = np.random.default_rng(0).standard_normal((_SIMULATIONS, expected.size))
    simulated = noise * np.sqrt(1 - np.clip(absorbed, 0.0, most)) @ directions.T
    residuals = np.vstack([_deviance_residuals(bands.observed, expected), simulated])
    shares = (bands.observed + expected) / (bands.observed + expected).sum()
    midway = shares.cumsum() - shares / 2
    weights = shares / np.maximum(midway * (1 - midway), 1e-12)
    statistics = (residuals * np.sqrt(shares)).cumsum(axis=1) ** 2 @ weights
    return float((statistics >= statistics[0]).mean())


def _where_to_doubt(bands: _Bands) -> str:
    """Name the run of bands in which the failures are furthest from those expected."""
    first, after = np.triu_indices(bands.edges.size, 1)
    seen, due = (np.append(0.0, counts.cumsum()) for counts in (bands.observed, bands.expected))
    observed, expected = seen[after] - seen[first], np.maximum(due[after] - due[first], 1e-12)
    worst = int(np.abs(_deviance_residuals(observed, expected)).argmax())
    lean = "long" if observed[worst] > expected[worst] else "short"
    return (
        f"Doubt this model between ages {bands.edges[first[worst]]:.6g} and "
        f"{bands.edges[after[worst]]:.6g}: {observed[worst]:.0f} failed there, where it expects "
        f"{expected[worst]:.1f}, so its forecasts at those ages run too {lean}. Look for several "
        "failure modes or mixed batches, and for a prior or given values that do not suit."
    )


def _largest_gap(estimate: SurvivalEstimate, model: LifeModel) -> tuple[float | None, float | None]:
    if not estimate.age.size:
        return None, None
    modelled = model.residual(estimate.start_age).survival(estimate.age - estimate.start_age)
    gaps = np.abs(modelled - estimate.survival)
    if not estimate.has_intervals:
        gaps = np.maximum(gaps, np.abs(modelled - np.append(1.0, estimate.survival[:-1])))
    return float(gaps.max()), float(estimate.age[gaps.argmax()])


def plot_points(estimate: SurvivalEstimate, model: LifeModel) -> tuple[PlotPoint, ...]:
    """Exact failures are plotted halfway up their step, and intervals at its top.

    The records say nothing of ages before the estimate starts, so the model supplies that share.
    """
    survival = estimate.survival
    if not estimate.has_intervals:
        survival = (survival + np.append(1.0, survival)[:-1]) / 2
    reached = np.exp(-_spent(model.lifetime, np.array([estimate.start_age])))
    ends = np.maximum(estimate.upper, survival), np.minimum(estimate.lower, survival)
    table = np.array([estimate.age, *(1 - reached * values for values in (survival, *ends))])
    table = table[:, (table[1] > 0) & (table[1] < 1)]
    table = np.vstack([table, np.log(table[0]), np.log(-np.log1p(-table[1]))])
    size, heights = table.shape[1], table[-1]
    if size > _MOST_POINTS:
        # Half evenly by rank and half evenly up the paper, which keeps the sparse tails.
        by_rank = np.linspace(0, size - 1, _MOST_POINTS // 2).astype(int)
        by_height = heights.searchsorted(np.linspace(heights[0], heights[-1], _MOST_POINTS // 2))
        table = table[:, np.union1d(by_rank, np.minimum(by_height, size - 1))]
    return tuple(PlotPoint(*column) for column in table.T.tolist())
