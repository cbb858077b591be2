"""The cleaner, on simulated dirt and on clean public histories."""

import csv
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.prognostics.degradation.base import Assessment, DegradationModel, History
from app.prognostics.degradation.cleaning.cleaner import (
    CleanedModel,
    fit_cleaner,
    unpack_cleaned_model,
)
from app.prognostics.residual import Spent
from app.prognostics.values import Packed
from tests.shared_data import data_file

AGES = np.arange(1.0, 201.0)
SIGNALS = ("wear", "flow")


class Recorder(DegradationModel):
    """Shows the latest value of each signal, and keeps all that it is sent."""

    signals = SIGNALS

    def __init__(self):
        self.seen = []

    def start(self):
        return (0.0, 0.0)

    def objection(self, signal, value):
        return "it is refused" if value == -1 else None

    def update(self, state, age, values):
        self.seen.append((age, dict(values)))
        return tuple(values.get(name, x) for name, x in zip(SIGNALS, state, strict=True))

    def assess(self, state, age):
        return Assessment(None, dict(zip(SIGNALS, state, strict=True)))

    def pack(self):
        return Packed("recorder")


def simulated(seed):
    """Wear rises from 10 to 30 and flow falls from 80 to 60, with noise of 0.2."""
    noise = np.random.default_rng(seed).normal(0, 0.2, (2, len(AGES)))
    path = 20 * (AGES / AGES[-1]) ** 2
    signals = {"wear": 10 + path + noise[0], "flow": 80 - path + noise[1]}
    return History(str(seed), AGES, signals, AGES[-1], True)


def soiled(seed):
    history, random = simulated(seed), np.random.default_rng(seed)
    for values in history.signals.values():
        spikes = random.random(len(AGES)) < 0.03
        values[spikes] += random.choice([-30, 30], spikes.sum())
        for dirt in (0, np.nan, 65535):
            at = random.integers(5, 190)
            values[at : at + 6] = dirt
    return history


CLEANER = fit_cleaner([simulated(seed) for seed in range(12)], SIGNALS)


def follow(history, cleaner=CLEANER):
    return DegradationModel.replay(CleanedModel(cleaner, Recorder()), history, history.ages)


def codes(assessment):
    return {note.code for note in assessment.notes}


def suspects(said):
    return [index for index, x in enumerate(said) if x.suspect]


def test_a_clean_signal_goes_through_untouched():
    history = simulated(99)
    said = follow(history)
    assert [x.posterior["wear"] for x in said] == history.signals["wear"].tolist()
    assert not any(x.notes or x.suspect for x in said)


@pytest.mark.parametrize("length", [1, 2])
def test_a_spike_is_dropped_and_counted_for_a_while(length):
    history = simulated(99)
    history.signals["wear"][50 : 50 + length] += 25
    said = follow(history)
    assert max(x.posterior["wear"] for x in said[:70]) < 14
    assert suspects(said) == list(range(50, 50 + length))
    assert f"gave {length} wild" in said[53].notes[0].message
    assert not said[70].notes


def test_a_spiky_sensor_warns_once_and_its_real_jump_still_shows():
    history = simulated(99)
    history.signals["wear"][20:100:9] += 25
    history.signals["wear"][120:] += 12
    assert suspects(follow(history)) == [20, *range(122, 200)]


@pytest.mark.parametrize(("signal", "jump"), [("wear", 12), ("flow", -12), ("wear", 300)])
def test_a_real_jump_warns_at_once_and_goes_in_with_its_third_sample(signal, jump):
    history = simulated(99)
    history.signals[signal][50:] += jump
    said = follow(history)
    assert suspects(said) == list(range(50, 200))
    assert [x.posterior[signal] for x in said[52:]] == history.signals[signal][52:].tolist()
    assert codes(said[60]) == {"signal_jumped"}


@pytest.mark.parametrize("seed", range(5))
def test_a_jump_followed_by_noisy_values_is_believed_and_does_not_flap(seed):
    history = simulated(99)
    history.signals["wear"][50:] += np.random.default_rng(seed).normal(14, 2, 150)
    said = follow(history)
    assert suspects(said) == list(range(50, 200))
    assert said[53].posterior["wear"] > 18
    assert np.isnan(CLEANER.clean(history).signals["wear"]).sum() < 10


