"""How each candidate did on components that it had not seen."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from app.prognostics.degradation.backtest.cross_validation import (
    AGE_ALONE,
    CONFIDENCE,
    LOWER,
    MEDIAN,
    UPPER,
    Cases,
)
from app.prognostics.degradation.backtest.spells import Spells
from app.prognostics.tabulated import LEVELS
from app.prognostics.values import Floats

ALPHA = 0.2
"""Alpha-lambda accuracy: the median is within this share of the true residual life."""
HORIZON_BAND = 0.1
"""Prognostic horizon: the median stays within this share of the life."""
_SHOWN_FRACTIONS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)


@dataclass(frozen=True, slots=True)
class Scores:
    """`loss`, `error` (mean absolute) and `bias` (above 0: too hopeful) are in % of the life."""

    coverage: float
    failed_early: float
    loss: float
    error: float
    bias: float
    alpha_lambda: float
    life_fraction: float | None = None


@dataclass(frozen=True, slots=True)
class CandidateScores:
    """One candidate's marks, or the reason why it has none. `weight` is its part in the model."""

    name: str
    weight: float
    reason: str | None = None
    overall: Scores | None = None
    by_life_fraction: tuple[Scores, ...] = ()
    prognostic_horizon: float | None = None
    prognostic_horizon_share: float | None = None
    failures_expected: float | None = None
    event_loss: float | None = None


@dataclass(frozen=True, slots=True)
class LevelCheck:
    """How the bounds on the time to a lower `level` held, which is `share` of the way to the limit."""

    level: float
    share: float
    components: int
    coverage: float


@dataclass(frozen=True, slots=True)
class BacktestReport:
    """`coverage` and `loss` are those of the model that serves, which `chosen` names.

    `components` counts the held-out failures. The scores also cover `filled_in` parts that were
    removed or are running, whose lives were completed by a forecast.
    """

    chosen: str
    components: int
    forecasts: int
    coverage: float | None
    loss: float | None
    loss_by_age_alone: float | None
    candidates: tuple[CandidateScores, ...]
    loss_by_cautious_age: float | None = None
    confidence: float = CONFIDENCE
    filled_in: int = 0
    failures_seen: float | None = None
    failures_expected: float | None = None
    level_check: LevelCheck | None = None


def backtest_report(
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
    if spells := cases.spells:
        grades |= {name: with_counts(grades[name], spells) for name in spells.quantiles}
    own, by_age = grades[chosen].overall, grades[AGE_ALONE].overall
    return BacktestReport(
        chosen=chosen,
        components=cases.components - cases.filled_in,
        forecasts=len(cases.age),
        coverage=own.coverage if own else None,
        loss=own.loss if own else None,
        loss_by_age_alone=by_age.loss if by_age else None,
        candidates=tuple(grades.values()),
        loss_by_cautious_age=cautious_age_loss(cases),
        filled_in=cases.filled_in,
        failures_seen=spells.seen() if spells else None,
        failures_expected=grades[chosen].failures_expected,
    )


def with_counts(scores: CandidateScores, spells: Spells) -> CandidateScores:
    expected, loss = spells.expected_and_loss(scores.name)
    return replace(scores, failures_expected=expected, event_loss=loss)


def score_candidate(name: str, weight: float, cases: Cases, quantiles: Floats) -> CandidateScores:
    by_fraction = tuple(
        _scores(cases.where(at), quantiles[at], fraction)
        for fraction in _SHOWN_FRACTIONS
        if (at := np.isclose(cases.fraction, fraction)).any()
    )
    horizons, shares = _horizons(cases, quantiles)
    overall = _scores(cases, quantiles, None)
    return CandidateScores(
        name,
        weight,
        None,
        overall,
        by_fraction,
        float(np.median(horizons)),
        float(np.median(shares)),
    )


def cautious_age_loss(cases: Cases) -> float | None:
    """The loss of age alone when it leans to short lives as far as the loss rewards.

    Cases are spread evenly over each life and scored relative to it, which weights a life L by
    1/L². A model can gain that much without the signal, so only a further gain is the signal's.
    """
    if AGE_ALONE not in cases.quantiles:
        return None
    even = (np.arange(200) + 0.5) / 200
    leaning = []
    for age, row in zip(cases.age, cases.quantiles[AGE_ALONE], strict=True):
        left = np.interp(even, LEVELS, row)
        weights = np.maximum(age + left, 1e-100) ** -2.0
        leaning.append(np.quantile(left, LEVELS, weights=weights, method="inverted_cdf"))
    return float(cases.losses(np.array(leaning)).mean())


def _scores(cases: Cases, quantiles: Floats, fraction: float | None) -> Scores:
    truth = cases.truth
    errors = quantiles[:, MEDIAN] - truth
    early = truth < quantiles[:, LOWER]
    return Scores(
        coverage=float(np.mean(~early & (truth <= quantiles[:, UPPER]))),
        failed_early=float(early.mean()),
        loss=float(cases.losses(quantiles).mean()),
        error=float(100 * np.mean(np.abs(errors) / cases.life)),
        bias=float(100 * np.mean(errors / cases.life)),
        alpha_lambda=float(np.mean(np.abs(errors) <= ALPHA * truth)),
        life_fraction=fraction,
    )


def _horizons(cases: Cases, quantiles: Floats) -> tuple[Floats, Floats]:
    """For each component, how long before failure the median entered the band for good (Saxena)."""
    inside = np.abs(quantiles[:, MEDIAN] - cases.truth) <= HORIZON_BAND * cases.life
    horizons, lives = [], []
    for component in np.unique(cases.component):
        own = cases.component == component
        settled = np.logical_and.accumulate(inside[own][::-1])[::-1]
        horizons.append(cases.truth[own][settled].max(initial=0.0))
        lives.append(cases.life[own][0])
    return np.array(horizons), np.array(horizons) / np.array(lives)
