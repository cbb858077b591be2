"""The baseline alarm, on simulated signals."""

import numpy as np
import pytest
from scipy.signal import lfilter

from app.prognostics.degradation import (
    DegradationFitRequest,
    History,
    fit_degradation_model,
    unpack_degradation_model,
)


def warnings(values, per_year=1.0):
    """Whether the alarm is on after each of these daily samples."""
    request = DegradationFitRequest("auto", ("x",), false_alarms_per_year=per_year)
    model = unpack_degradation_model(fit_degradation_model([], request).model.pack())
    ages = 24.0 * np.arange(1, len(values) + 1)
    seen = model.replay(History("a", ages, {"x": values}, ages[-1], False), ages)
    assert all(each.residual is None for each in seen)
    return np.array([each.suspect for each in seen])


def healthy(seed, count, memory=0.0):
    noise = np.random.default_rng(seed).normal(0, 0.1, count)
    return 3 + lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


def alarms_a_year(per_year, memory):
    runs = [warnings(healthy(seed, 730, memory), per_year) for seed in range(15)]
    return sum((run[1:] & ~run[:-1]).sum() for run in runs) / 30


@pytest.mark.parametrize("memory", [0.0, 0.9])
def test_false_alarms_stay_under_the_rate_that_was_set_and_follow_it(memory):
    rare, usual, frequent = (alarms_a_year(rate, memory) for rate in (0.1, 1.0, 3.0))
    assert rare <= 0.1
    assert usual <= 1
    assert rare < frequent <= 3


@pytest.mark.parametrize("step", [0.5, -0.5])
def test_a_lasting_step_is_caught_within_days_and_never_becomes_normal(step):
    on = warnings(healthy(1, 1500) + step * (np.arange(1500) >= 100))
    assert not on[90:100].any()
    assert on[107:].all()


def test_slow_wear_is_not_learned_as_normal():
    assert warnings(healthy(2, 600) + 0.003 * np.maximum(np.arange(600) - 200, 0))[450:].all()


def test_spikes_idle_zeros_and_error_codes_give_no_warning():
    values = healthy(3, 120)
    values[60:62], values[70:90], values[100:110] = 30.0, 0.0, 9999.0
    assert not warnings(values).any()
