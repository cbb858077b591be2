import csv
from dataclasses import asdict, replace

import numpy as np
import pytest

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.degradation.base import History
from app.prognostics.degradation.path import fit_path_model
from app.prognostics.degradation.specification import DegradationFitRequest
from tests.prognostics.degradation.path.paths import WEAR, assess, codes, simulate
from tests.shared_data import data_file

LINEAR = DegradationFitRequest("linear", threshold=10.0)
NINETY = np.array([0.05, 0.95])


def fleet(count=20, seed=0, stop=200.0):
    return simulate(np.random.default_rng(seed), count, stop)


def mapped(histories, change):
    return [replace(each, signals={"x": change(each.signals["x"])}) for each in histories]


def bounds_at(model, history, age):
    seen = history.ages <= age
    samples = zip(history.ages[seen], history.signals[model.signals[0]][seen], strict=True)
    return age + assess(model, samples, age).residual.quantiles(NINETY)


def test_fitted_priors_recover_the_simulated_truth_though_most_units_are_suspended():
    histories = fleet(600, stop=80.0)
    assert sum(each.failed for each in histories) < 300
    found = fit_path_model(histories, LINEAR).report.parameters
    assert asdict(found) == pytest.approx(asdict(WEAR), rel=0.2)
    assert (found.intercept_mean, found.drift_mean) == pytest.approx((1.0, 0.1), rel=0.04)


@pytest.mark.parametrize(("size", "fits"), [(4, 40), (40, 5)])
def test_ninety_percent_bounds_hold_about_ninety_percent_of_simulated_lives(size, fits):
    random = np.random.default_rng(2)
    held = []
    for _ in range(fits):
        model = fit_path_model(simulate(random, size), LINEAR).model
        for unit in simulate(random, 600 // fits):
            bounds = [bounds_at(model, unit, age) for age in (5, 30, 55) if age < unit.end_age]
            held += [lower <= unit.end_age <= upper for lower, upper in bounds]
    assert 0.87 < np.mean(held) < 0.93


def test_a_falling_exponential_signal_has_its_threshold_learned():
    histories = mapped(fleet(), lambda values: np.exp(-values / 10))
    report = fit_path_model(histories, DegradationFitRequest("exponential")).report
    assert report.direction == "falling"
    assert report.threshold == pytest.approx(np.exp(-1), rel=0.02)
    assert report.parameters.drift_mean == pytest.approx(-0.01, rel=0.15)
    assert "threshold_learned" in codes(report)


def test_the_units_of_measure_do_not_matter():
    plain = fit_path_model(fleet(), LINEAR).report.parameters
    histories = [
        replace(each, ages=each.ages * 1e9, end_age=each.end_age * 1e9)
        for each in mapped(fleet(), lambda values: values * 1e-6)
    ]
    scaled = fit_path_model(histories, replace(LINEAR, threshold=1e-5)).report.parameters
    assert scaled.drift_variance * 1e30 == pytest.approx(plain.drift_variance, rel=0.01)
    assert scaled.noise_variance * 1e12 == pytest.approx(plain.noise_variance, rel=0.01)


def test_spikes_idle_zeros_gaps_and_samples_after_the_end_do_not_move_the_fit():
    clean, dirty = fleet(), fleet()
    for tidy, messy in zip(clean, dirty, strict=True):
        tidy.signals["x"][[10, 15, 16, 20]] = np.nan
        messy.signals["x"][[10, 15, 16, 20]] = [1e300, 0.0, 0.0, np.nan]
        messy.signals["x"][messy.ages > messy.end_age] = -5.0
    expected, found = (fit_path_model(each, LINEAR).report for each in (clean, dirty))
    assert asdict(found.parameters) == pytest.approx(asdict(expected.parameters), rel=0.01)
    assert "samples_left_out" in codes(found)


def test_perfectly_straight_histories_give_the_exact_life():
    ages = np.arange(10.0)
    histories = [History(str(n), ages, {"x": n / 10 * ages}, 9.0, False) for n in (1, 2, 3, 4)]
    model = fit_path_model(histories, LINEAR).model
    assert bounds_at(model, histories[1], 5.0) == pytest.approx([50, 50], rel=1e-3)


def test_the_most_prognostic_signal_is_chosen_and_named():
    random = np.random.default_rng(3)
    histories = [
        replace(
            each,
            signals={"a": random.normal(size=100), "b": np.ones(100), "x": each.signals["x"]},
        )
        for each in fleet()
    ]
    report = fit_path_model(histories, DegradationFitRequest("linear")).report
    assert report.signals == ("x",)
    assert "signal_chosen" in codes(report)


@pytest.mark.parametrize(
    ("histories", "asked", "cure"),
    [
        ([], LINEAR, "Import at least 3"),
        (fleet(2), LINEAR, "Import more"),
        (fleet(5), replace(LINEAR, signals=("y",)), "Choose from: x"),
        (fleet(5, stop=20.0), DegradationFitRequest("linear"), "Give a threshold"),
        (fleet(5, stop=4.0), LINEAR, "three or more samples"),
        (mapped(fleet(5), np.ones_like), LINEAR, "another signal"),
    ],
)
def test_a_fit_that_cannot_be_made_names_the_cure(histories, asked, cure):
    with pytest.raises(CannotFitError, match=cure):
        fit_path_model(histories, asked)


def test_an_unknown_kind_lists_the_known_ones():
    with pytest.raises(InvalidInputError, match="exponential, linear, power"):
        fit_path_model([], DegradationFitRequest("cubic"))


def lasers():
    samples, lives = (
        list(csv.DictReader(data_file(f"signals/gaas_laser.{part}.csv").read_text().splitlines()))
        for part in ("histories", "lifetimes")
    )
    for life in lives:
        own = [row for row in samples if row["component"] == life["component"]]
        ages, values = np.array([(row["age"], row["current_rise"]) for row in own], dtype=float).T
        failed = life["failed"] == "true"
        yield History(life["component"], ages, {"x": values}, float(life["age"]), failed)


def test_a_held_out_lasers_bounds_narrow_and_hold_its_life():
    histories = list(lasers())
    failures = [each for each in histories if each.failed]
    assert len(failures) == 3
    for laser in failures:
        others = [each for each in histories if each is not laser]
        model = fit_path_model(others, LINEAR).model
        bounds = np.array([bounds_at(model, laser, age) for age in (1000, 2000, 3000)])
        assert (np.diff(bounds[:, 1] - bounds[:, 0]) < 0).all()
        assert ((bounds[:, 0] < laser.end_age) & (laser.end_age < bounds[:, 1])).all()
