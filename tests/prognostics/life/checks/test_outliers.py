import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from app.prognostics.life import LifeFitRequest, LifeRecords, fit_life_model
from app.prognostics.life.checks import outliers
from app.prognostics.life.checks.influence import extremes, influence
from app.prognostics.life.checks.outliers import find_outliers
from tests.prognostics.life.bathtubs import EXAMPLES, lives
from tests.shared_data import data_file

USUAL = [780, 920, 1060, 1180, 1360]


@pytest.mark.parametrize(
    ("odd", "side"), [(10_600, 1), (63_600, 1), (1.06, -1), (3e-4, -1), (2500, 0)]
)
@given(unit=st.floats(1e-6, 1e6))
def test_a_slip_is_found_in_any_unit(odd, side, unit):
    records = LifeRecords.of(np.array([*USUAL, odd]) * unit)
    assert find_outliers(records).tolist() == [0] * 5 + [side]
    assert not find_outliers(records, trusted=np.arange(6) == 5).any()


def test_the_chance_is_that_of_the_predictive_which_forecasts_use():
    records = LifeRecords.of([3.9, 4.6, 5.3, 5.9, 6.8])
    chance = outliers._chance(records, np.ones(5, bool), 3.299, longer=False) / 5
    assert chance == approx(0.10, abs=0.003)
    model = fit_life_model(records, LifeFitRequest()).model
    chance = outliers._chance(records, np.ones(5, bool), 21.0, longer=True) / 5
    assert chance == approx(model.residual(0.0).survival(np.array([21.0]))[0], rel=0.05)


def test_a_whole_import_in_another_unit_is_found_only_as_an_import():
    records = LifeRecords.of([*USUAL, *(60 * x for x in USUAL)])
    assert not find_outliers(records).any()
    assert find_outliers(records, origin=np.repeat([1.0, 2.0], 5)).tolist() == [0] * 5 + [1] * 5


def test_many_survivors_far_beyond_a_few_early_failures_are_believed():
    records = LifeRecords.of([1, 2, 5, 20, 60, 1000], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 2000])
    assert not find_outliers(records, origin=np.array([1.0] * 5 + [2.0])).any()


@pytest.mark.parametrize("family", EXAMPLES)
@pytest.mark.parametrize("size", [10, 40])
def test_under_one_in_a_hundred_true_lives_are_doubted(family, size):
    fleets = lives(family, EXAMPLES[family], 300 * size).reshape(300, size)
    assert np.mean([find_outliers(LifeRecords.of(ages)) != 0 for ages in fleets]) < 0.01


def test_under_one_in_a_hundred_public_records_are_doubted_in_any_file():
    paths = sorted(data_file("life").glob("*.csv"))
    for path in paths:
        rows = list(csv.DictReader(path.read_text().splitlines()))
        records = LifeRecords.of(
            [float(row["age"]) for row in rows],
            [row["failed"].lower() in ("1", "true") for row in rows],
            [float(row.get("count") or 1) for row in rows],
        )
        assert np.average(find_outliers(records) != 0, weights=records.count) < 0.01, path.name
    assert len(paths) > 10


def test_the_record_that_moves_the_fit_most_is_among_the_extremes():
    records = LifeRecords.of([4200, 5900, 51_000, 6100, 4700, 5500, 3900], [1] * 6 + [0])
    weights = influence(records, [[row] for row in range(7)])
    assert int(np.argmax(weights)) == extremes(records)[0] == 2
    assert influence(LifeRecords.of([5, 9], [1, 0]), [[0]]) == [np.inf]
