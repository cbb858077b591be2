"""Ages are right whatever the order of arrival, and whatever is sent twice."""

from datetime import UTC, datetime

import pytest
from pytest import approx  # noqa: PT013

from tests.service import NOW, Clock, codes, in_process

HOUR, DAY = 3600, 86_400
PAST = ("2024-09-02", "2025-06-16", "2026-02-09")
TRUE_LIVES = [3696, 4592, 3808]
PRESENT_AGE = 317 * 16


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def api(sqlite_url, clock):
    with in_process(sqlite_url, clock=clock) as service:
        service.population(weibull=(3, 5000))
        yield service


def lives(api, name="a"):
    return [each["age"] for each in api.get(f"/assets/{name}/replacements")]


def entry_ages(api):
    return [each["entry_age"] for each in api.get("/populations/p/lifetimes")]


def replace(api, expect=None, **fields):
    return api.post("/assets/a/replacements", {"failed": True, **fields}, expect=expect)


def use(api, hours=None, **fields):
    when = {} if hours is None else {"time": NOW + hours * HOUR}
    return api.post("/assets/a/usage", when | fields)


def midnight(day):
    return datetime.fromisoformat(day).replace(tzinfo=UTC).timestamp()


SOURCES = {
    "clock": ({"usage_source": "clock"}, lambda *_: None),
    "meter": ({"meter": 500}, lambda t, x: {"time": t, "meter": 500 + x}),
    "undated meter": ({"meter": 500}, lambda _, x: {"meter": 500 + x}),
    "whole hours": ({"meter": 500}, lambda t, x: {"time": t, "meter": 500 + (x > 0)}),
    "age": ({}, lambda t, x: {"time": t, "age": x or 1000}),
    "added": ({}, lambda t, x: {"time": t, "added": x}),
    "running": ({}, lambda t, _: {"time": t, "running": True}),
}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize(
    ("seconds", "stamped"), [(1, False), (1, True), (40, True), (900, False), (7200, False)]
)
def test_a_replacement_is_safe_to_retry_on_every_usage_source(api, clock, source, seconds, stamped):
    def attempt(expect):
        if reading := SOURCES[source][1](clock(), (clock() - NOW) / HOUR):
            api.post("/assets/a/usage", reading)
        return replace(api, expect, **({"time": clock()} if stamped else {}))

    api.asset(age=1000, **SOURCES[source][0])
    attempt(201)
    clock.advance(seconds)
    assert codes(attempt(200)) == ["already_recorded"]
    assert lives(api) == [approx(1000)]


def test_a_real_second_replacement_is_recorded_by_saying_so_and_is_safe_to_retry_too(api, clock):
    api.asset(age=1000, usage_source="clock")
    replace(api)
    clock.advance(1800)
    for expect in (201, 200):
        replace(api, expect, again=True)
    assert lives(api) == [approx(1000), approx(0.5)]
    assert api.get("/reviews") == []


def test_parts_that_last_minutes_are_not_taken_for_retries(api, clock):
    api.asset(usage_source="clock")
    for _ in range(4):
        clock.advance(600)
        replace(api, 201)


@pytest.mark.parametrize("field", ["age", "meter"])
def test_a_script_replays_lives_in_seconds(api, clock, field):
    api.asset(meter=0)
    ages, total = [900, 3, 1100, 1000, 1000], 0
    for age in ages:
        total += age
        use(api, **{field: age if field == "age" else total})
        clock.advance(0.2)
        replace(api, 201)
    assert lives(api) == ages
    assert all(each["code"] == "far_shorter" for each in api.get("/reviews"))


@pytest.mark.parametrize("meter", [235_100, 2351])
def test_the_first_reading_is_checked_against_the_registration(api, meter):
    api.asset(age=1550, meter=23_500)
    answer = use(api, 5 / 60, meter=meter)
    assert (answer["age"], codes(answer)) == (1550, ["reading_doubted"])
    assert [(x["kind"], x["reading"]) for x in api.get("/reviews")] == [("reading", 1)]
    assert use(api, 10, meter=23_510)["age"] == 1560
    assert api.get("/reviews") == []


def test_a_doubted_reading_is_believed_once_it_is_accepted(api):
    api.asset(age=1550, meter=23_500)
    use(api, 1, meter=23_900)
    assert use(api, 2, meter=23_901)["age"] == 1551
    [review] = api.get("/reviews")
    api.post(review["accept"])
    assert (api.age(), api.get("/reviews")) == (1951, [])
    api.post(review["reject"])
    assert (api.age(), api.get("/reviews")) == (1551, [])


