import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from app.errors import InvalidInputError
from app.prognostics.decisions import Policy
from app.prognostics.degradation import PathParameters, PathSpecification
from app.prognostics.planning.systems import Block
from app.prognostics.simulation import LineStudy, line_study, simulate
from app.prognostics.simulation.line_study import GivenLife, LinePolicy, SparesSupply
from app.prognostics.simulation.planning import Watcher
from app.prognostics.simulation.sampling import Constant, Exponential
from app.prognostics.simulation.wear import part_by_signal

RUN, AGE = LinePolicy("run", "none"), LinePolicy("age", "life")
BEARING = PathSpecification(
    "exponential", "v", 0.025, PathParameters(-6.031, 0.3464, 0.008061, 1.0347e-5, 0.007348)
)
KAISER = Block(3, (Block(1, ("a", "b")), "c", Block(1, ("d", "e"))))


def weibull(shape, scale):
    return GivenLife("weibull", {"shape": shape, "scale": scale})


def survival(age):
    return math.exp(-((age / 784.75) ** 3.0549))


BUSY = LineStudy(
    layout=Block(1, ("a",)),
    stations={"a": Constant(500)},
    arrivals=Constant(100),
    planned_downtime=Constant(30),
    failure_downtime=Constant(300),
    planned_cost=30,
    failure_cost=400,
    policies=(RUN,),
    horizon=400_000,
    life=weibull(3.0549, 784.75),
    replications=4,
)
SOUND = replace(BUSY, life=weibull(5, 1e9), horizon=5000)


@pytest.mark.parametrize(("policy", "age"), [(RUN, 5000), (AGE, 272.82)])
def test_cost_and_utilisation_are_those_of_renewal_reward(policy, age):
    found = simulate(replace(BUSY, policies=(policy,))).policies[0]
    used, lasts = quad(survival, 0, age)[0], survival(age)
    cycle = used + 30 * lasts + 300 * (1 - lasts)
    cost = 30 * lasts + 400 * (1 - lasts)
    assert found.cost.value / BUSY.horizon == pytest.approx(cost / cycle, rel=0.05)
    assert found.utilisation.value == pytest.approx(used / cycle, rel=0.015)


def test_one_station_is_the_finite_markov_queue():
    study = replace(SOUND, stations={"a": Exponential(0.8)}, arrivals=Exponential(1), buffer=2)
    states = 0.8 ** np.arange(4)
    found = simulate(study).policies[0]
    assert found.utilisation.value == pytest.approx(1 - states[0] / states.sum(), rel=0.02)
    assert found.throughput.value == pytest.approx(1 - states[-1] / states.sum(), rel=0.02)


def test_a_nested_line_runs_at_the_pace_of_its_bottleneck():
    layout = Block(2, ("a", Block(1, ("b", Block(2, ("c", "d"))))))
    times = dict(zip("abcd", map(Constant, (1, 10, 2, 5)), strict=True))
    found = simulate(replace(SOUND, layout=layout, stations=times, arrivals=Constant(2)))
    assert found.policies[0].throughput.value == pytest.approx(1 / 10 + 1 / 5, rel=0.01)


def test_a_spare_ordered_at_failure_costs_a_lead_time_of_shortage():
    found = simulate(replace(BUSY, spares=SparesSupply(50, 0, 2), policies=(RUN,))).policies[0]
    assert found.spares_cost.value == pytest.approx(found.failures.value * 100, rel=0.005)


def test_spares_cost_what_armstrong_and_atkins_predict():
    """The order is at 84.09 and the replacement at 272.82, for 0.072967 a unit of time."""
    instant = {"planned_downtime": Constant(0), "failure_downtime": Constant(0)}
    study = replace(BUSY, spares=SparesSupply(20, 0.1, 100), policies=(AGE,), **instant)
    found = simulate(study).policies[0]
    assert found.spares_cost.value / study.horizon == pytest.approx(0.072967, rel=0.06)


