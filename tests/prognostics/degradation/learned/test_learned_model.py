"""The learned model on simulated fleets, whose true residual lives are known."""

from dataclasses import replace

import numpy as np
import pytest

from app.errors import CannotFitError
from app.prognostics.degradation.base import DegradationModel, History
from app.prognostics.degradation.learned import fit_learned_model, unpack_learned_model
from app.prognostics.degradation.specification import DegradationFitRequest
from app.prognostics.residual import Spent

REQUEST = DegradationFitRequest("learned")
POINTS = np.array([0.05, 0.5, 0.95])


def fleet(count, seed, step=1.0, loads=(0.0,)):
    """Wear is (age / life)², so `wear` fails at 10 and `flow` at 40. Life is lognormal."""
    random = np.random.default_rng(seed)
    histories = []
    for number in range(count):
        life = 100 * np.exp(random.normal(0, 0.3))
        ages = np.arange(step, life, step)
        worn, noise = (ages / life) ** 2, random.normal(size=(3, len(ages)))
        load = random.choice(loads, len(ages))
        signals = {
            "wear": 10 * worn + 0.2 * noise[0] + load,
            "flow": 50 - 10 * worn + 0.2 * noise[1] + 2 * load,
            "hum": noise[2] + 3 * load,
            "fixed": np.ones(len(ages)),
        }
        histories.append(History(f"part-{number}", ages, signals, life, True))
    return histories


def cut(history, age):
    kept = history.ages <= age
    signals = {name: x[kept] for name, x in history.signals.items()}
    return History(history.name, history.ages[kept], signals, age, False)


def changed(history, **signals):
    return replace(history, signals={**history.signals, **signals})


def assessed(model, history, age):
    return model.replay(history, np.array([float(age)]))[0]


def codes(assessment):
    return {note.code for note in assessment.notes}


def judged(model, histories):
    """The coverage of the 90% bounds, and the median's mean error and bias in shares of life."""
    covered, errors = [], []
    for history in histories:
        ages = history.end_age * np.array([0.3, 0.5, 0.7, 0.9])
        for age, assessment in zip(ages, model.replay(history, ages), strict=True):
            lower, median, upper = age + assessment.residual.quantiles(POINTS)
            covered.append(lower <= history.end_age <= upper)
            errors.append(median / history.end_age - 1)
    return np.mean(covered), np.mean(np.abs(errors)), np.mean(errors)


@pytest.fixture(scope="module")
def fit():
    return fit_learned_model(fleet(50, 1), REQUEST)


@pytest.fixture(scope="module")
def model(fit):
    return fit.model


@pytest.fixture(scope="module")
def limited():
    return fit_learned_model(fleet(12, 3), replace(REQUEST, threshold=40.0))


@pytest.fixture
def part():
    return fleet(1, 7)[0]


def test_forecasts_for_new_parts_are_sharp_and_hold(model):
    histories = fleet(80, 2)
    coverage, error, _ = judged(model, histories)
    bounds = [assessed(model, x, x.end_age / 2).residual.quantiles(POINTS) for x in histories]
    assert coverage >= 0.86
    assert np.median(np.ptp(bounds, axis=1)) < 15  # age alone gives about 100
    assert error < 0.03  # age alone gives about 0.2


def test_the_report_weighs_the_signals_and_leaves_out_a_constant_one(fit):
    weights = fit.report.weights
    assert fit.report.signals == ("wear", "flow", "hum")
    assert sum(weights.values()) == pytest.approx(1)
    assert weights["hum"] < 0.1 < min(weights["wear"], weights["flow"])
    assert fit.report.details["operating_conditions"] == 1


def test_replay_equals_updating_sample_by_sample_even_with_gaps(model, part):
    ages = part.ages
    flow = np.where((ages % 3 == 0) & (ages < 40), part.signals["flow"], np.nan)
    history, stops = changed(part, flow=flow), np.array([1, 2.5, 30, 70, 400])
    slow = DegradationModel.replay(model, history, stops)
    for one, other in zip(model.replay(history, stops), slow, strict=True):
        assert one.residual.quantiles(POINTS) == pytest.approx(other.residual.quantiles(POINTS))
        assert one.notes == other.notes


def test_a_stored_model_forecasts_the_same(model, part):
    packed = model.pack()
    assert all(array.dtype.kind in "fi" for array in packed.arrays.values())
    before, after = (assessed(x, part, 50).residual for x in (model, unpack_learned_model(packed)))
    assert after.quantiles(POINTS).tolist() == before.quantiles(POINTS).tolist()


def test_with_no_samples_the_life_model_speaks(model):
    assert model.assess(model.start(), 10.0).residual is None


def test_the_forecast_failure_age_moves_smoothly(model, part):
    ages = part.ages[part.ages > part.end_age / 2]
    medians = [x.residual.quantiles(POINTS)[1] for x in model.replay(part, ages)]
    assert np.abs(np.diff(ages + medians)).max() < 0.04 * part.end_age


@pytest.mark.parametrize("step", [0.2, 3.0])
def test_another_sampling_rate_does_no_harm(model, step):
    assert judged(model, fleet(30, 4, step))[1] < 0.045


def test_a_missing_sensor_is_stood_in_for_and_noted(model):
    histories = [changed(x, wear=np.full(len(x.ages), np.nan)) for x in fleet(30, 5)]
    coverage, error, _ = judged(model, histories)
    assert coverage >= 0.85
    assert error < 0.05
    assert "signal_missing" in codes(assessed(model, histories[0], 40))


