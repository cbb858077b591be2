"""The learners together: blended, and stretched to the errors made on parts they had not seen."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.prognostics.degradation.learned.examples import Examples
from app.prognostics.degradation.learned.forest import Forest, fit_forest
from app.prognostics.degradation.learned.network import Network, fit_network
from app.prognostics.degradation.learned.storing import pack_part, unpack_part
from app.prognostics.tabulated import LEVELS, SCORES
from app.prognostics.values import Floats, Packed

MEDIAN = len(LEVELS) // 2
_LEAST_SPREAD = 0.01
_SHARES = np.linspace(0, 1, 11)
_STRETCHES = np.geomspace(0.7, 3, 16)


@dataclass(frozen=True, slots=True)
class Committee:
    """The forest has `forest_share` of the say. `stretch` scales each quantile about the median."""

    network: Network
    forest: Forest
    forest_share: float
    stretch: Floats

    @classmethod
    def fit(cls, examples: Examples, random: np.random.Generator) -> Self:
        network, smooth = fit_network(examples, random)
        forest, stepped = fit_forest(examples, random)
        losses = [_losses(smooth + x * (stepped - smooth), examples).sum() for x in _SHARES]
        share = float(_SHARES[np.argmin(losses)])
        blend = smooth + share * (stepped - smooth)
        by_level = np.array([_losses(stretched(blend, x), examples) for x in _STRETCHES])
        below, above = by_level[:, :MEDIAN].sum(axis=1), by_level[:, MEDIAN:].sum(axis=1)
        stretch = np.where(SCORES < 0, _STRETCHES[below.argmin()], _STRETCHES[above.argmin()])
        return cls(network, forest, share, stretch)

    def quantiles(self, inputs: Floats) -> Floats:
        """Quantiles (row, level) of ln(residual life in typical lives)."""
        blend = self.network.quantiles(inputs)
        if self.forest_share:
            blend += self.forest_share * (self.forest.quantiles(inputs) - blend)
        return stretched(blend, self.stretch) + _LEAST_SPREAD * SCORES

    def pack(self) -> Packed:
        own = Packed("committee", {}, {"share": self.forest_share}, {"stretch": self.stretch})
        return own.holding("network", pack_part(self.network)).holding(
            "forest", pack_part(self.forest)
        )

    @classmethod
    def unpack(cls, packed: Packed) -> Self:
        return cls(
            unpack_part(Network, packed.part("network")),
            unpack_part(Forest, packed.part("forest")),
            packed.numbers["share"],
            packed.arrays["stretch"].astype(float),
        )


def stretched(quantiles: Floats, factor: Floats | float) -> Floats:
    """Quantiles (row, level), each moved to `factor` times its distance from the median."""
    medians = quantiles[:, MEDIAN, None]
    return medians + factor * (quantiles - medians)


def _losses(quantiles: Floats, examples: Examples) -> Floats:
    """The weighted pinball loss at each level."""
    errors = examples.targets[:, None] - quantiles
    losses: Floats = examples.weights @ (errors * (LEVELS - (errors < 0)))
    return losses
