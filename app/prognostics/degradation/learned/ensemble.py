"""The learners together, blended by how they did on parts that they had not seen."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.prognostics.degradation.learned.constants import Learners, Serving
from app.prognostics.degradation.learned.examples import Examples
from app.prognostics.degradation.learned.forest import Forest, fit_forest
from app.prognostics.degradation.learned.network import Network, fit_network
from app.prognostics.degradation.learned.serialisation import pack_part, unpack_part
from app.prognostics.tabulated import LEVELS, SCORES
from app.prognostics.values import Floats, Packed

MEDIAN = len(LEVELS) // 2


@dataclass(frozen=True, slots=True)
class Ensemble:
    """Each learner has its share of the say.

    `stretch` scales each quantile about the median. It is 1, but for models of earlier releases.
    """

    learners: tuple[Network | Forest, ...]
    shares: Floats
    stretch: Floats

    @classmethod
    def fit(cls, examples: Examples, random: np.random.Generator) -> Self:
        fits: list[tuple[Network | Forest, Floats]] = [
            *(fit_network(examples, training, random) for training in Learners.networks),
            *(fit_forest(examples, growth, random) for growth in Learners.forests),
        ]
        unseen = np.stack([quantiles for _, quantiles in fits], axis=-1)
        shares = _shares(unseen, examples)
        kept = np.flatnonzero(shares)
        return cls(tuple(fits[i][0] for i in kept), shares[kept], np.ones(len(LEVELS)))

    def quantiles(self, inputs: Floats) -> Floats:
        """Quantiles (row, level) of ln(residual life in typical lives)."""
        each = np.stack([learner.quantiles(inputs) for learner in self.learners], axis=-1)
        return stretched(each @ self.shares, self.stretch) + Serving.least_spread * SCORES

    def pack(self) -> Packed:
        packed = Packed("committee", arrays={"shares": self.shares, "stretch": self.stretch})
        for number, learner in enumerate(self.learners):
            kind = "forest" if isinstance(learner, Forest) else "network"
            packed = packed.holding(f"learner{number}", pack_part(kind, learner))
        return packed

    @classmethod
    def unpack(cls, packed: Packed) -> Self:
        shares = packed.arrays["shares"].astype(float)
        parts = [packed.part(f"learner{number}") for number in range(len(shares))]
        learners = tuple(
            unpack_part(Forest, part) if part.kind == "forest" else unpack_part(Network, part)
            for part in parts
        )
        return cls(learners, shares, packed.arrays["stretch"].astype(float))


def stretched(quantiles: Floats, factor: Floats | float) -> Floats:
    """Quantiles (row, level), each moved to `factor` times its distance from the median."""
    medians = quantiles[:, MEDIAN, None]
    return medians + factor * (quantiles - medians)


def _shares(unseen: Floats, examples: Examples) -> Floats:
    """The blend of (row, level, learner), as shares that sum to 1.

    It minimises n·ln(pinball loss) + KL(shares ‖ prior) for n parts, so that a few parts cannot
    move it far by luck. The method is exponentiated gradient (Kivinen and Warmuth 1997).
    """
    evidence = examples.parts * float(examples.trust.mean())
    shares, tilt = Learners.prior_shares, np.zeros(len(Learners.prior_shares))
    step = min(0.5, 2 / evidence)
    for _ in range(Learners.blending_rounds):
        blend = unseen @ shares
        errors = examples.targets[:, None] - blend
        pull = examples.trust[:, None] * (LEVELS - (errors < 0))
        gain = (np.tensordot(pull, unseen, 2) - (pull * blend).sum()) / (pull * errors).sum()
        tilt += step * (evidence * np.clip(gain, -1, 1) - tilt)
        shares = Learners.prior_shares * np.exp(tilt - tilt.max())
        shares /= shares.sum()
    shares[shares < Learners.smallest_share] = 0.0
    normalised: Floats = shares / shares.sum()
    return normalised
