"""The rules that go by the risk before the next inspection, against Weibull closed forms."""

import math

import pytest

from app.errors import InvalidInputError
from app.prognostics.decisions import DEFAULT_RISK_THRESHOLD, Policy, Situation, advise
from tests.prognostics.decisions.lives import Weibull, aged, codes, monitored

SCALE, GAP = 1000.0, 20.0


def age_at_risk(risk):
    """At shape 2, the hazard over one gap from age a is (2·a·gap + gap²)/scale²."""
    return (-math.log1p(-risk) * SCALE**2 - GAP**2) / (2 * GAP)


def by_risk(**fields):
    return Policy(rule="risk_threshold", **fields)


@pytest.mark.parametrize("basis", ["life", "degradation", "external"])
@pytest.mark.parametrize("age", [100, 490, 500, 900])
def test_the_risk_rule_is_due_when_the_risk_in_one_interval_reaches_the_threshold(basis, age):
    situation = Situation(age, basis, Weibull(SCALE, 2, age), Weibull(SCALE, 2))
    advice = advise(situation, by_risk(risk_threshold=0.02, inspection_interval=GAP))
    assert advice.replacement.due_in == pytest.approx(max(age_at_risk(0.02) - age, 0), abs=1e-3)


def test_without_a_threshold_the_default_is_used_and_named():
    advice = advise(monitored(Weibull(SCALE, 2, 100), gap=GAP), by_risk())
    assert advice.replacement.at_age == pytest.approx(age_at_risk(DEFAULT_RISK_THRESHOLD))
    assert "default_risk_threshold" in codes(advice)


def test_without_an_interval_all_the_risk_counts_and_a_note_says_so():
    advice = advise(aged(784.75, 3.0549), by_risk(risk_threshold=0.1))
    assert advice.replacement.at_age == pytest.approx(375.67, abs=0.01)
    assert "no_inspection_interval" in codes(advice)


@pytest.mark.parametrize("rule", ["risk_threshold", "reliability_then_median"])
def test_a_part_that_does_not_wear_is_run_to_failure_however_risky(rule):
    advice = advise(aged(10, 1, 5), Policy(rule=rule, inspection_interval=GAP))
    assert advice.replacement.due_in is None


@pytest.mark.parametrize(("basis", "age"), [("life", 100), ("degradation", 100), ("external", 900)])
def test_the_median_rule_replaces_at_the_median_life_from_its_trigger(basis, age):
    situation = Situation(age, basis, Weibull(SCALE, 2, age), Weibull(SCALE, 2))
    policy = Policy(rule="reliability_then_median", reliability=0.98, inspection_interval=GAP)
    median = math.sqrt(max(age_at_risk(0.02), age) ** 2 + SCALE**2 * math.log(2))
    assert advise(situation, policy).replacement.at_age == pytest.approx(median)


@pytest.mark.parametrize("threshold", [0, 1, math.nan])
def test_a_threshold_that_is_no_probability_is_refused(threshold):
    with pytest.raises(InvalidInputError, match="risk_threshold"):
        by_risk(risk_threshold=threshold)
