"""From a prior and records to a posterior and a best fit, for any family."""

from collections.abc import Callable, Iterator

import numpy as np

from app.prognostics.life.estimation.importance_sampling import (
    LogDensity,
    WeightedDraws,
    sample_posterior,
)
from app.prognostics.life.estimation.likelihood import BinnedLikelihood
from app.prognostics.life.estimation.optimizer import find_maximum
from app.prognostics.life.estimation.prior import NormalPrior
from app.prognostics.life.family import Family, Inference, Posterior, Sampling
from app.prognostics.life.records import LifeRecords
from app.prognostics.values import Bounds, Floats, Note, Progress

_COARSE, _FINE = 1.5, 15.0
_STORED_DRAWS = 400
_SLOPE_TOLERANCE = 2e-3  # Sampling error is larger, so a closer table would add nothing.
_POOR_SIZE = 200
_CONFLICT_SCORE = 3.0
_FURTHEST_SCORE = 7.0  # A likelihood that is flat this far into the weak prior's tail stays so.
_NO_MAXIMUM = Note(
    "no_likelihood_maximum",
    "The likelihood only rises as the wear-out narrows onto a single age, so the parameters are "
    "the most probable ones under a weak prior. The records say little about wear-out.",
)


def update_prior(
    family: Family, records: LifeRecords, belief: NormalPrior, confidence: float, progress: Progress
) -> Inference:
    """Bayes' rule on the whole likelihood. The best fit is the mode, in the coordinates."""
    if not belief.free_parameters:
        bounds = {name: Bounds(value, value) for name, value in belief.fixed.items()}
        return Inference(family.point_of(belief.fixed), bounds, "posterior", None, 0)
    fit = _Fit(family, records, belief, progress)
    return fit.inference(fit.mode(), confidence, tuple(_conflict(family, belief, fit.draws)))


def fit_under_weak_prior(
    family: Family,
    records: LifeRecords,
    belief: NormalPrior,
    is_spike: Callable[[Floats], bool],
    confidence: float,
    progress: Progress,
) -> Inference:
    """The best fit is the likelihood's highest peak within the posterior that is no spike."""
    fit = _Fit(family, records, belief, progress)
    peaks = [peak for peak in fit.likelihood_peaks() if not is_spike(fit.point(peak))]
    if not peaks:
        return fit.inference(fit.mode(), confidence, (_NO_MAXIMUM,))
    heights = fit.fine(np.column_stack(peaks))
    return fit.inference(peaks[int(heights.argmax())], confidence, ())


