import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.life import (
    FAMILIES,
    LifeFitRequest,
    LifeRecords,
    Prior,
    fit_life_model,
    unpack_life_model,
)
from app.prognostics.life.estimation import importance_sampling
from app.prognostics.life.estimation.likelihood import BinnedLikelihood, log_likelihood
from app.prognostics.values import Bounds
from tests.prognostics.life.bathtubs import EXAMPLES, lives, messy_records, named
from tests.prognostics.life.test_fitting import codes, read_records

BATHTUBS = ["cmbl", "cflc"]
NOTHING = LifeRecords.of([])
EXPERT = Prior(named("cmbl", 200, 20, 0, 0, 0.2), strength=5)


def fit(records, family="weibull", prior=None, confidence=0.9, fixed_shape=None):
    return fit_life_model(records, LifeFitRequest(family, confidence, prior, fixed_shape))


def ranges(family, *ends):
    return Prior(ranges=named(family, *(Bounds(*pair) for pair in ends)))


def holds(report, truth):
    return all(report.bounds[k].lower <= v <= report.bounds[k].upper for k, v in truth.items())


@pytest.mark.parametrize(("mean", "fraction"), [(250, 0.2), (150, 0.2), (200, 0.1), (200, 0.3)])
def test_a_thousand_failures_correct_the_experts_prior(mean, fraction):
    records = LifeRecords.of(lives("cmbl", named("cmbl", mean, 20, 0, 0, fraction), 1000))
    report = fit(records, "cmbl", EXPERT).report
    assert report.parameters["wearout_mean"] == pytest.approx(mean, rel=0.02)
    assert report.parameters["random_fraction"] == pytest.approx(fraction, abs=0.05)
    assert report.parameters["burn_in_fraction"] == report.parameters["burn_in_duration"] == 0
    assert (report.free_parameters, report.prior) == (3, EXPERT)
    assert ("prior_conflict" in codes(report)) == (mean != 200)


def test_cflc_recovers_its_example_within_its_own_bounds():
    # At 98% each, all five bounds hold together at least nine times in ten.
    records = LifeRecords.of(lives("cflc", EXAMPLES["cflc"], 1000, seed=1))
    report = fit(records, "cflc", confidence=0.98).report
    assert holds(report, EXAMPLES["cflc"])
    assert report.sampling.effective_size > 500


def test_cflc_finds_the_aarset_bathtub():
    report = fit(read_records("aarset"), "cflc").report
    assert report.log_likelihood == pytest.approx(-203.58, abs=0.01)
    assert (report.free_parameters, report.bounds_method) == (5, "posterior")


@pytest.mark.parametrize("family", BATHTUBS)
def test_every_kind_of_record_gives_the_maximum_of_the_exact_likelihood(family):
    records, chosen = messy_records(family, 3000), FAMILIES[family]
    report = fit(records, family, confidence=0.999).report
    assert holds(report, EXAMPLES[family])
    evidence = records.evidence()

    def loss(coordinates):
        return -log_likelihood(chosen, evidence, chosen.points_at(coordinates[:, None]))[0]

    start = chosen.coordinates_of(report.parameters)
    peer = optimize.minimize(loss, start, method="Nelder-Mead", options={"maxfev": 200})
    assert report.log_likelihood == pytest.approx(-loss(start))
    assert report.log_likelihood > -peer.fun - 0.3


@pytest.mark.parametrize("family", EXAMPLES)
def test_condensing_keeps_the_likelihood_ratios_that_matter(family):
    records, chosen = messy_records(family, 3000), FAMILIES[family]
    nudges = 0.01 * np.random.default_rng(0).standard_normal((len(chosen.parameters), 30))
    points = chosen.points_at(chosen.coordinates_of(EXAMPLES[family])[:, None] + nudges)
    exact = log_likelihood(chosen, records.evidence(), points)
    likelihood = BinnedLikelihood.of(chosen, records)
    assert likelihood(points) == pytest.approx(exact)
    assert np.std(likelihood.condensed(1.5)(points) - exact) < min(0.5, np.std(exact) / 3)


@pytest.mark.parametrize("family", BATHTUBS)
def test_order_grouping_and_unit_do_not_change_the_fit(family):
    ages = lives(family, EXAMPLES[family], 40)
    grouped = fit(LifeRecords.of(ages, count=np.full(40, 2)), family).report
    rows = fit(LifeRecords.of(np.random.default_rng(0).permutation([*ages, *ages])), family).report
    assert (rows.parameters, rows.bounds) == (grouped.parameters, grouped.bounds)
    scaled = fit(LifeRecords.of(ages * 1e9, count=np.full(40, 2)), family).report
    assert scaled.derived["mean"] == pytest.approx(1e9 * grouped.derived["mean"], rel=1e-3)


