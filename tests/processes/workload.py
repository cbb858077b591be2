"""Simulated readings for tests that disturb a real server, and what must be left of them."""

import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from tests.service import BEARING_PATH, eventually

ASSETS = [f"pump-{number}" for number in range(4)]
START = 1_700_000_000
needs_linux = pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="needs Linux")


def set_up(service):
    service.population(weibull=(3, 2_000), path=BEARING_PATH)
    for name in ASSETS:
        service.asset(name)


def time_of(step):
    return START + round(3_600 * step)


def batch(step):
    """An increment and a sample for each asset, so that one lost or doubled shows in the age."""
    random = np.random.default_rng(step)
    return [
        {
            "asset": str(name),
            "time": time_of(step),
            "added": 0.25,
            "signals": {"vibration": 0.0025 * np.exp(0.002 * step + random.normal(0, 0.02))},
        }
        for name in random.permutation(ASSETS)
    ]


def stored_steps(service, name):
    readings = service.get(f"/assets/{name}/readings?limit=10000")
    times = [datetime.fromisoformat(each["time"]).astimezone(UTC) for each in readings]
    return sorted((time.timestamp() - START) / 3_600 for time in times)


def forecasts(service):
    """The figures of each forecast that do not depend on when the readings arrived."""
    figures = {}
    for name in ASSETS:
        answer = service.get(f"/assets/{name}/rul")
        figures |= {(name, key): answer[key] for key in ("age", "status", "basis")}
        for part in ("rul", "residual_life"):
            figures |= {(name, part, key): value for key, value in answer[part].items()}
    return figures


def about(figures, tolerance):
    return {
        key: pytest.approx(value, rel=tolerance) if isinstance(value, float) else value
        for key, value in figures.items()
    }


def children_of(process_id, module=""):
    lists = Path(f"/proc/{process_id}/task").glob("*/children")
    found = []
    with suppress(FileNotFoundError, ProcessLookupError):  # a thread or a child has just ended
        for child in (int(child) for each in lists for child in each.read_text().split()):
            if module in Path(f"/proc/{child}/cmdline").read_text():
                found.append(child)
    return found


def worker_of(server):
    """The process id of a server's worker."""
    (worker,) = eventually(lambda: children_of(server.process.pid, "app.fleet.worker"))
    return worker


def is_running(process_id):
    try:
        os.kill(process_id, 0)
    except ProcessLookupError:
        return False
    return True
