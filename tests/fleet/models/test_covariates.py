"""Covariates and failure modes through the API, from a file to an order date."""

import numpy as np
import pytest

from tests.service import BEARING_PATH, BEARING_SAMPLES, codes, settle
from tests.shared_data import data_file

LIVES, FIT = "/populations/p/lifetimes", "/populations/p/life-model/fit"
COSTS = {"planned_cost": 1, "failure_cost": 10, "lead_time": 20}


def imported(api, name, covariates=()):
    api.population()
    api.post(
        f"{LIVES}?covariates={','.join(covariates)}", data_file(f"life/{name}.csv").read_bytes()
    )


@pytest.mark.parametrize(
    ("name", "family", "kind", "intercept", "sigma", "coefficients"),
    [
        ("motorettes", "weibull", "linear", 16.31852, 0.33433, {"celsius": -0.045307}),
        (
            "glass_capacitors",
            "weibull",
            "linear",
            13.407017,
            0.36381,
            {"celsius": -0.028905, "volts": -0.005911},
        ),
        ("device_a", "lognormal", "arrhenius", -13.468651, 0.97782, {"celsius": 0.627853}),
        (
            "rte_insulators",
            "weibull",
            "linear",
            np.log(50.7063),
            1 / 2.17428,
            {"pHCl": -2.028557, "pH2SO4": 1.375775, "HNO3": -1.768806},
        ),
    ],
)
def test_reference_regressions(sqlite_api, name, family, kind, intercept, sigma, coefficients):
    imported(sqlite_api, name, coefficients)
    fit = sqlite_api.post(FIT, {"family": family, "covariates": dict.fromkeys(coefficients, kind)})
    expected = {"mu": intercept, "sigma": sigma}
    expected = (
        expected if family == "lognormal" else {"shape": 1 / sigma, "scale": np.exp(intercept)}
    )
    assert fit["parameters"] == pytest.approx(expected, rel=1e-4)
    assert fit["coefficients"] == pytest.approx(coefficients, rel=1e-4)
    assert "life_doubted" not in codes(fit)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("device_g_modes", [0.67099, 449.469, 4.33728, 340.384]),
        ("shock_absorber_modes", [3.38395, 31205.8, 2.82221, 40865.9]),
    ],
)
def test_reference_modes(sqlite_api, name, expected):
    imported(sqlite_api, name)
    modes = sqlite_api.post(FIT, {"by_mode": True})["modes"]
    found = [x for name in sorted(modes) for x in modes[name]["parameters"].values()]
    assert found == pytest.approx(expected, rel=1e-4)


def loaded_population(api, size=400):
    """Life is 1,000/load³, with a shape of 3."""
    random = np.random.default_rng(1)
    loads = random.uniform(0.6, 1.5, size)
    lives = zip((1000 / loads**3 * random.weibull(3, size)).tolist(), loads.tolist(), strict=True)
    api.population(**COSTS)
    api.post(LIVES, [{"age": x, "failed": True, "covariates": {"load": y}} for x, y in lives])
    return api.post(FIT, {"covariates": {"load": "log"}})


def median(api, asset="a", query=""):
    return api.get(f"/assets/{asset}/rul{query}")["residual_life"]["median"]


def test_conditions_reach_the_order_date_the_fleet_list_and_the_spares(api):
    fit = loaded_population(api)
    assert fit["effects"][0]["meaning"].startswith("Doubling load makes the life 0.1")
    for name, load in ("easy", 0.7), ("hard", 1.4):
        api.asset(name, covariates={"load": load}, usage_per_day=10)
    easy, hard = (api.get(f"/assets/{name}/rul") for name in ("easy", "hard"))
    assert easy["replacement"]["at_age"] / hard["replacement"]["at_age"] == pytest.approx(
        8, rel=0.1
    )
    assert hard["order"]["date"] < easy["order"]["date"]
    assert [row["replace_in"] for row in api.get("/fleet")] == [
        x["replacement"]["due_in"] for x in (hard, easy)
    ]
    demand = api.get("/populations/p/spares?period=300&periods=1")["horizon"]["demand"]["value"]
    assert demand == pytest.approx(
        sum(3000 / x["replacement"]["at_age"] for x in (easy, hard)), rel=0.1
    )
    assert median(api, "easy", "?duty=load:1.4") == pytest.approx(median(api, "hard"))
    curves = api.get("/populations/p/life-model/curves?duty=load:1.4")
    assert curves["b_lives"][-1]["value"] == pytest.approx(median(api, "hard"), rel=0.01)
    assert "outside_recorded_conditions" in codes(api.get("/assets/easy/rul?duty=load:3"))
    api.patch("/assets/easy", {"covariates": {}})
    assert "covariate_missing" in codes(api.get("/assets/easy/rul"))
    charts = api.get("/populations/p/life-model/charts")
    assert (len(charts["life_against_stress"]), len(charts["probability_plots"])) == (1, 3)
    for duty, said in ("speed:2", "Use: load"), ("load", "name:value"), ("load:-1", "above 0"):
        assert said in api.get(f"/assets/hard/rul?duty={duty}", expect=422)["detail"]


