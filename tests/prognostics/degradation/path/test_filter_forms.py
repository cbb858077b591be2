"""The forms of the Kalman filter agree with one another."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.prognostics.degradation.path.blocks import Frame, blocks_of
from app.prognostics.degradation.path.estimation import tuning
from app.prognostics.degradation.path.filtering import batch_filter, kalman
from app.prognostics.degradation.path.filtering.signal_filter import SampleCounts, SignalFilter
from app.prognostics.degradation.path.traces import Trace
from app.prognostics.degradation.specification import PathParameters, PathSpecification


@pytest.mark.parametrize(("bend", "power"), [(0.3, 1.0), (1.5, 1e-6), (2.0, -0.5), (-1.0, 0.4)])
def test_the_batch_filter_ends_where_the_filter_of_one_part_does(bend, power):
    ages = np.linspace(0.05, 0.7, 14)
    straight = (1 + np.expm1(power * bend) * 1.1 * ages) ** (1 / power)
    values = (straight - 1) / np.expm1(bend) + np.random.default_rng(0).normal(0.01, 0.01, 14)
    blocks = blocks_of([Trace(ages, values, 0.9, True)], threshold_given=False)
    blocks = replace(blocks, sensor_variance=1e-4, sensor_growth=0.0)
    row = [bend, power, 0.0, 1.0, 1e-3, 0.04, 0.2, 2e-3, 4e-4, 1e-5, 1.0, 0.0]
    grid = batch_filter.ParameterGrid._make(np.array(row)[:, None, None])
    states = batch_filter._filter(blocks, grid, batch_filter._Scale(grid), None)

    plain = PathSpecification("power", "x", 1.0, PathParameters(0, 0, 1, 0, 0))
    one = SignalFilter(tuning._specification(plain, grid, blocks, Frame(0.0, 1.0, 1.0)))
    state, counts = one.prior, SampleCounts()
    for age, value in zip(ages, values, strict=True):
        state, counts = one.update(state, counts, age, value)
    new = one.transform.level(0.0)
    reach = one.transform.level(1.0) - new
    found = [(state.level - new) / reach, state.drift / reach, state.baseline]
    found += [state.level_variance / reach**2, state.drift_variance / reach**2]
    assert found == pytest.approx(states[[0, 1, 2, 3, 6], -1, 0, 0], rel=1e-5)


@given(st.floats(0.01, 5), st.floats(-3, 3), st.floats(1e-3, 2), st.floats(-0.9, 0.9))
def test_with_no_baseline_both_updates_are_one(age, measured, noise, correlation):
    prior = kalman.prior_state(PathParameters(0.1, 0.3, 1, 0.2, 0, correlation=correlation), 1, 0)
    expected = kalman.predict(prior, age, 0.05)
    general = kalman.observe_with_baseline(expected, measured, noise, 1.0)
    assert kalman.observe(expected, measured, noise) == pytest.approx(general, abs=1e-9)
