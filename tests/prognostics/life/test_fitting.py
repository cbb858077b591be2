import csv
import math

import numpy as np
import pytest
from scipy import optimize, stats

from app.errors import CannotFitError, InvalidInputError
from app.prognostics.life import LifeFitRequest, LifeRecords, estimate_weibull, fit_life_model
from tests.shared_data import data_file

MIXED = LifeRecords.of([1, 2, 4, 5, 3, 6], failed=[1, 1, 1, 1, 0, 0])


def report_of(records, confidence=0.9):
    return fit_life_model(records, LifeFitRequest(confidence=confidence)).report


def codes(report):
    return {note.code for note in report.notes}


def read_records(name):
    with data_file(f"life/{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    return LifeRecords.of(
        age=[float(row["age"]) for row in rows],
        failed=[row["failed"] == "true" for row in rows],
        count=[float(row.get("count") or 1) for row in rows],
        entry_age=[float(row.get("entry_age") or 0) for row in rows],
        last_ok_age=[float(row.get("last_ok_age") or "nan") for row in rows],
    )


@pytest.mark.parametrize(
    ("name", "shape", "scale", "tolerance"),
    [
        ("generator_fans", 1.0584, 26296.8, 5e-5),
        ("bearing_cage", 2.035319, 11792.178, 1e-6),
        ("shock_absorbers", 3.16, 27720, 2e-4),
        ("turbine_part_cracks", 1.485, 2182, 4e-4),
        ("power_transformers", 3.465974, 81.443, 1e-5),
        ("electronics", 0.153742, 6.19e21, 2e-3),
        ("defective_sample", 0.677348, 10001.5, 1e-5),
        ("ball_bearings", 2.10185, 81.8746, 1e-5),
        ("heat_exchanger_tubes", 1.34552, 23.6199, 1e-5),
        ("aarset", 0.94904, 44.9125, 1e-5),
        ("device_g", 0.92679, 242.590, 1e-5),
    ],
)
def test_public_data_give_their_reference_fit(name, shape, scale, tolerance):
    fit = fit_life_model(read_records(name), LifeFitRequest())
    assert fit.report.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=tolerance)
    bounds = fit.model.quantile_bounds(0.0, 0.1, 0.9)
    assert 0 < bounds.lower < fit.model.residual(0.0).quantile(0.1) < bounds.upper < math.inf


def test_the_aarset_log_likelihood_is_the_reference_one():
    assert report_of(read_records("aarset")).log_likelihood == pytest.approx(-241.00, abs=0.005)


def test_five_failures_give_the_reference_fit():
    report = report_of(LifeRecords.of([3.9, 4.6, 5.3, 5.9, 6.8]))
    assert report.parameters == pytest.approx({"shape": 5.92405, "scale": 5.72045}, rel=2e-5)
    assert codes(report) == {"few_failures"}


def test_suspensions_give_the_reference_fit_and_fisher_bounds():
    report = report_of(MIXED, confidence=0.95)
    assert report.parameters == pytest.approx({"shape": 1.72578, "scale": 4.8032}, rel=1e-5)
    shape = report.bounds["shape"]
    assert (shape.lower, shape.upper) == pytest.approx((0.750, 3.973), abs=5e-4)
    assert (report.records.failures, report.records.suspensions) == (4, 2)


@pytest.mark.parametrize("last_ok_age", [None, [None, 1, 0, 4.5, None, None, 5]])
def test_fit_and_errors_match_a_direct_maximisation_of_the_textbook_likelihood(last_ok_age):
    records = LifeRecords.of(
        [1, 2, 4, 5, 3, 6, 8],
        [1, 1, 1, 1, 0, 0, 1],
        [1, 2, 1, 3, 2, 4, 1],
        [0, 0, 0, 2, 1, 3, 0],
        last_ok_age,
    )

    def loss(logs):
        life = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        within = life.sf(records.last_ok_age) - life.sf(records.age)
        failure = np.where(np.isnan(within), life.pdf(records.age), within)
        chance = np.where(records.failed, failure, life.sf(records.age))
        return -np.log(chance / life.sf(records.entry_age)) @ records.count

    peer = optimize.minimize(loss, [0.5, 1.5])
    steps = 1e-3 * np.eye(2)
    hessian = [
        [sum(i * j * loss(peer.x + i * a + j * b) for i in (1, -1) for j in (1, -1)) for a in steps]
        for b in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(hessian) / 4e-6)))
    estimate = estimate_weibull(records)
    assert [estimate.shape, estimate.scale] == pytest.approx(np.exp(peer.x), rel=1e-5)
    assert [estimate.log_shape_error, estimate.log_scale_error] == pytest.approx(errors, rel=1e-4)
    assert report_of(records).log_likelihood == pytest.approx(-peer.fun)


def test_parts_that_were_never_watched_change_nothing():
    more = LifeRecords.of([*MIXED.age, 0, 50], [*MIXED.failed, 0, 0], entry_age=[0] * 7 + [50])
    assert report_of(more) == report_of(MIXED)


