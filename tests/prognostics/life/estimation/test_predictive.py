import numpy as np
import pytest
from scipy import integrate, optimize, stats

from app.prognostics.life import LifeFitRequest, LifeRecords, fit_life_model

FIVE = LifeRecords.of([3.9, 4.6, 5.3, 5.9, 6.8])
PROBABILITIES = np.array([0.001, 0.05, 0.1, 0.5, 0.95])


def model_of(records):
    return fit_life_model(records, LifeFitRequest()).model


def closed_form(records):
    """Shapes, their weights, W(shape) and the failures, with the scale integrated out by hand."""
    shapes = np.geomspace(0.2, 100, 4001)
    exposure = (records.age ** shapes[:, None] - records.entry_age ** shapes[:, None]).sum(axis=1)
    failures = records.failed.sum()
    logs = (failures - 1) * np.log(shapes) - failures * np.log(exposure)
    logs += shapes * np.log(records.age[records.failed]).sum()
    weights = np.exp(logs - logs.max())
    weights[[0, -1]] /= 2
    return shapes, weights / weights.sum(), exposure, failures


def test_five_failures_give_the_reference_predictive_points():
    points = model_of(FIVE).residual(0.0).quantiles(PROBABILITIES[1:])
    assert points == pytest.approx([2.618, 3.299, 5.359, 7.860], abs=6e-4)


@pytest.mark.parametrize(
    "records",
    [
        FIVE,
        LifeRecords.of([4, 5, 6, 7, 9], entry_age=[3, 3, 3, 0, 0]),
        LifeRecords.of([5, 8, 9, 10], [1, 0, 0, 0]),
        LifeRecords.of(6 * np.random.default_rng(1).weibull(2, 300)),
    ],
)
def test_residual_quantiles_match_the_closed_form_predictive(records):
    shapes, weights, exposure, failures = closed_form(records)

    def survival(age):
        with np.errstate(divide="ignore"):
            ratio = shapes * np.log(age) - np.log(exposure)
        return weights @ np.exp(-failures * np.logaddexp(0, ratio))

    model = model_of(records)
    for age in (0.0, 2.0, 5.5, 9.0):
        expected = [
            optimize.brentq(lambda x, t, s: survival(t + np.exp(x)) - s, -60, 60, (age, left))
            for left in survival(age) * (1 - PROBABILITIES)
        ]
        ratios = model.residual(age).quantiles(PROBABILITIES) / np.exp(expected)
        assert ratios == pytest.approx(1, abs=1e-4)


def test_the_predictive_with_intervals_and_late_entry_matches_a_brute_force_posterior():
    records = LifeRecords.of(
        [10, 20, 25, 14, 31],
        [1, 1, 0, 1, 1],
        [2, 6, 5, 2, 3],
        [0, 4, 6, 0, 0],
        [0, 10, None, None, 25],
    )
    shape = np.geomspace(0.2, 12, 300)[:, None, None]
    scale = np.geomspace(0.5, 5000, 900)[:, None]

    def survival(ages):
        return np.exp(-((ages / scale) ** shape))

    at_age = survival(records.age)
    density = shape / records.age * (records.age / scale) ** shape * at_age
    within = survival(records.last_ok_age) - at_age
    chance = np.where(records.failed, np.where(np.isnan(within), density, within), at_age)
    weights = ((chance / np.maximum(survival(records.entry_age), 1e-300)) ** records.count).prod(2)
    ages = np.array([2.0, 10.0, 25.0, 50.0])
    expected = np.tensordot(weights, survival(ages)) / weights.sum()
    assert model_of(records).curves(ages).survival == pytest.approx(expected, rel=2e-4)


def test_with_five_failures_a_tenth_of_new_parts_fail_before_the_predictive_tenth():
    truth = stats.weibull_min(3.0, scale=100.0)
    # Simulated samples. Sobol points and the exact chance of failing keep the noise to about 0.3%.
    samples = truth.ppf(stats.qmc.Sobol(5, rng=7).random(128))
    fits = [fit_life_model(LifeRecords.of(ages), LifeFitRequest()) for ages in samples]
    predictive = [fit.model.residual(0.0).quantile(0.1) for fit in fits]
    best = [
        stats.weibull_min.ppf(0.1, f.report.parameters["shape"], 0, f.report.parameters["scale"])
        for f in fits
    ]
    bounds = [fit.model.quantile_bounds(0.0, 0.1, 0.9) for fit in fits]
    assert truth.cdf(predictive).mean() == pytest.approx(0.10, abs=0.015)
    assert truth.cdf(best).mean() > 0.15
    held = [bound.lower < truth.ppf(0.1) < bound.upper for bound in bounds]
    assert np.mean(held) == pytest.approx(0.9, abs=0.05)


@pytest.mark.parametrize("age", [0.0, 4.0])
def test_quantile_bounds_hold_their_share_of_the_closed_form_posterior(age):
    shapes, weights, exposure, failures = closed_form(FIVE)
    weights = weights * (1 + age**shapes / exposure) ** -failures

    def share_below(usage):
        rate = -np.log(0.9) / ((age + usage) ** shapes - age**shapes)
        return weights @ stats.gamma.sf(rate * (exposure + age**shapes), failures) / weights.sum()

    bounds = model_of(FIVE).quantile_bounds(age, 0.1, 0.9)
    shares = share_below(bounds.lower), share_below(bounds.upper)
    assert shares == pytest.approx((0.05, 0.95), abs=0.005)


def test_the_predictive_mean_is_restricted_to_all_but_the_longest_thousandth():
    life = model_of(FIVE).residual(3.0)
    usage = np.linspace(0, life.quantile(0.999), 20001)
    assert life.mean() == pytest.approx(integrate.simpson(life.survival(usage), x=usage), rel=1e-4)
    assert integrate.simpson(life.density(usage), x=usage) == pytest.approx(0.999, rel=1e-5)


def test_with_many_failures_the_predictive_mean_is_that_of_the_best_fit():
    fit = fit_life_model(
        LifeRecords.of(np.random.default_rng(2).weibull(2, 5000)), LifeFitRequest()
    )
    assert fit.model.residual(0.0).mean() == pytest.approx(fit.report.derived["mean"], rel=1e-3)
    assert fit.report.notes == ()
