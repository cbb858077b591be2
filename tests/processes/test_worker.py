"""Fits in the worker process."""

import os
import signal

import numpy as np

from tests.processes import workload
from tests.service import Server, eventually, settle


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


@workload.needs_linux
def test_an_alarm_is_raised_while_a_fit_stands_still_and_the_fit_ends_with_its_worker(sqlite_url):
    with Server(sqlite_url) as server:
        server.population(weibull=(3, 100))
        server.asset()
        server.post(
            "/populations/p/lifetimes", [{"age": x, "failed": True} for x in range(60, 140)]
        )
        prefer = {"Prefer": "respond-async"}
        job = server.post("/populations/p/life-model/fit", {"family": "auto"}, headers=prefer)
        worker = workload.worker_of(server)
        (fitting,) = eventually(lambda: workload.children_of(worker, "job_process"))
        os.kill(fitting, signal.SIGSTOP)
        try:
            server.post("/assets/a/usage", {"age": 500})
            eventually(lambda: server.get("/events?type=replacement_due"))
            assert server.get(f"/jobs/{job['id']}")["state"] == "running"
        finally:
            os.kill(fitting, signal.SIGCONT)
        settle(server)
        assert os.getpriority(os.PRIO_PROCESS, fitting) == 19
        refused = server.post(
            "/populations/p/degradation-model/fit", {"kind": "linear"}, expect=422
        )
        assert refused["code"] != "computation_failed"
    assert not workload.is_running(fitting)


@workload.needs_linux
def test_the_processes_of_a_fit_on_several_cores_end_without_a_warning(sqlite_url, capfd):
    random = np.random.default_rng(1)
    lives = dict(enumerate(random.uniform(80, 120, 8).tolist()))
    samples = [
        {"component": part, "age": age, "signals": {"wear": random.normal(1 + age / life, 0.02)}}
        for part, life in lives.items()
        for age in range(1, int(life))
    ]
    with Server(sqlite_url, environment={"WEARLINE_FIT_CORES": "2"}) as server:
        server.population()
        rows = [{"component": part, "age": life, "failed": True} for part, life in lives.items()]
        server.post("/populations/p/lifetimes", rows)
        server.post("/populations/p/histories", samples)
        server.post("/populations/p/degradation-model/fit", {"kind": "auto"})
        (fitting, *_) = workload.children_of(workload.worker_of(server), "job_process")
        helpers = workload.children_of(fitting, "loky")
    eventually(lambda: not any(map(workload.is_running, helpers)))
    assert len(helpers) >= 2
    assert "Warning" not in capfd.readouterr().err