@pytest.mark.parametrize("family", BATHTUBS)
@pytest.mark.parametrize("ages", [[], [1, 2, 4, 5, 7, 9], [10] * 30])
def test_five_parameters_on_too_few_failures_are_refused(family, ages):
    with pytest.raises(CannotFitError, match="Give a prior") as refusal:
        fit(LifeRecords.of(ages), family)
    assert refusal.value.code == "too_few_failures"


@pytest.mark.parametrize("family", BATHTUBS)
def test_failures_tied_at_the_last_age_do_not_make_a_spike(family):
    report = fit(LifeRecords.of([*range(5, 95, 5), 100, 100, 100, 100]), family).report
    assert report.parameters["wearout_sd"] > 0.3 or "no_likelihood_maximum" in codes(report)
    assert math.isfinite(report.log_likelihood)


@pytest.mark.parametrize("family", EXAMPLES)
def test_a_prior_alone_is_a_model_and_one_failure_moves_it(family):
    prior = Prior(EXAMPLES[family])
    alone = fit(NOTHING, family, prior)
    assert alone.report.parameters == pytest.approx(EXAMPLES[family])
    assert "rests_on_assumptions" in codes(alone.report)
    late = alone.model.residual(0.0).quantile(0.98)
    updated = fit(LifeRecords.of([late]), family, prior)
    assert updated.report.derived["mean"] > alone.report.derived["mean"]
    FAMILIES[family].point_of(updated.report.parameters)
    stored = unpack_life_model(updated.model.pack())
    assert stored.quantile_bounds(1, 0.1, 0.9) == updated.model.quantile_bounds(1, 0.1, 0.9)


def test_ranges_come_back_as_the_bounds_when_there_are_no_records():
    ends = [(80, 120), (5, 20), (0.001, 0.001), (0.1, 1), (0.01, 0.2)]
    report = fit(NOTHING, "cflc", ranges("cflc", *ends)).report
    found = np.array([(b.lower, b.upper) for b in report.bounds.values()])
    assert found == pytest.approx(np.array(ends), rel=0.15)
    assert (report.parameters["random_rate"], report.free_parameters) == (0.001, 4)


def test_a_prior_with_every_parameter_fixed_is_that_model():
    model = fit(LifeRecords.of([5]), prior=ranges("weibull", (2, 2), (1000, 1000))).model
    assert model.residual(1000).quantile(0.5) == pytest.approx(301.21, abs=0.01)


def test_a_prior_worth_n_failures_is_as_sure_as_n_failures():
    ages = 100 * (-np.log1p(-(np.arange(50) + 0.5) / 50)) ** (1 / 3)
    from_records = fit(LifeRecords.of(ages)).report.bounds
    for name, ends in fit(NOTHING, prior=Prior(EXAMPLES["weibull"], 50)).report.bounds.items():
        peer = from_records[name].upper / from_records[name].lower
        assert math.log(ends.upper / ends.lower) == pytest.approx(math.log(peer), rel=0.1)


@pytest.mark.parametrize(("shape", "strength"), [(5e-324, 5), (1e-300, 5e-324)])
def test_the_vaguest_guess_has_a_finite_spread(shape, strength):
    belief = Prior(named("weibull", shape, 50), strength).belief_in(FAMILIES["weibull"])
    assert np.isfinite(belief.factor).all()


def test_the_weibull_posterior_matches_direct_integration():
    records = LifeRecords.of([40, 70, 95, 60, 120], [1, 1, 1, 0, 0])
    result = fit(records, prior=ranges("weibull", (1, 4), (50, 200)))
    shape, scale = np.meshgrid(np.geomspace(0.3, 15, 300), np.geomspace(20, 900, 300))
    life = stats.weibull_min(shape[..., None], scale=scale[..., None])
    weights = life.pdf([40, 70, 95]).prod(axis=-1) * life.sf([60, 120]).prod(axis=-1)
    weights *= stats.norm.pdf(np.log([shape / 2, scale / 100]), 0, math.log(2) / 1.645).prod(axis=0)
    weights /= weights.sum()
    ages = np.array([30.0, 80, 150])
    survival = (life.sf(ages) * weights[..., None]).sum(axis=(0, 1))
    assert result.model.curves(ages).survival == pytest.approx(survival, abs=0.01)
    ends = np.interp([0.05, 0.95], weights.sum(axis=1).cumsum(), scale[:, 0])
    bounds = result.report.bounds["scale"]
    assert (bounds.lower, bounds.upper) == pytest.approx(ends, rel=0.04)


@pytest.mark.parametrize("family", EXAMPLES)
@pytest.mark.parametrize("unit", [1e-3, 60])
def test_a_prior_in_the_wrong_unit_is_noted(family, unit):
    records = LifeRecords.of(unit * lives(family, EXAMPLES[family], 50))
    assert "prior_conflict" in codes(fit(records, family, Prior(EXAMPLES[family])).report)


