"""In a simulated fleet, no single slip clears another asset's alarm."""

from datetime import UTC, datetime

import numpy as np
import pytest

from tests.service import NOW, Clock, in_process, settle

DAY = 86_400
SECOND_OF_DECEMBER, TWELFTH_OF_FEBRUARY = (
    datetime(2026, *day, tzinfo=UTC).timestamp() for day in ((12, 2), (2, 12))
)
LIFETIMES = "/populations/p/lifetimes"


def sheet(ages):
    return "Hours,Status\n" + "".join(f"{age},F\n" for age in ages)


def fails(api, asset="pump-9", **fields):
    api.post(f"/assets/{asset}/replacements", {"failed": True, **fields})


def reads(api, **fields):
    api.post("/assets/pump-9/usage", fields)
    fails(api)


def retried(api, clock, **headers):
    for attempt in range(2):
        keys = {name: f"{key}{attempt}" for name, key in headers.items()}
        api.post("/assets/pump-9/replacements", {"failed": True}, headers=keys)
        clock.advance(30)
        api.post("/assets/pump-9/usage", {"time": clock(), "meter": 23_500.005})


def imported(api, ages, query=""):
    api.post(LIFETIMES + query, sheet(ages))
    fails(api, age=4900)


SLIPS = {
    "a retry": lambda api, clock, _: retried(api, clock),
    "a retry with a new key": lambda api, clock, _: retried(api, clock, **{"Idempotency-Key": "k"}),
    "an age with a digit added": lambda api, *_: fails(api, age=49_000),
    "an age with a digit dropped": lambda api, *_: fails(api, age=490),
    "an age with two digits swapped": lambda api, *_: fails(api, age=9400),
    "an age in minutes": lambda api, *_: fails(api, age=4900 * 60),
    "an age in days": lambda api, *_: fails(api, age=204),
    "the meter for the age": lambda api, *_: fails(api, age=23_500),
    "a dated meter with a digit added": lambda api, *_: reads(api, time=NOW + 60, meter=235_000),
    "an undated meter with a digit added": lambda api, *_: reads(api, meter=235_000),
    "a meter with a digit dropped": lambda api, *_: reads(api, meter=2350),
    "an undated age in minutes": lambda api, *_: reads(api, age=4900 * 60),
    "an increment in minutes": lambda api, *_: reads(api, added=24 * 7 * 60),
    "day and month swapped": lambda api, *_: fails(api, time=TWELFTH_OF_FEBRUARY),
    "the wrong asset, a new one": lambda api, *_: fails(api, "pump-0", time=SECOND_OF_DECEMBER),
    "the wrong asset, a young one": lambda api, *_: fails(api, "pump-1"),
    "a file sent twice": lambda api, _, ages: imported(api, ages),
    "a file sent twice, and counted": lambda api, _, ages: imported(api, ages, "?again=true"),
    "a file sent twice with a typo": lambda api, _, ages: imported(api, [ages[0] * 10, *ages[1:]]),
    "a file in minutes": lambda api, _, ages: imported(api, [60 * age + 1 for age in ages]),
    "a file in days": lambda api, _, ages: imported(api, [age // 24 for age in ages]),
}


@pytest.mark.parametrize("slip", SLIPS)
@pytest.mark.parametrize(("seed", "policy"), [(1, {"planned_cost": 1, "failure_cost": 5}), (2, {})])
def test_no_single_slip_clears_another_assets_alarm(sqlite_url, slip, seed, policy):
    ages = (5400 * np.random.default_rng(seed).weibull(6, 4 + 4 * seed)).round().tolist()
    with in_process(sqlite_url, clock=(clock := Clock())) as api:

        def alarms():
            return {row["asset"] for row in api.get("/fleet?status=alarm")} - {"pump-9"}

        api.population(**policy)
        api.post(LIFETIMES, sheet(ages))
        for number, age in enumerate(np.linspace(400, 4900, 10).tolist()):
            api.asset(f"pump-{number}", age=age, meter=23_500, usage_per_day=16)
        api.post("/populations/p/life-model/fit", {"family": "weibull"})
        before = alarms()
        assert len(before) >= 2
        SLIPS[slip](api, clock, ages)
        settle(api)
        assert alarms() >= before
        assert len(api.get("/populations/p/life-model/versions")) > 1
