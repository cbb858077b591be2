"""Signals under changing conditions, on simulated fleets."""

from dataclasses import replace

import numpy as np
import pytest

from app.prognostics.degradation import (
    DegradationFitRequest,
    History,
    fit_degradation_model,
    unpack_degradation_model,
)
from app.prognostics.degradation.preparation import prepare

AUTO = DegradationFitRequest("auto")


def speeds(random, size, manner):
    if manner == "steps":
        return np.repeat(random.choice([900.0, 1500, 2400], size), 60)[:size]
    if manner == "jumps":
        return random.uniform(900, 2400, size)
    return 1650 + 700 * np.sin(np.arange(size) / 17 + random.uniform(0, 6))


def machine(seed, manner, name="x1", wear=None, size=300, added=False):
    """Vibration goes with the square of the speed, and `wear` multiplies it."""
    random = np.random.default_rng(seed)
    speed, noise = speeds(random, size, manner), random.normal(0, 0.03, size)
    level = random.lognormal(0, 0.05) * (speed / 1500) ** 2 * (1 if wear is None else wear)
    signals = {name: speed, "vibration": level + noise if added else level * np.exp(noise)}
    return History(str(seed), np.arange(1.0, size + 1), signals, size, wear is not None)


def worn_out(seed, manner):
    size = int(np.random.default_rng(seed).uniform(200, 400))
    return machine(seed, manner, wear=3 ** ((np.arange(1, size + 1) / size) ** 2), size=size)


def warnings(model, history):
    return np.array([said.suspect for said in model.replay(history, history.ages)])


@pytest.mark.parametrize("manner", ["steps", "jumps", "waves"])
def test_a_condition_with_no_telling_name_is_found_and_taken_out(manner):
    fleet = [worn_out(seed, manner) for seed in range(12)]
    fit = fit_degradation_model(fleet, DegradationFitRequest("trend"))
    assert (fit.report.conditions, fit.report.signals) == (("x1",), ("vibration",))
    adjusted = prepare(fleet, AUTO).histories[0]
    share = adjusted.ages / adjusted.end_age
    assert np.std(np.log(adjusted.signals["vibration"] / 3 ** (share**2))) < 0.04
    model, new = unpack_degradation_model(fit.model.pack()), worn_out(99, manner)
    said = model.replay(new, np.array([0.8 * new.end_age]))[0]
    assert said.residual.quantile(0.5) == pytest.approx(0.2 * new.end_age, rel=0.4)
    fast = replace(new, signals=new.signals | {"x1": new.signals["x1"] + 5_000})
    blind = replace(new, signals={"vibration": new.signals["vibration"]})
    for history, code in (fast, "new_conditions"), (blind, "conditions_missing"):
        assert code in [note.code for note in model.replay(history, new.ages[-1:])[0].notes]


def test_several_continuous_conditions_are_found_among_the_readings_that_follow_them():
    def engine(seed):
        random, size = np.random.default_rng(seed), 150 + 5 * seed
        a, b, c = random.uniform(-1, 1, (3, size))
        wear, mixes = np.linspace(0, 1, size) ** 3, np.random.default_rng(0).normal(size=(8, 5))
        table = 20 * mixes @ [a, b, c, a * b, c * c] + wear + random.normal(0, 0.1, (8, size))
        signals = {f"m{i}": 500 + row for i, row in enumerate(table)} | {"u": a, "v": b, "w": c}
        return History(str(seed), np.arange(1.0, size + 1), signals, size, True)

    ready = prepare([engine(seed) for seed in range(20)], AUTO)
    assert set(ready.conditions) == {"u", "v", "w"}
    assert max(x[:50].std() for x in ready.histories[0].signals.values()) < 0.15


def test_two_sensors_that_move_together_are_not_taken_for_a_condition():
    def pair(history):
        own = history.signals["vibration"]
        return replace(history, signals={"inboard": own, "outboard": 1.3 * own})

    assert prepare([pair(machine(seed, "waves")) for seed in range(8)], AUTO).conditions == ()
    assert prepare([pair(worn_out(seed, "jumps")) for seed in range(8)], AUTO).conditions == ()


