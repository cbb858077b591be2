"""Two servers on one PostgreSQL."""

import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from app.fleet.plant import Plant
from app.settings import Settings
from app.store.queries import assets, jobs, populations
from tests.processes import workload
from tests.processes.workload import ASSETS, batch, forecasts, stored_steps, time_of
from tests.service import Server, eventually, in_process

STEPS = range(1, 81)
REPLACED_AT = (15.5, 30.5, 45.5, 60.5)
LIFETIMES = [{"age": age, "failed": True} for age in (3, 5, 8, 13, 21, 34)]
FIT = "/populations/p/life-model/fit"


def set_up(service):
    """With a fitted life model, so that each replacement starts a refit."""
    workload.set_up(service)
    service.post("/populations/p/lifetimes", LIFETIMES)
    service.post(FIT, {"family": "weibull"})


def replace(service, name, step):
    return service.post(f"/assets/{name}/replacements", {"failed": True, "time": time_of(step)})


def lives(service):
    return [
        [(each["number"], each["age"]) for each in service.get(f"/assets/{name}/replacements")]
        for name in ASSETS
    ]


def job_states(service):
    return {job["state"] for job in service.get("/jobs")}


@pytest.mark.parametrize("database_url", ["postgresql", "citus"], indirect=True)
def test_replicas_that_share_the_work_agree_and_lose_nothing(database_url, sqlite_url):
    steps = random.Random(1).sample(STEPS, len(STEPS))
    # Both are launched before either is waited for, so they race to make the tables.
    replicas = Server(database_url), Server(database_url)
    with replicas[0] as one, replicas[1] as other:
        set_up(one)

        def send(replica, share):
            for step in share:
                stranger = {"asset": "unknown", "time": time_of(step), "added": 1}
                replica.post("/readings", [*batch(step), stranger])
                replica.get(f"/assets/{ASSETS[step % len(ASSETS)]}/rul")

        def replace_all(replica):
            answers = []
            for step in REPLACED_AT:
                answers += [replace(replica, name, step) for name in ASSETS]
                replica.get("/fleet")
            return sum(not answer["duplicate"] for answer in answers)

        with ThreadPoolExecutor(8) as pool:
            # Each replica is sent every replacement, and a quarter of the readings go to both.
            shares = [steps[0::4], steps[1::4], steps[2::4], steps[3::4], steps[1::4]]
            senders = [pool.submit(send, replicas[n % 2], x) for n, x in enumerate(shares)]
            recorded = sum(pool.map(replace_all, replicas))
            for sender in senders:
                sender.result()
        assert recorded == len(ASSETS) * len(REPLACED_AT)
        eventually(lambda: not job_states(one) & {"queued", "running"}, 120)
        assert job_states(other) == {"done"}

        assert all(stored_steps(other, name) == list(STEPS) for name in ASSETS)
        assert forecasts(one) == forecasts(other)
        assert one.get("/fleet") == other.get("/fleet")
        shared_lives = lives(one)
        # The last refit may have run before the last late reading came.
        other.post(FIT, {"family": "weibull"})
        shared_forecasts = forecasts(one)

    with in_process(sqlite_url) as clean:
        workload.set_up(clean)
        clean.post("/readings", [row for step in STEPS for row in batch(step)])
        for step in REPLACED_AT:
            for name in ASSETS:
                replace(clean, name, step)
        clean.post("/populations/p/lifetimes", LIFETIMES)
        clean.post(FIT, {"family": "weibull"})
        assert shared_lives == lives(clean)
        assert shared_forecasts == workload.about(forecasts(clean), 1e-6)


@pytest.fixture
def database(postgresql_url):
    """One that is set up, and that no worker serves."""
    with in_process(postgresql_url) as service:
        workload.set_up(service)
    with closing(Plant.open(Settings(database_url=postgresql_url))) as plant:
        yield plant.database


def test_the_holder_of_an_asset_never_waits_for_the_holder_of_its_population(database):
    with database.write() as replacing, database.write() as ingesting:
        populations.get(replacing, "p", lock=True)
        ingesting.exec_driver_sql("SET LOCAL lock_timeout = '1s'")
        asset = assets.lock(ingesting, ASSETS[0])
        before = asset.revision
        # PostgreSQL checks a row's foreign keys when one transaction updates it a second time.
        assets.save_states(ingesting, [asset])
        assets.save_states(ingesting, [asset])
    assert assets.revision(database, ASSETS[0]) == before + 2


def test_two_workers_cannot_start_fits_of_one_population_at_the_same_moment(database):
    with database.write() as transaction:
        older, _ = (jobs.add(transaction, "fit", "p", "{}", now) for now in (1.0, 2.0))

    def claim():
        with database.write() as transaction:
            return jobs.claim(transaction, 3.0, automatic_too=True)

    def someone_waits():
        return database.glance(
            "SELECT 1 FROM pg_locks WHERE NOT granted AND locktype = 'advisory'", []
        )

    with ThreadPoolExecutor(1) as pool:
        with database.write() as transaction:
            assert jobs.claim(transaction, 3.0, automatic_too=True).id == older.id
            rival = pool.submit(claim)
            eventually(lambda: rival.done() or someone_waits())
        assert rival.result() is None
