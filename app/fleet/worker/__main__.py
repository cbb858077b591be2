"""`python -m app.fleet.worker`, which the server starts.

A byte on its standard input wakes it, and it ends when that input does, so it never outlives the
server.
"""

import os
import signal
import sys

from app import logs
from app.fleet.plant import Plant
from app.fleet.worker.loop import Worker
from app.settings import Settings
from app.store.database import Database


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to answer
    settings = Settings()
    logs.configure(settings)
    plant = Plant(settings, Database(settings.database_url))
    worker = Worker(plant, apart=True)
    plant.wake_worker = worker.wake
    worker.start()
    while os.read(sys.stdin.fileno(), 4096):
        worker.wake()
    worker.stop(seconds=4.0)
    plant.close()


if __name__ == "__main__":
    main()
