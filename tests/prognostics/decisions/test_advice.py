import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import InvalidInputError
from app.prognostics.decisions import RULES, Policy, Situation, advise
from app.prognostics.residual import Spent
from app.prognostics.values import Bounds
from tests.prognostics.decisions.lives import Curve, Weibull, aged, bearing, codes, monitored

COSTS = Policy(planned_cost=30, failure_cost=400)
STOCK = replace(COSTS, holding_cost=0.1, shortage_cost=1, lead_time=20)
EVERY_RULE = pytest.mark.parametrize("policy", [replace(STOCK, rule=rule) for rule in RULES])


@pytest.mark.parametrize(
    ("scale", "shape", "age", "rul", "health"),
    [(2.26, 13.15, 0, 1.58711, 0), (4.27, 9.5, 0, 2.80783, 0), (2.26, 13.15, 1.3, 0.2879, 0.81869)],
)
def test_health_index_and_rul_match_bechhoefers_examples(scale, shape, age, rul, health):
    advice = advise(aged(scale, shape, age), Policy(), 0.9)
    assert (advice.rul.value, advice.health_index.value) == pytest.approx((rul, health), abs=5e-6)
    assert advice.order is None


@pytest.mark.parametrize(("age", "status"), [(1, "nominal"), (1.3, "warning"), (1.6, "alarm")])
def test_the_health_index_rule_replaces_at_the_fixed_age_where_the_index_is_one(age, status):
    advice = advise(aged(2.26, 13.15, age), Policy(), 0.9)
    assert advice.replacement.at_age == pytest.approx(1.59866, abs=5e-6)
    assert advice.replacement.due_in == pytest.approx(max(1.59866 - age, 0), abs=5e-6)
    assert advice.status == status
    assert ("replacement_overdue" in codes(advice)) == (status == "alarm")


@pytest.mark.parametrize(("shape", "percent"), [(6, 5), (2, 21), (1.001, 41)])
def test_a_high_chance_of_failing_before_the_index_reaches_one_is_noted(shape, percent):
    advice = advise(aged(1, shape), Policy(), 0.9)
    assert round(100 * Weibull(1, shape).failure_probability(advice.replacement.at_age)) == percent
    assert ("high_failure_risk" in codes(advice)) == (percent > 5)


def test_on_a_signal_the_health_index_rule_is_due_when_the_rul_ends():
    advice = advise(monitored(bearing(), gap=50), Policy(), 0.9)
    expected = [(100 + left) / 1.05 - 100 for left in (35.151, 27.700, 442.79)]
    assert astuple(advice.rul) == pytest.approx(expected, rel=3e-5)
    assert advice.replacement.due_in == advice.rul.value


def test_parameter_bounds_are_used_and_widened_to_hold_the_value():
    situation = replace(aged(2.26, 13.15), quantile_bounds=lambda risk, level: Bounds(2.1, 2.4))
    assert astuple(advise(situation, Policy(), 0.9).rul) == pytest.approx(
        (1.58711, 1.58711, 2), 1e-5
    )


@pytest.mark.parametrize(("reliability", "age"), [(0.9, 375.67), (0.7, 559.98)])
def test_the_reliability_rule_is_a_fixed_age_on_the_life_basis(reliability, age):
    policy = Policy(rule="reliability", reliability=reliability, lead_time=20)
    advice = advise(aged(784.75, 3.0549, 100), policy, 0.9)
    assert advice.replacement.due_in == pytest.approx(age - 100, abs=0.005)
    assert advice.order.at_age == pytest.approx(age - 20, abs=0.005)


def test_the_reliability_rule_counts_from_now_on_a_signal():
    advice = advise(monitored(bearing()), Policy(rule="reliability"), 0.9)
    assert advice.replacement.due_in == pytest.approx(35.151, abs=5e-4)


@pytest.mark.parametrize(
    ("age", "status", "code"),
    [
        (100, "nominal", "just_in_time"),
        (260, "warning", "order_late"),
        (280, "alarm", "order_late"),
    ],
)
def test_the_cost_optimum_and_its_order_stay_at_fixed_ages(age, status, code):
    advice = advise(aged(784.75, 3.0549, age), STOCK, 0.9)
    assert advice.replacement.at_age == pytest.approx(272.820, abs=5e-4)
    assert advice.order.due_in == pytest.approx(max(252.82 - age, 0), abs=5e-3)
    assert advice.status == status
    assert code in codes(advice)


