"""Curved scales, scattered thresholds, flat phases and several signals, all simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from app.errors import CannotFitError
from app.prognostics.degradation.base import History
from app.prognostics.degradation.path import (
    PATH_KINDS,
    fit_path_model,
    given_path_model,
    unpack_path_model,
)
from app.prognostics.degradation.path.transforms import BoxCoxTransform
from app.prognostics.degradation.specification import (
    DegradationFitRequest,
    PathParameters,
    PathSpecification,
    SignalScatter,
)
from tests.prognostics.degradation.path.paths import WEAR, assess, codes, state_after

THREE = np.array([0.05, 0.5, 0.95])
LINE = PathSpecification("linear", "x", 10.0, WEAR)


def model_of(**changes):
    return given_path_model(replace(LINE, **changes)).model


def fleet(signals, count, seed):
    """Parts with lognormal lives, whose signals are a function of the ages and the life."""
    random = np.random.default_rng(seed)
    for index in range(count):
        life = float(np.round(random.lognormal(np.log(120), 0.25)))
        ages = np.arange(1.0, life + 1)
        yield History(str(index), ages, signals(random, ages, life), life, True)


def curved(random, ages, life):
    wear = np.expm1(4 * ages / life) / np.expm1(4)
    return {"x": 5 + random.normal(0, 0.02) + wear + random.normal(0, 0.03, len(ages))}


def several(random, ages, life):
    wear = np.expm1(3 * ages / life) / np.expm1(3)
    noise = random.normal(size=(4, len(ages)))
    return {
        "hot": 60 + 10 * (wear + 0.1 * noise[0]),
        "thin": 8 - 2 * (wear + 0.1 * noise[1]),
        "rough": 3 + wear + 0.2 * noise[2],
        "idle": noise[3],
        "fixed": np.ones(len(ages)),
    }


def two_phase(random, ages, life):
    wear = np.maximum(ages - life + random.uniform(25, 35), 0)
    wear *= 9 / wear[-1]
    return {"x": 1 + 2 * np.exp(-ages / 3) + wear + random.normal(0, 0.1, len(ages))}


@cache
def fitted(signals, kind, threshold=None):
    return fit_path_model(list(fleet(signals, 30, 0)), DegradationFitRequest(kind, None, threshold))


def performance(model, histories, shares=(0.5, 0.7, 0.9)):
    """The coverage of 90% bounds, and the median's mean error in lives."""
    rows = []
    for history in histories:
        ages = np.floor(np.array(shares) * history.end_age)
        for age, seen in zip(ages, model.replay(history, ages), strict=True):
            rows.append((age + seen.residual.quantiles(THREE)) / history.end_age)
    low, middle, high = np.array(rows).T
    return np.mean((low <= 1) & (high >= 1)), np.mean(abs(middle - 1))


@pytest.mark.parametrize("power", [-1.5, 0.0, 0.5])
def test_the_power_scale_is_box_and_coxs(power):
    scale = BoxCoxTransform(offset=1.0, power=power, scale=2.0)
    assert scale.level(7.0) == pytest.approx(special.boxcox(3.0, power))
    assert scale.value(scale.level(7.0)) == pytest.approx(7.0)
    assert scale.slope(7.0) == pytest.approx((scale.level(7.00001) - scale.level(7.0)) / 1e-5, 1e-4)


def test_a_given_power_model_has_the_life_of_paris_law():
    # da/dN = 0.001·a^1.5 takes 2000·(1 - 1/√9) cycles from 1 to 9.
    model = model_of(
        kind="power", threshold=9.0, parameters=PathParameters(0, 0, 1e-3, 0, 0, power=-0.5)
    )
    assert model.assess(model.start(), 0.0).residual.quantile(0.5) == pytest.approx(4000 / 3, 1e-4)


@pytest.mark.parametrize("level", [4.0, 9.5, 11.0])
def test_a_scattered_threshold_gives_a_truncated_normal_life(level):
    model = model_of(parameters=PathParameters(1, 0, 0.1, 0, 0), threshold_sd=1.0)
    result = assess(model, [(0, level)])
    gaps = stats.truncnorm(level - 10, np.inf, loc=10 - level).ppf(THREE)
    assert result.residual.quantiles(THREE) == pytest.approx(gaps / 0.1, rel=1e-3)
    assert ("past_usual_threshold" in codes(result)) == (level > 10)