def test_a_line_that_stops_together_fails_as_its_system_reliability_says():
    policy = LinePolicy("system", "life", "reliability", reliability=0.7)
    stations = dict.fromkeys("ab", Constant(1e9))
    pair = {"layout": Block(1, ("a", "b")), "stations": stations, "arrivals": Constant(500)}
    found = simulate(replace(BUSY, **pair, stop_together=True, policies=(policy,))).policies[0]
    assert (1 - survival(found.replace_at)) ** 2 == pytest.approx(0.3, abs=1e-4)
    stops = found.failures.value + found.planned_replacements.value
    assert found.failures.value / stops == pytest.approx(0.3, abs=0.03)


def test_the_interval_of_the_thesis_line_is_the_computed_one():
    stations, policy = dict.fromkeys("abcde", Constant(5)), replace(AGE, rule="reliability")
    study = replace(BUSY, layout=KAISER, stations=stations, horizon=1000, stop_together=True)
    found = simulate(replace(study, policies=(policy,))).policies[0]
    assert found.replace_at == pytest.approx(357.27, abs=0.01)


@settings(max_examples=15)
@given(seed=st.integers(0, 2**32 - 1), together=st.booleans())
def test_like_policies_meet_the_same_draws_and_a_seed_repeats(seed, together):
    stations, twins = dict.fromkeys("abcde", Exponential(60)), (AGE, replace(AGE, name="twin"))
    study = replace(BUSY, layout=KAISER, stations=stations, horizon=2000, replications=2)
    study = replace(study, policies=twins, seed=seed, stop_together=together)
    found = simulate(study)
    assert found.policies[1] == replace(found.policies[0], name="twin")
    assert found == simulate(study)


@pytest.mark.parametrize("sign", [1, -1])
def test_coarsely_sampled_paths_still_fail_at_the_inverse_gaussian_time(sign):
    signal = PathSpecification("linear", "v", sign * 10, PathParameters(0, 0, sign * 0.1, 0, 0.25))
    random = np.random.default_rng(1)
    lives = np.array([part_by_signal(signal, 5, 1e4, random).life for _ in range(4000)])
    assert lives.mean() == pytest.approx(100, rel=0.025)
    assert lives.std() == pytest.approx(50, rel=0.06)


def test_skipping_forecasts_moves_no_replacement_and_orders_little():
    random, policy = np.random.default_rng(2), Policy(30, 400, 0.1, 1, 20, 2)
    parts = [part_by_signal(BEARING, 2, 600, random) for _ in range(20)]
    quick, thorough = Watcher(BEARING, 2), Watcher(BEARING, 2, thorough=True)
    pairs = [(quick.schedule(part, policy), thorough.schedule(part, policy)) for part in parts]
    assert all(one.replace_at == other.replace_at for one, other in pairs)
    delays = [min(one.order_at, 600) - min(other.order_at, 600) for one, other in pairs]
    assert np.mean(np.abs(delays)) < 2  # One sample interval.
    assert quick.forecasts < thorough.forecasts / 3


def test_the_samples_between_two_forecasts_are_not_all_held_at_once():
    slow = PathSpecification("linear", "v", 10, PathParameters(0, 0.01, 1e-9, 1e-22, 1e-14))
    part = part_by_signal(slow, 1, 20_000, np.random.default_rng(3))
    watcher = Watcher(slow, 1)
    tracemalloc.start()
    try:
        watcher.schedule(part, Policy(30, 400))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert watcher.forecasts == 1
    assert peak < 100 * part.levels.size


def test_costs_too_large_to_square_still_have_an_interval():
    times = {"stations": {"a": Constant(1e97)}, "arrivals": Constant(1e97), "horizon": 1e99}
    study = replace(BUSY, **times, life=weibull(3, 1e98), spares=SparesSupply(1e97, 0, 1e100))
    cost = simulate(study).policies[0].cost
    assert 1e197 < cost.lower < cost.value < cost.upper < math.inf


def test_a_study_that_renews_without_end_is_stopped(monkeypatch):
    monkeypatch.setattr(line_study, "MOST_PARTS", 500)
    with pytest.raises(InvalidInputError, match="500 parts"):
        simulate(replace(BUSY, life=weibull(3, 1e-9), failure_downtime=Constant(0)))
