"""Policy replay on simulated lives, against sums by hand and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import CannotFitError
from app.prognostics.decisions import Policy
from app.prognostics.degradation import DegradationFitRequest, fit_degradation_model
from app.prognostics.degradation.fitting import fit_without_each_fold
from app.prognostics.life import LifeRecords
from app.prognostics.replay import replay_policies
from app.prognostics.replay.accounting import CostAccount, resampled_rates
from app.prognostics.replay.inspections import MOST_IN_A_LIFE, choose_interval
from app.prognostics.replay.report import compare
from tests import simulated

REQUEST = DegradationFitRequest("exponential", threshold=simulated.THRESHOLD)
COSTS = Policy(planned_cost=1, failure_cost=10)


def rows_of(replay):
    return {row.policy: row for row in replay.policies}


def wearing(count):
    return simulated.wearing(np.random.default_rng(1), count)


def test_without_suspensions_a_cycle_is_the_plain_average():
    lives = LifeRecords.of([10, 20, 30, 40])
    cycle = CostAccount(lives, np.array([15, 20, 25, 35.0])).cycle(lives.count)
    assert (cycle.failure, cycle.planned, cycle.usage) == pytest.approx((0.5, 0.5, 22.5))


@given(st.lists(st.tuples(st.integers(0, 9), st.booleans(), st.integers(0, 12)), min_size=1))
def test_the_chances_of_the_endings_never_pass_one(parts):
    ages, failed, replaced = zip(*parts, strict=True)
    lives = LifeRecords.of(ages, failed)
    ledger = CostAccount(lives, np.array(replaced, float))
    cycle = ledger.cycle(lives.count)
    assert 0 <= cycle.failure + cycle.planned <= 1 + 1e-9
    assert 0 <= cycle.usage <= max(ages) + 1e-9
    assert ledger.suspended or cycle.unresolved == pytest.approx(0, abs=1e-9)


def test_suspended_and_late_lives_give_the_published_rate_of_age_replacement():
    random = np.random.default_rng(0)
    life, entry = 1386.3 * random.weibull(1.8, 30_000), random.uniform(-600, 600, 30_000).clip(0)
    stop, seen = entry + random.exponential(1500, 30_000), life > entry
    records = LifeRecords.of(np.minimum(life, stop)[seen], (life < stop)[seen], None, entry[seen])
    cycle = CostAccount(records, np.full(seen.sum(), 715.4)).cycle(records.count)
    assert cycle.cost(3000, 16000) / cycle.usage == pytest.approx(9.94, rel=0.02)


def test_the_interval_allows_for_a_failure_that_the_records_did_not_show():
    lives = LifeRecords.of(np.full(20, 100.0))
    rates = resampled_rates(
        CostAccount(lives, np.full(20, 50.0)), lives.count, (1, 10), can_miss=True
    )
    # The 95% point of Jeffreys's Beta(0.5, 20) is 0.0927.
    assert np.quantile(rates, 0.95) == pytest.approx((1 + 9 * 0.0927) / 50, rel=0.06)


def test_lifetimes_alone_give_the_rates_of_their_weibull():
    ages, counts = np.unique(
        (1386.3 * np.random.default_rng(2).weibull(1.8, 20_000)).round(-1) + 1, return_counts=True
    )
    replay = replay_policies([], LifeRecords.of(ages, None, counts), REQUEST, Policy(3000, 16000))
    rows = rows_of(replay)
    assert (replay.basis, replay.components) == ("life", 20_000)
    assert rows["age_replacement"].cost_rate == pytest.approx(9.94, rel=0.02)
    assert rows["run_to_failure"].cost_rate == pytest.approx(16000 / 1232.8, rel=0.02)
    assert rows["perfect_foresight"].cost_rate == pytest.approx(3000 / 1232.8, rel=0.02)


def test_a_policy_that_outlasts_the_records_is_not_recommended():
    ages = 100 * np.random.default_rng(3).weibull(3, 300)
    replay = replay_policies([], LifeRecords.of(ages.clip(max=45), ages < 45), REQUEST, COSTS)
    assert replay.recommended != "run_to_failure"
    assert "lives_unfinished" in {note.code for note in replay.notes}


@pytest.mark.parametrize(("own_age", "recommended"), [(97, "cost_rate"), (40, "reliability")])
def test_a_bolder_rule_is_recommended_only_on_a_clear_lead(own_age, recommended):
    ages = {
        "run_to_failure": np.inf,
        "age_replacement": 30,
        "cost_rate": own_age,
        "reliability": 99,
    }
    replaced_at = {name: np.full(50, float(age)) for name, age in ages.items()}
    replay = compare(LifeRecords.of(np.full(50, 100.0)), replaced_at, COSTS, "life", [])
    assert (replay.cheapest, replay.recommended) == ("reliability", recommended)


def test_too_few_failures_are_refused():
    with pytest.raises(CannotFitError, match="send more lifetimes"):
        replay_policies([], LifeRecords.of([1, 2, 3]), REQUEST, COSTS)


def test_a_good_signal_beats_age_and_comes_near_perfect_foresight():
    histories = wearing(16)
    histories[0] = replace(histories[0], end_age=30.0, failed=False)
    replay = replay_policies(
        histories, LifeRecords.of([]), REQUEST, Policy(1, 10, None, None, 5, 4)
    )
    rows, lives = rows_of(replay), np.array([x.end_age for x in histories[1:]])
    assert rows["run_to_failure"].cost_rate == pytest.approx(10 / lives.mean())
    assert rows["perfect_foresight"].cost_rate == pytest.approx(1 / ((lives - 1) // 4 * 4).mean())
    assert rows["cost_rate"].cost_rate < 1.2 * rows["perfect_foresight"].cost_rate
    assert rows["cost_rate"].saving_against_age_replacement > 0.2
    assert {row.suspended for row in replay.policies} == {1}


def test_a_history_is_advised_by_the_model_that_the_other_folds_give():
    histories = wearing(8)
    held_out = fit_without_each_fold(histories, REQUEST)[0]
    without = fit_degradation_model(histories[1:], REQUEST).model
    ours, theirs = (x.replay(histories[0], np.array([60.0]))[0] for x in (held_out, without))
    assert ours.residual.quantile(0.5) == pytest.approx(theirs.residual.quantile(0.5))


@pytest.mark.parametrize("asked", [1e-320, 0.01])
def test_an_interval_that_is_too_fine_is_coarsened(asked):
    histories = wearing(5)
    interval, note = choose_interval(histories, asked)
    assert max(x.end_age for x in histories) / interval == pytest.approx(MOST_IN_A_LIFE, rel=0.05)
    assert note.code == "inspections_coarsened"
