"""A database that goes away, and a disk that fills."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.processes import workload
from tests.processes.relay import Relay
from tests.processes.workload import ASSETS, batch, stored_steps, time_of
from tests.service import Server

# Less than the time for which a request would wait for a pooled connection.
PROMPT_SECONDS = 20


def assert_unavailable(server, method, path, body=None):
    response = server.client.request(method, path, json=body, timeout=PROMPT_SECONDS)
    assert response.status_code == 503, response.text
    assert int(response.headers["Retry-After"]) > 0
    assert response.json()["code"] == "database_unavailable"


def assert_the_worker_works(server):
    server.post("/populations/p/lifetimes", [{"age": x, "failed": True} for x in (3, 5, 8, 13)])
    assert server.post("/populations/p/life-model/fit", {"family": "weibull"})["version"] == 2


def test_a_lost_database_gives_503_until_it_is_back(postgresql_url):
    with Relay(postgresql_url) as relay, Server(relay.url) as server:
        workload.set_up(server)
        server.post("/readings", batch(1))
        server.get(f"/assets/{ASSETS[0]}/rul")

        relay.cut.set()
        for path in ("/readyz", "/fleet", f"/assets/{ASSETS[0]}/rul"):
            assert_unavailable(server, "GET", path)
        with ThreadPoolExecutor(24) as pool:
            post = (assert_unavailable, server, "POST", "/readings", batch(2))
            for refusal in [pool.submit(*post) for _ in range(24)]:
                refusal.result()
        server.get("/healthz")
        relay.mend()
        server.post("/readings", batch(2))

        # In the middle of a transaction, at a statement that goes straight to the driver.
        for step in range(3, 23):
            relay.cut_at = b"cut_here"
            marked = {"asset": ASSETS[0], "time": time_of(step), "signals": {"cut_here": 1}}
            assert_unavailable(server, "POST", "/readings", [*batch(step), marked])
            relay.mend()
            server.get("/readyz")

        server.post("/readings", batch(30))
        assert all(stored_steps(server, name) == [1, 2, 30] for name in ASSETS)
        assert server.get(f"/assets/{ASSETS[0]}/rul")["age"] == 0.75
        assert_the_worker_works(server)


@workload.needs_linux
def test_a_full_disk_gives_503_until_there_is_room(sqlite_url):
    resource = pytest.importorskip("resource")
    with Server(sqlite_url) as server:
        workload.set_up(server)
        server.post("/readings", batch(1))
        processes = (server.process.pid, workload.worker_of(server))
        room = resource.getrlimit(resource.RLIMIT_FSIZE)

        for process in processes:
            resource.prlimit(process, resource.RLIMIT_FSIZE, (0, room[1]))
        for step in (2, 3, 4):
            assert_unavailable(server, "POST", "/readings", batch(step))
        assert server.get(f"/assets/{ASSETS[0]}/rul")["age"] == 0.25
        assert len(server.get("/fleet")) == len(ASSETS)

        for process in processes:
            resource.prlimit(process, resource.RLIMIT_FSIZE, room)
        server.post("/readings", batch(3))
        assert all(stored_steps(server, name) == [1, 3] for name in ASSETS)
        assert server.get(f"/assets/{ASSETS[0]}/rul")["age"] == 0.5
        assert_the_worker_works(server)
