"""The trend model's constants. docs/methods/few-failures.md says how they were set.

Progress is 0 for a new part and 1 at the limit. Spreads are of ln(residual life).
"""

import numpy as np

from app.prognostics.values import Floats


class GeneralRule:
    """Read at each forecast and not stored, so a change would alter the models that users hold."""

    powers: Floats = np.array([0.0, 6.0, 24.0])
    """Each line weighs the past by (time / now)^power: the whole record, its last quarter or so,
    and its last tenth."""
    speeding = 1.75
    """The rate of wear is expected to grow by e^this while the part's age doubles."""
    spread, lower_spread = 0.52, 0.6
    """Above and below the median. Wear more often surprises by speeding up."""
    slowing_spread, slowing_from = 0.6, 0.15
    """The upper spread grows by this for each unit that the bend lies below that, up to a half."""
    slowest = 1 / 30
    """The rate, in remaining gaps for each age lived, that a flat signal is credited with."""
    least_gap = 0.002
    edge = 0.05
    """Keeps the logit of progress finite at both ends."""
    clear_trend, independent_samples = 3.0, 30.0
    """A slope is clear at this many standard errors, counting that many samples at most."""
    steady_if_noisy, steady_if_unknown, steady_if_clear = 1 / 3, 0.1, 0.05
    """A signal is steady until it has gone this share of its own way to the limit."""
    noise_known_from = 10


class Departures:
    """The prior on how a population departs from the general rule. Stored models read it too."""

    reaches: Floats = np.array([1.3, 1.0, 1.0, 1.0])
    """How far a departure carries in each feature: the logit of progress, ln(age), the rule's own
    ln(residual / age), and ln(recent rate / lifelong rate)."""
    common, local = 0.2, 0.35
    linear: Floats = np.array([0.15, 0.17, 0.15, 0.1])
    stages: Floats = np.linspace(-4.0, 3.0, 8)
    """The logits of progress at which the scatter between parts is kept."""
    shortening_doubt = 0.4
    """Doubt about a departure counts this much if it is towards shorter life, and 1 if not."""
    widening = 1.15
    """Real errors have longer tails than normal ones."""
    unseen_end = 0.35
    """A further spread below the median while no part has failed. Failures divide its variance."""


class TrendFit:
    most_parts, rows_per_part, most_centres, rounds = 200, 12, 60, 6
    independent_share = 0.25
    """One part's rows err together, and count as this share of their number."""
    scatter, scatter_worth = 0.22, 1.5
    """The scatter between parts before any is seen, and how many parts that guess is worth."""
    few_parts = 1.0
    """The variance between parts grows by this over their number, as in Student's t."""
    limit_scatter = 0.1
    """The same for a learned limit, as a share of the way from new."""
    least_steps = 3.0
    """A learned limit lies more than this many usual steps between samples from the level of new."""
    stage_width = 0.8
    doubt_removed = 0.7
    """The share of the fit's own doubt that is taken out of held-out errors, to leave scatter."""