def test_a_load_sent_as_a_signal_adds_up_whatever_order_it_comes_in(api):
    loaded_population(api)
    rows = [
        {"age": x, "signals": {"load": 1.4 if 40 <= x < 100 else 0.8}} for x in range(0, 301, 2)
    ]
    for name in "ab":
        api.asset(name)
    api.post("/assets/a/samples", rows)
    api.post("/assets/b/samples", rows[:20] + rows[50:])
    api.get("/fleet")
    before = median(api, "b")
    api.post("/assets/b/samples", rows[20:50])
    assert median(api, "b") == pytest.approx(median(api), rel=1e-9)
    assert median(api) < before
    worn = 60 * 1.4**3 + 240 * 0.8**3
    exact = 1000 * ((worn / 1000) ** 3 + np.log(2)) ** (1 / 3) - worn
    assert median(api, query="?duty=load:1") == pytest.approx(exact, rel=0.05)
    assert api.get("/assets/a/rul")["exposure"]["duty"]["load"] == pytest.approx(0.8, abs=1e-3)
    assert api.get("/assets/a/history")["forecasts"][-1]["residual_life"]["median"] == median(api)
    spared = median(api)
    api.post(
        "/assets/a/samples",
        [{"age": 300.5, "signals": {"load": 65535}}, {"age": 301, "signals": {"load": 0.8}}],
    )
    assert median(api) == pytest.approx(spared, rel=0.01)
    assert "samples_left_out" in codes(api.get("/assets/a/rul"))