def test_an_order_that_is_due_raises_a_warning_on_a_healthy_part():
    advice = advise(aged(784.75, 3.0549, 90), replace(STOCK, shortage_cost=100), 0.9)
    assert (advice.status, advice.order.due_in, codes(advice)) == ("warning", 0, {"order_due"})


@pytest.mark.parametrize(
    ("gap", "interval", "due_in"), [(4, None, 13.14), (20, None, 0), (20, 2, 13.14), (4, 20, 0)]
)
def test_an_optimum_before_the_next_inspection_is_due_now(gap, interval, due_in):
    advice = advise(
        monitored(bearing(), gap=gap), replace(COSTS, inspection_interval=interval), 0.9
    )
    assert advice.replacement.due_in == pytest.approx(due_in, abs=0.005)
    assert (advice.status == "alarm") == (due_in == 0)
    assert any("13.14" in note.message for note in advice.notes) == (due_in == 0)


@EVERY_RULE
@pytest.mark.parametrize("shape", [1, 0.8, 0.2])
def test_a_part_that_does_not_wear_is_run_to_failure_without_an_alarm(policy, shape):
    advice = advise(aged(1000, shape, 5000), policy, 0.9)
    assert advice.replacement.due_in is None
    assert advice.replacement.cost_rate == pytest.approx(0.4 / math.gamma(1 + 1 / shape), rel=0.02)
    assert math.isfinite(advice.order.due_in)
    assert advice.status != "alarm"
    assert "run_to_failure" in codes(advice)


def test_a_worn_part_that_is_run_to_failure_has_its_spare_ordered_and_no_alarm():
    advice = advise(aged(1000, 3, 900), Policy(5, 5, lead_time=20), 0.9)
    assert (advice.replacement.due_in, advice.status) == (None, "warning")
    assert (advice.health_status, advice.with_spare().status) == ("alarm", "nominal")
    assert advice.order.at_age == pytest.approx(1000 * (-math.log(0.9)) ** (1 / 3) - 20)


def test_a_part_is_not_replaced_during_burn_in():
    def survival(time):
        return (0.55 + 0.45 * np.exp(-time)) * np.exp(-((time / 100) ** 8))

    situation = Situation(1.5, "life", Curve(survival, 1.5), Curve(survival), None)
    advice = advise(situation, Policy(safety_factor=1.5), 0.9)
    assert advice.replacement.at_age == pytest.approx(100 * (0.10536 / (1.5**8 - 1)) ** 0.125, 1e-5)
    assert advice.status == "nominal"

    advice = advise(situation, Policy(rule="reliability"), 0.9)
    age, new_life = advice.replacement.at_age, Curve(survival).mean()
    assert Curve(survival, age).mean() < new_life < Curve(survival, age - 3).mean()
    assert "replacement_postponed" in codes(advice)


def test_a_due_replacement_is_withheld_when_a_new_part_would_fail_sooner():
    advice = advise(monitored(bearing(), gap=20, new_part=Weibull(30, 3)), COSTS, 0.9)
    assert (advice.replacement.due_in, advice.status) == (None, "warning")
    assert "new_part_no_better" in codes(advice)


def test_a_part_that_outlives_a_heavy_tailed_model_stays_due_with_a_usable_cost_rate():
    def survival(time):
        return 0.995 * np.exp(-((time / 10) ** 5)) + 0.005 * (1 + time / 10) ** -0.6

    situation = Situation(30, "life", Curve(survival, 30), Curve(survival), None)
    advice = advise(situation, COSTS, 0.9)
    assert (advice.replacement.due_in, advice.status) == (0, "alarm")
    alike = advise(situation, Policy(400, 400), 0.9).replacement
    assert alike.cost_rate == pytest.approx(400 / (10 * math.gamma(1.2)), rel=0.01)


def test_an_optimum_that_saves_next_to_nothing_says_so():
    assert "small_saving" in codes(advise(aged(1386.3, 1.1), Policy(3000, 16000), 0.9))
    assert "small_saving" not in codes(advise(aged(1386.3, 1.8), Policy(3000, 16000), 0.9))


@EVERY_RULE
@pytest.mark.parametrize("basis", ["life", "degradation", "external"])
@pytest.mark.parametrize("age", [0.0, 100.0])
def test_a_spent_part_is_due_now(policy, basis, age):
    advice = advise(Situation(age, basis, Spent(), Weibull(500, 1), None), policy, 0.9)
    assert (advice.status, advice.replacement.due_in, advice.order.due_in) == ("alarm", 0, 0)
    assert astuple(advice.rul) == (0, 0, 0)
    assert_sound(advice)


