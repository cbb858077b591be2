"""The learners together: blended, and stretched to the errors made on parts they had not seen.

Each kind of learner comes keen and cautious. Clean signals and large fleets reward the keen ones,
which on a few erratic parts would only learn those parts by heart.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.prognostics.degradation.learned.examples import Examples
from app.prognostics.degradation.learned.forest import Forest, Growth, fit_forest
from app.prognostics.degradation.learned.network import Network, Training, fit_network
from app.prognostics.degradation.learned.serialisation import pack_part, unpack_part
from app.prognostics.tabulated import LEVELS, SCORES
from app.prognostics.values import Floats, Packed

MEDIAN = len(LEVELS) // 2
TRAININGS = (
    Training(members_per_fold=2, hidden=24, steps=1000, decay=0.05, jitter=0.02),
    Training(members_per_fold=1, hidden=8, steps=300, decay=0.5, jitter=0.5),
)
GROWTHS = (
    Growth(trees_per_fold=12, leaf=3, parts_per_leaf=0.0, input_share=0.4),
    Growth(trees_per_fold=12, leaf=8, parts_per_leaf=0.5, input_share=0.1),
)
_PRIOR_SHARES = np.array([0.1, 0.1, 0.1, 0.7])  # the cautious forest, until shown otherwise
_LEAST_SPREAD = 0.01
_STRETCHES = np.geomspace(0.5, 3, 20)
_BLENDING_ROUNDS = 40
_SMALLEST_SHARE = 0.04


@dataclass(frozen=True, slots=True)
class Ensemble:
    """Each learner has its share of the say. `stretch` scales each quantile about the median."""

    learners: tuple[Network | Forest, ...]
    shares: Floats
    stretch: Floats

    @classmethod
    def fit(cls, examples: Examples, random: np.random.Generator) -> Self:
        fits: list[tuple[Network | Forest, Floats]] = [
            *(fit_network(examples, training, random) for training in TRAININGS),
            *(fit_forest(examples, growth, random) for growth in GROWTHS),
        ]
        unseen = np.stack([quantiles for _, quantiles in fits], axis=-1)
        shares = _shares(unseen, examples)
        blend = unseen @ shares
        by_level = np.array([_losses(stretched(blend, x), examples) for x in _STRETCHES])
        below, above = by_level[:, :MEDIAN].sum(axis=1), by_level[:, MEDIAN:].sum(axis=1)
        stretch = np.where(SCORES < 0, _STRETCHES[below.argmin()], _STRETCHES[above.argmin()])
        kept = np.flatnonzero(shares)
        return cls(tuple(fits[i][0] for i in kept), shares[kept], stretch)

    def quantiles(self, inputs: Floats) -> Floats:
        """Quantiles (row, level) of ln(residual life in typical lives)."""
        each = np.stack([learner.quantiles(inputs) for learner in self.learners], axis=-1)
        return stretched(each @ self.shares, self.stretch) + _LEAST_SPREAD * SCORES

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


def _losses(quantiles: Floats, examples: Examples) -> Floats:
    """The weighted pinball loss at each level."""
    errors = examples.targets[:, None] - quantiles
    losses: Floats = examples.weights @ (errors * (LEVELS - (errors < 0)))
    return losses


def _shares(unseen: Floats, examples: Examples) -> Floats:
    """The blend of (row, level, learner), as shares that sum to 1.

    It minimises n·ln(pinball loss) + KL(shares ‖ prior) for n parts, so that a few parts cannot
    move it far by luck. The method is exponentiated gradient (Kivinen and Warmuth 1997).
    """
    evidence = examples.parts * float(examples.trust.mean())
    shares, tilt = _PRIOR_SHARES, np.zeros(len(_PRIOR_SHARES))
    step = min(0.5, 2 / evidence)
    for _ in range(_BLENDING_ROUNDS):
        blend = unseen @ shares
        errors = examples.targets[:, None] - blend
        pull = examples.weights[:, None] * (LEVELS - (errors < 0))
        gain = (np.tensordot(pull, unseen, 2) - (pull * blend).sum()) / (pull * errors).sum()
        tilt += step * (evidence * np.clip(gain, -1, 1) - tilt)
        shares = _PRIOR_SHARES * np.exp(tilt - tilt.max())
        shares /= shares.sum()
    shares[shares < _SMALLEST_SHARE] = 0.0
    normalised: Floats = shares / shares.sum()
    return normalised