@pytest.mark.parametrize("threshold", [30.0, None])
def test_a_stored_guard_ends_the_life_on_a_confirmed_jump_past_a_given_threshold(threshold):
    class Lagging(Recorder):
        def threshold_of(self, signal):
            return threshold if signal == "wear" else None

    cleaner = fit_cleaner([simulated(seed) for seed in range(12)], ["wear"], threshold)
    stored = unpack_cleaned_model(CleanedModel(cleaner, Lagging()).pack(), lambda packed: Lagging())
    history = simulated(99)
    history.signals["wear"][50:] += 25
    spent = [isinstance(x.residual, Spent) for x in stored.replay(history, AGES[49:54])]
    assert spent == [False] * 3 + [threshold is not None] * 2


def test_the_warning_ends_when_the_level_comes_back():
    history = simulated(99)
    history.signals["wear"][50:70] += 12
    assert suspects(follow(history)) == list(range(50, 72))


def test_a_jump_away_from_failure_is_believed_without_a_warning():
    history = simulated(99)
    history.signals["wear"][150:] -= 8
    said = follow(history)
    assert not suspects(said)
    assert said[152].posterior["wear"] == history.signals["wear"][152]


@pytest.mark.parametrize("first", [0, 50])
@pytest.mark.parametrize(("code", "warns"), [(-9999, False), (65535, False), (8888, True)])
def test_a_repeated_error_code_is_never_believed_and_always_noted(code, warns, first):
    history = simulated(99)
    history.signals["wear"][first:120] = code
    said = follow(history)
    assert all(0 <= x.posterior["wear"] < 32 for x in said)
    assert all(codes(x) == {"sensor_fault"} for x in said[first + 1 : 120])
    assert suspects(said) == (list(range(first, 120)) if warns else [])
    assert said[123].posterior["wear"] == history.signals["wear"][123]


def test_a_stuck_value_is_left_out_until_it_moves():
    history = simulated(99)
    history.signals["wear"][50:100] = history.signals["wear"][50]
    said = follow(history)
    assert np.isnan(CLEANER.clean(history).signals["wear"][58:100]).all()
    assert codes(said[99]) == {"signal_stuck"}
    assert not said[105].notes
    assert not suspects(said)


@pytest.mark.parametrize("idle", [("flow",), SIGNALS])
def test_idle_zeros_are_left_out_without_a_warning(idle):
    history = simulated(99)
    for name in idle:
        history.signals[name][50:90] = 0
    said = follow(history)
    assert min(x.posterior["flow"] for x in said) > 58
    assert codes(said[89]) == {"idle_zeros"}
    assert not said[90].notes
    assert not suspects(said)


def test_a_signal_that_drops_out_is_noted_until_it_is_back():
    history = simulated(99)
    history.signals["flow"][50:90] = np.nan
    said = follow(history)
    assert [codes(said[x]) for x in (51, 89, 90)] == [set(), {"signal_missing"}, set()]


@pytest.mark.parametrize(
    "reshape",
    [lambda x: 2 * np.round(x / 2), lambda x: np.maximum(x - 10.2, 0), lambda x: 0 * x + 5],
    ids=["coarse", "rising from zero", "constant"],
)
def test_zeros_and_repeats_pass_where_the_histories_show_them(reshape):
    histories = [simulated(seed) for seed in range(13)]
    histories = [replace(x, signals={"wear": reshape(x.signals["wear"])}) for x in histories]
    cleaned = fit_cleaner(histories[1:], ["wear"]).clean(histories[0])
    assert np.isnan(cleaned.signals["wear"]).mean() < 0.01


def test_dirty_histories_teach_a_guard_that_still_finds_the_dirt():
    cleaner = fit_cleaner([soiled(seed) for seed in range(12)], SIGNALS)
    for seed in range(20, 30):
        truth, dirty = simulated(seed).signals["wear"], soiled(seed)
        cleaned = cleaner.clean(dirty).signals["wear"]
        assert np.nanmax(np.abs(cleaned - truth)) == 0
        assert np.isnan(cleaned[dirty.signals["wear"] == truth]).mean() < 0.03


