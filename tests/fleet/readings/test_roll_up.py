"""Simulated machines that report each minute, before and after their readings are rolled up."""

import uuid
from datetime import datetime

import numpy as np
import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.errors import InvalidInputError, NotFoundError
from app.fleet.models import training_data
from app.fleet.overview import fleet_list
from app.fleet.readings import ages, roll_up
from app.fleet.readings.roll_up import Cutoff
from app.prognostics.degradation.spans import LAST_SPANS, MOST_SPANS
from app.store.queries import assets
from tests.service import NOW, Clock, in_process

DAY = 86_400
MINUTES = 12_000
START = NOW - 60 * MINUTES - 3 * DAY
WEAR = {
    "kind": "linear",
    "signal": "wear",
    "threshold": 10,
    "parameters": {
        "intercept_mean": 1,
        "intercept_variance": 0.1,
        "drift_mean": 0.02,
        "drift_variance": 1e-4,
        "diffusion_variance": 1e-3,
    },
}


def simulated(telling, minutes=MINUTES, seed=0, stops=400):
    """The rows, and the true age at the end. It stops and starts about every `stops` minutes."""
    random = np.random.default_rng(seed)
    running = np.cumsum(random.random(minutes) < 1 / stops) % 2 == 0
    gained = np.concatenate(([0.0], running[:-1] / 60))
    usage = gained.cumsum()
    wear = 1 + 0.02 * usage + random.normal(0, np.sqrt(1e-3 * gained)).cumsum()
    told = {
        "age": {"age": usage},
        "meter": {"meter": 500 + usage},
        "whole hours": {"meter": np.floor(500 + usage)},
        "wrapping seconds": {"meter": np.round(usage * 3600) % 65_536},
        "added": {"added": gained},
        "flag": {"running": running},
        "meter and flag": {"meter": 500 + usage, "running": running},
        "clock": {},
    }[telling]
    columns = {name: values.tolist() for name, values in told.items()}
    rows = [
        {"time": START + 60 * i, "signals": {"wear": x}} | {k: y[i] for k, y in columns.items()}
        for i, x in enumerate(wear.tolist())
    ]
    return rows, float(usage[-1])


def register(api, telling, name="a"):
    settings = {"wrapping seconds": {"meter_scale": 1 / 3600}, "clock": {"usage_source": "clock"}}
    now, api.plant.clock = api.plant.clock, lambda: START - 1
    api.asset(name, **settings.get(telling, {}))
    api.plant.clock = now


def loaded(api, telling="meter", rows=None):
    api.plant.clock = Clock()
    api.population(weibull=(3, 400), path=WEAR)
    register(api, telling)
    rows = rows or simulated(telling)[0]
    return rows, api.post("/assets/a/samples", rows)


def roll(api, days=1, **options):
    found = roll_up.roll_up(api.plant, Cutoff(NOW - days * DAY), **options)
    return sum(each.removed for each in found)


def stored(api, name="a"):
    path = f"/assets/{name}/readings?limit=10000"
    first = api.get(path)
    return first + (api.get(f"{path}&offset=10000") if len(first) == 10_000 else [])


def recounted(api, name="a"):
    with api.plant.database.read() as transaction:
        return ages.recount(transaction, assets.get(transaction, name)).age


def rebuild(api, name="a"):
    with api.plant.database.write() as transaction:
        asset = assets.lock(transaction, name)
        ages.rebuild(transaction, asset, ages.start_of(0))
        assets.save_states(transaction, [asset])


def stands_for(reading):
    return reading["rolled_up"]["count"] if reading["rolled_up"] else 1


@pytest.mark.parametrize(
    "telling",
    ["age", "meter", "whole hours", "wrapping seconds", "added", "flag", "meter and flag", "clock"],
)
def test_every_way_of_telling_usage_gives_the_same_ages_from_what_is_kept(sqlite_api, telling):
    rows, true_age = simulated(telling, stops=400 if "meter" in telling else 7)
    loaded(sqlite_api, telling, rows)
    age = recounted(sqlite_api)
    if telling != "clock":
        assert age == pytest.approx(true_age, abs=1 if telling == "whole hours" else 0.01)
    assert roll(sqlite_api) > (0.6 if telling == "flag" else 0.8) * MINUTES
    kept = stored(sqlite_api)
    assert sum(map(stands_for, kept)) == MINUTES
    assert recounted(sqlite_api) == pytest.approx(age, abs=1e-5)
    rebuild(sqlite_api)
    assert [x["age"] for x in stored(sqlite_api)] == pytest.approx(
        [x["age"] for x in kept], abs=0.05
    )


