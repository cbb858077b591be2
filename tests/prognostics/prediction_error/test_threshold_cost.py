"""The cost of a risk threshold, against computed values and a simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from app.prognostics.life import given_life_model
from app.prognostics.prediction_error import ErrorModel, ThresholdCost

FIRST = (1386.3, 1.8, (0.144, -0.1076), 20)
SECOND = (106.9373, 4.7895, (0.0748, -0.0382), 5)


def costing(scale, shape, sd, interval):
    life = given_life_model("weibull", {"shape": shape, "scale": scale}).model.residual(0.0)
    return ThresholdCost(life, ErrorModel((0.0,), sd), interval, 3000, 16000)


def simulated_rate(scale, shape, sd, interval, threshold, parts):
    """Draw a prediction at each inspection, and apply the rule to it as a plant would."""
    random = np.random.default_rng(1)
    lives = scale * (-np.log((np.arange(parts) + 0.5) / parts)) ** (1 / shape)
    age = cost = usage = 0.0
    while lives.size:
        age += interval
        failed = lives <= age
        cost, usage, lives = (
            cost + 16000 * failed.sum(),
            usage + lives[failed].sum(),
            lives[~failed],
        )
        said = random.normal(lives, (sd[0] + sd[1] * age / lives) * lives)
        spread = (sd[0] + sd[1] * np.minimum(age / said, 1)) * said
        replaced = ndtr((said - age - interval) / spread) <= (1 - threshold) * ndtr(
            (said - age) / spread
        )
        cost, usage = cost + 3000 * replaced.sum(), usage + age * replaced.sum()
        lives = lives[~replaced]
    return cost / usage


@pytest.mark.parametrize(
    ("case", "best", "best_rate", "published", "its_rate"),
    [(FIRST, 0.089, 2.679, 0.1096, 2.694), (SECOND, 0.060, 34.22, 0.1995, 38.06)],
)
def test_the_computed_optima_and_rates_come_out(case, best, best_rate, published, its_rate):
    cost = costing(*case)
    optimum = cost.optimum()
    assert optimum.threshold == pytest.approx(best, abs=0.002)
    assert optimum.cost_rate == pytest.approx(best_rate, rel=1e-3)
    assert cost.at(published).cost_rate == pytest.approx(its_rate, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "threshold", "parts"),
    [
        (FIRST, 0.089, 60_000),
        (FIRST, 0.4, 60_000),
        (SECOND, 0.06, 100_000),
        (SECOND, 0.1995, 100_000),
        ((*FIRST[:3], 1), 0.01, 10_000),
    ],
)
def test_a_monte_carlo_agrees_within_one_percent(case, threshold, parts):
    expected = simulated_rate(*case, threshold, parts)
    assert costing(*case).at(threshold).cost_rate == pytest.approx(expected, rel=0.01)


def test_with_no_inspection_in_a_life_every_part_runs_to_failure():
    assert costing(100, 1, (0.1,), 1e5).at(0.1).cost_rate == pytest.approx(160, rel=1e-3)


@settings(max_examples=15)
@given(st.floats(0.7, 8), st.floats(0.01, 0.5), st.floats(1e-3, 50), st.floats(1e-6, 1e6))
def test_a_higher_threshold_fails_more_parts_in_any_unit(shape, sd, interval, unit):
    cost = costing(100, shape, (sd,), interval)
    low, high = cost.at(0.02), cost.at(0.2)
    assert 0 <= low.failure_share <= high.failure_share + 1e-12
    assert low.mean_life <= high.mean_life * (1 + 1e-12)
    scaled = costing(100 * unit, shape, (sd,), interval * unit).at(0.2)
    assert scaled.cost_rate * unit == pytest.approx(high.cost_rate, rel=0.01)
