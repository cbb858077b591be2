"""Which samples of a very long history a fit and a forecast take. All are simulated."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.prognostics.degradation import History
from app.prognostics.degradation.base import Assessment, DegradationModel
from app.prognostics.degradation.fitting import fit_degradation_model
from app.prognostics.degradation.registry import unpack_degradation_model
from app.prognostics.degradation.spans import LAST_SPANS, LAST_VALUES, MOST_SPANS, Grid, thinned
from app.prognostics.degradation.specification import DegradationFitRequest
from app.prognostics.degradation.tracking import Track, follow, state_of
from app.prognostics.residual import Spent

NAMES = ("x", "y", "load")


@dataclass
class Diary(DegradationModel):
    """Its state is every (age, signal's place, value) that it was given."""

    resolution: float = 1.0
    signals = NAMES
    covariates = ("load",)

    def start(self):
        return ()

    def objection(self, signal, value):
        return None

    def update(self, state, age, values):
        assert not state or age > state[-3]
        return state + tuple(x for k in sorted(values) for x in (age, NAMES.index(k), values[k]))

    def assess(self, state, age):
        return Assessment(None)

    def pack(self):
        raise NotImplementedError


def given_to(model, track, name):
    state = np.reshape(state_of(model, track), (-1, 3))
    return state[state[:, 1] == NAMES.index(name), 0].tolist()


@given(
    first=st.floats(0, 1e6),
    extent=st.floats(1e-3, 1e9),
    count=st.integers(2, 4_000),
    seed=st.integers(0, 99),
)
def test_thinning_is_bounded_keeps_both_ends_and_does_nothing_a_second_time(
    first, extent, count, seed
):
    places = np.unique(first + extent * np.random.default_rng(seed).random(count)).tolist()
    rows = [(age, {"x": float(place)}) for place, age in enumerate(places)]
    spans = Grid.over(places[0], places[-1])
    kept = list(thinned(rows, spans))
    assert len(kept) <= MOST_SPANS + LAST_SPANS**2
    assert (kept[0], kept[-1]) == (rows[0], rows[-1])
    assert list(thinned(kept, spans)) == kept


@given(seed=st.integers(0, 999), cut=st.integers(0, 200), gap=st.floats(0.01, 3))
def test_a_track_takes_the_last_of_each_span_and_every_load_however_it_is_split(seed, cut, gap):
    random, model = np.random.default_rng(seed), Diary()
    ages, rates = random.exponential(gap, 200).cumsum().tolist(), random.random(3)
    rows = [
        (x, {k: x for k, rate in zip(NAMES, rates, strict=True) if random.random() < rate})
        for x in ages
    ]
    whole = follow(model, Track(()), rows)
    assert follow(model, follow(model, Track(()), rows[:cut]), rows[cut:]) == whole
    assert len(whole.unsettled) <= LAST_VALUES * len(NAMES)
    for name in NAMES:
        sent, taken = [x for x, signals in rows if name in signals], given_to(model, whole, name)
        assert {*{x // 1: x for x in sent}.values(), *sent[-LAST_VALUES:]} <= set(taken)
        assert name != "load" or taken == sent


def test_a_track_takes_no_more_than_that_and_a_model_with_no_resolution_takes_all():
    rows = [(x / 100, {"x": 1.0}) for x in range(950)]
    taken = given_to(Diary(), follow(Diary(), Track(()), rows), "x")
    assert taken == pytest.approx([0, *np.arange(0.99, 9), 9.46, 9.47, 9.48, 9.49])
    assert len(given_to(Diary(0.0), follow(Diary(0.0), Track(()), rows), "x")) == 950


def worn(ages, life, random):
    return np.exp(2 * ages / life + random.normal(0, 0.03, len(ages)))


@pytest.fixture(scope="module")
def fitted():
    random = np.random.default_rng(0)
    lives = [np.linspace(1, life, 100) for life in random.uniform(800, 1_200, 6)]
    histories = [History("", x, {"x": worn(x, x[-1], random)}, x[-1], True) for x in lives]
    request = DegradationFitRequest(kind="exponential", threshold=7.4)
    return fit_degradation_model(histories, request).model


@pytest.mark.parametrize("samples", range(6_000, 6_020, 3))
def test_a_jump_past_the_limit_is_confirmed_by_the_third_sample_and_stays_so(fitted, samples):
    ages = np.arange(1, samples + 40) / 12
    values = worn(ages, 1_000, np.random.default_rng(1)) + 6 * (np.arange(len(ages)) >= samples)
    rows = [(age, {"x": x}) for age, x in zip(ages.tolist(), values.tolist(), strict=True)]
    track, spent = follow(fitted, Track(fitted.start()), rows[:samples]), []
    for row in rows[samples:]:
        track = follow(fitted, track, [row])
        spent.append(isinstance(fitted.assess(state_of(fitted, track), row[0]).residual, Spent))
    assert fitted.resolution > 10 / 12
    assert spent == [False, False] + [True] * 37


def test_a_stored_model_keeps_its_resolution_and_an_older_one_has_none(fitted):
    packed = fitted.pack()
    assert unpack_degradation_model(packed).resolution == fitted.resolution
    numbers = {k: x for k, x in packed.numbers.items() if k != "resolution"}
    assert unpack_degradation_model(replace(packed, numbers=numbers)).resolution == 0
