import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from app.prognostics.life import LifeRecords
from app.prognostics.life.checks.nonparametric import estimate_survival


def test_right_censored_survival_and_bounds_match_scipy():
    rng = np.random.default_rng(1)
    ages = np.append(np.ceil(50 * rng.weibull(2, 200)), 500)
    failed = np.append(rng.random(200) < 0.7, False)
    ours = estimate_survival(LifeRecords.of(ages, failed), 0.9)
    theirs = stats.ecdf(stats.CensoredData.right_censored(ages, ~failed)).sf
    bounds = theirs.confidence_interval(0.9, method="log-log")
    assert ours.survival == pytest.approx(theirs.evaluate(ours.age))
    assert ours.lower == pytest.approx(bounds.low.evaluate(ours.age))
    assert ours.upper == pytest.approx(bounds.high.evaluate(ours.age))


def test_kaplan_and_meiers_own_example_comes_out():
    records = LifeRecords.of([0.8, 3.1, 5.4, 9.2, 1.0, 2.7, 7.0, 12.1], [1] * 4 + [0] * 4)
    assert estimate_survival(records).survival == pytest.approx([7 / 8, 7 / 10, 21 / 40, 21 / 80])


def test_a_part_is_at_risk_only_after_it_enters():
    records = LifeRecords.of([2, 4, 5, 6, 7], [1, 1, 1, 0, 1], entry_age=[0, 0, 0, 3, 4])
    assert estimate_survival(records).survival == pytest.approx([2 / 3, 4 / 9, 8 / 27, 0])


def test_one_early_failure_in_a_risk_set_of_one_does_not_zero_the_curve():
    records = LifeRecords.of([1, 10, 20], [1, 1, 0], count=[1, 10, 30], entry_age=[0, 5, 5])
    estimate = estimate_survival(records)
    assert estimate.start_age == 1
    assert estimate.survival == pytest.approx([0.75])


def test_shared_inspections_give_the_life_table_with_its_bounds():
    ages, failed, count = [10, 20, 25], [1, 1, 0], [2, 3, 5]
    inspected = estimate_survival(LifeRecords.of(ages, failed, count, last_ok_age=[0, 10, np.nan]))
    exact = estimate_survival(LifeRecords.of(ages, failed, count))
    assert inspected.survival == pytest.approx([0.8, 0.5])
    assert inspected.lower == pytest.approx(exact.lower)


def test_overlapping_intervals_share_their_failures():
    # The likelihood is p·(1 - p)³ for the share p in (0, 1], whatever the wide interval's count.
    records = LifeRecords.of([1, 3, 3], count=[1, 3, 4], last_ok_age=[0, 2, 0])
    assert estimate_survival(records).survival == pytest.approx([0.75, 0], abs=1e-6)


def test_one_inspection_each_gives_the_isotonic_regression():
    rng = np.random.default_rng(2)
    ages = np.sort(rng.uniform(0.1, 2, 150))
    failed = rng.weibull(2, 150) < ages
    records = LifeRecords.of(ages, failed, last_ok_age=np.where(failed, 0, np.nan))
    estimate = estimate_survival(records)
    isotonic = optimize.isotonic_regression(failed.astype(float)).x
    assert 1 - estimate.survival == pytest.approx(
        isotonic[ages.searchsorted(estimate.age)], abs=2e-3
    )


def test_a_large_sample_with_late_entry_and_intervals_recovers_the_true_curve():
    rng = np.random.default_rng(3)
    life = rng.weibull(2, 100_000)
    entry = rng.uniform(0, 1, life.size) * (rng.random(life.size) < 0.6)
    life, entry = life[life > entry], entry[life > entry]
    gap = rng.uniform(0.05, 0.4, life.size)
    last_ok = entry + (life - entry) // gap * gap
    estimate = estimate_survival(
        LifeRecords.of(last_ok + gap, entry_age=entry, last_ok_age=last_ok)
    )
    assert estimate.survival == pytest.approx(np.exp(-(estimate.age**2)), abs=0.02)


ROWS = st.tuples(*[st.integers(0, 4)] * 3, st.booleans(), st.integers(1, 30))


@settings(max_examples=150)
@given(st.lists(ROWS, min_size=1, max_size=8))
def test_any_records_give_a_falling_curve_inside_its_bounds(rows):
    entry, watched, width, failed, count = np.array(rows, dtype=float).T
    last_ok = np.where(failed, entry + watched, np.nan)
    records = LifeRecords.of(entry + watched + width, failed, count, entry, last_ok)
    estimate = estimate_survival(records)
    assert (np.diff(estimate.survival) <= 0).all()
    assert ((estimate.lower >= 0) & (estimate.lower <= estimate.survival)).all()
    assert ((estimate.survival <= estimate.upper) & (estimate.upper <= 1)).all()
