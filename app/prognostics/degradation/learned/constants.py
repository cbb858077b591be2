"""The learned model's tuning constants. `benchmarks.ablation` measures what each stage earns.

Ages and spans are in typical lives, which is the median life of the failed parts.
"""

from dataclasses import dataclass

import numpy as np

from app.prognostics.values import Floats


class Serving:
    """Read at each forecast and not stored, so a change would alter the models that users hold."""

    spans: Floats = np.array([0.008, 0.025, 0.08, 0.25, 1.0])[:, None]
    """The time scales at which each signal's level and slope are kept."""
    new_span = 0.1
    """A signal's level when new is its mean over this long."""
    shortest_trend = 1e-3
    """A slope that was seen over less than this is shrunk towards 0."""
    overdue = 0.15
    """A signal that is this far behind the newest one counts as missing."""
    late_start = 0.15
    """A first sample this much later than usual means that the part was not watched from new."""
    youngest = 0.02
    """Added to ages and reaches before their logarithm is taken."""
    worse_by = 0.05
    """How far the health index must pass the worst in training to be noted."""
    least_spread = 0.01
    """Added to the standard deviation of every forecast of ln(residual life)."""
    tree_depth = 14


class TrainingData:
    """What a fit needs, and how much of a large fleet it reads, to keep its time and memory low."""

    fewest_histories, fewest_failures = 3, 2
    few_failures = 10
    """Below this, the report says that the bounds are rough."""
    too_young = 0.2
    """A part suspended before this share of the shortest failed life is left out."""
    most_parts, most_samples, most_values = 400, 3000, 20_000_000
    most_rows, rows_per_part, rows_per_run = 6000, 120, 20
    most_paces = 3
    """Copies of each history, run slower and faster, which fill the gaps in a small fleet."""
    folds = 8
    shortest_residual = 0.003
    """It keeps the logarithm finite at the moment of failure."""


class ConditionSearch:
    """When clusters of samples count as operating conditions."""

    most, clustered_samples = 12, 3000
    separation = 6.0
    """Between conditions, in their own scatter."""
    rarest = 0.01
    switches_per_part = 3


class Regressions:
    """The small linear models before the learners. Penalties are on standardised inputs."""

    fusion_penalty = 1.0
    """Heavy, so that the fusion is near partial least squares and holds on new parts."""
    principal_channels = 2
    input_margin = 0.5
    """How far inputs may go beyond the training range, in standard deviations."""
    imputer_shrinkage = 0.01
    mean_penalty, scatter_penalty, least_scatter, rounds = 0.001, 0.03, 0.05, 20
    """Of the censored regression that fills in the lives of suspended parts."""


@dataclass(frozen=True, slots=True)
class Training:
    """`decay` pulls weights to 0, and `jitter` is noise added to the standardised inputs.

    There is a member for each fold. It takes all the `steps` only with the most rows.
    """

    hidden: int
    steps: int
    decay: float
    jitter: float


@dataclass(frozen=True, slots=True)
class Growth:
    """A leaf holds at least `leaf` rows, and as many as `parts_per_leaf` parts have.

    `input_share` of the inputs are tried at each split.
    """

    trees_per_fold: int
    leaf: int
    parts_per_leaf: float
    input_share: float


class Learners:
    """Clean signals and large fleets reward the first of each kind, and erratic parts the second."""

    networks: tuple[Training, ...] = (
        Training(hidden=24, steps=1000, decay=0.05, jitter=0.02),
        Training(hidden=8, steps=300, decay=0.5, jitter=0.5),
    )
    forests: tuple[Growth, ...] = (
        Growth(trees_per_fold=6, leaf=3, parts_per_leaf=0.0, input_share=0.4),
        Growth(trees_per_fold=6, leaf=8, parts_per_leaf=0.5, input_share=0.1),
    )
    prior_shares: Floats = np.array([0.1, 0.1, 0.1, 0.7])
    """Each learner's say, until the held-out parts show otherwise."""
    blending_rounds, smallest_share = 40, 0.04
    batch, learning_rate, first_log_spread = 64, 0.01, -1.2
    rows_per_tree, values_per_leaf = 2500, 6