@pytest.mark.parametrize(
    ("readings", "age", "open_doubts"),
    [
        ([{"age": 15_510}], 1550, ["age_jumped"]),
        ([{"age": 15_510}, {"age": 1552}], 1552, []),
        ([{"age": 15_510}, {"age": 15_511}], 15_511, ["age_too_fast"]),
        ([{"age": 155}], 1550, ["age_fell"]),
        ([{"age": 1900}], 1900, []),
        ([{"added": 1}, {"added": 60}, {"added": 1}], 1553, ["added_too_much"]),
    ],
)
def test_dated_ages_and_increments_are_checked_by_the_clock_too(api, readings, age, open_doubts):
    api.asset(age=1550)
    for hour, reading in enumerate(readings, 1):
        use(api, hour, **reading)
    assert (api.age(), [x["code"] for x in api.get("/reviews")]) == (age, open_doubts)


@pytest.mark.parametrize("scale", [0.1, 1 / 60, 1, 2])
def test_backfill_before_the_registration_gives_the_true_life_at_any_scale(api, scale):
    api.asset(age=1000, meter=50_000, meter_scale=scale)
    for hours in (10, -100, 20):
        use(api, hours, meter=50_000 + hours / scale)
    assert replace(api)["age"] == approx(1020)
    assert entry_ages(api) == [approx(900)]


@pytest.mark.parametrize(
    "meters", [(490, 4950, 4990), (70_000, 70_040, 30, 70), (4900, 49_500, 4990)]
)
def test_a_slip_or_a_reset_in_backfill_leaves_the_registered_age(api, meters):
    api.asset(age=1000, meter=meters[-1] + 10)
    for place, meter in enumerate(meters, 1):
        use(api, (place - len(meters)) * 50 - 20, meter=meter)
    assert api.age() == 1000
    assert use(api, 5, meter=meters[-1] + 15)["age"] == 1005


def test_a_rate_holds_from_when_it_was_set_and_can_be_corrected_back(api, clock):
    api.patch("/populations/p", {"unit": "cycles"})
    api.asset(usage_source="clock", usage_per_day=100)
    clock.advance(100 * DAY)
    replace(api)
    clock.advance(10 * DAY)
    api.patch("/assets/a", {"usage_per_day": 200})
    clock.advance(10 * DAY)
    replace(api)
    assert lives(api) == [approx(10_000), approx(3000)]
    api.patch("/assets/a", {"usage_per_day": 200, "since": NOW + 50 * DAY})
    assert lives(api) == [approx(15_000), approx(4000)]
    answer = api.patch("/assets/a", {"usage_per_day": 50, "since": "start"})
    assert (lives(api), answer["earlier_settings"]) == ([approx(5000), approx(1000)], [])
    api.patch("/assets/a", {"labels": {}, "since": "start"}, expect=422)
    api.patch("/assets/a", {"usage_per_day": 1, "since": clock() + DAY}, expect=422)


def test_a_scale_holds_from_when_it_was_set(api):
    api.asset()
    for meter in (1000, 1100):
        use(api, meter=meter)
    replace(api)
    use(api, meter=1110)
    assert api.patch("/assets/a", {"meter_scale": 0.1})["age"] == 10
    assert (use(api, meter=1210)["age"], lives(api)) == (20, [100])
    assert api.patch("/assets/a", {"meter_scale": 0.1, "since": "start"})["age"] == approx(11)
    assert lives(api) == [approx(10)]


def test_a_usage_source_holds_from_when_it_was_set(api, clock):
    api.asset(meter=0)
    clock.advance(100 * HOUR)
    use(api, 50, meter=30)
    replace(api, time=NOW + 50 * HOUR)
    use(api, 100, meter=50)
    assert api.patch("/assets/a", {"usage_source": "clock"})["age"] == 20
    clock.advance(10 * HOUR)
    use(api, 110, meter=52)
    assert api.patch("/assets/a", {"usage_source": "readings"})["age"] == approx(30)
    clock.advance(10 * HOUR)
    assert use(api, 120, meter=57)["age"] == approx(35)
    api.delete("/assets/a/readings/2")
    assert lives(api) == [30]


