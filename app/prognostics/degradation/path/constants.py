"""The path model's tuning constants. `benchmarks.ablation` measures what each stage earns."""


class Filtering:
    """Read at each sample and not stored, so a change would alter the models that users hold."""

    wild = 4.0
    """A sample this many standard deviations from its prediction is a surprise."""
    nearest_prediction, nearest_step = 1e-3, 0.3
    """Shares of a distance from the offset, which keep the point of linearisation on the scale."""
    largest_ripple = 0.1
    """Ripple excuses surprises only up to this share of the way to failure, lest it hide a jump."""
    furthest_past = 2.5
    """A working part is taken to be at most this many deviations past a scattered threshold."""
    confirmations, retractions = 3, 5
    """Samples in a row past the onset level that declare onset, and inside it that withdraw it."""
    least_weight = 0.25
    """There is no wear index while the signals that are current hold less of the weight."""


class PathData:
    """What a fit needs, and how much of a large fleet it reads, to keep it quick."""

    fewest_histories = 3
    few_histories = 10
    """Below this, the report says that the bounds were widened."""
    most_histories, most_fused, most_searched = 600, 80, 100
    most_traces = 2_100
    """Pairs of a history and a signal."""
    most_samples, blocks = 40, 24
    """Of each history: samples for the likelihood, and averaged blocks for the search."""
    near_threshold = 0.15
    """A failure that ends within this share of the way from the threshold did reach it."""


class OnsetRule:
    """When histories are taken to run flat before they wear."""

    deviations = 4.0
    """The lowest onset level, in robust standard deviations of early life."""
    shortest_flat_share = 0.3
    tolerated_false_share, most_false_share = 0.05, 0.2
    """Of the time past the level: false onsets above the first raise it, above the second void it."""
    most_log_scatter = 0.9
    """Of the length of the warning, from part to part."""


class FusionFit:
    """The least squares that weight the signals of a wear index."""

    early, late = 40, 8
    """Readings of each history that should give 0, and that should give 1."""
    late_emphasis = 6.0
    """Parts may start unlike, which the filter learns, but they should end alike."""
    ridge, slight_weight = 0.05, 0.015


class ShapeSearch:
    """The scales that are tried, and the search for the parameters that forecast best."""

    bends = (-3.0, -2.0, -1.2, -0.6, -0.2, 0.2, 0.5, 0.9, 1.3, 1.7, 2.1, 2.6, 3.2, 4.0, 5.0)
    powers = (-2.0, -1.0, -0.5, 0.0, 0.3, 0.6)
    clearly_straighter = 0.75
    """The textbook's scale gives way to one with less than this share of its crookedness."""
    fewest_lives = 3.5
    """Below this many whole lives, or their worth in suspensions, there is too little to search."""
    forecasts_per_life = 3.0
    """About how many independent forecasts one history is worth."""
    evidence_needed = 5.0
    """In forecasts times ln(ratio of losses), for the search to displace the likelihood's fit."""
    prior_spread, evaluations = 2.0, 45
    optimism = 4.0
    """Variances grow by this over the number of lives, since a search flatters its own histories."""
    widest = 3.0
    """Beyond this factor, a normal drift is so often below 0 that upper bounds are lost."""
    ripple_span = 0.05
    """In lives."""
