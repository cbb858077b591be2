import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from app.prognostics.life import LifeFitRequest, LifeRecords, fit_life_model, given_life_model
from app.prognostics.life.checks.goodness_of_fit import check_fit
from tests.prognostics.life.checks.test_nonparametric import ROWS
from tests.prognostics.life.test_fitting import read_records

TRUE = given_life_model("weibull", {"shape": 2, "scale": 1}).model
SCHEMES = ("complete", "suspended", "late_entry", "inspected")


def simulate(rng, size, scheme):
    entry = rng.uniform(0, 1, size) * (scheme == "late_entry")
    life = np.sqrt(entry**2 + rng.exponential(size=size))
    if scheme == "inspected":
        last_ok = life // 0.25 * 0.25
        return LifeRecords.of(last_ok + 0.25, last_ok_age=last_ok)
    end = np.inf if scheme == "complete" else entry + rng.uniform(0, 2, size)
    return LifeRecords.of(np.minimum(life, end), life < end, entry_age=entry)


def check_weibull(records):
    return check_fit(records, fit_life_model(records, LifeFitRequest()).model)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_fit_of_the_true_family_is_seldom_doubted(scheme):
    rng = np.random.default_rng(1)
    verdicts = [check_weibull(simulate(rng, 60, scheme)).verdict for _ in range(40)]
    assert verdicts.count("good") >= 36


def test_true_given_parameters_are_doubted_about_one_time_in_twenty():
    rng = np.random.default_rng(2)
    verdicts = [check_fit(simulate(rng, 60, "suspended"), TRUE).verdict for _ in range(300)]
    assert 5 <= verdicts.count("doubtful") <= 24


def test_a_weibull_is_doubted_on_two_failure_modes():
    rng = np.random.default_rng(3)
    ages = np.append(20 * rng.weibull(3, 25), 100 * rng.weibull(6, 35))
    assert check_weibull(LifeRecords.of(ages)).verdict == "doubtful"


def test_a_weibull_is_doubted_on_a_bathtub_and_the_message_says_where():
    goodness = check_weibull(read_records("aarset"))
    assert goodness.verdict == "doubtful"
    assert "and 86: 11 failed there" in goodness.message


def test_a_weibull_is_doubted_where_failures_stop_early():
    records = LifeRecords.of([*range(10, 130, 10), 5000], [1] * 12 + [0], [1] * 12 + [500])
    assert check_weibull(records).verdict == "doubtful"


def test_the_largest_gap_of_complete_records_is_kolmogorovs_distance():
    records = simulate(np.random.default_rng(4), 50, "complete")
    goodness = check_fit(records, TRUE)
    expected = stats.kstest(records.age, stats.weibull_min(2).cdf)
    assert goodness.largest_gap == pytest.approx(expected.statistic)
    assert goodness.largest_gap_age == expected.statistic_location


def test_few_failures_give_no_verdict_unless_the_conflict_is_glaring():
    few = check_weibull(LifeRecords.of([3.9, 4.6, 5.3, 5.9, 6.8]))
    assert (few.verdict, few.p_value) == ("too_few_failures", None)
    assert check_fit(LifeRecords.of([]), TRUE).verdict == "too_few_failures"
    outlived = check_fit(LifeRecords.of([2], [0], [20]), TRUE)
    assert (outlived.verdict, outlived.largest_gap, outlived.points) == ("doubtful", None, ())


def test_a_large_sample_is_thinned_to_points_on_the_true_line():
    records = simulate(np.random.default_rng(5), 100_000, "complete")
    points = check_fit(records, TRUE).points
    assert 150 <= len(points) <= 300
    assert (points[0].age, points[-1].age) == (records.age.min(), records.age.max())
    line = np.polyfit([p.x for p in points], [p.y for p in points], 1)
    assert line == pytest.approx([2, 0], abs=0.1)


@settings(max_examples=100)
@given(st.lists(ROWS, min_size=1, max_size=8))
def test_any_records_give_finite_figures(rows):
    entry, watched, width, failed, count = np.array(rows, dtype=float).T / 4
    last_ok = np.where(failed, entry + watched, np.nan)
    records = LifeRecords.of(entry + watched + width, failed, 4 * count, entry, last_ok)
    goodness = check_fit(records, TRUE)
    assert goodness.p_value is None or 0 < goodness.p_value <= 1
    assert goodness.largest_gap is None or 0 <= goodness.largest_gap <= 1
    for point in goodness.points:
        assert 0 <= point.lower <= point.failure_probability <= point.upper <= 1
        assert np.isfinite([point.x, point.y]).all()
