"""Life with covariates, against closed forms, another optimiser and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from app.errors import CannotFitError
from app.prognostics.life import (
    LifeFitRequest,
    LifeRecords,
    assess_life_model,
    choose_life_model,
    estimate_weibull_regression,
    fit_life_model,
    given_life_model,
    unpack_life_model,
)
from benchmarks.covariate_coverage import trial

LEVELS = np.array([0.05, 0.5, 0.95])


def lives(size=60, seed=0, family="weibull"):
    random = np.random.default_rng(seed)
    x = random.uniform(0, 2, size)
    errors = (
        np.log(random.exponential(size=size)) if family == "weibull" else random.normal(size=size)
    )
    return np.exp(6 - 0.8 * x + 0.4 * errors), x


def fitted(ages, failed=None, family="weibull", kinds=None, **columns):
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    request = LifeFitRequest(family, covariates=kinds or dict.fromkeys(columns, "linear"))
    return assess_life_model(LifeRecords.of(ages, failed, covariates=rows), request)


def left(model, age=0.0, duty=None, **covariates):
    clock = model.clock(covariates)
    return model.prospect(clock.service(clock.start(), age, duty)).residual


def codes(fit):
    return [note.code for note in fit.report.notes]


@pytest.mark.parametrize(
    ("family", "law"), [("weibull", stats.gumbel_l), ("lognormal", stats.norm)]
)
def test_every_kind_of_censoring_and_truncation_gives_the_textbook_likelihoods_maximum(family, law):
    life, x = lives(120, 1, family)
    entry, kind = np.where(np.arange(120) % 3, 0, life * 0.4), np.arange(120) % 4
    ages = life * np.array([1, 0.8, 1.3, 1.5])[kind]
    last_ok = np.choose(kind, [np.nan, np.nan, 0.7 * life, 0.0])

    def minus_log_likelihood(fit):
        with np.errstate(divide="ignore"):
            z, z_in, z_ok = (
                (np.log(t) - fit[1] - fit[2] * x) / np.exp(fit[0])
                for t in (ages, entry, np.fmax(last_ok, entry))
            )
        within = np.log(law.sf(z_ok) - law.sf(z))
        each = np.choose(
            kind, [law.logpdf(z) - fit[0] - np.log(ages), law.logsf(z), within, within]
        )
        return -(each - law.logsf(z_in)).sum()

    best = optimize.minimize(minus_log_likelihood, [-1, 6, -1], method="Nelder-Mead", tol=1e-9)
    rows = [{"x": value} for value in x]
    records = LifeRecords.of(ages, kind != 1, None, entry, last_ok, covariates=rows)
    report = fit_life_model(records, LifeFitRequest(family, covariates={"x": "linear"})).report
    assert (report.intercept, report.coefficients["x"]) == pytest.approx(best.x[1:], rel=1e-5)
    assert report.log_likelihood == pytest.approx(-best.fun, rel=1e-9)


def test_with_complete_lognormal_lives_bounds_and_forecasts_are_students():
    life, x = lives(15, 2, "lognormal")
    fit, line = fitted(life, family="lognormal", x=x), stats.linregress(x, np.log(life))
    t, b = stats.t.ppf(LEVELS, 13), fit.report.effects[0].coefficients["x"]
    assert (b.lower, b.value, b.upper) == pytest.approx(line.slope + t * line.stderr, rel=0.03)
    scatter = np.sqrt(((np.log(life) - line.intercept - line.slope * x) ** 2).sum() / 13)
    for at in 1.0, 5.0:
        spread = scatter * np.sqrt(1 + 1 / 15 + (at - x.mean()) ** 2 / (15 * x.var()))
        exact = line.intercept + line.slope * at + t * spread
        assert np.log(left(fit.model, x=at).quantiles(LEVELS)) == pytest.approx(
            exact, abs=0.15 * spread
        )


def test_the_bare_estimates_standard_errors_match_its_scatter():
    samples = (lives(100, seed) for seed in range(400))
    fits = [estimate_weibull_regression(LifeRecords.of(t), x[:, np.newaxis]) for t, x in samples]
    stated = np.mean([fit.standard_errors for fit in fits], axis=0)
    assert stated == pytest.approx(np.std([fit.fit for fit in fits], axis=0), rel=0.1)


@pytest.mark.parametrize("varies", [False, True])
def test_bounds_hold_nine_times_in_ten(varies):
    held = np.mean([trial(seed, "weibull", 30, varies=varies) for seed in range(50)], axis=0)
    assert held[0] >= 0.8
    assert held[2] == pytest.approx(0.9, abs=0.045)


def test_a_load_that_varies_adds_up_as_exposure():
    life, x = lives(4_000, 3)
    model = unpack_life_model(fitted(life, x=x).model.pack())
    clock = model.clock({})
    state = clock.update(clock.update(clock.start(), 0, {"x": 0.0}), 100, {"x": 2.0})
    found = model.prospect(clock.service(state, 130, {"x": 1.0})).residual.quantiles(LEVELS)
    known = given_life_model("weibull", {"shape": 2.5, "scale": np.exp(6)}).model
    exact = known.residual(100 + 30 * np.exp(1.6)).quantiles(LEVELS) / np.exp(0.8)
    assert found == pytest.approx(exact, rel=0.05)
    assert clock.service(state, 1_000).duty["x"] == pytest.approx(2, abs=1e-3)


@given(
    st.lists(st.tuples(st.floats(1e-3, 1e5), st.floats(-1e6, 1e6)), max_size=8), st.floats(0, 1e12)
)
def test_any_course_of_load_gives_a_forecast_in_order(steps, further):
    clock, age = MODEL.clock({}), 0.0
    state = clock.start()
    for gap, value in steps:
        age += gap
        state = state if clock.objection("x", value) else clock.update(state, age, {"x": value})
    prospect = MODEL.prospect(clock.service(state, age + further))
    found, bounds = prospect.residual.quantiles(LEVELS), prospect.quantile_bounds(0.5, 0.9)
    assert np.isfinite([*state, *found]).all()
    assert 0 <= found[0] <= found[1] <= found[2]
    assert bounds.lower <= found[1] <= bounds.upper


MODEL = fitted(lives()[0], x=lives()[1]).model


def test_unknown_conditions_give_the_mixture_on_record_and_far_ones_a_note():
    life, x = lives(3_000, 4)
    model = fitted(life, x=x).model
    assert left(model).quantiles(LEVELS) == pytest.approx(np.quantile(life, LEVELS), rel=0.06)
    for stated, said in (
        ({}, ["covariate_missing"]),
        ({"X": 1}, []),
        ({"x": 3}, ["outside_recorded_conditions"]),
    ):
        clock = model.clock(stated)
        assert [note.code for note in clock.notes(clock.service(clock.start(), 5))] == said


def test_terms_that_earn_nothing_repeat_others_or_separate_the_failures_are_told():
    life, x = lives()
    noise = np.random.default_rng(9).normal(size=60)
    fit = fitted(life, x=x, twice=np.round(1.8 * x + 32, 2), same=np.ones(60), noise=noise)
    verdicts = [effect.verdict for effect in fit.report.effects]
    assert verdicts == ["clear", "left_out", "left_out", "earns_nothing"]
    assert fit.report.effects[0].meaning.endswith("more of x halves the life.")
    batch = np.where(np.arange(60) < 20, "A", "B")
    fit = fitted(life, batch == "B", kinds={"batch": "category"}, batch=batch.tolist())
    assert codes(fit) == ["covariate_separated"]
    assert 0.3 < fit.report.coefficients["batch=A"] < 4
    assert fit.report.parameters["shape"] == pytest.approx(
        fit_life_model(LifeRecords.of(life[20:]), LifeFitRequest()).report.parameters["shape"],
        rel=0.1,
    )


@pytest.mark.parametrize(
    ("kinds", "x", "said"),
    [
        ({"y": "linear"}, [1, 2, 3, 4], "They have: x"),
        ({"x": "log"}, [1, 2, 3, -4], "a number above 0"),
        ({"x": "linear"}, [1, 2, 3, "4O"], "'4O'"),
        ({"x": "category"}, list("abcd"), "takes 5 failures"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cure(kinds, x, said):
    with pytest.raises(CannotFitError, match=said):
        fitted([5, 9, 7, 12], kinds=kinds, x=x)


def test_a_bathtub_has_its_time_scaled_and_auto_finds_it():
    random, parameters = np.random.default_rng(5), {"wearout_mean": 100, "wearout_sd": 6}
    parameters |= {"random_rate": 0.003, "defect_rate": 1, "defect_fraction": 0.15}
    new, x = given_life_model("cflc", parameters).model.residual(0), random.uniform(0, 2, 300)
    records = LifeRecords.of(
        new.quantiles(random.random(300)) * np.exp(-x), covariates=[{"x": each} for each in x]
    )
    fit = choose_life_model(records, covariates={"x": "linear"})
    assert fit.report.family in ("cflc", "cmbl")
    assert fit.report.coefficients["x"] == pytest.approx(-1, abs=0.03)
    assert left(fit.model, x=2).quantile(0.6) == pytest.approx(
        new.quantile(0.6) / np.e**2, rel=0.08
    )


def test_the_lognormal_is_scipys_and_auto_takes_it_only_when_it_is_clearly_better():
    known = given_life_model("lognormal", {"mu": 5, "sigma": 0.7}).model.residual(100)
    exact, after = stats.lognorm(0.7, scale=np.exp(5)), np.array([1.0, 50, 2_000])
    assert known.survival(after) == pytest.approx(exact.sf(100 + after) / exact.sf(100))
    assert known.density(after) == pytest.approx(exact.pdf(100 + after) / exact.sf(100))
    assert known.mean() == pytest.approx(exact.expect(lb=100, conditional=True) - 100, rel=1e-5)
    ages = exact.ppf((np.arange(150) + 0.5) / 150)
    assert choose_life_model(LifeRecords.of(ages)).report.family == "lognormal"
    assert choose_life_model(LifeRecords.of(ages[10::25])).report.family == "weibull"