class _Fit:
    """A sampled posterior. It is worked in the prior's standard scores, which have no unit."""

    def __init__(
        self, family: Family, records: LifeRecords, belief: NormalPrior, progress: Progress
    ) -> None:
        self._family, self._belief = family, belief
        likelihood = BinnedLikelihood.of(family, records)
        self._coarse = self._of_scores(likelihood.condensed(_COARSE))
        self.fine = self._of_scores(likelihood.condensed(_FINE))
        self.draws = sample_posterior(self._coarse, belief.free_parameters, progress)
        progress(0.7, "Finding the best fit")
        self._axes = self.draws.root_covariance()
        self._log_posteriors = self.draws.log_likelihoods + _log_prior(self.draws.scores)
        # Systematic resampling, in order of the first score so that its spread is kept closely.
        order = self.draws.scores[0].argsort()
        shares = (np.arange(_STORED_DRAWS) + 0.5) / _STORED_DRAWS
        self._kept = order[self.draws.weights[order].cumsum().searchsorted(shares)]

    def point(self, scores: Floats) -> Floats:
        return self._points(scores[:, np.newaxis])[:, 0]

    def mode(self) -> Floats:
        def height(scores: Floats) -> Floats:
            return self.fine(scores) + _log_prior(scores)

        likeliest = self.draws.scores[:, self._log_posteriors.argmax()]
        starts = np.column_stack([likeliest, np.zeros_like(likeliest)])
        return find_maximum(height, starts[:, height(starts).argmax()], self._axes)[0]

    def likelihood_peaks(self) -> Iterator[Floats]:
        """Climb from the likeliest draw, and from the most probable one if it lies elsewhere."""

        def height(scores: Floats) -> Floats:
            within = np.abs(scores).max(axis=0) <= limit
            return np.where(within, self.fine(scores), -np.inf)

        scores = self.draws.scores
        plausible = np.flatnonzero(self.draws.weights > 1e-4 * self.draws.weights.max())
        limit = max(_FURTHEST_SCORE, np.abs(scores[:, plausible]).max() + 1)
        likeliest = scores[:, plausible[self.draws.log_likelihoods[plausible].argmax()]]
        peak = find_maximum(height, likeliest, self._axes)[0]
        yield peak
        probable = scores[:, self._log_posteriors.argmax()]
        if np.linalg.norm(np.linalg.solve(self._axes, peak - probable)) > 2:
            yield find_maximum(height, probable, self._axes, reach=0.15)[0]

    def inference(self, best: Floats, confidence: float, notes: tuple[Note, ...]) -> Inference:
        draws, size = self._points(self.draws.scores[:, self._kept]), self.draws.effective_size
        log_weights = np.full(_STORED_DRAWS, -np.log(_STORED_DRAWS))
        if size < _POOR_SIZE:
            message = (
                f"The posterior was hard to sample: it rests on about {size:.0f} effective draws, "
                "so the bounds are rough. A firmer prior or a simpler family would help."
            )
            notes = (*notes, Note("poor_sampling", message))
        return Inference(
            best=self.point(best),
            bounds=dict(self._bounds(best, confidence)),
            bounds_method="posterior",
            posterior=Posterior(draws, log_weights, draws, _SLOPE_TOLERANCE),
            free_parameters=self._belief.free_parameters,
            sampling=Sampling("adaptive_importance", self.draws.weights.size, size),
            notes=notes,
        )

    def _bounds(self, best: Floats, confidence: float) -> Iterator[tuple[str, Bounds]]:
        """Central intervals, stretched where needed to hold the best fit."""
        estimates = self._family.values_at(self.point(best))
        shares = [(1 - confidence) / 2, (1 + confidence) / 2]
        coordinates = self._belief.coordinates(self.draws.scores)
        for parameter, row in zip(self._family.parameters, coordinates, strict=True):
            name = parameter.name
            if name in self._belief.fixed:
                yield name, Bounds(self._belief.fixed[name], self._belief.fixed[name])
                continue
            ends = np.quantile(row, shares, weights=self.draws.weights, method="inverted_cdf")
            lower, upper = map(parameter.domain.from_coordinate, ends.tolist())
            yield name, Bounds(min(lower, estimates[name]), max(upper, estimates[name]))

    def _points(self, scores: Floats) -> Floats:
        return self._family.points_at(self._belief.coordinates(scores))

    def _of_scores(self, likelihood: BinnedLikelihood) -> LogDensity:
        return lambda scores: likelihood(self._points(scores))


def _log_prior(scores: Floats) -> Floats:
    result: Floats = -0.5 * (scores**2).sum(axis=0)
    return result


def _conflict(family: Family, belief: NormalPrior, draws: WeightedDraws) -> Iterator[Note]:
    """If the prior is right, a posterior mean score has the variance 1 - (posterior variance)."""
    means = draws.scores @ draws.weights
    variances = draws.scores**2 @ draws.weights - means**2
    surprises = means / np.sqrt(np.maximum(1 - variances, 0.25))
    free = [parameter.name for parameter in family.parameters if parameter.name not in belief.fixed]
    moves = [
        f"a {'higher' if surprise > 0 else 'lower'} {name}"
        for name, surprise in zip(free, surprises, strict=True)
        if abs(surprise) > _CONFLICT_SCORE
    ]
    if moves:
        yield Note(
            "prior_conflict",
            f"The records contradict the prior: they call for {' and '.join(moves)} than it "
            "allows. The model is a compromise. Check the prior and its unit, weaken it, or fit "
            "without it.",
        )
