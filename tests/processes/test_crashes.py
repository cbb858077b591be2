"""A server that is killed, or asked to stop, in the middle of its work."""

import itertools
import json
import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import numpy as np
from sqlalchemy import update

from app.store.database import Database
from app.store.queries.jobs import LEASE_SECONDS
from app.store.tables import jobs
from tests.processes import workload
from tests.processes.workload import ASSETS, batch, forecasts, stored_steps
from tests.service import Server, eventually, in_process

KILLS = 3
SENDERS = 4
# So that the kill also strikes in the middle of the background work.
ONE_PROCESS = {"WEARLINE_WORKER": "thread"}


def ingest_until_killed(server, steps, acknowledged):
    """Kill the server while every sender is at work, and return the steps left unanswered."""

    def send():
        while True:
            step = next(steps)
            try:
                server.post("/readings", batch(step))
            except httpx.TransportError:
                return step
            acknowledged.append(step)

    enough = len(acknowledged) + 25
    with ThreadPoolExecutor(SENDERS) as pool:
        senders = [pool.submit(send) for _ in range(SENDERS)]
        try:
            eventually(lambda: len(acknowledged) >= enough or any(x.done() for x in senders), 120)
        finally:
            server.process.kill()
        return [sender.result() for sender in senders]


def test_no_acknowledged_reading_is_lost_or_doubled_by_sigkill(database_url, tmp_path):
    steps, acknowledged, unanswered = itertools.count(1), [], []
    for kill in range(KILLS):
        with Server(database_url, environment=ONE_PROCESS) as server:
            if kill == 0:
                workload.set_up(server)
            unanswered += ingest_until_killed(server, steps, acknowledged)

    with Server(database_url, environment=ONE_PROCESS) as server:
        stored = stored_steps(server, ASSETS[0])
        assert len(stored) == len(set(stored))
        assert set(acknowledged) <= set(stored) <= {*acknowledged, *unanswered}
        assert all(stored_steps(server, name) == stored for name in ASSETS), "half a batch"

        for step in unanswered:
            server.post("/readings", batch(step))
        sent = sorted(acknowledged + unanswered)
        assert all(stored_steps(server, name) == sent for name in ASSETS)
        assert server.age(ASSETS[0]) == 0.25 * len(sent)
        survived = forecasts(server)

    with in_process(f"sqlite:///{tmp_path / 'replay.db'}") as clean:
        workload.set_up(clean)
        clean.post("/readings", [row for step in sent for row in batch(step)])
        assert survived == workload.about(forecasts(clean), 1e-9)


@workload.needs_linux
def test_a_job_whose_worker_is_killed_is_taken_up_again(database_url):
    ages = np.random.default_rng(1).weibull(3, 50) * 100
    database = Database(database_url)
    with Server(database_url) as server:
        server.population()
        server.post("/populations/p/lifetimes", [{"age": age, "failed": True} for age in ages])
        prefer = {"Prefer": "respond-async"}
        job = server.post("/populations/p/life-model/fit", {"family": "auto"}, headers=prefer)
        route = f"/jobs/{job['id']}"
        eventually(lambda: server.get(route)["state"] != "queued", 120)
        os.kill(workload.worker_of(server), signal.SIGKILL)

        with database.write() as transaction:
            aged = update(jobs).values(updated_at=jobs.c.updated_at - LEASE_SECONDS)
            assert transaction.execute(aged.returning(jobs.c.state)).scalar_one() == "running"
        database.close()
        eventually(lambda: server.get(route)["state"] != "running", 120)
        assert server.get(route)["result"] == {"role": "life", "version": 1}
        assert len(server.get("/populations/p/life-model/versions")) == 1


def refuses_connections(address):
    with suppress(ConnectionError), socket.create_connection(address):
        return False
    return True


@workload.needs_linux
def test_sigterm_lets_a_request_under_way_finish_and_ends_the_worker(sqlite_url):
    body = json.dumps(batch(1)).encode()
    with Server(sqlite_url) as server:
        workload.set_up(server)
        worker = workload.worker_of(server)
        address = ("127.0.0.1", server.client.base_url.port)
        with socket.create_connection(address, 60) as sender, sender.makefile("rb") as answer:
            sender.sendall(
                b"POST /readings HTTP/1.1\r\nHost: 127.0.0.1\r\nExpect: 100-continue\r\n"
                b"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n" % len(body)
            )
            assert answer.readline().startswith(b"HTTP/1.1 100")
            server.process.terminate()
            eventually(lambda: refuses_connections(address))
            sender.sendall(body)
            assert answer.read().lstrip().startswith(b"HTTP/1.1 20")
        assert server.process.wait(60) == 0
        assert not workload.is_running(worker)
    with in_process(sqlite_url) as restarted:
        assert all(stored_steps(restarted, name) == [1] for name in ASSETS)
