import os
import shutil
import uuid
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from sqlalchemy import make_url

from app.store.database import Database
from app.store.distribution import distribute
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
CITUS = os.environ.get("WEARLINE_TEST_CITUS_URL")
PLAIN = ["sqlite", "postgresql"] if POSTGRESQL else ["sqlite"]


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path / 'wearline.db'}"


@contextmanager
def own_schema(address):
    schema = f"wearline_test_{uuid.uuid4().hex}"
    with closing(Database(address)) as server:
        with server.write() as transaction:
            transaction.exec_driver_sql(f"CREATE SCHEMA {schema}")
        url = make_url(address).update_query_dict({"options": f"-csearch_path={schema}"})
        yield url.render_as_string(hide_password=False)
        with server.write() as transaction:
            transaction.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")


@pytest.fixture
def postgresql_url():
    if not POSTGRESQL:
        pytest.skip("set WEARLINE_TEST_DATABASE_URL to test on PostgreSQL")
    with own_schema(POSTGRESQL) as url:
        yield url


@pytest.fixture
def cluster_url():
    """An empty schema on a Citus coordinator."""
    if not CITUS:
        pytest.skip("set WEARLINE_TEST_CITUS_URL to test on Citus")
    with own_schema(CITUS) as url:
        yield url


@pytest.fixture
def citus_url(cluster_url):
    """An empty plant whose large tables are distributed."""
    with closing(Database(cluster_url)) as database:
        migrate(database)
        distribute(database, None, [], shards=4)
    return cluster_url


@pytest.fixture(params=PLAIN)
def empty_url(request):
    """A database with no tables yet."""
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture(params=PLAIN + ["citus"] * bool(CITUS))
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
