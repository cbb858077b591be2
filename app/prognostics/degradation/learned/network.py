"""An ensemble of small neural networks, each giving a split normal of ln(residual life).

A member's quantile at normal score z is μ + z·σ, with one σ below the median and one above. It is
trained on the pinball loss (Koenker and Bassett 1978) with AdamW (Loshchilov and Hutter 2019).
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from app.prognostics.degradation.learned.constants import Learners, Training, TrainingData
from app.prognostics.degradation.learned.examples import Examples
from app.prognostics.tabulated import SCORES
from app.prognostics.values import Floats

Singles: TypeAlias = NDArray[np.float32]


_TRAINED = np.array([0.05, 0.25, 0.5, 0.75, 0.95], dtype=np.float32)


def _sides(scores: Floats) -> Floats:
    return np.stack((np.minimum(scores, 0), np.maximum(scores, 0)))


_SIDES = _sides(SCORES)


@dataclass(frozen=True, slots=True)
class Network:
    """Weights by member. `direct` skips the hidden layer, and carries trends beyond the data."""

    inner: Singles
    inner_bias: Singles
    outer: Singles
    direct: Singles
    outer_bias: Singles

    def forward(self, inputs: Floats | Singles) -> tuple[Singles, Singles]:
        """The hidden layer, and (member, row, [μ, ln σ below, ln σ above])."""
        hidden = np.tanh(inputs @ self.inner + self.inner_bias)
        outputs: Singles = hidden @ self.outer
        outputs += inputs @ self.direct + self.outer_bias
        return hidden, outputs

    def by_member(self, inputs: Floats) -> Floats:
        """Quantiles of ln(residual life) as (member, row, level)."""
        outputs = self.forward(inputs)[1]
        quantiles: Floats = outputs[..., :1] + np.exp(np.minimum(outputs[..., 1:], 1.0)) @ _SIDES
        return quantiles

    def quantiles(self, inputs: Floats) -> Floats:
        """The mean of the members' quantiles, as (row, level)."""
        quantiles: Floats = self.by_member(inputs).mean(axis=0)
        return quantiles


def fit_network(
    examples: Examples, training: Training, random: np.random.Generator
) -> tuple[Network, Floats]:
    """The ensemble, and each example's quantiles from the member that never saw its component."""
    members, width = TrainingData.folds, examples.inputs.shape[1]
    held_out = examples.folds == np.arange(members)[:, None]
    steps = round(training.steps * examples.effort)
    draws = np.stack([_batches(x, steps, random) for x in examples.trust * ~held_out], axis=1)
    hidden, decay = training.hidden, training.decay
    shapes = [(width, hidden), (1, hidden), (hidden, 3), (width, 3), (1, 3)]
    edges = np.cumsum([members * rows * columns for rows, columns in shapes])
    flat = np.zeros(edges[-1], dtype=np.float32)
    parts = zip(np.split(flat, edges[:-1]), shapes, strict=True)
    network = Network(*(part.reshape(members, *shape) for part, shape in parts))
    network.inner[:] = random.normal(0, 0.7 / np.sqrt(width), network.inner.shape)
    network.inner_bias[:] = random.normal(0, 0.5, network.inner_bias.shape)
    network.outer_bias[:] = (
        np.median(examples.targets),
        Learners.first_log_spread,
        Learners.first_log_spread,
    )
    decays = np.repeat(np.array([decay, 0, decay, decay, 0], np.float32), np.diff(edges, prepend=0))

    inputs, targets = examples.inputs.astype(np.float32), examples.targets.astype(np.float32)
    noise = training.jitter * random.standard_normal(
        (61, members, Learners.batch, width), dtype=np.float32
    )
    momentum, power = np.zeros_like(flat), np.zeros_like(flat)
    for step, rows in enumerate(draws):
        gradient = _gradient(network, inputs[rows] + noise[step % len(noise)], targets[rows])
        momentum += 0.1 * (gradient - momentum)
        power += 0.01 * (gradient**2 - power)
        # Both running means start at 0, which their divisors make up for.
        mean, square = momentum / (1 - 0.9 ** (step + 1)), power / (1 - 0.99 ** (step + 1))
        rate = Learners.learning_rate * min(1.0, 2 * (1 - step / steps))
        flat -= rate * (mean / (np.sqrt(square) + 1e-6) + decays * flat)
    return network, network.by_member(examples.inputs)[examples.folds, np.arange(len(targets))]


def _batches(chances: Floats, steps: int, random: np.random.Generator) -> NDArray[np.intp]:
    """Each row as often as its chance asks, to within one, in random order."""
    ends = np.cumsum(chances)
    marks = (np.arange(steps * Learners.batch) + random.random()) / (steps * Learners.batch)
    return random.permutation(np.searchsorted(ends, marks * ends[-1])).reshape(steps, -1)


_TRAINED_SIDES = _sides(ndtri(_TRAINED.astype(float))).astype(np.float32)


def _gradient(network: Network, inputs: Singles, targets: Singles) -> Singles:
    """Of the mean pinball loss, flattened in the order of the network's fields."""
    hidden, outputs = network.forward(inputs)
    spreads = np.exp(np.minimum(outputs[..., 1:], 1.0))
    above = outputs[..., :1] + spreads @ _TRAINED_SIDES > targets[..., None]
    pull = (above - _TRAINED) / Learners.batch
    back = np.concatenate(
        (pull @ np.ones((len(_TRAINED), 1), np.float32), pull @ _TRAINED_SIDES.T * spreads), axis=2
    )
    inner = back @ network.outer.mT * (1 - hidden**2)
    ones = np.ones((1, Learners.batch), np.float32)
    parts = (inputs.mT @ inner, ones @ inner, hidden.mT @ back, inputs.mT @ back, ones @ back)
    return np.concatenate([part.ravel() for part in parts])