def test_the_dead_on_arrival_are_left_out_and_reported():
    report = report_of(LifeRecords.of([*MIXED.age, 0], [*MIXED.failed, 1], [1] * 6 + [3]))
    assert report.parameters == report_of(MIXED).parameters
    assert report.records.dead_on_arrival == 3
    assert "3" in next(note.message for note in report.notes if note.code == "dead_on_arrival")


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_another_unit_changes_only_the_scale(unit):
    scaled, plain = (
        estimate_weibull(LifeRecords.of(MIXED.age * unit, MIXED.failed)),
        estimate_weibull(MIXED),
    )
    assert (scaled.shape, scaled.scale / unit) == pytest.approx((plain.shape, plain.scale))
    assert scaled.bounds()["shape"].upper == pytest.approx(plain.bounds()["shape"].upper)


def test_one_failure_before_suspensions_is_fitted_with_a_warning():
    fit = fit_life_model(LifeRecords.of([500, 800, 900, 1000], [1, 0, 0, 0]), LifeFitRequest())
    assert fit.report.parameters == pytest.approx({"shape": 1.85562, "scale": 1728.15}, rel=1e-5)
    assert {"one_failure", "mean_poorly_determined"} <= codes(fit.report)
    survival = fit.model.curves(np.geomspace(1e-9, 1e30, 200)).survival
    assert ((survival >= 0) & (survival <= 1)).all()


def test_a_few_early_failures_in_a_large_fleet_are_fitted_with_warnings():
    report = report_of(LifeRecords.of([1, 2, 5, 20, 60, 1000], [1] * 5 + [0], [1] * 5 + [2000]))
    assert {"scale_beyond_data", "heavy_suspension"} <= codes(report)


@pytest.mark.parametrize(
    "records",
    [
        LifeRecords.of([]),
        LifeRecords.of([0, 0]),
        LifeRecords.of([100, 200, 300], [0, 0, 0]),
        LifeRecords.of([100, 200, 300], [0, 0, 1]),
        LifeRecords.of([10, 10, 10]),
        LifeRecords.of([5, 10], entry_age=[5, 10]),
        LifeRecords.of([10, 20], last_ok_age=[0, 0]),
        LifeRecords.of([20, 22], last_ok_age=[10, 15]),
        LifeRecords.of([10, 10], [1, 0], [3, 7], last_ok_age=[0, None]),
        LifeRecords.of([1.01, 1.02, 1000], [1, 1, 0], entry_age=[1, 1, 1]),
    ],
)
def test_records_with_no_finite_estimate_are_refused_with_a_cure(records):
    with pytest.raises(CannotFitError, match="a fixed shape or a prior"):
        report_of(records)


def test_grouped_intervals_fit_as_the_rows_written_out():
    columns = [10, 20, 25], [1, 1, 0], [0, 10, np.nan]
    grouped = report_of(LifeRecords.of(*columns[:2], [2, 3, 5], last_ok_age=columns[2]))
    age, failed, last_ok_age = (np.repeat(column, [2, 3, 5]) for column in columns)
    rows = report_of(LifeRecords.of(age, failed, last_ok_age=last_ok_age))
    assert grouped.parameters == pytest.approx(rows.parameters, rel=1e-6)
    assert grouped.records == rows.records


def test_late_entry_gives_the_reference_fit():
    report = report_of(LifeRecords.of([4, 5, 6, 7, 9], entry_age=[3, 3, 3, 0, 0]))
    assert report.parameters == pytest.approx({"shape": 3.6795, "scale": 6.7497}, rel=1e-5)


def test_an_interval_of_no_length_is_an_exact_failure():
    ages = [4, 5, 7]
    assert report_of(LifeRecords.of(ages, last_ok_age=ages)) == report_of(LifeRecords.of(ages))


def test_an_interval_starts_no_earlier_than_entry():
    early, at_entry = (
        estimate_weibull(LifeRecords.of([4, 5, 9], entry_age=[0, 3, 0], last_ok_age=[4, start, 9]))
        for start in (0, 3)
    )
    assert early == at_entry


@pytest.mark.parametrize(
    "fault",
    [
        {"age": [1, -2]},
        {"age": [1, np.nan]},
        {"entry_age": [0, 3]},
        {"count": [1, 0]},
        {"last_ok_age": [0, 3]},
        {"failed": [1, 0], "last_ok_age": [0, 1]},
    ],
)
def test_an_impossible_row_is_named(fault):
    with pytest.raises(InvalidInputError, match="Row 2"):
        LifeRecords.of(**{"age": [1, 2], **fault})


def test_an_interval_failure_too_unlikely_for_a_float_leaves_the_log_likelihood_finite():
    records = LifeRecords.of([2, 40000], count=[1, 1000], last_ok_age=[1, None])
    assert -math.inf < report_of(records).log_likelihood < 0


def test_an_entry_age_next_to_nothing_fits_as_a_part_watched_from_new():
    ages = MIXED.age * 1e20
    late = estimate_weibull(LifeRecords.of(ages, MIXED.failed, entry_age=np.full(6, 1e-300)))
    assert late.shape == pytest.approx(estimate_weibull(MIXED).shape)


def test_a_request_is_checked():
    with pytest.raises(InvalidInputError, match="weibull"):
        LifeFitRequest(family="gamma")
    with pytest.raises(InvalidInputError, match="confidence"):
        LifeFitRequest(confidence=90)
