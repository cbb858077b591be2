"""The power-law process, against its closed form and a simulation."""

import numpy as np
import pytest

from app.prognostics.life.checks.trend import Watched, fit_trend


def test_one_machine_watched_from_new_has_a_closed_form():
    ages = np.array([210.0, 480, 655, 790, 880, 940])
    shape = ages.size / np.log(1000 / ages).sum()
    found = fit_trend([Watched(0, 1000, ages)])
    assert (found.shape, found.scale) == pytest.approx((shape, 1000 / ages.size ** (1 / shape)))


def test_steady_failures_show_a_trend_once_in_twenty():
    random = np.random.default_rng(1)

    def machine():
        start, end = np.sort(random.uniform(0, 100, 2))
        return Watched(start, end, random.uniform(start, end, random.poisson((end - start) / 5)))

    found = [fit_trend([machine() for _ in range(8)]).p_value < 0.05 for _ in range(1_000)]
    assert np.mean(found) == pytest.approx(0.05, abs=0.02)
