"""Fits in the worker process."""

import numpy as np

from tests.service import Server, eventually


def test_a_long_fit_shows_progress_while_ingest_and_reads_go_on(sqlite_url):
    random = np.random.default_rng(3)
    ages = np.minimum(random.normal(100, 10, 20_000), random.exponential(300, 20_000))
    with Server(sqlite_url) as server:
        server.population(weibull=(3, 100))
        server.asset()
        server.post("/populations/p/lifetimes", [{"age": age, "failed": True} for age in ages])
        prefer = {"Prefer": "respond-async"}
        job = server.post("/populations/p/life-model/fit", {"family": "auto"}, headers=prefer)
        seen = []

        def work_and_poll():
            age = server.post("/assets/a/usage", {"added": 0.01})["age"]
            assert server.get("/assets/a/rul")["age"] == age
            seen.append(server.get(f"/jobs/{job['id']}"))
            return seen[-1]["state"] in ("done", "failed")

        eventually(work_and_poll, 120)
        assert seen[-1]["result"] == {"role": "life", "version": 2}
        running = [each["progress"] for each in seen if each["state"] == "running"]
        assert len(running) > 1
        assert running == sorted(running)
