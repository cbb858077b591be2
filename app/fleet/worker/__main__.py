"""`python -m app.fleet.worker`, which the server starts.

A byte on its standard input wakes it, and it ends when that input does, so it never outlives the
server.
"""

import os
import signal
import sys

from app.fleet.worker.children import own_plant
from app.fleet.worker.loop import Worker


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to answer
    plant = own_plant()
    worker = Worker(plant, apart=True)
    plant.wake_worker = worker.wake
    worker.start()
    while os.read(sys.stdin.fileno(), 4096):
        worker.wake()
    worker.stop(seconds=4.0)
    plant.close()


if __name__ == "__main__":
    main()
