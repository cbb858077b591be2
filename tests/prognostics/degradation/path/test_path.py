import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import InvalidInputError
from app.prognostics.degradation.path import given_path_model, unpack_path_model
from app.prognostics.degradation.specification import PathParameters, PathSpecification
from app.prognostics.residual import Spent
from tests.prognostics.degradation.path.paths import (
    BEARING,
    BEARING_SAMPLES,
    WEAR,
    assess,
    bearing,
    codes,
    linear,
    state_after,
)

STEADY = [(age, 1 + 0.1 * age) for age in range(1, 21)]
FIVE = np.array([0.05, 0.1, 0.5, 0.9, 0.95])


def test_the_bearing_example_has_the_computed_posterior():
    posterior = assess(bearing(), BEARING_SAMPLES).posterior
    names = ["drift_mean", "drift_variance", "intercept_mean", "intercept_variance"]
    expected = [0.00861789, 9.09137e-6, -6.048768, 0.01413136]
    assert [posterior[name] for name in names] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("crossing", "quantiles", "risk", "replace_in", "cost_rate"),
    [
        ("first_passage", [27.700, 35.151, 93.112, 442.79], 0.21613, 13.14, 0.26986),
        ("marginal", [32.626, 42.591, 127.946, 750.22], 0.14109, 14.95, 0.26679),
    ],
)
def test_the_bearing_example_has_the_computed_forecast(
    crossing, quantiles, risk, replace_in, cost_rate
):
    residual = assess(bearing(crossing), BEARING_SAMPLES).residual
    found = residual.quantiles(np.array([0.05, 0.1, 0.5, 0.95]))
    assert found == pytest.approx(quantiles, rel=2e-5)
    assert residual.failure_probability(50) == pytest.approx(risk, abs=1e-5)
    after = np.arange(0.0005, 30, 0.001)
    survival = residual.survival(after)
    rates = (400 - 370 * survival) / (100 + 0.001 * np.cumsum(survival))
    assert after[rates.argmin()] == pytest.approx(replace_in, abs=0.01)
    assert rates.min() == pytest.approx(cost_rate, abs=1e-5)


@pytest.mark.parametrize("crossing", ["marginal", "first_passage"])
def test_with_no_samples_the_forecast_is_lu_and_meekers_given_survival(crossing):
    prior = PathParameters(-5.276132, 0.199013215, 0.004468, 4.8064e-7, 0.0)
    model = given_path_model(PathSpecification("exponential", "x", 0.025, prior, crossing)).model
    new = model.assess(model.start(), 0.0)
    assert new.posterior["samples"] == 0
    # The population curve counts the parts that are past the threshold when new.
    sound = 0.5 * math.erfc((-5.276132 - math.log(0.025)) / math.sqrt(2 * 0.199013215))
    found = new.residual.quantiles(1 - np.array([0.9, 0.5]) / sound)
    assert found == pytest.approx([220.02, 355.25], abs=0.006)
    used = model.assess(model.start(), 220.02).residual
    assert used.failure_probability(355.25 - 220.02) == pytest.approx(1 - 0.5 / 0.9, abs=1e-4)


def test_the_filter_equals_direct_gaussian_conditioning():
    ages = np.array([0.0, 1.0, 2.0, 7.5, 40.0, 5000.0])
    values = np.array([1.2, 1.0, 1.5, 1.9, 5.6, 540.0])
    prior = np.array([[0.09, 0.4 * 0.3 * 0.02], [0.4 * 0.3 * 0.02, 4e-4]])
    design = np.column_stack([np.ones(6), ages])
    paths = design @ prior @ design.T + 0.004 * np.minimum.outer(ages, ages)
    cross = np.vstack([prior @ design.T, paths[-1]])
    gain = cross @ np.linalg.inv(paths + 0.04 * np.eye(6))
    means = np.array([1, 0.1, 501]) + gain @ (values - design @ [1, 0.1])
    variances = np.array([0.09, 4e-4, paths[-1, -1]]) - np.diag(gain @ cross.T)
    found = assess(linear(threshold=1000.0), zip(ages, values, strict=True)).posterior
    assert [found[name] for name in ("intercept_mean", "drift_mean", "level")] == pytest.approx(
        means, rel=1e-8
    )
    assert [found[f"{name}_variance"] for name in ("intercept", "drift", "level")] == pytest.approx(
        variances, rel=1e-5
    )