def test_a_baseline_on_the_linear_scale_equals_direct_gaussian_conditioning():
    model = model_of(scatter=SignalScatter(baseline_variance=0.25, sensor_variance=0.01))
    ages, values = np.array([1.0, 4.0, 9.0, 30.0]), np.array([1.6, 1.7, 2.5, 4.4])
    every = np.append(ages, 50.0)
    design = np.column_stack([np.ones(5), every])
    paths = design @ [[0.34, 0.0024], [0.0024, 4e-4]] @ design.T
    paths += 0.004 * np.minimum.outer(every, every)
    gain = np.linalg.solve(paths[:4, :4] + 0.05 * np.eye(4), paths[:4, 4])
    peer = stats.norm(
        6 + gain @ (values - 1 - 0.1 * ages), np.sqrt(paths[4, 4] - gain @ paths[:4, 4])
    )
    fan = model.fan(state_after(model, zip(ages, values, strict=True)), every[4:], 0.9)
    assert np.ravel(fan) == pytest.approx(peer.ppf(THREE))


def test_a_held_sample_is_suspect_only_if_it_is_past_the_threshold():
    steady = [(age, 1 + 0.1 * age) for age in range(1, 21)]
    assert assess(model_of(), [*steady, (21, 12.0)]).suspect
    assert not assess(model_of(), [*steady, (21, 8.0)]).suspect


def test_heavy_smoothing_neither_hides_a_jump_nor_runs_past_the_readings():
    model = model_of(scatter=SignalScatter(sensor_variance=0.01, ripple_variance=9, ripple_span=5))
    steady = [(age, 1 + 0.1 * age) for age in range(1, 21)]
    jumped = [*steady, (21, 9.0), (22, 9.0)]
    assert assess(model, jumped).posterior["signal_level"] == pytest.approx(9, abs=0.5)
    stayed = assess(model, [*jumped, *((age, 9.0) for age in range(23, 60))])
    assert "threshold_crossed" not in codes(stayed)


def test_onset_stands_up_to_run_in_spikes_and_stops():
    model = model_of(onset_level=2.0, run_in=5.0)
    values = [4, 3.5, 3, 2.5, 1, 1, 9, 1, 3, 3, 1, 0, 0, 1, 2.1, 2.2, 0, 2.3]
    samples = list(enumerate(values))
    for count in range(1, len(samples)):
        early = assess(model, samples[:count])
        assert early.residual is None
        assert "before_onset" in codes(early)
    assert model.fan(state_after(model, samples[:5]), np.array([9.0]), 0.9) is None
    found, shifted = assess(model, samples), assess(model_of(), [(0, 2.1), (1, 2.2), (3, 2.3)])
    assert found.posterior["onset_age"] == 14
    assert found.residual.quantiles(THREE) == pytest.approx(shifted.residual.quantiles(THREE))
    assert assess(model, [*samples, *((age, 1) for age in range(18, 23))]).residual is None


def test_a_leap_past_the_threshold_does_not_wait_for_onset():
    model = model_of(onset_level=2.0, run_in=50.0)
    assert assess(model, [(1, 1), (2, 12)]).suspect
    assert assess(model, [(1, 1), (2, 12), (3, 12)]).residual.quantile(0.95) == 0


def test_a_flat_phase_is_fitted_only_where_there_is_one():
    assert "onset_level" not in fitted(curved, "exponential", 6.0).report.details
    fit = fitted(two_phase, "linear", 10.0)
    assert 1.2 < fit.report.details["onset_level"] < 2
    fresh = list(fleet(two_phase, 60, 1))
    for history in fresh:
        assert fit.model.replay(history, np.array([3.0, history.end_age - 37]))[1].residual is None
    coverage, error = performance(fit.model, fresh, (0.9,))
    assert coverage > 0.8
    assert error < 0.01


@pytest.mark.parametrize("kind", ["exponential", "power"])
def test_a_noisy_curve_above_an_offset_is_forecast_with_honest_bounds(kind):
    coverage, error = performance(fitted(curved, kind, 6.0).model, fleet(curved, 80, 1))
    assert 0.84 < coverage < 0.99
    assert error < 0.05  # Age alone errs by about 0.17.


