"""A worker that runs apart from the server, and the commands that a planner uses."""

import json
import os
import re
import signal
import subprocess
import sys

import httpx

from tests.processes import workload
from tests.service import Server, eventually

COMMAND = [sys.executable, "-m", "app"]


def test_a_worker_apart_does_the_fits_and_raises_the_events(database_url):
    with Server(database_url, environment={"WEARLINE_WORKER": "none"}) as server:

        def run(*words):
            done = subprocess.run(
                [*COMMAND, *words, "--url", server.address],
                capture_output=True,
                text=True,
                check=True,
            )
            return done.stdout

        assert "Created seal" in run(
            "create-population", "seal", "--planned-cost", "1", "--failure-cost", "9"
        )
        server.post(
            "/populations/seal/lifetimes", [{"age": x, "failed": True} for x in range(60, 140, 9)]
        )
        server.post("/machines", {"id": "P-7", "location": "Hall"})
        server.asset("a", "seal", age=130, machine="P-7")
        job = server.post(
            "/populations/seal/life-model/fit", {}, headers={"Prefer": "respond-async"}
        )
        assert json.loads(run("work-list", "--json"))[0]["action"] == "check"
        assert server.get(f"/jobs/{job['id']}")["state"] == "queued"

        environment = os.environ | {"WEARLINE_DATABASE_URL": database_url}
        with subprocess.Popen([*COMMAND, "worker"], env=environment) as worker:
            try:
                eventually(lambda: server.get("/events?type=replacement_due"))
            finally:
                worker.terminate()
        assert worker.returncode == 0
        printed = run("work-list", "--location", "Hall").splitlines()[-1].split()
        assert printed == ["now", "replace", "seal", "a", "P-7", "Hall", "alarm", "open"]


@workload.needs_linux
def test_several_processes_share_a_port_their_counts_and_their_end(sqlite_url):
    with Server(sqlite_url, options=["--workers", "2"]) as server:
        workload.set_up(server)
        first = server.process.pid
        (second,) = workload.children_of(first, "app.api.server")

        def post(step):
            with httpx.Client(base_url=server.address, trust_env=False, timeout=60) as client:
                client.post("/readings", json=workload.batch(step)).raise_for_status()

        def counted():
            line = r'requests_total{method="POST",route="/readings",status="20."} (\d+)'
            return sum(map(int, re.findall(line, server.client.get("/metrics").text)))

        for step, resting in enumerate((first, second), 1):
            os.kill(resting, signal.SIGSTOP)
            try:
                post(step)
            finally:
                os.kill(resting, signal.SIGCONT)
        eventually(lambda: counted() == 2)
        assert workload.stored_steps(server, workload.ASSETS[0]) == [1, 2]
        os.kill(second, signal.SIGKILL)
        (third,) = eventually(lambda: set(workload.children_of(first, "app.api.server")) - {second})
        server.client.close()
        server.client = httpx.Client(base_url=server.address, trust_env=False, timeout=60)
        assert counted() == 2
    assert server.process.returncode == 0
    assert not workload.is_running(third)
