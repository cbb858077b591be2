import numpy as np
import pytest

from app.prognostics.degradation.learned.preprocessing import Preprocessor


def test_each_condition_is_measured_from_its_own_mean_even_in_a_partial_sample():
    random = np.random.default_rng(1)
    means = np.array([[0.0, 0.0], [100.0, 300.0], [200.0, 100.0]])
    preprocessor = Preprocessor.fit(
        means[random.integers(3, size=3000)] + random.normal(size=(3000, 2)), 10
    )
    found = preprocessor.standardise(np.array([[102.0, 299.0], [np.nan, 103.0]]))
    assert found == pytest.approx(np.array([[2, -1], [np.nan, 3]]), abs=0.2, nan_ok=True)


def test_the_long_tail_of_a_spiky_signal_is_not_taken_for_conditions():
    samples = np.exp(np.random.default_rng(2).exponential(0.7, (5000, 1)) * [1.0, 1.1, 0.9])
    assert len(Preprocessor.fit(samples, 5).centres) == 1


def test_stages_of_wear_are_not_taken_for_conditions():
    stages = np.tile(np.repeat([0.0, 100.0], 50), 20)[:, None]
    samples = stages + np.random.default_rng(3).normal(size=(2000, 2))
    assert len(Preprocessor.fit(samples, 20).centres) == 1