def test_a_falling_signal_is_the_mirror_of_a_rising_one():
    falling = linear(threshold=10.0, intercept_mean=19.0, drift_mean=-0.1)
    down = assess(falling, [(age, 20 - value) for age, value in STEADY])
    up = assess(linear(), STEADY)
    assert down.residual.quantiles(FIVE) == pytest.approx(up.residual.quantiles(FIVE))
    assert down.posterior["drift_mean"] == pytest.approx(-up.posterior["drift_mean"])
    assert down.posterior["level"] == pytest.approx(17.0)


def test_a_flat_signal_may_never_cross():
    model = linear(drift_variance=1.0, noise_variance=0.0)
    result = assess(model, [(1, 1.0), (2, 1.0), (3, 0.9)])
    assert result.residual.never_fails() > 0.5
    assert result.residual.quantile(0.95) == result.residual.mean() == math.inf
    assert "may_never_cross" in codes(result)


def test_a_signal_past_the_threshold_has_no_life_left():
    result = assess(bearing(), [*BEARING_SAMPLES, (102, 0.03)])
    assert isinstance(result.residual, Spent)
    assert "threshold_crossed" in codes(result)


def test_one_spike_is_held_and_then_forgotten():
    held = assess(linear(), [*STEADY, (21, 50.0)])
    assert held.residual.quantile(0.05) > 30
    assert codes(held) == {"sample_held"}
    after = assess(linear(), [*STEADY, (21, 50.0), (22, 3.2)])
    assert after.posterior == assess(linear(), [*STEADY, (22, 3.2)]).posterior
    assert codes(after) == {"spikes_left_out"}


def test_a_confirmed_jump_past_the_threshold_is_a_failure():
    assert isinstance(assess(linear(), [*STEADY, (21, 10.5), (22, 10.6)]).residual, Spent)


def test_a_value_at_or_below_the_offset_is_refused():
    specification = PathSpecification("exponential", "x", 2.0, replace(BEARING, offset=1.0))
    model = given_path_model(specification).model
    assert "offset" in model.objection("x", 1.0)
    assert model.objection("x", 1.001) is None


@pytest.mark.parametrize("noise", [0.0, 0.04])
def test_zeros_from_a_standing_machine_are_left_out_and_reported(noise):
    falling = linear(threshold=0.5, intercept_mean=3.0, drift_mean=-0.1, noise_variance=noise)
    for model, samples in [(linear(noise_variance=noise), STEADY), (falling, [(1, 2.9)])]:
        result = assess(model, [*samples, (21, 0.0), (22, 0.0)])
        assert result.posterior == assess(model, samples).posterior
        assert "idle_samples_left_out" in codes(result)


def test_zero_is_a_true_start_for_a_signal_that_rises_from_it():
    result = assess(linear(intercept_mean=0.0, noise_variance=0.0), [(0, 0.0), (1, 0.0)])
    assert result.posterior["samples"] == 2
    assert not result.notes


def test_usage_since_the_last_sample_is_survived_time():
    fresh, later = (assess(bearing(), BEARING_SAMPLES, age).residual for age in (100, 160))
    survival = fresh.survival(np.array([60.0, 90.0]))
    assert later.survival(np.array([30.0]))[0] == pytest.approx(survival[1] / survival[0])


