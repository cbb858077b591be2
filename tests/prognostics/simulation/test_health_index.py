import math

import numpy as np
import pytest

from app.prognostics.simulation import HealthIndexStudy, simulate

COSTS = {"failure_cost": 8.4e6, "part_value": 2e6, "interest_rate": 0.07}


def outcome(forecast, **fields):
    return simulate(HealthIndexStudy(6, 5.5, **COSTS, forecasts=(forecast,), **fields)).forecasts[0]


def test_the_published_study_comes_out_over_20000_trials():
    found = outcome("best_fit")
    assert found.fits == 20_000
    assert 0.07 <= found.failing_first.value <= 0.085
    assert found.early_cost == pytest.approx(278_000, rel=0.04)


def test_with_many_failures_the_risk_is_that_of_the_known_weibull():
    known = 1 - math.exp(math.log(0.9) / (1.2**6 - 1))
    found = outcome("best_fit", failures=1000, trials=4000).failing_first
    assert found.value == pytest.approx(known, abs=3 * np.sqrt(known / 4000))


def test_the_predictive_replaces_earlier_than_the_best_fit():
    best, predictive = (outcome(each, trials=30) for each in ("best_fit", "predictive"))
    assert predictive.life_used.value < best.life_used.value
