import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from app.errors import InvalidInputError
from app.prognostics.life import given_life_model
from app.prognostics.planning.spares import (
    Position,
    PositionTable,
    Study,
    Successor,
    estimate_of,
    simulate,
    stock_for,
    tables_by_age,
    trials_for,
)


def weibull(shape, scale, age=0.0):
    return given_life_model("weibull", {"shape": shape, "scale": scale}).model.residual(age)


def test_an_exponential_life_gives_poisson_demand():
    life = weibull(1, 100)
    found = simulate(Study([Position(life, rate=2)] * 10, Successor(life), 25, 4, 30), 16_384)
    assert not found.planned.any()
    assert found.failures.mean(axis=0) == pytest.approx(5, rel=0.015)
    bounds = estimate_of(found.failures[:, 2], 0.9)
    assert (bounds.lower, bounds.upper) == stats.poisson(5).interval(0.9)
    assert stock_for(found.failures.sum(axis=1), 0.96) == stats.poisson(20).ppf(0.96)
    assert stock_for(found.in_lead_time, 0.95) == stats.poisson(3).ppf(0.95)


def test_first_failures_are_binomial():
    found = simulate(Study([Position(weibull(2, 100, 50))] * 20, None, 40, 1), 16_384)
    exact = stats.binom(20, 1 - math.exp(0.5**2 - 0.9**2))
    seen = np.bincount(found.failures[:, 0], minlength=21).cumsum() / 16_384
    assert seen == pytest.approx(exact.cdf(np.arange(21)), abs=0.012)


@pytest.mark.parametrize("shape", [0.8, 3])
def test_a_long_run_follows_the_renewal_theorem(shape):
    life, exact = weibull(shape, 1), stats.weibull_min(shape)
    found = simulate(Study([Position(life)], Successor(life), 50, 1), 16_384)
    expected = 50 / exact.mean() + (exact.var() / exact.mean() ** 2 - 1) / 2
    assert found.failures.mean() == pytest.approx(expected, rel=0.005)


def test_watched_parts_last_a_share_of_their_own_life():
    life = weibull(3, 1)
    study = Study([Position(life, watched=True)], Successor(life, 0.3, 0.8, 0.25), 100, 2)
    found = simulate(study, 1_024)
    events = 100 / (math.gamma(4 / 3) * (0.25 + 0.75 * 0.8))
    assert found.failures[:, 1].mean() == pytest.approx(0.25 * events, rel=0.02)
    assert found.planned[:, 1].mean() == pytest.approx(0.75 * events, rel=0.02)


def test_age_replacement_agrees_with_a_part_by_part_simulation():
    fleet, draw = [(0, 1.0), (40, 2.0), (90, 0.7)], random.Random(1)
    counts = np.zeros((2, 8_000, 4))
    for trial in range(8_000):
        for age, rate in fleet:
            while (life := draw.weibullvariate(100, 2.5)) <= age:
                pass
            end = max(age, 63)
            day = (min(life, end) - age) / rate
            while day <= 160:
                counts[int(life < end), trial, int(day // 40)] += 1
                life, end = draw.weibullvariate(100, 2.5), 63
                day += min(life, end) / rate
    positions = [Position(weibull(2.5, 100, age), max(63 - age, 0), rate) for age, rate in fleet]
    found = simulate(Study(positions, Successor(weibull(2.5, 100), 63), 40, 4), 16_384)
    for ours, theirs in zip((found.planned, found.failures), counts, strict=True):
        assert ours.mean(axis=0) == pytest.approx(theirs.mean(axis=0), abs=0.04)
        assert ours.std(axis=0) == pytest.approx(theirs.std(axis=0), abs=0.04)


@settings(max_examples=20)
@given(st.floats(0.3, 20), st.floats(0, 500), st.floats(1e-3, 10))
def test_a_lead_time_as_long_as_the_horizon_holds_the_same_demand(shape, age, rate):
    position = Position(weibull(shape, 100, age), rate=rate)
    found = simulate(Study([position], Successor(weibull(shape, 100)), 10, 3, 30 * rate), 512)
    assert (found.failures.sum(axis=1) == found.in_lead_time).all()


@pytest.mark.parametrize(("assets", "period"), [(1, 1e6), (5_000, 1e3)])
def test_too_much_work_is_refused(assets, period):
    life = weibull(2, 1)
    with pytest.raises(InvalidInputError, match="shorter periods"):
        trials_for([Study([Position(life)] * assets, Successor(life), period, 1)], 0.05)


def test_thousands_of_ages_that_share_tables_fail_as_the_closed_form_says():
    model = given_life_model("weibull", {"shape": 3, "scale": 100}).model
    ages = np.append(np.random.default_rng(1).exponential(15, 5_000), 150.0)
    tables, row = tables_by_age(model, ages)
    ones = np.ones(ages.size)
    table = PositionTable(tables, row, ones * np.inf, ones, 0 * ones, ones < 0, ones)
    found = simulate(Study((), None, 10, 1, tables=[table]), 1_024).failures[:, 0]
    risks = -np.expm1((ages / 100) ** 3 - ((ages + 10) / 100) ** 3)
    assert len(tables) <= 512
    assert found.mean() == pytest.approx(risks.sum(), rel=0.01)
    assert found.var() == pytest.approx(risks @ (1 - risks), rel=0.12)
