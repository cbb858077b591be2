"""A real server on a free loopback port, and a plain client for it."""

import http.client
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson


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
    database: Path


@contextmanager
def served() -> Iterator[Served]:
    """`wearline serve` on a new SQLite file."""
    with tempfile.TemporaryDirectory() as folder:
        database = Path(folder) / "plant.db"
        environment = {k: v for k, v in os.environ.items() if not k.startswith("WEARLINE_")}
        environment["WEARLINE_DATABASE_URL"] = f"sqlite:///{database}"
        command = [sys.executable, "-m", "app", "serve", "--port", "0"]
        with subprocess.Popen(
            command, env=environment, stderr=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                greeting = server.stdout.readline() if server.stdout else ""
                yield Served(
                    int(re.findall(r"127\.0\.0\.1:(\d+)", greeting)[0]), server.pid, database
                )
            finally:
                server.terminate()
