"""A worker that runs apart from the server, and the commands that a planner uses."""

import json
import os
import subprocess
import sys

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
