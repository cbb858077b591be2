import math

import numpy as np
import pytest

from app.errors import CannotFitError
from app.prognostics.life import FAMILIES, LifeFitRequest, LifeRecords, estimate_weibull
from app.prognostics.life.curves import life_curves
from app.prognostics.life.estimation.prior import Prior
from app.prognostics.life.selection import assess_life_model, choose_life_model
from tests.prognostics.life.test_fitting import codes, read_records

PUBLIC_SETS = (
    "aarset",
    "ball_bearings",
    "bearing_cage",
    "defective_sample",
    "device_g",
    "electronics",
    "generator_fans",
    "heat_exchanger_tubes",
    "power_transformers",
    "shock_absorbers",
    "turbine_part_cracks",
)


def test_a_named_family_has_no_comparison_and_notes_only_a_doubtful_fit():
    doubted = assess_life_model(read_records("aarset"), LifeFitRequest())
    trusted = assess_life_model(read_records("ball_bearings"), LifeFitRequest())
    assert doubted.comparison == ()
    assert "doubtful_fit" in codes(doubted.report)
    assert "doubtful_fit" not in codes(trusted.report)


def test_auto_chooses_a_bathtub_for_aarsets_devices():
    fit = choose_life_model(read_records("aarset"))
    weibull = fit.comparison[0]
    assert fit.report.family in {"cmbl", "cflc"}
    assert (weibull.verdict, weibull.chosen) == ("doubtful", False)
    assert weibull.criterion == pytest.approx(2 * 241.00 + 2 * math.log(50), abs=0.02)


def test_auto_chooses_weibull_for_ball_bearings_and_progress_only_rises():
    shares = []
    fit = choose_life_model(read_records("ball_bearings"), 0.8, lambda s, _: shares.append(s))
    assert (fit.report.family, fit.report.confidence) == ("weibull", 0.8)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_auto_rarely_leaves_weibull_on_simulated_weibull_lives():
    rng = np.random.default_rng(1)
    samples = [LifeRecords.of(rng.weibull(shape, 40)) for shape in (0.8, 1.5, 2.5, 4) * 2]
    assert [choose_life_model(s).report.family for s in samples].count("weibull") >= 7


def test_six_failures_leave_the_five_parameter_families_unsupported():
    weibull, lognormal, *others = choose_life_model(
        LifeRecords.of([1, 30, 55, 70, 80, 84])
    ).comparison
    assert weibull.chosen
    assert lognormal.supported
    assert len(others) == 2
    for candidate in others:
        assert (candidate.supported, candidate.criterion, candidate.chosen) == (False, None, False)
        assert "failures" in candidate.reason


def test_records_that_fit_no_family_raise_the_weibulls_error():
    records = LifeRecords.of([10, 10, 10])
    with pytest.raises(CannotFitError) as weibulls:
        estimate_weibull(records)
    with pytest.raises(CannotFitError) as autos:
        choose_life_model(records)
    assert autos.value.message == weibulls.value.message


@pytest.mark.parametrize("name", PUBLIC_SETS)
def test_auto_gives_finite_figures_on_every_public_set(name):
    fit = choose_life_model(read_records(name))
    assert [c.family for c in fit.comparison] == list(FAMILIES)
    assert [c.family for c in fit.comparison if c.chosen] == [fit.report.family]
    assert all(math.isfinite(c.criterion) for c in fit.comparison if c.supported)
    assert 0 <= fit.goodness.largest_gap <= 1
    curves = life_curves(fit.model)
    for band in (curves.survival, curves.density, curves.hazard):
        assert np.isfinite([band.lower, band.value, band.upper]).all()


@pytest.mark.parametrize(("shape", "verdict"), [(2, "good"), (6, "doubtful")])
def test_a_fixed_shape_is_doubted_only_where_the_records_contradict_it(shape, verdict):
    records = LifeRecords.of(np.random.default_rng(2).weibull(shape, 40))
    assert assess_life_model(records, LifeFitRequest(fixed_shape=2)).goodness.verdict == verdict


@pytest.mark.parametrize(("scale", "verdict"), [(1, "good"), (3, "doubtful")])
def test_a_strong_prior_is_doubted_only_where_the_records_contradict_it(scale, verdict):
    records = LifeRecords.of(np.random.default_rng(2).weibull(2, 40))
    request = LifeFitRequest(prior=Prior({"shape": 2, "scale": scale}, strength=500))
    assert assess_life_model(records, request).goodness.verdict == verdict


def test_a_prior_without_records_is_not_judged():
    request = LifeFitRequest(prior=Prior({"shape": 2, "scale": 1}, strength=5))
    goodness = assess_life_model(LifeRecords.of([]), request).goodness
    assert (goodness.verdict, goodness.points) == ("too_few_failures", ())


def test_a_dozen_failures_cannot_check_five_parameters():
    records = LifeRecords.of(np.random.default_rng(3).weibull(3, 12))
    goodness = assess_life_model(records, LifeFitRequest("cflc")).goodness
    assert goodness.verdict == "too_few_failures"
    assert "needs 18" in goodness.message
