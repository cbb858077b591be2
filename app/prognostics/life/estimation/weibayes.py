"""The Weibull scale when the shape is known (Weibayes: Abernethy and others, 1983)."""

import math

import numpy as np

from app.errors import CannotFitError
from app.prognostics.life.estimation.weibull_posterior import level_grid
from app.prognostics.life.estimation.weibull_profile import WeibullProfile
from app.prognostics.life.family import Inference, Posterior, exp_or_infinity
from app.prognostics.life.records import LifeRecords, Spans
from app.prognostics.values import Bounds, Floats, Note

_DRAWS, _NODES, _FINE_NODES = 987, 256, 2048


def weibayes(records: LifeRecords, shape: float, confidence: float) -> Inference:
    """Under the prior 1/scale, by quadrature.

    With r exact failures, W/scale^shape is gamma with r degrees, where W = Σ (age^shape -
    entry^shape); the bounds are then the classical chi-squared ones.
    """
    evidence = records.evidence()
    if not evidence.survived.count.size:
        raise CannotFitError(
            "No part was seen working over any span of age, so a fixed shape gives no scale. "
            "Add records, or give a prior."
        )
    if not records.counts().failures:
        return _lower_bound(evidence.survived, shape, confidence)
    profile, log_shape = WeibullProfile(evidence), math.log(shape)
    at_shape = profile.at(log_shape)
    first, last = level_grid(at_shape)[[0, -1]]
    levels = np.linspace(first, last, _FINE_NODES)
    heights = at_shape.log_likelihood(levels)
    density = np.exp(heights - heights.max())
    shares = (density.cumsum() - density / 2) / density.sum()

    def points(at_levels: Floats) -> Floats:
        return np.array([np.full(at_levels.size, log_shape), profile.log_unit - at_levels / shape])

    ends = np.interp([(1 + confidence) / 2, (1 - confidence) / 2], shares, levels)
    nodes = slice(None, None, _FINE_NODES // _NODES)
    return Inference(
        best=points(np.array([at_shape.best_level()]))[:, 0],
        bounds={
            "shape": Bounds(shape, shape),
            "scale": Bounds(*map(exp_or_infinity, points(ends)[1].tolist())),
        },
        bounds_method="posterior",
        posterior=Posterior(
            points=points(levels[nodes]),
            log_weights=heights[nodes] - np.logaddexp.reduce(heights[nodes]),
            draws=points(np.interp((np.arange(_DRAWS) + 0.5) / _DRAWS, shares, levels)),
        ),
        free_parameters=1,
    )


def _lower_bound(survived: Spans, shape: float, confidence: float) -> Inference:
    """scale^shape = W / -ln(1 - confidence): at it, seeing no failure has that small a chance."""
    unit = float(survived.end.max())
    exposure = ((survived.end / unit) ** shape - (survived.start / unit) ** shape) @ survived.count
    log_scale = math.log(unit) + math.log(exposure / -math.log1p(-confidence)) / shape
    scale = exp_or_infinity(log_scale)
    note = Note(
        "scale_is_lower_bound",
        f"No part has failed, so the scale of {scale:.5g} is a {100 * confidence:g}% lower bound, "
        "not an estimate. Forecasts are made at that bound and are conservative: parts will "
        "probably last longer than they say.",
    )
    return Inference(
        best=np.array([math.log(shape), log_scale]),
        bounds={"shape": Bounds(shape, shape), "scale": Bounds(scale, math.inf)},
        bounds_method="lower_bound",
        posterior=None,
        free_parameters=1,
        notes=(note,),
    )
