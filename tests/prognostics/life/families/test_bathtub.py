import re

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from app.errors import InvalidInputError
from app.prognostics.decisions import RULES, Policy, Situation, advise
from app.prognostics.life import FAMILIES, given_life_model
from tests.prognostics.life.bathtubs import EXAMPLES, lives, named

BATHTUBS = ["cmbl", "cflc"]
PROBABILITIES = np.array([1e-6, 0.001, 0.05, 0.2, 0.5, 0.8, 0.99, 1 - 1e-9])
QUICK = settings(max_examples=80)


def powers_of_ten(lowest, highest):
    return st.floats(lowest, highest).map(lambda power: 10.0**power)


@st.composite
def members(draw):
    """Any member of either family, with or without each section."""
    family = draw(st.sampled_from(BATHTUBS))
    mean = draw(powers_of_ten(-6, 9))
    sd = mean * draw(powers_of_ten(-4, 2))
    fractions = st.just(0.0) | st.floats(1e-6, 0.999) | powers_of_ten(-6, -1)
    early = draw(fractions)
    if family == "cflc":
        rate = draw(st.just(0.0) | powers_of_ten(-5, 3)) / mean
        return family, named(family, mean, sd, rate, draw(powers_of_ten(-2, 6)) / mean, early)
    duration = mean * early * draw(powers_of_ten(-4, 0.5))
    parameters = named(family, mean, sd, early, duration, (1 - early) * draw(fractions))
    try:
        FAMILIES[family].point_of(parameters)
    except InvalidInputError:
        assume(False)
    return family, parameters


@pytest.mark.parametrize(
    ("values", "rate", "start", "area", "slope"),
    [
        ((200, 20, 0, 0, 0.2), 0.00144807, 154.098, 0.808786, 0),
        ((250, 20, 0, 0, 0.2), 0.00110561, 201.828, 0.806457, 0),
        ((150, 20, 0, 0, 0.2), 0.00207934, 107.314, 0.813347, 0),
        ((100, 10, 0.2, 8, 0.4), 0.00735327, 83.07649, 0.4189752, -0.00513492),
    ],
)
def test_cmbl_gives_the_reference_constants(values, rate, start, area, slope):
    derived = given_life_model("cmbl", named("cmbl", *values)).report.derived
    keys = "random_rate", "wearout_start", "area_factor", "burn_in_slope", "burn_in_intercept"
    expected = [rate, start, area, slope, rate - slope * values[3]]
    assert [derived[key] for key in keys] == pytest.approx(expected, rel=5e-6)


def test_each_cmbl_section_takes_its_fraction_and_has_its_density():
    model = given_life_model("cmbl", EXAMPLES["cmbl"]).model
    assert model.curves(np.array([8, 83.07649])).survival == pytest.approx([0.8, 0.4])
    curves = model.curves(np.array([4.0, 50, 105]))
    assert curves.hazard[0] == pytest.approx(0.00735327 + 4 * 0.00513492, rel=1e-5)
    expected = [stats.expon.pdf(50, scale=1 / 0.00735327), 0.4189752 * stats.norm.pdf(105, 100, 10)]
    assert curves.density[1:] == pytest.approx(expected, rel=1e-5)


def test_cflc_gives_the_reference_values():
    fit = given_life_model("cflc", EXAMPLES["cflc"])
    assert fit.report.derived == pytest.approx({"mean": 5.992578, "sd": 3.781211}, rel=1e-6)
    failed = 1 - fit.model.curves(np.array([0.1, 1, 5, 10, 12])).survival
    expected = [0.0412417, 0.1404024, 0.4237960, 0.8252573, 0.9934904]
    assert failed == pytest.approx(expected, abs=1e-7)
    assert not fit.report.notes


def test_cflc_with_wear_out_alone_is_a_truncated_normal_and_says_so():
    report = given_life_model("cflc", named("cflc", 10, 5, 0, 0, 0)).report
    peer = stats.truncnorm(-2, np.inf, 10, 5)
    assert report.derived == pytest.approx({"mean": peer.mean(), "sd": peer.std()})
    assert [note.code for note in report.notes] == ["wearout_truncated"]


@pytest.mark.parametrize("values", [(100, 10, 0.01, 8, 0.2), (100, 10, 0.05, 20, 0.6)])
def test_a_rising_burn_in_is_refused_with_the_ranges_that_work(values):
    parameters = named("cmbl", *values)
    with pytest.raises(InvalidInputError, match="rise during burn-in") as refusal:
        given_life_model("cmbl", parameters)
    cures = re.findall(r"a (\w+) between (\S+) and (\S+)", refusal.value.message)
    (_, least_fraction, _), (_, _, longest) = cures
    for name, edge, outward in [
        ("burn_in_fraction", float(least_fraction), 0.99),
        ("burn_in_duration", float(longest), 1.01),
    ]:
        derived = given_life_model("cmbl", parameters | {name: edge}).report.derived
        assert derived["burn_in_slope"] <= 0
        with pytest.raises(InvalidInputError):
            given_life_model("cmbl", parameters | {name: edge * outward})


@pytest.mark.parametrize(
    ("family", "values", "words"),
    [
        ("cmbl", (100, 10, 0.4, 5, 0.7), "random_fraction below 0.6"),
        ("cmbl", (100, 10, 0.1, 0, 0.2), "burn_in_duration between 0 and"),
        ("cmbl", (100, 10, 0, 5, 0.2), "burn_in_fraction between"),
        ("cmbl", (100, 10, 0.1, 500, 0.2), "burn_in_duration between 0 and"),
        ("cmbl", (100, 0, 0, 0, 0.2), "above 0"),
        ("cflc", (100, 1e-9, 0, 0, 0), "same unit"),
        ("cflc", (100, 10, 0.1, 0, 0.2), "defect_rate above 0"),
        ("cflc", (100, 10, 0.1, 1, 1), "below 1"),
        ("cflc", (100, 10, np.nan, 1, 0.1), "random_rate"),
    ],
)
def test_impossible_parameters_are_refused_with_a_cure(family, values, words):
    with pytest.raises(InvalidInputError, match=words):
        given_life_model(family, named(family, *values))


