"""Failure modes that compete."""

import numpy as np
import pytest
from scipy import optimize

from app.errors import CannotFitError
from app.prognostics.life import LifeFitRequest, LifeRecords, assess_life_model

BY_MODE = LifeFitRequest(by_mode=True)


def competing(size):
    random = np.random.default_rng(size)
    wear, surge = 100 * random.weibull(4, size), 200 * random.exponential(size=size)
    return np.minimum(wear, surge), np.where(wear < surge, "wear", "surge").tolist()


def test_failures_of_unknown_mode_add_the_log_of_the_summed_hazards():
    ages, modes = competing(150)
    modes = [None if index % 3 == 0 else mode for index, mode in enumerate(modes)]
    possible = np.array([[mode in (name, None) for mode in modes] for name in ("wear", "surge")])

    def minus_log_likelihood(logs):
        shape, scale = np.exp(logs).reshape(2, 2, 1)
        spent = (ages / scale) ** shape
        return spent.sum() - np.log((possible * spent * shape / ages).sum(axis=0)).sum()

    best = optimize.minimize(minus_log_likelihood, np.log([4, 1, 100, 200]), tol=1e-10)
    report = assess_life_model(LifeRecords.of(ages, modes=modes), BY_MODE).report
    found = [report.modes[x].parameters[y] for y in ("shape", "scale") for x in ("wear", "surge")]
    assert found == pytest.approx(np.exp(best.x), rel=1e-3)
    assert report.log_likelihood == pytest.approx(-best.fun, rel=1e-7)
    assert "unknown_modes" in [note.code for note in report.notes]


def test_survival_is_the_product_and_the_threat_moves_with_age():
    ages, modes = competing(5_000)
    fit = assess_life_model(LifeRecords.of(ages, modes=modes), BY_MODE)
    after, clock = np.array([10.0, 50, 100]), fit.model.clock({})
    exact = np.exp(-((after / 100) ** 4) - after / 200)
    assert fit.model.residual(0).survival(after) == pytest.approx(exact, rel=0.04)
    surge = fit.report.modes["surge"]
    assert surge.share == pytest.approx(modes.count("surge") / 5_000, abs=0.01)
    assert surge.median_gain == pytest.approx(100 * np.log(2) ** 0.25 / np.median(ages), rel=0.02)
    old = fit.model.prospect(clock.service(clock.start(), 120))
    assert dict(zip(old.modes, old.shares(), strict=True))["wear"] > 0.9
    assert [plot.mode for plot in fit.charts.probability_plots] == ["wear", "surge"]


def test_spellings_are_one_mode_and_a_lone_failure_is_still_fitted():
    ages, modes = competing(40)
    modes[:4] = ["Wear", "WEAR ", "unknown", "seal"]
    report = assess_life_model(LifeRecords.of(ages, modes=modes), BY_MODE).report
    assert set(report.modes) == {"wear", "surge", "seal"}
    assert "rare_mode" in [note.code for note in report.notes]
    assert 0.2 < report.modes["seal"].parameters["shape"] < 4
    with pytest.raises(CannotFitError, match="No failure on record has a mode"):
        assess_life_model(LifeRecords.of(ages), BY_MODE)
