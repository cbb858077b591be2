"""Keeping a worker running beside the server."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from app.fleet.plant import Plant
from app.fleet.worker.loop import Worker

RESTART_SECONDS = 1.0

logger = logging.getLogger(__name__)


@contextmanager
def background_work(plant: Plant) -> Iterator[None]:
    if plant.settings.worker == "none":
        yield
        return
    worker = Worker(plant) if plant.settings.worker == "thread" else WorkerProcess(plant)
    plant.wake_worker = worker.wake
    worker.start()
    try:
        yield
    finally:
        worker.stop()


class WorkerProcess:
    """A worker in a process of its own, so that a fit holds up no request. Restarted if it dies."""

    def __init__(self, plant: Plant) -> None:
        # One thread for linear algebra: a fit must leave a core for the server.
        single = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        self._environment = {**single, **os.environ, **plant.settings.as_environment()}
        self._process: subprocess.Popen[bytes] | None = None
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        self._launch()
        self._watcher.start()

    def wake(self) -> None:
        # A worker that misses this finds the job within a second all the same.
        with suppress(OSError, ValueError):
            if self._process is not None and self._process.stdin is not None:
                self._process.stdin.write(b".")

    def stop(self) -> None:
        self._stopping.set()
        self._watcher.join()
        self._end()

    def _launch(self) -> None:
        # -P: a folder named app in the working folder must not stand in for the package.
        command = [sys.executable, "-P", "-m", "app.fleet.worker"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, bufsize=0, env=self._environment
        )

    def _end(self) -> None:
        if self._process is None or self._process.stdin is None:
            return
        self._process.stdin.close()
        try:
            self._process.wait(5.0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _watch(self) -> None:
        while not self._stopping.wait(RESTART_SECONDS):
            if self._process is not None and self._process.poll() is not None:
                logger.warning("the worker ended with %s; starting another", self._process.poll())
                self._end()
                self._launch()
