"""Summaries that are worked out together are those of the full forecasts, one by one."""

import numpy as np
import pytest
from msgspec.structs import asdict

from app.fleet.overview import by_age, fleet_list
from tests.processes.workload import about
from tests.service import BEARING_PATH, Clock, settle

COSTS = {"planned_cost": 3_000, "failure_cost": 16_000}
SHEET = {"family": "weibull", "prior": {"parameters": {"shape": 3, "scale": 900}}}
POLICIES = [
    {},
    {"lead_time": 150},
    COSTS | {"lead_time": 60},
    COSTS | {"lead_time": 90, "lead_time_sd": 30, "holding_cost": 1, "shortage_cost": 300},
    {"planned_cost": 3_000, "failure_cost": 3_500, "lead_time": 2_000},
    {"rule": "reliability", "reliability": 0.5, "safety_factor": 2},
    {"rule": "risk_threshold", "inspection_interval": 50, "lead_time": 20},
]


def in_figures(fresh):
    summary = asdict(fresh.summary) | {"bounds": None}
    need = dict(enumerate(summary.pop("need") or ()))
    kept = {f"kept {name}": value for name, value in asdict(fresh.kept).items()}
    return summary | need | kept | {"until": fresh.valid_until, "outlook": fresh.outlook}


@pytest.mark.parametrize("model", ["wear-out", "flat", "bathtub", "few failures", "data sheet"])
def test_every_field_agrees_under_every_kind_of_policy(sqlite_api, monkeypatch, model):
    api, random = sqlite_api, np.random.default_rng(1)
    api.plant.clock = Clock()
    given = {"wear-out": (3, 1_000), "flat": (0.9, 1_000)}.get(model)
    api.population(weibull=given, path=BEARING_PATH if model == "wear-out" else None)
    if given is None:
        lives = 1_000 * random.weibull(3, {"bathtub": 200, "few failures": 4}.get(model, 0))
        lives[: lives.size // 5] *= random.random(lives.size // 5) ** 3 / 5
        fit = {"family": "cflc"} if model == "bathtub" else {}
        if lives.size:
            api.post("/populations/p/lifetimes", [{"age": x, "failed": True} for x in lives])
        api.post("/populations/p/life-model/fit", fit if lives.size else SHEET)
    ages = [0.0, 0.0, 1e-9, 1e7, *random.uniform(0, 1_500, 140).tolist()]
    rates = [{}, {"usage_per_day": 7}, {"usage_per_day": 20}, {"usage_per_day": 1e-6}]
    rows = [{"id": f"a{i}", "age": age} | rates[i % 7 % 4] for i, age in enumerate(ages)]
    api.post("/assets?population=p", rows)
    settle(api)
    names, now = [row["id"] for row in rows], api.plant.clock()
    unset = dict.fromkeys(name for policy in POLICIES for name in policy)
    for policy in POLICIES:
        api.patch("/populations/p", {"policy": unset | policy})
        with api.plant.database.read() as transaction, monkeypatch.context() as patch:
            together = fleet_list.work_out(api.plant, transaction, names, now)
            patch.setattr(by_age, "FEWEST", len(names) + 1)
            alone = fleet_list.work_out(api.plant, transaction, names, now)
        assert sum(each.summary.bounds is not None for each in together) > 100
        for one, other in zip(together, alone, strict=True):
            assert in_figures(one) == about(in_figures(other), 1e-9), policy
        api.get("/fleet")  # so that the next policy finds the bounds stored