def test_a_falling_curve_is_the_mirror_of_a_rising_one():
    def mirrored(histories):
        return [replace(each, signals={"x": 20 - each.signals["x"]}) for each in histories]

    fit = fit_path_model(
        mirrored(fleet(curved, 30, 0)), DegradationFitRequest("exponential", None, 14.0)
    )
    assert fit.report.parameters.offset == pytest.approx(15, abs=0.15)
    rising = performance(fitted(curved, "exponential", 6.0).model, fleet(curved, 20, 1))
    assert performance(fit.model, mirrored(fleet(curved, 20, 1))) == pytest.approx(rising, rel=0.1)


def test_running_parts_with_a_few_early_samples_do_no_harm():
    young = [
        History(f"young-{h.name}", h.ages[:4], {"x": h.signals["x"][:4]}, 4.0, False)
        for h in fleet(curved, 200, 2)
    ]
    fit = fit_path_model(
        [*fleet(curved, 30, 0), *young], DegradationFitRequest("exponential", None, 6.0)
    )
    assert fit.report.parameters == fitted(curved, "exponential", 6.0).report.parameters


def test_fused_signals_are_weighed_by_their_precision():
    weights = fitted(several, "exponential").report.weights
    assert weights == pytest.approx({"hot": 4 / 9, "thin": 4 / 9, "rough": 1 / 9}, abs=0.1)


def without_thin(history):
    return replace(history, signals={x: v for x, v in history.signals.items() if x != "thin"})


def in_turn(history):
    names = ["hot", "thin", "rough"]
    ages = np.add.outer(history.ages, [-0.2, -0.1, 0.0]).ravel()
    signals = {name: np.full(len(ages), np.nan) for name in names}
    for place, name in enumerate(names):
        signals[name][place::3] = history.signals[name]
    return replace(history, ages=ages, signals=signals)


@pytest.mark.parametrize("change", [replace, without_thin, in_turn])
def test_the_index_copes_with_a_lost_sensor_and_with_signals_sent_in_turn(change):
    model = fitted(several, "exponential").model
    histories = [change(history) for history in fleet(several, 50, 1)]
    coverage, error = performance(model, histories)
    assert coverage > 0.82
    assert error < 0.07
    [seen] = model.replay(histories[0], np.array([50.0]))
    assert ("signals_missing" in codes(seen)) == (change is without_thin)


def test_a_given_threshold_picks_the_signal_that_ends_at_it():
    report = fitted(several, "exponential", 6.0).report
    assert (report.signals, report.direction) == (("thin",), "falling")


@pytest.mark.parametrize(
    "case", [(several, "exponential"), (two_phase, "linear", 10.0), (curved, "power", 6.0)]
)
@settings(max_examples=40, deadline=None)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1e-9, 1.0, 40.0, 1e9]), st.floats(-1e300, 1e300) | st.floats(0, 12)
        ),
        max_size=8,
    )
)
def test_a_fitted_model_survives_storage_and_any_samples(case, steps):
    model = fitted(*case).model
    opened = unpack_path_model(model.pack())
    age, state, twin = 0.0, model.start(), opened.start()
    for gap, value in steps:
        age += gap
        values = dict.fromkeys(model.signals, value)
        state, twin = model.update(state, age, values), opened.update(twin, age, values)
    assert state == twin
    seen = model.assess(state, age)
    assert np.isfinite([*state, *seen.posterior.values()]).all()
    assert seen.residual is None or (seen.residual.quantiles(THREE) >= 0).all()


@settings(max_examples=60, deadline=None)
@given(
    st.sampled_from(PATH_KINDS),
    st.lists(
        st.tuples(st.lists(st.integers(-3, 9), max_size=20), st.booleans()), min_size=3, max_size=8
    ),
    st.sampled_from([None, 0.0, 8.0]),
)
def test_any_histories_give_a_model_or_a_reason(kind, parts, threshold):
    histories = [
        History("", np.arange(len(x), dtype=float), {"x": np.array(x, dtype=float)}, len(x), failed)
        for x, failed in parts
    ]
    try:
        model = fit_path_model(histories, DegradationFitRequest(kind, None, threshold)).model
    except CannotFitError:
        return
    assert np.isfinite(list(model.pack().numbers.values())).all()