@EVERY_RULE
@pytest.mark.parametrize("drift", [-0.01, -1.0])
def test_a_signal_that_moves_away_from_the_threshold_is_nominal(policy, drift):
    advice = advise(monitored(bearing(drift=drift), gap=2), policy, 0.9)
    assert (advice.status, advice.replacement.due_in) == ("nominal", None)
    assert (advice.health_index.value, advice.rul.value) == (0, math.inf)
    assert_sound(advice)


def test_a_very_old_part_has_finite_advice():
    advice = advise(aged(1000, 2, 100_000), STOCK, 0.9)
    assert (advice.status, advice.replacement.due_in) == ("alarm", 0)
    assert advice.health_index.value == pytest.approx(1.2, abs=1e-4)


def test_costs_that_cannot_be_used_are_noted():
    advice = advise(aged(10, 6), Policy(planned_cost=1, holding_cost=1, lead_time=1), 0.9)
    assert advice.replacement.rule == "health_index"
    assert {"costs_incomplete", "stock_costs_incomplete"} <= codes(advice)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("rule", "cost_rate"),
        ("rule", "guess"),
        ("planned_cost", 0),
        ("failure_cost", math.nan),
        ("lead_time", -1),
        ("inspection_interval", math.inf),
        ("reliability", 90),
        ("safety_factor", 0.5),
    ],
)
def test_a_policy_that_cannot_work_is_refused_by_name(field, value):
    with pytest.raises(InvalidInputError, match=field):
        Policy(**{field: value})


def numbers(advice):
    order = astuple(advice.order) if advice.order else ()
    return (
        *astuple(advice.health_index),
        *astuple(advice.rul),
        *astuple(advice.replacement)[1:],
        *order,
    )


def assert_sound(advice):
    assert all(number is None or number >= 0 for number in numbers(advice))
    for estimate in (advice.health_index, advice.rul):
        assert estimate.lower <= estimate.value <= estimate.upper
    if advice.replacement.due_in == 0:
        assert advice.status == "alarm"
    if advice.order and advice.order.due_in == 0:
        assert advice.status != "nominal"
    if advice.order and advice.replacement.due_in is not None:
        assert advice.order.due_in <= advice.replacement.due_in


def advice_in(unit, basis, rule, shape, age, immune, failure_cost, lead_time, stock):
    stock_costs = (cost / unit for cost in stock) if stock else (None, None)
    policy = Policy(1, failure_cost, *stock_costs, lead_time * unit, rule=rule)
    residual, new_part = Weibull(unit, shape, age * unit, immune), Weibull(unit, shape, 0, immune)
    return advise(Situation(age * unit, basis, residual, new_part, 0.013 * unit), policy, 0.9)


def cases(shapes, stock):
    return st.tuples(
        st.sampled_from(["life", "degradation"]),
        st.sampled_from(list(RULES)),
        shapes,
        st.just(0.0) | st.floats(1e-6, 1.3),
        st.sampled_from([0, 0, 1e-12, 0.02, 0.95]),
        st.floats(0.5, 1e6),
        st.just(0.0) | st.floats(1e-3, 10),
        st.none() | st.tuples(stock, stock),
    )


@settings(max_examples=400)
@given(st.integers(-9, 21), cases(st.floats(0.05, 40), st.floats(0, 1e3)))
def test_nothing_is_negative_or_nan_and_status_is_never_greener_than_the_advice(power, case):
    assert_sound(advice_in(10.0**power, *case))


@settings(max_examples=150)
@given(st.integers(-9, 21), cases(st.floats(0.5, 8), st.floats(0.1, 100)))
def test_the_advice_does_not_depend_on_the_unit(power, case):
    unit = 10.0**power
    plain, scaled = advice_in(1.0, *case), advice_in(unit, *case)
    factors = (1, 1, 1, unit, unit, unit, unit, unit, 1 / unit, unit, unit, 1 / unit)
    restored = [n and n / factor for n, factor in zip(numbers(scaled), factors, strict=True)]
    for found, expected in zip(restored, numbers(plain), strict=True):
        assert found == (None if expected is None else pytest.approx(expected, rel=1e-3, abs=1e-5))
    assert scaled.status == plain.status
