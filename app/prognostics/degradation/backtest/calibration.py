"""Weights for the candidates, and a correction of the bounds, from held-out forecasts."""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from app.prognostics.degradation.backtest.cross_validation import (
    AGE_ALONE,
    LOWER,
    MEDIAN,
    SCORED,
    UPPER,
    Cases,
)
from app.prognostics.tabulated import LEVELS
from app.prognostics.values import Floats

STAGES = np.array([0.25, 0.6, 0.95])
"""The forecast shares of life used at which the bounds are corrected; between them, linearly."""

_FLOOR = 0.005
_WEIGHT_STEPS = 10
_RESAMPLES = 200
_LEAST_WEIGHT = 0.12
_TAIL = float(LEVELS[LOWER])
_NO_CORRECTION = (1.0,) * len(STAGES)
_SCALE_RANGE = (0.4, 6.0)
_ALIKE = 0.6
"""How far a component's cases err together: 1 if wholly, 0 if not at all."""
_HIGHEST_LEVEL = 0.965
_COMPARABLE = 1.35
_DOUBT = 8
"""So many components earn half the trust that endless ones would."""


@dataclass(frozen=True, slots=True)
class Calibration:
    """Average the quantiles on the scale ln(usage + floor), then stretch each side of the median.

    The floor keeps one member's 0 from deciding the whole average.
    """

    weights: Mapping[str, float]
    floor: float
    lower_scales: tuple[float, ...] = _NO_CORRECTION
    upper_scales: tuple[float, ...] = _NO_CORRECTION

    @property
    def is_plain(self) -> bool:
        """Whether it leaves one model of the signal just as it is."""
        uncorrected = self.lower_scales == self.upper_scales == _NO_CORRECTION
        return uncorrected and len(self.weights) == 1 and AGE_ALONE not in self.weights

    def apply(self, quantiles: Mapping[str, Floats], ages: Floats) -> Floats:
        """From each member's rows of quantiles, and the age for each row."""
        logs = np.log(np.maximum(self._average(quantiles), self.floor * 1e-9))
        middle = logs[:, MEDIAN, np.newaxis]
        stage = _stage(ages, np.exp(middle[:, 0]))
        lower = np.interp(stage, STAGES, self.lower_scales)[:, np.newaxis]
        upper = np.interp(stage, STAGES, self.upper_scales)[:, np.newaxis]
        stretched = middle + (logs - middle) * np.where(LEVELS < 0.5, lower, upper)
        corrected: Floats = np.exp(np.minimum(stretched, 600.0))
        return corrected

    def _average(self, quantiles: Mapping[str, Floats]) -> Floats:
        logs = sum(share * np.log(quantiles[x] + self.floor) for x, share in self.weights.items())
        average: Floats = np.exp(logs) - self.floor
        return average


def fit_calibration(cases: Cases, alternatives: Collection[str], *, censored: bool) -> Calibration:
    """Of the `alternatives`, which are much alike, only the best is a member.

    `censored`: many long lives did not end in failure, so the cases lean to short ones.
    """
    means = {name: cases.losses(rows).mean() for name, rows in cases.quantiles.items()}
    if cases.mostly_filled:
        # Such lives came from the signal, and would flatter a life model that was fitted to them.
        means = {name: x for name, x in means.items() if name != AGE_ALONE} or means
    best = min((name for name in means if name in alternatives), key=means.__getitem__, default="")
    members = [name for name in means if name == best or name not in alternatives]
    floor = _FLOOR * float(np.median(cases.life))
    calibration = Calibration(_weights(cases, members, floor), floor)
    if AGE_ALONE in means and not _beats_age(cases, calibration):
        return Calibration({AGE_ALONE: 1.0}, floor)
    return _corrected(cases, calibration, censored)


def out_of_sample(cases: Cases, alternatives: Collection[str], *, censored: bool) -> Floats:
    """Each fold's forecasts by the calibration that the other folds give."""
    quantiles = np.empty((len(cases.age), len(LEVELS)))
    for fold in np.unique(cases.fold):
        own = cases.fold == fold
        calibration = fit_calibration(cases.where(~own), alternatives, censored=censored)
        quantiles[own] = calibration.apply(cases.where(own).quantiles, cases.age[own])
    return quantiles


