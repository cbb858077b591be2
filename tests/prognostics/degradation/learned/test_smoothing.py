import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.prognostics.degradation.learned import smoothing
from app.prognostics.degradation.learned.imputation import Imputer


def test_a_straight_line_gives_its_own_level_slope_and_early_mean():
    ages = np.array([0.0, 0.03, 0.2, 0.21, 0.7])
    summary = smoothing.summarise(smoothing.recall(ages, 2 + 3 * ages[:, None], ages[-1:]))[0, :, 0]
    assert summary[smoothing.LEVELS_AT] == pytest.approx(4.1, rel=2e-3)
    assert summary[smoothing.SLOPES_AT] == pytest.approx(3, rel=2e-3)
    assert summary[smoothing.WHEN_NEW] == pytest.approx(2 + 3 * smoothing.NEW_SPAN / 2)


def test_level_and_slope_are_those_of_weighted_least_squares_on_a_fine_grid():
    random = np.random.default_rng(1)
    ages, values = np.sort(random.uniform(0, 1, 30)), random.normal(size=30)
    summary = smoothing.summarise(smoothing.recall(ages, values[:, None], ages[-1:]))[0, :, 0]
    grid = np.linspace(ages[0], ages[-1], 200_001)
    for number, span in enumerate(smoothing.SPANS[:, 0]):
        back = grid - ages[-1]
        slope, level = np.polyfit(back, np.interp(grid, ages, values), 1, w=np.exp(back / span / 2))
        assert summary[smoothing.LEVELS_AT][number] == pytest.approx(level, rel=5e-3, abs=1e-3)
        assert summary[smoothing.SLOPES_AT][number] == pytest.approx(slope, rel=5e-3, abs=1e-3)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 40), st.floats(0, 0.9))
def test_recalling_a_history_equals_remembering_it_sample_by_sample(seed, count, lost):
    random = np.random.default_rng(seed)
    ages = np.cumsum(random.exponential(0.05, count))
    values = np.where(random.random((count, 3)) < lost, np.nan, random.normal(size=(count, 3)))
    stops = np.sort(random.uniform(0, ages[-1] * 1.2, 6))
    for stop, recalled in zip(stops, smoothing.recall(ages, values, stops), strict=True):
        remembered = smoothing.blank(3)
        for age, sample in zip(ages[ages <= stop], values, strict=False):
            remembered = smoothing.remember(remembered, age, sample)
        assert recalled == pytest.approx(remembered, abs=1e-9)


def test_working_on_a_few_values_at_a_time_changes_nothing(monkeypatch):
    ages, values = np.linspace(0, 1, 20), np.random.default_rng(3).normal(size=(20, 5))
    whole = smoothing.summarise(smoothing.recall(ages, values, ages[::4]))
    monkeypatch.setattr(smoothing, "_VALUES_AT_ONCE", 20)
    assert smoothing.summarise(smoothing.recall(ages, values, ages[::4])) == pytest.approx(whole)


def test_a_missing_signal_is_filled_with_its_conditional_mean():
    covariance = [[1, 0.8], [0.8, 1]]
    draws = np.random.default_rng(2).multivariate_normal([1, 5], covariance, (20_000, 1))
    imputer = Imputer.fit(draws, np.zeros((20_000, 2), dtype=bool))
    filled = imputer.fill(np.array([[[3.0, -99.0]]]), np.array([[False, True]]))
    assert filled[0, 0] == pytest.approx([3, 5 + 0.8 * 2], abs=0.05)
