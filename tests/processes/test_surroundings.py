"""What stands around the service in a plant: a proxy, a pooler, a standby, and slow clients."""

import getpass
import http.client
import re
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import httpx
import psycopg
import pytest
from playwright.sync_api import expect
from sqlalchemy import make_url

from tests.conftest import POSTGRESQL
from tests.processes.programs import START, Broker, Program
from tests.processes.test_outages import assert_unavailable
from tests.service import Api, Server, eventually
from tests.web.test_dashboard import browsing

MANUAL = Path(__file__).parents[2] / "docs" / "how-to" / "run-in-production.md"


@contextmanager
def own_database(options=""):
    """Its URL, and a connection from which to change it."""
    if not POSTGRESQL:
        pytest.skip("set WEARLINE_TEST_DATABASE_URL to test on PostgreSQL")
    url = make_url(POSTGRESQL).set(database=f"wearline_test_{uuid.uuid4().hex}")
    with psycopg.connect(POSTGRESQL, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {url.database} {options}")
        try:
            yield url, admin
        finally:
            admin.execute(f"DROP DATABASE {url.database} WITH (FORCE)")


def serving(url, broker=None):
    return Server(url.render_as_string(hide_password=False), environment=broker and broker.settings)


def test_a_database_that_turns_read_only_gives_503_and_loses_no_message(tmp_path, port):
    def read_only(state):
        admin.execute(f"ALTER DATABASE {url.database} SET default_transaction_read_only = {state}")

    with (
        own_database() as (url, admin),
        Broker(tmp_path, port) as broker,
        serving(url, broker) as server,
    ):
        server.population()
        server.asset()
        broker.await_subscribers(1)
        read_only("on")
        ending = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s"
        admin.execute(ending, [url.database])
        broker.send(range(20))
        for _ in range(20):
            assert_unavailable(server, "POST", "/readings", {"asset": "a", "added": 1})
            assert_unavailable(server, "GET", "/readyz")
            time.sleep(0.1)
        read_only("off")
        eventually(lambda: server.client.get("/readyz").is_success)
        eventually(lambda: server.age() == 20)
        assert server.get("/set-aside") == []


def test_pgbouncer_in_transaction_mode(tmp_path, port):
    def post(number):
        server.post("/readings", {"asset": "a", "time": START + number, "added": 1})

    with own_database() as (url, _):
        user = url.username or getpass.getuser()
        (tmp_path / "users").write_text(f'"{user}" "{url.password or ""}"\n')
        (file := tmp_path / "pgbouncer.ini").write_text(
            f"[databases]\n* = host={url.host} port={url.port or 5432}\n[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = trust\n"
            f"auth_file = {tmp_path}/users\npool_mode = transaction\ndefault_pool_size = 4\n"
        )
        as_whom = ("-u", "nobody") if getpass.getuser() == "root" else ()
        with (
            Program(port, "pgbouncer", "-q", *as_whom, file),
            serving(url.set(port=port)) as server,
        ):
            server.population()
            server.asset()
            with ThreadPoolExecutor(8) as pool:
                list(pool.map(post, range(120)))
            server.post("/populations/p/lifetimes", "hours,status\n300,F\n500,F\n800,F\n")
            server.post("/populations/p/life-model/fit")
            assert server.get("/assets/a/rul")["age"] == 120


def test_a_database_with_no_encoding():
    with (
        own_database("ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0") as (url, _),
        serving(url) as server,
    ):
        server.population()
        server.asset("Lüfter 炉", labels={"Ort": "Süd"})
        server.post("/readings", {"asset": "Lüfter 炉", "age": 5, "signals": {"°C": 61}})
        assert server.get("/assets/Lüfter 炉")["labels"] == {"Ort": "Süd"}
        assert server.get("/assets/Lüfter 炉/readings")[0]["signals"] == {"°C": 61}


def test_the_manuals_nginx_recipe_serves_under_a_sub_path(sqlite_url, tmp_path, port):
    recipe = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    with Server(sqlite_url, environment={"WEARLINE_ROOT_PATH": "/wearline"}) as server:
        folders = "".join(
            f"{x}_temp_path {tmp_path};"
            for x in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        (file := tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}\n"
            f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};\n"
            f"{recipe.replace('http://127.0.0.1:8000', server.address)} }} }}"
        )
        root = f"http://127.0.0.1:{port}/wearline"
        with (
            Program(port, "nginx", "-e", "stderr", "-c", file),
            httpx.Client(base_url=root, trust_env=False, timeout=120) as client,
        ):
            api = Api(client)
            api.population(weibull=(3, 1000))
            api.asset("line 1/fan", age=300)
            assert api.get("/assets/line 1%2Ffan/rul")["age"] == 300
            api.post("/populations/p/lifetimes", "hours,status\n300,F\n500,F\n800,F\n")
            job = client.post("/populations/p/life-model/fit", headers={"Prefer": "respond-async"})
            assert job.headers["location"].startswith("/wearline/jobs/")
            assert client.get("/assets/").headers["location"] == f"{root}/assets"
            api.address = root
            with browsing(api) as page:
                page.goto(f"{root}/")
                expect(page.get_by_role("link", name="line 1/fan")).to_be_visible()
                page.get_by_role("link", name="API").click()
                expect(page.get_by_text("/assets/{id}/rul").first).to_be_visible()


def test_an_idle_connection_outlasts_a_timer_of_five_seconds(sqlite_url):
    with (
        Server(sqlite_url) as server,
        closing(http.client.HTTPConnection(server.address[7:])) as client,
    ):
        for pause in (5.5, 0):
            client.request("GET", "/healthz")
            answer = client.getresponse()
            assert (answer.status, bool(answer.read())) == (200, True)
            time.sleep(pause)
