"""A Citus cluster of a test's own on loopback, whose nodes it may stop."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest

from tests.service import free_port

SETTINGS = {
    "listen_addresses": "127.0.0.1",
    "unix_socket_directories": "",
    "shared_preload_libraries": "citus",
    "wal_level": "logical",
    "citus.enable_statistics_collection": "off",
    "citus.recover_2pc_interval": "2s",
}
# PostgreSQL refuses to run as root.
OWNER = {"user": "postgres"} if os.geteuid() == 0 else {}


class Node:
    def __init__(self, folder):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.url = f"postgresql://wearline@{self.address}/postgres"
        self._data = folder / str(self.port)
        self._run("initdb", "--auth=trust", "--username=wearline", "--encoding=UTF8", "--no-sync")
        with (self._data / "postgresql.conf").open("a") as file:
            file.writelines(f"{k} = '{x}'\n" for k, x in (SETTINGS | {"port": self.port}).items())
        self.start()
        self.ask("CREATE EXTENSION citus")

    def start(self):
        self._run("pg_ctl", "--wait", "--log", str(self._data / "log"), "start")

    def crash(self):
        self._run("pg_ctl", "--wait", "--mode=immediate", "stop", check=False)

    def ask(self, sql):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def _run(self, program, *words, check=True):
        command = [_folder("--bindir") / program, "--pgdata", self._data, *words]
        home = self._data.parent
        apart = {"cwd": home, "env": os.environ | {"HOME": str(home)}, **OWNER}
        subprocess.run(command, check=check, stdout=subprocess.DEVNULL, **apart)


def _folder(option):
    return Path(subprocess.check_output(["pg_config", option], text=True).strip())


@contextmanager
def nodes(count):
    if not shutil.which("pg_config") or not any(_folder("--pkglibdir").glob("citus.*")):
        pytest.skip("Citus is not installed on this machine")
    with tempfile.TemporaryDirectory() as folder:
        if OWNER:
            shutil.chown(folder, **OWNER)
        started = []
        try:
            started.extend(Node(Path(folder)) for _ in range(count))
            yield started
        finally:
            for node in started:
                node.crash()
