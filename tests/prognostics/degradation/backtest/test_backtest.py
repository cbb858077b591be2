"""The backtest, and what `auto` makes of it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from app.errors import CannotFitError
from app.prognostics.degradation import (
    DegradationFitRequest,
    fit_degradation_model,
    unpack_degradation_model,
)
from app.prognostics.degradation.backtest.calibration import fit_calibration
from app.prognostics.degradation.backtest.cross_validation import (
    AGE_ALONE,
    FRACTIONS,
    Cases,
    hold_out,
)
from app.prognostics.degradation.backtest.report import score_candidate
from app.prognostics.residual import Spent
from app.prognostics.tabulated import LEVELS
from app.prognostics.values import no_progress
from tests.simulated import THRESHOLD, uninformative, wearing


def codes(fit):
    return [note.code for note in fit.report.notes]


def made_up(random, count, **spreads):
    """Cases whose log errors have sd 0.2, from candidates that claim these sds."""
    component = np.repeat(np.arange(count), len(FRACTIONS))
    fraction, life = np.tile(FRACTIONS, count), random.uniform(80, 120, count)[component]
    quantiles = {}
    for name, claimed in spreads.items():
        median = life * (1 - fraction) * np.exp(random.normal(0, 0.2, count)[component])
        quantiles[name] = median[:, np.newaxis] * np.exp(claimed * norm.ppf(LEVELS))
    return Cases(component, component % 4, fraction, life * fraction, life, quantiles)


def test_the_marks_of_a_forecast_worked_by_hand():
    fraction = np.array([0.2, 0.5, 0.8])
    zeros = np.zeros(3, dtype=np.intp)
    cases = Cases(zeros, zeros, fraction, 100 * fraction, np.full(3, 100.0), {})
    medians = np.array([110.0, 55.0, 20.0])  # the truths are 80, 50 and 20
    quantiles = medians[:, np.newaxis] + 10 * np.sign(LEVELS - 0.5)
    marks = score_candidate("x", 1.0, cases, quantiles)
    losses = [0.95 * 20 + 0.5 * 30 + 0.05 * 40, 0.05 * 5 + 0.5 * 5 + 0.05 * 15, 0.05 * 20]
    assert marks.overall.loss == pytest.approx(np.mean(losses) / 3)
    assert (marks.overall.coverage, marks.overall.alpha_lambda) == pytest.approx((2 / 3, 2 / 3))
    assert (marks.prognostic_horizon, marks.prognostic_horizon_share) == (50, 0.5)
    assert [each.bias for each in marks.by_life_fraction] == pytest.approx([30, 5, 0])


def test_no_component_is_forecast_by_a_model_that_saw_it():
    histories, trained = wearing(np.random.default_rng(1), 12), []

    def spy(training):
        trained.append({history.name for history in training})
        return {}

    cases, _ = hold_out(histories, spy, no_progress)
    assert cases.components == 12
    for component, fold in zip(cases.component, cases.fold, strict=True):
        assert histories[component].name not in trained[fold]


@pytest.mark.parametrize("claimed", [0.07, 0.2, 0.4])
def test_bounds_are_corrected_to_hold_on_fresh_cases(claimed):
    random = np.random.default_rng(2)
    held = []
    for _ in range(8):
        calibration = fit_calibration(made_up(random, 60, model=claimed), (), censored=False)
        fresh = made_up(random, 300, model=claimed)
        held.append(
            score_candidate(
                "", 1, fresh, calibration.apply(fresh.quantiles, fresh.age)
            ).overall.coverage
        )
    assert np.mean(held) == pytest.approx(0.9, abs=0.03)


def test_two_independent_candidates_are_blended_but_only_one_of_two_alternatives():
    cases = made_up(np.random.default_rng(3), 80, first=0.2, second=0.2)
    assert fit_calibration(cases, (), censored=False).weights["first"] == pytest.approx(
        0.5, abs=0.2
    )
    assert len(fit_calibration(cases, ("first", "second"), censored=False).weights) == 1


def test_a_candidate_no_better_than_age_alone_gets_no_weight():
    cases = made_up(np.random.default_rng(3), 40, age_alone=0.2, model=0.9)
    assert fit_calibration(cases, (), censored=False).weights == {AGE_ALONE: 1.0}


@pytest.fixture(scope="module")
def auto():
    histories = wearing(np.random.default_rng(4), 40)
    return fit_degradation_model(histories, DegradationFitRequest("auto", threshold=THRESHOLD))


def test_autos_bounds_hold_on_new_components_as_its_card_says(auto):
    held = []
    for history in wearing(np.random.default_rng(5), 150):
        ages = history.ages[(np.array([0.2, 0.5, 0.8, 0.95]) * len(history.ages)).astype(int)]
        for age, said in zip(ages, auto.model.replay(history, ages), strict=True):
            lower, upper = said.residual.quantiles(np.array([0.05, 0.95]))
            held.append(lower <= history.end_age - age <= upper)
    assert 0.85 <= np.mean(held) <= 0.96
    assert auto.card.coverage == pytest.approx(np.mean(held), abs=0.06)
    assert auto.card.loss < 0.5 * auto.card.loss_by_age_alone


def test_a_stored_blend_taking_samples_one_by_one_says_what_the_backtest_replays(auto):
    [history] = wearing(np.random.default_rng(6), 1)
    model = unpack_degradation_model(auto.model.pack())
    state = model.start()
    for age, value in zip(history.ages[:50], history.signals["wear"][:50], strict=True):
        state = model.update(state, float(age), {"wear": float(value)})
    assert model.threshold_of("wear") == THRESHOLD
    [replayed] = auto.model.replay(history, history.ages[49:50])
    live = model.assess(state, float(history.ages[49]))
    assert live.residual.quantiles(LEVELS) == pytest.approx(
        replayed.residual.quantiles(LEVELS), rel=1e-4
    )


def test_auto_says_when_the_signal_adds_nothing_and_still_watches_the_threshold():
    histories = uninformative(np.random.default_rng(7), 30)
    fit = fit_degradation_model(histories, DegradationFitRequest("auto", threshold=THRESHOLD))
    assert "signal_adds_nothing" in codes(fit)
    assert fit.card.loss < 1.1 * fit.card.loss_by_age_alone
    history = histories[0]
    values = history.signals["wear"] + 8 * (history.ages > history.ages[-9])
    [said] = fit.model.replay(replace(history, signals={"wear": values}), history.ages[-1:])
    assert isinstance(said.residual, Spent)


@pytest.mark.parametrize("failures", [0, 3])
def test_with_too_few_failures_auto_takes_the_trend_and_calls_it_unproven(failures):
    histories = wearing(np.random.default_rng(8), 6)
    histories[failures:] = [replace(x, failed=False, end_age=80.0) for x in histories[failures:]]
    fit = fit_degradation_model(histories, DegradationFitRequest("auto", threshold=THRESHOLD))
    assert fit.report.kind == "trend"
    assert "bounds_unproven" in codes(fit)


def test_a_named_kind_gets_a_card_beside_age_alone():
    histories = wearing(np.random.default_rng(9), 12)
    fit = fit_degradation_model(histories, DegradationFitRequest("exponential"))
    assert {(x.name, x.weight) for x in fit.card.candidates} == {(AGE_ALONE, 0), ("exponential", 1)}
    assert fit.model.threshold_of("wear") is None


def rescaled(history, ages=1.0, values=1.0):
    signals = {"wear": values * history.signals["wear"]}
    return replace(
        history, ages=ages * history.ages, end_age=ages * history.end_age, signals=signals
    )


@pytest.mark.parametrize(
    ("kind", "first", "others"),
    [
        ("linear", {"values": 1e98}, {"values": 1e-99}),
        ("linear", {"ages": 1e-300}, {"ages": 1e-300}),
        ("learned", {"ages": 1e-300}, {}),
    ],
)
def test_histories_too_extreme_to_compute_with_are_refused_with_no_warning(kind, first, others):
    odd, *rest = wearing(np.random.default_rng(9), 6)
    histories = [rescaled(odd, **first), *(rescaled(x, **others) for x in rest)]
    with pytest.raises(CannotFitError, match="wild"):
        fit_degradation_model(histories, DegradationFitRequest(kind))


def test_one_history_with_vast_ages_does_not_break_the_fit():
    odd, *rest = wearing(np.random.default_rng(9), 6)
    fit = fit_degradation_model([rescaled(odd, ages=1e90), *rest], DegradationFitRequest("linear"))
    assert np.isfinite(fit.report.parameters.drift_mean)
