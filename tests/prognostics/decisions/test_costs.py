import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

from app.errors import InvalidInputError
from app.prognostics.decisions import Optimum, cost_rate_curve, optimal_replacement
from app.prognostics.decisions.costs import OrderCost
from app.prognostics.decisions.table import SurvivalTable
from tests.prognostics.decisions.lives import Curve, Weibull, bearing


def optimal_order(life, replace_after, lead_time, holding, shortage, age=0.0):
    cost = OrderCost(SurvivalTable(life), age, holding, shortage, lead_time)
    return Optimum(*cost.optimum(replace_after))


def area(life, start, end):
    return quad(life.survival, start, end, epsabs=0, epsrel=1e-10, limit=200)[0]


def replacement_rate(life, time, planned, failure, age):
    survival = life.survival(time)
    return (planned * survival + failure * (1 - survival)) / (age + area(life, 0, time))


def brute_force(rate, end):
    times = np.linspace(end * 1e-6, end, 60)
    best = int(np.argmin([rate(time) for time in times]))
    bounds = times[max(best - 1, 0)], times[min(best + 1, 59)]
    return minimize_scalar(rate, bounds=bounds, method="bounded", options={"xatol": end * 1e-9})


def printed(text):
    return pytest.approx(float(text), abs=0.5 * 10.0 ** -len(text.partition(".")[2]))


@pytest.mark.parametrize(
    ("life", "costs", "age", "after", "rate"),
    [
        (Weibull(1386.3, 1.8), (3000, 16000), 0, "715.425", "9.94316"),
        (Weibull(106.9373, 4.7895), (3000, 16000), 0, "59.6816", "63.8654"),
        (Weibull(784.75, 3.0549), (30, 400), 0, "272.820", "0.164272"),
        (bearing("first_passage"), (30, 400), 100, "13.14", "0.26986"),
        (bearing("marginal"), (30, 400), 100, "14.95", "0.26679"),
    ],
)
def test_replacement_optima_match_the_references(life, costs, age, after, rate):
    optimum = optimal_replacement(life, *costs, age)
    assert (optimum.after, optimum.cost_rate) == (printed(after), printed(rate))


def test_an_optimum_below_one_unit_or_far_in_the_tail_is_found():
    assert optimal_replacement(Weibull(0.5, 1.8), 3000, 16000).after == printed("0.25803")
    assert optimal_replacement(Weibull(1386.3, 1.1), 3000, 16000).after == printed("6088")


@pytest.mark.parametrize(
    ("shortage", "after", "rate"), [(1, "252.82", "0.0025698"), (100, "84.09", "0.072967")]
)
def test_order_optima_match_the_references(shortage, after, rate):
    life = Weibull(784.75, 3.0549)
    order = optimal_order(life, optimal_replacement(life, 30, 400).after, 20, 0.1, shortage)
    assert (order.after, order.cost_rate) == (printed(after), printed(rate))


@pytest.mark.parametrize(
    ("shape", "planned"), [(1, 3000), (0.8, 3000), (0.3, 3000), (3, 16000), (3, 20000)]
)
def test_running_to_failure_costs_one_failure_for_each_mean_life(shape, planned):
    optimum = optimal_replacement(Weibull(1000, shape), planned, 16000)
    assert optimum.after is None
    assert optimum.cost_rate == pytest.approx(16 / math.gamma(1 + 1 / shape), rel=1e-4)


def bathtub(time):
    return np.exp(-0.02 * time) * (0.95 + 0.05 * np.exp(-10 * time)) * ndtr((10 - time) / 0.3)


@pytest.mark.parametrize(
    ("life", "age", "end"),
    [
        (Weibull(50, 1.3), 0, 100),
        (Weibull(50, 20), 0, 55),
        (Weibull(50, 3, immune=0.01), 20, 60),
        (Curve(bathtub), 0, 11),
        (Curve(lambda time: (1 + (time / 9) ** 4) ** -0.25), 0, 20),
        (bearing(signal=0.004), 100, 150),
        (bearing(signal=0.02), 100, 5),
    ],
)
def test_both_optima_agree_with_quadrature_and_a_scalar_search(life, age, end):
    expected = brute_force(lambda time: replacement_rate(life, time, 10, 400, age), end)
    optimum = optimal_replacement(life, 10, 400, age)
    assert optimum.after == pytest.approx(expected.x, rel=2e-4)
    assert optimum.cost_rate == pytest.approx(expected.fun, rel=1e-5)

    due, lead = expected.x, expected.x / 10

    def order_rate(time):
        wait = lead - area(life, time, time + lead)
        return (500 * wait + area(life, time + lead, due)) / (age + wait + area(life, 0, due))

    expected = brute_force(order_rate, due - lead)
    order = optimal_order(life, due, lead, 1, 500, age)
    assert order.after == pytest.approx(expected.x, abs=due * 2e-3)
    assert order.cost_rate == pytest.approx(expected.fun, rel=1e-3)


def test_the_order_for_a_part_run_to_failure_agrees_with_quadrature():
    life = Weibull(100, 3)

    def rate(time):
        wait = 10 - area(life, time, time + 10)
        return (5 * wait + area(life, time + 10, 500)) / (wait + life.mean())

    assert optimal_order(life, None, 10, 1, 5).after == pytest.approx(
        brute_force(rate, 160).x, 1e-3
    )


def test_an_order_has_a_finite_cost_rate_where_a_cycles_cost_would_overflow():
    plain = optimal_order(Weibull(1, 3), None, 0.1, 1, 5)
    vast = optimal_order(Weibull(1e240, 3), None, 1e239, 1e99, 5e99)
    assert vast.cost_rate == pytest.approx(1e99 * plain.cost_rate)


def test_a_life_known_exactly_is_replaced_just_before_it_ends():
    optimum = optimal_replacement(Curve(lambda time: 1.0 * (np.asarray(time) < 50)), 1, 10)
    assert 49.5 < optimum.after < 50


def test_the_curve_agrees_with_quadrature_and_is_unbounded_at_age_zero():
    life, times = Weibull(1386.3, 1.8), [10, 715, 3000, 20000]
    expected = [math.inf] + [replacement_rate(life, time, 3000, 16000, 0) for time in times]
    assert cost_rate_curve(life, np.array([0, *times]), 3000, 16000) == pytest.approx(expected)


def test_bad_times_and_costs_are_refused():
    with pytest.raises(InvalidInputError, match="negative"):
        cost_rate_curve(Weibull(1, 2), np.array([-1.0]), 1, 2)
    with pytest.raises(InvalidInputError, match="planned_cost"):
        optimal_replacement(Weibull(1, 2), 0, 2)