def _weights(cases: Cases, members: list[str], floor: float) -> dict[str, float]:
    """The mean of the best weights over resampled components: steadier than the one best."""
    steps = itertools.product(range(_WEIGHT_STEPS + 1), repeat=len(members))
    grid = np.array([each for each in steps if sum(each) == _WEIGHT_STEPS]) / _WEIGHT_STEPS
    logs = np.log(np.array([cases.quantiles[name][:, SCORED] for name in members]) + floor)
    points = np.maximum(np.exp(np.tensordot(grid, logs, 1)) - floor, floor * 1e-9)
    _, owner, counts = np.unique(cases.component, return_inverse=True, return_counts=True)
    losses = cases.losses_at(points) @ (np.eye(counts.size)[owner] / counts)
    count = cases.components
    resamples = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    weights = grid[(losses @ resamples.T).argmin(axis=0)].mean(axis=0)
    # Few components cannot tell good members apart, so those lean towards equal weights.
    alone = np.array([_losses(cases, Calibration({name: 1.0}, floor)).mean() for name in members])
    good = (alone <= _COMPARABLE * alone.min()) & (np.array(members) != AGE_ALONE)
    if good.any():
        weights += (good / good.sum() - weights) * _DOUBT / (count + _DOUBT)
    weights[weights < _LEAST_WEIGHT] = 0.0
    shares = (weights / weights.sum()).tolist()
    return {name: share for name, share in zip(members, shares, strict=True) if share}


def _losses(cases: Cases, calibration: Calibration) -> Floats:
    return cases.by_component(cases.losses(calibration.apply(cases.quantiles, cases.age)))


def _beats_age(cases: Cases, calibration: Calibration) -> bool:
    """By more than one standard error over the components, and by enough to matter."""
    by_age = cases.by_component(cases.losses(cases.quantiles[AGE_ALONE]))
    gains = by_age - _losses(cases, calibration)
    error = gains.std() / np.sqrt(max(len(gains) - 1, 1))
    return bool(gains.mean() > max(error, 0.03 * by_age.mean()))


def _corrected(cases: Cases, calibration: Calibration, censored: bool) -> Calibration:
    """Stretch each side until 5% of the cases fall beyond it, as in conformal prediction."""
    logs = np.log(calibration.apply(cases.quantiles, cases.age))
    middle = logs[:, MEDIAN]
    miss = np.log(cases.truth) - middle
    stage = _stage(cases.age, np.exp(middle))
    lower = _scales(-miss / np.maximum(middle - logs[:, LOWER], 1e-6), stage, cases.components)
    upper = _scales(miss / np.maximum(logs[:, UPPER] - middle, 1e-6), stage, cases.components)
    if cases.mostly_filled:
        # A life that was filled in cannot show that a bound is too wide, or too short.
        lower, upper = tuple(max(scale, 1.0) for scale in lower), _NO_CORRECTION
    elif censored:
        upper = tuple(max(scale, 1.0) for scale in upper)
    return replace(calibration, lower_scales=lower, upper_scales=upper)


def _scales(needed: Floats, stage: Floats, components: int) -> tuple[float, ...]:
    """`needed` is the stretch that would just have reached each case."""
    # A component's cases err together, so it is the components that are few.
    level = min((1 - _TAIL) * (1 + _ALIKE / components), _HIGHEST_LEVEL)
    trust = components / (components + _DOUBT)
    overall = _log_quantile(needed, level, np.ones_like(needed))
    scales = []
    for knot in np.eye(len(STAGES)):
        near = np.interp(stage, STAGES, knot)
        local_trust = components / (components + 3 * _DOUBT) * min(3 * near.mean(), 1.0)
        local = _log_quantile(needed, level, near + 1e-9)
        scale = overall + local_trust * (local - overall)
        # Widen on any evidence, and narrow only as far as the evidence is plentiful.
        scales.append(float(np.exp(scale if scale > 0 else trust * scale)))
    return tuple(scales)


def _log_quantile(values: Floats, level: float, weights: Floats) -> float:
    found = np.quantile(values, level, weights=weights, method="inverted_cdf")
    return float(np.log(np.clip(found, *_SCALE_RANGE)))


def _stage(ages: Floats, medians: Floats) -> Floats:
    return ages / (ages + medians)