def test_extremes_rare_signals_and_the_end_are_kept_and_the_forecast_stands(api):
    rows = simulated("meter")[0]
    rows[3_001]["signals"]["wear"], rows[7_003]["signals"]["wear"] = 9.5, -2.0
    rows[5_005]["signals"]["iron"] = 31.0
    loaded(api, rows=rows)
    before = api.get("/assets/a/rul")
    would_go = roll(api, dry_run=True)
    assert len(stored(api)) == MINUTES
    assert roll(api) == would_go
    assert roll(api) == 0
    kept = stored(api)
    spans = [x["rolled_up"] for x in kept if x["rolled_up"]]
    assert len(kept) == MINUTES - would_go
    assert max(x["highest"]["wear"] for x in spans) == 9.5
    assert min(x["lowest"]["wear"] for x in spans) == -2.0
    assert [x["signals"]["iron"] for x in kept if "iron" in x["signals"]] == [31.0]
    assert [x["signals"] for x in kept[:1] + kept[-100:]] == [
        x["signals"] for x in rows[:1] + rows[-100:]
    ]
    rebuild(api)
    after = api.get("/assets/a/rul")
    assert after["age"] == pytest.approx(before["age"])
    assert after["residual_life"] == pytest.approx(before["residual_life"], rel=0.02)


def test_a_fitted_model_forecasts_the_same_from_its_checkpoint_and_from_what_is_left(api):
    random, (rows, _) = np.random.default_rng(1), simulated("meter")
    for row in rows:
        row["signals"]["wear"] += random.normal(0, 0.2)
    loaded(api, rows=rows[:-50])
    lives = {str(i): x for i, x in enumerate(random.uniform(350, 550, 6).tolist())}
    outcomes = [{"component": k, "age": x, "failed": True} for k, x in lives.items()]
    api.post("/populations/p/lifetimes", outcomes)
    samples = [
        {"component": k, "age": age, "signals": {"wear": random.normal(1 + 9 * age / x, 0.2)}}
        for k, x in lives.items()
        for age in range(1, int(x), 5)
    ]
    api.post("/populations/p/histories", samples)
    api.post("/populations/p/degradation-model/fit", {"kind": "linear"})
    fleet_list.catch_up(api.plant)
    api.post("/assets/a/samples", rows[-50:])
    before = api.get("/assets/a/rul")
    roll(api)
    rebuild(api)
    assert before["basis"] == "degradation"
    assert api.get("/assets/a/rul")["residual_life"] == pytest.approx(before["residual_life"])


def test_a_life_that_is_rolled_up_as_it_grows_stays_bounded_and_teaches_the_same(sqlite_api):
    api, (rows, _) = sqlite_api, simulated("meter", 24_000)
    api.population()
    for name in "ab":
        register(api, "meter", name)
    api.plant.clock = lambda: NOW + 20 * DAY
    api.post("/assets/b/samples", rows)
    for end in range(4_000, 24_001, 4_000):
        api.post("/assets/a/samples", rows[end - 4_000 : end])
        with api.plant.database.read() as transaction:
            own = assets.get(transaction, "a")
        roll_up._roll_asset(api.plant, own, Cutoff(rows[end - 500]["time"]), dry_run=False)
        assert len(stored(api)) < 2_000
    with api.plant.database.read() as transaction:
        rolled, whole = training_data.signal_histories(transaction, "p")
    assert len(whole.ages) <= MOST_SPANS + LAST_SPANS**2
    # The last spans were thinned before they were known to be the last.
    early = whole.ages < 0.95 * whole.end_age
    assert rolled.ages[: early.sum()].tolist() == whole.ages[early].tolist()
    assert rolled.signals["wear"][: early.sum()].tolist() == whole.signals["wear"][early].tolist()


