import numpy as np
import pytest
from scipy import stats

from app.errors import InvalidInputError
from app.prognostics.life import LifeFitRequest, LifeRecords, fit_life_model, given_life_model
from app.prognostics.life.curves import life_curves


def fitted(*columns):
    return fit_life_model(LifeRecords.of(*columns), LifeFitRequest()).model


def test_given_parameters_give_the_closed_forms_with_bands_of_no_width():
    curves = life_curves(given_life_model("weibull", {"shape": 2, "scale": 50}).model)
    exact, age = stats.weibull_min(2, scale=50), curves.age
    pairs = (curves.survival, exact.sf(age)), (curves.density, exact.pdf(age))
    for band, expected in (*pairs, (curves.hazard, 2 * age / 50**2)):
        assert band.value == pytest.approx(expected)
        assert (band.lower == band.value).all()
        assert (band.upper == band.value).all()
    assert [b.value for b in curves.b_lives] == pytest.approx(exact.ppf([0.01, 0.05, 0.1, 0.5]))
    assert curves.survival.value[[0, -1]] == pytest.approx([1, 0], abs=0.002)


@pytest.mark.parametrize("ages", [None, np.array([0, 1e-9, 700, 1e300])])
def test_bands_hold_their_value_even_after_one_failure(ages):
    curves = life_curves(fitted([500, 800, 900, 1000], [1, 0, 0, 0]), ages)
    for band in (curves.survival, curves.density, curves.hazard):
        assert ((band.lower >= 0) & (band.lower <= band.value) & (band.value <= band.upper)).all()
    assert (curves.survival.upper <= 1).all()
    assert all(b.lower < b.value < b.upper for b in curves.b_lives)


def test_the_default_ages_are_not_swamped_by_the_predictive_tail():
    model = fitted([4, 7])
    ages = life_curves(model).age
    assert 7 < ages[-1] < 30 < model.residual(0).quantile(0.999)
    assert (np.diff(ages) > 0).all()


def test_ninety_percent_bands_cover_the_true_curve_nine_times_in_ten():
    rng, covered = np.random.default_rng(1), 0
    for _ in range(100):
        band = life_curves(fitted(rng.weibull(2, 15)), np.array([0.7])).survival
        covered += band.lower[0] <= np.exp(-0.49) <= band.upper[0]
    assert 83 <= covered <= 96


@pytest.mark.parametrize("ages", [[], [-1.0], [np.nan], [[1.0]]])
def test_unusable_ages_are_refused(ages):
    with pytest.raises(InvalidInputError, match="age"):
        life_curves(fitted([4, 7]), np.array(ages))