@pytest.mark.parametrize("added", [False, True])
@pytest.mark.parametrize("manner", ["steps", "jumps", "waves"])
def test_a_change_of_speed_raises_no_warning_and_wear_still_does(manner, added):
    request = DegradationFitRequest("auto", signals=("vibration", "speed"))
    model = unpack_degradation_model(fit_degradation_model([], request).model.pack())
    healthy = [machine(seed, manner, "speed", size=400, added=added) for seed in range(10)]
    assert sum(warnings(model, history).any() for history in healthy) <= 1
    wear = 1 + np.clip(np.arange(400) - 280, 0, None) / 100
    worn = [machine(seed, manner, "speed", wear, 400, added) for seed in range(10)]
    assert all(warnings(model, history)[330:].any() for history in worn)
    plain = fit_degradation_model([], replace(request, conditions=())).model
    assert manner != "steps" or all(warnings(plain, history).any() for history in healthy)


def loaded(seed, loads=None):
    """Wear reaches 10 after an exposure of about 300, and goes with the cube of the load."""
    random = np.random.default_rng(seed)
    loads = np.repeat(random.uniform(0.7, 1.4, 9), 200) if loads is None else loads
    worn = np.append(0, np.cumsum(loads**3)[:-1]) / (300 * random.lognormal(0, 0.08))
    life = float(np.interp(1, worn, np.arange(worn.size)))
    rows = np.arange(0, life, 4).astype(int)
    wear = 1 + 9 * worn[rows] + random.normal(0, 0.05, rows.size)
    return History(str(seed), rows * 1.0, {"wear": wear, "load": loads[rows]}, life, True)


def test_a_signals_path_runs_on_exposure_and_answers_for_another_duty():
    request = DegradationFitRequest("linear", threshold=10, covariates={"load": "log"})
    fit = fit_degradation_model([loaded(seed) for seed in range(25)], request)
    assert fit.report.coefficients["load"] == pytest.approx(-3, abs=0.3)
    model, new = unpack_degradation_model(fit.model.pack()), loaded(77, np.full(900, 1.0))

    def median(duty):
        return model.under({}, duty).replay(new, np.array([148.0]))[0].residual.quantile(0.5)

    assert median({}) == pytest.approx(new.end_age - 148, rel=0.1)
    assert median({"load": 0.8}) / median({}) == pytest.approx(0.8**-3, rel=0.08)
    hard, easy = (
        model.under({"load": x}, {}).assess(model.under({"load": x}, {}).start(), 0)
        for x in (1.3, 0.8)
    )
    assert hard.residual.quantile(0.5) == pytest.approx(300 / 1.3**3, rel=0.1)
    assert easy.residual.quantile(0.5) == pytest.approx(300 / 0.8**3, rel=0.1)


def test_a_mode_that_the_signal_cannot_see_is_a_suspension_whose_risk_is_added():
    def part(seed):
        history, surge = (
            loaded(seed, np.ones(900)),
            np.random.default_rng([seed, 1]).exponential(500),
        )
        rows = history.ages <= surge
        mode = "surge" if surge < history.end_age else "wear"
        own = {"wear": history.signals["wear"][rows]}
        return History(
            str(seed), history.ages[rows], own, min(surge, history.end_age), True, mode=mode
        )

    fit = fit_degradation_model([part(x) for x in range(80)], DegradationFitRequest("linear"))
    assert fit.report.modes == ("wear",)
    assert fit.report.threshold == pytest.approx(10, rel=0.03)
    said = unpack_degradation_model(fit.model.pack()).replay(
        loaded(90, np.ones(900)), np.array([100.0])
    )
    assert said[0].residual.failure_probability(100) == pytest.approx(1 - np.exp(-0.2), abs=0.06)
    assert said[0].residual.failure_probability(320) > 0.99
