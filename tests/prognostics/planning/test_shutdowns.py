"""The choice of stops against exhaustive search, and its costs against a closed form."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from app.prognostics.decisions import optimal_replacement
from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.planning.shutdowns import assign, costs_of_changing
from app.prognostics.planning.spares import Position, Study, Successor, simulate
from benchmarks.joint_ordering import weibull
from benchmarks.shared_error import coverage


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.integers(1, 4), st.integers(1, 5), st.integers(0, 2**32), st.sampled_from([0, 1, 30, 1e4])
)
def test_the_plan_is_the_cheapest_of_all(parts, stops, seed, dearness):
    random = np.random.default_rng(seed)
    costs = random.exponential(50, (parts, stops)) * 10.0 ** random.integers(-2, 3, (parts, 1))
    costs[:, 1:][random.random((parts, stops - 1)) < 0.25] = np.inf
    stop_costs = dearness * random.random(stops)

    def total(choice):
        return costs[range(parts), choice].sum() + stop_costs[list(set(choice))].sum()

    best = min(total(list(choice)) for choice in product(range(stops), repeat=parts))
    assert total(assign(costs, stop_costs)) == pytest.approx(best, rel=1e-7)


def test_a_change_costs_least_at_its_advised_time():
    new = weibull(3, 1000)
    best = optimal_replacement(new, 1000, 5000)
    times = np.array([0.0, best.after, 900.0])

    def whole(time):
        lasts = np.exp(-((time / 1000) ** 3))
        used = integrate.quad(lambda x: np.exp(-((x / 1000) ** 3)), 0, time)[0]
        return 1000 * lasts + 5000 * (1 - lasts) - best.cost_rate * used

    found = costs_of_changing(SurvivalTable(new), times, (1000, 5000), best.cost_rate)
    assert found == pytest.approx([1000, 0, whole(900)], abs=0.01)


def test_bounds_on_demand_hold_only_with_the_error_that_assets_share():
    alone, together = coverage(failures=8, assets=200, plants=80)
    assert alone < 0.55
    assert 0.8 <= together <= 0.98


def test_a_lead_time_that_varies_gives_a_negative_binomial_demand():
    new = weibull(1, 1000)
    study = Study([Position(new)] * 50, Successor(new), 10, 1, 200, lead_time_sd=100)
    demand = simulate(study, 8192).in_lead_time
    assert (demand.mean(), demand.var()) == pytest.approx((10, 10 + 25), rel=0.04)