def test_poor_sampling_is_noted_and_progress_only_rises(monkeypatch):
    monkeypatch.setattr(importance_sampling, "_MOST_ROUNDS", 1)
    shares = []
    records = LifeRecords.of(lives("cflc", EXAMPLES["cflc"], 300))
    result = fit_life_model(records, LifeFitRequest("cflc"), lambda done, _: shares.append(done))
    assert "poor_sampling" in codes(result.report)
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_weibayes_without_failures_gives_a_labelled_lower_bound():
    result = fit(LifeRecords.of([100, 200, 300], [0, 0, 0]), fixed_shape=2)
    report = result.report
    assert report.parameters == pytest.approx({"shape": 2, "scale": 246.58}, abs=0.005)
    assert report.bounds["scale"] == Bounds(report.parameters["scale"], math.inf)
    assert report.bounds_method == "lower_bound"
    assert "conservative" in report.notes[0].message
    assert result.model.residual(0.0).quantile(1 - 1 / math.e) == pytest.approx(246.58, abs=0.005)


@pytest.mark.parametrize("ages", [[10], [10, 10, 10], [3, 8, 12, 20]])
def test_weibayes_matches_the_closed_form(ages):
    result = fit(LifeRecords.of(ages), fixed_shape=2)
    exposure, count = sum(age**2 for age in ages), len(ages)
    assert result.report.parameters["scale"] == pytest.approx(math.sqrt(exposure / count))
    bounds = result.report.bounds["scale"]
    ends = np.sqrt(2 * exposure / stats.chi2.ppf([0.95, 0.05], 2 * count))
    assert (bounds.lower, bounds.upper) == pytest.approx(ends, rel=1e-3)
    at = np.array([2.0, 10, 30])
    assert result.model.curves(at).survival == pytest.approx((1 + at**2 / exposure) ** -count, 1e-3)


def test_weibayes_needs_some_usage():
    with pytest.raises(CannotFitError, match="give a prior"):
        fit(NOTHING, fixed_shape=2)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (Prior, "exactly one"),
        (lambda: Prior({}, ranges={}), "exactly one"),
        (lambda: Prior(ranges={}, strength=3), "Leave the strength out"),
        (lambda: Prior({}, strength=0), "above 0"),
        (lambda: ranges("weibull", (3, 2), (1, 2)), "lower one first"),
        (lambda: LifeFitRequest(prior=EXPERT), "'shape' is missing"),
        (lambda: LifeFitRequest("cmbl", fixed_shape=2), "no shape to fix"),
        (lambda: LifeFitRequest(fixed_shape=-1), "must lie from"),
        (lambda: LifeFitRequest(prior=Prior(EXAMPLES["weibull"]), fixed_shape=2), "not both"),
    ],
)
def test_a_request_that_cannot_work_is_refused(build, words):
    with pytest.raises(InvalidInputError, match=words):
        build()


@pytest.mark.parametrize(
    ("fraction", "duration", "words"),
    [((0, 0.1), (1, 2), "starts at 0"), ((0.01, 0.02), (40, 50), "middle of the prior's ranges")],
)
def test_ranges_that_cannot_work_are_refused(fraction, duration, words):
    prior = ranges("cmbl", (90, 110), (5, 15), fraction, duration, (0.3, 0.5))
    with pytest.raises(InvalidInputError, match=words):
        LifeFitRequest("cmbl", prior=prior)


ROWS = st.tuples(
    st.floats(-3, 4), st.booleans(), st.sampled_from([1, 2, 500]), st.sampled_from(range(5))
)


@settings(max_examples=25)
@given(st.lists(ROWS, min_size=12, max_size=30), st.sampled_from(list(EXAMPLES)), st.booleans())
def test_any_valid_records_give_a_proper_model_or_a_reason(rows, family, with_prior):
    powers, failed, count, kind = map(np.array, zip(*rows, strict=True))
    age = 10.0**powers
    last_ok = np.where(failed & (kind == 1), age / 2, np.nan)
    records = LifeRecords.of(age, failed, count, age * 0.4 * (kind == 2), last_ok)
    try:
        result = fit(records, family, Prior(EXAMPLES[family]) if with_prior else None)
    except CannotFitError:
        return
    report = result.report
    assert not np.isnan([report.log_likelihood, *report.derived.values()]).any()
    FAMILIES[family].point_of(report.parameters)
    assert holds(report, report.parameters)
    for at in (0.0, float(np.median(age))):
        bounds = result.model.quantile_bounds(at, 0.1, 0.9)
        assert 0 <= bounds.lower <= bounds.upper
        assert result.model.residual(at).quantile(0.5) > 0
