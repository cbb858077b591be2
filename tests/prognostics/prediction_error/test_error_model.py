"""Correcting a prediction, and learning the error from simulated past ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyval
from scipy.stats import truncnorm

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.prediction_error import ErrorModel, fit_error_model, unpack_error_model
from app.prognostics.prediction_error.normal import NormalResidual

PUBLISHED = ErrorModel((-0.6765, 0.7371), (0.144, -0.1076))


def residual(model, age, predicted):
    return NormalResidual(*model.failure_age(age, predicted), age)


def simulated(mean, sd, parts, seed):
    random = np.random.default_rng(seed)
    actual = np.repeat(1000 * random.weibull(3, parts), 20)
    fractions = random.random(actual.size)
    errors = random.normal(polyval(fractions, mean), polyval(fractions, sd))
    return fractions * actual, actual * (1 + errors), actual


def test_the_published_example_comes_out():
    mean, sd = PUBLISHED.failure_age(567, 616.10)
    assert (mean, sd) == pytest.approx((612.57, 27.20), abs=0.01)
    assert residual(PUBLISHED, 567, 616.10).failure_probability(20) == pytest.approx(
        0.1329, abs=5e-5
    )


def test_the_printed_sd_does_not_give_the_printed_risk():
    assert abs(NormalResidual(612.57, 26.03, 567).failure_probability(20) - 0.1329) > 0.004


@pytest.mark.parametrize("age", [0, 567, 700, 900])
def test_the_residual_life_is_a_truncated_normal(age):
    ours, peer = NormalResidual(612, 27, age), truncnorm((age - 612) / 27, np.inf, 612 - age, 27)
    levels = np.array([0.01, 0.5, 0.99])
    after = peer.ppf(levels)
    assert ours.quantiles(levels) == pytest.approx(after)
    assert ours.survival(after) == pytest.approx(1 - levels)
    assert ours.density(after) == pytest.approx(peer.pdf(after))
    assert ours.mean() == pytest.approx(peer.mean())


@given(st.floats(1e-6, 1e12), st.floats(0, 1))
def test_correcting_undoes_the_mean_error(life, fraction):
    predicted = life * (1 - 0.6765 + 0.7371 * fraction)
    assert PUBLISHED.failure_age(life * fraction, predicted)[0] == pytest.approx(life, rel=1e-9)


@given(st.floats(0, 1e100), st.floats(1e-30, 1e100))
def test_any_prediction_gives_ordered_finite_quantiles(age, predicted):
    quantiles = residual(PUBLISHED, age, predicted).quantiles(np.array([0.05, 0.5, 0.95]))
    assert 0 <= quantiles[0] <= quantiles[1] <= quantiles[2] < np.inf


@pytest.mark.parametrize(
    ("mean", "sd"), [((0,), (-0.1076, 0.144)), ((-1.2,), (0.1,)), ((0, 0, 3), (0.1,)), ((), (1,))]
)
def test_impossible_coefficients_are_refused(mean, sd):
    with pytest.raises(InvalidInputError, match="constant first"):
        ErrorModel(mean, sd)


@pytest.mark.parametrize("mean", [(-0.3, 0.35), (0.3, -0.9, 0.6)])
def test_simulated_polynomials_are_recovered(mean):
    model = fit_error_model(*simulated(mean, (0.144, -0.1076), 500, 1)).model
    assert model.mean == pytest.approx(mean, abs=0.03)
    assert model.sd == pytest.approx((0.144, -0.1076), abs=0.006)
    assert unpack_error_model(model.pack()) == model


@pytest.mark.parametrize("mean", [(0.0,), (-0.5, 0.55)])
def test_fitted_bounds_hold_on_new_parts(mean):
    model = fit_error_model(*simulated(mean, (0.12, -0.08), 300, 2)).model
    covered = []
    for age, predicted, actual in zip(*simulated(mean, (0.12, -0.08), 40, 3), strict=True):
        lower, upper = residual(model, age, predicted).quantiles(np.array([0.05, 0.95]))
        covered.append(lower <= actual - age <= upper)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.035)


def test_a_perfect_predictor_gets_a_small_positive_sd():
    ages, _, actual = simulated((0,), (0.1,), 5, 4)
    assert 0 < fit_error_model(ages, actual, actual).model.average_sd() < 1e-3


def test_two_parts_are_too_few():
    with pytest.raises(CannotFitError, match="40 of 2"):
        fit_error_model(*simulated((0,), (0.1,), 2, 5))