def test_renaming_the_unit_leaves_the_lives_that_the_clock_counted(api, clock):
    api.asset(usage_source="clock")
    clock.advance(10 * DAY)
    replace(api)
    api.patch("/populations/p", {"unit": "days"})
    clock.advance(10 * DAY)
    replace(api)
    assert lives(api) == [approx(240), approx(10)]


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize(
    ("sheet", "query"),
    [
        ("id,installed\na,2024-01-15\n", "&usage_per_day=16"),
        ("id,installed,usage_per_day\na,2024-01-15,16\n", ""),
        (f"id,age,usage_per_day\na,{1073 * 16 + 8},16\n", ""),
    ],
)
def test_back_dated_replacements_give_the_true_lives(api, sheet, query, stated, order):
    api.post(f"/assets?population=p{query}", sheet)
    for index in order:
        replace(api, time=midnight(PAST[index]), **({"age": TRUE_LIVES[index]} if stated else {}))
    assert lives(api) == approx(TRUE_LIVES)
    assert (entry_ages(api), api.age()) == ([0, 0, 0], approx(PRESENT_AGE, abs=8))
    assert api.get("/reviews") == []


@pytest.mark.parametrize("readings_first", [True, False])
@pytest.mark.parametrize(
    "asset",
    [
        {},
        {"age": PRESENT_AGE},
        {"age": PRESENT_AGE, "meter": 17_168},
        {"meter": 17_168},
        {"age": 17_168, "meter": 17_168},
        {"installed": "2024-01-15T00:00:00Z", "age": 17_168},
    ],
    ids=str,
)
def test_three_years_of_a_machines_past_are_an_ordinary_first_day(api, asset, readings_first):
    api.asset(**asset)
    start = midnight("2024-01-15")
    rows = [{"time": start + day * DAY, "meter": 16 * day} for day in range(0, 1074, 29)]
    steps = [lambda: api.post("/assets/a/usage", rows)]
    steps += [lambda day=day: replace(api, time=midnight(day)) for day in PAST]
    for step in steps if readings_first else reversed(steps):
        step()
    assert lives(api) == approx(TRUE_LIVES)
    assert (entry_ages(api), api.age()) == ([0, 0, 0], approx(PRESENT_AGE))
    assert api.get("/reviews") == []


def test_the_registered_age_stays_with_the_present_part_when_it_fits_that_one(api):
    api.asset(age=PRESENT_AGE)
    for day, age in zip(PAST, TRUE_LIVES, strict=True):
        replace(api, time=midnight(day), age=age)
    assert (api.age(), entry_ages(api)) == (PRESENT_AGE, [0, 0, 0])


def test_a_life_that_nothing_tells_of_is_not_guessed(api):
    api.asset(age=PRESENT_AGE, usage_per_day=16)
    for day in PAST:
        replace(api, time=midnight(day))
    assert (lives(api), api.age()) == (approx([0, 4592, 3808]), PRESENT_AGE)
    assert [(x["code"], x["replacement"]) for x in api.get("/reviews")] == [("age_unknown", 1)]


def test_a_gateways_undated_readings_go_to_the_part_of_their_time(api, clock):
    api.asset(age=100, meter=1000)
    for day in range(1, 6):
        clock.advance(DAY)
        use(api, meter=1000 + 10 * day)
    replace(api, time=NOW + 2.5 * DAY)
    assert (lives(api), api.age()) == ([125], 25)


def test_a_replacement_is_moved_or_undone_in_the_midst_of_others(api):
    api.asset(meter=1000)
    use(api, -1000, meter=0)
    for hours in (-200, -900, -500):
        replace(api, time=NOW + hours * HOUR)
    assert lives(api) == [100, 400, 300]
    moved = api.patch("/assets/a/replacements/1", {"time": NOW - 300 * HOUR})
    assert (moved["number"], lives(api)) == (2, approx([500, 200, 100]))
    api.delete("/assets/a/replacements/1")
    assert (lives(api), api.age()) == (approx([700, 100]), approx(200))


def test_samples_are_taken_again_after_a_replacement_was_undone(api):
    api.asset()
    sample = {"age": 5, "signals": {"vibration": 1}}
    use(api, age=50)
    replace(api)
    api.post("/assets/a/samples", sample)
    api.delete("/assets/a/replacements/1")
    replace(api)
    assert api.post("/assets/a/samples", sample)["accepted"] == 1