def test_a_life_model_learns_from_loads_that_were_sent_as_signals(sqlite_api):
    random, lives, samples = np.random.default_rng(2), [], []
    for name in range(80):
        loads = np.repeat(random.uniform(0.6, 1.5, 12), 10)
        worn = np.append(0, np.cumsum(50 * loads**3))
        life = float(np.interp(1000 * random.weibull(4), worn, 50 * np.arange(worn.size)))
        lives.append({"component": name, "age": life, "failed": True})
        ages = range(0, int(life), 50)
        samples += [
            {"component": name, "age": x, "signals": {"Load": loads[x // 50]}} for x in ages
        ]
    sqlite_api.population()
    sqlite_api.post(LIVES, lives)
    sqlite_api.post("/populations/p/histories", samples)
    fit = sqlite_api.post(FIT, {"covariates": {"load": "log"}})
    assert fit["coefficients"]["load"] == pytest.approx(-3, abs=0.4)
    assert fit["parameters"] == pytest.approx({"shape": 4, "scale": 1000}, rel=0.15)


def test_a_replacement_keeps_its_mode_and_conditions_and_the_refit_keeps_the_terms(api):
    loaded_population(api, 30)
    api.asset(covariates={"load": 1.2, "batch": "A"})
    body = {"failed": True, "age": 500, "mode": "wear", "new_covariates": {"batch": "B"}}
    done = api.post("/assets/a/replacements", body)
    assert (done["mode"], done["covariates"]) == ("wear", {"load": 1.2, "batch": "A"})
    assert api.get("/assets/a")["covariates"] == {"load": 1.2, "batch": "B"}
    settle(api)
    model = api.get("/populations/p/life-model")
    assert (model["source"], model["records"]["failures"], list(model["coefficients"])) == (
        "refit",
        31,
        ["load"],
    )
    assert api.patch("/assets/a/replacements/1", {"mode": None})["mode"] is None
    assert api.patch(f"{LIVES}/1", {"covariates": {"load": 2}})["covariates"] == {"load": 2}
    api.delete("/assets/a/replacements/1")
    assert api.get("/assets/a")["covariates"]["batch"] == "A"


def test_a_healthy_signal_does_not_hide_another_mode(sqlite_api):
    api, random = sqlite_api, np.random.default_rng(3)
    pairs = zip(400 * random.weibull(4, 600), random.exponential(500, 600), strict=True)
    api.population(path=BEARING_PATH)
    api.post(
        LIVES,
        [
            {"age": min(x), "failed": True, "mode": "wear" if x[0] < x[1] else "surge"}
            for x in pairs
        ],
    )
    api.asset()
    api.post("/assets/a/samples", BEARING_SAMPLES)
    alone = api.get("/assets/a/rul?horizon=50")["failure_risk"]["probability"]
    api.post(FIT, {"by_mode": True})
    both = api.get("/assets/a/rul?horizon=50")
    assert 1 - both["failure_risk"]["probability"] == pytest.approx(
        (1 - alone) * np.exp(-0.1), rel=0.02
    )
    assert [(x["mode"], x["seen_by_signal"]) for x in both["modes"]] == [
        ("wear", True),
        ("surge", False),
    ]
    assert (both["basis"], "mode_assumed" in codes(both)) == ("degradation", True)


def test_known_conditions_set_a_new_parts_life_from_the_signal_models_histories(sqlite_api):
    api, random, lives, samples = sqlite_api, np.random.default_rng(4), [], []
    for name in range(16):
        life = (400 if name % 2 else 100) * random.lognormal(0, 0.1)
        lives.append(
            {"component": name, "age": life, "failed": True, "covariates": {"seal": "AB"[name % 2]}}
        )
        samples += [
            {
                "component": name,
                "age": x * life / 20,
                "signals": {"wear": 1 + x + random.normal(0, 0.1)},
            }
            for x in range(20)
        ]
    api.population()
    api.post(LIVES, lives)
    api.post("/populations/p/histories", samples)
    api.post(FIT)
    request = {"kind": "linear", "threshold": 21, "covariates": {"seal": "category"}}
    fit = api.post("/populations/p/degradation-model/fit", request)
    assert fit["coefficients"]["seal=B"] == pytest.approx(np.log(4), abs=0.15)
    for seal, life in ("a", 100), ("b", 400):
        api.asset(seal, covariates={"seal": seal})
        assert median(api, seal) == pytest.approx(life, rel=0.1)
        api.post(
            f"/assets/{seal}/samples",
            [{"age": x * life / 20, "signals": {"wear": 1 + x}} for x in range(11)],
        )
        assert median(api, seal) == pytest.approx(life / 2, rel=0.1)
        assert api.get(f"/assets/{seal}/residual-life")["fan"]


def test_files_of_every_shape_carry_modes_and_covariates(api):
    def rows():
        return [(x["mode"], x["covariates"]) for x in api.get(LIVES)]

    api.population()
    sheet = "Hours;Status;Failure mode;Temp (°C);Batch\n100;F;Wear;80,5;A\n200;S;none;n/a;B\n300;F;;60;A\n"
    first = api.post(f"{LIVES}?columns=ignore:Failure mode,ignore:Temp,ignore:Batch", sheet)[
        "import_id"
    ]
    assert api.post(f"{LIVES}?covariates=temp,Batch", sheet)["corrects"] == first
    api.post(f"{LIVES}?covariates=temp,Batch&replace={first}", sheet)
    assert rows() == [
        ("Wear", {"temp": 80.5, "Batch": "A"}),
        (None, {"Batch": "B"}),
        (None, {"temp": 60, "Batch": "A"}),
    ]
    assert "headings are" in api.post(f"{LIVES}?covariates=volts", sheet, expect=422)["detail"]
    api.delete(LIVES)
    log = "machine,date,type,mode,maker\nP1,2024-01-01,planned,,X\nP1,2024-06-01,failure,Seal,Y\n"
    api.post(f"{LIVES}?shape=log&covariates=maker&register=true&until=2024-07-01", log)
    assert (rows(), api.get("/assets/P1")["covariates"]) == (
        [("Seal", {"maker": "X"})],
        {"maker": "Y"},
    )
    api.post("/assets?population=p&covariates=celsius", "id,age,celsius,line\nb,5,70,2\n")
    assert (api.get("/assets/b")["covariates"], api.get("/assets/b")["labels"]) == (
        {"celsius": 70},
        {"line": "2"},
    )