def test_a_long_silence_leaves_a_finite_forecast_and_a_note():
    result = assess(linear(drift_variance=0.0), STEADY, 5000.0)
    # Far in the tail, an inverse Gaussian's hazard tends to m²/2σ².
    assert result.residual.quantile(0.5) == pytest.approx(math.log(2) / 1.25, rel=0.01)
    assert "crossing_overdue" in codes(result)


def test_a_path_with_no_randomness_fails_on_time():
    residual = assess(linear(PathParameters(0, 0, 0.1, 0, 0)), [(0, 0), (10, 2)], 30).residual
    assert residual.quantiles(FIVE) == pytest.approx(60)
    assert residual.mean() == pytest.approx(60)


def test_a_stored_model_carries_on_where_it_left_off():
    model = linear(crossing="marginal")
    opened = unpack_path_model(model.pack())
    assert state_after(opened, STEADY) == state_after(model, STEADY)
    assert assess(opened, STEADY).residual.mean() == assess(model, STEADY).residual.mean()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"kind": "cubic"}, "linear"),
        ({"crossing": "last"}, "marginal"),
        ({"threshold": math.nan}, "threshold"),
        ({"threshold": 1.0}, "already at or past"),
        ({"direction": "falling"}, "already at or past"),
        ({"kind": "exponential", "threshold": 0.0}, "offset"),
        ({"parameters": replace(WEAR, drift_variance=-1.0)}, "drift_variance"),
        ({"parameters": replace(WEAR, correlation=1.5)}, "correlation"),
        ({"parameters": replace(WEAR, scale=0.0)}, "scale"),
        ({"threshold_sd": -1.0}, "threshold_sd"),
        ({"onset_level": 12.0}, "onset_level"),
    ],
)
def test_a_specification_that_cannot_work_is_refused_with_the_cause(changes, cause):
    with pytest.raises(InvalidInputError, match=cause):
        given_path_model(replace(PathSpecification("linear", "x", 10.0, WEAR), **changes))


variances = st.sampled_from([0.0, 1e-300, 1e-30, 1e-9, 1e-3, 1.0, 1e8])
values = st.floats(-20, 20) | st.sampled_from([0.0, 1e300, -1e300, 1e-300])
gaps = st.sampled_from([0.0, 1e-9, 1.0, 30.0, 5000.0, 1e12])


@settings(max_examples=150)
@given(
    st.builds(
        PathParameters,
        intercept_mean=st.floats(-5, 2),
        intercept_variance=variances,
        drift_mean=st.floats(-1, 1),
        drift_variance=variances,
        diffusion_variance=variances,
        correlation=st.sampled_from([-1.0, -0.5, 0.0, 1.0]),
        noise_variance=variances,
    ),
    st.sampled_from(["linear", "exponential", "power"]),
    st.sampled_from(["first_passage", "marginal"]),
    st.lists(st.tuples(gaps, values), max_size=6),
    gaps,
)
def test_any_samples_give_a_proper_distribution(parameters, kind, crossing, steps, silence):
    model = given_path_model(PathSpecification(kind, "x", 10.0, parameters, crossing)).model
    age, state = 0.0, model.start()
    for gap, value in steps:
        age += gap
        state = model.update(state, age, {"x": value})
    assert len(state) == len(model.start())
    result = model.assess(state, age + silence)
    assert np.isfinite([*state, *result.posterior.values()]).all()
    after = np.array([0, 1e-3, 1, 100, 1e6, 1e300])
    survival = result.residual.survival(after)
    assert ((survival >= 0) & (survival <= 1)).all()
    # Rounding shows in the fourth digit when the diffusion is some 1e8 times the squared gap.
    assert (np.diff(survival) <= 1e-3).all()
    assert np.isfinite(result.residual.density(after)).all()
    quantiles = result.residual.quantiles(FIVE)
    assert (quantiles[1:] >= quantiles[:-1] * (1 - 1e-5)).all()
    assert result.residual.mean() >= 0
