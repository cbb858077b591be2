"""Starting one of the package's modules as a process that ends when its standard input does."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from app import logs
from app.fleet.plant import Plant
from app.settings import Settings
from app.store.database import Database

RESTART_SECONDS = 1.0

logger = logging.getLogger(__name__)


def launch(settings: Settings, words: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """`words` are the module and its arguments."""
    # One thread for linear algebra: the arrays are small, and the cores have other work.
    single = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    inherited = {k: x for k, x in os.environ.items() if not k.upper().startswith("WEARLINE_")}
    # -P: a folder named app in the working folder must not stand in for the package.
    command = [sys.executable, "-P", "-m", *words]
    environment = single | inherited | settings.as_environment()
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, **options)


def own_plant() -> Plant:
    """In a launched process: the plant that its parent has opened and migrated."""
    settings = Settings()
    logs.configure(settings)
    return Plant(settings, Database(settings.database_url))


def end(process: subprocess.Popen[bytes], seconds: float | None = 5.0) -> None:
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            if pipe is not None:
                pipe.close()
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Supervised:
    """A process that is started again if it dies. It may have these file descriptors too."""

    def __init__(
        self, settings: Settings, words: Sequence[str], shared: Sequence[int] = ()
    ) -> None:
        self._launch = partial(launch, settings, words, bufsize=0, pass_fds=shared)
        self._name, self._process = words[0], self._launch()
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def wake(self) -> None:
        """Send it a byte. One that misses this finds its work within a second all the same."""
        with suppress(OSError, ValueError):
            if self._process.stdin is not None:
                self._process.stdin.write(b".")

    def ask_to_stop(self) -> None:
        self._stopping.set()
        self._watcher.join()
        if self._process.stdin is not None:
            self._process.stdin.close()

    def stop(self, seconds: float | None = 5.0) -> None:
        self.ask_to_stop()
        end(self._process, seconds)

    def _watch(self) -> None:
        while not self._stopping.wait(RESTART_SECONDS):
            if (code := self._process.poll()) is not None:
                logger.warning("%s ended with %s; starting another", self._name, code)
                end(self._process)
                self._process = self._launch()
