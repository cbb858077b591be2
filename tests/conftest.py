import os
import shutil
import uuid
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from sqlalchemy import make_url

from app.store.database import Database
from app.store.schema import migrate
from tests.service import in_process

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

POSTGRESQL = os.environ.get("WEARLINE_TEST_DATABASE_URL")


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'wearline.db'}"


@pytest.fixture
def postgresql_url():
    if not POSTGRESQL:
        pytest.skip("set WEARLINE_TEST_DATABASE_URL to test on PostgreSQL")
    schema = f"wearline_test_{uuid.uuid4().hex}"
    server = Database(POSTGRESQL)
    with server.write() as transaction:
        transaction.exec_driver_sql(f"CREATE SCHEMA {schema}")
    url = make_url(POSTGRESQL).update_query_dict({"options": f"-csearch_path={schema}"})
    yield url.render_as_string(hide_password=False)
    with server.write() as transaction:
        transaction.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")
    server.close()


@pytest.fixture(params=["sqlite", "postgresql"] if POSTGRESQL else ["sqlite"])
def database_url(request):
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """An empty plant's file. Copying it is much quicker than migrating for each test."""
    file = tmp_path_factory.mktemp("migrated") / "wearline.db"
    database = Database(f"sqlite:///{file}")
    migrate(database)
    database.close()
    return file


def lay_out(migrated, url):
    if url.startswith("sqlite") and not (file := Path(make_url(url).database)).exists():
        shutil.copy(migrated, file)


@pytest.fixture
def api(database_url, migrated):
    """The service in this process, once on each database."""
    lay_out(migrated, database_url)
    with in_process(database_url) as service:
        yield service


@pytest.fixture
def sqlite_api(sqlite_url, migrated):
    """The same on SQLite alone, for tests whose subject is slow mathematics."""
    lay_out(migrated, sqlite_url)
    with in_process(sqlite_url) as service:
        yield service