def test_signals_may_arrive_in_turn_in_training_and_in_service():
    def in_turn(history):
        turns = enumerate(history.signals.items())
        signals = {name: np.where(history.ages % 4 == i, x, np.nan) for i, (name, x) in turns}
        return replace(history, signals=signals)

    model = fit_learned_model([in_turn(x) for x in fleet(30, 1)], REQUEST).model
    assert judged(model, [in_turn(x) for x in fleet(30, 2)])[1] < 0.06


def test_a_part_monitored_from_mid_life_is_forecast_and_noted(model):
    def late(history):
        watched = history.ages > max(0.25 * history.end_age, 22)
        signals = {name: np.where(watched, x, np.nan) for name, x in history.signals.items()}
        return replace(history, signals=signals)

    histories = [late(x) for x in fleet(60, 6) if x.end_age > 90]
    assert judged(model, histories)[0] >= 0.8
    assert "monitored_late" in codes(assessed(model, histories[0], 60))


def test_silence_ages_the_forecast_but_never_spends_it(model, part):
    history = cut(part, 50)
    now, later, much_later = (assessed(model, history, x).residual for x in (50, 60, 1e5))
    assert later.quantiles(POINTS)[1] == pytest.approx(now.quantiles(POINTS)[1] - 10, abs=0.1)
    assert much_later.quantiles(POINTS)[1] > 0


def test_a_healthy_part_older_than_any_seen_has_life_left_and_a_note(model):
    ages = np.arange(1.0, 400)
    worn = (ages / 800) ** 2
    signals = {"wear": 10 * worn, "flow": 50 - 10 * worn, "hum": 0 * ages}
    assessment = assessed(model, History("old", ages, signals, 800, True), 399)
    assert "older_than_training" in codes(assessment)
    assert assessment.residual.quantiles(POINTS)[1] > 50


@pytest.mark.parametrize("factor", [3, 1e90])
def test_a_part_worse_than_any_seen_has_little_left_and_a_note(model, part, factor):
    extra = factor * part.ages * (part.ages / part.end_age) ** 4 / 10
    worse = changed(part, wear=part.signals["wear"] + extra, flow=part.signals["flow"] - extra)
    assessment = assessed(model, worse, part.ages[-1])
    assert "worse_than_training" in codes(assessment)
    assert 0 < assessment.residual.quantiles(POINTS)[1] < 3


def test_the_threshold_goes_to_the_signal_that_fails_at_it(limited):
    assert (limited.report.signal, limited.report.direction) == ("flow", "falling")
    assert [limited.model.threshold_of(name) for name in ("flow", "wear")] == [40, None]


def test_a_level_past_the_threshold_is_spent(limited, part):
    assessment = assessed(limited.model, changed(part, flow=50 - part.ages / 4), 45)
    assert isinstance(assessment.residual, Spent)
    assert codes(assessment) == {"threshold_crossed"}


def test_suspending_the_long_lives_does_not_shorten_the_forecasts():
    histories = [x if x.end_age < 100 else cut(x, 100) for x in fleet(50, 1)]
    long_lived = [x for x in fleet(100, 2) if 110 < x.end_age < 150]
    coverage, _, bias = judged(fit_learned_model(histories, REQUEST).model, long_lived)
    assert abs(bias) < 0.04
    assert coverage > 0.7  # these lives are longer than any that was seen to end


def test_many_young_running_parts_do_no_harm(model):
    young = [cut(x, 3 + number % 25) for number, x in enumerate(fleet(300, 8))]
    mixed, test = fit_learned_model(fleet(50, 1) + young, REQUEST).model, fleet(60, 2)
    coverage, error, _ = judged(mixed, test)
    assert error < 1.2 * judged(model, test)[1]
    assert coverage > 0.84


def test_operating_conditions_that_swamp_the_wear_are_found_and_taken_out():
    loads = (0.0, 100.0, 250.0)
    fit = fit_learned_model(fleet(30, 1, loads=loads), REQUEST)
    assert fit.report.details["operating_conditions"] == 3
    assert judged(fit.model, fleet(30, 2, loads=loads))[1] < 0.04


def test_the_smallest_fleet_gives_a_forecast_and_a_warning(part):
    *failed, running = fleet(3, 1, step=20.0)
    fit = fit_learned_model([*failed, cut(running, 45)], REQUEST)
    assert "few_failures" in codes(fit.report)
    assert np.isfinite(assessed(fit.model, part, 50).residual.quantiles(POINTS)).all()


@pytest.mark.parametrize(
    ("histories", "signals", "message"),
    [
        ([], None, "at least 3 histories"),
        ([cut(x, 30) for x in fleet(9, 1)], None, "with 0 failed"),
        (fleet(5, 1), ("heat",), "No history has the signal heat"),
        (fleet(5, 1), ("fixed",), "No signal changes"),
    ],
)
def test_what_cannot_be_learned_is_refused_with_the_cause(histories, signals, message):
    with pytest.raises(CannotFitError, match=message):
        fit_learned_model(histories, replace(REQUEST, signals=signals))


def test_histories_that_each_have_their_own_signal_names_are_not_spread_into_one_huge_table():
    ages = np.arange(1.0, 101)
    histories = [History(str(n), ages, {f"wear-{n}": ages}, 100, True) for n in range(500)]
    with pytest.raises(CannotFitError, match="500 signals would hold over"):
        fit_learned_model(histories, REQUEST)