@QUICK
@given(members())
def test_the_quantile_inverts_the_distribution(member):
    life = given_life_model(*member).model.residual(0.0)
    spent = -np.log(life.survival(life.quantiles(PROBABILITIES)))
    assert spent == pytest.approx(-np.log1p(-PROBABILITIES), rel=1e-5)


@QUICK
@given(members())
def test_many_points_at_once_invert_as_one_does(member):
    family = FAMILIES[member[0]]
    points = family.point_of(member[1])[:, np.newaxis]
    targets = np.linspace(-12, 12, 49)
    with np.errstate(divide="ignore", over="ignore"):
        found = family.log_cumulative_hazard(family.age_at(targets, points), points)
    assert found == pytest.approx(targets, abs=1e-4)


@QUICK
@given(members())
def test_the_density_integrates_to_one_and_survival_to_the_mean(member):
    fit = given_life_model(*member)
    life, (mean, sd) = fit.model.residual(0.0), list(member[1].values())[:2]
    edges = life.quantiles(1 / (1 + np.exp(np.linspace(25, -25, 1500))))
    wearout = np.clip(mean + sd * np.linspace(-12, 12, 200), 0, edges[-1])
    burn_in = member[1].get("burn_in_duration", 0)
    spread = np.geomspace(edges[0], edges[-1], 500)
    edges = np.unique([0, burn_in, *edges, *wearout, *spread])
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    assert life.density(middles) @ widths == pytest.approx(1, abs=2e-3)
    assert life.survival(middles) @ widths == pytest.approx(fit.report.derived["mean"], rel=2e-3)
    assert life.mean() == pytest.approx(fit.report.derived["mean"], rel=0.02)


@QUICK
@given(members(), powers_of_ten(-9, 9))
def test_the_unit_does_not_matter(member, unit):
    family, parameters = member
    powers = FAMILIES[family].age_powers
    scaled = {k: v * unit**power for (k, v), power in zip(parameters.items(), powers, strict=True)}
    plain, other = (given_life_model(family, values).model for values in (parameters, scaled))
    ages = plain.residual(0.0).quantiles(PROBABILITIES)
    assert other.curves(ages * unit).survival == pytest.approx(1 - PROBABILITIES, rel=1e-5)


@QUICK
@given(members(), powers_of_ten(-9, 6))
def test_a_part_of_any_age_has_a_finite_forecast(member, share):
    life = given_life_model(*member).model.residual(share * member[1]["wearout_mean"])
    usages = life.quantiles(np.array([0.05, 0.5, 0.95]))
    assert 0 < usages[0] <= usages[1] <= usages[2] < np.inf
    assert life.survival(usages) == pytest.approx([0.95, 0.5, 0.05], abs=2e-3)
    assert 0 < life.mean() < np.inf


def test_cflc_samples_are_the_earliest_of_three_clocks():
    random, size = np.random.default_rng(5), 20_000
    defects = np.where(random.random(size) < 0.05, random.exponential(0.1, size), np.inf)
    clocks = np.min([random.normal(10, 1, size), random.exponential(10, size), defects], axis=0)
    assert stats.ks_2samp(lives("cflc", EXAMPLES["cflc"], size), clocks).pvalue > 0.01


def test_cmbl_samples_have_the_stated_mean_and_sd():
    sample = lives("cmbl", EXAMPLES["cmbl"], 200_000)
    derived = given_life_model("cmbl", EXAMPLES["cmbl"]).report.derived
    assert (sample.mean(), sample.std()) == pytest.approx((derived["mean"], derived["sd"]), 5e-3)


def advice_at(model, age, rule):
    situation = Situation(
        basis="life", age=age, residual=model.residual(age), new_part=model.residual(0.0)
    )
    costs = {"planned_cost": 1, "failure_cost": 4, "holding_cost": 0.01, "shortage_cost": 1}
    return advise(situation, Policy(rule=rule, lead_time=0.5, **costs))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("family", BATHTUBS)
def test_every_rule_spares_a_young_part_and_replaces_a_worn_one(family, rule):
    model = given_life_model(family, EXAMPLES[family]).model
    mean = EXAMPLES[family]["wearout_mean"]
    for age in (0.0, 0.002 * mean):
        young = advice_at(model, age, rule)
        assert young.replacement.at_age > 0.05 * mean
        assert young.order.at_age <= young.replacement.at_age
    for age in (1.3 * mean, 1000.0 * mean):
        worn = advice_at(model, age, rule)
        assert (worn.status, worn.replacement.due_in) == ("alarm", 0)


@pytest.mark.parametrize("family", BATHTUBS)
def test_the_cost_optimum_matches_a_direct_search(family):
    model = given_life_model(family, EXAMPLES[family]).model
    ages = np.linspace(0, 1.5 * EXAMPLES[family]["wearout_mean"], 30_001)
    survival = model.curves(ages).survival
    rates = (4 - 3 * survival[1:]) / integrate.cumulative_trapezoid(survival, ages)
    replacement = advice_at(model, 0.0, "cost_rate").replacement
    assert replacement.cost_rate == pytest.approx(rates.min(), rel=1e-3)
    assert replacement.at_age == pytest.approx(ages[1 + rates.argmin()], rel=5e-3)
