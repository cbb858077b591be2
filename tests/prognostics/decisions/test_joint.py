"""Ordering and replacing together, against a simulation of the cycles themselves."""

import numpy as np
import pytest
from scipy import stats

from app.prognostics.decisions import Policy, Situation, advise
from app.prognostics.decisions.joint import CycleCost, lead_times
from app.prognostics.decisions.table import SurvivalTable
from benchmarks.joint_ordering import simulated_cost, weibull

NEW = weibull(3, 1000)
COSTS = {"planned_cost": 1000, "failure_cost": 5000, "holding_cost": 2, "shortage_cost": 50}


def advised(**terms):
    return advise(Situation(0.0, "life", NEW, NEW), Policy(**terms))


@pytest.mark.parametrize("sd", [None, 120])
@pytest.mark.parametrize(("order", "replacement"), [(100, 500), (450, 500), (0, 900)])
def test_the_cost_rate_is_that_of_simulated_cycles(sd, order, replacement):
    cost = CycleCost(SurvivalTable(NEW), 0.0, (1000, 5000), (2, 50), lead_times(200, sd))
    rate = cost.rates(np.array([float(order)]), np.array([float(replacement)]))[0, 0]
    policy = Policy(**COSTS, lead_time=200, lead_time_sd=sd)
    assert rate == pytest.approx(simulated_cost(3, 1000, policy, order, replacement), rel=0.01)


@pytest.mark.parametrize("sd", [None, 120])
def test_no_pair_on_a_fine_grid_is_cheaper_than_the_joint_one(sd):
    advice = advised(**COSTS, lead_time=200, lead_time_sd=sd, plan_jointly=True)
    cost = CycleCost(SurvivalTable(NEW), 0.0, (1000, 5000), (2, 50), lead_times(200, sd))
    grid = np.linspace(0, 1500, 301)
    own = cost.rates(np.array([advice.order.due_in]), np.array([advice.replacement.due_in]))[0, 0]
    assert own <= cost.rates(grid, grid).min() * (1 + 1e-5)
    assert advice.order.cost_rate + advice.replacement.cost_rate == pytest.approx(own)


def test_without_stock_costs_the_order_allows_for_a_slow_delivery():
    advice = advised(planned_cost=1000, failure_cost=5000, lead_time=200, lead_time_sd=80)
    slow = stats.gamma.ppf(0.9, (200 / 80) ** 2, scale=80**2 / 200)
    assert advice.replacement.due_in - advice.order.due_in == pytest.approx(slow)


def test_a_policy_that_cannot_be_planned_jointly_says_so():
    assert "not_planned_jointly" in [note.code for note in advised(plan_jointly=True).notes]
