import math
import weakref

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.life import (
    LifeFitRequest,
    LifeRecords,
    fit_life_model,
    given_life_model,
    unpack_life_model,
)

PROBABILITIES = np.array([0.01, 0.1, 0.5, 0.9])


def weibull(shape, scale):
    return given_life_model("weibull", {"shape": shape, "scale": scale})


def model_of(records):
    return fit_life_model(records, LifeFitRequest()).model


def test_a_given_weibull_has_the_reference_residual_life():
    model = weibull(2, 1000).model
    life = model.residual(1000.0)
    assert (life.mean(), life.quantile(0.5)) == pytest.approx((378.94, 301.21), abs=0.005)
    assert model.residual(100_000.0).mean() == pytest.approx(5 * (1 - 0.5e-4), rel=1e-6)
    bounds = model.quantile_bounds(1000.0, 0.5, 0.9)
    assert bounds.lower == bounds.upper == life.quantile(0.5)


@pytest.mark.parametrize("shape", [0.2, 0.8, 1, 3.5, 40])
def test_a_given_weibull_agrees_with_scipy(shape):
    fit, peer = weibull(shape, 7), stats.weibull_min(shape, scale=7)
    ages = peer.ppf(PROBABILITIES)
    curves = fit.model.curves(ages)
    assert curves.survival == pytest.approx(peer.sf(ages))
    assert curves.density == pytest.approx(peer.pdf(ages))
    assert curves.hazard == pytest.approx(peer.pdf(ages) / peer.sf(ages))
    assert fit.model.residual(0.0).mean() == pytest.approx(peer.mean())
    assert (fit.report.derived["mean"], fit.report.derived["sd"]) == pytest.approx(
        (peer.mean(), peer.std())
    )


@pytest.mark.parametrize(("shape", "hazard"), [(0.5, math.inf), (1, 0.25), (2, 0)])
def test_the_hazard_at_age_zero_is_its_limit(shape, hazard):
    curves = weibull(shape, 4).model.curves(np.zeros(1))
    assert (curves.survival[0], curves.hazard[0]) == pytest.approx((1, hazard))


@given(st.floats(0.3, 30), st.floats(-6, 6), st.floats(-3, 3))
def test_a_given_weibull_keeps_its_digits_at_any_age(shape, scale_decades, age_decades):
    scale, ratio = 10**scale_decades, 10**age_decades
    life = weibull(shape, scale).model.residual(scale * ratio)
    exact = scale * ratio * np.expm1(np.log1p(-np.log1p(-PROBABILITIES) / ratio**shape) / shape)
    assert life.quantiles(PROBABILITIES) / exact == pytest.approx(1, rel=1e-5)
    assert life.survival(exact) == pytest.approx(1 - PROBABILITIES, rel=1e-5)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"shape": 2}, "'scale' is missing"),
        ({"shape": 2, "scale": 1, "beta": 2}, "'beta' is unknown"),
        ({"shape": 0, "scale": 1}, "'shape' must be"),
        ({"shape": 2, "scale": math.nan}, "'scale' must be"),
    ],
)
def test_wrong_parameters_are_named(parameters, cause):
    with pytest.raises(InvalidInputError, match=cause):
        given_life_model("weibull", parameters)


def test_a_negative_age_is_refused():
    with pytest.raises(InvalidInputError, match="age"):
        weibull(2, 1).model.residual(-1.0)


def test_a_model_can_key_a_cache_and_keeps_its_new_life():
    model = weibull(2, 1).model
    assert weakref.WeakKeyDictionary({model: 1})[model] == 1
    assert model.residual(0.0) is model.residual(0.0)


def test_a_stored_model_is_small_and_forecasts_the_same():
    for model in weibull(2, 5).model, model_of(LifeRecords.of([3, 4, 6, 7])):
        packed = model.pack()
        again = unpack_life_model(packed)
        assert sum(array.nbytes for array in packed.arrays.values()) < 50_000
        assert again.residual(2.0).mean() == model.residual(2.0).mean()
        assert again.quantile_bounds(2.0, 0.1, 0.9) == model.quantile_bounds(2.0, 0.1, 0.9)


@settings(max_examples=10)
@given(st.lists(st.integers(1, 500), min_size=3, max_size=8, unique=True), st.floats(-9, 9))
def test_forecasts_do_not_depend_on_the_unit_or_the_order_of_rows(ages, decades):
    unit = 10**decades
    plain, scaled = model_of(LifeRecords.of(ages)), model_of(LifeRecords.of(np.flip(ages) * unit))
    ratios = scaled.residual(unit).quantiles(PROBABILITIES) / plain.residual(1.0).quantiles(
        PROBABILITIES
    )
    assert ratios / unit == pytest.approx(1, rel=2e-4)


ROWS = st.tuples(
    st.integers(0, 1000),
    st.booleans(),
    st.sampled_from([1, 1, 3, 1000]),
    st.sampled_from([0, 0, 0.5, 0.999, 1]),
    st.sampled_from([math.nan, math.nan, 0, 0.7, 1]),
)


@given(st.lists(ROWS, min_size=2, max_size=8))
def test_any_valid_records_give_a_proper_forecast_or_a_reason(rows):
    age, failed, count, entry, last_ok = np.array(rows, dtype=float).T
    records = LifeRecords.of(
        age, failed, count, entry * age, np.where(failed, last_ok * age, np.nan)
    )
    try:
        fit = fit_life_model(records, LifeFitRequest())
    except CannotFitError:
        return
    assert math.isfinite(fit.report.log_likelihood)
    for now in (0.0, 300.0, 1e5):
        life = fit.model.residual(now)
        survival = life.survival(np.array([0, 1e-3, 1, 1e3, 1e9]))
        assert survival[0] == 1
        assert (np.diff(survival) <= 0).all()
        quantiles = life.quantiles(PROBABILITIES)
        assert (quantiles[1:] >= quantiles[:-1]).all()
        assert life.mean() >= 0
        bounds = fit.model.quantile_bounds(now, 0.1, 0.9)
        assert 0 <= bounds.lower <= bounds.upper
