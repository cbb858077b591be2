"""Distributing a plant, and what Citus adds to the ways in which things go wrong."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations
from typer.testing import CliRunner

from app.cli import cli
from app.errors import ConflictError, InvalidInputError
from app.store import backups, citus
from app.store.database import Database
from app.store.schema import migrate
from tests.processes import workload
from tests.processes.workload import ASSETS, batch, forecasts, stored_steps
from tests.service import Server, eventually, in_process
from tests.store import cluster


def distribute(url, *words):
    return CliRunner().invoke(cli, ["distribute", *words], env={"WEARLINE_DATABASE_URL": url})


def fill(api):
    workload.set_up(api)
    api.post("/readings", [row for step in range(1, 31) for row in batch(step)])
    api.post("/populations/p/histories", [{"component": "c", "age": 1, "signals": {"x": 1}}])


def count(api, table):
    return api.plant.database.glance(f"SELECT count(*) FROM {table}", [])[0][0]


def test_a_plant_in_use_is_distributed_whole_and_deleting_leaves_no_orphans(cluster_url):
    with in_process(cluster_url) as api:
        fill(api)
        before = forecasts(api)
    assert "Distributed readings" in distribute(cluster_url, "--shards", "4").output
    assert "Distributed" not in distribute(cluster_url).output
    with in_process(cluster_url) as api:
        with api.plant.database.read() as transaction:
            assert citus.distributed_tables(transaction) == set(citus.DISTRIBUTED_BY)
        assert forecasts(api) == before
        api.post("/readings", batch(31))
        api.delete(f"/assets/{ASSETS[0]}")
        assert [count(api, name) for name in citus.DISTRIBUTED_BY] == [93, 3, 1]
        api.delete("/populations/p?cascade=true")
        assert [count(api, name) for name in citus.DISTRIBUTED_BY] == [0, 0, 0]


def test_sqlite_a_plain_server_and_a_wrong_address_are_refused_in_words(api):
    url = api.plant.settings.database_url
    assert distribute(url, "--node", "db2:five").exit_code == 2
    if api.plant.database.is_sqlite:
        assert isinstance(distribute(url).exception, InvalidInputError)
    else:
        refused = distribute(url, "--node", f"127.0.0.1:{cluster.free_port()}").exception
        assert isinstance(refused, ConflictError)
    fill(api)


def test_what_a_later_migration_does_reaches_every_shard(citus_url):
    with in_process(citus_url) as api:
        fill(api)
    with closing(Database(citus_url)) as database:
        migrate(database)
        with database.write() as transaction:
            op = Operations(MigrationContext.configure(transaction))
            for table in ("assets", "readings"):
                op.add_column(table, sa.Column("later", sa.Double()))
                op.create_index(f"ix_{table}_later", table, ["later"])
                op.execute(f"UPDATE {table} SET later = life + 1")
            op.drop_column("readings", "verdict")
        assert database.glance("SELECT sum(later) FROM readings", []) == [(120,)]


def test_a_forecast_is_refused_while_a_node_has_yet_to_show_a_commit(citus_url, monkeypatch):
    monkeypatch.setattr(citus, "_PAUSES", (0.0,))
    with in_process(citus_url, worker="none") as api:
        fill(api)

        def move_marks(by):
            with api.plant.database.write() as transaction:
                transaction.exec_driver_sql(f"UPDATE reading_marks SET revision = revision + {by}")

        move_marks(-1)
        api.get(f"/assets/{ASSETS[0]}/rul", expect=503)
        api.post("/readings", batch(30), expect=503)
        assert not any(row["current"] for row in api.get("/fleet"))
        move_marks(1)
        assert api.post("/readings", batch(30))["duplicates"] == len(ASSETS)


@contextmanager
def ingest(api, senders=3):
    """Gateways that send each batch until it is acknowledged. Yields those steps, and refusals."""
    steps, acknowledged, refused, done = itertools.count(1), [], [], threading.Event()

    def send():
        while not done.is_set():
            step = next(steps)
            while not (answer := api.client.post("/readings", json=batch(step))).is_success:
                assert answer.status_code == 503, answer.text
                refused.append(step)
                if done.wait(0.1) and len(refused) > 3_000:
                    raise AssertionError(answer.text)
            acknowledged.append(step)

    def goes_on():
        enough = len(acknowledged) + 20
        eventually(lambda: len(acknowledged) >= enough or any(x.done() for x in running), 120)

    with ThreadPoolExecutor(senders) as pool:
        running = [pool.submit(send) for _ in range(senders)]
        try:
            goes_on()
            yield acknowledged, refused, goes_on
        finally:
            done.set()
        for each in running:
            each.result()


def test_a_backup_taken_during_ingest_is_one_moment_and_restores_either_way(citus_url, tmp_path):
    file = tmp_path / "plant.backup"
    with in_process(citus_url) as api:
        workload.set_up(api)
        with ingest(api):
            backups.back_up(api.plant.database, file)
        backups.restore(api.plant.database, file, replace=True)
        with in_process(f"sqlite:///{tmp_path / 'plain.db'}") as plain:
            backups.restore(plain.plant.database, file)
            for each in (api, plain):
                for name in ASSETS:
                    assert each.age(name) == 0.25 * len(stored_steps(each, name)) >= 5
            assert forecasts(api) == workload.about(forecasts(plain), 1e-9)
        assert api.post("/readings", batch(900))["accepted"] == len(ASSETS)


@pytest.mark.usefixtures("cluster_url")
def test_a_node_crashes_in_mid_ingest_and_a_third_is_added_under_load(sqlite_url):
    with cluster.nodes(4) as (coordinator, first, second, third):
        words = ["--coordinator", coordinator.address, "--shards", "6"]
        made = distribute(
            coordinator.url, *words, "--node", first.address, "--node", second.address
        )
        assert made.output.count("holds 3 shard") == 2, str(made.exception)
        with Server(coordinator.url) as server:
            workload.set_up(server)
            with ingest(server) as (acknowledged, refused, goes_on):
                for node in (first, second, first):
                    node.crash()
                    refused.clear()
                    eventually(lambda: len(refused) > 5)
                    assert len(server.get("/fleet")) == len(ASSETS)
                    node.start()
                    goes_on()
                grown = distribute(coordinator.url, "--node", third.address)
                assert grown.output.count("holds 2 shard") == 3, str(grown.exception)
                goes_on()
            assert all(stored_steps(server, name) == sorted(acknowledged) for name in ASSETS)
            assert not [x for x in server.get("/events") if x["data"]["status"] == "unknown"]
            survived = forecasts(server)
    with in_process(sqlite_url) as clean:
        workload.set_up(clean)
        clean.post("/readings", [row for step in acknowledged for row in batch(step)])
        assert survived == workload.about(forecasts(clean), 1e-9)