def test_late_readings_corrections_and_replacements_inside_a_rolled_up_span(api):
    rows, _ = loaded(api)
    age = api.age()
    roll(api)
    assert api.post("/assets/a/samples", rows[2_000:2_300])["accepted"] > 200
    api.post("/assets/a/samples", {"time": rows[4_000]["time"] + 1, "signals": {"iron": 12}})
    iron = next(x for x in stored(api) if "iron" in x["signals"])
    assert iron["age"] == pytest.approx(rows[4_000]["meter"] - 500, abs=0.2)
    kept = next(x for x in stored(api)[300:] if stands_for(x) > 5)
    path = f"/assets/a/readings/{kept['id']}"
    api.put(path, {"meter": kept["meter"], "signals": {"wear": 1.5}})
    assert stands_for(api.get(path)) == stands_for(kept)
    api.delete(path)
    assert api.age() == pytest.approx(age)
    ended = api.post("/assets/a/replacements", {"failed": True, "time": rows[6_000]["time"]})
    assert ended["age"] == pytest.approx(rows[6_000]["meter"] - 500, abs=0.002 * age)
    assert ended["age"] + api.age() == pytest.approx(age)


def test_increments_that_are_summed_are_neither_counted_twice_nor_lost(api):
    rows, _ = loaded(api, "added")
    age = api.age()
    roll(api)
    again = api.post("/readings", [row | {"asset": "a"} for row in rows[1_000:1_200]])
    assert (again["accepted"], again["set_aside"] + again["duplicates"]) == (0, 200)
    assert {each["code"] for each in api.get("/set-aside")} == {"rolled_up"}
    assert api.post("/assets/a/samples", rows[1_000:1_200], expect=409)["code"] == "rolled_up"
    summed = next(x for x in stored(api) if x["added"] > 0.05)
    path = f"/assets/a/readings/{summed['id']}"
    assert api.delete(path, expect=409)["code"] == "rolled_up"
    assert api.put(path, {"signals": {"wear": 1}}, expect=409)["code"] == "rolled_up"
    assert api.age() == pytest.approx(age)
    assert api.put(path, {"added": summed["added"] - 0.05})["age"] == pytest.approx(age - 0.05)


def test_an_import_that_was_rolled_up_cannot_be_undone(sqlite_api):
    sqlite_api.plant.clock = Clock()
    sqlite_api.population()
    register(sqlite_api, "meter")
    lines = [f"{x['time']:.0f},{x['meter']}" for x in simulated("meter", 3_000)[0]]
    text, csv = "\n".join(["time,meter", *lines]), {"Content-Type": "text/csv"}
    sqlite_api.post("/assets/a/usage", text, headers=csv)
    roll(sqlite_api)
    (only,) = sqlite_api.get("/imports")
    assert sqlite_api.delete(f"/imports/{only['id']}", expect=409)["code"] == "rolled_up"


def test_the_setting_is_off_by_default_and_spares_what_has_only_just_arrived(sqlite_url):
    clock = Clock()
    with in_process(sqlite_url, clock, worker="none") as api:
        loaded(api)
        api.plant.clock = lambda: NOW + 400 * DAY
        assert list(roll_up.as_set(api.plant)) == []
    with in_process(sqlite_url, clock, worker="none", roll_up_after_days=2) as api:
        assert list(roll_up.as_set(api.plant)) == []
        clock.advance(2 * DAY + 1)
        (rolled,) = roll_up.as_set(api.plant)
        assert len(stored(api)) == MINUTES - rolled.removed < 2_000
        assert datetime.fromisoformat(stored(api)[0]["time"]).timestamp() == START


def test_the_command_shows_what_would_go_and_then_does_it(sqlite_url, tmp_path):
    def run(*words, url=sqlite_url):
        return CliRunner().invoke(cli, ["roll-up", *words], env={"WEARLINE_DATABASE_URL": url})

    with in_process(sqlite_url, worker="none") as api:
        old = [row | {"time": row["time"] - 4_000 * DAY} for row in simulated("age", 4_000)[0]]
        loaded(api, "age", old)
        assert isinstance(run().exception, InvalidInputError)
        shown = run("--after-days", "30", "--dry-run").output
        assert "Nothing was changed" in shown
        assert len(stored(api)) == 4_000
        done = run("--after-days", "30").output
        assert f"a: {4_000 - len(stored(api)):,} of " in done
        assert shown.replace("would go", "went").startswith(done)
    nowhere = tmp_path / uuid.uuid4().hex
    assert isinstance(run("--after-days", "9", url=f"sqlite:///{nowhere}").exception, NotFoundError)
    assert not nowhere.exists()
