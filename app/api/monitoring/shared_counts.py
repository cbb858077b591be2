"""One set of figures for the processes of a server, whichever of them answers a scrape."""

import logging
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec import json

from app.api.monitoring.traffic import Traffic, TrafficRow
from app.fleet.plant import Arrivals

SHARING_SECONDS = 1.0
_FIGURES = json.Decoder(tuple[list[TrafficRow], Arrivals])

logger = logging.getLogger(__name__)


class SharedCounts:
    """Each process keeps a file in `folder`. It outlives the process, so no counter ever falls."""

    def __init__(self, folder: Path | None, traffic: Traffic, arrivals: Arrivals) -> None:
        self._folder, self._traffic, self._arrivals = folder, traffic, arrivals
        self._name = os.urandom(8).hex()
        self._writing = threading.Lock()

    def total(self) -> tuple[Traffic, float | None]:
        """The requests of them all, and the ingest lag that was seen last."""
        if self._folder is None or not self._share(self._folder):
            return self._traffic, self._arrivals.lag
        whole, latest = Traffic(), Arrivals()
        for file in self._folder.glob("*.json"):
            rows, arrivals = _FIGURES.decode(file.read_bytes())
            whole.add(rows)
            latest = max(latest, arrivals, key=lambda each: each.at)
        return whole, latest.lag

    @contextmanager
    def kept_fresh(self) -> Iterator[None]:
        stopping = threading.Event()

        def share(folder: Path) -> None:
            while not stopping.wait(SHARING_SECONDS):
                self._share(folder)

        if self._folder is not None:
            threading.Thread(target=share, args=(self._folder,), daemon=True).start()
        try:
            yield
        finally:
            stopping.set()

    def _share(self, folder: Path) -> bool:
        try:
            with self._writing:
                draft = folder / self._name
                draft.write_bytes(json.encode((self._traffic.rows(), self._arrivals)))
                draft.replace(draft.with_suffix(".json"))
        except OSError as error:
            logger.debug("the counts could not be shared: %s", error)
            return False
        return True
