"""Keeping a worker running beside the server."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.fleet.plant import Plant
from app.fleet.worker.children import Supervised
from app.fleet.worker.loop import Worker


@contextmanager
def background_work(plant: Plant) -> Iterator[None]:
    if plant.settings.worker == "none":
        yield
        return
    worker: Worker | Supervised
    if plant.settings.worker == "thread":
        worker = Worker(plant)
        worker.start()
    else:
        worker = Supervised(plant.settings, ["app.fleet.worker"])
    plant.wake_worker = worker.wake
    try:
        yield
    finally:
        worker.stop()
