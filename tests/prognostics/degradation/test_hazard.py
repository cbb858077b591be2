"""The hazard model, on a simulated fleet whose rates are known."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from app.errors import CannotFitError
from app.prognostics.degradation import (
    DegradationFitRequest,
    History,
    fit_degradation_model,
    unpack_degradation_model,
)
from app.prognostics.degradation.hazard.model import StepwiseHazard
from app.prognostics.degradation.tracking import Track, assess_track, follow, state_of

RATE, RAISED = 1e-5, 10.0


def fleet(count):
    """Each part is watched from age 30,000 for 10,000. A fifth get errors, which raise the rate."""
    random, found = np.random.default_rng(0), []
    for number in range(count):
        errors_at = random.uniform(1, 10_000) if random.random() < 0.2 else math.inf
        life = random.exponential(1 / RATE)
        if life > errors_at:
            life = errors_at + random.exponential(1 / RATE / RAISED)
        sent = 1 + (errors_at < min(life, 10_000))
        ages, errors = 30_000 + np.array([0.0, errors_at])[:sent], np.array([0.0, 8.0])[:sent]
        end = 30_000 + min(life, 10_000)
        found.append(History(str(number), ages, {"errors": errors}, end, life < 10_000, 30_000))
    return found


@pytest.fixture(scope="module")
def fit():
    return fit_degradation_model(fleet(3000), DegradationFitRequest("auto"))


def test_auto_finds_the_rates_of_parts_that_entered_late(fit):
    model = unpack_degradation_model(fit.model.pack())
    risks = [model.assess((x,), 35_000).residual.failure_probability(100) for x in (0.0, 8.0)]
    assert fit.report.kind == "hazard"
    assert risks == pytest.approx([100 * RATE, 100 * RATE * RAISED], rel=0.2)
    far = model.assess((8.0,), 32_000).residual.failure_probability(8_000)
    assert far == pytest.approx(1 - math.exp(-8_000 * RATE * RAISED), rel=0.15)


def test_its_backtest_counts_failures_and_prefers_it_to_age_alone(fit):
    losses = {each.name: each.event_loss for each in fit.card.candidates}
    assert losses["hazard"] < losses["age_alone"]
    assert fit.card.failures_expected == pytest.approx(fit.card.failures_seen, rel=0.25)
    assert fit.card.coverage > 0.85


def test_a_value_holds_until_the_next_and_silence_is_not_stale(fit):
    samples = [(30_000.0 + age, {"errors": 8.0}) for age in range(5)]
    track = follow(fit.model, Track(fit.model.start()), samples)
    seen = assess_track(fit.model, track, state_of(fit.model, track), 39_000)
    assert seen.notes == ()
    assert seen.posterior["hazard_ratio"] == pytest.approx(RAISED, rel=0.25)


def test_too_few_failures_are_refused_with_the_cure():
    with pytest.raises(CannotFitError, match="needs 10 histories that end in a failure"):
        fit_degradation_model(fleet(20), DegradationFitRequest("hazard"))


def test_a_stepwise_hazard_agrees_with_its_own_integrals():
    life = StepwiseHazard(np.array([0.0, 1.0, 3.0]), np.array([0.2, 0.05, 0.5]))
    levels = np.array([0.0, 0.1, 0.22, 0.9])
    assert life.survival(life.quantiles(levels)) == pytest.approx(1 - levels)
    area = quad(lambda x: life.survival(np.array([x]))[0], 0, 80, points=[1, 3])[0]
    failed = quad(lambda x: life.density(np.array([x]))[0], 0, 4, points=[1, 3])[0]
    assert life.mean() == pytest.approx(area)
    assert failed == pytest.approx(1 - math.exp(-0.8))
