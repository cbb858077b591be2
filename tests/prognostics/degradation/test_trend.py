"""The trend model, from a limit alone up to whole lives."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import CannotFitError
from app.prognostics.degradation import (
    DegradationFitRequest,
    History,
    fit_degradation_model,
    unpack_degradation_model,
)
from app.prognostics.degradation.base import DegradationModel
from app.prognostics.degradation.trend import fit_trend_model
from app.prognostics.degradation.trend.lines import Lines
from app.prognostics.residual import Spent
from tests.simulated import THRESHOLD, stopped, uninformative, wearing

THREE = np.array([0.05, 0.5, 0.95])
LIMIT = DegradationFitRequest("auto", ("wear",), THRESHOLD)


def fleet(seed, count):
    return wearing(np.random.default_rng(seed), count)


def part(ages, values):
    return History("a", np.array(ages, float), {"wear": np.array(values, float)}, ages[-1], False)


def said(model, history):
    return model.replay(history, history.ages[-1:])[0]


def scores(model):
    """The pinball loss in lives, the coverage, and the share of early failures."""
    errors = []
    for history in fleet(99, 40):
        ages = history.ages[(np.array([0.3, 0.5, 0.7, 0.9]) * history.ages.size).astype(int)]
        for age, each in zip(ages, model.replay(history, ages), strict=True):
            errors.append(1 - (age + each.residual.quantiles(THREE)) / history.end_age)
    errors = np.array(errors)
    loss = np.maximum(THREE * errors, (THREE - 1) * errors).mean()
    return loss, np.mean((errors[:, 0] >= 0) & (errors[:, 2] <= 0)), np.mean(errors[:, 0] < 0)


@pytest.fixture(scope="module")
def limit_only():
    return fit_degradation_model([], LIMIT).model


def test_the_lines_are_the_weighted_least_squares_ones():
    random = np.random.default_rng(0)
    ages, values = np.sort(random.uniform(5, 100, 30)), random.normal(3, 1, 30)
    line = Lines().after(ages, values).fitted()
    fine = np.linspace(ages[0], ages[-1], 200_001)
    for place, power in enumerate((0, 6, 24)):
        weights = ((fine - ages[0]) / np.ptp(ages)) ** (power / 2)
        slope, level = np.polyfit(fine - ages[-1], np.interp(fine, ages, values), 1, w=weights)
        assert (line.slopes[place], line.levels[place]) == pytest.approx((slope, level), rel=2e-3)


@given(st.lists(st.floats(-1e3, 1e3), min_size=2, max_size=20), st.integers(0, 20))
def test_any_split_of_the_samples_gives_the_same_lines(values, cut):
    ages, values = np.arange(1.0, len(values) + 1), np.array(values)
    split = Lines().after(ages[:cut], values[:cut]).after(ages[cut:], values[cut:])
    assert split.state() == pytest.approx(Lines().after(ages, values).state(), abs=1e-5)


def test_with_only_a_limit_a_straight_line_is_expected_to_speed_up(limit_only):
    ages = np.arange(0.0, 101)
    seen = said(limit_only, part(ages, 2 + 0.04 * ages))  # a straight line needs 100 more
    assert seen.residual.quantile(0.5) == pytest.approx(100 * math.log(2.75) / 1.75, rel=1e-6)
    assert seen.residual.quantile(0.05) < 25 < 100 < seen.residual.quantile(0.95)
    assert not seen.steady


@pytest.mark.parametrize(("usage", "size"), [(1e-4, 1.0), (1e6, 1e-5), (1.0, -300.0)])
def test_the_forecast_does_not_depend_on_units_or_direction(limit_only, usage, size):
    history = stopped(fleet(0, 1)[0], 0.6)
    scaled = part(history.ages * usage, history.signals["wear"] * size)
    model = fit_degradation_model([], replace(LIMIT, threshold=THRESHOLD * size)).model
    expected = usage * said(limit_only, history).residual.quantiles(THREE)
    assert said(model, scaled).residual.quantiles(THREE) == pytest.approx(expected, rel=1e-6)


def test_a_healthy_signal_stays_steady_and_its_forecast_recedes(limit_only):
    for seed in range(10):
        ages = np.arange(1.0, 801)
        history = part(ages, np.random.default_rng(seed).normal(3, 0.2, ages.size))
        seen = limit_only.replay(history, np.array([50.0, 200.0, 800.0]))
        medians = [each.residual.quantile(0.5) for each in seen]
        assert all(each.steady for each in seen)
        assert medians == sorted(medians)


def test_one_value_past_the_limit_is_suspect_and_two_end_the_life(limit_only):
    ages, values = np.arange(1.0, 43), np.append(np.linspace(5, 8, 40), [10.2, 10.3])
    once, twice = limit_only.replay(part(ages, values), ages[-2:])
    assert once.suspect
    assert not isinstance(once.residual, Spent)
    assert isinstance(twice.residual, Spent)


@pytest.mark.parametrize("wild", [0.0, 9999.0, 60.0])
def test_a_wild_value_moves_nothing_even_with_no_history(limit_only, wild):
    history = stopped(fleet(0, 1)[0], 0.6)
    values = history.signals["wear"].copy()
    values[-3] = wild
    median = said(limit_only, part(history.ages, values)).residual.quantile(0.5)
    assert median == pytest.approx(said(limit_only, history).residual.quantile(0.5), rel=0.05)


def test_a_part_that_starts_past_a_ceiling_is_told_or_spent(limit_only):
    history = part([1, 2, 3, 4], [12, 12.1, 12, 12.2])
    assert "direction_assumed" in [note.code for note in said(limit_only, history).notes]
    ceiling = fit_degradation_model([], replace(LIMIT, direction="rising")).model
    assert isinstance(said(ceiling, history).residual, Spent)


def test_every_kind_of_record_improves_on_the_limit_and_the_bounds_hold(limit_only):
    random, whole = np.random.default_rng(1), fleet(1, 30)
    records = {
        "running": [stopped(x, random.uniform(0.1, 0.8)) for x in whole],
        "removed": [stopped(x, random.uniform(0.6, 0.9)) for x in whole],
        "three": whole[:3],
    }
    alone = scores(limit_only)[0]
    for name, histories in records.items():
        loss, coverage, early = scores(fit_degradation_model(histories, LIMIT).model)
        assert loss < 0.9 * alone, name
        assert coverage >= 0.85, name
        assert early <= 0.08, name


def test_with_no_failure_the_answer_says_how_far_it_was_checked():
    fit = fit_degradation_model([stopped(x, 0.7) for x in fleet(2, 20)], LIMIT)
    check, codes = fit.card.level_check, [note.code for note in fit.report.notes]
    assert check.level == pytest.approx(10**0.7, rel=0.1)
    assert check.share == pytest.approx((check.level - 1) / 9, abs=0.02)
    assert check.coverage > 0.8
    assert {"checked_to_level", "bounds_unproven"} <= set(codes)


def test_only_parts_that_were_removed_for_their_signal_have_their_lives_filled_in():
    whole, request = fleet(3, 40), replace(LIMIT, kind="trend")
    on_condition = whole[:4] + [stopped(x, 0.85) for x in whole[4:]]
    fit = fit_degradation_model(on_condition, request)
    ratios = [fit.filled_lives[x.name] / x.end_age for x in whole[4:]]
    assert np.mean(ratios) == pytest.approx(1, abs=0.03)
    assert (fit.card.components, fit.card.filled_in) == (4, 36)
    age = np.median([x.end_age for x in whole])
    by_age = [stopped(x, age / x.end_age) for x in whole]
    assert fit_degradation_model(by_age, request).filled_lives == {}


def test_the_backtest_expects_as_many_failures_as_it_sees():
    card = fit_degradation_model(fleet(4, 60), replace(LIMIT, kind="trend")).card
    assert card.failures_seen == 60
    assert card.failures_expected == pytest.approx(60, rel=0.35)


def test_a_stored_model_and_the_quick_replay_say_the_same():
    model = fit_degradation_model([stopped(x, 0.8) for x in fleet(5, 6)], LIMIT).model
    history = stopped(fleet(6, 1)[0], 0.7)
    slow = DegradationModel.replay(
        unpack_degradation_model(model.pack()), history, history.ages[-1:]
    )
    expected = said(model, history).residual.quantiles(THREE)
    assert slow[0].residual.quantiles(THREE) == pytest.approx(expected, rel=1e-6)


def test_failures_that_look_like_new_parts_teach_no_threshold():
    histories = uninformative(np.random.default_rng(0), 3)
    with pytest.raises(CannotFitError, match="much the same"):
        fit_trend_model(histories, DegradationFitRequest("trend"))
    assert fit_degradation_model(histories, DegradationFitRequest("auto")).report.kind == "baseline"


@given(st.lists(st.tuples(st.floats(1e-6, 1e6), st.floats(-1e30, 1e30)), min_size=1, max_size=12))
def test_no_samples_give_a_forecast_that_is_not_a_number(steps):
    model = fit_trend_model([], LIMIT).model
    gaps, values = np.array(steps).T
    quantiles = said(model, part(gaps.cumsum(), values)).residual.quantiles(THREE)
    assert np.isfinite(quantiles).all()
    assert 0 <= quantiles[0] <= quantiles[1] <= quantiles[2]


def test_sparse_samples_that_move_far_are_believed():
    ages = np.array([0.0, 100, 200, 300, 400])
    slow = [part(ages, 1 + rate * np.sqrt(ages)) for rate in np.linspace(0.05, 0.2, 8)]
    for histories in [], slow:
        seen = said(fit_degradation_model(histories, LIMIT).model, part([0, 100], [1, 9]))
        assert (seen.posterior["signal_level"], seen.steady) == (pytest.approx(9), False)
        assert seen.residual.quantile(0.5) < 50


def test_of_several_signals_the_one_that_begins_nearest_the_limit_is_followed(limit_only):
    model = fit_degradation_model([], replace(LIMIT, signals=("celsius", "wear"))).model
    history = stopped(fleet(0, 1)[0], 0.6)
    both = replace(history, signals={"celsius": 60 + np.sin(history.ages), **history.signals})
    seen = said(unpack_degradation_model(model.pack()), both)
    assert seen.residual.quantile(0.5) == pytest.approx(
        said(limit_only, history).residual.quantile(0.5)
    )
    assert "taken to be that of wear" in seen.notes[-1].message
