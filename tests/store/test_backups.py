import os
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import MetaData, insert, select

from app.errors import ConflictError, InvalidInputError, NotFoundError, UnavailableError
from app.fleet import keys
from app.store import backup_file, backups, schema
from app.store.database import Database
from app.store.queries.keys import KeyScope
from app.store.tables import metadata
from tests.service import BEARING_PATH, BEARING_SAMPLES, Server, eventually, in_process

RENEWED = {"stamp", "revision", "epoch"}


def wearline(url, *arguments):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("WEARLINE_")}
    return subprocess.run(
        [sys.executable, "-m", "app", *map(str, arguments)],
        env=inherited | {"WEARLINE_DATABASE_URL": url},
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def run(action, url, path, **options):
    with closing(Database(url)) as database:
        return action(database, path, **options)


def build(api):
    api.population(weibull=(2, 1000), path=BEARING_PATH, planned_cost=1, failure_cost=5)
    api.post("/populations/p/lifetimes", [{"age": 800, "failed": True}])
    api.asset()
    api.post("/assets/a/samples", BEARING_SAMPLES)


def forecast(api):
    return api.get("/assets/a/rul")["residual_life"]


def contents(url, without=()):
    with closing(Database(url)) as database, database.read() as transaction:
        return {
            table.name: transaction.execute(
                select(*(c for c in table.c if c.name not in without)).order_by(*table.primary_key)
            ).all()
            for table in metadata.sorted_tables
            if table.name != "counters"
        }


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A small plant: its database, its backup and its forecast."""
    folder = tmp_path_factory.mktemp("saved")
    url = f"sqlite:///{folder / 'plant.db'}"
    with in_process(url) as api:
        build(api)
        expected = forecast(api)
    run(backups.back_up, url, folder / "a backup?.db")
    return url, folder / "a backup?.db", expected


def test_a_server_is_backed_up_during_ingest_and_answers_from_the_restored_data_at_once(
    database_url, tmp_path
):
    file, done, acknowledged = tmp_path / "backup.db", threading.Event(), []

    def ingest():
        while not done.wait(0.05):
            server.post("/assets/busy/usage", {"age": len(acknowledged) + 1})
            acknowledged.append(True)

    with Server(database_url, environment={"WEARLINE_WORKER": "thread"}) as server:
        build(server)
        server.asset("busy")
        before = forecast(server)
        with ThreadPoolExecutor(1) as pool:
            posting = pool.submit(ingest)
            try:
                least = eventually(lambda: len(acknowledged))
                made = wearline(database_url, "backup", file)
            finally:
                done.set()
            posting.result()
        assert "1 population, 2 assets" in made.stdout, made.stderr
        assert file.stat().st_mode & 0o777 == 0o600

        # The same number of changes on each side of the restore: with the backup's own
        # revisions, the second forecast would be taken from the cache of the first.
        server.post("/assets/a/samples", [{"age": 110, "signals": {"vibration": 0.02}}])
        discarded = forecast(server)
        restored = wearline(database_url, "restore", file, "--replace")
        assert restored.returncode == 0, restored.stderr
        server.post("/assets/a/samples", [{"age": 110, "signals": {"vibration": 0.009}}])
        assert forecast(server) not in (discarded, before)

        server.asset("later")
        run(backups.restore, database_url, file, replace=True)
        assert forecast(server) == before
        server.get("/assets/later", expect=404)
        rows = [row for row in contents(database_url)["readings"] if row.asset_id == "busy"]
        assert least <= len(rows) == server.age("busy")
        server.post("/assets/busy/usage", {"age": 900})
        eventually(lambda: any(r.age == 900 for r in contents(database_url)["assets"]))
        eventually(lambda: any("900" in r.content for r in contents(database_url)["summaries"]))


def test_a_plant_moves_to_another_database_and_back_whole(saved, database_url, tmp_path):
    source, file, expected = saved
    assert run(backups.restore, database_url, file) == backups.Copied(1, 1, len(BEARING_SAMPLES))
    run(backups.back_up, database_url, tmp_path / "again.db")
    back = f"sqlite:///{tmp_path / 'back.db'}"
    run(backups.restore, back, tmp_path / "again.db")
    assert contents(source, RENEWED) == contents(database_url, RENEWED) == contents(back, RENEWED)
    with in_process(database_url) as api:
        assert forecast(api) == expected
        api.post("/assets/a/replacements", {"failed": True})
    assert len(contents(database_url)["components"]) == 2


def test_a_restored_plant_is_locked_by_the_keys_of_its_backup(database_url, tmp_path):
    source, file = f"sqlite:///{tmp_path / 'source.db'}", tmp_path / "backup.db"
    with in_process(source) as api:
        (_, kept), (old, revoked) = (keys.create(api.plant, x, [KeyScope.READ]) for x in "ab")
        keys.revoke(api.plant, old.id)
    run(backups.back_up, source, file)
    run(backups.restore, database_url, file)
    with in_process(database_url) as api:
        api.get("/fleet", expect=401)
        api.get("/fleet", headers={"X-API-Key": revoked}, expect=401)
        assert api.get("/fleet", headers={"X-API-Key": kept}) == []


def test_a_refused_or_failed_restore_changes_nothing(saved, database_url, tmp_path):
    run(backups.restore, database_url, saved[1])
    before, whole, file = contents(database_url), saved[1].read_bytes(), tmp_path / "bad.db"
    with pytest.raises(ConflictError, match="--replace"):
        run(backups.restore, database_url, saved[1])
    with pytest.raises(InvalidInputError, match="cannot be read"):
        run(backups.restore, database_url, file, replace=True)
    for content, reason in [
        (b"", "not a Wearline backup"),
        (saved[1].with_name("plant.db").read_bytes(), "not a Wearline backup"),
        (whole[: len(whole) // 2], "damaged"),
        (whole.replace(b"0.0083", b"0.0093"), "damaged"),
    ]:
        file.write_bytes(content)
        with pytest.raises(InvalidInputError, match=reason):
            run(backups.restore, database_url, file, replace=True)
    for statement, reason in [
        ("UPDATE alembic_version SET version_num = '9999'", "newer release"),
        ("INSERT INTO checkpoints VALUES ('no such asset', '{}')", "A row of checkpoints"),
    ]:
        file.unlink()
        with backup_file.writing(file, "head", overwrite=False) as transaction:
            transaction.exec_driver_sql(statement)
        with pytest.raises((ConflictError, InvalidInputError), match=reason):
            run(backups.restore, database_url, file, replace=True)
    assert contents(database_url) == before


def test_a_backup_replaces_only_a_backup_and_only_when_told(saved, tmp_path):
    file, other = tmp_path / "backup.db", tmp_path / "notes.txt"
    other.write_text("keep")
    run(backups.back_up, saved[0], file)
    with pytest.raises(ConflictError, match="--overwrite"):
        run(backups.back_up, saved[0], file)
    assert run(backups.back_up, saved[0], file, overwrite=True).assets == 1
    with pytest.raises(ConflictError, match="not a backup"):
        run(backups.back_up, saved[0], other, overwrite=True)
    with pytest.raises(UnavailableError, match="cannot be written"):
        run(backups.back_up, saved[0], tmp_path / "no" / "folder.db")
    assert set(tmp_path.iterdir()) == {file, other}


def test_a_database_that_was_never_used_is_not_backed_up(empty_url, tmp_path):
    with pytest.raises(NotFoundError, match="WEARLINE_DATABASE_URL"):
        run(backups.back_up, empty_url, tmp_path / "backup.db")
    assert list(tmp_path.iterdir()) == []


def test_a_database_from_a_newer_release_is_refused_untouched(saved, database_url, tmp_path):
    run(backups.restore, database_url, saved[1])
    with closing(Database(database_url)) as database, database.write() as transaction:
        transaction.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    file = schema.file_of(database)
    if file:
        # A journal mode that an ordinary connection would change.
        with closing(sqlite3.connect(file)) as connection:
            connection.execute("PRAGMA journal_mode=DELETE")
    state = file.read_bytes if file else lambda: contents(database_url)
    before = state()
    served = wearline(database_url, "serve", "--port", 0)
    assert served.returncode == 1
    assert "wearline: The database is from a newer release" in served.stderr
    with pytest.raises(ConflictError, match="newer release"):
        run(backups.back_up, database_url, tmp_path / "backup.db")
    with pytest.raises(ConflictError, match="newer release"):
        run(backups.restore, database_url, saved[1], replace=True)
    assert state() == before


def test_data_stored_in_the_first_tables_is_whole_after_an_upgrade_and_after_a_restore(
    saved, empty_url, tmp_path
):
    rows, first = contents(saved[0]), MetaData()
    with closing(Database(empty_url)) as database, database.write() as transaction:
        schema.upgrade(transaction, "0001")
        first.reflect(transaction, only=lambda name, _: name in rows)
        for table in first.sorted_tables:
            for row in rows[table.name]:
                transaction.execute(insert(table), {c.name: row._mapping[c.name] for c in table.c})
    file, other = tmp_path / "old.db", f"sqlite:///{tmp_path / 'other.db'}"
    run(backups.back_up, empty_url, file)
    old = file.read_bytes()
    run(backups.restore, other, file)
    assert file.read_bytes() == old
    with closing(Database(empty_url)) as database:
        with database.read() as transaction:
            assert schema.revision_of(transaction) == "0001"
        schema.migrate(database)
    for url in (empty_url, other):
        found = contents(url)
        for name in ("readings", "components", "models"):
            assert found[name] == rows[name]
        with in_process(url) as api:
            assert forecast(api) == saved[2]
