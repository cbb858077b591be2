"""Comparing forecasts with what happened, when most parts were not seen to fail."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtr, pdtrc

from app.prognostics.values import Floats

UNLIKELY = 0.005
_FAR_OFF = 1.5


def counts_disagree(seen: int, expected: float) -> bool:
    """Whether failures differ from those expected by half, and by more than Poisson chance."""
    if seen > _FAR_OFF * expected:
        return bool(pdtrc(seen - 1, expected) < UNLIKELY)
    return bool(seen < expected / _FAR_OFF and pdtr(seen, expected) < UNLIKELY)


def misses(
    reached: Floats, failed: NDArray[np.bool_], weights: Floats, confidence: float
) -> tuple[float, float]:
    """The shares of lives that end before the lower bound, and after the upper one.

    `reached` is each forecast's chance of failure by the age that its part was seen to reach. This
    is Kaplan and Meier's estimate on that scale, so a part that did not fail counts for as long as
    it was watched. While none has passed its upper bound, the second share is 0.
    """
    order = np.lexsort((~failed, reached))
    reached, weights = reached[order], weights[order]
    at_risk = weights[::-1].cumsum()[::-1]
    lasting = np.concatenate(([1.0], (1 - failed[order] * weights / at_risk).cumprod()))
    tail = (1 - confidence) / 2
    lower, upper = np.searchsorted(reached, (tail, 1 - tail))
    return float(1 - lasting[lower]), float(lasting[upper]) if upper < reached.size else 0.0
