import numpy as np
import pytest
from scipy.stats import poisson

from app.prognostics.track_record import counts_disagree, misses


@pytest.mark.parametrize(("power", "expected"), [(1, (0.05, 0.05)), (2, (0.2236, 0.0253))])
def test_misses_are_estimated_though_most_parts_are_not_seen_to_fail(power, expected):
    random = np.random.default_rng(0)
    lives, watched = random.random(100_000) ** power, random.random(100_000) ** 2 * 1.3
    found = misses(np.minimum(lives, watched), lives <= watched, np.ones(lives.size), 0.9)
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("expected", [0.3, 4.0, 30.0, 1000.0])
def test_a_true_model_is_seldom_said_to_disagree_and_a_wrong_one_is(expected):
    counts = np.arange(3000)
    flagged = np.array([counts_disagree(int(count), expected) for count in counts])
    assert poisson.pmf(counts[flagged], expected).sum() < 0.01
    assert counts_disagree(round(3 * expected + 5), expected)
