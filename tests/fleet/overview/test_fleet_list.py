"""Keeping the fleet list current, with no worker but the test's own."""

from contextlib import closing

import pytest

from app.fleet.assets import assets, populations
from app.fleet.assets.assets import Description
from app.fleet.models import model_versions
from app.fleet.overview import fleet_list, summarising
from app.fleet.overview.sweeps import Sweeps
from app.fleet.plant import Plant
from app.fleet.readings import recording
from app.fleet.worker.loop import Worker
from app.ingest.rows import Reading
from app.prognostics.decisions import Policy
from app.settings import Settings
from app.store.database import Window
from app.store.queries import summaries
from app.store.queries.summaries import SummaryFilter
from tests.service import BEARING_PATH, BEARING_SAMPLES, Clock, eventually, in_process


@pytest.fixture
def plant(database_url):
    with closing(Plant.open(Settings(database_url=database_url))) as opened:
        populations.create(opened, "p", "hours", Policy())
        model_versions.give_life_model(opened, "p", "weibull", {"shape": 3, "scale": 1000})
        for name in "abc":
            assets.register(opened, Description(name, "p"))
        yield opened


def stored(plant):
    with plant.database.read() as transaction:
        page = summaries.page(transaction, SummaryFilter(), Window(), plant.clock())
    return {listed.summary.asset: listed for listed in page.items}


def before_storing(monkeypatch, action):
    store = fleet_list._store
    monkeypatch.setattr(fleet_list, "_store", lambda *given: (action(), store(*given))[1])


def test_assets_that_report_without_pause_do_not_starve_the_others(plant, monkeypatch):
    monkeypatch.setattr(fleet_list, "BATCH", 1)
    before_storing(monkeypatch, lambda: recording.record_for(plant, "a", [Reading("a", added=1)]))
    worker = Worker(plant)
    worker.start()
    try:
        eventually(lambda: stored(plant)["c"].current)
    finally:
        worker.stop()
    assert stored(plant)["c"].summary.status == "nominal"


@pytest.mark.parametrize("stamp", [1, 2**61])
def test_a_deleted_assets_summary_is_not_given_to_a_new_one_of_its_id(plant, monkeypatch, stamp):
    def register_anew():
        assets.delete(plant, "a")
        assets.register(plant, Description("a", "p", age=2000))

    with monkeypatch.context() as patch:
        patch.setattr(assets, "new_stamp", lambda: stamp)
        before_storing(patch, register_anew)
        fleet_list.catch_up(plant)
    fleet_list.catch_up(plant)
    assert (stored(plant)["a"].summary.age, stored(plant)["a"].summary.status) == (2000, "alarm")


def test_a_fault_in_one_assets_track_spares_the_others_and_is_tried_again(plant, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            summarising,
            "track_and_checkpoint",
            lambda _, __, x: 1 / 0 if x.id == "b" else (None, None),
        )
        fleet_list.catch_up(plant)
    assert [stored(plant)[x].summary.status for x in "abc"] == ["nominal", "unknown", "nominal"]
    later = plant.clock() + summarising.RETRY_SECONDS + 1
    plant.clock = lambda: later
    fleet_list.catch_up(plant)
    assert stored(plant)["b"].summary.status == "nominal"


def test_a_reading_does_not_wait_behind_the_backlog_of_a_new_model(plant, monkeypatch):
    monkeypatch.setattr(fleet_list, "BATCH", 1)
    recording.record_for(plant, "c", [Reading("c", age=2_000)])
    model_versions.give_life_model(plant, "p", "weibull", {"shape": 3, "scale": 900})
    Sweeps(plant).after_readings()
    assert [stored(plant)[name].current for name in "abc"] == [False, False, True]
    assert stored(plant)["c"].summary.status == "alarm"


def test_a_quiet_asset_goes_before_those_that_were_summarised_just_now(plant, monkeypatch):
    for names in ("abc", "ab"):
        for name in names:
            recording.record_for(plant, name, [Reading(name, added=1)])
        fleet_list.catch_up(plant)
    for name in "abc":
        recording.record_for(plant, name, [Reading(name, added=1)])
    monkeypatch.setattr(fleet_list, "BATCH", 1)
    assert Sweeps(plant).after_readings()
    assert [stored(plant)[name].current for name in "abc"] == [False, False, True]


def test_a_reader_renews_no_more_than_its_page(plant, monkeypatch):
    monkeypatch.setattr(fleet_list, "BATCH", 1)
    assert not any(x.current for x in fleet_list.fleet(plant, SummaryFilter(), Window(2)).items)
    assert all(x.current for x in fleet_list.fleet(plant, SummaryFilter(), Window(3)).items)


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_workers_on_postgresql_take_different_assets(plant):
    ask = (plant.database, (0.0, ""), plant.clock(), 2)
    with summaries.claimed(*ask) as one, summaries.claimed(*ask) as other:
        assert [[name for _, name in each] for each in (one, other)] == [["a", "b"], ["c"]]


def test_spares_and_shutdown_plans_are_the_same_before_the_backlog_is_stored(
    database_url, monkeypatch
):
    paths = ("/populations/p/spares", "/shutdown-plan")
    with in_process(database_url, Clock(), worker="none") as api:
        api.population(weibull=(3, 400), path=BEARING_PATH, lead_time=20)
        api.post(
            "/assets?population=p",
            [{"id": str(x), "age": x, "usage_per_day": 2} for x in range(30)],
        )
        api.post("/assets/0/samples", BEARING_SAMPLES)
        with monkeypatch.context() as patch:
            patch.setattr(fleet_list, "catch_up", lambda *_: None)
            early = [api.get(path) for path in paths]
        assert early[0]["assets"]["counted"] == 30
        assert [api.get(path) | {"supply": None} for path in paths] == [
            each | {"supply": None} for each in early
        ]
        assert all(row["current"] for row in api.get("/fleet"))
