"""Meters that misbehave, running flags, and the clock."""

import csv
import itertools

import pytest
from pytest import approx  # noqa: PT013

from tests.fleet.readings.test_readings import at
from tests.service import BEARING_PATH, codes, eventually
from tests.shared_data import data_file

QUIRKS = {
    "int16_wrap": (3, "meter_wrapped"),
    "uint16_wrap": (3, "meter_wrapped"),
    "transient_zero": (3, "meter_glitch"),
    "plc_swap": (2, "meter_reset"),
    "old_project_download": (2, "meter_reset"),
    "frozen": (0, "meter_frozen"),
}


@pytest.fixture
def api(sqlite_api):
    sqlite_api.population(weibull=(3, 800))
    return sqlite_api


def hourly(*meters, **fields):
    return [at(hour, meter=meter, **fields) for hour, meter in enumerate(meters)]


def outcome(api, rows, name="a", **asset):
    api.asset(name, **asset)
    for row in rows:
        api.post(f"/assets/{name}/usage", row)
    answer = api.get(f"/assets/{name}/rul")
    return answer["age"], next((code for code in codes(answer) if "meter" in code), None)


@pytest.mark.parametrize("case", QUIRKS)
def test_each_reported_quirk_gives_the_engineers_age_and_a_note_in_any_order(api, case):
    table = csv.DictReader(data_file("../gateways/meter_quirks.csv").read_text().splitlines())
    rows = [{"time": x["timestamp"], "meter": int(x["hours"])} for x in table if x["case"] == case]
    for number, order in enumerate(list(itertools.permutations(rows))[::5]):
        assert outcome(api, [*order, order[0]], f"a{number}") == QUIRKS[case]


@pytest.mark.parametrize(
    ("rows", "asset", "expected"),
    [
        (hourly(9120, 9121, 50000), {}, (1, "meter_jumped")),
        (hourly(9120, 50000, 9122), {}, (2, "meter_glitch")),
        (hourly(9120, 50000, 50001), {}, (1, "meter_reset")),
        (hourly(9120, 0, 0, 0, 9124), {}, (4, "meter_glitch")),
        (hourly(600, 660, 720), {}, (2, "meter_too_fast")),
        (hourly(600, 660, 720), {"meter_scale": 1 / 60}, (approx(2), None)),
        (hourly(9998, 9999, 0, 1), {"meter_modulus": 10_000}, (3, "meter_wrapped")),
        (hourly(*[4096] * 5, 4101), {}, (5, None)),
        (hourly(*[4096] * 4, running=False), {}, (0, None)),
        (hourly(*[4096] * 5, running=True), {}, (4, "meter_frozen")),
        (hourly(*[4096] * 5, 4101, running=True), {}, (5, None)),
        ([{"meter": x} for x in (65000, 0, 65002)], {}, (2, "meter_glitch")),
        ([{"meter": x} for x in (0, 8, 16, 1, 2, 8, 16)], {}, (31, "meter_reset")),
    ],
)
def test_no_more_is_booked_than_the_evidence_and_the_clock_allow(api, rows, asset, expected):
    assert outcome(api, rows, **asset) == expected


def test_a_unit_that_is_not_time_has_no_speed_limit(api):
    assert outcome(api, hourly(600, 660)) == (0, "meter_jumped")
    api.patch("/populations/p", {"unit": "cycles"})
    assert api.age() == 60


@pytest.mark.parametrize("step", [1, -1])
def test_a_running_flag_gives_the_usage_and_keeps_idle_samples_out(api, step):
    api.put("/populations/p/degradation-model", BEARING_PATH)
    flags = [at(0, running=True), at(3, running=False), at(10, running=True)]
    samples = [
        at(hour, signals={"vibration": x}) for hour, x in ((3, 1e-5), (5, 1e-5), (12, 0.003))
    ]
    assert outcome(api, sorted([*samples, *flags], key=lambda row: row["time"])[::step]) == (
        5,
        None,
    )
    assert api.get("/assets/a/residual-life")["posterior"]["samples"] == 1


def test_a_machine_that_never_stops_ages_by_the_clock(api):
    now = api.plant.clock()
    api.plant.clock = lambda: now
    api.asset(age=100, usage_source="clock")
    api.get("/assets/a/rul")
    now += 5 * 3600
    eventually(lambda: api.get("/assets/a/rul")["age"] == approx(105))
    assert api.post("/assets/a/replacements", {"failed": True, "time": now - 7200})[
        "age"
    ] == approx(103)
    api.post("/assets/a/samples", {"time": now - 3600, "signals": {"vibration": 1}})
    assert api.get("/assets/a/readings")[0]["age"] == approx(1)
    answer = api.get("/assets/a/rul")
    assert (answer["age"], answer["usage_per_day"]) == (approx(2), 24)