@pytest.mark.parametrize("seed", range(5))
def test_replay_clean_and_a_stored_copy_agree_with_sample_by_sample_updates(seed):
    history, model = soiled(seed), CleanedModel(CLEANER, Recorder())
    history.signals["wear"][30] = -1
    said = DegradationModel.replay(model, history, AGES)
    passed = [age for age, values in model.inner.seen if "flow" in values]
    assert AGES[~np.isnan(CLEANER.clean(history).signals["flow"])].tolist() == passed
    stored = unpack_cleaned_model(model.pack(), lambda packed: Recorder())
    assert stored.cleaner == CLEANER
    assert stored.replay(history, AGES[::3]) == said[::3]


VALUES = st.floats(allow_nan=False) | st.sampled_from([0.0, 10.0, 25.0, 80.0, 65535.0])


@settings(max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.floats(1e-6, 1e9), st.dictionaries(st.sampled_from(SIGNALS), VALUES))))
def test_any_values_leave_a_finite_state_of_one_length_and_rising_ages(samples):
    model = CleanedModel(CLEANER, Recorder())
    state, age = model.start(), 0.0
    for gap, values in samples:
        age = math.nextafter(age + gap, math.inf)
        state = model.update(state, age, values)
        assert len(state) == len(model.start())
        assert all(map(math.isfinite, state))
        assert tuple(model.assess(state, age).posterior.values()) == model.inner_state(state)
    assert all(a[0] < b[0] for a, b in pairwise(model.inner.seen))


@settings(max_examples=60, deadline=None)
@given(st.lists(st.lists(VALUES | st.just(math.nan), max_size=30), max_size=3))
def test_any_histories_give_a_guard_that_only_ever_blanks_values(columns):
    histories = [History("x", AGES[: len(x)], {"wear": np.array(x)}, 30, True) for x in columns]
    cleaner = fit_cleaner(histories, SIGNALS)
    for history in [*histories, simulated(0)]:
        cleaned = cleaner.clean(history).signals["wear"]
        assert (np.isnan(cleaned) | (cleaned == history.signals["wear"])).all()


class Silent(Recorder):
    """Reads any signals, and says nothing."""

    def __init__(self, signals):
        self.signals = signals

    def replay(self, history, ages):
        return [Assessment(None)] * len(ages)


def public_histories(name):
    with data_file(f"signals/{name}.histories.csv").open() as file:
        header, *rows = csv.reader(file)
    parts = {}
    for component, *numbers in rows:
        parts.setdefault(component, []).append(numbers)
    with data_file(f"signals/{name}.lifetimes.csv").open() as file:
        for life in csv.DictReader(file):
            table, end = np.array(parts[life["component"]], dtype=float), float(life["age"])
            ages, *columns = table[table[:, 0] <= end].T
            signals = dict(zip(header[2:], columns, strict=True))
            yield History(life["component"], ages, signals, end, life["failed"] == "true")


@pytest.mark.parametrize(
    ("name", "threshold", "most_left_out", "most_suspect"),
    [
        ("virkler", 49.8, 0.005, 0.001),
        ("alloy_a", 1.6, 0.005, 0.001),
        ("gaas_laser", 10.0, 0.005, 0.001),
        ("cmapss_fd001", None, 0.005, 0.001),
        ("severson_battery", 0.88, 0.005, 0.001),
        ("filter_clogging", 600.0, 0.005, 0.001),
        ("nasa_battery", 1.4, 0.04, 0.001),
        ("femto_bearings", None, 0.02, 0.03),
        ("xjtu_bearings", None, 0.03, 0.15),
    ],
)
def test_public_histories_are_hardly_touched(name, threshold, most_left_out, most_suspect):
    histories = list(public_histories(name))
    signals, left_out, early = tuple(histories[0].signals), [], []
    for fold in range(4):
        others = [x for index, x in enumerate(histories) if index % 4 != fold]
        model = CleanedModel(fit_cleaner(others, signals, threshold), Silent(signals))
        for history in histories[fold::4]:
            left_out += [np.isnan(x) for x in model.cleaner.clean(history).signals.values()]
            ages = history.ages[history.ages <= 0.7 * history.end_age]
            early.append([x.suspect for x in model.replay(history, ages)])
    lost, warned = np.concatenate(left_out).mean(), np.concatenate(early).mean()
    print(f"{name}: {lost:.3%} left out, {warned:.3%} suspect, in {sum(map(any, early))} parts")
    assert lost < most_left_out
    assert warned < most_suspect
