"""A real server on a free loopback port, and a plain client for it."""

import http.client
import os
import re
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson
import psycopg

POSTGRESQL = "WEARLINE_TEST_DATABASE_URL"
EARLIER = "6b1421e"
"""The release that some rates are compared with."""
_ROOT = Path(__file__).parents[1]


class Client:
    """One kept-alive connection, with as little work of its own as a client can have."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=600)

    def send(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> bytes:
        try:
            self._connection.request(method, path, body, headers or {})
            response = self._connection.getresponse()
        except (http.client.RemoteDisconnected, BrokenPipeError, ConnectionResetError):
            self._connection.close()  # the server closes a connection that has been idle
            self._connection.request(method, path, body, headers or {})
            response = self._connection.getresponse()
        content = response.read()
        if response.status >= 300:
            raise SystemExit(f"{method} {path}: {response.status} {content[:300]!r}")
        return content

    def call(
        self, method: str, path: str, body: object = None, headers: Mapping[str, str] | None = None
    ) -> Any:
        answer = self.send(method, path, None if body is None else orjson.dumps(body), headers)
        return orjson.loads(answer) if answer else None


@dataclass(frozen=True, slots=True)
class Served:
    port: int
    process_id: int
    url: str


def databases() -> list[str]:
    """Those that the service is measured on."""
    if POSTGRESQL not in os.environ:
        print(f"PostgreSQL is left out: set {POSTGRESQL}.", file=sys.stderr)
    return ["SQLite", "PostgreSQL"][: 1 + (POSTGRESQL in os.environ)]


@contextmanager
def new_database(kind: str) -> Iterator[str]:
    """The URL of a SQLite file or a PostgreSQL schema that is deleted afterwards."""
    if kind == "SQLite":
        with tempfile.TemporaryDirectory() as folder:
            yield f"sqlite:///{Path(folder) / 'plant.db'}"
        return
    address, schema = os.environ[POSTGRESQL], f"wearline_bench_{uuid.uuid4().hex}"
    with psycopg.connect(address, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {schema}")
        try:
            yield f"{address}{'&' if '?' in address else '?'}options=-csearch_path%3D{schema}"
        finally:
            connection.execute(f"DROP SCHEMA {schema} CASCADE")


@contextmanager
def served(kind: str = "SQLite", commit: str | None = None) -> Iterator[Served]:
    """`wearline serve` on a new database: this code, or that of an earlier commit."""
    with new_database(kind) as url, tempfile.TemporaryDirectory() as folder:
        environment = {k: v for k, v in os.environ.items() if not k.startswith("WEARLINE_")}
        environment["WEARLINE_DATABASE_URL"] = url
        if commit is not None:
            code = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
            subprocess.run(["tar", "-x", "-C", folder], input=code, check=True)
        environment["PYTHONPATH"] = str(_ROOT) if commit is None else folder
        command = [sys.executable, "-P", "-m", "app", "serve", "--port", "0"]
        with subprocess.Popen(
            command, env=environment, stderr=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                greeting = server.stdout.readline() if server.stdout else ""
                yield Served(int(re.findall(r"127\.0\.0\.1:(\d+)", greeting)[0]), server.pid, url)
            finally:
                server.terminate()


def tidy(server: Served) -> None:
    """What PostgreSQL's autovacuum does within a minute or so of a large load."""
    if not server.url.startswith("sqlite"):
        with psycopg.connect(server.url, autocommit=True) as connection:
            connection.execute("VACUUM ANALYZE assets, summaries, readings")
            if connection.execute("SELECT to_regclass('tasks')").fetchall()[0][0]:
                connection.execute("VACUUM ANALYZE tasks")
